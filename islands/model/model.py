"""A routing problem in the user's own units, checked once and then never changed."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Iterable, Sized
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from islands.errors import InputError, StopError, nearest, quoted
from islands.model.arrays import LARGEST, Numbers, refuse_rows, require_numbers, to_floats, to_matrix
from islands.model.travel import DEFAULT_SPEED_KMH, ROUNDINGS, Rounding, Travel

MAX_STOPS = 40_000  # an index into the matrix must fit in 31 bits
OBJECTIVES = ("distance", "vehicles")

Id = str | int


def spelling(stop: object) -> str:
    """Equal for ids that look the same, however their accents are stored."""
    return unicodedata.normalize("NFC", str(stop))


def require_size(stops: int, place: str) -> None:
    if stops > MAX_STOPS:
        raise InputError(f"{place}: {stops:,} stops are more than the limit of {MAX_STOPS:,}")


class Model:
    """Takes the keywords of `islands.Problem`, which explains them."""

    def __init__(
        self,
        *,
        coordinates: ArrayLike | None = None,
        demands: ArrayLike | None = None,
        capacity: float | None = None,
        distances: ArrayLike | None = None,
        durations: ArrayLike | None = None,
        time_windows: ArrayLike | None = None,
        service_times: ArrayLike | None = None,
        vehicles: int | None = None,
        ids: Iterable[Any] | None = None,
        objective: str = "distance",
        vehicle_cost: float = 0.0,
        rounding: str | Rounding = "exact",
        geographic: bool = False,
        speed: float | None = None,
        clock_times: bool = False,
        name: str = "",
    ) -> None:
        self.travel = _travel(coordinates, distances, durations, geographic, speed, rounding)
        self._size = next(len(rows) for rows in (self.coordinates, self.travel.distances) if rows is not None)
        self.demands = self._demands(demands)
        if capacity is None and self.demands.any():
            raise InputError("capacity: the stops have demands, so give a vehicle's capacity (--capacity)")
        self.capacity = math.inf if capacity is None else _amount("capacity", capacity, unlimited=True)
        self.time_windows = self._windows(time_windows)
        self.service_times = self._service_times(service_times)
        self.vehicles = None if vehicles is None else _fleet(vehicles)
        self.ids = self._ids(ids)
        self.objective = _choice("objective", objective, OBJECTIVES)
        self.vehicle_cost = _amount("vehicle_cost", vehicle_cost)
        self.clock_times, self.name = bool(clock_times), str(name)
        self.notes: list[str] = []  # what a reader assumed
        self.sources: list[str] = []  # the files that it read
        for array in (*vars(self).values(), *vars(self.travel).values()):
            if isinstance(array, np.ndarray):
                array.flags.writeable = False

    @property
    def coordinates(self) -> Numbers | None:
        return self.travel.coordinates

    @property
    def geographic(self) -> bool:
        return self.travel.geographic

    @property
    def rounding(self) -> str:
        return self.travel.rounding.name

    @property
    def customers(self) -> int:
        return self._size - 1

    def _per_stop(self, name: str, values: Numbers, *columns: int) -> Numbers:
        if not columns and values.shape == (self._size, 1):
            return values[:, 0]
        if values.shape != (self._size, *columns):
            expected = f"{(self._size, *columns)}: one row for each stop, the depot first"
            raise InputError(f"{name}: its shape is {values.shape}, but must be {expected}")
        return values

    def _demands(self, given: ArrayLike | None) -> Numbers:
        if given is None:
            return np.zeros(self._size)
        demands = self._per_stop("demands", to_floats("demands", given))
        require_numbers("demands", "demand", demands)
        refuse_rows("demands", demands[:1] > 0, demands, "the depot has a demand of {}, but it must be 0")
        return demands

    def _windows(self, given: ArrayLike | None) -> Numbers:
        if given is None:
            return np.tile([0.0, np.inf], (self._size, 1))
        if isinstance(given, list | tuple):
            given = [(None, None) if row is None else row for row in given]  # type: ignore[assignment]
        self._per_stop("time_windows", to_floats("time_windows", given), 2)
        windows = to_floats("time_windows", given, (0.0, np.inf))
        opens, closes = windows.T
        closes[closes > LARGEST] = np.inf
        require_numbers("time_windows", "opening time", opens)
        require_numbers("time_windows", "closing time", np.minimum(closes, LARGEST))
        refuse_rows("time_windows", closes < opens, opens, "the window closes before it opens")
        return windows

    def _service_times(self, given: ArrayLike | None) -> Numbers:
        times = to_floats("service_times", 0 if given is None else given)
        if times.ndim == 0:
            times = np.r_[0.0, np.full(self.customers, times)]
        times = self._per_stop("service_times", times)
        require_numbers("service_times", "service time", times)
        return times

    def _ids(self, given: Iterable[Any] | None) -> tuple[Id, ...]:
        if given is None:
            return tuple(range(self._size))
        if isinstance(given, str) or not isinstance(given, Iterable):
            raise InputError("ids: must be a list, with one id for each stop")
        ids = tuple(int(item) if isinstance(item, int | np.integer) else str(item) for item in given)
        if len(ids) != self._size:
            raise InputError(f"ids: there are {len(ids)} for {self._size} stops, the depot included")
        rows: dict[str, int] = {}
        for row, item in enumerate(ids):
            if rows.setdefault(spelling(item), row) != row:
                raise StopError("ids", row, f"the id {quoted(item)} is repeated")
        return ids


def _travel(
    coordinates: Any, distances: Any, durations: Any, geographic: bool, speed: Any, rounding: str | Rounding
) -> Travel:
    given = {"coordinates": coordinates, "distances": distances, "durations": durations}
    arrays: dict[str, Numbers] = {}
    for name, value in given.items():
        if value is not None:
            require_size(len(value) if np.iterable(value) and isinstance(value, Sized) else 0, name)
            arrays[name] = _coordinates(value, geographic) if name == "coordinates" else to_matrix(name, value)
    if not arrays:
        raise InputError("give coordinates, distances or durations")
    first, size = next((name, len(array)) for name, array in arrays.items())
    if size == 0:
        raise InputError(f"{first}: is empty, but row 0 must be the depot")
    for name, array in arrays.items():
        if len(array) != size:
            raise InputError(f"{name}: the matrix is {len(array)} by {len(array)}, but {first} has {size} stops")
    if speed is not None and durations is not None:
        raise InputError("speed: has no use beside a matrix of durations")
    if speed is None and geographic and len(arrays) == 1:
        speed = DEFAULT_SPEED_KMH
    if speed is not None and _amount("speed", speed) < 1e-6:
        raise InputError("speed: must be above 0")
    lengths, times = arrays.get("distances"), arrays.get("durations")
    if lengths is None or (times is not None and np.array_equal(lengths, times)):
        lengths, times = times, None
    if not isinstance(rounding, Rounding):
        rounding = Rounding(_choice("rounding", rounding, ROUNDINGS))
    pace = 1.0 if speed is None else 60 / float(speed)
    return Travel(arrays.get("coordinates"), bool(geographic), lengths, times, pace, rounding)


def _coordinates(given: Any, geographic: bool) -> Numbers:
    points = to_floats("coordinates", given)
    if points.size and (points.ndim != 2 or points.shape[1] != 2):
        raise InputError(f"coordinates: must be one pair for each stop, but the shape is {points.shape}")
    require_numbers("coordinates", "coordinate", points, signed=True)
    if geographic and points.size:
        latitude, longitude = points.T
        swapped = "the latitude {} is not between -90 and 90: are latitude and longitude swapped?"
        refuse_rows("coordinates", np.abs(latitude) > 90, latitude, swapped)
        refuse_rows("coordinates", np.abs(longitude) > 360, longitude, "the longitude {} is beyond 360 degrees")
    return points


def _amount(name: str, given: Any, *, unlimited: bool = False) -> float:
    value = to_floats(name, given)
    if value.ndim != 0:
        raise InputError(f"{name}: must be one number, the same for all vehicles")
    if not (0 <= value <= LARGEST or (unlimited and value > 0)):
        raise InputError(f"{name}: must be a number from 0 to 1e15, not {quoted(given)}")
    return float(value)


def _fleet(given: Any) -> int:
    count = _amount("vehicles", given)
    if count < 1 or not count.is_integer():
        raise InputError(f"vehicles: must be a whole number, 1 or more, not {quoted(given)}")
    return int(count)


def _choice(name: str, given: str, valid: tuple[str, ...]) -> str:
    if given not in valid:
        choices = ", ".join(valid)
        raise InputError(f"{name}: {quoted(given)} is not one of {choices}. Did you mean '{nearest(given, valid)}'?")
    return given
