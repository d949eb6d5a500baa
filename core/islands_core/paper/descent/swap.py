"""SWAP: two runs of one or two customers change places."""

from __future__ import annotations

from islands_core.native.jit import inline, kernel
from islands_core.paper.descent.routes import (
    LinkedRoutes,
    Node,
    between,
    commit,
    follow,
    link,
    load_price,
    span,
    warp_through,
)
from islands_core.routing.instance import INFINITY


@kernel
def _warp_after(state: LinkedRoutes, u: Node, u_last: Node, v: Node, v_last: Node) -> int:
    if u.route is not v.route:
        at_u = warp_through(state, u.previous, v, between(v, v_last), v_last, u_last.next)
        return at_u + warp_through(state, v.previous, u, between(u, u_last), u_last, v_last.next)
    if u.position > v.position:
        u, u_last, v, v_last = v, v_last, u, u_last
    run = follow(state, between(v, v_last), v_last, u_last.next, between(u_last.next, v.previous))
    run = follow(state, run, v.previous, u, between(u, u_last))
    return warp_through(state, u.previous, v, run, u_last, v_last.next)


@inline
def price_swap(state: LinkedRoutes, u: Node, u_last: Node, v: Node, v_last: Node) -> float:
    one, other = u.route, v.route
    if one is other and u.position <= v_last.position + 1 and v.position <= u_last.position + 1:
        return INFINITY  # runs that touch are RELOCATE's work
    change = span(state, u.previous, v) + span(state, v_last, u_last.next) - u.previous.edge - u_last.edge
    change += span(state, v.previous, u) + span(state, u_last, v_last.next) - v.previous.edge - v_last.edge
    price = 1.0 * change
    warp = one.time_warp
    if one is not other:
        price += load_price(state, one, other, u_last.load - u.previous.load - v_last.load + v.previous.load)
        warp += other.time_warp
    if price - state.warp_weight * warp >= state.cutoff or not state.instance.timed:
        return price
    return price + state.warp_weight * (_warp_after(state, u, u_last, v, v_last) - warp)


@kernel
def apply_swap(state: LinkedRoutes, u: Node, u_last: Node, v: Node, v_last: Node) -> None:
    before_u, after_u = u.previous, u_last.next
    link(v.previous, u)
    link(u_last, v_last.next)
    link(before_u, v)
    link(v_last, after_u)
    commit(state, u.route, v.route)
