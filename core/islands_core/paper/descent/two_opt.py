"""2-OPT reverses a part of one route. 2-OPT* exchanges the tails of two."""

from __future__ import annotations

from islands_core.native.jit import inline, kernel
from islands_core.paper.descent.routes import (
    LinkedRoute,
    LinkedRoutes,
    Node,
    commit,
    follow,
    link,
    load_price,
    move_after,
    span,
    warp_across,
    warp_through,
)
from islands_core.routing.instance import INFINITY


@kernel
def _warp_reversed(state: LinkedRoutes, u: Node, v: Node) -> int:
    run, node = v.segment, v
    while node is not u.next:
        run = follow(state, run, node, node.previous, node.previous.segment)
        node = node.previous
    return warp_through(state, u, v, run, u.next, v.next)


@inline
def price_two_opt(state: LinkedRoutes, u: Node, v: Node) -> float:
    """Return the price of reversing all after u, up to and including v, in their common route."""
    if u.position + 1 >= v.position:
        return INFINITY
    change = span(state, u, v) + span(state, u.next, v.next) - u.edge - v.edge
    price = 1.0 * (change + v.reversal - u.next.reversal)
    warp = u.route.time_warp
    if price - state.warp_weight * warp >= state.cutoff or not state.instance.timed:
        return price
    return price + state.warp_weight * (_warp_reversed(state, u, v) - warp)


@kernel
def apply_two_opt(state: LinkedRoutes, u: Node, v: Node) -> None:
    while u.next is not v:
        move_after(u.next, v)
    commit(state, u.route, u.route)


@inline
def price_two_opt_star(state: LinkedRoutes, u: Node, v: Node) -> float:
    """Return the price of exchanging all after u with all after v, which is in another route."""
    one, other = u.route, v.route
    used = (u.position + other.size > v.position) + (v.position + one.size > u.position)
    change = span(state, u, v.next) + span(state, v, u.next) - u.edge - v.edge
    change += state.instance.vehicle_cost * (used - (one.size > 0) - (other.size > 0))
    price = change + load_price(state, one, other, one.load - u.load - other.load + v.load)
    warp = one.time_warp + other.time_warp
    if price - state.warp_weight * warp >= state.cutoff or not state.instance.timed:
        return price
    return price + state.warp_weight * (warp_across(state, u, v.next) + warp_across(state, v, u.next) - warp)


@inline
def _attach(head: Node, first: Node, last: Node, route: LinkedRoute) -> None:
    if first.place == 0:
        link(head, route.end)
    else:
        link(head, first)
        link(last, route.end)


@kernel
def apply_two_opt_star(state: LinkedRoutes, u: Node, v: Node) -> None:
    one, other = u.route, v.route
    first, last = u.next, one.end.previous
    _attach(u, v.next, other.end.previous, one)
    _attach(v, first, last, other)
    commit(state, one, other)
