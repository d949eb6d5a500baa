"""Asks for the roads between all stops, block by block."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from islands.errors import InputError, counted, quoted, some
from islands.model.arrays import Numbers
from islands.model.values import Id
from islands.roads.server import Server, ServerError, path_of
from islands.roads.watch import Watch
from islands.system.machine import free_memory

# By default a server takes 100 by 100. The address of such a block has 5 kB, well below the 25 kB that it drops.
BLOCKS = 100, 50, 25, 10
BYTES_PER_PAIR = 64  # at the peak, on the way into a model


class Table(NamedTuple):
    metres: Numbers
    seconds: Numbers
    moved: Numbers  # metres from each stop to its road


def _query(points: Numbers, rows: range, columns: range) -> str:
    if rows == columns:
        return f"{path_of(points[list(rows) * (2 if len(rows) == 1 else 1)])}?annotations=duration,distance"
    sources, targets = (";".join(map(str, own)) for own in np.split(np.arange(len(rows) + len(columns)), [len(rows)]))
    return (
        f"{path_of(points[[*rows, *columns]])}?annotations=duration,distance&sources={sources}&destinations={targets}"
    )


def _block(height: int, width: int, reply: dict[str, Any]) -> Table:
    metres, seconds = (np.array(reply[name], float)[:height, :width] for name in ("distances", "durations"))
    moved = np.array([own.get("distance", 0) for own in reply["sources"]], float)[:height]
    if not metres.shape == seconds.shape == (len(moved), width) == (height, width):
        raise ValueError
    return Table(np.nan_to_num(metres, nan=np.inf), np.nan_to_num(seconds, nan=np.inf), moved)


def _blocks(size: int, side: int) -> list[range]:
    return [range(first, min(first + side, size)) for first in range(0, size, side)]


def _fetch(server: Server, points: Numbers, names: list[Id], side: int, watch: Watch) -> Table:
    size, blocks = len(points), list(product(_blocks(len(points), side), repeat=2))
    table = Table(np.empty((size, size)), np.empty((size, size)), np.empty(size))
    for done, (rows, columns) in enumerate(blocks):
        query = _query(points, rows, columns)
        if not server.knows("table", query):
            watch.progress(f"Asking {server.name} for roads: {done} of {counted(len(blocks), 'block')}")
        try:
            block = server.ask("table", query, partial(_block, len(rows), len(columns)))
        except ServerError as error:
            if error.code != "NoSegment":
                raise
            asked, numbers = [*rows, *columns], map(int, re.findall(r"\d+", error.cause))
            named = some(quoted(names[asked[number]]) for number in numbers if number < len(asked)) or "some stop"
            cause = f"it finds no road near {named} (NoSegment). Is that place right, and on the server's map?"
            raise ServerError(server.name, f"{cause} Are latitude and longitude swapped?") from None
        cells = np.ix_(rows, columns)
        table.metres[cells], table.seconds[cells], table.moved[rows] = block
    return table


def fetch_matrices(server: Server, coordinates: Numbers, ids: Sequence[Id], watch: Watch) -> Table:
    """Each address is asked for once and in sorted order, so that a table which is sorted anew asks the same."""
    for row in np.flatnonzero(~(np.abs(coordinates) <= (90, 360)).all(axis=1))[:1]:
        raise InputError(f"{server.name}: stop {quoted(ids[row])} is not on the globe. Are its lat and lon swapped?")
    if (needed := BYTES_PER_PAIR * len(ids) ** 2) > free_memory():
        raise InputError(
            f"{server.name}: the roads of {len(ids):,} stops need {needed / 1e9:.1f} GB, more than is free"
        )
    points, firsts, places = np.unique(coordinates.round(6), axis=0, return_index=True, return_inverse=True)

    def is_new(side: int) -> bool:
        first = range(min(side, len(points)))
        return not server.knows("table", _query(points, first, first))

    for side in sorted(BLOCKS, key=is_new):
        try:
            table = _fetch(server, points, [ids[row] for row in firsts], side, watch)
        except ServerError as error:
            if error.code != "TooBig":
                raise
            continue
        cells = np.ix_(places.ravel(), places.ravel())
        return Table(table.metres[cells], table.seconds[cells], table.moved[places.ravel()])
    cause = f"even {BLOCKS[-1]} places by {BLOCKS[-1]} are too many for it (TooBig): start it with --max-table-size 100"
    raise ServerError(server.name, cause)
