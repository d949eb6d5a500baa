"""Asks which streets a route takes."""

from __future__ import annotations

from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from islands.model.values.arrays import Numbers
from islands.roads.server import RoadServer, path_of

MOST_LEGS = 99  # in one request; by default a server takes 499
# A matrix lets a vehicle turn at each stop, so its shape must too. A server may have been started without steps.
OPTIONS = "steps=false&overview=full&geometries=geojson&continue_straight=false&generate_hints=false"


def _legs(count: int, reply: dict[str, Any]) -> list[Numbers]:
    """Cut the route's line where it first passes each of the stops in turn."""
    line = np.array(reply["routes"][0]["geometry"]["coordinates"], float)[:, ::-1]
    stops = np.array([waypoint["location"] for waypoint in reply["waypoints"]], float)[:, ::-1]
    if stops.shape != (count + 1, 2) or line.shape[1] != 2 or not np.isfinite(line).all():
        raise ValueError
    line = line[np.r_[True, np.diff(line, axis=0).any(axis=1)]]
    cuts = [0]
    for stop in stops[1:-1]:
        cuts.append(cuts[-1] + int(np.abs(line[cuts[-1] :] - stop).max(axis=1).argmin()))
    return [line[first : last + 1] for first, last in pairwise([*cuts, len(line) - 1])]


def fetch_shapes(server: RoadServer, points: Numbers) -> list[Numbers]:
    """Return the latitudes and longitudes along each leg from one of these points to the next."""
    pieces = (points[first : first + MOST_LEGS + 1] for first in range(0, len(points) - 1, MOST_LEGS))
    return [
        leg
        for piece in pieces
        for leg in server.ask("route", f"{path_of(piece)}?{OPTIONS}", partial(_legs, len(piece) - 1))
    ]
