"""Where the stops are, and the roads between them, as readers hand them to each other."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from islands.formats.times.forms import Scale
from islands.model.travel.legs import Rounding, Travel
from islands.model.values.arrays import Numbers
from islands.model.values.scalars import Id


class Places(NamedTuple):
    ids: Sequence[Id]
    coordinates: Numbers | None = None
    geographic: bool = False
    aliases: Sequence[Sequence[Any]] = ()  # other columns that a matrix may be labelled by
    depots: Sequence[int] = ()  # their rows, if the roads of a large problem may be fetched in tiles
    labels: Sequence[Any] = ()  # by which a matrix knows them, if the user has said so
    positions: Sequence[int] = ()  # among the rows of their file, which may have another order and further rows
    listed: int = 0  # how many rows that file has

    def in_file_order(self, size: int) -> list[int] | None:
        """Return each stop's index in a matrix that follows the file, or None if one of this size cannot."""
        if self.positions and size == self.listed:
            return list(self.positions)
        if size != len(self.ids):
            return None
        return np.argsort(np.argsort(self.positions)).tolist() if self.positions else list(range(size))


@dataclass
class Roads:
    """In the order of the stops."""

    distances: Any = None  # a matrix, whole or in tiles
    durations: Any = None
    in_km: bool = False  # whether the distances are known to be
    in_minutes: bool = False  # and the durations
    matched: bool = False  # to the stops, by more than their order
    moved: Numbers | None = None  # kilometres from each stop to its road, if that is known
    doubt: str = ""  # why they may be other stops' roads

    def fields(self) -> dict[str, Any]:
        matrices = {"distances": self.distances, "durations": self.durations}
        return {name: matrix for name, matrix in matrices.items() if matrix is not None}


def straight_lines(origins: Numbers, targets: Numbers, geographic: bool = True, *, pairwise: bool = False) -> Numbers:
    """Return the distance from each origin to each target, or if `pairwise` to its own."""
    travel = Travel(np.vstack([origins, targets]), geographic, None, None, 1.0, Rounding("exact"))
    with np.errstate(all="ignore"):
        rows = np.arange(len(origins))
        return travel.distance(rows if pairwise else rows[:, None], len(origins) + np.arange(len(targets)))


def looks_like_degrees(points: Numbers | None) -> bool:
    """Return whether the points are a small patch far from the origin, and are given to many decimals."""
    if points is None or len(points) < 2 or not (np.abs(points) <= 180).all() or np.abs(points).max(axis=0).min() > 90:
        return False
    extent = np.ptp(points, axis=0).max()
    is_fine = (points.round(1) != points).any(axis=1).mean() > 0.5
    return bool(is_fine and 0 < extent < min(15, np.abs(points.mean(axis=0)).max() / 3))


def scale_of(places: Places, roads: Roads | None, speed: float | None) -> Scale:
    if roads is not None:
        legs = next(reversed(roads.fields().values()))[0, np.arange(len(places.ids))]
        real = roads.in_minutes or roads.in_km
    elif places.coordinates is not None:
        legs = straight_lines(places.coordinates[:1], places.coordinates, places.geographic)[0]
        real = places.geographic
    else:
        return Scale()
    legs = legs[np.isfinite(legs) & (legs > 0)]
    return Scale(real or speed is not None, *((float(np.median(legs)), float(legs.max())) if len(legs) else (0, 0)))
