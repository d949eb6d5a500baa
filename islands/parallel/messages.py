"""All that passes between the coordinator and an island."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from islands.parallel.shared import Block
from islands_core.evolution.base import Part
from islands_core.evolution.schedule import Growth
from islands_core.parameters import Proximity, Search
from islands_core.routing.solution import Packed

if TYPE_CHECKING:
    from islands_core.large.pieces import Piece
    from islands_core.large.stages import Stage


@dataclass
class Snapshot:
    growth: Growth
    members: list[Packed]


@dataclass
class Start:
    machine_code: bytes
    block: Block
    numbers: dict[str, Any]
    search: Search
    proximity: Proximity
    island: int
    seed: tuple[int, ...]
    deadline: float  # on the monotonic clock, which all processes of a machine share
    default_limit: float | None  # seconds from when the search begins, if the user gave no limit
    iterations: int | None
    interval: float  # between migrations: in iterations if those are limited, or else in seconds
    elites: int
    team: int  # the islands that may divide a plan among them
    breeders: int  # and those that all get each other's elites
    in_pieces: bool = False
    snapshot: Snapshot | None = None
    solutions: list[Packed] = field(default_factory=list)  # to start from; they may lack customers


@dataclass
class Migrants:
    solutions: list[Packed]


@dataclass
class Assignment:
    request: int
    part: Part


@dataclass
class Pieces:
    """Of a large plan, for one round. They replace any that the island still has."""

    round: int
    stage: Stage
    pieces: dict[int, Piece]  # by their numbers
    seconds: float
    iterations: int | None  # if those count instead


@dataclass
class Returned:
    round: int
    routes: dict[int, Packed]  # by piece, since the last report
    iterations: int  # in this round
    seconds: float
    is_last: bool


class RestartIsland:
    pass


class Proceed:
    """Ends the wait at a migration under an iteration limit."""


@dataclass
class Hasten:
    """The search must end so much sooner, to leave time for checking and writing its plan."""

    seconds: float


class SendSnapshot:
    pass


class StopIsland:
    pass


Order = Start | Migrants | Assignment | Pieces | RestartIsland | Proceed | Hasten | SendSnapshot | StopIsland


@dataclass
class IslandReport:
    """The counts are since the island's process started."""

    iterations: int = 0
    stagnant: int = 0
    restarts: int = 0
    migrants: int = 0
    feasible: int = 0
    searched: int = 0
    growth: Growth | None = None
    best: Packed | None = None  # if it has changed
    elites: list[Packed] | None = None  # if a migration is due
    members: list[Packed] | None = None  # if a snapshot was asked for
    finished: bool = False
    request: int = 0  # while it waits for an assignment
    stalled: bool = False  # whether it has plainly stopped improving
    strategy: dict[str, Any] | None = None  # if it has changed
    returned: Returned | None = None
