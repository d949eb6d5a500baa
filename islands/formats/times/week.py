"""Several days: a row's clock times hold on each of its dates, or on every day if it has none."""

from __future__ import annotations

import datetime
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from islands.errors import FleetError
from islands.fields.vehicles import Vehicle
from islands.formats.times.days import MOST_DAYS
from islands.formats.times.moments import Daily
from islands.formats.times.nights import AFTERNOON, Span
from islands.model.calendar import DAY
from islands.model.values.scalars import is_blank

END_OF_DAY = DAY - 1 / 60


def is_daily(times: Iterable[Any]) -> bool:
    return any(isinstance(time, Daily) for time in times)


def _on(day: int, span: Span) -> Span:
    """Return the span on that day. An end that is not given is the day's own."""
    opens, closes = (None if time == math.inf else time for time in span)
    if isinstance(opens, Daily) and isinstance(closes, Daily) and closes < opens and (opens >= AFTERNOON or not closes):
        closes = Daily(closes + DAY)
    if not opens or isinstance(opens, Daily):
        opens = DAY * day + (opens or 0)
    if closes is None or isinstance(closes, Daily):
        closes = DAY * day + (END_OF_DAY if closes is None else closes)
    return opens, closes


def _require_one_day(span: Span, days: Sequence[int]) -> None:
    if len(days) > 1 and any(time and time < math.inf and not isinstance(time, Daily) for time in span):
        raise ValueError("a time has a date of its own, but the row holds on several days: leave that date out")


def _joined(windows: Iterable[Span]) -> list[Span]:
    """Return the windows in order. One day's last may run into the next day's first."""
    joined: list[Span] = []
    for opens, closes in sorted(windows):
        if joined and opens <= joined[-1][1] + 1 and opens // DAY > joined[-1][0] // DAY:
            joined[-1] = joined[-1][0], max(closes, joined[-1][1])
        else:
            joined.append((opens, closes))
    return joined


def _shift(vehicle: Vehicle) -> Span:
    return vehicle.opens, None if vehicle.closes == math.inf else vehicle.closes


class Week:
    """Turns rows that hold on several days into a vehicle type for each day, and into windows.

    Days are counted from the calendar's origin. `spread` comes before `windows`.
    """

    def __init__(self, origin: int, named: Iterable[int], depot_hours: Sequence[Span], *, ends_daily: bool) -> None:
        """Prepare to spread rows over the days.

        Unless `ends_daily` is set, a vehicle with no times may be away for days.
        """
        self._origin = origin
        self._named = sorted(named)
        self._depot_hours = depot_hours
        self._ends_daily, self._every, self._has_nights = ends_daily, self._named, False

    def spread(self, vehicles: Sequence[Vehicle], dates: Sequence[list[int]]) -> tuple[list[Vehicle], list[int]]:
        """Return the vehicles by day, and the index that each had. `dates` has each one's days."""
        found = []
        someone_works = any(not days or days[0] in self._named for days in dates)
        for index, (vehicle, days) in enumerate(zip(vehicles, dates, strict=True)):
            if days and days[0] not in self._named and someone_works:  # its weekdays are not among the problem's
                vehicle = replace(vehicle, count=0)
                days = self._named[:1]
            shift = list(filter(None, _shift(vehicle)))
            times = [*shift, *_listed(vehicle.break_opens), *_listed(vehicle.break_closes)]
            if not days and (is_daily(times) or self._ends_daily or (any(dates) and len(self._named) > 1)):
                days = [int(shift[0] // DAY)] if shift and not is_daily(shift) else self._named
            found += [(day, index, self._on_day(index, vehicle, day, days)) for day in days] or [(0, index, vehicle)]
        if len(found) > len(vehicles):
            found.sort(key=lambda entry: entry[:2])
        self._take_shifts([_shift(vehicle) for *_, vehicle in found])
        return [vehicle for *_, vehicle in found], [index for _, index, _ in found]

    def _on_day(self, index: int, vehicle: Vehicle, day: int, days: Sequence[int]) -> Vehicle:
        try:
            _require_one_day(_shift(vehicle), days)
        except ValueError as error:
            raise FleetError(index, "date", str(error)) from None
        opens, closes = _on(day, _shift(vehicle))

        def in_shift(time: Any) -> Any:
            if not isinstance(time, Daily):
                return time
            moment = time + DAY * day
            return moment + DAY if moment < opens and moment + DAY <= closes else moment

        return replace(
            vehicle,
            id=index + 1 if is_blank(vehicle.id) else vehicle.id,
            date=datetime.date.fromordinal(self._origin + day),
            opens=opens,
            closes=closes,
            break_opens=list(map(in_shift, _listed(vehicle.break_opens))),
            break_closes=list(map(in_shift, _listed(vehicle.break_closes))),
        )

    def _take_shifts(self, shifts: list[Span]) -> None:
        ends = [(opens or 0, closes) for opens, closes in shifts]
        first = min(self._named, default=0)
        if not ends or any(closes is None or closes - opens > MOST_DAYS * DAY for opens, closes in ends):
            ends = [(DAY * first, DAY * min(max(self._named, default=0), first + MOST_DAYS))]
        self._every = sorted(
            {day for opens, closes in ends for day in range(int(opens // DAY), int(closes // DAY) + 1)}
        )
        spans = (span for span in (*shifts, *self._depot_hours) if None not in span)
        self._has_nights = any(0 < closes % DAY < opens % DAY for opens, closes in spans)

    def windows(self, spans: Sequence[Span], days: list[int]) -> Sequence[Span]:
        """Return a stop's windows on all its days. Raise ValueError with the cause."""
        if self._has_nights and not days and any(is_daily(span) and None in span for span in spans):
            raise ValueError("a time has no date, and the work passes midnight: add it, or the window's other end")
        if not (days or any(map(is_daily, spans))):
            return spans
        found = []
        for span in spans or [(None, None)]:
            if is_daily(span) or not any(span):
                _require_one_day(span, days or self._every)
                found += [_on(day, span) for day in days or self._every]
            else:
                found.append(_on(days[0], span) if len(days) == 1 else span)
        return found if any(None in span for span in found) else _joined(found)


def _listed(times: Any) -> list[Any]:
    return list(times or ())
