"""What a visit would add to a route's time warp and duration, in fifteen gaps at once.

It joins the notes on either side of each gap, for each way to share the breaks out before, at and after the visit.
"""

from __future__ import annotations

from typing import NamedTuple

from islands_core.native.jit import inline, kernel
from islands_core.native.lanes import Lanes, following, larger, load, smaller, where_less
from islands_core.routing.instance import Instance
from islands_core.routing.rules.assess import Tally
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
    NOTES,
    WARP_AFTER,
    WARP_BEFORE,
    Slots,
    noted,
    notes_from,
)
from islands_core.routing.terms import Kind

Pair = tuple[Lanes, Lanes]

HASTE = 1e-4  # what an earlier moment is worth in time warp, to choose between two that have the same


class Way(NamedTuple):
    first: int  # the route's slot
    arrives: int  # the place where the visit begins
    leaves: int  # and where it ends
    customer: int  # whose release and windows count, or else 0


@inline
def _spend(clock: Lanes, warp: Lanes, opens: int, closes: int, length: int, driven: Lanes) -> Pair:
    """Return the clock and the time warp after a visit.

    `driven` is the driving that could be put off until afterwards.
    """
    late = larger(clock - driven - closes * LENIENCE, 0.0)
    return larger(clock - late, opens) + length, warp + late


@inline
def _earlier(clock: Lanes, warp: Lanes, other: Lanes, other_warp: Lanes) -> Pair:
    lead = (clock - other) * HASTE + warp
    return where_less(lead, other_warp, clock, other), where_less(lead, other_warp, warp, other_warp)


@inline
def _held_up(instance: Instance, kind: Kind, slots: Slots, slot: int, place: int) -> Pair:
    """Return the time warp up to each slot and its earliest departure, if its trip waits for these goods."""
    column, release = instance.rules.release_notes, release_for(instance.rules, kind, place)
    leaves_by = notes_from(slots, column + TRIP_LEAVES_BY, slot)
    held = smaller(leaves_by, release) + notes_from(slots, column + TRIP_BUSY, slot)
    return larger(leaves_by * -LENIENCE + release, 0.0), held


@inline
def _added(
    instance: Instance,
    kind: Kind,
    tally: Tally,
    slots: Slots,
    slot: int,
    visit: Segment,
    way: Way,
    legs: Pair,
    traffic: bool,
) -> Pair:
    rules, (there, onward), place, periods = instance.rules, legs, way.customer, (0, 0)
    if traffic:
        last = period_at(rules, kind, max(tally.end, visit.earliest + visit.duration, slots.departure[slot])) + 1
        periods = period_at(rules, kind, slots.departure[slot]), min(last, kind.last_period)
    held_up = held = nothing = there * 0.0
    if rules.has_releases and place > 0:
        held_up, held = _held_up(instance, kind, slots, slot, place)
    before, travel, rested = notes_from(slots, rules.busy_notes, slot), load(slots.travel, slot), 0
    head, tail = before + there, (before + travel) * -1.0 + (tally.busy + tally.resting)
    if traffic:  # the legs after the gap are as early as can be, and those before it as late
        after = notes_from(slots, rules.busy_notes + BUSY_AFTER, slot)
        before = after * -1.0 + (noted(slots, rules.busy_notes + BUSY_AFTER, way.first) + kind.lead)
        service = notes_from(slots, rules.busy_notes + BUSY_AHEAD, slot + 1) - following(after)
        tail = service - notes_from(slots, rules.busy_notes, slot + 1) + (tally.busy + tally.resting)
    on_road = 1.0 * kind.rests_on_road
    arrival = arrival_warp = reach = reach_warp = least = span = nothing
    for behind in range(kind.breaks + 1):
        first_note, ahead = NOTES * behind, NOTES * (kind.breaks - behind)
        clock = larger(notes_from(slots, first_note + DEPARTURE, slot), held)
        if traffic:
            there = leg_times(instance, periods, slots, slot, way.arrives, True, legs[0], clock, 1)
        clock, warp = clock + there, notes_from(slots, first_note + WARP_BEFORE, slot)
        rest = rules.breaks[kind.first_break + max(behind - 1, 0)]
        if behind > 0:
            rested += rest.length * is_taken(rules, kind, kind.first_break + behind - 1, tally.start, tally.end)
            arrival, arrival_warp = _spend(arrival, arrival_warp, rest.opens, rest.closes, rest.length, there * on_road)
            clock, warp = _earlier(clock, warp, arrival, arrival_warp)
        arrival, arrival_warp = clock, warp
        if not kind.regular:
            clock, warp = wait_between_windows(rules, rules.terms[place], clock, warp)
        clock, warp = _spend(clock, warp, visit.earliest, visit.latest, visit.duration, nothing)
        clock = clock + onward * on_road
        if behind > 0:
            reach, reach_warp = _spend(reach, reach_warp, rest.opens, rest.closes, rest.length, onward * on_road)
            clock, warp = _earlier(clock, warp, reach, reach_warp)
        reach, reach_warp = clock, warp
        if traffic:
            onward = leg_times(instance, periods, slots, slot, way.leaves, False, legs[1], clock, 1)
        clock, latest = clock + onward * (1 - on_road), notes_from(slots, ahead + LATEST, slot + 1)
        warp = warp + larger(clock - latest * LENIENCE, 0.0) + notes_from(slots, ahead + WARP_AFTER, slot + 1)
        lasting = nothing
        if kind.duration_matters:
            if traffic:
                onward = leg_times(instance, periods, slots, slot, way.leaves, False, legs[1], latest, -1)
            start = smaller(latest - onward - visit.duration, visit.latest)
            if traffic:
                head = before + leg_times(instance, periods, slots, slot, way.arrives, True, legs[0], start, -1)
            if rules.late_rate > 0:  # it does not leave earlier for lateness that it cannot avoid
                start = start + larger(warp - tally.lateness, 0.0)
            start = smaller(start - head - rested, tally.start)
            lasting = larger(clock + tail - rested, tally.end) - start
        span, least = (lasting, warp) if behind == 0 else _earlier(span, least, lasting, warp)
    work = tally.busy + tally.resting
    lasting = larger(span, legs[0] + legs[1] - travel + (visit.duration + work)) - max(work, tally.end - tally.start)
    return held_up + larger(least - tally.lateness * LENIENCE, 0.0) + visit.time_warp, lasting


@kernel
def _added_in_traffic(
    instance: Instance, kind: Kind, tally: Tally, slots: Slots, slot: int, visit: Segment, way: Way, legs: Pair
) -> Pair:
    return _added(instance, kind, tally, slots, slot, visit, way, legs, True)


@inline
def added_times(
    instance: Instance, kind: Kind, tally: Tally, slots: Slots, slot: int, visit: Segment, way: Way, legs: Pair
) -> Pair:
    """Return how a visit would change the route's times. `legs` are the usual times to the visit and on from it."""
    if kind.in_traffic:
        return _added_in_traffic(instance, kind, tally, slots, slot, visit, way, legs)
    return _added(instance, kind, tally, slots, slot, visit, way, legs, False)
