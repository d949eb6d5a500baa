"""Dates in front of a time, with the day or the month first, and zones behind it."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from islands.errors import quoted
from islands.model.calendar import ISO

_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
_DAY_NAMES = "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"
WEEKDAYS = {f"{name}s"[:length]: number for number, name in enumerate(_DAY_NAMES) for length in range(3, 11)}
DATE = re.compile(
    r"(?:(?P<weekday>mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}\.?,? )?"
    r"(?P<date>(?<![\d:.])\d{4}(?P<iso>[-/.])\d\d?(?P=iso)\d\d?"
    r"|(?<![\d:.])\d\d?(?P<mark>[-/.])\d\d?(?P=mark)(?P<year>\d{4}|\d\d)"
    rf"|\d\d?(?P<gap>[ -]){_MONTH}(?P=gap)\d{{4}}|{_MONTH} \d\d?,? \d{{4}}"
    r"|(?<!\d)(?P<compact>20\d\d(?:0[1-9]|1[0-2])[0-3]\d)(?=T?\d{4}(?:\d\d)?(?!\d)))(?(compact)|(?![\d:]))",
    re.I,
)
# A minus could also start the end of a range, unless a machine wrote the time.
_ZONE = re.compile(r"\s*(?:(z|utc|gmt)|(?:utc|gmt)?([+-])(0\d|1[0-4]):?([0-5]\d)?)$", re.I)


class Dated(NamedTuple):
    day: int  # as an ordinal
    form: str  # for strftime
    time: str  # may be empty
    offset: int | None  # in minutes east of UTC


@lru_cache(1024)
def _day(written: str, day_first: bool) -> tuple[int, str] | None:
    """Return a date's ordinal, and the format that writes a date in the same way."""
    from dateutil import parser

    is_numeric = re.fullmatch(r"\d\d?\D\d\d?\D\d+", written) is not None
    try:
        day = parser.parse(written, dayfirst=day_first and is_numeric, yearfirst=written[:4].isdigit())
    except (ValueError, OverflowError):
        return None
    if is_numeric and int(re.split(r"\D", written)[0]) != (day.day if day_first else day.month):
        return None  # dateutil swaps them where it must
    numbers = ["%d"] if re.search("[A-Za-z]", written) else ["%d", "%m"][:: 1 if is_numeric and day_first else -1]
    form = re.sub(r"(?i)([a-z]+)|\d+", lambda part: _code(part[0], numbers), written)
    return day.toordinal(), ISO if written.isdigit() else form


def _code(part: str, numbers: list[str]) -> str:
    if part.isalpha():
        return "%b" if len(part) == 3 else "%B"
    return "%Y" if len(part) > 2 else numbers.pop(0) if numbers else "%y"


def split_time(cell: str, date: re.Match[str]) -> tuple[str, int | None]:
    """Return the time that follows a date, and the offset of its zone."""
    time = re.sub(r"^(T|,?\s*(at\s+)?)", "", rest := cell[date.end() :], flags=re.I)
    offset = None
    if (zone := _ZONE.search(time[:60])) and (zone[2] != "-" or rest[0] in "Tt" or time[: zone.start()].count(":") > 1):
        time = time[: zone.start()]
        offset = 0 if zone[1] else int(f"{zone[2]}{60 * int(zone[3]) + int(zone[4] or 0)}")
    if time.isdigit() and len(time) in (4, 6):
        time = ":".join(time[at : at + 2] for at in range(0, len(time), 2))
    return time, offset


def _is_on_its_weekday(date: re.Match[str], day: int) -> bool:
    return not date["weekday"] or WEEKDAYS.get(date["weekday"].lower()) == (day - 1) % 7


def split_date(cell: str, day_first: bool) -> Dated | None:
    """Return a cell's date and time, or None if it does not start with a date. Raise ValueError for no real day."""
    if (date := DATE.match(cell)) is None:
        return None
    if (day := _day(date["date"], day_first)) is None:
        cause = f"{quoted(cell)} does not start with a real date"
        if date["mark"]:
            cause += f", with the {'day' if day_first else 'month'} first as in the others"
        raise ValueError(cause)
    if not _is_on_its_weekday(date, day[0]):
        raise ValueError(f"{quoted(cell)} is a {_DAY_NAMES[(day[0] - 1) % 7].title()}: correct its date or its weekday")
    return Dated(*day, *split_time(cell, date))


def is_day_first(cells: Iterable[str]) -> bool:
    """Return whether the dates have the day first. Raise ValueError if that is unclear and makes a difference."""
    matches = list(filter(None, map(DATE.match, dict.fromkeys(cells))))
    dates = {match["date"]: match["mark"] for match in matches}
    readings = [
        [day[0] for date in matches if (day := _day(date["date"], day_first)) and _is_on_its_weekday(date, day[0])]
        for day_first in (True, False)
    ]
    if len(readings[0]) != len(readings[1]):
        return len(readings[0]) > len(readings[1])
    doubtful = [date for date, mark in dates.items() if mark in ("/", "-") and _day(date, True) != _day(date, False)]
    if doubtful and len({one - other for one, other in zip(*readings, strict=True)}) > 1:
        advice = "say --dates day-first or --dates month-first, or write dates as in 2030-01-31"
        raise ValueError(f"in {quoted(doubtful[0])}, day and month could be either way round: {advice}")
    return True  # nobody writes the month first with points
