"""A benchmark's runs on other ranks. They get each instance from rank 0, and send back the outcome."""

from __future__ import annotations

import dataclasses
import tempfile
import threading
from concurrent.futures import Future, ThreadPoolExecutor, wait
from pathlib import Path
from queue import SimpleQueue

from islands.bench.tasks import BenchmarkTask
from islands.bench.trial import Outcome, run_trial
from islands.cluster.messages import Halted, Trial, Tried
from islands.cluster.post import Post
from islands.system.machine_code import machine_code
from islands.system.signals import Stopped, StopRequest


class Dispatcher:
    """On rank 0. Any thread may `run` a task, while the main one calls `poll`."""

    def __init__(self, post: Post, stop: StopRequest) -> None:
        self._post, self._stop = post, stop
        self._outbox: SimpleQueue[tuple[int, Trial]] = SimpleQueue()
        self._outcomes: dict[tuple[int, str], Future[Outcome]] = {}

    def run(self, rank: int, cores: list[int], task: BenchmarkTask, cancelled: threading.Event) -> Outcome | None:
        outcome = self._outcomes[rank, task.key] = Future()
        self._outbox.put((rank, Trial(task, Path(task.path).read_bytes(), cores)))
        while wait([outcome], 0.2).not_done:
            if cancelled.is_set():
                return None
        return outcome.result()

    def poll(self) -> None:
        while not self._outbox.empty():
            self._post.send(*self._outbox.get())
        for rank, message in self._post.receive():
            match message:
                case Tried(outcome):
                    outcome.rank = rank
                    self._outcomes.pop((rank, outcome.key)).set_result(outcome)
                case Halted(signal):
                    self._stop.signal = self._stop.signal or signal


class TrialWorker:
    """On any other rank."""

    def __init__(self, post: Post) -> None:
        self._post = post
        self._cancelled = threading.Event()
        self._pool = ThreadPoolExecutor(len(post.cores[post.rank]))
        self._running: list[Future[Outcome | None]] = []

    def start(self, trial: Trial) -> None:
        self._running.append(self._pool.submit(self._run, trial))

    def _run(self, trial: Trial) -> Outcome | None:
        machine_code(lambda _: None, self._give_up_if_cancelled, rich=not trial.task.is_basic)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, Path(trial.task.path).name)
            path.write_bytes(trial.instance)
            return run_trial(trial.cores, dataclasses.replace(trial.task, path=str(path)), self._cancelled)

    def _give_up_if_cancelled(self) -> None:
        if self._cancelled.is_set():
            raise Stopped

    def report(self) -> None:
        for future in [future for future in self._running if future.done()]:
            self._running.remove(future)
            if (outcome := future.result()) is not None:
                self._post.send(0, Tried(outcome))

    def cancel(self) -> None:
        self._cancelled.set()
        self._pool.shutdown()
