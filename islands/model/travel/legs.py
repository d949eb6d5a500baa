"""How far it is from stop to stop, and how long it takes, in the user's units."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from islands.model.values.arrays import Numbers
from islands.model.values.tiled import Matrix, Tiled

EARTH_RADIUS_KM = 6371.0088
DEFAULT_SPEED_KMH = 40.0
ROUNDINGS = ("dimacs", "nearest", "exact", "floor", "ceil")

Rows = NDArray[np.integer[Any]]


def unit_vectors(degrees: Numbers) -> Numbers:
    north, east = np.radians(degrees).T
    return np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])


@dataclass(frozen=True)
class Rounding:
    name: str
    scale: int = 1  # lengths are rounded to multiples of 1 / scale

    @property
    def steps(self) -> int:
        return 10 if self.name == "dimacs" else self.scale

    def apply(self, lengths: Numbers) -> Numbers:
        if self.name == "exact":
            return lengths
        # The nudge keeps a length that is whole in decimals, as 0.3 * 10 is, on its step.
        scaled = lengths * (self.steps * (1 - 1e-15 if self.name == "ceil" else 1 + 1e-15))
        if self.name == "nearest":
            scaled += 0.5
        whole: Numbers = np.ceil(scaled, out=scaled) if self.name == "ceil" else np.floor(scaled, out=scaled)
        whole /= self.steps
        return whole


@dataclass(frozen=True, eq=False)
class Travel:
    """Lengths come from `distances`, or else from the coordinates. Row arrays broadcast."""

    coordinates: Numbers | None
    geographic: bool
    distances: Matrix | None
    durations: Matrix | None
    pace: float  # time for each unit of distance, where there are no durations
    rounding: Rounding
    only_times: bool = False  # whether `distances` are durations that serve as the cost too
    server: str | None = None  # the address of the one that knows the shapes of its roads

    @property
    def matrices(self) -> list[Matrix]:
        return [matrix for matrix in (self.distances, self.durations) if matrix is not None]

    @property
    def is_tiled(self) -> bool:
        """Return whether the matrix is in tiles, so that a leg between two stops may have to be fetched."""
        return any(isinstance(matrix, Tiled) for matrix in self.matrices)

    @property
    def time_source(self) -> tuple[Matrix | None, float]:
        """Return the matrix that durations come from, and its factor. None stands for straight lines."""
        return (self.distances, self.pace) if self.durations is None else (self.durations, 1.0)

    def distance(self, origins: Rows, targets: Rows) -> Numbers:
        lengths = self._straight(origins, targets) if self.distances is None else self.distances[origins, targets]
        if self.durations is not None:
            lengths[np.isinf(self.durations[origins, targets])] = np.inf
        return self.rounding.apply(lengths)

    def duration(self, origins: Rows, targets: Rows) -> Numbers:
        if self.durations is None:
            return self.distance(origins, targets) * self.pace
        times = self.rounding.apply(self.durations[origins, targets])
        if self.distances is not None:
            times[np.isinf(self.distances[origins, targets])] = np.inf
        return times

    def _straight(self, origins: Rows, targets: Rows) -> Numbers:
        assert self.coordinates is not None
        first, second = self.coordinates.T
        across, up = first[origins] - first[targets], second[origins] - second[targets]
        if self.geographic:
            parallels = np.cos(np.radians(first[origins])) * np.cos(np.radians(first[targets]))
            chord = np.sin(np.radians(across) / 2) ** 2 + parallels * np.sin(np.radians(up) / 2) ** 2
            arcs: Numbers = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(chord, 1)))
            return arcs
        across *= across
        across += up * up
        lengths: Numbers = np.sqrt(across, out=across)
        return lengths

    def plane(self) -> Numbers | None:
        return None if self.coordinates is None else self.flattened(self.coordinates)

    def flattened(self, points: Numbers) -> Numbers:
        """Return points as east and north in true proportions. Geographic ones become kilometres from the depot."""
        if self.coordinates is None or not self.geographic:
            return points
        north, east = (points - self.coordinates[0]).T
        east = ((east + 180) % 360 - 180) * np.cos(np.radians(self.coordinates[:, 0].mean()))
        kilometres: Numbers = np.radians(np.column_stack([east, north])) * EARTH_RADIUS_KM
        return kilometres
