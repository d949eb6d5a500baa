"""What a route costs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from islands.model.fleet import Window
from islands.model.late_windows import closing_at
from islands.model.past import Stay
from islands.model.quantities import tolerance
from islands.plans.evaluation.evaluated import EvaluatedRoute, driven, legs


class Costs(NamedTuple):
    distance: float = 0.0
    vehicles: float = 0.0
    hours: float = 0.0
    prizes: float = 0.0
    changes: float = 0.0
    overtime: float = 0.0
    lateness: float = 0.0


def lateness_in(windows: Sequence[Window], start: float) -> float:
    """Return how late a service is that starts at this time."""
    if start <= windows[0][1]:
        return 0.0
    due = closing_at(windows, start)
    return start - due if start - due > 8 * tolerance(due, 1) else 0.0


def late_costs(route: EvaluatedRoute, stays: Sequence[Stay]) -> list[float]:
    """Return the cost of lateness at each stop for which a stay is given."""
    return [
        call.late_rate and call.late_rate * lateness_in(call.punctual, stay.start)
        for call, stay in zip(route.calls[1:], stays, strict=False)
    ]


def costs_of(route: EvaluatedRoute) -> Costs:
    """Return the parts of a route's cost."""
    vehicle_type, dispatch = route.vehicle_type, route.model.dispatch
    paid = route.distances if vehicle_type.leg_costs is None else next(legs(vehicle_type.leg_costs, [route.path]))[0]
    hours, overtime = vehicle_type.pay(route.timetable.duration)
    if vehicle_type.cost_per_driving:
        hours += vehicle_type.cost_per_driving * driven(route.durations)
    if vehicle_type.cost_per_work:
        work = [*(call.work for call in route.calls), *(rule.length for rule in vehicle_type.breaks)]
        hours += vehicle_type.cost_per_work * math.fsum(work)
    changes = 0
    if dispatch.change_cost:
        changes = sum(dispatch.is_change(row, route.itinerary.vehicle_type, route.number) for row in route.customers)
    return Costs(
        distance=vehicle_type.cost_per_distance * driven(paid),
        vehicles=vehicle_type.fixed_cost,
        hours=hours,
        changes=changes * dispatch.change_cost,
        overtime=overtime,
        lateness=math.fsum(late_costs(route, route.timetable.stays)),
    )
