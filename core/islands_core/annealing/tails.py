"""Exchanges the tails of two ruined routes at their cuts: 2-OPT*, with room made for it."""

from __future__ import annotations

from islands_core.annealing.removal import compact
from islands_core.annealing.state.insertion import make_room
from islands_core.annealing.state.totals import rebuild, warp_after
from islands_core.annealing.state.trial import can_take_tail, price_reversal, price_tail
from islands_core.annealing.state.working import WorkingRoute, WorkingSolution, late_weight, price_load
from islands_core.native.build import RICH
from islands_core.native.jit import inline, kernel
from islands_core.routing.instance import INFINITY, Instance, leg
from islands_core.routing.rng import Rng, below


@inline
def _tail_load(working: WorkingSolution, route: WorkingRoute) -> int:
    load = 0
    for slot in range(route.first + route.cut + 1, route.first + route.size + 1):
        load += working.sites[working.tried.place[slot]].demand
    return load


@inline
def _price_half(working: WorkingSolution, route: WorkingRoute, donor: WorkingRoute) -> float:
    """Return the price of giving `route` the donor's tail. Time warp that stays within a tail is not counted."""
    instance, slots = working.instance, working.tried
    head, tail = route.first + route.cut, donor.first + donor.cut + 1
    if RICH and not can_take_tail(working, route, donor):
        return INFINITY
    for_load = (
        0.0 if RICH and route.vehicle_type.reloads else price_load(working, route, donor.tail_load - route.tail_load)
    )
    length, travel = leg(working.instance, route.vehicle_type, slots.place[head], slots.place[tail])
    price = (length - slots.edge[head]) * (route.vehicle_type.overall_rate if RICH else 1) + for_load
    if instance.timed:
        warp = max(slots.departure[head] + travel - slots.latest[tail], 0)
        price += late_weight(working, route) * (warp - warp_after(slots, head))
    return price


@kernel
def swap_tails(working: WorkingSolution, one: WorkingRoute, other: WorkingRoute) -> None:
    tail_size, others = one.size - one.cut, other.size - other.cut
    room = max(tail_size, others)
    if make_room(working, one, one.cut + room) and make_room(working, other, other.cut + room):
        place = working.tried.place
        here = one.first + one.cut + 1
        there = other.first + other.cut + 1
        for offset in range(room):
            place[here + offset], place[there + offset] = place[there + offset], place[here + offset]
        rebuild(working, one, one.cut + others)
        rebuild(working, other, other.cut + tail_size)
        if RICH and working.instance.rules.has_reloads:
            compact(working, one)
            compact(working, other)


@kernel
def reverse_route(working: WorkingSolution, route: WorkingRoute) -> None:
    """Reverse a route. Its cut stays between the same two visits."""
    place = working.tried.place
    first = route.first + 1
    last = route.first + route.size
    for offset in range(route.size // 2):
        place[first + offset], place[last - offset] = place[last - offset], place[first + offset]
    route.cut = route.size - route.cut
    rebuild(working, route, route.size)


@kernel
def swap_cheapest_tails(working: WorkingSolution, allowance: float) -> None:
    """Make the cheapest exchange of tails among the ruined routes, if it costs less than `allowance`."""
    best = best_other = working.routes[0]
    least = allowance
    for i in range(working.touched_count):
        one = working.routes[working.touched[i]]
        one.tail_load = _tail_load(working, one)
        for j in range(i):
            other = working.routes[working.touched[j]]
            price = _price_half(working, one, other) + _price_half(working, other, one)
            idle = (one.cut == 0 and other.cut == 0) or (one.cut == one.size and other.cut == other.size)
            if price < least and not idle:
                least, best, best_other = price, one, other
    if best is best_other:
        return
    if RICH and price_tail(working, best, best_other) + price_tail(working, best_other, best) >= allowance:
        return  # the estimate knew only a few of the rules
    swap_tails(working, best, best_other)


@inline
def is_undirected(instance: Instance) -> bool:
    """Return whether visits may well be made in the opposite order. This is for the rich build."""
    return instance.symmetric and not (instance.rules.has_windows or instance.rules.has_shipments)


@inline
def may_reverse(working: WorkingSolution, route: WorkingRoute, rng: Rng, allowance: float) -> bool:
    instance = working.instance
    if RICH:
        could = is_undirected(instance) and not instance.rules.deliveries_first
        return could and below(rng, 4) == 0 and price_reversal(working, route) < allowance
    return instance.symmetric and not instance.timed and below(rng, 2) == 0
