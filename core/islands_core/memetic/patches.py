"""Mends the best solution of a crammed fleet, one patch of a few routes at a time.

Fitting every load leaves flaws all over a solution, and another run of the whole would only leave others. A patch is
annealed briefly and kept only if it has become cheaper, so each piece of luck is kept apart from the rest.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from islands_core.memetic.runs import Runs
from islands_core.routing.instance import Instance
from islands_core.routing.solution import Packed, Solution, is_feasible, some_routes

PATCHED_SHARE = 0.4  # of a cycle
LEAST_EFFORT, FEWEST_ROUTES = 2_500, 24  # of a cycle and a solution in which patches pay
CUSTOMERS, ROUTES = (70, 130), 6  # a patch has at least a number of customers in this range, and so many routes
EFFORT, TEMPERATURES = 150, (0.4, 0.7)  # of a patch's run, and the range that it starts in
CLOSEST = 10  # neighbours of each customer, whose routes its own is taken to pass


def favours_patches(best: Solution, effort: float) -> bool:
    return is_feasible(best) and best.routes >= FEWEST_ROUTES and effort >= LEAST_EFFORT


def anneal_patches(runs: Runs, end: float, effort: float) -> Iterator[None]:
    """`effort` is what the time until `end` allows."""
    search = runs.search
    per_customer = (end - runs.progress()) * EFFORT / (effort * (search.instance.size - 1))
    rng = np.random.default_rng([abs(search.rng.state), search.iterations])
    runs.cooling.tolled = False
    while runs.progress() < end:
        best = search.best()
        inside = choose_patch(search.instance, best, rng)
        patch, others = some_routes(best, np.flatnonzero(inside)), some_routes(best, np.flatnonzero(~inside))
        patch_end = min(runs.progress() + per_customer * len(patch.tour), end)
        yield from runs.cool_routes(patch, others, len(patch.starts) - 1, rng.uniform(*TEMPERATURES), patch_end)


def choose_patch(instance: Instance, solution: Packed, rng: np.random.Generator) -> NDArray[np.bool_]:
    """Marks its routes. It grows from a random one, each time by a route that passes many of its customers."""
    sizes = np.diff(solution.starts)
    route_of = np.zeros(instance.size, int)
    route_of[solution.tour] = np.repeat(np.arange(len(sizes)), sizes)
    closest = instance.neighbours.values.reshape(instance.size, -1)[:, :CLOSEST]
    inside, passes, customers = np.zeros(len(sizes), bool), np.full(len(sizes), 0.01), rng.integers(*CUSTOMERS)
    while not inside.all() and (inside.sum() < ROUTES or sizes[inside].sum() < customers):
        route = (passes * rng.uniform(0.5, 1.5, len(sizes)) * ~inside).argmax()
        inside[route] = True
        own = solution.tour[solution.starts[route] : solution.starts[route + 1]]
        passes += np.bincount(route_of[closest[own]].ravel(), minlength=len(sizes))
    return inside
