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
from islands_core.routing.rules.times import earliest_end, latest_start, note_trips
from islands_core.routing.rules.transitions import first_departure
from islands_core.routing.slots import NEVER, Slots, noted
from islands_core.routing.terms import Kind, Rules


class Tally(NamedTuple):
    """Whatever is broken counts as excess load or as time warp, so two penalties steer all rules."""

    cost: int
    excess: int
    time_warp: int
    duration: int
    driving: int
    stops: int
    lateness: int  # the time warp from windows, as if all were hard
    busy: int  # driving and service
    resting: int
    start: int  # the latest
    end: int  # the earliest
    overload: int  # of all deliveries in the first measure; negative while there is room
    overdue: int  # the time warp that is not from passing a limit
    late_cost: int
    correction: int  # what its duration has on top of the estimate


@inline
def no_tally() -> Tally:
    return Tally(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, -NEVER, 0, 0, 0)


@inline
def waiting(tally: Tally) -> int:
    return max(tally.end - tally.start - tally.busy - tally.resting, 0)


@inline
def _paid(kind: Kind, duration: int) -> int:
    return int(kind.duration_rate * duration + kind.overtime_rate * max(duration - kind.overtime_after, 0) + 0.5)


@inline
def _true_distance(instance: Instance, kind: Kind, slots: Slots, first: int, last: int, length: int) -> int:
    """Return a route's distance. That is not its `length` if the matrix by which legs are priced holds costs."""
    if kind.odometer != kind.distances:
        length = 0
        for slot in range(first, last):
            length += leg_in(instance, kind.odometer, 0, slots.place[slot], slots.place[slot + 1])[0]
    return length


@kernel
def assess(
    instance: Instance, kind: Kind, slots: Slots, first: int, size: int, length: int, load: int, since: int, until: int
) -> Tally:
    """Return the tally of a route whose legs are in its slots. `length` and `load` sum its legs and demands.

    Its notes hold up to `since` slots after the first going forwards, and from `until` on going backwards. The
    duration, the price of lateness and the excess are estimates until the tally is `settled`.
    """
    rules, last = instance.rules, first + size + 1
    since, until = min(first + since, last - 1), min(first + max(until, 1), last + 1)
    stops = count_stops(kind, slots, first, last, instance.depots if rules.has_reloads else 0)
    overload = load - kind.capacity
    excess = excess_load(instance, kind, slots, first, last, since, until) if rules.loads_vary else max(overload, 0)
    excess += excess_stops(kind, stops) * rules.stop_load
    forbidden, changes = count_strangers(instance, kind, slots, first, last) if kind.restricted else (0, 0)
    excess += forbidden * rules.breach
    if rules.has_links:
        excess += out_of_place(instance, kind, slots, first, last) * rules.breach
    if rules.deliveries_first:
        excess += misplaced(instance, slots, first, last) * rules.breach
    cost = kind.distance_rate * length
    warp = excess_distance(kind, _true_distance(instance, kind, slots, first, last, length), rules.time_per_distance)
    duration = driving = late = busy = rests = start = end = overdue = late_cost = 0
    if instance.timed:
        if rules.changes_reach_back:
            since, until = first - 1, last + 1
        leaving = first_departure(instance, kind, slots, first)
        end, late = earliest_end(instance, kind, slots, first, last, since, leaving)
        start = latest_start(instance, kind, slots, first, last, until, leaving, kind.ends_by)
        if rules.has_releases:
            note_trips(instance, kind, slots, first, last)
        for slot in range(first, last * rules.driving_matters):
            driving += slots.travel[slot]
        home, overdue = end, late
        if rules.late_rate > 0 and (late > 0 or rules.under_way):
            home, overdue, late_cost = carried_lateness(instance, kind, slots, first, last, leaving)
        elif rules.under_way and late > 0:
            overdue = max(carried_lateness(instance, kind, slots, first, last, leaving).overdue, late)
        busy, rests = noted(slots, rules.busy_notes, last), resting(rules, kind, start, home)
        duration = kind.elapsed + max(busy + rests, home - start)
        if needs_a_break(kind, rests, duration):
            duration = max(duration, kind.elapsed + busy + kind.shortest_break)
        warp += overdue + excess_time(kind, duration, driving)
        cost += kind.driving_rate * driving + kind.work_rate * (busy - driving)
    total = kind.fixed_cost + changes * rules.change_cost + int(cost + 0.5) + _paid(kind, duration) + late_cost
    tally = Tally(
        total, excess, warp, duration, driving, stops, late, busy, rests, start, end, overload, overdue, late_cost, 0
    )
    return tally if size > 0 else no_tally()


