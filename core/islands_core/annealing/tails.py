"""Exchanges the tails of two ruined routes at their cuts: 2-OPT*, with room made for it."""

from __future__ import annotations

from islands_core.annealing.draft import Draft, Trip, leg, make_room, rebuild, warp_after
from islands_core.instance import excess
from islands_core.native.jit import inline, kernel


@inline
def _tail_load(draft: Draft, trip: Trip) -> int:
    load = 0
    for slot in range(trip.first + trip.cut + 1, trip.first + trip.size + 1):
        load += draft.sites[draft.tried.place[slot]].demand
    return load


@inline
def _price_half(draft: Draft, trip: Trip, donor: Trip) -> float:
    """For giving `trip` the donor's tail. Time warp that stays within a tail is not counted."""
    instance, slots = draft.instance, draft.tried
    head, tail = trip.first + trip.cut, donor.first + donor.cut + 1
    overload = excess(instance, trip.load - trip.tail_load + donor.tail_load) - excess(instance, trip.load)
    length, travel = leg(draft, slots.place[head], slots.place[tail])
    price = length - slots.edge[head] + trip.load_weight * overload
    if instance.timed:
        warp = max(slots.departure[head] + travel - slots.latest[tail], 0)
        price += trip.warp_weight * (warp - warp_after(slots, head))
    return price


@kernel
def swap_tails(draft: Draft, one: Trip, other: Trip) -> None:
    own, others = one.size - one.cut, other.size - other.cut
    room = max(own, others)
    if make_room(draft, one, one.cut + room) and make_room(draft, other, other.cut + room):
        place, here, there = draft.tried.place, one.first + one.cut + 1, other.first + other.cut + 1
        for offset in range(room):
            place[here + offset], place[there + offset] = place[there + offset], place[here + offset]
        rebuild(draft, one, one.cut + others)
        rebuild(draft, other, other.cut + own)


@kernel
def reverse_trip(draft: Draft, trip: Trip) -> None:
    """Drives the trip the other way round. Its cut stays between the same two visits."""
    place, first, last = draft.tried.place, trip.first + 1, trip.first + trip.size
    for offset in range(trip.size // 2):
        place[first + offset], place[last - offset] = place[last - offset], place[first + offset]
    trip.cut = trip.size - trip.cut
    rebuild(draft, trip, trip.size)


@kernel
def swap_cheapest_tails(draft: Draft, allowance: float) -> None:
    """Makes the cheapest exchange among the ruined routes, if it costs less than `allowance`."""
    best = best_other = draft.trips[0]
    for i in range(draft.touched_count):
        one = draft.trips[draft.touched[i]]
        one.tail_load = _tail_load(draft, one)
        for j in range(i):
            other = draft.trips[draft.touched[j]]
            price = _price_half(draft, one, other) + _price_half(draft, other, one)
            idle = (one.cut == 0 and other.cut == 0) or (one.cut == one.size and other.cut == other.size)
            if price < allowance and not idle:
                allowance, best, best_other = price, one, other
    if best is not best_other:
        swap_tails(draft, best, best_other)
