"""The kinds of vehicle in integers. A vehicle that is already out becomes a kind of its own, with what it has left."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from islands.encoding.units import Units, limit
from islands.fields.field import Unit
from islands.model.fleet import BreakRule, Kind
from islands.model.model import Model
from islands.model.past import Commitment
from islands.model.rules import traits_of
from islands.plans.evaluation.cargo import shipments_aboard
from islands.plans.evaluation.costs import late_costs
from islands.plans.evaluation.drive import (
    Drive,
    Itinerary,
    driven,
    drives_of,
    due_breaks,
    ending_hours,
    kind_for,
    leaving_hours,
)
from islands.plans.evaluation.rules.limits import LIMITS
from islands.plans.vehicles import binding_choices, closed_routes, singled_out
from islands_core.routing.rules.lateness import MOST_LATE_COST


@dataclass(frozen=True)
class VehicleClass:
    """What the search sees as one kind."""

    members: dict[int, int]  # how many vehicles it has of each of the model's kinds
    kind: Kind
    commitment: Commitment | None = None
    number: int | None = None  # if it is one vehicle that a rule names, or that has left

    @property
    def index(self) -> int:
        return next(iter(self.members))

    @property
    def count(self) -> int:
        return sum(self.members.values())

    @property
    def breaks(self) -> tuple[BreakRule, ...]:
        commitment = self.commitment
        if commitment is None:
            return self.kind.breaks
        return tuple(due_breaks(self.kind, commitment.departure, commitment.breaks)[len(commitment.breaks) :])


def open_commitments(model: Model) -> list[Commitment]:
    closed = {route.number for route in closed_routes(model)}
    return [commitment for commitment in model.commitments if commitment.number not in closed]


def classes_of(model: Model, orders: int) -> list[VehicleClass]:
    """Return the classes of vehicles that the search tells apart.

    Types that differ only in name become one class, so that the search does not swap them for nothing.
    """
    fleet, begun = model.fleet, open_commitments(model)
    busy = {commitment.number: commitment.kind for commitment in begun} | {
        route.number: route.kind for route in closed_routes(model)
    }
    sets = {*filter(None, model.orders.allowed), *(choice.kinds for choice in binding_choices(model))}
    named = sorted(singled_out(model) - busy.keys())
    taken, classes, alone = Counter(busy.values()), dict[Any, VehicleClass](), []
    for index, kind in enumerate(fleet):
        left = orders + len(named) if kind.count is None else kind.count - taken[index]
        numbers = [number for number in named if number in kind.numbers][: max(left, 0)]
        alone += [VehicleClass({index: 1}, kind_for(model, index, number), number=number) for number in numbers]
        if (count := min(orders, left - len(numbers))) > 0:
            traits = *traits_of(kind), *(index in kinds for kinds in sets)
            classes.setdefault(traits, VehicleClass({}, kind)).members[index] = count
    return [
        *classes.values(),
        *alone,
        *(
            VehicleClass({commitment.kind: 1}, fleet[commitment.kind], commitment, commitment.number)
            for commitment in begun
        ),
    ]


def _so_far(model: Model, commitment: Commitment) -> Drive:
    """Return the part of a route that is in the past. Its last leg is the way to where the vehicle can go on from."""
    (drive,) = drives_of(model, [Itinerary(list(commitment.rows), commitment.kind, commitment.number)])
    if commitment.home is None:
        drive.distances[-1], drive.durations[-1] = commitment.facts.detour
    return drive


def _limits(units: Units, kind: Kind, past: Drive | None) -> dict[str, int]:
    """Return the fields of the core's `Limits`. The search cannot repair the past, so none is left below zero."""
    scales = {Unit.DISTANCE: units.scales.distance, Unit.MINUTES: units.scales.time}
    fields = {}
    for rule in LIMITS:
        left = rule.of(kind)
        if past is not None:  # The search counts the vehicle's present place as a stop.
            left = max(left - rule.used(past), 0) + rule.per_stop
        fields[rule.attribute] = limit(left, scales.get(rule.unit, 1))
    return fields


def source_of(model: Model, alike: VehicleClass) -> int | None:
    """Return the depot of a vehicle's first trip, or of the trip that it is on."""
    rows = alike.commitment.rows if alike.commitment else ()
    return next((row for row in reversed(rows) if row < model.depots), alike.kind.start)


