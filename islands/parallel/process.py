"""The coordinator's end of one island.

A thread serves each pipe, so the coordinator never waits for an island: not when a pipe is full,
and not when the island stops halfway through a message.
"""

from __future__ import annotations

import contextlib
import pickle
import subprocess
import threading
import time
from queue import SimpleQueue

import psutil

from islands.parallel.messages import Order, Report
from islands.system.children import last_words, start_module

Inbox = SimpleQueue[tuple["IslandProcess", Report | None]]  # None: the island is gone


class IslandProcess:
    def __init__(self, index: int, descriptor: int, inbox: Inbox) -> None:
        self.index = index
        self._child = start_module("islands.parallel.island", files=[descriptor] if descriptor >= 0 else [])
        self._outbox: SimpleQueue[Order | None] = SimpleQueue()
        self._errors = b""
        self._process: psutil.Process | None = None  # as it reports itself: our child may be only its launcher
        self.born = self.heard = time.monotonic()
        self._busy_at, self._cpu_seconds, self._cpu_when_heard = self.born, 0.0, 0.0
        jobs = self._write, self._keep_errors, lambda: self._read(inbox)
        self._threads = [threading.Thread(target=job, daemon=True) for job in jobs]
        for thread in self._threads:
            thread.start()

    def send(self, order: Order) -> None:
        self._outbox.put(order)

    def _write(self) -> None:
        assert self._child.stdin is not None
        with contextlib.suppress(OSError), self._child.stdin as pipe:
            while (order := self._outbox.get()) is not None:
                pipe.write(pickle.dumps(order))
                pipe.flush()

    def _read(self, inbox: Inbox) -> None:
        assert self._child.stdout is not None
        with contextlib.suppress(Exception), self._child.stdout as pipe:  # a cut message can raise anything
            self._process = psutil.Process(pickle.load(pipe))
            while True:
                inbox.put((self, pickle.load(pipe)))
        inbox.put((self, None))

    def _keep_errors(self) -> None:
        assert self._child.stderr is not None
        with self._child.stderr as pipe:
            for line in pipe:
                self._errors = (self._errors + line)[-2000:]

    def is_hung(self, idle_seconds: float, cpu_seconds: float) -> bool:
        """Silent, and either not running at all or running for far too long. Load alone is neither."""
        now = time.monotonic()
        try:
            process = self._process or psutil.Process(self._child.pid)
            used = sum(process.cpu_times()[:2])
            waiting_for_machine = process.status() in (psutil.STATUS_RUNNING, psutil.STATUS_DISK_SLEEP)
        except psutil.Error:
            return False
        if self.heard > self._busy_at:
            self._cpu_when_heard = used
        if self.heard > self._busy_at or used > self._cpu_seconds or waiting_for_machine:
            self._busy_at, self._cpu_seconds = now, used
        return now - self._busy_at > idle_seconds or used - self._cpu_when_heard > cpu_seconds

    def kill(self) -> None:
        if self._process is not None and self._process.pid != self._child.pid:
            with contextlib.suppress(psutil.Error):
                self._process.kill()
        self._child.kill()
        self._outbox.put(None)

    def bury(self, patience: float = 0.0) -> str:
        """Ends the process if it has not ended within `patience` seconds, and tells how it ended."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._child.wait(patience)
        self.kill()
        self._child.wait()
        for thread in self._threads:
            thread.join()
        return last_words(self._child.returncode, self._errors)
