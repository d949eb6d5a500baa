"""`islands.Problem` and `islands.read`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from typing import TYPE_CHECKING, Any

import msgspec
from numpy.typing import ArrayLike

from islands.api.forwarding import Face, Forwarded, taking, unwrap, wrap
from islands.api.recipes import READ_OPTIONS, FromArrays, FromFiles, snapshot
from islands.errors import InputError, figure, nearest, quoted
from islands.formats.json_text import as_document
from islands.formats.options import GivenFleet, GivenTraffic, ProblemOptions
from islands.formats.text import FilePath
from islands.model.arrays import Numbers
from islands.model.model import Model
from islands.model.values import Id

if TYPE_CHECKING:
    from pandas import DataFrame


class Keywords(msgspec.Struct, kw_only=True):
    coordinates: ArrayLike | None = None
    demands: ArrayLike | None = None
    capacity: float | Sequence[float] | None = None
    distances: ArrayLike | None = None
    durations: ArrayLike | None = None
    time_windows: ArrayLike | Sequence[Any] | None = None
    service_times: ArrayLike | timedelta | Sequence[timedelta] | None = None
    vehicles: int | None = None
    ids: Iterable[Any] | None = None
    objective: str = "distance"
    vehicle_cost: float = 0.0
    rounding: str = "exact"
    geographic: bool | None = None
    speed: float | None = None
    clock_times: bool = False
    name: str = ""
    fleet: GivenFleet | None = None
    depots: int = 1
    skills: Iterable[str | Iterable[str] | None] | None = None
    allowed: Iterable[Id | Iterable[Id] | None] | None = None
    pickups: ArrayLike | None = None
    deliveries_first: bool = False
    shipments: Iterable[tuple[int, int]] | None = None
    release_times: Iterable[Any] | None = None
    prizes: Iterable[float | None] | None = None
    groups: Iterable[Iterable[int]] | None = None
    preferred: Iterable[Id | Iterable[Id] | None] | None = None
    positions: Iterable[str | None] | None = None
    together: Iterable[Iterable[int]] | None = None
    after: Iterable[tuple[int, int]] | None = None
    setup_times: ArrayLike | timedelta | Sequence[timedelta] | None = None
    loaded_at: Iterable[Id | None] | None = None
    dates: Iterable[Any] | None = None
    serve_most: bool = False
    priorities: Iterable[float | None] | None = None
    margin: float | timedelta = 0.0
    late_costs: float | Iterable[float | None] | None = None
    max_late: float | timedelta | Iterable[float | timedelta | None] | None = None
    traffic: GivenTraffic | None = None
    trust_matrix: bool = False


class Problem(Face[Model]):
    """Stops to serve, and the vehicles that serve them. Every array has a row for each stop, the depots first.

    Times may be numbers, or else timestamps, times of day, timedeltas or text such as "09:30", which become minutes.
    A matrix that is a data frame is matched to the stops by its labels. A problem cannot be changed, and nor can its
    arrays: `replace` makes a changed copy.

    Args:
        coordinates: (x, y) for each stop, or (latitude, longitude) if `geographic`.
        demands: What each stop takes from the vehicle. With several measures of load, a column for each.
        capacity: What one vehicle carries: a number, or one for each measure.
        distances: A square matrix that replaces straight lines. `inf` or None is a missing road.
        durations: A square matrix of driving times. Alone, it is the cost too.
        time_windows: (opens, closes) for each stop, or a list of such pairs: when service may start. Blank is any.
        service_times: For each stop, or one number for all customers. A depot's is loading time.
        vehicles: The size of the fleet; unlimited if None.
        ids: A name or a whole number for each stop.
        objective: "distance" for the least cost, "vehicles" for the fewest routes first, or "balance" for the
            shortest longest route first.
        vehicle_cost: Added to the cost for each vehicle used.
        rounding: "exact", "nearest", "dimacs" (down to one decimal), "floor" or "ceil".
        geographic: Distances are then great-circle kilometres, and times are minutes.
        speed: Distance an hour, for times in minutes: 40 if `geographic`, or else one unit a minute.
        clock_times: Show times, which are then minutes after midnight, as 09:30.
        name: A title for reports.
        fleet: A list of `Vehicle`, in place of `capacity`, `vehicles` and `vehicle_cost`.
        depots: How many of the first rows are depots.
        skills: For each stop, the words that its vehicle must all have.
        allowed: For each stop, the kinds or the names of the vehicles that may serve it. None is all.
        pickups: What each stop hands over, to be carried to the route's end or its next reload.
        deliveries_first: On each trip, keep every pickup after the last delivery.
        shipments: (pickup's row, delivery's row) pairs. The delivery's demand is loaded at the pickup.
        release_times: For each stop, when its goods can leave the depot.
        prizes: For each stop, what leaving it out adds to the cost. None means that it must be served.
        groups: Lists of rows, of each of which exactly one is served.
        preferred: For each stop, its usual vehicle or kind. Any other adds the `change_cost` of `solve`.
        positions: For each stop, "first", "last" or None.
        together: Lists of rows, each of which rides on one route or is left out as a whole.
        after: (earlier row, later row) pairs. The later is served only after the earlier, on the same route.
        setup_times: For each stop, the time to park. It is spent once for consecutive stops at one address.
        loaded_at: For each stop, the row or the id of the only depot that has its goods. None is any.
        dates: For each stop, the days on which it may be served: a date, a list, or a range as text. None is any.
        serve_most: When not all fit, serve the highest sum of `priorities`, and then the most stops.
        priorities: For each stop, a number from 0.
        margin: How long before each customer's closing to arrive.
        late_costs: For each stop, or one number for all: service may start after its last closing, at this price for
            each 60 units of time. None keeps the window hard.
        max_late: For each stop, or one number for all: the most such lateness. None is no limit.
        traffic: (start, end, factor or durations) for each period in which legs take other times, or a table of those.
            Times of day hold on every day.
        trust_matrix: Take a matrix as it stands, though it does not fit the coordinates or its labels are no ids.
    """

    coordinates = Forwarded[Numbers | None]()
    demands = Forwarded[Numbers]()
    capacity = Forwarded[float | tuple[float, ...]]()
    time_windows = Forwarded[Numbers]("opening_hours")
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
    depots = Forwarded[int]()

    _recipe: FromArrays | FromFiles

    @taking(Keywords)
    def __init__(self, keywords: Keywords) -> None:
        recipe = FromArrays.of(msgspec.structs.asdict(keywords))
        vars(self).update(_inner=recipe.build(), _recipe=recipe)

    def replace(self, **keywords: Any) -> Problem:
        """Return a copy with these keywords changed, and checked as those of a new problem are.

        They are the keywords of `Problem`, and None takes one back. A problem that was read also takes those of
        `read`, which win where both have one. It is made again from the files as they were then.
        """
        known = {*Keywords.__struct_fields__, *(READ_OPTIONS if isinstance(self._recipe, FromFiles) else ())}
        for name in sorted(keywords.keys() - known):
            raise TypeError(f"replace() has no keyword {quoted(name)}. Did you mean '{nearest(name, known)}'?")
        return _problem_of(self._recipe.changed(keywords))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a Problem cannot be changed: use problem.replace({name}=...), which returns a copy")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __repr__(self) -> str:
        kinds, capacity = self._inner.kinds, ", ".join(map(figure, self._inner.fleet[0].capacity))
        fleet = (
            f"fleet={[kind.id for kind in kinds]}"
            if kinds
            else f"capacity={f'[{capacity}]' if ',' in capacity else capacity}"
        )
        return f"Problem(name={self.name!r}, customers={self.customers}, {fleet})"


def _problem_of(recipe: FromArrays | FromFiles) -> Problem:
    return wrap(Problem, recipe.build(), _recipe=recipe)


def model_of(problem: object) -> Model:
    if not isinstance(problem, Problem):
        raise InputError(f"problem: must come from islands.read or islands.Problem, but is {quoted(problem)}")
    return unwrap(problem)


@taking(ProblemOptions)
def read(path: FilePath | DataFrame | Mapping[str, Any], options: ProblemOptions) -> Problem:
    """Reads a table of stops from a text file, a workbook or a data frame; a benchmark file; or a VROOM request,
    which may also be a dict.

    The keywords are the settings under `problem`, and override what the file says. A table may be a data frame here,
    `fleet` a list of `Vehicle`, and `columns` and `roads` mappings.
    """
    source = as_document(path) if isinstance(path, Mapping) else snapshot(path)
    return _problem_of(FromFiles(source, snapshot(options.given()), {}, {}))
