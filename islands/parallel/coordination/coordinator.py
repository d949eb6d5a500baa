"""Listens to the islands, keeps the best plan, passes orders, and decides when the run is over."""

from __future__ import annotations

import dataclasses
import math
import time
from abc import ABC, abstractmethod

from islands.encoding.encoded import Encoding
from islands.parallel.checkpoints.saver import Saver, saved_islands, snapshot_for
from islands.parallel.coordination.collector import StatsCollector
from islands.parallel.coordination.incumbent import Incumbent
from islands.parallel.coordination.peers import Peers
from islands.parallel.job import SearchJob
from islands.parallel.messages import Hasten, IslandReport, Start, StopIsland
from islands.parallel.workers.pool import IslandPool
from islands.plans.stats import IslandStats
from islands_core.routing.solution import Packed

POLL = 0.05  # seconds between looks at the clock and at signals
LAST_REPORTS = 0.2  # the seconds that the islands get to send their last reports
QUICK_AUDIT = 0.01  # An audit of fewer seconds needs no pause after it.
AUDIT_PAUSE = 10  # A slower audit takes a core from an island, so the next waits this many times as long.
# The time that is kept for the last audit and the outputs, as a number of audits and at most as a share of the limit.
FINISHING, MOST_FINISHING = 2.5, 0.2


