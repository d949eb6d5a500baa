"""Each customer's closest others."""

from __future__ import annotations

from collections.abc import Callable

from islands_core.native.jit import entry, inline
from islands_core.parameters import Proximity
from islands_core.routing.instance import Instance, distance, duration
from islands_core.routing.neighbours.proximity import Ranking, empty, mismatch, new_ranking, rank
from islands_core.routing.neighbours.tree import Tree, new_tree, rank_closest


@inline
def _rank_all(instance: Instance, ranking: Ranking, u: int) -> None:
    """Rank all customers as neighbours of u.

    They are numbered along a curve, so working outwards meets the closest first.
    """
    for step in range(2, 2 * max(u, instance.size - u)):
        v = u + (step >> 1) if step & 1 else u - (step >> 1)
        if v < instance.depots or v >= instance.size:
            continue
        there = distance(instance, u, v)
        back = there if instance.symmetric else distance(instance, v, u)
        if min(there, back) < ranking.reach:
            time_there = duration(instance, u, v)
            time_back = time_there if instance.symmetric else duration(instance, v, u)
            onward = there + mismatch(instance, ranking, u, v, time_there)
            rank(ranking, min(onward, back + mismatch(instance, ranking, v, u, time_back)), v)


@entry
def find_neighbours(instance: Instance, ranking: Ranking, tree: Tree, first: int, stop: int) -> None:
    """Fill the lists of the customers in range(first, stop). The tree is for an instance without a matrix."""
    for u in range(first, stop):
        empty(ranking)
        if instance.computed:
            rank_closest(instance, ranking, tree, u)
        else:
            _rank_all(instance, ranking, u)
        for at in range(ranking.found):
            instance.neighbours[u * ranking.room + at] = ranking.places[at]


def neighbour_lister(instance: Instance, proximity: Proximity) -> Callable[[range], None]:
    """Return a function that fills the lists of a range of places. It may be called from several threads."""
    count = instance.neighbour_count
    tree = new_tree(instance) if count and instance.computed else Tree()

    def fill(places: range) -> None:
        if count:
            find_neighbours(
                instance, new_ranking(proximity, count), tree, max(places.start, instance.depots), places.stop
            )

    return fill
