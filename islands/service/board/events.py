"""Turns what a planner marks into rows of a table of progress."""

from __future__ import annotations

import re

from islands.errors import InputError, quoted
from islands.formats.plans.progress import DELAYED, DONE, FAILED, OUT, read_events
from islands.model.model import Model
from islands.model.quantities import show_time
from islands.model.route import Route
from islands.model.values.scalars import spelling
from islands.plans.moments import read_moment
from islands.plans.plan import Plan
from islands.plans.replanning.day import under_way
from islands.plans.saved.given import written_routes
from islands.service.storage.store import Events, table_of


def typed(model: Model, time: float) -> str:
    """Return a time as text that is read back as the same time."""
    return show_time(model, time) if model.minute == 1 else str(round(time))


def _moment(model: Model, text: str, near: float | None = None) -> float:
    try:
        return read_moment(model, text, near)
    except ValueError as error:
        raise InputError(str(error) if text.strip() else "give the time") from None


def reported(model: Model, events: Events) -> dict[int, list[str]]:
    """Return the stops' events by their rows."""
    rows = {spelling(name): row for row, name in enumerate(model.ids)} if events else {}
    return {rows[spelling(event[1])]: event for event in events if event[1] and spelling(event[1]) in rows}


def latest(model: Model, events: Events) -> float | None:
    """Of the moments that are known to have passed."""
    times = [_moment(model, time) for _, _, event, time in events if event != DELAYED]
    return max(times + ([model.past.now] if model.past else []), default=None)


def _implied(model: Model, route: Route, told: dict[str, float], at: int, time: float) -> dict[int, float]:
    """When it left the stops before this one that nobody has told of: as planned, with the delay spread over them."""
    stops = route.stops
    begun = route.past.begun if route.past else 0
    first = max((index + 1 for index in range(at) if spelling(stops[index].id) in told or index < begun), default=0)
    planned = stops[first - 1].departure if first else route.departure
    real = (
        told.get(spelling(stops[first - 1].id), planned)
        if first
        else min(planned, planned + time - stops[at].departure)
    )
    pace = max(time - real, 0) / (stops[at].departure - planned or 1)
    return {index: min(max(real + pace * (stops[index].departure - planned), 0), time) for index in range(first, at)}


def with_visit(plan: Plan, events: Events, row: int, event: str, text: str, *, with_earlier: bool) -> Events:
    """Return the events with a visit added. A vehicle's rows are its whole past, including what earlier runs fixed."""
    model = plan.model
    name = spelling(plan.model.ids[row])
    index = next((index for index, evaluated in enumerate(plan.evaluated) if row in evaluated.rows), None)
    if index is None:
        raise InputError(f"{quoted(name)} is unserved: put it on the route that went there first")
    evaluated = plan.evaluated[index]
    route = plan.route(index)
    at = plan.evaluated[index].rows.index(row)
    time = _moment(model, text, route.stops[at].departure)
    begun = route.past.begun if route.past else 0
    reported = {
        stop: (what, _moment(model, when)) for vehicle, stop, what, when in events if vehicle == route.name and stop
    }
    times = {
        place: min(route.stops[place].departure, time) if place < at else route.stops[place].departure
        for place in range(begun)
    }
    if with_earlier:
        times |= _implied(model, route, {stop: when for stop, (_, when) in reported.items()}, at, time)
    implied = {
        spelling(route.stops[place].id): (FAILED if route.stops[place].failed else DONE, when)
        for place, when in times.items()
        if evaluated.rows[place] >= model.depots
    }
    order = {spelling(stop.id): place for place, stop in enumerate(route.stops)}
    past = sorted(
        (implied | reported | {name: (event, time)}).items(), key=lambda entry: (entry[1][1], order.get(entry[0], 0))
    )
    others = [other for other in events if not (other[0] == route.name and other[1])]
    return others + [[route.name, stop, what, typed(model, when)] for stop, (what, when) in past]


def with_holdup(plan: Plan, events: Events, number: int, event: str, text: str) -> Events:
    """Return the events with a delay or a breakdown added. A delay without a unit is in minutes."""
    model = plan.model
    name = plan.model.names.of_number(number)
    near = plan.route(plan.indexes[number]).arrival if number in plan.indexes else None
    time = typed(model, _moment(model, text, near)) if event == OUT else re.sub(r"^\s*([\d.,]+)\s*$", r"\1 min", text)
    return [known for known in events if (known[0], known[2]) != (name, event)] + [[name, "", event, time]]


def require_possible(model: Model, plan: Plan, events: Events) -> None:
    """Raise now any error that the next run would raise for these events. `model` must have no past."""
    now = latest(plan.model, events) or min((route.departure for route in plan.routes), default=0)
    try:
        under_way(model, written_routes(model, plan), now, read_events(table_of(events), None))
    except InputError as error:
        raise InputError(re.sub(r"^progress, row \d+: ", "", str(error))) from None
