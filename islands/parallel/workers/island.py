"""An island, and its life as a process: it searches in short slices, and between them reads its mail and reports."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from queue import SimpleQueue

from islands.parallel.messages import (
    Assignment,
    Hasten,
    IslandReport,
    Migrants,
    Order,
    Proceed,
    RestartIsland,
    SendSnapshot,
    Start,
    StopIsland,
)
from islands.parallel.migration.selection import solution_key
from islands.parallel.workers.piece_island import HEARTBEAT, PieceIsland
from islands.parallel.workers.stall import Stall
from islands.system.piped import Parent
from islands_core.evolution.base import Budget, Evolution
from islands_core.memetic.search import MemeticSearch
from islands_core.native import jit
from islands_core.routing.instance import new_instance
from islands_core.routing.solution import Packed, is_feasible, merit, pack


def _new_search(start: Start, seconds: float, clock: Callable[[], float]) -> Evolution:
    instance = new_instance(start.block.arrays(), start.numbers)
    if start.search.method == "descent":
        from islands_core.paper.search import PaperSearch

        return PaperSearch(instance, start.search, start.island, start.seed)
    budget = Budget(start.iterations, seconds, clock, start.team, start.breeders)
    return MemeticSearch(instance, start.search, start.island, start.seed, budget, start.proximity)


class Island:
    def __init__(self, start: Start, send: Callable[[IslandReport], None]) -> None:
        self.start, self.send = start, send
        self.began = self.reported = self.migrated = time.monotonic()
        self.deadline = min(start.deadline, self.began + (start.default_limit or math.inf))
        self.pace = 1.0
        self.search = _new_search(start, max(self.deadline - self.began, 1e-3), self._clock)
        self.stall = Stall(self.search.instance.size - 1, start.default_limit) if start.default_limit else None
        self.improvements = self.request = self.migrants = self.restarts = 0
        self.strategy = self.search.strategy
        self.known: set[int] = set()  # the elites that have been offered
        self.paused = self.finished = self.stalled = False
        if start.snapshot is not None:
            self.search.resume(start.snapshot.growth, start.snapshot.members)
        for solution in start.solutions:
            self.search.receive(solution)

    def _clock(self) -> float:
        """Return the seconds gone. This clock runs fast once the deadline has been brought forward."""
        return (time.monotonic() - self.began) * self.pace

    @property
    def is_idle(self) -> bool:
        return self.paused or self.finished

    def iterate(self) -> None:
        start, search = self.start, self.search
        search.iterate()
        now = time.monotonic()
        was_stalled = self.stalled
        if self.stall is not None:
            self.stalled = self.stall.note(search.record, search.iterations, now - self.began)
        if search.iterations == start.iterations or now >= self.deadline:
            self._finish()
        elif start.iterations is not None and search.iterations % start.interval == 0:
            self.paused = True
            self._report(elites=self._elites())
        elif start.iterations is None and now - self.migrated >= start.interval:
            self.migrated = now
            self._report(elites=self._elites())
        elif search.request > self.request or self.stalled != was_stalled or now - self.reported >= self._silence(now):
            self._report()

    def close(self) -> None:
        self.search.close()

    def _finish(self) -> None:
        if not self.finished:
            self.finished = True
            self._report(finished=True)

    def _has_news(self) -> bool:
        return self.search.record.improvements != self.improvements

    def _silence(self, now: float) -> float:
        """Return how long to wait between reports.

        The first plan goes at once. Later ones wait a little, since each costs the coordinator an audit.
        """
        if not self._has_news():
            return HEARTBEAT
        if self.improvements == 0:
            return 0.0
        usual = min(max((now - self.began) / 50, self.search.instance.size / 20_000), HEARTBEAT)
        return max(min(usual, (self.deadline - now) / 2), 0.02)

    def obey(self, order: Order) -> None:
        if isinstance(order, Migrants):
            for solution in order.solutions:
                self.search.receive(solution)
            self.migrants += len(order.solutions)
        elif isinstance(order, Assignment) and order.request == self.search.request:
            self.search.part = order.part
        elif isinstance(order, RestartIsland):
            self.search.restart()
            self.restarts += 1
        elif isinstance(order, SendSnapshot):
            self._report(members=[pack(solution) for solution in self.search.members()])
        elif isinstance(order, Proceed):
            self.paused = False
        elif isinstance(order, Hasten):
            self.deadline -= order.seconds
            self.pace *= 1 + order.seconds / max(self.deadline - self.began, 1e-3)
        elif isinstance(order, StopIsland):
            self._finish()

    def _elites(self) -> list[Packed]:
        feasible = sorted(filter(is_feasible, self.search.members()), key=merit)
        solutions = {solution_key(solution): solution for solution in map(pack, feasible[: self.start.elites])}
        fresh = [solution for key, solution in solutions.items() if key not in self.known]
        self.known = set(solutions)
        return fresh

    def _report(
        self, elites: list[Packed] | None = None, members: list[Packed] | None = None, finished: bool = False
    ) -> None:
        search = self.search
        best = search.best() if self._has_news() else None
        self.improvements = search.record.improvements
        self.request = search.request
        self.reported = time.monotonic()
        counts = search.iterations, search.stagnant, self.restarts, self.migrants, *search.feasible_count()
        strategy = None if search.strategy is self.strategy else search.strategy
        self.strategy = search.strategy
        flags = finished, search.request, self.stalled
        self.send(IslandReport(*counts, search.growth(), best, elites, members, *flags, strategy))


def new_island(start: Start, send: Callable[[IslandReport], None]) -> Island | PieceIsland:
    return (PieceIsland if start.in_pieces else Island)(start, send)


def main() -> None:
    parent = Parent()
    mail = SimpleQueue[Order]()
    # LLVM loads while the coordinator fills the matrix, and before anything blocks on standard input:
    # on Windows, loading a library beside such a read can hang.
    jit.target_machine()
    parent.listen(mail.put)
    start = mail.get()
    assert isinstance(start, Start)
    jit.load(start.machine_code, "rules" in start.numbers)
    island = new_island(start, parent.send)
    while True:
        island.iterate()
        while island.is_idle or not mail.empty():
            island.obey(mail.get())


if __name__ == "__main__":
    main()
