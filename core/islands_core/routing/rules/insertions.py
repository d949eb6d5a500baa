"""What a visit would add to a route's time warp and duration, for a block of fifteen positions at once.

The segment data on both sides of each position is joined with the visit, once for each way to place the breaks before
it, next to it and after it.
"""

from __future__ import annotations

from typing import NamedTuple

from islands_core.native.jit import inline, kernel
from islands_core.native.simd import Vector, following, larger, load, smaller, where_less
from islands_core.routing.instance import Instance
from islands_core.routing.rules.assess import RouteScore
from islands_core.routing.rules.duration import is_taken
from islands_core.routing.rules.times import BUSY_AFTER, BUSY_AHEAD, TRIP_BUSY, TRIP_LEAVES_BY
from islands_core.routing.rules.traffic import leg_times, period_at
from islands_core.routing.rules.transitions import release_for
from islands_core.routing.rules.windows import wait_between_windows
from islands_core.routing.segments import Segment
from islands_core.routing.slots import (
    DEPARTURE,
    LATEST,
    LENIENCE,
    TIME_COLUMNS,
    WARP_AFTER,
    WARP_BEFORE,
    Slots,
    data_vector,
    get_data,
)
from islands_core.routing.terms import VehicleData

Pair = tuple[Vector, Vector]

HASTE = 1e-4  # what an earlier moment is worth in time warp, to choose between two that have the same


class Way(NamedTuple):
    first: int  # the route's slot
    arrives: int  # the place where the visit begins
    leaves: int  # and where it ends
    customer: int  # whose release and windows count, or else 0


@inline
def _spend(clock: Vector, warp: Vector, opens: int, closes: int, length: int, driven: Vector) -> Pair:
    """Return the clock and the time warp after a visit.

    `driven` is the driving that could be put off until afterwards.
    """
    late = larger(clock - driven - closes * LENIENCE, 0.0)
    return larger(clock - late, opens) + length, warp + late


@inline
def _earlier(clock: Vector, warp: Vector, other: Vector, other_warp: Vector) -> Pair:
    lead = (clock - other) * HASTE + warp
    return where_less(lead, other_warp, clock, other), where_less(lead, other_warp, warp, other_warp)


@inline
def _held_up(instance: Instance, vehicle_type: VehicleData, slots: Slots, slot: int, place: int) -> Pair:
    """Return the time warp up to each slot and its earliest departure, if its trip waits for these goods."""
    column = instance.rules.release_column
    release = release_for(instance.rules, vehicle_type, place)
    leaves_by = data_vector(slots, column + TRIP_LEAVES_BY, slot)
    held = smaller(leaves_by, release) + data_vector(slots, column + TRIP_BUSY, slot)
    return larger(leaves_by * -LENIENCE + release, 0.0), held


