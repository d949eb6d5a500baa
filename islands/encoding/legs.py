"""What the search needs to work out legs, in place of its matrices."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from islands.encoding.scales import NOISE, Scales
from islands.model.travel.legs import EARTH_RADIUS_KM, Rows, Travel, unit_vectors
from islands.model.values.tiled import UNITS, Tiled, Tiles
from islands_core.native.structs import StructArray
from islands_core.routing.instance import LEGS
from islands_core.routing.legs import Metric


def _points(travel: Travel, rows: Rows) -> NDArray[Any]:
    assert travel.coordinates is not None
    if not travel.geographic:
        return np.column_stack([travel.coordinates[rows], np.zeros(len(rows))])
    return unit_vectors(travel.coordinates[rows])


def _metric(travel: Travel, roads: Any, scale: float, servers: list[Tiles]) -> Metric:
    rounding = travel.rounding
    metric = Metric(blocks=-1, factor=scale * (1 - NOISE))
    if isinstance(roads, Tiled):
        metric.blocks = (2 * servers.index(roads.tiles) + roads.which) * len(roads.known)
        metric.hubs = metric.blocks + len(roads.known) - roads.tiles.pairs.size
        metric.unit = UNITS[roads.which]
    if rounding.name != "exact":
        sign = -1 if rounding.name == "ceil" else 1
        metric.steps, metric.half = (
            sign * rounding.steps * (1 + sign * 1e-15),
            (0.5 if rounding.name == "nearest" else 0),
        )
        metric.factor *= sign / rounding.steps
    return metric


def encode_legs(
    matrices: Mapping[str, Sequence[Travel]], scales: Scales, rows: Rows, only: NDArray[Any]
) -> tuple[dict[str, NDArray[Any]], dict[str, Any]]:
    """Return the arrays and the numbers of the core's `Legs`. `rows` has the model's row for each place."""
    distances = matrices["distance"]
    durations = matrices.get("duration", ())
    roads = [matrix for travel in (*distances, *durations) for matrix in travel.matrices if isinstance(matrix, Tiled)]
    servers = list(dict.fromkeys(matrix.tiles for matrix in roads))
    metrics = [_metric(travel, travel.distances, scales.distance, servers) for travel in distances]
    for timed in durations:
        source, pace = timed.time_source
        metrics.append(_metric(timed, source, scales.time * pace, servers))
    nothing = np.zeros(0, np.int32)
    arrays = {"metrics": StructArray.of(metrics).values, "points": _points(distances[0], rows), "only": only}
    arrays |= {"cells": np.zeros(len(rows), np.int32), "pairs": nothing, "near": nothing, "roads": nothing}
    numbers = {
        "first_duration": (len(distances) if durations else 0),
        "radius": EARTH_RADIUS_KM * distances[0].geographic,
    }
    if roads:
        tiles = servers[0]  # all have the same tiling
        known = np.concatenate([tiles.known for tiles in servers]) if len(servers) > 1 else tiles.known
        arrays |= {
            "cells": tiles.cells[roads[0].points[rows]],
            "pairs": tiles.pairs,
            "near": tiles.near,
            "roads": known,
        }
        numbers |= {"tiles": len(tiles.near), "width": tiles.near.shape[1]}
    return {LEGS + name: values for name, values in arrays.items()}, numbers
