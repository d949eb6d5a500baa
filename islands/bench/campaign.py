"""Runs a benchmark's tasks on disjoint cores, and keeps each outcome as soon as it is known."""

from __future__ import annotations

import contextlib
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from queue import SimpleQueue

import msgspec

from islands.bench.plan import Task
from islands.bench.public import gap
from islands.bench.trial import Outcome, run_trial
from islands.errors import printable
from islands.files import replace_atomically
from islands.quantities import show_amount


def _file(folder: Path, task: Task) -> Path:
    return folder / "runs" / f"{task.key}.json"


def finished(folder: Path, tasks: list[Task]) -> dict[Task, Outcome]:
    outcomes = {}
    for task in tasks:
        with contextlib.suppress(OSError, msgspec.DecodeError):
            outcomes[task] = msgspec.json.decode(_file(folder, task).read_bytes(), type=Outcome)
    return outcomes


def _line(task: Task, outcome: Outcome) -> str:
    run = printable(f"{Path(task.path).stem}, {task.configuration}, seed {task.seed}")
    if outcome.failure:
        return f"{run}: FAILED: {outcome.failure}"
    cost = outcome.trace[-1][1]
    return f"{run}: {show_amount(cost)}" + (f", gap {gap(cost, task.reference):.3f}%" if task.reference else "")


def run_tasks(
    tasks: list[Task], groups: list[list[int]], folder: Path, say: Callable[[str], None], stopped: Callable[[], bool]
) -> None:
    """Each group of cores runs one task at a time."""
    (folder / "runs").mkdir(parents=True, exist_ok=True)
    free: SimpleQueue[list[int]] = SimpleQueue()
    for group in groups:
        free.put(group)
    cancelled, left = threading.Event(), set(tasks)

    def time_left() -> str:
        seconds = round(sum(task.seconds for task in list(left)) / len(groups))
        return f"{seconds // 3600}:{time.strftime('%M:%S', time.gmtime(seconds))} left"

    def work(task: Task) -> None:
        cores = free.get()
        try:
            outcome = None if cancelled.is_set() else run_trial(task, cores, cancelled)
        finally:
            free.put(cores)
        if outcome is not None:
            replace_atomically(_file(folder, task), msgspec.json.encode(outcome))
            left.discard(task)
            say(f"[{len(tasks) - len(left)}/{len(tasks)}, {time_left()}] {_line(task, outcome)}")

    say(f"{len(tasks)} runs to do, {len(groups)} at a time: {time_left()}")
    with ThreadPoolExecutor(len(groups)) as pool:
        try:
            for future in [pool.submit(work, task) for task in tasks]:
                while wait([future], 0.2).not_done and not stopped():
                    pass
                if stopped():
                    break
                future.result()
        finally:
            cancelled.set()