@inline
def _added(
    instance: Instance,
    vehicle_type: VehicleData,
    score: RouteScore,
    slots: Slots,
    slot: int,
    visit: Segment,
    way: Way,
    legs: Pair,
    traffic: bool,
) -> Pair:
    rules = instance.rules
    there, onward = legs
    place = way.customer
    periods = (0, 0)
    if traffic:
        last = (
            period_at(rules, vehicle_type, max(score.end, visit.earliest + visit.duration, slots.departure[slot])) + 1
        )
        periods = period_at(rules, vehicle_type, slots.departure[slot]), min(last, vehicle_type.last_period)
    held_up = held = nothing = there * 0.0
    if rules.has_releases and place > 0:
        held_up, held = _held_up(instance, vehicle_type, slots, slot, place)
    before = data_vector(slots, rules.busy_column, slot)
    travel = load(slots.travel, slot)
    rested = 0
    head, tail = before + there, (before + travel) * -1.0 + (score.busy + score.resting)
    if traffic:  # the legs after the position are as early as can be, and those before it as late
        after = data_vector(slots, rules.busy_column + BUSY_AFTER, slot)
        before = after * -1.0 + (get_data(slots, rules.busy_column + BUSY_AFTER, way.first) + vehicle_type.lead)
        service = data_vector(slots, rules.busy_column + BUSY_AHEAD, slot + 1) - following(after)
        tail = service - data_vector(slots, rules.busy_column, slot + 1) + (score.busy + score.resting)
    on_road = 1.0 * vehicle_type.rests_on_road
    arrival = arrival_warp = reach = reach_warp = least = span = nothing
    for behind in range(vehicle_type.breaks + 1):
        first_column, ahead = TIME_COLUMNS * behind, TIME_COLUMNS * (vehicle_type.breaks - behind)
        clock = larger(data_vector(slots, first_column + DEPARTURE, slot), held)
        if traffic:
            there = leg_times(instance, periods, slots, slot, way.arrives, True, legs[0], clock, 1)
        clock = clock + there
        warp = data_vector(slots, first_column + WARP_BEFORE, slot)
        rest = rules.breaks[vehicle_type.first_break + max(behind - 1, 0)]
        if behind > 0:
            rested += rest.length * is_taken(
                rules, vehicle_type, vehicle_type.first_break + behind - 1, score.start, score.end
            )
            arrival, arrival_warp = _spend(arrival, arrival_warp, rest.opens, rest.closes, rest.length, there * on_road)
            clock, warp = _earlier(clock, warp, arrival, arrival_warp)
        arrival, arrival_warp = clock, warp
        if not vehicle_type.regular:
            clock, warp = wait_between_windows(rules, rules.terms[place], clock, warp)
        clock, warp = _spend(clock, warp, visit.earliest, visit.latest, visit.duration, nothing)
        clock = clock + onward * on_road
        if behind > 0:
            reach, reach_warp = _spend(reach, reach_warp, rest.opens, rest.closes, rest.length, onward * on_road)
            clock, warp = _earlier(clock, warp, reach, reach_warp)
        reach, reach_warp = clock, warp
        if traffic:
            onward = leg_times(instance, periods, slots, slot, way.leaves, False, legs[1], clock, 1)
        clock = clock + onward * (1 - on_road)
        latest = data_vector(slots, ahead + LATEST, slot + 1)
        warp = warp + larger(clock - latest * LENIENCE, 0.0) + data_vector(slots, ahead + WARP_AFTER, slot + 1)
        lasting = nothing
        if vehicle_type.duration_matters:
            if traffic:
                onward = leg_times(instance, periods, slots, slot, way.leaves, False, legs[1], latest, -1)
            start = smaller(latest - onward - visit.duration, visit.latest)
            if traffic:
                head = before + leg_times(instance, periods, slots, slot, way.arrives, True, legs[0], start, -1)
            if rules.late_rate > 0:  # it does not leave earlier for lateness that it cannot avoid
                start = start + larger(warp - score.lateness, 0.0)
            start = smaller(start - head - rested, score.start)
            lasting = larger(clock + tail - rested, score.end) - start
        span, least = (lasting, warp) if behind == 0 else _earlier(span, least, lasting, warp)
    work = score.busy + score.resting
    lasting = larger(span, legs[0] + legs[1] - travel + (visit.duration + work)) - max(work, score.end - score.start)
    return held_up + larger(least - score.lateness * LENIENCE, 0.0) + visit.time_warp, lasting


@kernel
def _added_in_traffic(
    instance: Instance,
    vehicle_type: VehicleData,
    score: RouteScore,
    slots: Slots,
    slot: int,
    visit: Segment,
    way: Way,
    legs: Pair,
) -> Pair:
    return _added(instance, vehicle_type, score, slots, slot, visit, way, legs, True)


@inline
def added_times(
    instance: Instance,
    vehicle_type: VehicleData,
    score: RouteScore,
    slots: Slots,
    slot: int,
    visit: Segment,
    way: Way,
    legs: Pair,
) -> Pair:
    """Return how a visit would change the route's times. `legs` are the usual times to the visit and on from it."""
    if vehicle_type.in_traffic:
        return _added_in_traffic(instance, vehicle_type, score, slots, slot, visit, way, legs)
    return _added(instance, vehicle_type, score, slots, slot, visit, way, legs, False)
