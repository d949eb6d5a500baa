"""Moves one stop of a plan, as a planner does by hand. Whatever that breaks is left for the audit to tell."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from islands.errors import InputError, quoted
from islands.model.model import Model
from islands.plans.evaluation.audit import audit_routes
from islands.plans.evaluation.costs import costs_of
from islands.plans.evaluation.evaluated import Itinerary, commitment_of, evaluate, legs
from islands.plans.evaluation.rules.past import goods
from islands.plans.plan import Plan
from islands.plans.vehicles import in_order

MOST_TRIED, MOST_TIMED = 8, 250  # places in a route; and visits in all those tries, as the planner is waiting


def _settled(model: Model, route: Itinerary) -> int:
    return len(commitment.rows) if (commitment := commitment_of(model, route)) else 0


def _without_idle_reloads(model: Model, route: Itinerary) -> Itinerary:
    rows = route.rows
    settled = _settled(model, route)
    depots = model.depots
    is_idle = [
        row < depots
        and (at + 1 == len(rows) or rows[at + 1] < depots or (at == 0 and row == model.fleet[route.vehicle_type].start))
        for at, row in enumerate(rows)
    ]
    return route._replace(rows=[row for at, row in enumerate(rows) if at < settled or not is_idle[at]], breaks=None)


def _by_promise(model: Model, route: Itinerary, row: int, places: Sequence[int]) -> list[int]:
    """Return the most promising insertion positions.

    Those where the load and the window seem to fit come first. Within each group they are sorted by detour.
    """
    if len(places) < 2:
        return list(places)
    evaluated = evaluate(model, [route])[0]
    path, table, commitment = evaluated.path, evaluated.timetable, evaluated.commitment
    left = [evaluated.calls[0].windows[0][0], *(stay.departure for stay in table.stays)]
    is_new = commitment is not None and row not in commitment.aboard and bool(model.orders.deliveries[row].any())
    ways = legs(evaluated.vehicle_type.travel, [[path[at], row, path[at + 1]] for at in places])
    promise = {}
    for at, (distances, (there, onward)) in zip(places, ways, strict=True):
        start = max(left[at] + there, model.time_windows[row, 0])
        is_late = start > model.deadlines[row] or start + onward > evaluated.calls[at + 1].windows[-1][1]
        lacks_goods = is_new and min(route.rows[evaluated.settled - 1 : at]) >= model.depots
        promise[at] = lacks_goods, is_late, np.nan_to_num(sum(distances) - evaluated.distances[at], nan=math.inf)
    return sorted(places, key=promise.__getitem__)[: min(max(MOST_TIMED // len(path), 2), MOST_TRIED)]


def _verdict(model: Model, route: Itinerary) -> tuple[int, float, float]:
    evaluated = evaluate(model, [route])[0]
    faults = [*audit_routes([evaluated]), *(goods(evaluated, evaluated.commitment) if evaluated.commitment else ())]
    return len(faults), sum(fault.amount or 0 for fault in faults), sum(costs_of(evaluated))


def _with(model: Model, route: Itinerary, row: int, places: Sequence[int], *, may_reload: bool = False) -> Itinerary:
    """Return the route with the stop inserted where it breaks the rules least, and then costs least."""

    def candidates() -> Iterator[list[int]]:
        yield from ([*route.rows[:at], row, *route.rows[at:]] for at in _by_promise(model, route, row, places))
        if may_reload and route.rows:
            yield from ([*route.rows, depot, row] for depot in model.fleet[route.vehicle_type].reload)

    routes = [route._replace(rows=rows, breaks=None) for rows in candidates()]
    return routes[0] if len(routes) == 1 else min(routes, key=lambda route: _verdict(model, route))


def moving_rows(plan: Plan, row: int, number: int | None) -> tuple[int, ...]:
    """Return the rows that move with this one. Both ends of a shipment change their vehicle together."""
    stays = number in plan.indexes and row in plan.evaluated[plan.indexes[number or 0]].rows
    return (row,) if stays else plan.model.orders.rows_of(plan.model.orders.lead(row))


def _open_places(model: Model, route: Itinerary, row: int) -> range:
    """Return the insertion positions after the route's past, and on the right side of a shipment's other end."""
    first = _settled(model, route)
    last = len(route.rows)
    other = model.orders.partner.get(row)
    if other in route.rows:
        at = route.rows.index(other)
        first, last = (first, at) if model.orders.lead(row) == row else (max(first, at + 1), last)
    return range(first, last + 1)


def _inserted(model: Model, old: Itinerary, rows: Collection[int], row: int, places: Sequence[int]) -> Itinerary:
    route = old._replace(rows=[row for row in old.rows if row not in rows])
    settled = _settled(model, old)
    kept = {sum(row not in rows for row in old.rows[:at]) for at in places if at >= settled}
    if places and not kept:
        raise InputError(f"{quoted(model.ids[row])} cannot go before a stop that is in the past, or being driven to")
    anywhere = _open_places(model, route, row)
    route = _with(
        model, route, row, sorted(kept) or anywhere, may_reload=not places and row not in model.orders.partner
    )
    for other in set(rows) - {row}:
        route = _with(model, route, other, _open_places(model, route, other))
    return route


def moved(plan: Plan, row: int, number: int | None, places: Sequence[int] = ()) -> Plan:
    """Return the plan with a stop moved to the vehicle with this number, or left out if the number is None.

    Each of the `places` is a number of visits in the present route that may come before the stop. If there are none,
    every position is allowed.
    """
    model = plan.model
    rows = moving_rows(plan, row, number)
    for past_row in (row for row in rows for past in model.commitments if row in past.rows):
        raise InputError(f"{quoted(model.ids[past_row])} is in the past, or being driven to, so it stays where it is")
    routes = {evaluated.number: evaluated.itinerary for evaluated in plan.evaluated}
    for key, route in routes.items():
        if key != number and not set(rows).isdisjoint(route.rows):
            routes[key] = _without_idle_reloads(model, route._replace(rows=[r for r in route.rows if r not in rows]))
    if number is not None:
        if number not in routes and (vehicle_type := model.names.type_of(number)) is not None:
            routes[number] = Itinerary([], vehicle_type, number)
        if number not in routes:
            raise InputError(f"the fleet has no vehicle with the number {number}")
        routes[number] = _without_idle_reloads(model, _inserted(model, routes[number], rows, row, places))
    return Plan(model, in_order(model, list(routes.values())), like=plan)
