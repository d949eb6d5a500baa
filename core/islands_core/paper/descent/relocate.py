"""RELOCATE: puts one customer, or two in a row and perhaps reversed, after another visit."""

from __future__ import annotations

from islands_core.native.jit import inline, kernel
from islands_core.paper.descent.routes import (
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
from islands_core.routing.instance import INFINITY


@kernel
def _warp_after(state: LinkedRoutes, first: Node, last: Node, target: Node, reverse: bool) -> int:
    before, after = first.previous, last.next
    head, tail = (last, first) if reverse else (first, last)
    run = head.segment if head is tail else follow(state, head.segment, head, tail, tail.segment)
    if first.route is not target.route:
        return warp_across(state, before, after) + warp_through(state, target, head, run, tail, target.next)
    if first.position < target.position:
        run = follow(state, between(after, target), target, head, run)
        return warp_through(state, before, after, run, tail, target.next)
    run = follow(state, run, tail, target.next, between(target.next, before))
    return warp_through(state, target, head, run, before, after)


@inline
def price_relocate(state: LinkedRoutes, first: Node, last: Node, target: Node, reverse: bool) -> float:
    before, source, sink = first.previous, first.route, target.route
    if target is before or target is first or target is last:
        return INFINITY
    head, tail = (last, first) if reverse else (first, last)
    change = span(state, before, last.next) - before.edge - last.edge
    change += span(state, target, head) + span(state, tail, target.next) - target.edge
    if reverse:
        change += last.reversal - first.reversal
    price = 1.0 * change
    warp = source.time_warp
    if source is not sink:
        emptied = source.size == last.position - before.position
        price += state.instance.vehicle_cost * ((sink.size == 0) - emptied)
        price += load_price(state, source, sink, last.load - before.load)
        warp += sink.time_warp
    if price - state.warp_weight * warp >= state.cutoff or not state.instance.timed:
        return price
    return price + state.warp_weight * (_warp_after(state, first, last, target, reverse) - warp)


@kernel
def apply_relocate(state: LinkedRoutes, first: Node, last: Node, target: Node, reverse: bool) -> None:
    move_after(first, target)
    if last is not first:
        move_after(last, target if reverse else first)
    commit(state, first.route, target.route)
