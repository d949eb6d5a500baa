"""Keeps the islands' processes alive: one that dies or hangs is replaced."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable, Iterator
from queue import Empty, SimpleQueue

from islands.errors import InputError
from islands.parallel.messages import IslandReport, Order, Start
from islands.parallel.workers.pool import IslandPool
from islands.parallel.workers.process import Inbox, IslandProcess

MOST_FAILURES = 3  # of one island in a row
HEALTHY_SECONDS = 60.0  # a process that lives this long clears its island's record
SILENCE = 1.0  # seconds after which an island is watched
IDLE_SECONDS = 1.5  # for which it may then do nothing


class ProcessPool(IslandPool):
    def __init__(self, count: int, first: int, descriptor: int) -> None:
        super().__init__(count, first)
        self._descriptor = descriptor
        self._inbox: Inbox = SimpleQueue()
        self._processes: list[IslandProcess] = []
        self._failures = [0] * count
        self._watched = 0.0

    def start_workers(self, poll: Callable[[], None]) -> None:
        """Start the processes, which load their code while they wait for a `Start`."""
        for index in range(self.count):
            poll()
            try:
                self._processes.append(IslandProcess(index, self._descriptor, self._inbox))
            except (OSError, RuntimeError) as error:
                raise InputError(f"island {index} of {self.count} cannot be started ({error}): use fewer") from None

    def send(self, island: int, order: Order) -> None:
        self._processes[island].send(order)

    def wake(self, island: int) -> None:
        super().wake(island)
        self._processes[island].heard = time.monotonic()

    def receive(self, timeout: float) -> Iterator[tuple[int, IslandReport | str]]:
        with contextlib.suppress(Empty):
            for _ in range(self._inbox.qsize() or 1):
                process, report = self._inbox.get(timeout=max(timeout, 0))
                if process is self._processes[process.index]:
                    process.heard = time.monotonic()
                    yield process.index, process.bury(patience=0.2) if report is None else report
        now = time.monotonic()
        if now - self._watched > 0.25:
            self._watched = now
            for process in list(self._processes):
                silent = now - process.heard > SILENCE and process.index not in self.resting
                if silent and process.is_hung(IDLE_SECONDS):
                    process.bury()
                    yield process.index, "hung"

    def replace(self, island: int, fate: str, start: Start) -> bool:
        healthy = time.monotonic() - self._processes[island].born > HEALTHY_SECONDS
        self._failures[island] = 1 if healthy else self._failures[island] + 1
        if self._failures[island] > MOST_FAILURES:
            self.failure = f"{self.name(island)} failed {self._failures[island]} times in a row, and last it {fate}"
            return False
        try:
            self._processes[island] = IslandProcess(island, self._descriptor, self._inbox)
        except (OSError, RuntimeError) as error:
            self.failure = f"{self.name(island)} {fate}, and cannot be replaced: {error}"
            return False
        self.resting.discard(island)
        self.send(island, start)
        return True

    def dismiss(self) -> None:
        for process in self._processes:
            process.kill()
        for process in self._processes:
            process.bury()
