"""Why each stop that a plan leaves out is left out, in words that a planner can act on."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence, Set
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from islands.errors import quoted, some
from islands.model.model import Model
from islands.model.quantities import show_cost, show_time
from islands.model.values.scalars import Id
from islands.plans.diagnosis.obstacles import barriers
from islands.plans.evaluation.evaluated import EvaluatedRoute
from islands.plans.vehicles import closed_routes

HEADINGS = {"capacity": "too heavy: ", "late": "out of reach in time: ", "duration": "out of reach in time: "}
HEADINGS |= {"distance": "out of reach: ", "road": "out of reach: ", "break": "out of reach in time: "}
MOST_DETOURS = 400_000_000
NOT_VISITED = "the plan does not visit it"
REPLACED = "another of its group is served"


@dataclass(frozen=True)
class Unserved:
    id: Id
    reason: str


def unserved_of(model: Model, routes: Sequence[EvaluatedRoute], rows: Sequence[int]) -> list[Unserved]:
    if not rows:
        return []
    orders = model.orders
    left_out = set(rows)
    chosen = {
        lead: next((lead for lead in leads if lead not in left_out), None) for leads in orders.options for lead in leads
    }
    told = dict(model.dispatch.lost)
    for evaluated, commitment in ((evaluated, evaluated.commitment) for evaluated in routes if evaluated.commitment):
        for row, stay in zip(commitment.rows, commitment.stays, strict=True):
            told |= (
                {row: f"failed: {quoted(evaluated.name)} left it at {show_time(model, stay.departure)}"}
                if row in commitment.failed
                else {}
            )
    leads = [
        lead for lead in dict.fromkeys(orders.lead(row) for row in rows if row not in told) if chosen[lead] is None
    ]
    reasons = {
        lead: f"{REPLACED}: {quoted(model.ids[served])}"
        for lead, served in chosen.items()
        if served not in (None, lead)
    }
    reasons |= {
        lead: HEADINGS.get(fault.kind, "") + fault.message
        for lead, fault in barriers(model, leads, lambda: None).items()
    }
    reasons |= _by_bundles(model, [lead for lead in leads if lead not in reasons], left_out, reasons.keys())
    priced = [lead for lead in leads if lead not in reasons and orders.has_prize[lead]]
    for lead, cost in zip(priced, _least_costs(model, routes, priced), strict=True):
        prize = float(orders.prizes[list(orders.rows_of(lead))].sum())
        reasons[lead] = (
            f"dearer than its prize: it would add at least {show_cost(cost)}, for a prize of {show_cost(prize)}"
            if cost >= prize
            else f"no place was found for it that costs less than its prize of {show_cost(prize)}"
            if math.isnan(cost)
            else f"dearer than its prize of {show_cost(prize)}: the routes that pass by have no room or time for less"
        )
    closed = [route.vehicle_type for route in closed_routes(model) if not route.rows]
    used = Counter([*(evaluated.itinerary.vehicle_type for evaluated in routes), *closed])
    idle = [
        index
        for index, vehicle_type in enumerate(model.fleet)
        if vehicle_type.count is None or used[index] < vehicle_type.count
    ]
    for lead in (lead for lead in leads if lead not in reasons):
        reasons[lead] = _no_room(model, lead, idle) if orders.serve_most else NOT_VISITED
    return [Unserved(model.ids[row], told.get(row) or reasons.get(orders.lead(row), NOT_VISITED)) for row in rows]


def _by_bundles(model: Model, leads: list[int], left_out: set[int], barred: Set[int]) -> dict[int, str]:
    """Return a reason for each order that is left out together with stops that it needs."""
    orders = model.orders
    found = {}
    for lead in (lead for lead in leads if lead in model.links.needs):
        absent = sorted(row for row in model.links.needs[lead] & left_out if orders.lead(row) != lead)
        if cause := next((row for row in absent if row in barred), None):
            found[lead] = f"it cannot go without {quoted(model.ids[cause])}, which is left out"
        elif absent and (orders.serve_most or orders.has_prize[lead]):
            why = "dearer than its prize" if orders.has_prize[lead] else "no room left"
            found[lead] = f"{why}, as it must ride with {some(quoted(model.ids[row]) for row in absent)}"
    return found


def _no_room(model: Model, lead: int, idle: list[int]) -> str:
    rows = list(model.orders.rows_of(lead))
    has_window = np.isfinite(model.time_windows[rows, 1]).any() or model.time_windows[rows, 0].any()
    widen = ", or widen its window" if has_window else ""
    if model.dispatch.locked_routes:
        widen += ", or unlock a route"
    if position := model.links.positions.get(lead):
        widen += f", or let it be other than {position}"
    if any(all(model.may_serve(index, row) for row in rows) for index in idle):
        return f"no room left: no route has any, and no idle vehicle can take it. Raise their limits{widen}"
    return f"no room left: the vehicles that could serve it are full or out of time. Add one{widen}"


def _least_costs(model: Model, routes: Sequence[EvaluatedRoute], leads: list[int]) -> list[float]:
    """Return the cost of each order's cheapest detour or new route, whatever rules that would break.

    The costs are NaN if finding them would take too long.
    """
    rows = np.array(leads, int)
    least = np.full(len(leads), math.inf)
    if len(leads) * model.size > MOST_DETOURS or model.is_tiled:
        return [math.nan] * len(leads)
    for index, vehicle_type in enumerate(model.fleet):
        its_routes = [route for route in routes if route.itinerary.vehicle_type == index]
        gaps = [
            (before, after, -vehicle_type.cost_per_distance * length)
            for route in its_routes
            for (before, after), length in zip(pairwise(route.path), route.distances, strict=True)
        ]
        if vehicle_type.count is None or len(its_routes) < vehicle_type.count:
            gaps.append((vehicle_type.start, vehicle_type.end, vehicle_type.fixed_cost))
        able = np.array([model.may_serve(index, lead) for lead in leads], bool)
        for before, after, base in gaps if able.any() else ():
            there = 0 if before is None else vehicle_type.travel.distance(np.array([before]), rows)
            onward = 0 if after is None else vehicle_type.travel.distance(rows, np.array([after]))
            least = np.where(
                able, np.fmin(least, base + vehicle_type.cost_per_distance * np.minimum(there + onward, 1e300)), least
            )
    costs: list[float] = least.tolist()
    return costs
