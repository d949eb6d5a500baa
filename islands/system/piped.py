"""Both ends of a child process that trades pickles with its parent.

A thread serves each pipe, so the parent never waits for the child: not when a pipe is full, and not when the child
stops halfway through a message.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from queue import SimpleQueue
from typing import Any

import psutil

from islands.system.children import last_words, start_module


class Child:
    def __init__(self, module: str, deliver: Callable[[Any], object], files: Sequence[int] = ()) -> None:
        """Start the child. `deliver` is called from another thread with each message, and at the end with None."""
        self._child = start_module(module, files=files)
        self._outbox = SimpleQueue[Any]()
        self._errors = b""
        self._process: psutil.Process | None = None  # as it reports itself: our child may be only its launcher
        jobs = self._write, self._keep_errors, lambda: self._read(deliver)
        self._threads = [threading.Thread(target=job, daemon=True) for job in jobs]
        for thread in self._threads:
            thread.start()

    @property
    def process(self) -> psutil.Process:
        return self._process or psutil.Process(self._child.pid)

    def send(self, message: object) -> None:
        self._outbox.put(message)

    def _write(self) -> None:
        assert self._child.stdin is not None
        with contextlib.suppress(OSError), self._child.stdin as pipe:
            while (message := self._outbox.get()) is not None:
                pipe.write(pickle.dumps(message))
                pipe.flush()

    def _read(self, deliver: Callable[[Any], object]) -> None:
        assert self._child.stdout is not None
        with contextlib.suppress(Exception), self._child.stdout as pipe:  # a cut message can raise anything
            self._process = psutil.Process(pickle.load(pipe))
            while True:
                deliver(pickle.load(pipe))
        deliver(None)

    def _keep_errors(self) -> None:
        assert self._child.stderr is not None
        with self._child.stderr as pipe:
            for line in pipe:
                self._errors = (self._errors + line)[-2000:]

    def kill(self) -> None:
        if self._process is not None and self._process.pid != self._child.pid:
            with contextlib.suppress(psutil.Error):
                self._process.kill()
        self._child.kill()
        self._outbox.put(None)

    def bury(self, patience: float = 0.0) -> str:
        """Kill the process unless it ends within `patience` seconds, and return how it ended."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._child.wait(patience)
        self.kill()
        self._child.wait()
        for thread in self._threads:
            thread.join()
        return last_words(self._child.returncode, self._errors)


class Parent:
    def __init__(self) -> None:
        self._pid = os.getppid()
        self.send(os.getpid())

    def send(self, message: object) -> None:
        if os.getppid() != self._pid:  # the pipe can outlive a parent that has forked
            os._exit(0)
        sys.stdout.buffer.write(pickle.dumps(message))
        sys.stdout.buffer.flush()

    def listen(self, deliver: Callable[[Any], object]) -> None:
        """Deliver the parent's messages from a thread.

        That thread ends this process when the parent's pipe closes, even in the middle of a kernel.
        """

        def listen() -> None:
            try:
                with open(os.dup(sys.stdin.fileno()), "rb") as pipe:
                    while True:
                        deliver(pickle.load(pipe))
            finally:
                os._exit(0)

        threading.Thread(target=listen, daemon=True).start()
