"""What a route costs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from islands.model.fleet import Window
from islands.model.late_windows import closing_at
from islands.model.past import Stay
from islands.model.quantities import tolerance
from islands.plans.evaluation.drive import Drive, driven, legs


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


def late_costs(drive: Drive, stays: Sequence[Stay]) -> list[float]:
    """Return the cost of lateness at each stop for which a stay is given."""
    return [
        call.late_rate and call.late_rate * lateness_in(call.punctual, stay.start)
        for call, stay in zip(drive.calls[1:], stays, strict=False)
    ]


def costs_of(drive: Drive) -> Costs:
    """Return the parts of a route's cost."""
    kind, dispatch = drive.kind, drive.model.dispatch
    paid = drive.distances if kind.leg_costs is None else next(legs(kind.leg_costs, [drive.path]))[0]
    hours, overtime = kind.pay(drive.timetable.duration)
    if kind.cost_per_driving:
        hours += kind.cost_per_driving * driven(drive.durations)
    if kind.cost_per_work:
        work = [*(call.work for call in drive.calls), *(rule.length for rule in kind.breaks)]
        hours += kind.cost_per_work * math.fsum(work)
    changes = 0
    if dispatch.change_cost:
        changes = sum(dispatch.is_change(row, drive.itinerary.kind, drive.number) for row in drive.customers)
    return Costs(
        distance=kind.cost_per_distance * driven(paid),
        vehicles=kind.fixed_cost,
        hours=hours,
        changes=changes * dispatch.change_cost,
        overtime=overtime,
        lateness=math.fsum(late_costs(drive, drive.timetable.stays)),
    )
