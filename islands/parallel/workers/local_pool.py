"""A lone island in the calling thread: it searches whenever the coordinator would wait for it."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Iterator

from islands.parallel.messages import IslandReport, Order, Start
from islands.parallel.workers.island import Island
from islands.parallel.workers.pool import IslandPool


class LocalPool(IslandPool):
    def __init__(self) -> None:
        super().__init__(1, 0)
        self._island: Island | None = None
        self._reports = deque[IslandReport]()

    def send(self, island: int, order: Order) -> None:
        if isinstance(order, Start):
            self._island = Island(order, self._reports.append)
        elif self._island:
            self._island.obey(order)

    def receive(self, timeout: float) -> Iterator[tuple[int, IslandReport | str]]:
        deadline = time.monotonic() + timeout
        while not self._reports:
            if self._island and not self._island.is_idle:
                self._island.iterate()
            else:
                time.sleep(max(deadline - time.monotonic(), 0))
            if time.monotonic() >= deadline:
                break
        while self._reports:
            yield 0, self._reports.popleft()

    def dismiss(self) -> None:
        if self._island:
            self._island.close()
        self._island = None
