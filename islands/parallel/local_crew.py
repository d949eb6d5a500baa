"""Islands in the calling process: they take turns whenever the coordinator would wait for them."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Iterator

from islands.parallel.crew import Crew
from islands.parallel.island import Island
from islands.parallel.messages import Order, Report, Start


class LocalCrew(Crew):
    def __init__(self, count: int, first: int) -> None:
        super().__init__(count, first)
        self._islands: dict[int, Island] = {}
        self._reports: deque[tuple[int, Report]] = deque()

    def send(self, island: int, order: Order) -> None:
        if isinstance(order, Start):
            self._islands[island] = Island(order, lambda report: self._reports.append((island, report)))
        else:
            self._islands[island].obey(order)

    def receive(self, timeout: float) -> Iterator[tuple[int, Report | str]]:
        deadline = time.monotonic() + timeout
        while not self._reports:
            busy = [island for island in self._islands.values() if not island.is_idle]
            for island in busy:
                island.iterate()
            if not busy:
                time.sleep(max(deadline - time.monotonic(), 0))
            if time.monotonic() >= deadline:
                break
        while self._reports:
            yield self._reports.popleft()

    def dismiss(self) -> None:
        for island in self._islands.values():
            island.search.close()
        self._islands.clear()
