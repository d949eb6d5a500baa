"""The roads of a large problem: those between nearby tiles at once, and any other when a plan takes it."""

from __future__ import annotations

import threading
from typing import Any

import numpy as np

from islands.errors import quoted
from islands.model.travel.legs import Rows
from islands.model.values.arrays import Numbers
from islands.model.values.tiled import NO_ROAD, TILE, UNITS, Integers, with_ways
from islands.roads.matrices import fetch_matrices, require_room
from islands.roads.server import ServerError
from islands.roads.tables import Tables
from islands.roads.tiling import NEAR, Tiling
from islands.roads.watch import Watch

LEAST = -500, -60  # metres and seconds. A server's rounding gives small negative values
BYTES_PER_LEG = 24  # two lengths, here and in shared memory and on their way there
LEGS_AT_ONCE = 25  # of the diagonal of a table, all of which the server works out
_COMPLETING = threading.Lock()


def _tenths(tables: Tables, rows: Rows, columns: Rows, lengths: Any) -> Integers:
    """Return a table's lengths in tenths of metres and of seconds."""
    both = np.array(lengths[:2])
    for _, row, column in np.argwhere(both < np.reshape(LEAST, (2, 1, 1)))[:1]:
        ends = quoted(tables.names[rows[row]]), quoted(tables.names[columns[column]])
        raise ServerError(tables.server.name, "the leg from {} to {} is negative".format(*ends))
    both[:, rows[:, None] == columns] = 0
    tenths: Integers = np.where(np.isinf(both).any(axis=0), NO_ROAD, (10 * both).round().clip(0, NO_ROAD))
    return tenths.astype(np.int32)


class FetchedTiles:
    def __init__(self, tables: Tables, tiling: Tiling, known: Integers) -> None:
        self._tables, self._tiling, self.known = tables, tiling, known
        self.cells: Integers = tiling.cells
        self.pairs: Integers = tiling.pairs
        self.near: Integers = tiling.near
        self._ways, self._paces = np.zeros(len(self.cells)), [0.0, 0.0]  # by point: the kilometres to its road
        self._strays: dict[int, list[int]] = {}  # by both points
        self._whole: list[Numbers] = []
        self.lacks_roads = bool(known.max() == NO_ROAD)
        self.most = [self._most(which) for which in range(2)]

    def _most(self, which: int) -> float:
        """Return an upper bound on any leg: the way by two hubs, with room for a leg that is even longer."""
        known = self.known[which]
        return 4 * int(known.max(where=known < NO_ROAD, initial=0)) * UNITS[which]

    def add_ways(self, which: int, ways: Numbers, pace: float) -> None:
        self._ways = ways
        self._paces[which] = pace
        self.known = self.known.copy()
        tiles = self._tiling.tiles
        blocks, hubs = _parts(self.known, self._tiling)
        for block, (one, other) in zip(blocks[which], self._tiling.blocks, strict=True):
            used = block[: len(tiles[one]), : len(tiles[other])]
            used[:] = self._with_ways(which, used, tiles[one][:, None], tiles[other])
        hubs[which] = self._with_ways(which, hubs[which], self._tiling.hubs[:, None], self._tiling.hubs)
        self.most[which] = self._most(which)

    def _with_ways(self, which: int, tenths: Integers, origins: Integers, targets: Integers) -> Any:
        longer = with_ways(tenths, self._ways[origins], self._ways[targets], self._paces[which] / UNITS[which])
        return np.minimum(np.ceil(longer), NO_ROAD)

    def complete(self) -> None:
        """Fetch the whole matrix, for a search that needs it after all.

        It equals a small problem's to the last digit.
        """
        with _COMPLETING:
            if self._whole:
                return
            table = fetch_matrices(self._tables, Watch())
            whole = [np.maximum(table.metres / 1000, 0), np.maximum(table.seconds / 60, 0)]
            for matrix, pace in zip(whole, self._paces, strict=True):
                np.fill_diagonal(matrix, 0)
                matrix[:] = with_ways(matrix, self._ways[:, None], self._ways, pace)
            self._whole = whole

    def lengths(self, which: int, origins: Integers, targets: Integers) -> Numbers:
        origins, targets = np.broadcast_arrays(origins, targets)
        if origins.ndim > 1 or self._whole:
            self.complete()
            return self._whole[which][origins, targets]
        (here, row), (there, column) = divmod(self.cells[origins], TILE), divmod(self.cells[targets], TILE)
        block = self.pairs[here, there]
        tenths = _parts(self.known, self._tiling)[0][which, block, row, column]
        if (is_stray := block < 0).any():
            ends = origins[is_stray], targets[is_stray]
            tenths[is_stray] = self._with_ways(which, self._fetch(*ends)[:, which], *ends)
        return np.where(tenths == NO_ROAD, np.inf, tenths * UNITS[which])

    def _fetch(self, origins: Integers, targets: Integers) -> Integers:
        keys = (origins.astype(np.int64) * len(self.cells) + targets).tolist()
        rows, columns = divmod(np.array(sorted(set(keys) - self._strays.keys()), np.int64), len(self.cells))
        step = TILE if min(len(set(rows)), len(set(columns))) == 1 else LEGS_AT_ONCE
        for first in range(0, len(rows), step):
            ends = rows[first : first + step], columns[first : first + step]
            (out, down), (home, across) = (np.unique(points, return_inverse=True) for points in ends)
            legs = _tenths(self._tables, out, home, self._tables.between(out, home))[:, down, across]
            self._strays.update(zip((ends[0] * len(self.cells) + ends[1]).tolist(), legs.T.tolist(), strict=True))
        return np.array([self._strays[key] for key in keys])


def _parts(known: Integers, tiling: Tiling) -> tuple[Integers, Integers]:
    """Return views of the blocks, and of the legs between the hubs."""
    count = len(tiling.tiles)
    return known[:, : -count * count].reshape(2, -1, TILE, TILE), known[:, -count * count :].reshape(2, count, count)


def _fetch_known(tables: Tables, tiling: Tiling, watch: Watch) -> tuple[Integers, Numbers]:
    known = np.zeros((2, len(tiling.blocks) * TILE**2 + len(tiling.tiles) ** 2), np.int32)
    blocks, hubs = _parts(known, tiling)
    moved = np.zeros(len(tables.points))
    for done, (one, other) in enumerate(tiling.blocks):
        tables.report(watch, done, len(tiling.blocks))
        rows, columns = tiling.tiles[one], tiling.tiles[other]
        table = tables.between(rows, columns)
        blocks[:, done, : len(rows), : len(columns)] = _tenths(tables, rows, columns, table)
        moved[rows] = np.maximum(moved[rows], table.moved)
    hubs[:] = _tenths(tables, tiling.hubs, tiling.hubs, tables.between(tiling.hubs, tiling.hubs, watch))
    return known, moved


def fetch_tiles(tables: Tables, depots: Rows, watch: Watch) -> tuple[FetchedTiles, Numbers]:
    """Return the tiles, and the metres from each point to its road."""
    count = len(tables.points) // TILE + 1
    require_room(tables, BYTES_PER_LEG * count * ((NEAR + 5 + len(depots) // 50) * TILE**2 + count))
    with watch.fetching():
        tiling = Tiling(tables.points, depots)
        known, moved = _fetch_known(tables, tiling, watch)
    return FetchedTiles(tables, tiling, known), moved
