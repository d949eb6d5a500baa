"""Turns the times of the stops and of the fleet into minutes, each in the light of all the others."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from typing import Any, NamedTuple, TypeVar

from islands.errors import FleetError, InputError, StopError, quoted
from islands.fields.field import Type
from islands.fields.vehicles import FLEET, Vehicle
from islands.formats.times.days import Dates
from islands.formats.times.forms import Scale, Written
from islands.formats.times.moments import Daily, Moments
from islands.formats.times.nights import NOTE, Span, WorkingDay
from islands.formats.times.week import Week, is_daily
from islands.model.calendar import DAY, Calendar
from islands.model.data import ProblemData
from islands.model.model import NO_CAPACITY, has_loads

T = TypeVar("T")
MOMENTS = [field.keyword for field in FLEET.values() if field.type is Type.MOMENT]


class StopTimes(NamedTuple):
    """The times of the stops that are not plain minutes yet. Each is None, a number or `Written`."""

    windows: list[tuple[Span, ...]] | None = None
    releases: list[Any] | None = None
    days: list[str] | None = None

    def reordered(self, order: Sequence[int]) -> StopTimes:
        return StopTimes._make(values and [values[row] for row in order] for values in self)


class _Hours(NamedTuple):
    """All that decides a row's windows. Most rows share theirs with others, and so are read only once."""

    windows: tuple[Span, ...]
    days: str
    depot: int | None  # its row, if it is a depot


def written_times(vehicles: Iterable[Vehicle]) -> Iterator[Written]:
    for vehicle in vehicles:
        for name in MOMENTS:
            value = getattr(vehicle, name)
            for time in value if isinstance(value, list) else [value]:
                if isinstance(time, Written):
                    yield time._replace(opening="opens" in name, of_depot=name == "opens")


