"""Asks for the roads from some points to others, in blocks as large as the server takes."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from typing import Any, NamedTuple, TypeVar

import numpy as np

from islands.errors import counted, quoted, some
from islands.model.travel.legs import Rows
from islands.model.values.arrays import Numbers
from islands.model.values.scalars import Id
from islands.roads.server import RoadServer, ServerError, path_of
from islands.roads.watch import Watch

# By default a server takes 100 by 100. The address of such a block has 5 kB, well below the 25 kB that it drops.
BLOCKS = 100, 50, 25, 10
TOO_BIG = f"even {BLOCKS[-1]} places by {BLOCKS[-1]} are too many for it (TooBig): start it with --max-table-size 100"

T = TypeVar("T")


class RoadTable(NamedTuple):
    metres: Numbers
    seconds: Numbers
    moved: Numbers  # metres from each origin to its road


def _query(points: Numbers, rows: Rows, columns: Rows) -> str:
    if np.array_equal(rows, columns):
        return f"{path_of(points[list(rows) * (2 if len(rows) == 1 else 1)])}?annotations=duration,distance"
    sources, targets = (
        ";".join(map(str, indexes)) for indexes in np.split(np.arange(len(rows) + len(columns)), [len(rows)])
    )
    return (
        f"{path_of(points[[*rows, *columns]])}?annotations=duration,distance&sources={sources}&destinations={targets}"
    )


def _block(height: int, width: int, reply: dict[str, Any]) -> RoadTable:
    metres, seconds = (np.array(reply[name], float)[:height, :width] for name in ("distances", "durations"))
    moved = np.array([source.get("distance", 0) for source in reply["sources"]], float)[:height]
    if not metres.shape == seconds.shape == (len(moved), width) == (height, width):
        raise ValueError
    return RoadTable(np.nan_to_num(metres, nan=np.inf), np.nan_to_num(seconds, nan=np.inf), moved)


class Tables:
    def __init__(self, server: RoadServer, coordinates: Numbers, ids: Sequence[Id]) -> None:
        """Prepare to fetch tables. Stops at one place share a point, so their order does not matter."""
        self.points, firsts, inverse = np.unique(coordinates.round(6), axis=0, return_index=True, return_inverse=True)
        self.server = server
        self.of_rows = inverse.ravel()
        self.names = [ids[row] for row in firsts]
        self._sides = list(BLOCKS)

    def between(self, rows: Rows, columns: Rows, watch: Watch | None = None) -> RoadTable:
        while True:
            try:
                return self._in_blocks(rows, columns, watch or Watch())
            except ServerError as error:
                if error.code != "TooBig" or len(self._sides) == 1:
                    raise
                del self._sides[0]

    def report(self, watch: Watch, done: int, blocks: int) -> None:
        watch.progress(f"Asking {self.server.name} for roads: {done} of {counted(blocks, 'block')}")

    def _in_blocks(self, rows: Rows, columns: Rows, watch: Watch) -> RoadTable:
        shape = (len(rows), len(columns))
        side = self._sides[0]
        table = RoadTable(np.empty(shape), np.empty(shape), np.zeros(len(rows)))
        blocks = list(product(*([slice(first, first + side) for first in range(0, size, side)] for size in shape)))
        for done, (down, across) in enumerate(blocks):
            self.report(watch, done, len(blocks))
            read = partial(_block, *table.metres[down, across].shape)
            block = self._ask(rows[down], columns[across], read)
            table.metres[down, across], table.seconds[down, across] = block[:2]
            # A place that is asked for alone may be put on a scrap of road that leads nowhere.
            table.moved[down] = np.maximum(table.moved[down], block.moved)
        return table

    def _ask(self, rows: Rows, columns: Rows, read: Callable[[dict[str, Any]], T]) -> T:
        try:
            return self.server.ask("table", _query(self.points, rows, columns) + "&generate_hints=false", read)
        except ServerError as error:
            if error.code == "TooBig":
                raise ServerError(self.server.name, TOO_BIG, error.code) from None
            if error.code != "NoSegment":
                raise
            asked = [*rows, *columns]
            numbers = map(int, re.findall(r"\d+", error.cause))
            named = some(quoted(self.names[asked[number]]) for number in numbers if number < len(asked)) or "some stop"
            cause = f"it finds no road near {named} (NoSegment). Is that place right, and on the server's map?"
            raise ServerError(self.server.name, f"{cause} Are latitude and longitude swapped?") from None
