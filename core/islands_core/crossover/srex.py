"""Selective route exchange (Nagata and Kobayashi, 2010).

A run of the first parent's routes gives way to a like run of the second's. Both parents must have
their routes in order of angle, as the search leaves them.
"""

from __future__ import annotations

from islands_core.construction.common import insert_at_least_detour
from islands_core.native.jit import inline, kernel
from islands_core.native.structs import Ints, Struct
from islands_core.routing.instance import Instance, order_of
from islands_core.routing.rng import Rng, below
from islands_core.routing.solution import Solution, append, clear, end_route_like, evaluate

STAYS, ARRIVES = 1, 2


class RouteRun(Struct):
    """Routes of one parent that are consecutive in `routes`, wrapping around."""

    parent: Solution
    routes: Ints
    first: int
    length: int
    holds: Ints  # by customer: 1 if on one of these routes
    places: int
    depots: int


class Exchange(Struct):
    instance: Instance
    leaving: RouteRun
    arriving: RouteRun
    doubled: Ints  # by order: STAYS and ARRIVES, where a route that does so serves it


def new_exchange(instance: Instance) -> Exchange:
    size, depots, fleet = instance.size, instance.depots, instance.vehicles
    runs = [RouteRun(routes=Ints.zeros(fleet), holds=Ints.zeros(size), places=size, depots=depots) for _ in range(2)]
    return Exchange(instance=instance, leaving=runs[0], arriving=runs[1], doubled=Ints.zeros(size))


@inline
def route_at(run: RouteRun, offset: int) -> int:
    return run.routes[(run.first + offset) % run.parent.routes]


@kernel
def mark_route(run: RouteRun, offset: int, held: int) -> None:
    route = route_at(run, offset)
    for index in range(run.parent.starts[route], run.parent.starts[route + 1]):
        run.holds[run.parent.tour[index]] = held


@kernel
def start_run(run: RouteRun, parent: Solution, first: int, length: int) -> None:
    run.parent, run.first, run.length = parent, first, length
    for route in range(parent.routes):
        run.routes[route] = route
    for customer in range(run.places):
        run.holds[customer] = 0
    for offset in range(length):
        mark_route(run, offset, 1)


@kernel
def _agreement(run: RouteRun, offset: int, other: RouteRun) -> int:
    """Return how many of this route's customers `other` holds, less how many it does not."""
    route = route_at(run, offset)
    score = 0
    for index in range(run.parent.starts[route], run.parent.starts[route + 1]):
        place = run.parent.tour[index]
        if place >= run.depots:  # a reload's depot is on many routes: counting it could shift the runs for ever
            score += 2 * other.holds[place] - 1
    return score


@kernel
def _shift(run: RouteRun, other: RouteRun) -> bool:
    """Move the run by one route if the two runs then differ in fewer customers, and return whether it moved."""
    if run.length == run.parent.routes:
        return False
    left = _agreement(run, -1, other) - _agreement(run, run.length - 1, other)
    right = _agreement(run, run.length, other) - _agreement(run, 0, other)
    if max(left, right) <= 0:
        return False
    mark_route(run, run.length - 1 if left > right else 0, 0)
    mark_route(run, -1 if left > right else run.length, 1)
    run.first = (run.first + (-1 if left > right else 1)) % run.parent.routes
    return True


@kernel
def choose_runs(exchange: Exchange, rng: Rng, one: Solution, other: Solution, longest: int) -> None:
    length = 1 + below(rng, min(one.routes - 1, other.routes - 1, longest))
    first = below(rng, one.routes)
    start_run(exchange.leaving, one, first, length)
    start_run(exchange.arriving, other, first * other.routes // one.routes, length)
    while _shift(exchange.leaving, exchange.arriving) | _shift(exchange.arriving, exchange.leaving):
        pass


@kernel
def exchange_runs(exchange: Exchange, trim_arriving: bool, child: Solution) -> None:
    """Write the child that results from exchanging two runs of routes.

    An order that is then on two routes leaves the arriving or the staying one, as does a trip that becomes empty.
    Orders that are on no route are left out.
    """
    instance, leaving, arriving = exchange.instance, exchange.leaving, exchange.arriving
    clear(child)
    for place in range(instance.size):
        exchange.doubled[place] = 0
    for writing in (False, True):
        for offset in range(leaving.parent.routes):
            arrives = offset < leaving.length
            run = arriving if arrives else leaving
            route = route_at(run, offset)
            reload = -1
            for index in range(run.parent.starts[route], run.parent.starts[route + 1]):
                place = run.parent.tour[index]
                order = order_of(instance, place)
                exchange.doubled[order] |= ARRIVES if arrives else STAYS
                if place < instance.depots:
                    reload = place
                elif writing and not (exchange.doubled[order] == STAYS | ARRIVES and arrives == trim_arriving):
                    if reload >= 0 and child.filled > child.starts[child.routes]:
                        append(child, reload)
                    append(child, place)
                    reload = -1
            end_route_like(child, run.parent, route)


@kernel
def insert_missing(instance: Instance, exchange: Exchange, child: Solution) -> None:
    for customer in range(1, instance.size):
        if exchange.leaving.holds[customer] == 1 and exchange.arriving.holds[customer] == 0:
            insert_at_least_detour(instance, child, customer, 0)
    evaluate(instance, child)
