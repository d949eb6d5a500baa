"""`islands.Problem` and `islands.read`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from numpy.typing import ArrayLike

from islands.api.forwarding import Face, Forwarded, unwrap, wrap
from islands.errors import InputError, figure, quoted
from islands.formats.reading import read_model
from islands.formats.text import FilePath
from islands.model.arrays import Numbers
from islands.model.model import Id, Model


class Problem(Face[Model]):
    """Stops to serve from one depot with a fleet of like vehicles. Row 0 of every array is the depot.

    Args:
        coordinates: (x, y) for each stop, or (latitude, longitude) if `geographic`.
        demands: What each stop takes from the vehicle.
        capacity: What one vehicle carries.
        distances: A square matrix that replaces straight lines. `inf` or None is a missing road.
        durations: A square matrix of driving times. Alone, it is the cost too.
        time_windows: (opens, closes) for each stop: when service may start. None is no limit.
        service_times: For each stop, or one number for all customers. The depot's is loading time.
        vehicles: The size of the fleet; unlimited if None.
        ids: A name or a whole number for each stop.
        objective: "distance", or "vehicles" for the fewest routes first and then distance.
        vehicle_cost: Added to the cost for each vehicle used.
        rounding: "exact", "nearest", "dimacs" (down to one decimal), "floor" or "ceil".
        geographic: Distances are then great-circle kilometres, and times are minutes.
        speed: Distance an hour, for times in minutes: 40 if `geographic`, or else one unit a minute.
        clock_times: Show times, which are then minutes after midnight, as 09:30.
        name: A title for reports.
    """

    coordinates = Forwarded[Numbers | None]()
    demands = Forwarded[Numbers]()
    capacity = Forwarded[float]()
    time_windows = Forwarded[Numbers]()
    service_times = Forwarded[Numbers]()
    vehicles = Forwarded[int | None]()
    ids = Forwarded[tuple[Id, ...]]()
    objective = Forwarded[str]()
    vehicle_cost = Forwarded[float]()
    rounding = Forwarded[str]()
    geographic = Forwarded[bool]()
    clock_times = Forwarded[bool]()
    name = Forwarded[str]()
    customers = Forwarded[int]()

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
        rounding: str = "exact",
        geographic: bool = False,
        speed: float | None = None,
        clock_times: bool = False,
        name: str = "",
    ) -> None:
        self._inner = Model(**{keyword: value for keyword, value in locals().items() if keyword != "self"})

    def __repr__(self) -> str:
        return f"Problem(name={self.name!r}, customers={self.customers}, capacity={figure(self.capacity)})"


def model_of(problem: object) -> Model:
    if not isinstance(problem, Problem):
        raise InputError(f"problem: must come from islands.read or islands.Problem, but is {quoted(problem)}")
    return unwrap(problem)


def read(
    path: FilePath,
    *,
    capacity: float | None = None,
    vehicles: int | None = None,
    objective: str | None = None,
    vehicle_cost: float | None = None,
    rounding: str | None = None,
    matrix: FilePath | None = None,
    speed: float | None = None,
    encoding: str | None = None,
) -> Problem:
    """Reads a table of stops, a Solomon file or a VRPLIB file.

    `matrix` is a square CSV or a saved reply of OSRM's table service, and `encoding` is the code
    page of files that are not Unicode. The rest are `Problem`'s, and override what the file says.
    """
    return wrap(Problem, read_model(**locals()))
