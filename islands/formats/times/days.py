"""Several days: a row's clock times hold on each of its dates, or on every day if it has none."""

from __future__ import annotations

import copy
import datetime
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from numbers import Real
from typing import Any

from islands.errors import FleetError, StopError, quoted
from islands.formats.times.dates import DATE, split_date
from islands.formats.times.moments import Daily
from islands.formats.times.natives import time_text
from islands.formats.times.nights import AFTERNOON, Span
from islands.model.calendar import DAY, Calendar
from islands.model.values import is_blank, items_of
from islands.model.vehicle import BREAK_KEY, Vehicle

MOST_DAYS = 366
END_OF_DAY = DAY - 1 / 60
_TO = re.compile(r"[-~\N{EN DASH}\N{EM DASH}]|\.\.|to|until|till|through", re.I)
_AND = re.compile(r"([,;&|/]|and|or|\s)*", re.I)


def dates_text(given: Any) -> str:
    """As a table's cell would have it."""
    listed = [given] if isinstance(given, str) else items_of(given)
    return "; ".join(time_text(own) or str(own).strip() for own in listed if not is_blank(own))


def dates_in(cells: Iterable[str]) -> list[str]:
    return [match[0] for cell in dict.fromkeys(cells) for match in DATE.finditer(cell)]


def days_of(cell: str, calendar: Calendar) -> list[int]:
    """Counted from the calendar's first. Raises ValueError with the cause."""
    plain = re.sub(r"[ T]00:00(:00)?(Z|[+-]\d\d:\d\d)?", "", cell)
    dates, between = dates_in([plain]), [own.strip() for own in DATE.sub("\0", plain).split("\0")]
    is_joint = [bool(_TO.fullmatch(own) or _AND.fullmatch(own)) for own in between]
    if cell and not (dates and all(is_joint) and not _TO.fullmatch(between[0]) and not _TO.fullmatch(between[-1])):
        raise ValueError(f"{quoted(cell)} is not a date, a list of dates, or a range such as 2030-03-04 to 2030-03-08")
    found = [
        own.day - (calendar.origin or 0) for date in dates if (own := split_date(date, calendar.day_first is not False))
    ]
    days = set(found)
    for (first, last), joint in zip(pairwise(found), between[1:], strict=False):
        if _TO.fullmatch(joint) and not 0 <= last - first < MOST_DAYS:
            raise ValueError(
                f"{quoted(cell)} "
                + ("ends before it begins" if last < first else f"has more days than the limit of {MOST_DAYS}")
            )
        days.update(range(first, last) if _TO.fullmatch(joint) else ())
    return sorted(days)


def _is_daily(times: Iterable[Any]) -> bool:
    return any(isinstance(time, Daily) for time in times)


def _on(day: int, span: Span) -> Span:
    """An end that is not given is the day's own."""
    opens, closes = (None if is_blank(time) or time == math.inf else time for time in span)
    if isinstance(opens, Daily) and isinstance(closes, Daily) and closes < opens and (opens >= AFTERNOON or not closes):
        closes = Daily(closes + DAY)
    return tuple(  # type: ignore[return-value]
        time + DAY * day
        if isinstance(time, Daily)
        else bound + DAY * day
        if time is None or time == bound == 0
        else time
        for time, bound in ((opens, 0), (closes, END_OF_DAY))
    )


def _require_one_day(span: Span, days: Sequence[int]) -> None:
    if len(days) > 1 and any(time and time < math.inf and not isinstance(time, Daily) for time in span):
        raise ValueError("a time has a date of its own, but the row holds on several days: leave that date out")


def _joined(windows: Iterable[Span]) -> list[Span]:
    """One day's last may run into the next day's first."""
    found: list[Span] = []
    for opens, closes in sorted(windows):
        runs_on = found and opens <= found[-1][1] + 1 and opens // DAY > found[-1][0] // DAY
        found[len(found) - bool(runs_on) :] = [
            (found[-1][0], max(closes, found[-1][1])) if runs_on else (opens, closes)
        ]
    return found