def _duration_limits(model: Model, alike: VehicleClass) -> tuple[float, float]:
    """Return its longest duration, and the longest without a break if no other rule implies that limit."""
    kind, commitment = alike.kind, alike.commitment
    if kind.max_without_break >= kind.max_duration or (commitment and commitment.breaks):
        return kind.max_duration, math.inf
    first, last = (commitment.departure, commitment.departure) if commitment else leaving_hours(model, kind)
    ends_by = ending_hours(model, kind)[1]
    if not any(first <= rule.windows[-1][1] and rule.windows[0][0] < ends_by for rule in alike.breaks):
        return kind.max_without_break, math.inf  # it can take none of them
    for departure in (first, *(rule.spared_from for rule in kind.breaks if first < rule.spared_from <= last)):
        must_end = min([ends_by, *(rule.windows[0][0] for rule in due_breaks(kind, departure))])
        if must_end - departure > kind.max_without_break:
            return kind.max_duration, kind.max_without_break
    return kind.max_duration, math.inf


def fields_of(model: Model, units: Units, alike: VehicleClass, anywhere: int) -> dict[str, Any]:
    """Return the fields of the core's `Kind`, except the offsets of its matrices and breaks."""
    kind, commitment, scales = alike.kind, alike.commitment, units.scales
    (opens, closes), (ends_from, ends_by) = leaving_hours(model, kind), ending_hours(model, kind)
    start, leaves_from, leaves_by = kind.start, int(units.opening(opens)), int(units.closing(closes))
    lead = elapsed = 0
    past = None
    distance = driving = late_cost = 0.0
    if commitment is not None and model.past is not None:
        # It "leaves" long before now, so that goods which are released now are far from being on board.
        ready = int(units.opening(commitment.free))
        leaves_from = leaves_by = (
            ready if commitment.is_loading(model.depots) else min(0, int(units.opening(model.past.now)) - 1)
        )
        start, lead, elapsed = None, ready - leaves_from, leaves_from - int(units.closing(commitment.departure))
        past = _so_far(model, commitment)
        distance, driving = driven(past.distances), driven(past.durations)
        late_cost = sum(late_costs(past, commitment.stays))
    per_time = units.cost / scales.time
    max_duration, max_without_break = _duration_limits(model, alike)
    fields = {
        "count": alike.count,
        "start": anywhere if start is None else start,
        "end": anywhere if kind.end is None else kind.end,
        "source": anywhere if (source := source_of(model, alike)) is None else source,
        "leaves_from": leaves_from,
        "leaves_by": leaves_by,
        "lead": lead,
        "elapsed": elapsed,
        "ends_from": int(units.opening(min(ends_from, ends_by))),
        "ends_by": int(units.closing(ends_by)),
        "capacity": units.capacities(kind.capacity)[0],
        **_limits(units, kind, past),
        "max_duration": limit(max_duration, scales.time),  # The search counts a duration from the true departure.
        "fixed_cost": round(
            (kind.fixed_cost + kind.cost_per_work * sum(rule.length for rule in kind.breaks)) * units.cost
        )
        + round(
            (kind.cost_per_distance * distance + kind.cost_per_driving * driving) * units.cost
            + min(late_cost * units.cost, MOST_LATE_COST)
        ),
        "distance_rate": kind.cost_per_distance * units.cost / scales.distance,
        "duration_rate": kind.cost_per_time * per_time,
        "overtime_after": limit(kind.overtime_after, scales.time),
        "overtime_rate": max(kind.cost_per_overtime - kind.cost_per_time, 0) * per_time,
        "driving_rate": kind.cost_per_driving * per_time,
        "work_rate": kind.cost_per_work * per_time,
        "overall_rate": units.overall_rate(kind) * units.cost / scales.distance,
        "reloads": bool(kind.reload),
        "breaks": len(alike.breaks),
        "max_without_break": limit(max_without_break, scales.time),
        "shortest_break": int(units.span(min((rule.length for rule in alike.breaks), default=0))),
        "rests_on_road": kind.rests_on_road,
    }
    if commitment is not None:  # The search cannot repair what the past has broken.
        fields["ends_by"] = max(fields["ends_by"], leaves_from + lead)
        fields["max_duration"] = max(fields["max_duration"], elapsed + lead)
    return fields


def last_trip(model: Model, commitment: Commitment) -> list[int]:
    return list(_so_far(model, commitment).trips())[-1]


def on_board(model: Model, units: Units, alike: VehicleClass) -> tuple[Any, Any]:
    """Return what a vehicle carries for customers, and what it has collected for the depot, by measure."""
    orders, commitment, nothing = model.orders, alike.commitment, np.zeros(len(model.measures), np.int64)
    if commitment is None:
        return nothing, nothing
    carried = np.vstack(
        [-orders.shipped[shipments_aboard(model, commitment)], orders.deliveries[sorted(commitment.aboard)], nothing]
    )
    return units.amounts(carried).sum(axis=0), units.amounts(
        np.vstack([commitment.facts.collected, commitment.ballast])
    ).sum(axis=0)
