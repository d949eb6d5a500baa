"""The coordinator of a large run. Rank 0 has the one plan, and every rank hands pieces of it to its islands."""

from __future__ import annotations

import dataclasses
import time

from islands.encoding.encoded import Encoding
from islands.parallel.coordination.coordinator import Coordinator
from islands.parallel.coordination.incumbent import Incumbent
from islands.parallel.coordination.peers import Peers
from islands.parallel.decomposition.rounds import Rounds
from islands.parallel.job import SearchJob
from islands.parallel.messages import IslandReport, Pieces, Start
from islands.parallel.workers.pool import IslandPool
from islands_core.routing.solution import Packed


class SharingCoordinator(Coordinator):
    def __init__(
        self, job: SearchJob, peers: Peers, encoding: Encoding, pool: IslandPool, incumbent: Incumbent, start: Start
    ) -> None:
        super().__init__(job, peers, encoding, pool, incumbent, start)
        islands = sum(job.islands)
        leads = peers.rank == 0
        self._rounds = Rounds(incumbent.instance, start, islands, lambda: self._deadline) if leads else None
        self._orders: dict[int, tuple[Pieces, float]] = {}  # that an island is working on, and since when
        self._is_free = False  # whether a round has just begun, so that an audit keeps no island waiting
        self._saved: Packed | None = None
        pool.resting.update(self._islands)

    def _reason_to_stop(self) -> str | None:
        limit = "time_limit" if self._start.iterations is None else "iterations"
        return super()._reason_to_stop() or (limit if self._rounds and self._rounds.is_over else None)

    def _read(self, island: int, report: IslandReport) -> None:
        self._count(island, report, self.incumbent.solution)
        if (returned := report.returned) is None:
            return
        if returned.is_last and island in self._orders and self._orders[island][0].round == returned.round:
            del self._orders[island]
            self.pool.resting.add(island)
        if self._rounds:
            self._rounds.take(island, returned)
        else:
            self.peers.give_back(self.pool.first + island, returned)

    def _exchange(self) -> None:
        self.peers.exchange(self.job, self.incumbent)
        self._take_mail()

    def _take_mail(self) -> None:
        for island, pieces in self.peers.take_pieces():
            if isinstance(pieces, Pieces):
                self._hand(island - self.pool.first, pieces)
            elif self._rounds:
                self._rounds.take(island, pieces)

    def _hand(self, island: int, order: Pieces) -> None:
        self._orders[island] = order, time.monotonic()
        self.pool.send(island, order)
        self.pool.wake(island)

    def _organise(self) -> None:
        self._is_free = False
        if self._rounds and self._rounds.is_due() and not self._reason:
            self._merge()
            for island, order in self._rounds.begin().items():
                (self._hand if island < self.pool.count else self.peers.hand_over)(island, order)
            self._is_free = True

    def _merge(self) -> None:
        if self._rounds and (best := self._rounds.join()) is not None:
            self._hear_first()
            self.incumbent.offer(best, 0)

    def _is_audit_due(self) -> bool:
        return self._is_free and super()._is_audit_due()

    def _lose(self, island: int, fate: str) -> None:
        super()._lose(island, fate)
        if island in self._finished:
            return
        self.pool.resting.add(island)
        if island in self._orders:
            order, since = self._orders[island]
            self._hand(island, dataclasses.replace(order, seconds=order.seconds - (time.monotonic() - since)))

    def _save_if_due(self) -> None:
        is_new = self.incumbent.solution is not self._saved and not self.incumbent.is_news
        if self._saver and is_new and time.monotonic() >= self._next_save:
            self._saver.save(self.incumbent.plan())
            self._saved = self.incumbent.solution
            self._next_save = time.monotonic() + self.job.settings.checkpoint_interval

    def _part(self) -> None:
        self.peers.part(self.job, self.incumbent)
        self._take_mail()
        self._merge()
