"""Proofs that a limited fleet is too small: for all the orders, or for those that only some of it can serve."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from islands.errors import counted, quoted, some
from islands.model.fleet import VehicleType
from islands.model.model import Model
from islands.model.quantities import exceeds, show_load, show_span, show_time
from islands.plans.evaluation.evaluated import ending_hours, leaving_hours
from islands.plans.evaluation.rules.limits import most_stops
from islands.plans.evaluation.violation import Violation

Orders = Sequence[tuple[int, ...]]  # each with the rows that stand for its options

# Beyond these sizes the proofs for parts of the fleet would hold up the first plan.
MOST_PAIRS = 5_000_000  # of an order and a vehicle type
MOST_PARTS = 50


def shortages(model: Model, required: Orders) -> list[Violation]:
    """Return what the whole fleet lacks, or else what each part of it lacks for the orders that depend on it."""
    fleet = [index for index, vehicle_type in enumerate(model.fleet) if vehicle_type.count != 0]
    if found := list(_lacks(model, fleet, required)):
        return [Violation("fleet", message, amount=amount) for message, amount in found]
    violations = []
    for vehicle_types, orders in _parts(model, fleet, required):
        stops = some((quoted(model.ids[options[0]]) for options in orders), 3)
        vehicles = some((_label(model, model.fleet[index]) for index in vehicle_types), 3)
        for message, amount in _lacks(model, vehicle_types, orders):
            violations.append(Violation("fleet", f"only {vehicles} can serve {stops}: {message}", amount=amount))
    return violations


def _label(model: Model, vehicle_type: VehicleType) -> str:
    return quoted(vehicle_type.id) + (
        f" on {model.calendar.date_of(vehicle_type.opens / model.minute)}" if model.has_days else ""
    )


def _parts(model: Model, fleet: list[int], required: Orders) -> Iterator[tuple[list[int], Orders]]:
    """Yield the commonest sets of vehicle types that orders depend on, each with the orders that depend on it."""
    rows = [options[0] for options in required if len(options) == 1]
    is_limited = any(model.fleet[index].count is not None for index in fleet)
    if not (rows and is_limited and 1 < len(fleet) <= MOST_PAIRS / len(rows)):
        return
    able = np.column_stack([_can_serve(model, index, rows) for index in fleet])
    packed = np.packbits(able, axis=1)
    _, firsts, counts = np.unique(packed.view(f"V{packed.shape[1]}"), return_index=True, return_counts=True)
    for vehicle_types in able[firsts[np.argsort(-counts, kind="stable")[:MOST_PARTS]]]:
        if vehicle_types.any() and not vehicle_types.all():
            depends = able.any(axis=1) & ~able[:, ~vehicle_types].any(axis=1)
            yield np.array(fleet)[vehicle_types].tolist(), [(row,) for row in np.array(rows)[depends].tolist()]


def _can_serve(model: Model, index: int, rows: list[int]) -> NDArray[np.bool_]:
    """Return for each row whether this vehicle type may serve it, and is at work during one of its windows."""
    vehicle_type, (owners, opens, closes) = model.fleet[index], model.all_windows
    able = np.zeros(model.size, bool)
    leaves = 0 if model.past else leaving_hours(model, vehicle_type)[0]
    able[owners[(opens <= ending_hours(model, vehicle_type)[1]) & (closes >= leaves)]] = True
    able |= model.past is not None  # a day under way is planned however late it is
    for row in model.orders.restricted:
        able[row] &= model.may_serve(index, row)
    return able[rows]


def _lacks(model: Model, indexes: list[int], required: Orders) -> Iterator[tuple[str, float | None]]:
    """Yield a message and an amount for each thing that these vehicle types have too little of."""
    vehicle_types = [
        (vehicle_type, vehicle_type.count)
        for index in indexes
        if (vehicle_type := model.fleet[index]).count is not None
    ]
    if len(vehicle_types) < len(indexes):
        return
    stops = sum(most_stops(vehicle_type) * count for vehicle_type, count in vehicle_types)
    if len(required) > stops:
        yield f"there are {counted(len(required), 'order')}, but the fleet may make only {stops:g} stops", None
    yield from _lacks_room(model, vehicle_types, required)
    if model.past is None and model.request is None:
        yield from _lacks_time(model, vehicle_types, [options[0] for options in required if len(options) == 1])


def _lacks_room(
    model: Model, vehicle_types: list[tuple[VehicleType, int]], required: Orders
) -> Iterator[tuple[str, float]]:
    vehicles = counted(sum(count for _, count in vehicle_types), "vehicle")
    for noun, amounts in (("demand", model.orders.deliveries), ("pickup", model.orders.pickups)):
        for measure in np.flatnonzero(amounts.any(axis=0)).tolist():
            column = amounts[:, measure].tolist()
            total = math.fsum(min(column[row] for row in options) for options in required)
            room = math.fsum(
                math.inf if vehicle_type.reload else vehicle_type.capacity[measure] * count
                for vehicle_type, count in vehicle_types
            )
            if not (room > 0 and exceeds(total, room)):
                continue
            size = advice = ""
            if len(vehicle_types) == 1:
                capacity = vehicle_types[0][0].capacity[measure]
                size = f" of {show_load(model, measure, capacity)}"
                advice = f": at least {math.ceil(total / capacity - 1e-12)} are needed"
            lacking = f"{vehicles}{size} can carry only {show_load(model, measure, room)}{advice}"
            yield f"the total {noun} is {show_load(model, measure, total)}, but {lacking}", total - room


def _lacks_time(
    model: Model, vehicle_types: list[tuple[VehicleType, int]], rows: list[int]
) -> Iterator[tuple[str, float]]:
    count = sum(count for _, count in vehicle_types)
    service = model.service_times[rows]
    vehicles = counted(count, "vehicle")
    work = float(service.sum())
    hours = 0.0
    for vehicle_type, alike in vehicle_types:
        shift = ending_hours(model, vehicle_type)[1] - leaving_hours(model, vehicle_type)[0]
        hours += alike * max(min(shift, vehicle_type.max_duration), 0)
    if work > hours * (1 + 1e-9) > 0:
        yield (
            f"service takes {show_span(model, work)}, but {vehicles} can work only {show_span(model, hours)}",
            work - hours,
        )
    # A stop is certainly being served from its latest start to its earliest end.
    begins = model.deadlines[rows]
    ends = (model.time_windows[rows, 0] + service) * (1 - 1e-12)
    certain = begins < ends
    moments = np.sort(begins[certain])
    at_once = np.arange(1, len(moments) + 1) - np.sort(ends[certain]).searchsorted(moments, "right")
    if at_once.max(initial=0) > count:
        moment = moments.item(at_once.argmax())
        stops = some(quoted(model.ids[row]) for row in np.array(rows)[(begins <= moment) & (moment < ends)].tolist())
        message = f"{stops} all need a vehicle at {show_time(model, moment)}, and {vehicles} cannot serve them at once"
        yield message, float(at_once.max() - count)
