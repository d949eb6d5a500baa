"""Fills vehicle after vehicle with the farthest customer that is left, and those closest to it. It heeds only capacity.

So no far region gets a vehicle more than it needs, which local changes could hardly take out again.
"""

from __future__ import annotations

import numpy as np

from islands_core.native.jit import entry, inline
from islands_core.native.structs import Ints, Struct
from islands_core.parameters import Proximity
from islands_core.routing.instance import Instance, fewest_vehicles, leg_in
from islands_core.routing.neighbours.proximity import Ranking, empty, new_ranking
from islands_core.routing.neighbours.tree import Tree, new_tree, rank_closest, take_out
from islands_core.routing.slots import NEVER
from islands_core.routing.solution import Solution, clear, end_route, evaluate

LONGEST_ROUTE = 1_000  # customers, on average, as the work for one grows with its square
SPARE = 30  # customers that are looked at beyond a usual route's, for some that fill it up


class Peeling(Struct):
    tree: Tree
    ranking: Ranking
    seeds: Ints  # the farthest first
    edges: Ints  # that lead to each visit of the open route, and then home


@inline
def _add(instance: Instance, state: Peeling, solution: Solution, place: int) -> None:
    """Insert a customer into the open route at its least detour."""
    first, tour, edges = solution.starts[solution.routes], solution.tour, state.edges
    size = solution.filled - first
    least = NEVER
    gap = 0
    there = 0
    onward = 0
    before = leg_in(instance, 0, 0, 0, place)[0]
    for at in range(size + 1):
        following = tour[first + at] if at < size else 0
        after = leg_in(instance, 0, 0, place, following)[0]
        if before + after - edges[at] < least:
            least = before + after - edges[at]
            gap = at
            there = before
            onward = after
        before = after if instance.symmetric else leg_in(instance, 0, 0, following, place)[0]
    for at in range(size, gap, -1):
        tour[first + at], edges[at + 1] = tour[first + at - 1], edges[at]
    tour[first + gap] = place
    edges[gap] = there
    edges[gap + 1] = onward
    solution.filled = solution.filled + 1
    take_out(instance, state.tree, place)


@entry
def _peel(instance: Instance, state: Peeling, solution: Solution) -> bool:
    ranking = state.ranking
    clear(solution)
    for index in range(instance.size - 1):
        seed = state.seeds[index]
        if state.tree.is_out[seed]:
            continue
        if solution.routes == instance.vehicles:
            return False
        state.edges[0] = 0
        room = instance.capacity - instance.demand[seed]
        all_fit = True
        _add(instance, state, solution, seed)
        while all_fit:
            empty(ranking)
            rank_closest(instance, ranking, state.tree, seed)
            all_fit = ranking.found > 0
            for at in range(ranking.found):
                place = ranking.places[at]
                if instance.demand[place] <= room:
                    room -= instance.demand[place]
                    _add(instance, state, solution, place)
                else:
                    all_fit = False
        end_route(solution)
    return True


def peel(instance: Instance, solution: Solution) -> bool:
    """Build a basic problem's routes, starting far from the depot.

    Return False if the fleet runs out, or if the routes would be very long.
    """
    if (usual := instance.size // fewest_vehicles(instance)) > LONGEST_ROUTE:
        return False
    seeds = 1 + np.argsort(-np.hypot(instance.x.values, instance.y.values)[1:], kind="stable")
    ranking = new_ranking(Proximity(0, 0), usual * 3 // 2 + SPARE)
    state = Peeling(tree=new_tree(instance), ranking=ranking, seeds=Ints(seeds), edges=Ints.zeros(instance.size + 1))
    if fits := _peel(instance, state, solution):
        evaluate(instance, solution)
    return fits
