"""The days that a cell names: dates, ranges of dates, and weekdays, which select among the problem's dates."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterable
from datetime import date
from typing import Any

from islands.errors import quoted, some
from islands.formats.times.dates import DATE, WEEKDAYS, is_day_first, split_date
from islands.formats.times.natives import time_text
from islands.model.values.scalars import is_blank, items_of

MOST_DAYS = 366
TO = {"-", "~", "\N{EN DASH}", "\N{EM DASH}", "..", "to", "until", "till", "through"}
AND = {",", ";", "&", "|", "/", "+", ".", "(", ")", "and", "or"}
WEEK_PARTS = {"weekdays": (0, 4), "weekend": (5, 6), "weekends": (5, 6), "daily": (0, 6)}
TOKEN = re.compile(rf"{DATE.pattern}|[^\W_]+|\.\.|\S", re.I)


class UnknownWords(ValueError):
    def __init__(self, text: str, words: list[str]) -> None:
        super().__init__(f"{quoted(text)} has {some(map(quoted, words))} where a date or a weekday must be")
        self.words = words


def dates_text(given: Any) -> str:
    """Return the dates from Python as a table's cell would have them."""
    listed = [given] if isinstance(given, str) else items_of(given)
    return "; ".join(time_text(day) or str(day).strip() for day in listed if not is_blank(day))


def day_ranges(text: str) -> list[tuple[Any, Any]]:
    """Return the first and the last day of each range, as a date's text or a weekday's number.

    Raise ValueError with the cause.
    """
    ranges: list[tuple[Any, Any]] = []
    unknown = []
    is_open = False
    is_wrong = False
    for token in TOKEN.finditer(text):
        word = token[0].lower()
        if word in TO:
            is_wrong |= is_open or not ranges
            is_open = True
        elif token["date"] or word in WEEKDAYS:
            day = token[0] if token["date"] else WEEKDAYS[word]
            first = ranges.pop()[0] if is_open and ranges else day
            is_wrong |= type(first) is not type(day)
            ranges.append((first, day))
            is_open = False
        elif word in WEEK_PARTS:
            ranges.append(WEEK_PARTS[word])
        elif word not in AND:
            unknown.append(token[0])
    if unknown and all(map(str.isalpha, unknown)):
        raise UnknownWords(text, unknown)
    if unknown or is_open or is_wrong:
        raise ValueError(
            f"{quoted(text)} is not a list or a range of days, such as 2030-03-04 to 2030-03-08 or Mon-Fri"
        )
    return ranges


class Dates:
    """All dates of a problem. Days are ordinals."""

    def __init__(self, days: Iterable[str], times: Iterable[str], order: str | None) -> None:
        """Collect the dates from `days`, the cells that name days, and from `times`, all other cells.

        Raise ValueError if the order of day and month is not clear.
        """
        days = list(dict.fromkeys(days))
        times = [time for time in times if DATE.match(time)]
        self.texts = [match[0] for text in days for match in DATE.finditer(text)]
        self.day_first = order == "day-first" if order else is_day_first([*self.texts, *times])
        self.all = set[int]()
        for text in (*days, *(match[0] for time in times if (match := DATE.match(time)))):
            with contextlib.suppress(ValueError):  # `of` says so, where the row is known
                self.all.update(self._dates_in(text))

    def _dates_in(self, text: str) -> set[int]:
        days = set[int]()
        for ends in (ends for ends in day_ranges(text) if isinstance(ends[0], str)):
            first, last = (dated.day for end in ends if (dated := split_date(end, self.day_first)))
            if last < first:
                raise ValueError(f"{quoted(text)} ends before it begins")
            if last - first >= MOST_DAYS:
                raise ValueError(f"{quoted(text)} has more days than the limit of {MOST_DAYS}")
            days.update(range(first, last + 1))
        return days

    def of(self, text: str) -> list[int]:
        """Return the days that a cell names. Raise ValueError with the cause.

        Weekdays select among the cell's own dates, or else among the problem's. If the problem has no such day,
        the answer is the next one after its last, which is not in `all`.
        """
        dates = self._dates_in(text)
        weekdays = set[int]()
        for first, last in (ends for ends in day_ranges(text) if isinstance(ends[0], int)):
            weekdays.update((first + step) % 7 for step in range((last - first) % 7 + 1))
        if not weekdays:
            return sorted(dates)
        if not self.all:
            advice = "Give the vehicles or the stops a date, such as 2030-03-04 to 2030-03-08"
            raise ValueError(f"{quoted(text)} selects among the problem's dates, but it has none. {advice}")
        days = [day for day in sorted(dates or self.all) if (day - 1) % 7 in weekdays]
        if dates and not days:
            raise ValueError(f"{quoted(text)} has weekdays, but none of its dates falls on them")
        later = range(max(self.all) + 1, min(max(self.all) + 8, date.max.toordinal()))
        return days or [day for day in later if (day - 1) % 7 in weekdays][:1]
