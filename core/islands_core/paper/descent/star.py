"""RELOCATE* and SWAP*: customers go to their best places in another route, wherever those are."""

from __future__ import annotations

from islands_core.native.jit import inline, kernel
from islands_core.native.structs import Struct, StructArray
from islands_core.paper.descent.relocate import apply_relocate, price_relocate
from islands_core.paper.descent.routes import (
    IMPROVING,
    LinkedRoute,
    LinkedRoutes,
    Node,
    between,
    commit,
    follow,
    load_price,
    move_after,
    span,
    warp_across,
    warp_through,
)
from islands_core.routing.instance import INFINITY, Instance


class SwapOptions(Struct):
    """What one customer saves by leaving, and its three cheapest places in the other route."""

    removal: float
    first: float
    second: float
    third: float
    after_first: Node
    after_second: Node
    after_third: Node


class Star(Struct):
    by_distance: StructArray[SwapOptions]
    with_warp: StructArray[SwapOptions]


def new_star(instance: Instance) -> Star:
    return Star(by_distance=StructArray(SwapOptions, instance.size), with_warp=StructArray(SwapOptions, instance.size))


@inline
def _offer(options: SwapOptions, price: float, after: Node) -> None:
    if price >= options.third:
        return
    if price >= options.second:
        options.third, options.after_third = price, after
        return
    options.third, options.after_third = options.second, options.after_second
    if price >= options.first:
        options.second, options.after_second = price, after
    else:
        options.second, options.after_second = options.first, options.after_first
        options.first, options.after_first = price, after


@inline
def _reset(options: SwapOptions, removal: float, anywhere: Node) -> None:
    options.removal = removal
    options.first = options.second = options.third = INFINITY
    options.after_first = options.after_second = options.after_third = anywhere


@inline
def _removal(state: LinkedRoutes, u: Node) -> int:
    return span(state, u.previous, u.next) - u.previous.edge - u.edge


@inline
def _detour(state: LinkedRoutes, u: Node, after: Node) -> int:
    return span(state, after, u) + span(state, u, after.next) - after.edge


@kernel
def _list_options(state: LinkedRoutes, star: Star, source: LinkedRoute, sink: LinkedRoute) -> None:
    timed, u = state.instance.timed, source.start.next
    while u is not source.end:
        plain, warped = star.by_distance[u.place], star.with_warp[u.place]
        _reset(plain, 1.0 * _removal(state, u), sink.start)
        if timed:
            relief = warp_across(state, u.previous, u.next) - source.time_warp
            _reset(warped, plain.removal + state.warp_weight * relief, sink.start)
        after = sink.start
        while after is not sink.end:
            detour = 1.0 * _detour(state, u, after)
            _offer(plain, detour, after)
            if timed and detour < warped.third:
                added = warp_through(state, after, u, u.segment, u, after.next) - sink.time_warp
                _offer(warped, detour + state.warp_weight * added, after)
            after = after.next
        u = u.next


@kernel
def _relocate_star(state: LinkedRoutes, table: StructArray[SwapOptions], one: LinkedRoute, other: LinkedRoute) -> bool:
    least, chosen = IMPROVING, one.start
    for source in (one, other):
        u = source.start.next
        while u is not source.end:
            price = price_relocate(state, u, u, table[u.place].after_first, False)
            if price < least:
                least, chosen = price, u
            u = u.next
    if chosen is one.start:
        return False
    apply_relocate(state, chosen, chosen, table[chosen.place].after_first, False)
    return True


@inline
def _best_place(state: LinkedRoutes, options: SwapOptions, u: Node, v: Node, timed: bool) -> tuple[float, Node]:
    """Return the estimated price and the position for u in v's route, once v has left it."""
    before, after = v.previous, v.next
    if options.after_first is not v and options.after_first is not before:
        price, place = options.first, options.after_first
    elif options.after_second is not v and options.after_second is not before:
        price, place = options.second, options.after_second
    else:
        price, place = options.third, options.after_third
    instead = 1.0 * (span(state, before, u) + span(state, u, after) - span(state, before, after))
    if timed and instead < price:
        added = warp_through(state, before, u, u.segment, u, after) - warp_across(state, before, after)
        instead += state.warp_weight * added
    return (instead, before) if instead < price else (price, place)


@kernel
def _price_replacement(state: LinkedRoutes, leaver: Node, comer: Node, after: Node) -> float:
    """Return the change in distance and time warp of the route that `leaver` leaves and `comer` joins."""
    before, behind = leaver.previous, leaver.next
    if after is before:
        change = span(state, before, comer) + span(state, comer, behind) - before.edge - leaver.edge
    else:
        change = _removal(state, leaver) + _detour(state, comer, after)
    if not state.instance.timed:
        return 1.0 * change
    if after is before:
        warp = warp_through(state, before, comer, comer.segment, comer, behind)
    elif after.position < leaver.position:
        run = follow(state, comer.segment, comer, after.next, between(after.next, before))
        warp = warp_through(state, after, comer, run, before, behind)
    else:
        run = follow(state, between(behind, after), after, comer, comer.segment)
        warp = warp_through(state, before, behind, run, comer, after.next)
    return change + state.warp_weight * (warp - leaver.route.time_warp)


@inline
def _price_loads(state: LinkedRoutes, u: Node, v: Node) -> float:
    return load_price(state, u.route, v.route, state.instance.demand[u.place] - state.instance.demand[v.place])


@kernel
def price_swap_star(state: LinkedRoutes, u: Node, u_after: Node, v: Node, v_after: Node) -> float:
    """Return the price of putting u after `u_after` in v's route, and v after `v_after` in u's."""
    routes = _price_replacement(state, v, u, u_after) + _price_replacement(state, u, v, v_after)
    return routes + _price_loads(state, u, v)


@kernel
def apply_swap_star(state: LinkedRoutes, u: Node, u_after: Node, v: Node, v_after: Node) -> None:
    move_after(u, u_after)
    move_after(v, v_after)
    commit(state, u.route, v.route)


@kernel
def _swap_star(
    state: LinkedRoutes, table: StructArray[SwapOptions], one: LinkedRoute, other: LinkedRoute, timed: bool
) -> bool:
    """Find the best swap by an estimate, price only that one exactly, and apply it if it gains."""
    least = IMPROVING
    best = (one.start, one.start, one.start, one.start)
    u = one.start.next
    while u is not one.end:
        v = other.start.next
        while v is not other.end:
            estimate = table[u.place].removal + table[v.place].removal + _price_loads(state, u, v)
            if estimate < least:
                u_price, u_after = _best_place(state, table[u.place], u, v, timed)
                if estimate + u_price < least:
                    v_price, v_after = _best_place(state, table[v.place], v, u, timed)
                    if estimate + u_price + v_price < least:
                        least = estimate + u_price + v_price
                        best = (u, u_after, v, v_after)
            v = v.next
        u = u.next
    u, u_after, v, v_after = best
    if u is one.start or price_swap_star(state, u, u_after, v, v_after) >= IMPROVING:
        return False
    apply_swap_star(state, u, u_after, v, v_after)
    return True


@kernel
def improve_pair(state: LinkedRoutes, star: Star, one: LinkedRoute, other: LinkedRoute) -> bool:
    """Apply the first of RELOCATE*, SWAP* by distance and SWAP* with time warp that gains."""
    timed = state.instance.timed
    _list_options(state, star, one, other)
    _list_options(state, star, other, one)
    return (
        _relocate_star(state, star.with_warp if timed else star.by_distance, one, other)
        or _swap_star(state, star.by_distance, one, other, False)
        or (timed and _swap_star(state, star.with_warp, one, other, True))
    )
