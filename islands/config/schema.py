"""Every setting, with its limits and its meaning. The keys are public: none may be renamed or removed."""

from __future__ import annotations

from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta, Struct, field

from islands.config.fields import merge
from islands.formats.options import ProblemOptions, option
from islands_core.parameters import Count, Proximity, Search, Size, about

MOST_ISLANDS = 1024
OUTPUT = (
    "Files for the plan: .html .xlsx .csv .json .vroom.json .sol .geojson .png .svg .pdf. "
    "With {route} in its name, one for each route."
)

Seconds = Annotated[float, Meta(gt=0, le=1_000_000_000)]
Amount = Annotated[float, Meta(ge=0)]
Whole = Annotated[int, Meta(ge=0, le=2**63 - 1)]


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
    instance: Annotated[str | None, Meta(extra={"path": True}), about("The problem's file.")] = None
    preset: Annotated[Literal["default", "paper"], about("What all other settings start from.")] = "default"
    time_limit: Annotated[
        Seconds | None, option("S", "Seconds, reading included. Without any limit, one that suits the size.")
    ] = None
    iterations: Annotated[Count | None, option("N", "For each island. Makes a run repeatable.")] = None
    target: Annotated[Amount | None, option("COST", "Stop at a feasible plan of this cost or less.")] = None
    islands: Annotated[
        Annotated[int, Meta(ge=1, le=MOST_ISLANDS)] | None, option("N", "Processes. By default one for each core.")
    ] = None
    seed: Annotated[Whole, option("K", "Starts all random choices.")] = 1
    output: Annotated[list[str], option("FILE", OUTPUT, path=True)] = []
    tiles: Annotated[
        str | None,
        option("URL", "A street map behind the page's, with {z}, {x} and {y}. Its server learns where your stops are."),
    ] = None
    tiles_credit: Annotated[str | None, option("TEXT", "What that map's maker asks you to show.")] = None
    initial: Annotated[str | None, option("FILE", "A plan to start from: .json, .csv, .xlsx or .sol.", path=True)] = (
        None
    )
    now: Annotated[
        Annotated[float, Meta(ge=0, le=1e15)] | str | None,
        option("TIME", "Keep what the initial plan has done by this time, and plan the rest again.", moment=True),
    ] = None
    progress: Annotated[
        str | None,
        option("FILE", "What has really happened by now: stops done or failed, delays, vehicles out.", path=True),
    ] = None
    lock: Annotated[
        list[str],
        option("NAME", "A vehicle whose initial route stays as it is, or a stop that stays with its vehicle."),
    ] = []
    change_cost: Annotated[
        Annotated[float, Meta(ge=0, le=1e15)],
        option("C", "Added for each stop that leaves its initial or its preferred vehicle."),
    ] = 0.0
    checkpoint: Annotated[str | None, option("FILE", "Where progress is saved, and resumed from.", path=True)] = None
    checkpoint_interval: Annotated[Seconds, about("Seconds between saves.")] = 5.0
    mpi: Annotated[bool, option(None, "Join the other ranks of an MPI job. 'islands' then counts for each.")] = False
    quiet: Annotated[bool, option(None, "Print no progress.")] = False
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
        overrides = {} if island is None else self.per_island.get(island, {})
        return msgspec.convert(merge(msgspec.to_builtins(self.search), overrides), Search)
