"""The coordinator's end of one island."""

from __future__ import annotations

import time
from queue import SimpleQueue

import psutil

from islands.parallel.messages import IslandReport
from islands.system.piped import Child

Inbox = SimpleQueue[tuple["IslandProcess", IslandReport | None]]  # None: the island is gone


class IslandProcess(Child):
    def __init__(self, index: int, descriptor: int, inbox: Inbox) -> None:
        self.index = index
        self.born = self.heard = time.monotonic()
        self._busy_at, self._cpu_seconds = self.born, 0.0
        files = [descriptor] if descriptor >= 0 else []
        super().__init__("islands.parallel.workers.island", lambda report: inbox.put((self, report)), files)

    def is_hung(self, idle_seconds: float) -> bool:
        """Return whether it has stopped running. An island that computes is never hung, however long it is silent."""
        now = time.monotonic()
        try:
            process = self.process
            used = sum(process.cpu_times()[:2])
            waiting_for_machine = process.status() in (psutil.STATUS_RUNNING, psutil.STATUS_DISK_SLEEP)
        except psutil.Error:
            return False
        if self.heard > self._busy_at or used > self._cpu_seconds or waiting_for_machine:
            self._busy_at, self._cpu_seconds = now, used
        return now - self._busy_at > idle_seconds
