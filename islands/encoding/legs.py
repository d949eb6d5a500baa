"""What the search needs to work out legs, in place of its matrices."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from islands.encoding.scales import NOISE, Scales
from islands.model.travel import EARTH_RADIUS_KM, Rows, Travel
from islands_core.native.structs import Table
from islands_core.routing.instance import LEGS
from islands_core.routing.legs import Metric


def _points(travel: Travel, rows: Rows) -> NDArray[Any]:
    assert travel.coordinates is not None
    if not travel.geographic:
        return np.column_stack([travel.coordinates[rows], np.zeros(len(rows))])
    north, east = np.radians(travel.coordinates[rows]).T
    return np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])


def _metric(travel: Travel, scale: float) -> Metric:
    rounding, metric = travel.rounding, Metric(blocks=-1, factor=scale * (1 - NOISE))
    if rounding.name != "exact":
        sign = -1 if rounding.name == "ceil" else 1
        metric.steps, metric.half = sign * rounding.steps * (1 + sign * 1e-15), 0.5 * (rounding.name == "nearest")
        metric.factor *= sign / rounding.steps
    return metric


def encode_legs(
    matrices: Mapping[str, Sequence[Travel]], scales: Scales, rows: Rows, only: NDArray[Any]
) -> tuple[dict[str, NDArray[Any]], dict[str, Any]]:
    """Arrays and numbers. `rows` are those of the places."""
    distances, durations = matrices["distance"], matrices.get("duration", ())
    metrics = [_metric(own, scales.distance) for own in distances]
    metrics += [_metric(own, scales.time * own.pace) for own in durations]
    nothing = np.zeros(0, np.int32)
    arrays = {"metrics": Table.of(metrics).values, "points": _points(distances[0], rows), "only": only}
    arrays |= {"cells": np.zeros(len(rows), np.int32), "pairs": nothing, "near": nothing, "roads": nothing}
    numbers = {"first_duration": len(distances) * bool(durations), "radius": EARTH_RADIUS_KM * distances[0].geographic}
    return {LEGS + name: values for name, values in arrays.items()}, numbers
