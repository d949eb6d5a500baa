"""Every setting, with its limits and its meaning. The keys are public: none may be renamed or removed."""

from __future__ import annotations

from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta, Struct, field

from islands.config.validation import merge
from islands_core.parameters import Count, Proximity, Search, Size, about

MOST_ISLANDS = 1024

PATH = Meta(extra={"path": True})
Seconds = Annotated[float, Meta(gt=0, le=1_000_000_000)]
Amount = Annotated[float, Meta(ge=0)]
Whole = Annotated[int, Meta(ge=0, le=2**63 - 1)]


class ProblemOptions(Struct):
    capacity: Annotated[Amount | None, about("What one vehicle carries.")] = None
    vehicles: Annotated[Count | None, about("The size of the fleet.")] = None
    objective: Annotated[
        Literal["distance", "vehicles", "balance"] | None,
        about("What comes before the cost: nothing, the fewest routes, or the shortest longest route."),
    ] = None
    vehicle_cost: Annotated[Amount | None, about("Added to the cost for each vehicle used.")] = None
    rounding: Annotated[
        Literal["dimacs", "nearest", "exact", "floor", "ceil"] | None, about("How each distance is rounded.")
    ] = None
    matrix: Annotated[
        str | None, PATH, about("Road distances or times: a square table, a list of legs or a server's reply.")
    ] = None
    roads: Annotated[
        str | None, about("The address of an OSRM server to ask for those, and for the routes' shapes.")
    ] = None
    columns: Annotated[
        dict[str, str] | None,
        Meta(extra={"columns": True}),
        about("What the tables' titles mean, as in {Deliver by: closes, Price: ignore}."),
    ] = None
    margin: Annotated[Amount | None, about("Minutes before each customer's closing by which to arrive.")] = None
    speed: Annotated[Seconds | None, about("Kilometres an hour. For latitude and longitude it is 40.")] = None
    encoding: Annotated[str | None, about("The code page of files that are not Unicode, such as cp1250.")] = None
    fleet: Annotated[
        str | list[dict[str, Any]] | None,
        Meta(extra={"fleet": True}),
        about("A table of the kinds of vehicle, or a list of them, as in [{id: van, count: 4, capacity: 450}]."),
    ] = None
    deliveries_first: Annotated[bool | None, about("On each trip, every pickup comes after the last delivery.")] = None
    serve_most: Annotated[
        bool | None, about("When not all fit, serve the highest priorities, then the most stops.")
    ] = None


class Migration(Struct):
    topology: Annotated[
        Literal["ring", "all", "machines", "none"],
        about("An island gets the elites of the one before, of all, or of all on its machine with a ring of machines."),
    ] = "ring"
    interval: Annotated[Seconds, about("Seconds between migrations; at least 1/32 for each island.")] = 2.0
    interval_iterations: Annotated[Count, about("Iterations between them, under an iteration limit.")] = 500
    elites: Annotated[Size, about("An island offers this many of its best, each only once.")] = 1

    @property
    def among_islands(self) -> str:
        return "all" if self.topology == "machines" else self.topology

    @property
    def among_machines(self) -> str:
        return "ring" if self.topology == "machines" else self.topology


class Restart(Struct):
    after: Annotated[Count | None, about("Iterations without improvement. Null is never.")] = 10_000
    quarantine: Annotated[Whole, about("Iterations after a restart in which no migrant comes.")] = 5_000


class Settings(Struct):
    instance: Annotated[str | None, PATH, about("The problem's file.")] = None
    preset: Annotated[Literal["default", "paper"], about("What all other settings start from.")] = "default"
    time_limit: Annotated[
        Seconds | None, about("Seconds, reading included. With no iteration limit, null suits the size.")
    ] = None
    iterations: Annotated[Count | None, about("For each island. Makes a run repeatable.")] = None
    target: Annotated[Amount | None, about("Stop at a feasible plan of this cost or less.")] = None
    islands: Annotated[
        Annotated[int, Meta(ge=1, le=MOST_ISLANDS)] | None, about("Processes. Null is one for each usable core.")
    ] = None
    seed: Annotated[Whole, about("Starts all random choices.")] = 1
    output: Annotated[list[str], PATH, about("Files for the plan, each in the format of its ending.")] = []
    initial: Annotated[str | None, PATH, about("A .sol or .json plan to start from.")] = None
    now: Annotated[
        float | str | None,
        Meta(extra={"moment": True}),
        about(
            "A time such as 10:30. What has happened by then in the initial plan stays, and the rest is planned again."
        ),
    ] = None
    checkpoint: Annotated[str | None, PATH, about("Where progress is saved, and resumed from.")] = None
    checkpoint_interval: Annotated[Seconds, about("Seconds between saves.")] = 5.0
    mpi: Annotated[bool, about("Join the other ranks of an MPI job. 'islands' then counts for each rank.")] = False
    quiet: Annotated[bool, about("Print no progress.")] = False
    problem: Annotated[ProblemOptions, about("Null is what the problem's file says.")] = field(
        default_factory=ProblemOptions
    )
    migration: Annotated[Migration, about("How islands trade solutions.")] = field(default_factory=Migration)
    restart: Annotated[Restart, about("When an island is told to build a new population.")] = field(
        default_factory=Restart
    )
    proximity: Annotated[Proximity, about("Which customers count as close.")] = field(default_factory=Proximity)
    search: Annotated[Search, about("The search on every island.")] = field(default_factory=Search)
    per_island: Annotated[
        dict[Whole, dict[str, Any]],
        Meta(extra={"each": Search}),
        about("Keys of 'search' for single islands, counted from 0, as in {1: {method: descent}}."),
    ] = {}

    def search_of(self, island: int | None) -> Search:
        own = {} if island is None else self.per_island.get(island, {})
        return msgspec.convert(merge(msgspec.to_builtins(self.search), own), Search)
