"""Asks for the roads between all stops."""

from __future__ import annotations

import numpy as np

from islands.errors import InputError
from islands.roads.tables import RoadTable, Tables
from islands.roads.watch import Watch
from islands.system.machine import free_memory

BYTES_PER_PAIR = 64  # at the peak, on the way into a model


def require_room(tables: Tables, needed: int) -> None:
    if needed > free_memory():
        cause = f"the roads of {len(tables.of_rows):,} stops need {needed / 1e9:.1f} GB, more than is free"
        raise InputError(f"{tables.server.name}: {cause}")


def fetch_matrices(tables: Tables, watch: Watch) -> RoadTable:
    """Return the roads by point. None is kept for a later run, since nothing tells when a server's speeds change."""
    require_room(tables, BYTES_PER_PAIR * len(tables.of_rows) ** 2)
    points = np.arange(len(tables.points))
    with watch.fetching():
        return tables.between(points, points, watch)
