"""The vehicle types in integers. A vehicle that is under way becomes a type of its own, with what it has left."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from islands.encoding.units import Units, limit
from islands.fields.field import Unit
from islands.model.fleet import BreakRule, VehicleType
from islands.model.model import Model
from islands.model.past import Commitment
from islands.model.rules import traits_of
from islands.plans.evaluation.cargo import shipments_aboard
from islands.plans.evaluation.costs import late_costs
from islands.plans.evaluation.evaluated import (
    EvaluatedRoute,
    Itinerary,
    driven,
    due_breaks,
    ending_hours,
    evaluate,
    leaving_hours,
    vehicle_type_for,
)
from islands.plans.evaluation.rules.limits import LIMITS
from islands.plans.vehicles import binding_choices, closed_routes, singled_out
from islands_core.routing.rules.lateness import MOST_LATE_COST


@dataclass(frozen=True)
class VehicleClass:
    """The vehicles that the search treats as one type."""

    members: dict[int, int]  # how many vehicles it has of each of the model's types
    vehicle_type: VehicleType
    commitment: Commitment | None = None
    number: int | None = None  # the vehicle's number, if the class is one vehicle that a rule names or that has left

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
            return self.vehicle_type.breaks
        return tuple(due_breaks(self.vehicle_type, commitment.departure, commitment.breaks)[len(commitment.breaks) :])


def open_commitments(model: Model) -> list[Commitment]:
    closed = {route.number for route in closed_routes(model)}
    return [commitment for commitment in model.commitments if commitment.number not in closed]


def classes_of(model: Model, orders: int) -> list[VehicleClass]:
    """Return the classes of vehicles that the search tells apart.

    Types that differ only in name become one class, so that the search does not swap them for nothing.
    """
    fleet = model.fleet
    begun = open_commitments(model)
    busy = {commitment.number: commitment.vehicle_type for commitment in begun} | {
        route.number: route.vehicle_type for route in closed_routes(model)
    }
    sets = {*filter(None, model.orders.allowed), *(choice.vehicle_types for choice in binding_choices(model))}
    named = sorted(singled_out(model) - busy.keys())
    taken = Counter(busy.values())
    classes = dict[Any, VehicleClass]()
    alone = []
    for index, vehicle_type in enumerate(fleet):
        left = orders + len(named) if vehicle_type.count is None else vehicle_type.count - taken[index]
        numbers = [number for number in named if number in vehicle_type.numbers][: max(left, 0)]
        alone += [VehicleClass({index: 1}, vehicle_type_for(model, index, number), number=number) for number in numbers]
        if (count := min(orders, left - len(numbers))) > 0:
            traits = *traits_of(vehicle_type), *(index in vehicle_types for vehicle_types in sets)
            classes.setdefault(traits, VehicleClass({}, vehicle_type)).members[index] = count
    return [
        *classes.values(),
        *alone,
        *(
            VehicleClass({commitment.vehicle_type: 1}, fleet[commitment.vehicle_type], commitment, commitment.number)
            for commitment in begun
        ),
    ]


def _so_far(model: Model, commitment: Commitment) -> EvaluatedRoute:
    """Return the part of a route that is in the past. Its last leg is the way to where the vehicle can go on from."""
    (route,) = evaluate(model, [Itinerary(list(commitment.rows), commitment.vehicle_type, commitment.number)])
    if commitment.home is None:
        route.distances[-1], route.durations[-1] = commitment.facts.detour
    return route


def _limits(units: Units, vehicle_type: VehicleType, past: EvaluatedRoute | None) -> dict[str, int]:
    """Return the fields of the core's `RouteLimits`. The search cannot repair the past, so none is below zero."""
    scales = {Unit.DISTANCE: units.scales.distance, Unit.MINUTES: units.scales.time}
    fields = {}
    for rule in LIMITS:
        left = rule.of(vehicle_type)
        if past is not None:  # The search counts the vehicle's present place as a stop.
            left = max(left - rule.used(past), 0) + rule.per_stop
        fields[rule.attribute] = limit(left, scales.get(rule.unit, 1))
    return fields


def source_of(model: Model, vehicle_class: VehicleClass) -> int | None:
    """Return the depot of a vehicle's first trip, or of the trip that it is on."""
    rows = vehicle_class.commitment.rows if vehicle_class.commitment else ()
    return next((row for row in reversed(rows) if row < model.depots), vehicle_class.vehicle_type.start)


