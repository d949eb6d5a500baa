"""The options for reading a problem. Flags, YAML and `islands.read` all come from this one record."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeAlias

from msgspec import Meta, Struct

# Python may give more than a file of settings can hold.
if TYPE_CHECKING:
    import os
    from collections.abc import Iterable, Mapping, Sequence
    from datetime import timedelta

    from pandas import DataFrame

    from islands.fields.vehicles import Vehicle
    from islands.model.data import ProblemData

    Table: TypeAlias = str | os.PathLike[str] | DataFrame
    GivenFleet: TypeAlias = Table | Iterable[Vehicle | Mapping[str, Any]]
    Loads = float | Sequence[float]
    Minutes = float | timedelta
    Pairs = Mapping[str, str] | Iterable[str]
    Servers = Pairs
    Ids = Iterable[str | int] | int
    GivenTraffic: TypeAlias = Table | Iterable[Sequence[Any]]
else:
    Table = str
    GivenFleet = str | list[dict[str, Any]]
    GivenTraffic = str | list[list[Any]]
    Loads = Minutes = Annotated[float, Meta(ge=0)]
    Pairs = dict[str, str]
    Servers = list[str]
    Ids = list[str]


def option(value: str | None, meaning: str, **extra: object) -> Meta:
    """Declare a setting that is a flag too. `value` names what follows the flag, if anything does."""
    return Meta(description=meaning, extra={"flag": value, **extra})


class ProblemOptions(Struct, kw_only=True):
    capacity: Annotated[Loads | None, option("Q", "What one vehicle carries.")] = None
    vehicles: Annotated[Annotated[int, Meta(ge=1, le=10**15)] | None, option("N", "The size of the fleet.")] = None
    vehicle_cost: Annotated[
        Annotated[float, Meta(ge=0)] | None, option("C", "Added to the cost for each vehicle used.")
    ] = None
    fleet: Annotated[
        GivenFleet | None,
        option("FILE", "A table of the kinds of vehicle. In YAML and Python also a list of them.", path=True),
    ] = None
    depots: Annotated[Table | None, option("FILE", "A table of the depots.", path=True)] = None
    depot: Annotated[Ids | None, option("ID", "The stops that are depots.")] = None
    objective: Annotated[
        Literal["distance", "vehicles", "balance"] | None,
        option("NAME", "What comes before the cost: nothing, the fewest routes, or the shortest longest route."),
    ] = None
    serve_most: Annotated[
        bool | None, option(None, "When not all fit, serve the highest priorities, then the most stops.")
    ] = None
    deliveries_first: Annotated[
        bool | None, option(None, "On each trip, every pickup comes after the last delivery.")
    ] = None
    margin: Annotated[
        Minutes | None, option("MINUTES", "Minutes before each customer's closing by which to arrive.")
    ] = None
    late_cost: Annotated[
        Annotated[float, Meta(ge=0)] | None,
        option("C", "Lets service start after closing, at this price an hour, at each stop that has none of its own."),
    ] = None
    max_late: Annotated[
        Minutes | None, option("MINUTES", "The most such lateness, at each stop that has no limit.")
    ] = None
    traffic: Annotated[
        GivenTraffic | None,
        option(
            "FILE", "A table of the periods in which legs take other times. In YAML and Python also a list.", path=True
        ),
    ] = None
    rounding: Annotated[
        Literal["dimacs", "nearest", "exact", "floor", "ceil"] | None, option("NAME", "How each distance is rounded.")
    ] = None
    speed: Annotated[
        Annotated[float, Meta(gt=0, le=10**9)] | None,
        option("KMH", "Kilometres an hour. For latitude and longitude it is 40."),
    ] = None
    matrix: Annotated[
        Table | None,
        option("FILE", "Road distances or times: a square table, a list of legs or a server's reply.", path=True),
    ] = None
    matrix_unit: Annotated[
        Literal["m", "km", "mi", "s", "min", "h"] | None, option("UNIT", "The unit of a matrix that names none.")
    ] = None
    trust_matrix: Annotated[
        bool | None,
        option(None, "The matrix is right whatever the coordinates say, and in the stops' order if no label is an id."),
    ] = None
    roads: Annotated[
        Servers | None,
        option("[PROFILE=]URL", "OSRM servers to ask for roads and shapes. A bare address serves cars.", pairs=True),
    ] = None
    off_road: Annotated[
        Annotated[float, Meta(gt=0, le=1000)] | None,
        option("KMH", "The speed on the straight way to a stop that lies over 500 m from any road."),
    ] = None
    columns: Annotated[
        Pairs | None,
        option("TITLE=NAME", "What the tables' titles mean, as in 'Deliver by=closes' or '*=detail'.", pairs=True),
    ] = None
    values: Annotated[
        Pairs | None,
        option("TEXT=MEANING", "What cells that do not parse stand for, as in 'Ativo=yes' or 'EOD='.", pairs=True),
    ] = None
    dates: Annotated[
        Literal["day-first", "month-first"] | None, option("ORDER", "How to read dates such as 03/04/2030.")
    ] = None
    sheet: Annotated[str | None, option("NAME", "The workbook's sheet that has the stops.")] = None
    hidden_rows: Annotated[
        Literal["read", "skip"] | None, option("WHAT", "What to do with a sheet's hidden and filtered rows.")
    ] = None
    encoding: Annotated[str | None, option("NAME", "The code page of files that are not Unicode, such as cp1250.")] = (
        None
    )

    def given(self, *names: str) -> dict[str, Any]:
        """Return the options that are set, among those named or else among all."""
        return {name: value for name in names or self.__struct_fields__ if (value := getattr(self, name)) is not None}

    def apply_to(self, data: ProblemData) -> None:
        """Let the options that are keywords of `islands.Problem` too override what a file says."""
        from islands.formats.times.natives import in_minutes  # this loads numpy, which --help does not need

        names = "capacity", "vehicles", "vehicle_cost", "objective", "serve_most", "deliveries_first", "speed"
        vars(data).update(self.given(*names))
        if self.rounding is not None:
            data.rounding, data.rounding_steps = self.rounding, None
        data.margin = in_minutes(self.margin or 0.0)
        data.usual_late_cost = self.late_cost
        data.usual_max_late = in_minutes(self.max_late)
