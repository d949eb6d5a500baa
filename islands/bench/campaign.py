"""Runs a benchmark's tasks on disjoint cores, and keeps each outcome as soon as it is known."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from queue import SimpleQueue

import msgspec

from islands.bench.public import gap
from islands.bench.tasks import BenchmarkTask
from islands.bench.trial import Outcome
from islands.errors import printable
from islands.model.quantities import show_amount, show_seconds
from islands.system.files import replace_atomically

# Some cores, here or on another machine. It returns None if the event cancels the run.
Seat = Callable[[BenchmarkTask, threading.Event], Outcome | None]


def _file(folder: Path, task: BenchmarkTask) -> Path:
    return folder / "runs" / f"{task.key}.json"


def finished(folder: Path, tasks: list[BenchmarkTask]) -> dict[BenchmarkTask, Outcome]:
    outcomes = {}
    for task in tasks:
        with contextlib.suppress(OSError, msgspec.DecodeError):
            outcomes[task] = msgspec.json.decode(_file(folder, task).read_bytes(), type=Outcome)
    return outcomes


def _line(task: BenchmarkTask, outcome: Outcome) -> str:
    run = printable(f"{Path(task.path).stem}, {task.configuration}, seed {task.seed}")
    if outcome.failure:
        return f"{run}: FAILED: {outcome.failure}"
    cost = outcome.trace[-1][1]
    return f"{run}: {show_amount(cost)}" + (f", gap {gap(cost, task.reference):z.3f}%" if task.reference else "")


def run_tasks(
    tasks: list[BenchmarkTask], seats: list[Seat], folder: Path, say: Callable[[str], None], stopped: Callable[[], bool]
) -> None:
    """Run the tasks, one at a time in each seat. `stopped` is called often, from this thread."""
    (folder / "runs").mkdir(parents=True, exist_ok=True)
    free: SimpleQueue[Seat] = SimpleQueue()
    for seat in seats:
        free.put(seat)
    cancelled = threading.Event()
    left = set(tasks)

    def time_left() -> str:
        return f"{show_seconds(sum(task.seconds for task in list(left)) / len(seats))} left"

    def work(task: BenchmarkTask) -> None:
        seat = free.get()
        try:
            outcome = None if cancelled.is_set() else seat(task, cancelled)
        finally:
            free.put(seat)
        if outcome is not None:
            replace_atomically(_file(folder, task), msgspec.json.encode(outcome))
            left.discard(task)
            say(f"[{len(tasks) - len(left)}/{len(tasks)}, {time_left()}] {_line(task, outcome)}")

    say(f"{len(tasks)} runs to do, {len(seats)} at a time: {time_left()}")
    with ThreadPoolExecutor(len(seats)) as pool:
        try:
            for future in [pool.submit(work, task) for task in tasks]:
                while wait([future], 0.2).not_done and not stopped():
                    pass
                if stopped():
                    break
                future.result()
        finally:
            cancelled.set()
