"""Removes strings of customers from routes that pass near one customer."""

from __future__ import annotations

from islands_core.annealing.draft import (
    Draft,
    Trip,
    measure,
    move_slots,
    retime,
    set_totals,
    time_backwards,
    time_forwards,
    touch,
    warp_after,
)
from islands_core.instance import neighbour
from islands_core.native.jit import inline, kernel
from islands_core.native.lanes import WIDTH
from islands_core.native.structs import Struct
from islands_core.rng import Rng, below, uniform

SPLIT_PROBABILITY = 0.5  # that a string spares any customer


class Ruin(Struct):
    removals: float  # mean number of customers
    longest_string: float
    sparing: float  # the chance that a split string spares one more


@inline
def _remove(draft: Draft, trip: Trip, before: int, count: int) -> None:
    """Removes the customers that follow the slot `before`."""
    slots, load, length = draft.tried, trip.load, trip.length - draft.tried.edge[before]
    for slot in range(before + 1, before + count + 1):
        place = slots.place[slot]
        draft.removed[draft.removed_count] = place
        draft.removed_count += 1
        draft.trip_of[place] = draft.instance.vehicles
        load -= draft.sites[place].demand
        length -= slots.edge[slot]
    length += measure(draft, before, slots.place[before], slots.place[before + count + 1])
    for slot in range(before + 1, trip.first + trip.size + 2 - count, WIDTH):
        move_slots(draft, slots, slot + count, slots, slot)
    set_totals(draft, trip, trip.size - count, length, load, trip.time_warp)
    if draft.instance.timed and trip.time_warp == 0:
        set_totals(draft, trip, trip.size, length, load, warp_after(slots, before))
        time_forwards(draft, trip, before + 1, True)
        time_backwards(draft, trip, before, True)
    else:
        retime(draft, trip)


@inline
def _remove_string(draft: Draft, rng: Rng, trip: Trip, centre: int, longest: float, sparing: float) -> None:
    """A split string spares some customers in its middle."""
    count = min(1 + int(uniform(rng) * min(1.0 * trip.size, longest)), trip.size)
    spared = 0
    if 1 < count < trip.size and uniform(rng) < SPLIT_PROBABILITY:
        spared = 1
        while count + spared < trip.size and uniform(rng) < sparing:
            spared += 1
    position = 0
    while draft.tried.place[trip.first + 1 + position] != centre:
        position += 1
    earliest = max(position - count - spared + 1, 0)
    trip.cut = earliest + below(rng, min(position, trip.size - count - spared) - earliest + 1)
    touch(draft, trip)
    if spared > 0:
        second_part = 1 + below(rng, count - 1)
        count -= second_part
        _remove(draft, trip, trip.first + trip.cut + count + spared, second_part)
    _remove(draft, trip, trip.first + trip.cut, count)


@kernel
def ruin(draft: Draft, rules: Ruin, rng: Rng, centre: int) -> None:
    instance = draft.instance
    longest = min(rules.longest_string, (instance.size - 1) / draft.used)
    strings = min(1 + int(uniform(rng) * (4.0 * rules.removals / (1.0 + longest) - 1.0)), draft.used)
    for rank in range(-1, instance.neighbour_count):
        place = centre if rank < 0 else neighbour(instance, centre, rank)
        trip = draft.trips[draft.trip_of[place]]
        if not trip.touched:
            _remove_string(draft, rng, trip, place, longest, rules.sparing)
            if draft.touched_count >= strings:
                return
