"""Moments of the day as people write them, in minutes from the midnight before the first."""

from __future__ import annotations

import re
from collections.abc import Iterable

from islands.errors import quoted
from islands.formats.numbers import parse_clock, parse_number, split_date

_DASH = re.compile(r"\s*[\N{EN DASH}\N{EM DASH}]\s*|\s+(?:-|to|until)\s+|-", re.I)
_DATE = re.compile(r"\d{4}-\d\d-\d\d")


def split_ranges(cell: str) -> list[tuple[str, str]]:
    """From '9:00-12:00; 14:00-17:00'."""
    ranges = []
    for part in filter(str.strip, re.split(r"[;|&]|,\s+|,(?=\d+:)|\s+and\s+", cell)):
        hidden = _DATE.sub(lambda date: date[0].replace("-", "\0"), part.strip())
        ends = [end.replace("\0", "-") for end in _DASH.split(hidden)]
        if len(ends) != 2:
            raise ValueError(f"{quoted(part.strip())} is not a range such as 9:00-12:00")
        ranges.append((ends[0], ends[1]))
    return ranges


class Moments:
    """Reads each moment in the light of all the others."""

    def __init__(self, cells: Iterable[str], *, clocked: bool = False) -> None:
        self.days: set[int] = set()
        self.clocked = clocked  # whether any is written as a clock time
        for cell in cells:
            self.clocked |= ":" in cell or (cell[:1].isdigit() and cell[-1].lower() in "mhr")
            try:
                self.days |= set(filter(None, split_date(cell)[:1]))
            except ValueError:  # `minutes` says so, where the line is known
                continue

    def minutes(self, cell: str, marks: str, unit: float | None = None) -> float:
        (day, time), first = split_date(cell), min(self.days, default=0)
        if day is None and len(self.days) > 1:
            raise ValueError(f"{quoted(cell)} has no date, but the other times fall on several days")
        if (clock := parse_clock(time)) is not None:
            return clock + 1440 * ((day or first) - first)
        number = parse_number(cell, marks)
        if self.clocked and 0 < number <= 24 and unit is None:
            raise ValueError(f"{quoted(cell)} could be hours or minutes beside clock times: write it as 9:30")
        return number * (unit or 1.0)
