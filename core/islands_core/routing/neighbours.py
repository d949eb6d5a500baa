"""Each customer's closest others, in space and time together (paper, section 2.4)."""

from __future__ import annotations

import math

from islands_core.native.build import FULL
from islands_core.native.jit import entry, inline
from islands_core.native.structs import Floats, Struct
from islands_core.parameters import Proximity
from islands_core.routing.instance import Instance, distance, duration


class Ranking(Struct):
    wait_weight: float
    warp_weight: float
    closest: Floats  # scratch, one for each neighbour


@entry
def fill_straight_lines(instance: Instance, first: int, stop: int) -> None:
    """Fills these rows of a planar instance's matrix."""
    for u in range(first, stop):
        for v in range(instance.size):
            across, up = instance.x[u] - instance.x[v], instance.y[u] - instance.y[v]
            instance.distance[u * instance.size + v] = int(math.sqrt(across * across + up * up) + instance.rounding)


@inline
def _mismatch(instance: Instance, weights: Ranking, u: int, v: int, travel: int) -> float:
    """The least waiting and time warp, as a distance, that visiting v right after u brings."""
    busy = instance.service[u] + travel
    wait = max(instance.opens[v] - busy - instance.closes[u], 0)
    warp = max(instance.opens[u] + busy - instance.closes[v], 0)
    per_time = instance.cost_per_time / instance.cost_per_distance if FULL else instance.cost_per_time
    return per_time * (weights.wait_weight * wait + weights.warp_weight * warp)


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
            if found == count and proximity >= closest[count - 1]:
                continue
            found = min(found + 1, count)
            rank = found - 1
            while rank > 0 and closest[rank - 1] > proximity:
                closest[rank], lists[row + rank] = closest[rank - 1], lists[row + rank - 1]
                rank -= 1
            closest[rank], lists[row + rank] = proximity, v


def list_neighbours(instance: Instance, proximity: Proximity, places: range) -> None:
    closest = Floats.zeros(instance.neighbour_count)
    weights = Ranking(wait_weight=proximity.wait_weight, warp_weight=proximity.warp_weight, closest=closest)
    find_neighbours(instance, weights, max(places.start, instance.depots), places.stop)
