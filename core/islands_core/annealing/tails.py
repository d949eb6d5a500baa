"""Exchanges the tails of two ruined routes at their cuts: 2-OPT*, with room made for it."""

from __future__ import annotations

from islands_core.annealing.removal import close_gaps
from islands_core.annealing.state.draft import Draft, DraftRoute, late_weight, price_load
from islands_core.annealing.state.insertion import make_room
from islands_core.annealing.state.totals import rebuild, warp_after
from islands_core.annealing.state.trial import can_take_tail, price_reversal, price_tail
from islands_core.native.build import FULL
from islands_core.native.jit import inline, kernel
from islands_core.routing.instance import INFINITY, Instance, leg
from islands_core.routing.rng import Rng, below


@inline
def _tail_load(draft: Draft, route: DraftRoute) -> int:
    load = 0
    for slot in range(route.first + route.cut + 1, route.first + route.size + 1):
        load += draft.sites[draft.tried.place[slot]].demand
    return load


@inline
def _price_half(draft: Draft, route: DraftRoute, donor: DraftRoute) -> float:
    """Return the price of giving `route` the donor's tail. Time warp that stays within a tail is not counted."""
    instance, slots = draft.instance, draft.tried
    head, tail = route.first + route.cut, donor.first + donor.cut + 1
    if FULL and not can_take_tail(draft, route, donor):
        return INFINITY
    for_load = 0.0 if FULL and route.kind.reloads else price_load(draft, route, donor.tail_load - route.tail_load)
    length, travel = leg(draft.instance, route.kind, slots.place[head], slots.place[tail])
    price = (length - slots.edge[head]) * (route.kind.overall_rate if FULL else 1) + for_load
    if instance.timed:
        warp = max(slots.departure[head] + travel - slots.latest[tail], 0)
        price += late_weight(draft, route) * (warp - warp_after(slots, head))
    return price


@kernel
def swap_tails(draft: Draft, one: DraftRoute, other: DraftRoute) -> None:
    tail_size, others = one.size - one.cut, other.size - other.cut
    room = max(tail_size, others)
    if make_room(draft, one, one.cut + room) and make_room(draft, other, other.cut + room):
        place, here, there = draft.tried.place, one.first + one.cut + 1, other.first + other.cut + 1
        for offset in range(room):
            place[here + offset], place[there + offset] = place[there + offset], place[here + offset]
        rebuild(draft, one, one.cut + others)
        rebuild(draft, other, other.cut + tail_size)
        if FULL and draft.instance.rules.has_reloads:
            close_gaps(draft, one)
            close_gaps(draft, other)


@kernel
def reverse_route(draft: Draft, route: DraftRoute) -> None:
    """Reverse a route. Its cut stays between the same two visits."""
    place, first, last = draft.tried.place, route.first + 1, route.first + route.size
    for offset in range(route.size // 2):
        place[first + offset], place[last - offset] = place[last - offset], place[first + offset]
    route.cut = route.size - route.cut
    rebuild(draft, route, route.size)


@kernel
def swap_cheapest_tails(draft: Draft, allowance: float) -> None:
    """Make the cheapest exchange of tails among the ruined routes, if it costs less than `allowance`."""
    best = best_other = draft.routes[0]
    least = allowance
    for i in range(draft.touched_count):
        one = draft.routes[draft.touched[i]]
        one.tail_load = _tail_load(draft, one)
        for j in range(i):
            other = draft.routes[draft.touched[j]]
            price = _price_half(draft, one, other) + _price_half(draft, other, one)
            idle = (one.cut == 0 and other.cut == 0) or (one.cut == one.size and other.cut == other.size)
            if price < least and not idle:
                least, best, best_other = price, one, other
    if best is best_other:
        return
    if FULL and price_tail(draft, best, best_other) + price_tail(draft, best_other, best) >= allowance:
        return  # the estimate knew only a few of the rules
    swap_tails(draft, best, best_other)


@inline
def is_undirected(instance: Instance) -> bool:
    """Return whether visits may well be made in the opposite order. This is for the full build."""
    return instance.symmetric and not (instance.rules.has_windows or instance.rules.has_shipments)


@inline
def may_reverse(draft: Draft, route: DraftRoute, rng: Rng, allowance: float) -> bool:
    instance = draft.instance
    if FULL:
        could = is_undirected(instance) and not instance.rules.deliveries_first
        return could and below(rng, 4) == 0 and price_reversal(draft, route) < allowance
    return instance.symmetric and not instance.timed and below(rng, 2) == 0
