"""The columns of times in the tables of stops and of depots."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np

from islands.errors import quoted
from islands.formats.naming import flag
from islands.formats.numbers import parse_length_of_time
from islands.formats.tables.cells import Cells
from islands.formats.tables.contents import BLANKS
from islands.formats.times.days import dates_in
from islands.formats.times.forms import UNITS, Scale, Written
from islands.formats.times.moments import Moments
from islands.formats.times.nights import Span
from islands.formats.times.ranges import split_ranges

SERVICE_IN_SECONDS, SERVICE_IN_HOURS = 300, 4  # from a usual one of this many, and up to a longest of this many


def _ends(cells: Cells) -> list[str]:
    return [name for start in ("opens", "closes", "release") for name in cells.columns if name.startswith(start)]


def _ranges(cells: Cells) -> list[str]:
    return [name for name in cells.columns if name.startswith("window")]


class Hours:
    def __init__(
        self, tables: Sequence[Cells], depots: list[int], scale: Scale, elsewhere: list[str], dates: str | None
    ) -> None:
        """The stops' table is the last. `elsewhere` has the fleet's times."""
        self._tables, text = tables, tables[-1].text
        days = dates_in(cell for cells in tables for cell in cells.filled("date"))
        try:
            self._moments = Moments(
                self._written(set(depots)), scale=scale, elsewhere=elsewhere, dates=dates, days=days
            )
        except ValueError as error:
            raise text.error(tables[-1].header.line, str(error)) from None
        self.calendar = self._moments.calendar
        text.notes += [f"{text.name}: {note}" for note in self._moments.notes]

    def fields(self) -> dict[str, Any]:
        readers = {"time_windows": self._windows, "service_times": lambda cells: self._spans(cells, "service")}
        if "release" in self._tables[-1].columns:
            readers["release_times"] = lambda cells: self._times(cells, "release")
        if "setup" in self._tables[-1].columns:
            readers["setup_times"] = lambda cells: self._spans(cells, "setup")
        if any("date" in cells.columns for cells in self._tables):
            readers["dates"] = lambda cells: cells.words("date")
        return {name: list(chain(*map(read, self._tables))) for name, read in readers.items()}

    def _written(self, depots: set[int]) -> Iterator[Written]:
        first = 0
        for cells in self._tables:
            for name in (*_ends(cells), *_ranges(cells)):
                unit, column = cells.header.units[name], cells.naming_of(name)
                for row, cell in enumerate(cells.columns[name], first):
                    if cell.lower() in BLANKS:
                        continue
                    if not name.startswith("window"):
                        yield Written(cell, unit, not name.startswith("closes"), row in depots, column)
                        continue
                    with contextlib.suppress(ValueError):
                        for opens, closes in split_ranges(cell):
                            yield Written(opens, unit, True, row in depots, column)
                            yield Written(closes, unit, column=column)
            first += len(cells.lines)

    def _times(self, cells: Cells, name: str) -> list[Any]:
        unit = cells.header.units.get(name, "")
        return cells.parse(name, None, lambda cell, marks: self._moments.minutes(cell, marks, unit))

    def _windows(self, cells: Cells) -> list[Any]:
        found: list[list[Span]] = [[] for _ in cells.lines]
        for number in sorted({name.lstrip("openscl") for name in _ends(cells) if name != "release"}):
            pairs = zip(self._times(cells, f"opens{number}"), self._times(cells, f"closes{number}"), strict=True)
            for own, pair in zip(found, pairs, strict=True):
                own += [pair] * (pair != (None, None))
        for name in _ranges(cells):

            def ranges(cell: str, marks: str, unit: str = cells.header.units[name]) -> list[Any]:
                return [
                    tuple(self._moments.minutes(end, marks, unit) if end else None for end in ends)
                    for ends in split_ranges(cell)
                ]

            for own, more in zip(found, cells.parse(name, [], ranges), strict=True):
                own += [pair for pair in more if pair not in own]
        return found

    def _spans(self, cells: Cells, name: str) -> list[Any]:
        """Beside times of day, a bare number could be in another unit than minutes."""
        spans, form = cells.spans(name, 0.0), self.calendar.bare
        given = np.array([own for own in spans if own])
        if not (len(given) and self.calendar.clocked) or cells.header.minutes(name):
            return spans
        if any(parse_length_of_time(cell, cells.marks) is not None for cell in cells.filled(name)):
            return spans
        in_seconds = given.max() >= 60 if form.endswith("seconds") else np.median(given) >= SERVICE_IN_SECONDS
        if in_seconds or (given.max() <= SERVICE_IN_HOURS and (given % 1).any()):
            title, unit = cells.header.title(name), UNITS[form][0] if form.endswith("seconds") else "s"
            named = " or ".join(flag(title, f"{name} ({own})") for own in (unit if in_seconds else "h", "min"))
            doubt = f"{quoted(title)} could be {'seconds' if in_seconds else 'hours'}, or minutes"
            raise cells.text.error(cells.header.line, f"{doubt}: say which, with {named}")
        return spans
