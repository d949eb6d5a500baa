"""What a saved route says of its day: where its vehicle was to be and when, and with what on board."""

from __future__ import annotations

import contextlib
import dataclasses
import datetime
from typing import Annotated

import msgspec

from islands.errors import InputError, quoted
from islands.formats.plans.written import WrittenRoute
from islands.formats.times.dates import split_date
from islands.model.calendar import DAY, EPOCH
from islands.model.model import Model
from islands.model.past import Break
from islands.model.values.scalars import Id, spelling
from islands.plans.evaluation.timetable import RoutePast

Time = Annotated[float, msgspec.Meta(ge=-1e15, le=1e15)]
Amount = Annotated[float, msgspec.Meta(ge=0, le=1e30)]
Load = Amount | list[Amount]


class RecordedStop(msgspec.Struct):
    """Plans of earlier releases lack all from `distance` on."""

    id: str | int
    arrival: Time
    start: Time
    departure: Time
    demand: Load = 0.0
    pickup: Load = 0.0
    load: Load = 0.0
    slack: float | None = None
    distance: Amount | None = None
    place: tuple[float, float] | None = None
    pickup_at: Id | msgspec.UnsetType | None = msgspec.UNSET
    failed: bool = False
    late: Amount = 0.0
    late_cost: Amount | None = None


class RecordedRoute(msgspec.Struct):
    stops: list[RecordedStop]
    departure: Time
    arrival: Time
    load: Load = 0.0
    distance: Amount = 0.0
    start: Id | None = None
    end: Id | None = None
    breaks: list[Break] = []
    past: RoutePast | None = None
    date: datetime.date | None = None
    departure_time: str = ""  # where earlier releases have the date

    def gaps(self) -> list[float]:
        """Return the time on each leg, without the breaks that are taken before it."""
        left = [self.departure, *(stop.departure for stop in self.stops)]
        return [
            arrival - max([left[at], *(rest.end for rest in self.breaks if rest.after == at and rest.end <= arrival)])
            for at, arrival in enumerate([*(stop.arrival for stop in self.stops), self.arrival])
        ]


def record_of(model: Model, number: int, route: WrittenRoute) -> RecordedRoute:
    """Return a saved route's record, with its times counted from the model's first day."""
    try:
        record = msgspec.convert(route.record, RecordedRoute)
    except msgspec.ValidationError as error:
        raise InputError(f"the times of route {number} cannot be read: {error}") from None
    for gap, stop in zip(record.gaps(), record.stops, strict=False):
        if min(gap, stop.start - stop.arrival, stop.departure - stop.start) < -1e-3:
            raise InputError(f"the times of route {number} are out of order at {quoted(stop.id)}: mend them")
    for load in (record.load, *(load for stop in record.stops for load in (stop.demand, stop.pickup, stop.load))):
        if load and len(load if isinstance(load, list) else [load]) != len(model.measures):
            raise InputError(f"route {number} has other measures of load than the stops have now")
    _shift(record, _days_later(model, record) * DAY * model.minute)
    return record


def _days_later(model: Model, record: RecordedRoute) -> int:
    """Return how many days the plan's first day lies after the model's."""
    calendar, day = model.calendar, record.date and record.date.toordinal()
    with contextlib.suppress(ValueError):
        dated = split_date(record.departure_time, calendar.day_first is not False)
        day = day or (dated and dated.day)
    departure_day = round(record.departure / model.minute * 60) // (60 * DAY)
    if calendar.origin is None:
        return -departure_day * bool(day)
    if not day and len(calendar.days) > 1 and calendar.origin != EPOCH:
        raise InputError("the plan has no dates, but the problem falls on several days")
    return (
        day - departure_day - calendar.origin if day else (min(calendar.days) - calendar.origin) * (departure_day < 2)
    )


def _shift(record: RecordedRoute, by: float) -> None:
    if not by:
        return
    record.departure, record.arrival = record.departure + by, record.arrival + by
    record.breaks = [Break(rest.start + by, rest.end + by, rest.after) for rest in record.breaks]
    record.past = record.past and dataclasses.replace(record.past, now=record.past.now + by)
    for stop in record.stops:
        stop.arrival, stop.start, stop.departure = stop.arrival + by, stop.start + by, stop.departure + by


def name_of(stop: RecordedStop) -> str:
    return spelling(stop.id)
