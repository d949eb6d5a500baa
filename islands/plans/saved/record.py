"""Reads what a saved route says of its day: where its vehicle was to be and when, and with what on board."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import msgspec

from islands.errors import InputError, quoted
from islands.formats.plans.written import WrittenRoute
from islands.model.calendar import DAY, EPOCH
from islands.model.model import Model
from islands.model.past import Break
from islands.model.route import Route, Stop
from islands.model.values.scalars import spelling

# A saved route may lack these. An empty start or end is one that is not known.
OPTIONAL: dict[str, Any] = {"distance": 0.0, "load": 0.0, "start": "", "end": "", "breaks": []}
# These follow from the rest or have been read already, so it does not matter what an edit has made of them.
UNUSED: dict[str, Any] = {"customers": [], "duration": 0.0, "vehicle": "", "cost": 0.0}
UNUSED |= {"number": 0, "name": "", "details": {}, "overtime": 0.0, "late": 0.0}


def record_of(model: Model, number: int, written: WrittenRoute) -> Route:
    """Return a saved route, with its times counted from the model's first day."""
    route = written.record
    if not isinstance(route, Route):
        try:
            route = msgspec.convert(OPTIONAL | (route or {}) | UNUSED, Route)
        except msgspec.ValidationError as error:
            raise InputError(f"the times of route {number} cannot be read: {error}") from None
    for leg, stop in zip(leg_times(route), route.stops, strict=False):
        if min(leg, stop.start - stop.arrival, stop.departure - stop.start) < -1e-3:
            raise InputError(f"the times of route {number} are out of order at {quoted(stop.id)}: correct them")
    for load in (route.load, *(load for stop in route.stops for load in (stop.demand, stop.pickup, stop.load))):
        if load and (len(load) if isinstance(load, list) else 1) != len(model.measures):
            raise InputError(f"route {number} has other measures of load than the stops have now")
    days = _days_later(model, route)
    return _shifted(route, days * DAY * model.minute) if days else route


def unused_route(now: float) -> Route:
    """Return the route of a vehicle that the saved plan did not use."""
    return Route(**OPTIONAL, **UNUSED, stops=[], departure=now, arrival=now)


def leg_times(route: Route) -> list[float]:
    """Return the time on each leg, without the breaks that are taken before it ends."""
    left = [route.departure, *(stop.departure for stop in route.stops)]
    arrivals = [*(stop.arrival for stop in route.stops), route.arrival]
    for taken in route.breaks:
        if 0 <= taken.after < len(left) and taken.end <= arrivals[taken.after]:
            left[taken.after] = max(left[taken.after], taken.end)
    return [arrival - departure for departure, arrival in zip(left, arrivals, strict=True)]


def _days_later(model: Model, route: Route) -> int:
    """Return how many days the plan's first day lies after the model's."""
    calendar = model.calendar
    departure_day = round(route.departure / model.minute * 60) // (60 * DAY)
    if calendar.origin is None:
        return -departure_day if route.date else 0
    if route.date:
        return route.date.toordinal() - departure_day - calendar.origin
    if len(calendar.days) > 1 and calendar.origin != EPOCH:
        raise InputError("the plan has no dates, but the problem falls on several days")
    return min(calendar.days) - calendar.origin if departure_day < 2 else 0


def postponed(stop: Stop, by: float) -> Stop:
    return replace(stop, arrival=stop.arrival + by, start=stop.start + by, departure=stop.departure + by)


def _shifted(route: Route, by: float) -> Route:
    return replace(
        route,
        departure=route.departure + by,
        arrival=route.arrival + by,
        stops=[postponed(stop, by) for stop in route.stops],
        breaks=[Break(taken.start + by, taken.end + by, taken.after) for taken in route.breaks],
        past=route.past and replace(route.past, now=route.past.now + by),
    )


def name_of(stop: Stop) -> str:
    return spelling(stop.id)
