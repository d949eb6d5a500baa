"""Applies improving moves until none is left."""

from __future__ import annotations

import numpy as np

from islands_core.native.jit import inline, kernel
from islands_core.native.structs import Floats, Ints, Struct
from islands_core.paper.descent.relocate import apply_relocate, price_relocate
from islands_core.paper.descent.routes import (
    IMPROVING,
    LinkedRoutes,
    Node,
    load_solution,
    new_routes,
    spare_route,
    store_solution,
)
from islands_core.paper.descent.sectors import measure_sector, sectors_overlap
from islands_core.paper.descent.star import Star, improve_pair, new_star
from islands_core.paper.descent.swap import apply_swap, price_swap
from islands_core.paper.descent.two_opt import apply_two_opt, apply_two_opt_star, price_two_opt, price_two_opt_star
from islands_core.routing.instance import Instance, neighbour
from islands_core.routing.rng import Rng, shuffle
from islands_core.routing.solution import Solution


class LocalSearch(Struct):
    state: LinkedRoutes
    star: Star
    rng: Rng
    customers: Ints  # in the order in which they are tried
    angles: Floats
    neighbours: int  # the paper's Γ
    narrowest_sector: float


def new_descent(instance: Instance, rng: Rng, sector_degrees: float) -> LocalSearch:
    return LocalSearch(
        state=new_routes(instance),
        star=new_star(instance),
        rng=rng,
        customers=Ints(np.arange(1, instance.size)),
        angles=Floats(np.arctan2(instance.y.values, instance.x.values) / (2 * np.pi) % 1),
        narrowest_sector=sector_degrees / 360,
    )


@inline
def _relocate(state: LinkedRoutes, first: Node, last: Node, target: Node, reverse: bool) -> bool:
    if price_relocate(state, first, last, target, reverse) >= IMPROVING:
        return False
    apply_relocate(state, first, last, target, reverse)
    return True


@inline
def _swap(state: LinkedRoutes, u: Node, u_last: Node, v: Node, v_last: Node) -> bool:
    if price_swap(state, u, u_last, v, v_last) >= IMPROVING:
        return False
    apply_swap(state, u, u_last, v, v_last)
    return True


@inline
def _two_opt(state: LinkedRoutes, u: Node, v: Node) -> bool:
    if u.route is v.route:
        if price_two_opt(state, u, v) >= IMPROVING:
            return False
        apply_two_opt(state, u, v)
    else:
        if price_two_opt_star(state, u, v) >= IMPROVING:
            return False
        apply_two_opt_star(state, u, v)
    return True


@kernel
def _try_pair(state: LinkedRoutes, u: Node, v: Node) -> bool:
    """Apply the first move that gains. u is a customer, and v may be the depot that starts a route."""
    x, y = u.next, v.next
    if _relocate(state, u, u, v, False):
        return True
    if x.place != 0 and (_relocate(state, u, x, v, False) or _relocate(state, u, x, v, True)):
        return True
    if v.place != 0:
        once = u.place < v.place  # the symmetric swaps are tried from one side only
        if (once and _swap(state, u, u, v, v)) or (x.place != 0 and _swap(state, u, x, v, v)):
            return True
        if once and x.place != 0 and y.place != 0 and _swap(state, u, x, v, y):
            return True
    return _two_opt(state, u, v)


@kernel
def _sweep_customers(descent: LocalSearch, may_open: bool) -> None:
    state, instance = descent.state, descent.state.instance
    for index in range(instance.size - 1):
        u = state.nodes[descent.customers[index]]
        tried, u.tried = u.tried, state.moves
        for rank in range(descent.neighbours):
            v = state.nodes[neighbour(instance, u.place, rank)]
            stale = max(u.route.changed, v.route.changed) > tried
            if stale and not _try_pair(state, u, v) and v.position == 1:
                _try_pair(state, u, v.previous)
        if may_open:
            spare = spare_route(state)
            if spare.size == 0:
                _try_pair(state, u, spare.start)


@kernel
def _sweep_route_pairs(descent: LocalSearch) -> None:
    state = descent.state
    for index in range(state.opened):
        measure_sector(state.routes[index], descent.angles, descent.narrowest_sector)
    for index in range(state.opened):
        one = state.routes[index]
        tried, one.intensified = one.intensified, state.moves
        for later in range(index + 1, state.opened):
            other = state.routes[later]
            stale = max(one.changed, other.changed) > tried
            if stale and one.size > 0 and other.size > 0 and sectors_overlap(one, other):
                improve_pair(state, descent.star, one, other)


@kernel
def descend(descent: LocalSearch, solution: Solution, load_weight: float, warp_weight: float, intensify: bool) -> None:
    state = descent.state
    state.load_weight, state.warp_weight = load_weight, warp_weight
    load_solution(state, solution)
    shuffle(descent.rng, descent.customers, state.instance.size - 1)
    _sweep_customers(descent, False)  # opening routes this early would open too many
    moves = -1
    while state.moves > moves:
        moves = state.moves
        _sweep_customers(descent, True)
        if intensify and state.moves == moves:
            _sweep_route_pairs(descent)
    store_solution(state, solution)
