"""The coordinator of islands that each have whole solutions: it passes on their elites, and divides the best."""

from __future__ import annotations

import time

from islands.encoding.encoded import Encoding
from islands.parallel.coordination.coordinator import Coordinator
from islands.parallel.coordination.incumbent import Incumbent
from islands.parallel.coordination.peers import Peers
from islands.parallel.decomposition.division import Division
from islands.parallel.job import SearchJob
from islands.parallel.messages import IslandReport, Proceed, SendSnapshot, Snapshot, Start
from islands.parallel.migration.policy import Policy
from islands.parallel.workers.pool import IslandPool
from islands_core.routing.solution import Packed


class TradingCoordinator(Coordinator):
    def __init__(
        self, job: SearchJob, peers: Peers, encoding: Encoding, pool: IslandPool, incumbent: Incumbent, start: Start
    ) -> None:
        super().__init__(job, peers, encoding, pool, incumbent, start)
        self._policy = Policy(job.settings, pool.count)
        self._division = Division(incumbent.instance, start.team) if start.team > 1 else None
        self._unsnapped: set[int] = set()
        self._paused: dict[int, IslandReport] = {}  # at a migration under an iteration limit
        self._stalled: set[int] = set()

    def _reason_to_stop(self) -> str | None:
        return super()._reason_to_stop() or ("converged" if len(self._stalled) == self.pool.count else None)

    def _exchange(self) -> None:
        self._policy.migration.offer(None, self.peers.exchange(self.job, self.incumbent))

    def _organise(self) -> None:
        if self._paused and len(self._paused.keys() | self._finished) == self.pool.count:
            self._migrate_in_step()
        elif self._start.iterations is None:
            self._merge()
            self._assign(in_step=False)

    def _read(self, island: int, report: IslandReport) -> None:
        self._count(island, report, report.best)
        self._hear_first()
        if report.best is not None:
            self.incumbent.offer(report.best, island)
        (self._stalled.add if report.stalled else self._stalled.discard)(island)
        if self._division:
            self._division.note(island, report)
        if report.members is not None and report.growth is not None and self._saver:
            self._saver.keep(island, Snapshot(report.growth, report.members))
            self._unsnapped.discard(island)
            if not self._unsnapped and not self._reason:
                self._saver.save(self.incumbent.plan())
        if report.elites is not None and self._start.iterations is not None:
            self._paused[island] = report
            self.pool.resting.add(island)
        elif report.elites is not None:
            self._offer(island, report.elites)
            for order in self._policy.orders(island, report):
                self.pool.send(island, order)

    def _merge(self) -> None:
        if self._division and (merged := self._division.merge()) is not None:
            self.incumbent.offer(merged, -1)

    def _assign(self, *, in_step: bool) -> None:
        if self._division and (in_step or self._division.is_due()):
            for island, assignment in self._division.assignments().items():
                self.pool.send(island, assignment)

    def _offer(self, island: int, elites: list[Packed]) -> None:
        self._policy.migration.offer(island, elites)
        self.peers.offer(elites)

    def _migrate_in_step(self) -> None:
        """Serve all waiting islands in a fixed order, so that scheduling cannot change the outcome."""
        paused = sorted(self._paused.items())
        self._paused = {}
        self._merge()
        self._assign(in_step=True)
        for island, report in paused:
            self._offer(island, report.elites or [])
        for island, report in paused:
            for order in (*self._policy.orders(island, report), Proceed()):
                self.pool.send(island, order)
            self.pool.wake(island)

    def _lose(self, island: int, fate: str) -> None:
        self._unsnapped.discard(island)
        self._paused.pop(island, None)
        self._policy.forget(island)
        if self._division:
            self._division.forget(island)
        super()._lose(island, fate)

    def _save_if_due(self) -> None:
        now = time.monotonic()
        if self._saver and now >= self._next_save:
            if self._unsnapped:  # an island is slow: do not keep the rest waiting
                self._saver.save(self.incumbent.plan())
            self._next_save = now + self.job.settings.checkpoint_interval
            for island in set(self._islands) - self._unsnapped:
                self._unsnapped.add(island)
                self.pool.send(island, SendSnapshot())

    def _dismiss(self, island: int) -> None:
        if self._saver:
            self._unsnapped.add(island)
            self.pool.send(island, SendSnapshot())
        super()._dismiss(island)

    def _awaits_reports(self) -> bool:
        return super()._awaits_reports() or bool(self._unsnapped)