class Week:
    """Turns rows that hold on several days into windows, and into a kind of vehicle for each day."""

    def __init__(self, calendar: Calendar, fields: dict[str, Any], depots: Sequence[int], *, with_stops: bool) -> None:
        """It takes `dates` out of the fields, and `with_stops` replaces their windows, which are a list for each."""
        self.depot_hours: dict[int, list[Span]] = {}  # of those that open every day
        self._calendar, self._fields, self._depots = calendar, fields, depots
        self._dates = [self._stop_days(row, cell) for row, cell in enumerate(fields.pop("dates", None) or ())]
        self._named = {day - (calendar.origin or 0) for day in calendar.days}.union(*self._dates)
        self._windows: list[Sequence[Span]] = fields["time_windows"] if with_stops else []
        has_daily_depot = any(_is_daily(span) for row in depots for own in self._windows[row : row + 1] for span in own)
        # Otherwise a vehicle that has no times may be away for days.
        self.ends_daily = len(self._named) > 1 and (any(self._dates) or has_daily_depot)

    def _stop_days(self, row: int, cell: str | None) -> list[int]:
        try:
            return days_of(cell or "", self._calendar)
        except ValueError as error:
            raise StopError("dates", row, str(error)) from None

    def spread(self, vehicles: Sequence[Vehicle]) -> tuple[list[Vehicle], list[int]]:
        """The vehicles by day, and the index that each had."""
        own = [self._vehicle_days(index, vars(vehicle)) for index, vehicle in enumerate(vehicles)]
        self._named = self._named.union(*own)
        found = []
        for index, (vehicle, days) in enumerate(zip(vehicles, own, strict=True)):
            shift = list(filter(None, _shift(vars(vehicle))))
            if not days and (
                _is_daily(_times(vars(vehicle))) or self.ends_daily or (any(own) and len(self._named) > 1)
            ):
                days = [int(shift[0] // DAY)] if shift and not _is_daily(shift) else sorted(self._named)
            found += [(day, index, self._on_day(index, vehicle, day, days)) for day in days] or [(0, index, vehicle)]
        if len(found) > len(vehicles):
            found.sort(key=lambda own: own[:2])
        self._spread_stops([_shift(vars(vehicle)) for *_, vehicle in found])
        return [vehicle for *_, vehicle in found], [index for _, index, _ in found]

    def _vehicle_days(self, index: int, keys: dict[str, Any]) -> list[int]:
        try:
            return days_of(dates_text(keys["date"]), self._calendar)
        except ValueError as error:
            raise FleetError(index, "date", str(error)) from None

    def _on_day(self, index: int, vehicle: Vehicle, day: int, days: Sequence[int]) -> Vehicle:
        keys = vars(own := copy.copy(vehicle))
        try:
            _require_one_day(_shift(keys), days)
        except ValueError as error:
            raise FleetError(index, "date", str(error)) from None
        opens, closes = keys["opens"], keys["closes"] = _on(day, _shift(keys))

        def in_shift(time: Any) -> Any:
            if isinstance(time, list):
                return list(map(in_shift, time))
            moment = time + DAY * day if isinstance(time, Daily) else time
            return moment + DAY if isinstance(time, Daily) and moment < opens and moment + DAY <= closes else moment

        keys |= {key: in_shift(time) for key, time in keys.items() if (match := BREAK_KEY.fullmatch(key)) and match[2]}
        keys["id"] = index + 1 if is_blank(keys["id"]) else keys["id"]
        keys["date"] = datetime.date.fromordinal((self._calendar.origin or 1) + day)
        return own

    def _spread_stops(self, shifts: list[Span]) -> None:
        ends, first = [(opens or 0, closes) for opens, closes in shifts], min(self._named, default=0)
        if not ends or any(closes is None or closes - opens > MOST_DAYS * DAY for opens, closes in ends):
            ends = [(DAY * first, DAY * min(max(self._named, default=0), first + MOST_DAYS))]
        every = sorted({day for opens, closes in ends for day in range(int(opens // DAY), int(closes // DAY) + 1)})
        hours = (span for row in self._depots for own in self._windows[row : row + 1] for span in own)
        has_nights = any(None not in span and 0 < span[1] % DAY < span[0] % DAY for span in (*shifts, *hours))
        for row, spans in enumerate(self._windows):
            days = self._dates[row] if self._dates else []
            try:
                if has_nights and not days and any(_is_daily(span) and None in span for span in spans):
                    raise ValueError(
                        "a time has no date, and the work passes midnight: add it, or the window's other end"
                    )
                self._windows[row] = self._spread_row(row, spans, days, every)
            except ValueError as error:
                raise StopError("time_windows", row, str(error)) from None
        for row, time in enumerate(self._fields.get("release_times") or ()):
            if isinstance(time, Daily):
                if len(days := self._dates[row] if self._dates else []) != 1:
                    raise StopError(
                        "release_times", row, "a release needs a date of its own, unless its row has just one"
                    )
                self._fields["release_times"][row] = time + DAY * days[0]

    def _spread_row(self, row: int, spans: Sequence[Span], days: list[int], every: list[int]) -> Sequence[Span]:
        if not (days or any(map(_is_daily, spans))):
            return spans
        found = []
        for span in spans or [(None, None)]:
            if _is_daily(span) or not any(span):
                _require_one_day(span, days or every)
                found += [_on(day, span) for day in days or every]
            else:
                found.append(_on(days[0], span) if len(days) == 1 else span)
        windows = _joined(found) if None not in (time for span in found for time in span) else found
        if row in self._depots and len(spans) < 2 and len(windows) > 1:
            self.depot_hours[row] = windows
            return [(windows[0][0], windows[-1][1])]
        return windows


def _shift(keys: dict[str, Any]) -> Span:
    opens, closes = (
        time if isinstance(time, Real) and math.isfinite(time) else None for time in (keys["opens"], keys["closes"])
    )
    return opens, closes


def _times(keys: dict[str, Any]) -> Iterator[Any]:
    for value in keys.values():
        yield from value if isinstance(value, list) else [value]
