"""How a plan was found."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any


@dataclass
class IslandStats:
    island: int
    rank: int = 0  # of its machine, under MPI
    cost: float | None = None  # of its best feasible plan
    iterations: int = 0
    iterations_per_second: float = 0.0  # of late
    feasible_share: float | None = None  # of its recent solutions, once it has finished any
    migrants: int = 0
    restarts: int = 0
    replacements: int = 0  # of its process, after a failure
    schedule: dict[str, float] = field(default_factory=dict)  # as it has grown
    strategy: dict[str, Any] = field(default_factory=dict)  # of the default search's latest cycle
    history: list[tuple[float, float]] = field(default_factory=list)  # seconds, cost
    migrant_times: list[float] = field(default_factory=list)
    restart_times: list[float] = field(default_factory=list)


@dataclass
class Stats:
    seconds: float = 0.0
    iterations: int = 0  # of all islands together
    migrations: int = 0
    restarts: int = 0
    stop_reason: str = ""
    islands: list[IslandStats] = field(default_factory=list)
