"""Dates in front of a time, with the day or the month first, and zones behind it."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

from islands.errors import quoted
from islands.model.calendar import ISO

_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6},? )?"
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


def _forms(match: re.Match[str], day_first: bool) -> list[str]:
    if match["compact"]:
        return ["%Y%m%d"]
    if match["iso"]:
        return [match["iso"].join(("%Y", "%m", "%d"))]
    if match["mark"]:
        year = "%Y" if len(match["year"]) == 4 else "%y"
        return [match["mark"].join(("%d", "%m", year) if day_first else ("%m", "%d", year))]
    if match["gap"]:
        return [match["gap"].join(("%d", month, "%Y")) for month in ("%b", "%B")]
    return [f"{month} %d{',' * (',' in match['date'])} %Y" for month in ("%b", "%B")]


@lru_cache(1024)
def _day(written: str, form: str) -> int | None:
    try:
        return datetime.strptime(written, form).toordinal()
    except ValueError:
        return None


def split_date(cell: str, day_first: bool) -> Dated | None:
    """None if the cell does not start with a date. Raises ValueError if there is no such day."""
    match = DATE.match(cell)
    if match is None:
        return None
    time, offset = re.sub(r"^(T|,?\s*(at\s+)?)", "", rest := cell[match.end() :], flags=re.I), None
    if (zone := _ZONE.search(time[:60])) and (zone[2] != "-" or rest[0] in "Tt" or time[: zone.start()].count(":") > 1):
        time, offset = time[: zone.start()], 0 if zone[1] else int(f"{zone[2]}{60 * int(zone[3]) + int(zone[4] or 0)}")
    if time.isdigit() and len(time) in (4, 6):
        time = ":".join(time[at : at + 2] for at in range(0, len(time), 2))
    for form in _forms(match, day_first):
        if (day := _day(match["date"], form)) is not None:
            return Dated(day, ISO if match["compact"] else form, time, offset)
    order = f", with the {'day' if day_first else 'month'} first as in the others" * bool(match["mark"])
    raise ValueError(f"{quoted(cell)} does not start with a real date{order}")


def choose_order(cells: Iterable[str]) -> tuple[bool | None, str | None]:
    """Whether the day comes first, if any date has it in doubt; and a note if it could be either."""
    cells = list(cells)
    dates = {match["date"]: match for match in map(DATE.match, cells) if match and match["mark"]}
    if not dates:
        return None, None
    real = {
        day_first: [day for date, match in dates.items() if (day := _day(date, _forms(match, day_first)[0]))]
        for day_first in (True, False)
    }
    if len(real[True]) != len(real[False]) or real[True] == real[False]:
        return len(real[True]) >= len(real[False]), None
    spans = {day_first: max(days) - min(days) for day_first, days in real.items()}
    date, match = next(pair for pair in dates.items() if len(set(re.split("[-/.]", pair[0])[:2])) > 1)
    american = match["mark"] == "/" and any(cell.lower().endswith("m") for cell in cells)
    day_first = spans[True] < spans[False] or (spans[True] == spans[False] and not american)
    day = _day(date, _forms(match, day_first)[0])
    example = f", so {quoted(date)} is {datetime.fromordinal(day):%d %B %Y}" if day else ""
    return day_first, (
        f"day and month could be either way round. The {'day' if day_first else 'month'} is taken to come first"
        f"{example}. To be sure, write dates as in 2030-01-31"
    )