class TimeReader:
    """Reads the stops' times, and then the fleet's. Then it passes midnight, and spreads both over the days."""

    def __init__(self, data: ProblemData, times: StopTimes, vehicles: list[Vehicle]) -> None:
        self._data, self._times, self.vehicles = data, times, vehicles
        self.origins: list[int] = []  # the index that each vehicle had, once there is one for each day
        self.notes: list[str] = []
        self.fleet_notes: list[str] = []
        size = len(times.windows or times.days or ())
        depots = [*range(min(data.depots, size)), *[None] * (size - data.depots)]
        self._rows = list(map(_Hours, times.windows or [()] * size, times.days or [""] * size, depots))
        self._spans: dict[_Hours, Sequence[Span]] = {hours: hours.windows for hours in self._rows}

    def read(self, scale: Callable[[], Scale], order: str | None) -> Calendar:
        """Give the data and the vehicles their times. `scale` measures the driving, which helps to tell units."""
        written = [time for time in self._written() if isinstance(time, Written)]
        of_fleet = list(written_times(self.vehicles))
        fleet_days = [str(vehicle.date or "") for vehicle in self.vehicles]
        try:
            dates = Dates(
                [*(hours.days for hours in self._spans), *fleet_days], [t.cell for t in written + of_fleet], order
            )
            stop_days = self._each("dates", lambda hours, _: dates.of(hours.days))
            vehicle_days = [_of_vehicle(index, "date", dates.of, text) for index, text in enumerate(fleet_days)]
            beyond = {day for days in (*stop_days.values(), *vehicle_days) for day in days} - dates.all
            texts = [*dates.texts, *(date.fromordinal(day).isoformat() for day in sorted(beyond))]
            has_numbers = any(isinstance(time, int | float) for time in self._written())
            by_dates = any(stop_days.values()) or (has_numbers and len(set(texts)) > 1)
            order = "day-first" if dates.day_first else "month-first"
            known = Calendar(clocked=bool(self._data.clock_times))
            elsewhere = [*(time.cell for time in of_fleet), *texts]
            moments = Moments(written, known, scale() if written else None, elsewhere, order, texts if by_dates else ())
        except InputError:
            raise
        except ValueError as error:
            raise StopError("time_windows", -1, str(error)) from None
        self._spans = self._each("time_windows", lambda _, spans: [tuple(map(moments.read, span)) for span in spans])
        if self._times.releases is not None:
            self._data.release_times = _each_row("release_times", moments.read, self._times.releases)
        self.notes += moments.notes
        calendar = self._read_fleet(of_fleet, moments.calendar, order, texts if any(fleet_days) else ())
        if calendar.origin is not None:
            self._spread_days(calendar, dates.all, stop_days, vehicle_days)
        elif calendar.clocked:
            calendar = self._pass_midnight(calendar, with_stops=moments.calendar.clocked)
        if self._rows:
            ready = {hours: _for_model(spans) for hours, spans in self._spans.items()}
            self._data.time_windows = list(map(ready.get, self._rows))
        return calendar

    def _written(self) -> Iterator[Any]:
        for hours in self._spans:
            for opens, closes in hours.windows:
                is_depot = hours.depot is not None
                yield opens._replace(opening=True, of_depot=is_depot) if isinstance(opens, Written) else opens
                yield closes
        for time in dict.fromkeys(self._times.releases or ()):
            yield time._replace(opening=True) if isinstance(time, Written) else time

    def _each(self, keyword: str, read: Callable[[_Hours, Sequence[Span]], T]) -> dict[_Hours, T]:
        """Return the result for each distinct row, or raise one error for all rows that fail."""
        results, causes = {}, {}
        for hours, spans in self._spans.items():
            try:
                results[hours] = read(hours, spans)
            except ValueError as error:
                causes[hours] = str(error)
        if causes:
            raise StopError.of(
                keyword, ((row, causes[hours]) for row, hours in enumerate(self._rows) if hours in causes)
            )
        return results

    def _read_fleet(self, written: list[Written], known: Calendar, order: str, days: Sequence[str]) -> Calendar:
        try:
            moments = Moments(written, known, dates=order, days=days)
        except ValueError as error:
            raise FleetError(0, "opens", str(error)) from None
        self.fleet_notes += moments.notes
        for index, vehicle in enumerate(self.vehicles):
            for name in MOMENTS:
                setattr(vehicle, name, _of_vehicle(index, name, moments.read, getattr(vehicle, name)))
            _settle_fixed_breaks(index, vehicle)
        return moments.calendar

    def _depot_hours(self) -> list[Span]:
        return [span for hours, spans in self._spans.items() if hours.depot is not None for span in spans]

    def _pass_midnight(self, calendar: Calendar, *, with_stops: bool) -> Calendar:
        windows = [span for spans in self._spans.values() for span in spans] if with_stops else []
        shifts = [(vehicle.opens, vehicle.closes) for vehicle in self.vehicles]
        day = WorkingDay(calendar, self._depot_hours() if with_stops else [], shifts, windows)
        if with_stops:
            self._spans = self._each(
                "time_windows",
                lambda hours, spans: day.windows(spans) if hours.depot is None else list(map(day.hours, spans)),
            )
            if self._times.releases is not None:
                self._data.release_times = list(map(day.moment, self._data.release_times or ()))
        for vehicle in self.vehicles:
            vehicle.opens, vehicle.closes = day.shift((vehicle.opens, vehicle.closes))
            if isinstance(vehicle.break_opens, list) and isinstance(vehicle.break_closes, list):
                spans = list(map(day.shift, zip(vehicle.break_opens, vehicle.break_closes, strict=True)))
                vehicle.break_opens, vehicle.break_closes = [span[0] for span in spans], [span[1] for span in spans]
        if day.has_moved:
            self.notes.append(NOTE)
        return day.calendar

    def _spread_days(
        self, calendar: Calendar, dates: set[int], stop_days: dict[_Hours, list[int]], vehicle_days: list[list[int]]
    ) -> None:
        data = self._data
        origin = calendar.origin or 0
        days = {hours: [day - origin for day in listed] for hours, listed in stop_days.items()}
        has_daily_rows = any(days.values()) or any(map(is_daily, self._depot_hours()))
        ends_daily = len(dates | calendar.days) > 1 and has_daily_rows
        if ends_daily and not self.vehicles:
            if data.capacity is None and has_loads(data):
                raise InputError(NO_CAPACITY)
            count = math.inf if data.vehicles is None else data.vehicles
            self.vehicles = [Vehicle("vehicle", count=count, capacity=data.capacity, fixed_cost=data.vehicle_cost)]
            data.capacity = None
            data.vehicles = None
            data.vehicle_cost = 0.0
            vehicle_days = [[]]
        week = Week(
            origin, {day - origin for day in dates or calendar.days}, self._depot_hours(), ends_daily=ends_daily
        )
        self.vehicles, self.origins = week.spread(self.vehicles, [[day - origin for day in d] for d in vehicle_days])
        self._spans = self._each("time_windows", lambda hours, spans: week.windows(spans, days[hours]))
        for hours, spans in self._spans.items():
            if hours.depot is not None and len(hours.windows) < 2 and len(spans) > 1:
                data.depot_hours = {**data.depot_hours, hours.depot: spans}
                self._spans[hours] = [(spans[0][0], spans[-1][1])]

        def on_its_day(entry: tuple[int, Any]) -> Any:
            row, time = entry
            if not isinstance(time, Daily):
                return time
            if not self._rows or len(days[self._rows[row]]) != 1:
                raise ValueError("a release needs a date of its own, unless its row has just one")
            return time + DAY * days[self._rows[row]][0]

        if self._times.releases is not None:
            data.release_times = _each_row("release_times", on_its_day, enumerate(data.release_times or ()))


def _for_model(spans: Sequence[Span]) -> Any:
    filled = [(float(opens or 0), math.inf if closes is None else float(closes)) for opens, closes in spans]
    return filled if len(filled) > 1 else next(iter(filled), (0.0, math.inf))


def _each_row(keyword: str, read: Callable[[Any], Any], values: Iterable[Any]) -> list[Any]:
    results, faults = [], []
    for row, value in enumerate(values):
        try:
            results.append(read(value))
        except ValueError as error:
            faults.append((row, str(error)))
    if faults:
        raise StopError.of(keyword, faults)
    return results


def _of_vehicle(index: int, key: str, read: Callable[[Any], Any], value: Any) -> Any:
    try:
        return list(map(read, value)) if isinstance(value, list) else read(value)
    except ValueError as error:
        raise FleetError(index, key, str(error)) from None


def _settle_fixed_breaks(index: int, vehicle: Vehicle) -> None:
    """Turn `break_from` and `break_to` into a length and a window."""
    keys = vars(vehicle)
    for number, (start, end) in enumerate(zip(keys["break_from"] or (), keys["break_to"] or (), strict=True)):
        if start is None and end is None:
            continue
        if keys["break_opens"][number] is not None or keys["break_closes"][number] is not None:
            raise FleetError(index, "break_from", f"cannot stand beside {quoted('break_opens')} or 'break_closes'")
        length = keys["break_"][number]
        span = None if None in (start, end) else (end - start) % DAY
        if length in (None, span) or end is None:  # these are the ends of the break, and not of its window
            keys["break_"][number] = span if length is None else length
            end = start
        keys["break_opens"][number], keys["break_closes"][number] = start, end
    vehicle.break_from = vehicle.break_to = None
