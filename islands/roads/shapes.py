"""Asks which streets a route takes."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from islands.model.arrays import Numbers
from islands.roads.server import Server, path_of

MOST_LEGS = 99  # in one request; by default a server takes 499
# A matrix lets a vehicle turn at each stop, so its shape must too.
OPTIONS = "steps=true&overview=false&geometries=geojson&continue_straight=false&generate_hints=false"


def _legs(count: int, reply: dict[str, Any]) -> list[Numbers]:
    legs = [
        np.array([point for step in leg["steps"] for point in step["geometry"]["coordinates"]], float)[:, ::-1]
        for leg in reply["routes"][0]["legs"]
    ]
    if len(legs) != count or not all(leg.shape[1:] == (2,) and np.isfinite(leg).all() for leg in legs):
        raise ValueError
    return [leg[np.r_[True, np.diff(leg, axis=0).any(axis=1)]] for leg in legs]


def fetch_shapes(server: Server, points: Numbers) -> list[Numbers]:
    """Latitudes and longitudes along each leg from one of these points to the next."""
    pieces = (points[first : first + MOST_LEGS + 1] for first in range(0, len(points) - 1, MOST_LEGS))
    return [
        leg for own in pieces for leg in server.ask("route", f"{path_of(own)}?{OPTIONS}", partial(_legs, len(own) - 1))
    ]
