"""A request's matrices, by profile, with a row for each of the model's stops."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from islands.errors import quoted
from islands.formats.matrices.sources import RoadSources
from islands.formats.places import Places
from islands.formats.vroom.fields import Fields
from islands.model.arrays import Numbers
from islands.model.travel import Rounding, Travel

MATRIX_KEYS = "durations distances costs"


def add_roads(
    request: Fields, vehicles: list[Fields], spots: list[tuple[Fields, str]], url: str, sources: RoadSources
) -> None:
    """Completes the request with a server's matrices, in whole seconds and metres, and with each place's index."""
    profile = vehicles[0].text("profile") or "car"
    for vehicle in (own for own in vehicles if (own.text("profile") or "car") != profile):
        raise vehicle.error("profile", f"one server knows one profile, and the first vehicle has {quoted(profile)}")
    indexes, names = dict[tuple[float, float], int](), []
    for fields, key in spots:
        if (point := fields.point(key)) is None:
            raise fields.error(key, "is missing: a routing server needs [longitude, latitude]")
        names += [fields.at(key)] * (point not in indexes)
        fields.indexes[key] = indexes.setdefault(point, len(indexes))
    roads = sources.fetch(url, Places(names, np.array(list(indexes)), geographic=True)).fields()
    units = {"durations": 60, "distances": 1000}
    request.values["matrices"] = {profile: {name: np.floor(roads[name] * unit + 0.5) for name, unit in units.items()}}


class Profiles:
    def __init__(
        self, request: Fields, locations: Sequence[int], coordinates: Numbers | None, farthest: str, server: str | None
    ) -> None:
        """`farthest` is the key that holds the highest of the locations."""
        self._farthest, self._server = farthest, server
        given = request.get(
            "matrices",
            dict,
            "an object",
            {"car": {"durations": request.values["matrix"]}} if "matrix" in request else {},
        )
        self._given = {name: Fields(own, request.at(f"matrices.{name}"), MATRIX_KEYS) for name, own in given.items()}
        self._locations, self._coordinates = np.array(locations), coordinates
        self._matrices: dict[tuple[str, str], Numbers] = {}
        self._travels: dict[tuple[str, int], Travel] = {}

    def has(self, profile: str, key: str) -> bool:
        return profile in self._given and key in self._given[profile]

    def _matrix(self, profile: str, key: str) -> Numbers:
        if (profile, key) not in self._matrices:
            fields = self._given[profile]
            rows = fields.get(key, (list, np.ndarray), "a list of rows")
            matrix = _numbers(fields, key, rows) if isinstance(rows, list) else rows
            if self._locations.max() >= len(matrix):
                raise fields.error(key, f"has {len(matrix)} rows, but {self._farthest} is {self._locations.max()}")
            self._matrices[profile, key] = own = matrix[np.ix_(self._locations, self._locations)]
            np.fill_diagonal(own, 0)
        return self._matrices[profile, key]

    def travel(self, profile: str, hundredths: int = 100) -> Travel:
        """`hundredths` multiplies its durations."""
        if (profile, hundredths) not in self._travels:
            times = self._matrix(profile, "durations")
            times = times if hundredths == 100 else times * hundredths / 100
            lengths = (self._matrix(profile, "distances"), times) if self.has(profile, "distances") else (times, None)
            self._travels[profile, hundredths] = self._new(*lengths)
        return self._travels[profile, hundredths]

    def tolls(self, profile: str) -> Travel:
        return self._travels.setdefault((profile, -1), self._new(self._matrix(profile, "costs"), None))

    def _new(self, distances: Numbers, durations: Numbers | None) -> Travel:
        return Travel(
            self._coordinates,
            self._coordinates is not None,
            distances,
            durations,
            1.0,
            Rounding("exact"),
            durations is None,
            self._server,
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
