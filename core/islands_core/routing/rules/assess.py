"""What one route costs and breaks, under all rules."""

from __future__ import annotations

from typing import NamedTuple

from islands_core.native.jit import inline, kernel
from islands_core.routing.instance import Instance, leg, leg_in
from islands_core.routing.limits import count_stops, excess_distance, excess_stops, excess_time
from islands_core.routing.rules.access import count_strangers
from islands_core.routing.rules.duration import least_duration, needs_a_break, resting
from islands_core.routing.rules.lateness import MOST_LATE_COST, carried_lateness
from islands_core.routing.rules.links import forsaken, out_of_place
from islands_core.routing.rules.loads import excess_load
from islands_core.routing.rules.schedule import find_schedule
from islands_core.routing.rules.sequence import misplaced
from islands_core.routing.rules.times import earliest_end, latest_start, store_trips
from islands_core.routing.rules.transitions import first_departure
from islands_core.routing.slots import NEVER, Slots, get_data
from islands_core.routing.terms import Rules, VehicleData


class RouteScore(NamedTuple):
    """What a route costs and breaks.

    Every broken rule counts as either excess load or time warp, so that two penalty weights serve for all rules.
    """

    cost: int
    excess: int
    time_warp: int
    duration: int
    driving: int
    stops: int
    lateness: int  # the time warp from windows, as if all were hard
    busy: int  # the time spent driving and serving
    resting: int  # the time spent on breaks
    start: int  # the latest start
    end: int  # the earliest end
    overload: int  # all deliveries less the capacity, in the first measure. It is negative while there is room.
    overdue: int  # the part of the time warp that does not come from a limit
    late_cost: int
    correction: int  # by how much its exact duration exceeds the estimate


@inline
def empty_score() -> RouteScore:
    return RouteScore(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, -NEVER, 0, 0, 0)


@inline
def waiting(score: RouteScore) -> int:
    return max(score.end - score.start - score.busy - score.resting, 0)


@inline
def _paid(vehicle_type: VehicleData, duration: int) -> int:
    return int(
        vehicle_type.duration_rate * duration
        + vehicle_type.overtime_rate * max(duration - vehicle_type.overtime_after, 0)
        + 0.5
    )


@inline
def _true_distance(
    instance: Instance, vehicle_type: VehicleData, slots: Slots, first: int, last: int, length: int
) -> int:
    """Return a route's distance. That is not its `length` if the matrix by which legs are priced holds costs."""
    if vehicle_type.odometer != vehicle_type.distances:
        length = 0
        for slot in range(first, last):
            length += leg_in(instance, vehicle_type.odometer, 0, slots.place[slot], slots.place[slot + 1])[0]
    return length


@kernel
def assess(
    instance: Instance,
    vehicle_type: VehicleData,
    slots: Slots,
    first: int,
    size: int,
    length: int,
    load: int,
    since: int,
    until: int,
) -> RouteScore:
    """Return the score of a route whose legs are in its slots. `length` and `load` sum its legs and demands.

    The forward segment data must be valid up to the offset `since`, and the backward data from the offset `until` on.
    The duration, the cost of lateness and the excess are estimates until the score has been `settled`.
    """
    rules = instance.rules
    last = first + size + 1
    since, until = min(first + since, last - 1), min(first + max(until, 1), last + 1)
    stops = count_stops(vehicle_type, slots, first, last, instance.depots if rules.has_reloads else 0)
    overload = load - vehicle_type.capacity
    excess = (
        excess_load(instance, vehicle_type, slots, first, last, since, until) if rules.loads_vary else max(overload, 0)
    )
    excess += excess_stops(vehicle_type, stops) * rules.stop_load
    forbidden, changes = (
        count_strangers(instance, vehicle_type, slots, first, last) if vehicle_type.restricted else (0, 0)
    )
    excess += forbidden * rules.breach
    if rules.has_links:
        excess += out_of_place(instance, vehicle_type, slots, first, last) * rules.breach
    if rules.deliveries_first:
        excess += misplaced(instance, slots, first, last) * rules.breach
    cost = vehicle_type.distance_rate * length
    warp = excess_distance(
        vehicle_type, _true_distance(instance, vehicle_type, slots, first, last, length), rules.time_per_distance
    )
    duration = driving = late = busy = rests = start = end = overdue = late_cost = 0
    if instance.timed:
        if rules.changes_reach_back:
            since, until = first - 1, last + 1
        leaving = first_departure(instance, vehicle_type, slots, first)
        end, late = earliest_end(instance, vehicle_type, slots, first, last, since, leaving)
        start = latest_start(instance, vehicle_type, slots, first, last, until, leaving, vehicle_type.ends_by)
        if rules.has_releases:
            store_trips(instance, vehicle_type, slots, first, last)
        if rules.driving_matters:
            for slot in range(first, last):
                driving += slots.travel[slot]
        home, overdue = end, late
        if rules.late_rate > 0 and (late > 0 or rules.under_way):
            home, overdue, late_cost = carried_lateness(instance, vehicle_type, slots, first, last, leaving)
        elif rules.under_way and late > 0:
            overdue = max(carried_lateness(instance, vehicle_type, slots, first, last, leaving).overdue, late)
        busy = get_data(slots, rules.busy_column, last)
        rests = resting(rules, vehicle_type, start, home)
        duration = vehicle_type.elapsed + max(busy + rests, home - start)
        if needs_a_break(vehicle_type, rests, duration):
            duration = max(duration, vehicle_type.elapsed + busy + vehicle_type.shortest_break)
        warp += overdue + excess_time(vehicle_type, duration, driving)
        cost += vehicle_type.driving_rate * driving + vehicle_type.work_rate * (busy - driving)
    total = (
        vehicle_type.fixed_cost
        + changes * rules.change_cost
        + int(cost + 0.5)
        + _paid(vehicle_type, duration)
        + late_cost
    )
    score = RouteScore(
        total, excess, warp, duration, driving, stops, late, busy, rests, start, end, overload, overdue, late_cost, 0
    )
    return score if size > 0 else empty_score()


