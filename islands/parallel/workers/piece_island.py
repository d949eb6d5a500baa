"""An island of a large run. It has no plan of its own, and works on the pieces that each round brings."""

from __future__ import annotations

import time
from collections.abc import Callable, Generator

from islands.parallel.messages import IslandReport, Order, Pieces, Returned, Start, StopIsland
from islands_core.large.search import PieceWork, first_plan
from islands_core.routing.instance import new_instance
from islands_core.routing.solution import Packed

HEARTBEAT = 0.5  # seconds


class PieceIsland:
    def __init__(self, start: Start, send: Callable[[IslandReport], None]) -> None:
        self._start, self._send = start, send
        self._instance = new_instance(start.block.arrays(), start.numbers)
        self._search = PieceWork(self._instance, start.search, start.proximity, self._progress)
        self._order: Pieces | None = None
        self._work: Generator[None, None, None] | None = None
        self._done: dict[int, Packed] = {}
        self._iterations = self._before = self._number = 0
        self._began = self._reported = time.monotonic()

    @property
    def is_idle(self) -> bool:
        return self._work is None

    def _progress(self) -> float:
        """Return the share of the round that is done."""
        assert self._order is not None
        if self._order.iterations:
            return (self._iterations - self._before) / self._order.iterations
        return (time.monotonic() - self._began) / max(self._order.seconds, 1e-3)

    def _pieces(self, order: Pieces) -> Generator[None, None, None]:
        start = self._start
        sizes = {number: len(piece.routes.tour) + 1 for number, piece in order.pieces.items()}
        if order.stage.work == "build":
            self._done[0] = first_plan(self._instance, start.search, start.seed[:2], start.solutions)
            return
        for self._number, piece in order.pieces.items():
            if (now := self._progress()) < 1 or order.stage.span[0] > 0.5:  # the last rounds repair what is broken
                end = now + (1 - now) * sizes[self._number] / sum(sizes.values())
                seed = start.seed[:2]
                improved = yield from self._search.improve(piece, order.stage, (*seed, order.round, self._number), end)
                self._done[self._number] = improved
            del sizes[self._number]

    def iterate(self) -> None:
        if self._work is not None and next(self._work, True):
            self._work = None
        self._iterations += self._work is not None
        if self._work is None or time.monotonic() - self._reported >= HEARTBEAT:
            self._report()

    def obey(self, order: Order) -> None:
        if isinstance(order, StopIsland):
            if (best := self._search.best_so_far()) is not None:
                self._done[self._number] = best
            self.close()
            self._report(finished=True)
        elif isinstance(order, Pieces):
            self.close()
            self._order, self._work, self._done = order, self._pieces(order), {}
            self._began = time.monotonic()
            self._before = self._iterations

    def _report(self, *, finished: bool = False) -> None:
        report = IslandReport(self._iterations, finished=finished)
        order = self._order
        self._reported = time.monotonic()
        if order is not None and (self._done or self.is_idle):
            spent = self._iterations - self._before, self._reported - self._began
            report.returned = Returned(order.round, self._done, *spent, self.is_idle)
            self._done = {}
            report.strategy = order.stage.strategy.summary()
        self._send(report)

    def close(self) -> None:
        if self._work is not None:
            self._work.close()
        self._work = None