@inline
def _rescheduled(kind: Kind, tally: Tally, duration: int, overdue: int, late_cost: int, excess: int) -> Tally:
    cost = tally.cost + _paid(kind, duration) - _paid(kind, tally.duration) + late_cost - tally.late_cost
    overrun = max(duration - kind.max_duration, 0) - max(tally.duration - kind.max_duration, 0)
    warp, correction = tally.time_warp + overrun + overdue - tally.overdue, tally.correction + duration - tally.duration
    _, _, _, _, driving, stops, late, busy, rests, start, end, overload, _, _, _ = tally
    return Tally(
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
def _has_choices(rules: Rules, kind: Kind, tally: Tally) -> bool:
    if rules.late_rate > 0:
        return kind.breaks > 0 or (kind.duration_matters and tally.overdue == 0)
    return kind.has_choices and kind.duration_matters and tally.lateness == 0


@inline
def corrected(rules: Rules, kind: Kind, tally: Tally, settled_tally: Tally) -> Tally:
    """Return the tally corrected by the error that its estimate had when last settled, if it may be off either way."""
    if not (
        rules.time_varies and settled_tally.correction != 0 and tally.stops > 0 and _has_choices(rules, kind, tally)
    ):
        return tally
    duration = max(tally.duration + settled_tally.correction, 0)
    return _rescheduled(kind, tally, duration, tally.overdue, tally.late_cost, tally.excess)


@inline
def is_unsettled(rules: Rules, kind: Kind, tally: Tally) -> bool:
    return tally.stops > 0 and (rules.has_bundles or _has_choices(rules, kind, tally))


@kernel
def settled(instance: Instance, kind: Kind, tally: Tally, size: int) -> Tally:
    """Return the tally of the route in `rules.scratch`, with its exact schedule and its broken bundles.

    A bundle is broken for a while whenever its customers are inserted one by one, so that counts only now.
    """
    rules, slots = instance.rules, instance.rules.scratch
    if not is_unsettled(rules, kind, tally):
        return tally
    duration, overdue, late_cost, excess = (
        tally.duration - tally.correction,
        tally.overdue,
        tally.late_cost,
        tally.excess,
    )
    if _has_choices(rules, kind, tally):
        time_varies = rules.late_rate > 0 or kind.in_traffic
        if not (time_varies or needs_a_break(kind, tally.resting, duration)):
            bound = duration - kind.elapsed
            duration = kind.elapsed + least_duration(instance, kind, slots, 0, size + 1, tally.end, bound)
        needs_sweep = time_varies or needs_a_break(kind, tally.resting, duration)
        if needs_sweep and find_schedule(instance, kind, slots, size + 1, tally.start, tally.end):
            duration = int(rules.sweep.duration + 0.5)
            # Time beyond `max_duration` is charged apart, so this is what it lasts too long without a break.
            overdue = max(int(rules.sweep.overrun + 0.5) - max(duration - kind.max_duration, 0), 0)
            late_cost = int(min(rules.sweep.late_cost, MOST_LATE_COST) + 0.5)
    if rules.has_bundles:
        excess += forsaken(rules, slots, size) * rules.breach
    return _rescheduled(kind, tally, duration, overdue, late_cost, excess)


@kernel
def assess_scratch(instance: Instance, kind: Kind, size: int) -> Tally:
    """Return the tally for the places that have been written to `rules.scratch`, from slot 1 on."""
    slots, length, load = instance.rules.scratch, 0, 0
    slots.place[0], slots.place[size + 1] = kind.start, kind.end
    for slot in range(size + 1):
        distance, slots.travel[slot] = leg(instance, kind, slots.place[slot], slots.place[slot + 1])
        length += distance
        load += instance.demand[slots.place[slot]]
    return assess(instance, kind, slots, 0, size, length, load, -1, NEVER)
