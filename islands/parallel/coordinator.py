"""Listens to the islands, keeps the best plan, passes orders, and decides when the run is over."""

from __future__ import annotations

import dataclasses
import math
import time

from islands.encoding.encoded import Encoding
from islands.parallel.crew import Crew
from islands.parallel.division import Division
from islands.parallel.incumbent import Incumbent
from islands.parallel.job import Job
from islands.parallel.messages import Hasten, Proceed, Report, SendSnapshot, Snapshot, Start, Stop
from islands.parallel.peers import Peers
from islands.parallel.policy import Policy
from islands.parallel.saver import Saver, saved_islands, snapshot_for
from islands.parallel.tally import Tally
from islands.plans.stats import IslandStats
from islands_core.routing.solution import Packed

POLL = 0.05  # seconds between looks at the clock and at signals
LAST_REPORTS = 0.2  # seconds that islands get for these
QUICK_AUDIT = 0.01  # seconds
AUDIT_PAUSE = 10  # a slower audit takes a core from an island, so the next one waits this many times as long
FINISHING, MOST_FINISHING = 2.5, 0.2  # the last audit and the writing, in audits; and as a share of the time limit


class Coordinator:
    def __init__(
        self, job: Job, peers: Peers, encoding: Encoding, crew: Crew, incumbent: Incumbent, start: Start
    ) -> None:
        """`start` is what all islands have in common."""
        self.job, self.encoding, self.crew, self.incumbent = job, encoding, crew, incumbent
        self.peers = peers
        self._start, self._islands = start, range(crew.count)
        self._policy = Policy(job.settings, crew.count)
        self._division = Division(incumbent.instance, start.team) if start.team > 1 else None
        ranks = (rank for rank, count in enumerate(job.islands) for _ in range(count))
        job.stats.islands = [IslandStats(island, rank) for island, rank in enumerate(ranks)]
        self._tallies = [Tally(job.stats.islands[crew.first + island]) for island in self._islands]
        path = job.settings.checkpoint
        self._saver = None if path is None else Saver(path, encoding, job.checkpoint, job.warn)
        self._next_save = time.monotonic() + min(job.settings.checkpoint_interval, 1.0)
        self._unsnapped: set[int] = set()
        self._paused: dict[int, Report] = {}  # at a migration under an iteration limit
        self._finished: set[int] = set()
        self._stalled: set[int] = set()
        self._deadline, self._heard = start.deadline, False
        self._reason: str | None = None
        self._next_audit = self._audit_seconds = 0.0

    def run(self) -> str:
        """Returns why the run stopped."""
        for island in self._islands:
            self.crew.send(island, self._start_of(island))
        try:
            while not self._reason:
                self._listen(min(POLL, self._deadline - time.monotonic()) if self.incumbent.exists() else POLL)
                self._policy.migration.offer(None, self.peers.exchange(self.job, self.incumbent))
                if self._is_audit_due():
                    self._publish()
                self._ask_for_snapshots()
                self.job.observer.tick(self.job)
                self._reason = self._reason or self._reason_to_stop()
        finally:
            self._wind_down()
        self._publish()
        return self._reason

    def _start_of(self, island: int) -> Start:
        stats, start = self._tallies[island].stats, self._start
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
        if self.crew.failure:
            self.job.warn(self.crew.failure)
            return "failure"
        if time.monotonic() >= self._deadline and self.incumbent.exists():
            return "time_limit"
        if len(self._stalled) == self.crew.count:
            return "converged"
        finished = len(self._finished) == self.crew.count and not self.peers.are_searching()
        limit = "time_limit" if self._start.iterations is None else "iterations"
        return self.peers.reason_to_stop(self.job) or (limit if finished else None)

    def _listen(self, timeout: float) -> None:
        for island, news in self.crew.receive(timeout):
            if isinstance(news, Report):
                self._read(island, news)
            else:
                self._lose(island, news)
        if self._paused and len(self._paused.keys() | self._finished) == self.crew.count:
            self._migrate_in_step()
        elif self._start.iterations is None:
            self._merge()
            self._assign(in_step=False)

    def _read(self, island: int, report: Report) -> None:
        job, best = self.job, report.best
        cost = float(f"{self.encoding.cost(best):.9g}") if best is not None and best.feasible else None
        self._tallies[island].count(report, job.seconds(), cost)
        if not self._heard:
            self._hear_first()
        if best is not None:
            self.incumbent.offer(best, island)
        (self._stalled.add if report.stalled else self._stalled.discard)(island)
        if self._division:
            self._division.note(island, report)
        if report.finished:
            self._finished.add(island)
            self.crew.resting.add(island)
        if report.members is not None and report.growth is not None and self._saver:
            self._saver.keep(island, Snapshot(report.growth, report.members))
            self._unsnapped.discard(island)
            if not self._unsnapped and not self._reason:
                self._saver.save(self.incumbent.plan())
        if report.elites is not None and self._start.iterations is not None:
            self._paused[island] = report
            self.crew.resting.add(island)
        elif report.elites is not None:
            self._offer(island, report.elites)
            for order in self._policy.orders(island, report):
                self.crew.send(island, order)

    def _hear_first(self) -> None:
        self._heard, job, now = True, self.job, time.monotonic()
        if self._start.default_limit is not None:
            self._deadline = now + self._start.default_limit
        elif now > self._deadline and not self.incumbent.exists():
            job.warn(
                f"the first plan took {job.seconds():.3g} s, longer than the limit of {job.settings.time_limit:g} s"
            )

    def _merge(self) -> None:
        if self._division and (merged := self._division.merge()) is not None:
            self.incumbent.offer(merged, -1)

    def _assign(self, *, in_step: bool) -> None:
        if self._division and (in_step or self._division.is_due()):
            for island, assignment in self._division.assignments().items():
                self.crew.send(island, assignment)

    def _offer(self, island: int, elites: list[Packed]) -> None:
        self._policy.migration.offer(island, elites)
        self.peers.offer(elites)

    def _migrate_in_step(self) -> None:
        """All wait here and are served in a fixed order, so that scheduling cannot change the outcome."""
        paused, self._paused = sorted(self._paused.items()), {}
        self._merge()
        self._assign(in_step=True)
        for island, report in paused:
            self._offer(island, report.elites or [])
        for island, report in paused:
            for order in (*self._policy.orders(island, report), Proceed()):
                self.crew.send(island, order)
            self.crew.wake(island)

    def _lose(self, island: int, fate: str) -> None:
        self._unsnapped.discard(island)
        self._paused.pop(island, None)
        if self._reason or self.job.stop.signal or island in self._finished:
            self._finished.add(island)
            self.crew.resting.add(island)
            return
        self._tallies[island].replaced()
        self._policy.forget(island)
        if self._division:
            self._division.forget(island)
        if self.crew.replace(island, fate, self._start_of(island)):
            self.job.warn(f"{self.crew.name(island)} {fate}, and was replaced")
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
        """The first tells how much sooner the search must end for the plan to be out in time."""
        if seconds <= QUICK_AUDIT:
            return
        limit = self.job.settings.time_limit
        if not self._audit_seconds and limit and math.isfinite(self._start.deadline):
            sooner = min(FINISHING * seconds, MOST_FINISHING * limit)
            self._deadline -= sooner
            for island in self._islands:
                self.crew.send(island, Hasten(sooner))
        self._next_audit, self._audit_seconds = time.monotonic() + AUDIT_PAUSE * (seconds - QUICK_AUDIT), seconds

    def _publish(self) -> None:
        """Checks a new best plan, tells the observer of it, and sees whether it is good enough."""
        if not self.incumbent.is_news:
            return
        self.incumbent.is_news, began = False, time.thread_time()
        job, plan = self.job, self.incumbent.plan()
        self._note_audit(time.thread_time() - began)
        if plan is None or not plan.feasible:
            return
        if job.best is None or plan.rank() < job.best.rank():
            job.improve(plan)
        if job.settings.target is not None and plan.cost <= job.settings.target * (1 + 1e-12):
            self._reason = self._reason or "target"
        elif self._start.iterations is None and self.incumbent.is_unbeatable():
            self._reason = self._reason or "optimal"

    def _ask_for_snapshots(self) -> None:
        now = time.monotonic()
        if self._saver and now >= self._next_save:
            if self._unsnapped:  # an island is slow: do not keep the rest waiting
                self._saver.save(self.incumbent.plan())
            self._next_save = now + self.job.settings.checkpoint_interval
            for island in set(self._islands) - self._unsnapped:
                self._unsnapped.add(island)
                self.crew.send(island, SendSnapshot())

    def _wind_down(self) -> None:
        self._reason = self._reason or "failure"
        self.peers.stop()
        if self._reason == "signal" and len(self.job.islands) > 1:
            self._rescue()
        self._unsnapped = set(self._islands) if self._saver else set()
        for island in self._islands:
            if self._saver:
                self.crew.send(island, SendSnapshot())
            self.crew.send(island, Stop())
        patience = time.monotonic() + LAST_REPORTS
        while (len(self._finished) < self.crew.count or self._unsnapped) and time.monotonic() < patience:
            self._listen(min(POLL, patience - time.monotonic()))
        self._merge()
        self.peers.part(self.job, self.incumbent)
        if self._saver:
            self._saver.save(self.incumbent.plan())

    def _rescue(self) -> None:
        """Saves before waiting for anyone: Open MPI follows its SIGTERM with SIGKILL in a quarter of a second."""
        job, plan = self.job, self.incumbent.plan()
        if plan is not None and job.rescue is not None:
            job.stats.stop_reason = "signal"
            job.rescue(job.describe(plan))
