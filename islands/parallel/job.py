"""One run: what it was asked, how it stands, and who watches it."""

from __future__ import annotations

import dataclasses
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import msgspec

from islands.config.schema import Settings
from islands.model.model import Model
from islands.parallel.checkpoints.checkpoint import Checkpoint
from islands.plans.plan import Plan
from islands.plans.saved.changes import Placings
from islands.plans.stats import Stats
from islands.system.signals import StopRequest


class Observer:
    """Hears how a run goes. This one keeps quiet."""

    def say(self, message: str) -> None:
        pass

    def warn(self, message: str) -> None:
        pass

    def tick(self, job: SearchJob) -> None:
        """Follow the run's progress. This is called many times a second."""

    def close(self) -> None:
        pass


@dataclass
class SearchJob:
    model: Model
    settings: Settings
    observer: Observer
    stop: StopRequest
    started: float  # on the monotonic clock; moved on by the time that compiling takes
    on_improvement: Callable[[Plan], object] | None = None
    rescue: Callable[[Plan], None] | None = None  # saves a plan at once, where the run may be killed any moment
    in_threads: bool = False  # whether islands must start at once, which matters more than that one may fail alone
    limit_is_default: bool = False
    islands: list[int] = field(default_factory=list)  # how many each rank has
    checkpoint: Checkpoint | None = None
    earlier: Placings | None = None  # where the plan that it starts from had each stop
    best: Plan | None = None
    stats: Stats = field(default_factory=Stats)
    warnings: list[str] = field(default_factory=list)

    def seconds(self) -> float:
        return time.monotonic() - self.started

    def warn(self, message: str) -> None:
        self.warnings.append(message)
        self.observer.warn(message)

    def improve(self, plan: Plan) -> None:
        """Record a feasible plan that is better than all before it."""
        self.best = plan
        if self.on_improvement is not None:
            self.on_improvement(self.describe(plan))

    def describe(self, plan: Plan) -> Plan:
        """Return the plan with the current statistics, the settings and the warnings."""
        islands = self.stats.islands
        plan.stats = dataclasses.replace(
            self.stats,
            seconds=round(self.seconds(), 3),
            iterations=sum(island.iterations for island in islands),
            migrations=sum(island.migrants for island in islands),
            restarts=sum(island.restarts for island in islands),
        )
        plan.settings = msgspec.to_builtins(self.settings, str_keys=True)
        plan.warnings = self.model.notes + self.warnings
        plan.tiles = self.settings.tiles, self.settings.tiles_credit
        return plan
