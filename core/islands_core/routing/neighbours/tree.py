"""Finds the customers that are closest by straight lines, in a time that hardly grows with their number."""

from __future__ import annotations

import math

import numpy as np

from islands_core.native.jit import inline, kernel
from islands_core.native.structs import Floats, Ints, Struct
from islands_core.routing.instance import Instance
from islands_core.routing.neighbours.proximity import Ranking, mismatch, rank

LEAF = 16  # customers


class Tree(Struct):
    """Boxes around ever longer runs of customers, which lie along a curve. Node k holds the nodes 2k and 2k + 1."""

    leaves: int  # and the number of the first
    boxes: Floats  # by node: the least x and y, and the greatest
    counts: Ints  # by node: its customers that have not been taken out
    is_out: Ints  # by place


def new_tree(instance: Instance) -> Tree:
    points = np.column_stack([instance.x.values, instance.y.values])[instance.depots :]
    leaves = 1 << ((len(points) - 1) // LEAF).bit_length()
    starts = np.arange(0, len(points), LEAF)
    low = np.full((2 * leaves, 2), np.inf)
    high = np.full((2 * leaves, 2), -np.inf)
    counts = np.zeros(2 * leaves)
    for nodes, join, values in (
        (low, np.minimum, points),
        (high, np.maximum, points),
        (counts, np.add, np.ones(len(points))),
    ):
        nodes[leaves : leaves + len(starts)] = join.reduceat(values, starts)
        for first in (leaves >> up for up in range(1, leaves.bit_length())):
            nodes[first : 2 * first] = join(nodes[2 * first : 4 * first : 2], nodes[2 * first + 1 : 4 * first : 2])
    boxes = Floats(np.hstack([low, high]))
    return Tree(leaves=leaves, boxes=boxes, counts=Ints(counts), is_out=Ints.zeros(instance.size))


@inline
def take_out(instance: Instance, tree: Tree, place: int) -> None:
    tree.is_out[place] = 1
    node = tree.leaves + (place - instance.depots) // LEAF
    while node > 0:
        tree.counts[node] -= 1
        node >>= 1


@inline
def _is_within(tree: Tree, node: int, x: float, y: float, reach: float) -> bool:
    boxes = tree.boxes
    at = 4 * node
    across, up = max(boxes[at] - x, x - boxes[at + 2], 0.0), max(boxes[at + 1] - y, y - boxes[at + 3], 0.0)
    return tree.counts[node] > 0 and across * across + up * up < reach * reach


@inline
def _rank_leaf(instance: Instance, ranking: Ranking, tree: Tree, u: int, node: int) -> None:
    first, pace = instance.depots + (node - tree.leaves) * LEAF, instance.cost_per_distance / instance.cost_per_time
    for v in range(first, min(first + LEAF, instance.size)):
        across, up = instance.x[u] - instance.x[v], instance.y[u] - instance.y[v]
        proximity = math.sqrt(across * across + up * up)
        if proximity < ranking.reach and u != v and not tree.is_out[v]:
            if instance.timed:
                travel = int(proximity * pace)
                proximity += min(mismatch(instance, ranking, u, v, travel), mismatch(instance, ranking, v, u, travel))
            rank(ranking, proximity, v)


@kernel
def rank_closest(instance: Instance, ranking: Ranking, tree: Tree, u: int) -> None:
    """Rank the customers that are closest to u, from its own leaf of the tree outwards."""
    x = instance.x[u]
    y = instance.y[u]
    above = tree.leaves + (u - instance.depots) // LEAF
    _rank_leaf(instance, ranking, tree, u, above)
    while above > 1:
        top, way = above ^ 1, 1 & above  # of two nodes, the one that lies towards it along the curve is first
        node = top
        while True:
            is_within = _is_within(tree, node, x, y, ranking.reach)
            if is_within and node < tree.leaves:
                node = 2 * node + way
                continue
            if is_within:
                _rank_leaf(instance, ranking, tree, u, node)
            while node != top and node & 1 != way:
                node >>= 1
            if node == top:
                break
            node ^= 1
        above >>= 1
