"""Asks for the roads between all stops."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

import numpy as np

from islands.errors import InputError
from islands.roads.cache import Kept
from islands.roads.tables import BLOCKS, Table, Tables
from islands.roads.watch import Watch
from islands.system.machine import free_memory

BYTES_PER_PAIR = 64  # at the peak, on the way into a model


def require_room(tables: Tables, needed: int) -> None:
    if needed > free_memory():
        cause = f"the roads of {len(tables.of_rows):,} stops need {needed / 1e9:.1f} GB, more than is free"
        raise InputError(f"{tables.server.name}: {cause}")


def keep(kept: Kept, arrays: tuple[np.ndarray, ...], tables: Tables, watch: Watch) -> None:
    if not kept.put(arrays):
        watch.say(f"The roads of {tables.server.name} could not be kept: set ISLANDS_CACHE_DIR to a writable folder")


@contextlib.contextmanager
def fetch_matrices(tables: Tables, watch: Watch) -> Iterator[Table]:
    """By point. The table is kept for later runs, unless an exception refuses it."""
    require_room(tables, BYTES_PER_PAIR * len(tables.of_rows) ** 2)
    points = np.arange(len(tables.points))
    with watch.fetching():
        kept = Kept(*tables.key()) if len(points) > BLOCKS[-1] else None  # fewer are as quickly fetched as checked
        arrays = kept and kept.get()
        table = Table(*arrays) if arrays else tables.between(points, points, watch)
    yield table
    if kept and not arrays:
        keep(kept, table, tables, watch)