@inline
def _rescheduled(
    vehicle_type: VehicleData, score: RouteScore, duration: int, overdue: int, late_cost: int, excess: int
) -> RouteScore:
    cost = (
        score.cost + _paid(vehicle_type, duration) - _paid(vehicle_type, score.duration) + late_cost - score.late_cost
    )
    overrun = max(duration - vehicle_type.max_duration, 0) - max(score.duration - vehicle_type.max_duration, 0)
    warp, correction = score.time_warp + overrun + overdue - score.overdue, score.correction + duration - score.duration
    _, _, _, _, driving, stops, late, busy, rests, start, end, overload, _, _, _ = score
    return RouteScore(
        cost,
        excess,
        warp,
        duration,
        driving,
        stops,
        late,
        busy,
        rests,
        start,
        end,
        overload,
        overdue,
        late_cost,
        correction,
    )


@inline
def _has_choices(rules: Rules, vehicle_type: VehicleData, score: RouteScore) -> bool:
    if rules.late_rate > 0:
        return vehicle_type.breaks > 0 or (vehicle_type.duration_matters and score.overdue == 0)
    return vehicle_type.has_choices and vehicle_type.duration_matters and score.lateness == 0


@inline
def corrected(rules: Rules, vehicle_type: VehicleData, score: RouteScore, settled_score: RouteScore) -> RouteScore:
    """Return the score corrected by the error that its estimate had when last settled, if it may be off either way."""
    if not (
        rules.time_varies
        and settled_score.correction != 0
        and score.stops > 0
        and _has_choices(rules, vehicle_type, score)
    ):
        return score
    duration = max(score.duration + settled_score.correction, 0)
    return _rescheduled(vehicle_type, score, duration, score.overdue, score.late_cost, score.excess)


@inline
def is_unsettled(rules: Rules, vehicle_type: VehicleData, score: RouteScore) -> bool:
    return score.stops > 0 and (rules.has_bundles or _has_choices(rules, vehicle_type, score))


@kernel
def settled(instance: Instance, vehicle_type: VehicleData, score: RouteScore, size: int) -> RouteScore:
    """Return the score of the route in `rules.scratch`, with its exact schedule and its broken bundles.

    A bundle is broken for a while whenever its customers are inserted one by one, so that counts only now.
    """
    rules, slots = instance.rules, instance.rules.scratch
    if not is_unsettled(rules, vehicle_type, score):
        return score
    duration = score.duration - score.correction
    overdue = score.overdue
    late_cost = score.late_cost
    excess = score.excess
    if _has_choices(rules, vehicle_type, score):
        time_varies = rules.late_rate > 0 or vehicle_type.in_traffic
        if not (time_varies or needs_a_break(vehicle_type, score.resting, duration)):
            bound = duration - vehicle_type.elapsed
            duration = vehicle_type.elapsed + least_duration(
                instance, vehicle_type, slots, 0, size + 1, score.end, bound
            )
        needs_sweep = time_varies or needs_a_break(vehicle_type, score.resting, duration)
        if needs_sweep and find_schedule(instance, vehicle_type, slots, size + 1, score.start, score.end):
            duration = int(rules.sweep.duration + 0.5)
            # Time beyond `max_duration` is charged apart, so this is what it lasts too long without a break.
            overdue = max(int(rules.sweep.overrun + 0.5) - max(duration - vehicle_type.max_duration, 0), 0)
            late_cost = int(min(rules.sweep.late_cost, MOST_LATE_COST) + 0.5)
    if rules.has_bundles:
        excess += forsaken(rules, slots, size) * rules.breach
    return _rescheduled(vehicle_type, score, duration, overdue, late_cost, excess)


@kernel
def assess_scratch(instance: Instance, vehicle_type: VehicleData, size: int) -> RouteScore:
    """Return the score for the places that have been written to `rules.scratch`, from slot 1 on."""
    slots, length, load = instance.rules.scratch, 0, 0
    slots.place[0], slots.place[size + 1] = vehicle_type.start, vehicle_type.end
    for slot in range(size + 1):
        distance, slots.travel[slot] = leg(instance, vehicle_type, slots.place[slot], slots.place[slot + 1])
        length += distance
        load += instance.demand[slots.place[slot]]
    return assess(instance, vehicle_type, slots, 0, size, length, load, -1, NEVER)
