"""Chooses the routes of an exchange by the customers that they share, where SREX goes by their angle.

Long routes that wind through each other have much the same angle, and like runs of them have little in common.
"""

from __future__ import annotations

from islands_core.crossover.srex import Exchange, RouteRun, mark_route, start_run
from islands_core.native.jit import inline, kernel
from islands_core.routing.rng import Rng, below
from islands_core.routing.solution import Solution

DRAWS = 50  # to find a customer at which the parents differ


@inline
def _queue(run: RouteRun, offset: int) -> None:
    """Add the route at this offset to the run."""
    run.routes[run.length], run.routes[offset] = run.routes[offset], run.routes[run.length]
    mark_route(run, run.length, 1)
    run.length += 1


@kernel
def _best_match(run: RouteRun, other: RouteRun) -> int:
    """Return the offset of the route outside the run that has the largest share of its customers in `other`, or -1."""
    parent, best, largest = run.parent, -1, 0.0
    for offset in range(run.length, parent.routes):
        first = parent.starts[run.routes[offset]]
        stop = parent.starts[run.routes[offset] + 1]
        shared = 0
        for index in range(first, stop):
            shared += other.holds[parent.tour[index]] * (parent.tour[index] >= run.depots)
        if shared > largest * (stop - first):
            best = offset
            largest = shared / (stop - first)
    return best


@inline
def _differing_route(rng: Rng, one: Solution, other: Solution) -> int:
    index = route = 0
    for _ in range(DRAWS):
        index = below(rng, one.filled)
        place = one.tour[index]
        if one.successor[place] != other.successor[place] and one.successor[place] != other.predecessor[place]:
            break
    while one.starts[route + 1] <= index:
        route += 1
    return route


@kernel
def match_routes(exchange: Exchange, rng: Rng, one: Solution, other: Solution, pairs: int) -> None:
    leaving, arriving = exchange.leaving, exchange.arriving
    start_run(leaving, one, 0, 0)
    start_run(arriving, other, 0, 0)
    offset = _differing_route(rng, one, other)
    while offset >= 0 and leaving.length < pairs:
        _queue(leaving, offset)
        twin = _best_match(arriving, leaving)
        if twin < 0:
            leaving.length -= 1
            mark_route(leaving, leaving.length, 0)
            return
        _queue(arriving, twin)
        offset = _best_match(leaving, arriving)
