"""Cuts the points of a large problem into tiles, and chooses the pairs of tiles whose roads the search needs."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from islands.model.travel.legs import Rows, unit_vectors
from islands.model.values.arrays import Numbers
from islands.model.values.tiled import TILE

NEAR = 8  # tiles


def _halves(places: Numbers, points: Rows) -> Iterator[Rows]:
    """Yield tiles by halving the points. Each tile begins with its hub, the point that is nearest to its middle."""
    coordinates = places[points]
    if len(points) > TILE:
        order = np.argsort(coordinates[:, np.ptp(coordinates, axis=0).argmax()], kind="stable")
        half = -(-len(points) // TILE) // 2
        for part in np.split(points[order], [half * TILE]):
            yield from _halves(places, part)
    elif len(points):
        yield points[np.argsort(np.square(coordinates - coordinates.mean(axis=0)).sum(axis=1), kind="stable")]


class Tiling:
    def __init__(self, coordinates: Numbers, depots: Rows) -> None:
        """Divide the points into tiles. Any route may begin at any depot, so the depots' tiles are paired with all."""
        places = unit_vectors(coordinates)
        depots = np.unique(depots)
        of_depots = list(_halves(places, depots))
        self.tiles = [*of_depots, *_halves(places, np.setdiff1d(np.arange(len(places)), depots))]
        self.hubs = np.array([tile[0] for tile in self.tiles])
        self.cells = np.empty(len(places), np.int32)
        count = len(self.tiles)
        low, high = (np.array([end(places[tile], axis=0) for tile in self.tiles]) for end in (np.min, np.max))
        self.near = np.empty((count, min(NEAR + 1, count)), np.int32)
        is_paired = np.eye(count, dtype=bool)
        for tile, points in enumerate(self.tiles):
            self.cells[points] = tile * TILE + np.arange(len(points))
            gaps = np.linalg.norm(np.maximum(low - high[tile], low[tile] - high).clip(0), axis=1)
            gaps += np.linalg.norm(low + high - low[tile] - high[tile], axis=1) / 20  # among those that touch
            gaps[: len(of_depots)] = np.inf
            self.near[tile] = np.argsort(gaps, kind="stable")[: self.near.shape[1]]
            is_paired[tile, self.near[tile]] = True
        is_paired[: len(of_depots)] = True
        is_paired |= is_paired.T
        self.blocks = np.argwhere(is_paired)
        self.pairs = np.full((count, count), -1, np.int32)
        self.pairs[is_paired] = np.arange(len(self.blocks))
