"""Asks for the roads between all stops, block by block."""

from __future__ import annotations

import contextlib
import json
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product
from typing import Any, NamedTuple, TypeVar

import numpy as np

from islands.errors import InputError, counted, quoted, some
from islands.model.arrays import Numbers
from islands.model.values import Id
from islands.roads.cache import Kept
from islands.roads.server import Server, ServerError, path_of
from islands.roads.watch import Watch
from islands.system.machine import free_memory

# By default a server takes 100 by 100. The address of such a block has 5 kB, well below the 25 kB that it drops.
BLOCKS = 100, 50, 25, 10
BYTES_PER_PAIR = 64  # at the peak, on the way into a model

T = TypeVar("T")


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


def _ask(server: Server, query: str, names: Sequence[Id], read: Callable[[dict[str, Any]], T]) -> T:
    """`names` are the places in the query."""
    try:
        return server.ask("table", query, read)
    except ServerError as error:
        if error.code != "NoSegment":
            raise
        numbers = map(int, re.findall(r"\d+", error.cause))
        named = some(quoted(names[number]) for number in numbers if number < len(names)) or "some stop"
        cause = f"it finds no road near {named} (NoSegment). Is that place right, and on the server's map?"
        raise ServerError(server.name, f"{cause} Are latitude and longitude swapped?") from None


def _fetch(server: Server, points: Numbers, names: list[Id], side: int, watch: Watch) -> Table:
    size, blocks = len(points), list(product(_blocks(len(points), side), repeat=2))
    table = Table(np.empty((size, size)), np.empty((size, size)), np.zeros(size))
    for done, (rows, columns) in enumerate(blocks):
        watch.progress(f"Asking {server.name} for roads: {done} of {counted(len(blocks), 'block')}")
        query, asked = f"{_query(points, rows, columns)}&generate_hints=false", [names[at] for at in (*rows, *columns)]
        block, cells = _ask(server, query, asked, partial(_block, len(rows), len(columns))), np.ix_(rows, columns)
        table.metres[cells], table.seconds[cells] = block[:2]
        # A place that is asked for alone may be put on a scrap of road that leads nowhere.
        table.moved[rows] = np.maximum(table.moved[rows], block.moved)
    return table


def _in_blocks(server: Server, points: Numbers, names: list[Id], watch: Watch) -> Table:
    for side in BLOCKS[:-1]:
        try:
            return _fetch(server, points, names, side, watch)
        except ServerError as error:
            if error.code != "TooBig":
                raise
    return _fetch(server, points, names, BLOCKS[-1], watch)


def _stamp(server: Server, points: Numbers, names: list[Id]) -> bytes:
    """Changes with the server's map, whose checksum is in the hints, and with its speeds."""
    sample = np.linspace(0, len(points) - 1, BLOCKS[-1]).astype(int)
    query = _query(points[sample], range(len(sample)), range(len(sample)))
    return _ask(server, query, [names[at] for at in sample], lambda reply: json.dumps(reply).encode())


@contextlib.contextmanager
def fetch_matrices(server: Server, coordinates: Numbers, ids: Sequence[Id], watch: Watch) -> Iterator[Table]:
    """The table is kept for later runs, unless an exception refuses it. The order of the stops does not matter."""
    for row in np.flatnonzero(~(np.abs(coordinates) <= (90, 360)).all(axis=1))[:1]:
        raise InputError(f"{server.name}: stop {quoted(ids[row])} is not on the globe. Are its lat and lon swapped?")
    if (needed := BYTES_PER_PAIR * len(ids) ** 2) > free_memory():
        raise InputError(
            f"{server.name}: the roads of {len(ids):,} stops need {needed / 1e9:.1f} GB, more than is free"
        )
    points, firsts, places = np.unique(coordinates.round(6), axis=0, return_index=True, return_inverse=True)
    names, rows, kept = [ids[row] for row in firsts], places.ravel(), None
    try:
        with watch.fetching():
            if len(points) > BLOCKS[-1]:  # fewer are as quickly fetched as checked
                kept = Kept(f"{server.base} {server.profile}".encode(), points.tobytes(), _stamp(server, points, names))
            arrays = kept and kept.get()
            table = Table(*arrays) if arrays else _in_blocks(server, points, names, watch)
    except ServerError as error:
        if error.code != "TooBig":
            raise
        cause = (
            f"even {BLOCKS[-1]} places by {BLOCKS[-1]} are too many for it (TooBig): start it with --max-table-size 100"
        )
        raise ServerError(server.name, cause) from None
    yield Table(table.metres[np.ix_(rows, rows)], table.seconds[np.ix_(rows, rows)], table.moved[rows])
    if kept and not arrays and not kept.put(table):
        watch.say(f"The roads of {server.name} could not be kept: set ISLANDS_CACHE_DIR to a writable folder")
