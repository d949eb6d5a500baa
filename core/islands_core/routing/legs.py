"""Legs that are worked out when they are needed, for an instance that is too large for a matrix.

They are straight lines on a plane or a globe, or else roads. Of those, only the ones between nearby tiles are known.
Any other leg is taken to go by way of two tiles' hubs, which is never quicker than the real road.
"""

from __future__ import annotations

import math

from islands_core.native.jit import inline, kernel
from islands_core.native.structs import Floats, Ints, Singles, Struct, StructArray

NO_ROAD = 2**31 - 1
TILE = 100  # points, of which the first is its hub
ORDINARY, ANYWHERE = -1, -2  # in `Legs.only`
SMALL_ANGLE = 0.01  # below which four terms give its arcsine to the last digit


class Metric(Struct):
    """Stands for one matrix: how a length becomes its integer."""

    blocks: int  # where its roads begin in `Legs.roads`, or -1 for straight lines
    hubs: int  # and those between the hubs
    unit: float  # the length that a road counts in
    steps: float  # to which a length is rounded down: negative to round up, and 0 not to round
    half: float  # is added first
    factor: float


class Legs(Struct):
    metrics: StructArray[Metric]  # those of the distances, and then those of the durations
    first_duration: int
    points: Floats  # by place: x, y and z
    radius: float  # of the globe, on which the points are unit vectors. 0 for a plane
    only: Ints  # by place: the one that it can go on to, at no distance
    cells: Ints  # by place: its tile times TILE, and its number in that
    tiles: int
    pairs: Ints  # by two tiles: their block, or -1
    near: Ints  # by tile: `width` of those that it has blocks with
    width: int
    roads: Ints
    vector: Singles  # scratch


@inline
def _straight(legs: Legs, origin: int, target: int) -> float:
    one = 3 * origin
    other = 3 * target
    points = legs.points
    across = points[one] - points[other]
    up = points[one + 1] - points[other + 1]
    deep = points[one + 2] - points[other + 2]
    chord = math.sqrt(across * across + up * up + deep * deep)
    if legs.radius == 0:
        return chord
    sine, square = chord / 2, chord * chord / 4
    if sine < SMALL_ANGLE:
        return legs.radius * chord * (1 + square * (1 / 6 + square * (3 / 40 + square * (15 / 336))))
    return 2 * legs.radius * math.atan2(sine, math.sqrt(max(1 - square, 0.0)))


@inline
def _known(legs: Legs, metric: Metric, origin: int, target: int) -> int:
    block = legs.pairs[origin // TILE * legs.tiles + target // TILE]
    return legs.roads[metric.blocks + (block * TILE + origin % TILE) * TILE + target % TILE]


@kernel
def _road(legs: Legs, metric: Metric, origin: int, target: int) -> int:
    """Return the length of the road between two cells, by way of hubs if their tiles are not paired."""
    here = origin // TILE
    there = target // TILE
    least = 4 * NO_ROAD
    first = 0
    out = 0
    if legs.pairs[here * legs.tiles + there] >= 0:
        return _known(legs, metric, origin, target)
    for rank in range(legs.width):
        hub = legs.near[here * legs.width + rank]
        to_hub = _known(legs, metric, origin, hub * TILE)
        whole = to_hub + legs.roads[metric.hubs + hub * legs.tiles + there]
        if whole < least:
            least, first, out = whole, hub, to_hub
    least = NO_ROAD
    for rank in range(legs.width):
        hub = legs.near[there * legs.width + rank]
        between = legs.roads[metric.hubs + first * legs.tiles + hub]
        least = min(least, out + between + _known(legs, metric, hub * TILE, target))
    return least


@inline
def _whole(legs: Legs, metric: Metric, straight: float, origin: int, target: int) -> int:
    length = straight
    if metric.blocks >= 0:
        road = _road(legs, metric, legs.cells[origin], legs.cells[target])
        if road == NO_ROAD:
            return NO_ROAD
        length = road * metric.unit
    if metric.steps != 0:
        length = 1.0 * math.floor(length * metric.steps + metric.half)
    return min(math.ceil(length * metric.factor), NO_ROAD)


@kernel
def work_out(legs: Legs, distance: Metric, duration: Metric, origin: int, target: int) -> tuple[int, int]:
    only = legs.only[origin]
    if only != ORDINARY or legs.only[target] == ANYWHERE:
        fixed = NO_ROAD * (only >= 0 and only != target)
        return fixed, fixed
    straight = _straight(legs, origin, target)
    return _whole(legs, distance, straight, origin, target), _whole(legs, duration, straight, origin, target)
