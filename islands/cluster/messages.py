"""All that passes between ranks."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from islands.bench.tasks import BenchmarkTask
    from islands.bench.trial import Outcome
    from islands.config.schema import Settings
    from islands.encoding.encoded import Encoding
    from islands.parallel.checkpoints.checkpoint import Checkpoint
    from islands.parallel.messages import Pieces, Returned
    from islands.plans.evaluation.evaluated import Routes
    from islands.plans.stats import IslandStats
    from islands_core.routing.solution import Packed


@dataclass
class Solve:
    """A broadcast of the `Briefing` follows."""

    seconds: float  # that the run has had: machines share no clock


@dataclass
class Briefing:
    encoding: Encoding  # made once, so that places have the same numbers on any processor
    settings: Settings
    islands: list[int]
    starts: list[Routes]
    checkpoint: Checkpoint | None
    limit_is_default: bool


@dataclass
class Ready:
    """To rank 0, and once all have sent theirs, from it."""

    compiled: bool


@dataclass
class Elites:
    solutions: list[Packed]


@dataclass
class Relayed:
    """Pieces of a large plan, on their way to an island or back."""

    island: int
    pieces: Pieces | Returned


@dataclass
class RankReport:
    best: Packed | None  # if it has changed
    islands: list[IslandStats]
    last: bool = False


@dataclass
class Warned:
    message: str


@dataclass
class Halted:
    """A rank asks for the whole run to end."""

    signal: int = 0
    error: str | None = None


class StopRank:
    """Ends the search."""


class Leave:
    """Ends the rank."""


@dataclass
class Trial:
    task: BenchmarkTask
    instance: bytes
    cores: list[int]


@dataclass
class Tried:
    outcome: Outcome
