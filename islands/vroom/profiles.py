"""A request's matrices, by profile, with a row for each of the model's stops."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from islands.errors import InputError, quoted, shortened
from islands.formats.matrices.sources import CARS, RoadSources
from islands.formats.places import Places
from islands.model.travel.legs import Rounding, Travel
from islands.model.values.arrays import Numbers
from islands.vroom.fields import Fields

MATRIX_KEYS = "durations distances costs"

Spot = tuple[Fields, str]  # an object, and its key that is a place


def number_places(spots: list[Spot]) -> None:
    """Give each place an index, for a request that has no matrices."""
    indexes: dict[tuple[float, float], int] = {}
    for fields, key in spots:
        if (point := fields.point(key, on_globe=True)) is None:
            raise fields.error(key, "is missing: a routing server needs [longitude, latitude]")
        fields.indexes[key] = indexes.setdefault(point, len(indexes))


class Profiles:
    def __init__(
        self,
        request: Fields,
        used: Collection[str],
        locations: Sequence[int],
        places: Places,
        farthest: str,
        sources: RoadSources,
    ) -> None:
        """Collect the matrices.

        `used` are the vehicles' profiles, and `farthest` is the key with the highest location.
        """
        self._farthest, self._sources = farthest, sources
        # As in VROOM, the old key is for `car` alone. But it serves its other names where no server could.
        cars = CARS if places.coordinates is None or sources.server_of("car") is None else ["car"]
        old = {name: {"durations": request.values["matrix"]} for name in cars if "matrix" in request}
        self._given = {
            name: Fields(matrices, request.at(f"matrices.{name}"), MATRIX_KEYS, request.unknown)
            for name, matrices in request.get("matrices", dict, "an object", old).items()
            if name in used
        }
        self._locations = np.array(locations)
        self._places = places
        self._matrices: dict[tuple[str, str], Numbers] = {}
        self._travels: dict[tuple[str, int], Travel] = {}

    def complete(self, profile: str, key: str) -> None:
        """Fetch this matrix if it is missing, with distances and durations together, in whole metres and seconds."""
        if self.has(profile, key):
            return
        if self._sources.server_of(profile) is None or self._places.coordinates is None:
            server = f"name a routing server (--roads {shortened(profile, 60)}=URL)"
            advice = server if self._places.coordinates is not None else "give every place's coordinates and a server"
            raise InputError(f"there are no {key} for {quoted(profile)} in 'matrices': add them, or {advice}")
        roads = self._sources.fetch(self._sources.require_server(profile), self._places).fields()
        for name, unit in (("durations", 60), ("distances", 1000)):
            if not self.has(profile, name):
                self._matrices[profile, name] = np.floor(roads[name] * unit + 0.5)

    def require_shapes(self, profile: str) -> None:
        self._sources.require_server(profile)
        self.complete(profile, "distances")

    def has(self, profile: str, key: str) -> bool:
        return (profile, key) in self._matrices or (profile in self._given and key in self._given[profile])

    def _matrix(self, profile: str, key: str) -> Numbers:
        if (profile, key) not in self._matrices:
            fields = self._given[profile]
            matrix = _numbers(fields, key, fields.get(key, list, "a list of rows"))
            if self._locations.max() >= len(matrix):
                raise fields.error(key, f"has {len(matrix)} rows, but {self._farthest} is {self._locations.max()}")
            self._matrices[profile, key] = selected = matrix[np.ix_(self._locations, self._locations)]
            np.fill_diagonal(selected, 0)
        return self._matrices[profile, key]

    def travel(self, profile: str, hundredths: int = 100) -> Travel:
        """Return a profile's `Travel`, with its durations multiplied by so many hundredths."""
        if (profile, hundredths) not in self._travels:
            times = self._matrix(profile, "durations")
            times = times if hundredths == 100 else times * hundredths / 100
            lengths = (self._matrix(profile, "distances"), times) if self.has(profile, "distances") else (times, None)
            self._travels[profile, hundredths] = self._new(profile, *lengths)
        return self._travels[profile, hundredths]

    def leg_costs(self, profile: str) -> Travel:
        return self._travels.setdefault((profile, -1), self._new(profile, self._matrix(profile, "costs"), None))

    def _new(self, profile: str, distances: Numbers, durations: Numbers | None) -> Travel:
        return Travel(
            self._places.coordinates,
            self._places.coordinates is not None,
            distances,
            durations,
            1.0,
            Rounding("exact"),
            durations is None,
            self._sources.server_of(profile),
        )


def _numbers(fields: Fields, key: str, rows: list[Any]) -> Numbers:
    for index, row in enumerate(rows):
        if not isinstance(row, list) or len(row) != len(rows):
            raise fields.error(f"{key}[{index}]", f"must be a row of {len(rows)} numbers, as the matrix must be square")
    try:
        matrix = np.array(rows, np.float64).reshape(len(rows), len(rows))
        if ((matrix >= 0) & (matrix <= 1e15)).all():
            return matrix
    except (TypeError, ValueError, OverflowError):
        pass
    cells = ((row, column, value) for row, values in enumerate(rows) for column, value in enumerate(values))
    row, column, value = next(cell for cell in cells if not (isinstance(cell[2], int | float) and 0 <= cell[2] <= 1e15))
    raise fields.error(f"{key}[{row}][{column}]", f"must be a number from 0 to 1e15, not {quoted(value)}")