class Coordinator(ABC):
    """The main loop of a run. A subclass decides what the islands exchange."""

    def __init__(
        self, job: SearchJob, peers: Peers, encoding: Encoding, pool: IslandPool, incumbent: Incumbent, start: Start
    ) -> None:
        """Prepare to coordinate a search. `start` has the settings that all islands share."""
        self.job, self.encoding, self.pool, self.incumbent = job, encoding, pool, incumbent
        self.peers = peers
        self._start = start
        self._islands = range(pool.count)
        ranks = (rank for rank, count in enumerate(job.islands) for _ in range(count))
        job.stats.islands = [IslandStats(island, rank) for island, rank in enumerate(ranks)]
        self._collectors = [StatsCollector(job.stats.islands[pool.first + island]) for island in self._islands]
        path = job.settings.checkpoint
        self._saver = None if path is None else Saver(path, encoding, job.checkpoint, job.warn)
        self._next_save = time.monotonic() + min(job.settings.checkpoint_interval, 1.0)
        self._finished: set[int] = set()
        self._deadline, self._heard = start.deadline, False
        self._reason: str | None = None
        self._next_audit = self._audit_seconds = 0.0

    def run(self) -> str:
        """Run the search, and return why it stopped."""
        for island in self._islands:
            self.pool.send(island, self._start_of(island))
        try:
            while not self._reason:
                self._listen(min(POLL, self._deadline - time.monotonic()) if self.incumbent.exists() else POLL)
                self._exchange()
                if self._is_audit_due():
                    self._publish()
                self._save_if_due()
                self.job.observer.tick(self.job)
                self._reason = self._reason or self._reason_to_stop()
        finally:
            self._wind_down()
        self._publish()
        return self._reason

    def _start_of(self, island: int) -> Start:
        stats, start = self._collectors[island].stats, self._start
        solutions = start.solutions + (
            [self.incumbent.solution] if stats.replacements and self.incumbent.solution else []
        )
        saved = self._saver.islands if self._saver else saved_islands(self.job.checkpoint)
        return dataclasses.replace(
            start,
            deadline=self._deadline,
            search=self.job.settings.search_of(stats.island),
            island=stats.island,
            seed=(*start.seed, stats.replacements),
            iterations=start.iterations and max(start.iterations - stats.iterations, 1),
            snapshot=snapshot_for(stats.island, saved, self.encoding),
            solutions=solutions,
        )

    def _reason_to_stop(self) -> str | None:
        if reason := self.job.stop.reason:
            return reason
        if self.pool.failure:
            self.job.warn(self.pool.failure)
            return "failure"
        if time.monotonic() >= self._deadline and self.incumbent.exists():
            return "time_limit"
        finished = len(self._finished) == self.pool.count and not self.peers.are_searching()
        limit = "time_limit" if self._start.iterations is None else "iterations"
        return self.peers.reason_to_stop(self.job) or (limit if finished else None)

    def _listen(self, timeout: float) -> None:
        for island, news in self.pool.receive(timeout):
            if isinstance(news, IslandReport):
                self._read(island, news)
            else:
                self._lose(island, news)
        self._organise()

    @abstractmethod
    def _read(self, island: int, report: IslandReport) -> None: ...

    @abstractmethod
    def _organise(self) -> None:
        """Send the orders that are due, once the reports have been read."""

    @abstractmethod
    def _merge(self) -> None:
        """Offer the incumbent the solution that the islands' parts make together."""

    @abstractmethod
    def _exchange(self) -> None:
        """Exchange solutions with the other machines."""

    @abstractmethod
    def _save_if_due(self) -> None: ...

    def _count(self, island: int, report: IslandReport, best: Packed | None) -> None:
        cost = float(f"{self.encoding.cost(best):.9g}") if best is not None and best.feasible else None
        self._collectors[island].count(report, self.job.seconds(), cost)
        if report.finished:
            self._finished.add(island)
            self.pool.resting.add(island)

    def _hear_first(self) -> None:
        if self._heard:
            return
        self._heard = True
        job = self.job
        now = time.monotonic()
        if self._start.default_limit is not None:
            self._deadline = now + self._start.default_limit
        elif now > self._deadline and not self.incumbent.exists():
            job.warn(
                f"the first plan took {job.seconds():.3g} s, longer than the limit of {job.settings.time_limit:g} s"
            )

    def _lose(self, island: int, fate: str) -> None:
        if self._reason or self.job.stop.signal or island in self._finished:
            self._finished.add(island)
            self.pool.resting.add(island)
            return
        self._collectors[island].replaced()
        if self.pool.replace(island, fate, self._start_of(island)):
            self.job.warn(f"{self.pool.name(island)} {fate}, and was replaced")
        else:
            self._finished.add(island)

    def _is_audit_due(self) -> bool:
        best, target = self.incumbent.solution, self.job.settings.target
        if best is not None and best.feasible:
            on_target = target is not None and self.encoding.cost(best) <= target * (1 + 1e-6)
            if self.job.best is None or on_target or self.incumbent.is_unbeatable():
                return True
        return self._next_audit <= time.monotonic() < self._deadline - 2 * self._audit_seconds

    def _note_audit(self, seconds: float) -> None:
        """Record how long an audit took.

        A slow first one brings the deadline forward, so that the plan is out in time.
        """
        if seconds <= QUICK_AUDIT:
            return
        limit = self.job.settings.time_limit
        if not self._audit_seconds and limit and math.isfinite(self._start.deadline):
            sooner = min(FINISHING * seconds, MOST_FINISHING * limit)
            self._deadline -= sooner
            for island in self._islands:
                self.pool.send(island, Hasten(sooner))
        self._next_audit = time.monotonic() + AUDIT_PAUSE * (seconds - QUICK_AUDIT)
        self._audit_seconds = seconds

    def _publish(self) -> None:
        """Audit a new best plan, tell the observer of it, and stop the run if it is good enough."""
        if not self.incumbent.is_news:
            return
        self.incumbent.is_news = False
        began = time.thread_time()
        job = self.job
        plan = self.incumbent.plan()
        self._note_audit(time.thread_time() - began)
        if plan is None or not plan.feasible:
            return
        if job.best is None or plan.rank() < job.best.rank():
            job.improve(plan)
        if job.settings.target is not None and plan.cost <= job.settings.target * (1 + 1e-12):
            self._reason = self._reason or "target"
        elif self._start.iterations is None and self.incumbent.is_unbeatable():
            self._reason = self._reason or "optimal"

    def _wind_down(self) -> None:
        self._reason = self._reason or "failure"
        self.peers.stop()
        if self._reason == "signal" and len(self.job.islands) > 1:
            self._rescue()
        for island in self._islands:
            self._dismiss(island)
        patience = time.monotonic() + LAST_REPORTS
        while self._awaits_reports() and time.monotonic() < patience:
            self._listen(min(POLL, patience - time.monotonic()))
        self._part()
        if self._saver:
            self._saver.save(self.incumbent.plan())

    def _dismiss(self, island: int) -> None:
        self.pool.send(island, StopIsland())

    def _awaits_reports(self) -> bool:
        return len(self._finished) < self.pool.count

    def _part(self) -> None:
        self._merge()
        self.peers.part(self.job, self.incumbent)

    def _rescue(self) -> None:
        """Save the plan at once, since Open MPI follows SIGTERM with SIGKILL in a quarter of a second."""
        job = self.job
        plan = self.incumbent.plan()
        if plan is not None and job.rescue is not None:
            job.stats.stop_reason = "signal"
            job.rescue(job.describe(plan))
