"""Numbers and times as people write them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

from islands.errors import quoted

_SPACES = re.compile("(?<=\\d)[ '\u2019](?=\\d{3}(?!\\d))")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ",."}
_CLOCK = re.compile(r"(\d{1,3})(?:[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?|h)?\s*(?:([ap])\.?\s?m\.?|h|uhr)?", re.I)
_OTHER_CLOCKS = re.compile(r"(\d\d?)\.(\d\d) ?([ap]\.? ?m\.?|uhr)|(\d\d)(\d\d) ?h(?:rs)?", re.I)
NAMED_TIMES = {"noon": "12:00", "midday": "12:00", "midnight": "0:00"}
_UNIT = re.compile(r"([\d.,]+)\s*([a-z]+)\.?", re.I)

MINUTES_IN = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1 / 60),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 1.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 60.0),
}
KILOMETRES_IN = {
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres"), 0.001),
    **dict.fromkeys(("km", "kms", "kilometer", "kilometers", "kilometre", "kilometres"), 1.0),
    **dict.fromkeys(("mi", "mile", "miles"), 1.609344),
}
SPEEDS = {"km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": KILOMETRES_IN["mile"]}


def decimal_marks(cells: Iterable[str]) -> str:
    """Return the marks that some cell proves to be decimal: 2,5 does, but 2,500 could be thousands."""
    cells = list(cells)
    return "".join(
        mark
        for mark in ",."
        if any(
            cell.rpartition(mark)[2].isdigit() and not _GROUPED[mark].fullmatch(cell) for cell in cells if mark in cell
        )
    )


def parse_number(cell: str, marks: str = "") -> float:
    """Return the number in a cell, or raise ValueError. `marks` are the decimal marks of the numbers around it."""
    plain = _SPACES.sub("", unicodedata.normalize("NFKC", cell).strip()).replace("\u2212", "-")
    last = max(plain.rfind(","), plain.rfind("."))
    mark = plain[last] if last >= 0 else ""
    if mark and _GROUPED[mark].fullmatch(plain):
        if plain.count(mark) > 1 or (mark, marks) == (",", "."):
            plain = plain.replace(mark, "")
        elif (mark == "," and marks != ",") or (mark, marks) == (".", ","):
            thousands = plain.replace(mark, "")
            decimals = f"{plain}0"
            raise ValueError(
                f"{quoted(cell)} is ambiguous: write {thousands} for thousands, or {decimals} for decimals"
            )
    elif mark:
        other = "." if mark == "," else ","
        whole = plain[:last].replace(other, "") if _GROUPED[other].fullmatch(plain[:last]) else plain[:last]
        plain = whole + plain[last:]
    try:
        return float(plain.replace(",", ".").replace("_", "?"))
    except ValueError:
        raise ValueError(f"{quoted(cell)} is not a number") from None


def parse_clock(cell: str) -> float | None:
    """Return the minutes after midnight, or None if the cell is not written as a clock time."""
    other = _OTHER_CLOCKS.fullmatch(cell)
    usual = f"{other[1] or other[4]}:{other[2] or other[5]}{other[3] or ''}" if other else cell
    match = _CLOCK.fullmatch(NAMED_TIMES.get(cell.lower(), usual))
    if match is None or cell.isdigit():
        return None
    hours = int(match[1])
    minutes = int(match[2] or 0)
    seconds = float((match[3] or "0").replace(",", "."))
    if minutes > 59 or seconds >= 60 or (match[4] and not 1 <= hours <= 12):
        raise ValueError(f"{quoted(cell)} is not a time of day")
    if match[4]:
        hours = hours % 12 + (12 if match[4].lower() == "p" else 0)
    return (3600 * hours + 60 * minutes + seconds) / 60


def parse_length_of_time(cell: str, marks: str) -> float | None:
    """Return the minutes in '10 min' or '0:10', or None for a bare number."""
    match = _UNIT.fullmatch(cell)
    if match and match[2].lower() in MINUTES_IN:
        return parse_number(match[1], marks) * MINUTES_IN[match[2].lower()]
    return parse_clock(cell)