def _duration_limits(model: Model, vehicle_class: VehicleClass) -> tuple[float, float]:
    """Return its longest duration, and the longest without a break if no other rule implies that limit."""
    vehicle_type, commitment = vehicle_class.vehicle_type, vehicle_class.commitment
    if vehicle_type.max_without_break >= vehicle_type.max_duration or (commitment and commitment.breaks):
        return vehicle_type.max_duration, math.inf
    first, last = (commitment.departure, commitment.departure) if commitment else leaving_hours(model, vehicle_type)
    ends_by = ending_hours(model, vehicle_type)[1]
    if not any(first <= rule.windows[-1][1] and rule.windows[0][0] < ends_by for rule in vehicle_class.breaks):
        return vehicle_type.max_without_break, math.inf  # it can take none of them
    for departure in (first, *(rule.spared_from for rule in vehicle_type.breaks if first < rule.spared_from <= last)):
        must_end = min([ends_by, *(rule.windows[0][0] for rule in due_breaks(vehicle_type, departure))])
        if must_end - departure > vehicle_type.max_without_break:
            return vehicle_type.max_duration, vehicle_type.max_without_break
    return vehicle_type.max_duration, math.inf


def fields_of(model: Model, units: Units, vehicle_class: VehicleClass, anywhere: int) -> dict[str, Any]:
    """Return the fields of the core's `VehicleData`, except the offsets of its matrices and breaks."""
    vehicle_type, commitment, scales = vehicle_class.vehicle_type, vehicle_class.commitment, units.scales
    opens, closes = leaving_hours(model, vehicle_type)
    ends_from, ends_by = ending_hours(model, vehicle_type)
    start = vehicle_type.start
    leaves_from = int(units.opening(opens))
    leaves_by = int(units.closing(closes))
    lead = elapsed = 0
    past = None
    distance = driving = late_cost = 0.0
    if commitment is not None and model.past is not None:
        # It "leaves" long before now, so that goods which are released now are far from being on board.
        ready = int(units.opening(commitment.free))
        leaves_from = leaves_by = (
            ready if commitment.is_loading(model.depots) else min(0, int(units.opening(model.past.now)) - 1)
        )
        start = None
        lead = ready - leaves_from
        elapsed = leaves_from - int(units.closing(commitment.departure))
        past = _so_far(model, commitment)
        distance, driving = driven(past.distances), driven(past.durations)
        late_cost = sum(late_costs(past, commitment.stays))
    per_time = units.cost / scales.time
    max_duration, max_without_break = _duration_limits(model, vehicle_class)
    fields = {
        "count": vehicle_class.count,
        "start": anywhere if start is None else start,
        "end": anywhere if vehicle_type.end is None else vehicle_type.end,
        "source": anywhere if (source := source_of(model, vehicle_class)) is None else source,
        "leaves_from": leaves_from,
        "leaves_by": leaves_by,
        "lead": lead,
        "elapsed": elapsed,
        "ends_from": int(units.opening(min(ends_from, ends_by))),
        "ends_by": int(units.closing(ends_by)),
        "capacity": units.capacities(vehicle_type.capacity)[0],
        **_limits(units, vehicle_type, past),
        "max_duration": limit(max_duration, scales.time),  # The search counts a duration from the true departure.
        "fixed_cost": round(
            (vehicle_type.fixed_cost + vehicle_type.cost_per_work * sum(rule.length for rule in vehicle_type.breaks))
            * units.cost
        )
        + round(
            (vehicle_type.cost_per_distance * distance + vehicle_type.cost_per_driving * driving) * units.cost
            + min(late_cost * units.cost, MOST_LATE_COST)
        ),
        "distance_rate": vehicle_type.cost_per_distance * units.cost / scales.distance,
        "duration_rate": vehicle_type.cost_per_time * per_time,
        "overtime_after": limit(vehicle_type.overtime_after, scales.time),
        "overtime_rate": max(vehicle_type.cost_per_overtime - vehicle_type.cost_per_time, 0) * per_time,
        "driving_rate": vehicle_type.cost_per_driving * per_time,
        "work_rate": vehicle_type.cost_per_work * per_time,
        "overall_rate": units.overall_rate(vehicle_type) * units.cost / scales.distance,
        "reloads": bool(vehicle_type.reload),
        "breaks": len(vehicle_class.breaks),
        "max_without_break": limit(max_without_break, scales.time),
        "shortest_break": int(units.span(min((rule.length for rule in vehicle_class.breaks), default=0))),
        "rests_on_road": vehicle_type.rests_on_road,
    }
    if commitment is not None:  # The search cannot repair what the past has broken.
        fields["ends_by"] = max(fields["ends_by"], leaves_from + lead)
        fields["max_duration"] = max(fields["max_duration"], elapsed + lead)
    return fields


def last_trip(model: Model, commitment: Commitment) -> list[int]:
    return list(_so_far(model, commitment).trips())[-1]


def on_board(model: Model, units: Units, vehicle_class: VehicleClass) -> tuple[Any, Any]:
    """Return what a vehicle carries for customers, and what it has collected for the depot, by measure."""
    orders = model.orders
    commitment = vehicle_class.commitment
    nothing = np.zeros(len(model.measures), np.int64)
    if commitment is None:
        return nothing, nothing
    carried = np.vstack(
        [-orders.shipped[shipments_aboard(model, commitment)], orders.deliveries[sorted(commitment.aboard)], nothing]
    )
    return units.amounts(carried).sum(axis=0), units.amounts(
        np.vstack([commitment.facts.collected, commitment.ballast])
    ).sum(axis=0)
