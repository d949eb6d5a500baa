"""Each customer's closest others, in space and time together (paper, section 2.4)."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from islands_core.native.build import FULL
from islands_core.native.jit import entry, inline
from islands_core.native.structs import Floats, Ints, Struct
from islands_core.parameters import Proximity
from islands_core.routing.instance import Instance, distance, duration

LEAF = 16  # customers


class Ranking(Struct):
    wait_weight: float
    warp_weight: float
    closest: Floats  # scratch, one for each neighbour


class Tree(Struct):
    """Boxes around ever longer runs of places, which lie along a curve. Node k has the nodes 2k and 2k + 1 in it."""

    places: Ints
    count: int
    leaves: int  # and the number of the first
    boxes: Floats  # by node: the least x and y, and the greatest
    width: int
    lists: Ints  # for each of the places, so many


def new_tree(instance: Instance, places: NDArray[Any], width: int, lists: NDArray[Any]) -> Tree:
    leaves, starts = 1 << ((len(places) - 1) // LEAF).bit_length(), np.arange(0, len(places), LEAF)
    points = np.column_stack([instance.x.values[places], instance.y.values[places]])
    low, high = np.full((2 * leaves, 2), 1e150), np.full((2 * leaves, 2), -1e150)
    for corners, bound in ((low, np.minimum), (high, np.maximum)):
        corners[leaves : leaves + len(starts)] = bound.reduceat(points, starts)
        for first in (leaves >> up for up in range(1, leaves.bit_length())):
            corners[first : 2 * first] = bound(
                corners[2 * first : 4 * first : 2], corners[2 * first + 1 : 4 * first : 2]
            )
    boxes = Floats(np.hstack([low, high]))
    return Tree(places=Ints(places), count=len(places), leaves=leaves, boxes=boxes, width=width, lists=Ints(lists))


@inline
def _mismatch(instance: Instance, weights: Ranking, u: int, v: int, travel: int) -> float:
    """The least waiting and time warp, as a distance, that visiting v right after u brings."""
    busy = instance.service[u] + travel
    wait = max(instance.opens[v] - busy - instance.closes[u], 0)
    warp = max(instance.opens[u] + busy - instance.closes[v], 0)
    per_time = instance.cost_per_time / instance.cost_per_distance if FULL else instance.cost_per_time
    return per_time * (weights.wait_weight * wait + weights.warp_weight * warp)


@inline
def _rank(closest: Floats, lists: Ints, row: int, found: int, count: int, proximity: float, v: int) -> int:
    """Puts it into the list if it is close enough, and returns how many that then has."""
    if found == count and proximity >= closest[count - 1]:
        return found
    rank = min(found, count - 1)
    while rank > 0 and closest[rank - 1] > proximity:
        closest[rank], lists[row + rank] = closest[rank - 1], lists[row + rank - 1]
        rank -= 1
    closest[rank], lists[row + rank] = proximity, v
    return min(found + 1, count)


@entry
def find_neighbours(instance: Instance, weights: Ranking, first: int, stop: int) -> None:
    """Fills the lists of the customers in range(first, stop)."""
    count, closest, lists = instance.neighbour_count, weights.closest, instance.neighbours
    for u in range(first, stop):
        found, row = 0, u * count
        # Places are numbered along a curve, so working outwards from u meets the closest first.
        for step in range(2, 2 * max(u, instance.size - u)):
            v = u + (step >> 1) if step & 1 else u - (step >> 1)
            if v < instance.depots or v >= instance.size:
                continue
            there = distance(instance, u, v)
            back = there if instance.symmetric else distance(instance, v, u)
            if found == count and min(there, back) >= closest[count - 1]:
                continue
            time_there = duration(instance, u, v)
            time_back = time_there if instance.symmetric else duration(instance, v, u)
            onward = there + _mismatch(instance, weights, u, v, time_there)
            proximity = min(onward, back + _mismatch(instance, weights, v, u, time_back))
            found = _rank(closest, lists, row, found, count, proximity, v)


@inline
def _is_beyond(tree: Tree, node: int, x: float, y: float, reach: float) -> bool:
    boxes, at = tree.boxes, 4 * node
    across, up = max(boxes[at] - x, x - boxes[at + 2], 0.0), max(boxes[at + 1] - y, y - boxes[at + 3], 0.0)
    return across * across + up * up >= reach * reach


@inline
def _rank_leaf(instance: Instance, weights: Ranking, tree: Tree, index: int, leaf: int, found: int) -> int:
    u, count, pace = tree.places[index], tree.width, instance.cost_per_distance / instance.cost_per_time
    for other in range(leaf * LEAF, min((leaf + 1) * LEAF, tree.count)):
        v = tree.places[other]
        across, up = instance.x[u] - instance.x[v], instance.y[u] - instance.y[v]
        proximity = math.sqrt(across * across + up * up)
        if u != v and (found < count or proximity < weights.closest[count - 1]):
            if instance.timed:
                travel = int(proximity * pace)
                proximity += min(_mismatch(instance, weights, u, v, travel), _mismatch(instance, weights, v, u, travel))
            found = _rank(weights.closest, tree.lists, index * count, found, count, proximity, v)
    return found


@entry
def search_tree(instance: Instance, weights: Ranking, tree: Tree, first: int, stop: int) -> None:
    """Fills these of its lists, by straight lines. Each is begun with its own leaf, and goes outwards."""
    for index in range(first, stop):
        x, y, above = instance.x[tree.places[index]], instance.y[tree.places[index]], tree.leaves + index // LEAF
        found = _rank_leaf(instance, weights, tree, index, above - tree.leaves, 0)
        while above > 1:
            top, way = above ^ 1, above & 1  # the child that lies towards it along the curve is first
            node = top
            while True:
                reach = weights.closest[tree.width - 1] if found == tree.width else 1e140
                is_within = not _is_beyond(tree, node, x, y, reach)
                if is_within and node < tree.leaves:
                    node = 2 * node + way
                    continue
                if is_within:
                    found = _rank_leaf(instance, weights, tree, index, node - tree.leaves, found)
                while node != top and node & 1 != way:
                    node >>= 1
                if node == top:
                    break
                node ^= 1
            above >>= 1


def new_ranking(proximity: Proximity, count: int) -> Ranking:
    return Ranking(wait_weight=proximity.wait_weight, warp_weight=proximity.warp_weight, closest=Floats.zeros(count))


def neighbour_lister(instance: Instance, proximity: Proximity) -> Callable[[range], None]:
    """Which fills the lists of those places, and may be called from several threads."""
    depots, count, tree = instance.depots, instance.neighbour_count, None
    if count and instance.computed:
        tree = new_tree(instance, np.arange(depots, instance.size), count, instance.neighbours.values[depots * count :])

    def fill(places: range) -> None:
        weights, first = new_ranking(proximity, count), max(places.start, depots)
        if tree:
            search_tree(instance, weights, tree, first - depots, places.stop - depots)
        elif count:
            find_neighbours(instance, weights, first, places.stop)

    return fill
