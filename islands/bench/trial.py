"""One timed run of a solver that prints plans, watched from outside."""

from __future__ import annotations

import contextlib
import subprocess
import tempfile
import threading
import time
from pathlib import Path

import msgspec
import psutil

from islands.bench.tasks import BenchmarkTask
from islands.errors import InputError
from islands.formats.plans.written import parse_plan
from islands.formats.text import Text
from islands.plans.saved.given import check_written
from islands.reading import read_model
from islands.system.children import last_words, start_module
from islands.system.machine import processor

SAMPLING = 0.5  # seconds between looks at the process tree


class Outcome(msgspec.Struct):
    key: str
    trace: list[tuple[float, float]]  # seconds and cost of each verified improvement
    failure: str | None
    cpu_share: float  # of the run's cores
    peak_megabytes: float
    processor: str = ""
    rank: int = 0


class _Usage:
    def __init__(self) -> None:
        self.cpu: dict[int, float] = {}
        self.peak = 0

    def sample(self, roots: list[subprocess.Popen[bytes]]) -> None:
        memory = 0
        for root in (root for root in roots if root.poll() is None):
            with contextlib.suppress(psutil.Error):
                for process in (psutil.Process(root.pid), *psutil.Process(root.pid).children(recursive=True)):
                    self.cpu[process.pid] = sum(process.cpu_times()[:2])
                    # PSS counts the shared matrix once. Where there is none, each island counts it.
                    memory += process.memory_full_info().pss if psutil.LINUX else process.memory_info().rss
        self.peak = max(self.peak, memory)


def _start(task: BenchmarkTask, cores: list[int], scratch: Path) -> list[subprocess.Popen[bytes]]:
    """Start a run's processes.

    The rival searches on one core, so it gets a copy on each, and their joint best counts.
    """
    common = task.path, str(task.seconds)
    if task.settings is None:
        seeds = (task.seed + 1000 * copy for copy in range(len(cores)))
        children = [start_module("islands.bench.rival", *common, str(seed)) for seed in seeds]
    else:
        config = scratch / "run.yaml"
        config.write_bytes(msgspec.json.encode({"islands": len(cores), **msgspec.json.decode(task.settings)}))
        children = [start_module("islands.cli.dimacs", *common, "--seed", str(task.seed), "--config", str(config))]
    for child in children:
        with contextlib.suppress(AttributeError, psutil.Error):  # macOS cannot pin
            psutil.Process(child.pid).cpu_affinity(cores)
    return children


def _listen(child: subprocess.Popen[bytes], began: float, blocks: list[tuple[float, bytes]]) -> None:
    block = b""
    for line in child.stdout or ():
        block += line
        if line.startswith(b"Cost"):
            blocks.append((time.monotonic() - began, block))
            block = b""


def verify(task: BenchmarkTask, blocks: list[tuple[float, bytes]]) -> tuple[list[tuple[float, float]], str | None]:
    """Return the improvements among the plans that came in time, and the fault of the first plan that has one."""
    model = read_model(task.path)
    trace = list[tuple[float, float]]()
    failure = None
    for seconds, block in sorted(block for block in blocks if block[0] <= task.seconds):
        try:
            plan = check_written(model, parse_plan(Text("output", block.decode(errors="replace")), model))
        except InputError as error:
            failure = failure or str(error)
            continue
        if not plan.feasible:
            failure = failure or f"an invalid plan at {seconds:.1f} s: {plan.violations[0]}"
        elif not trace or plan.cost < trace[-1][1]:
            trace.append((round(seconds, 3), plan.cost))
    return trace, failure


def run_trial(cores: list[int], task: BenchmarkTask, cancelled: threading.Event) -> Outcome | None:
    """Make one run and return its outcome, or None if it was cancelled."""
    blocks: list[tuple[float, bytes]] = []
    usage = _Usage()
    crash = None
    with tempfile.TemporaryDirectory() as scratch:
        began = time.monotonic()
        children = _start(task, cores, Path(scratch))
        listeners = [threading.Thread(target=_listen, args=(child, began, blocks)) for child in children]
        for listener in listeners:
            listener.start()
        sampled = began
        while (left := began + task.seconds - time.monotonic()) > 0 and any(c.poll() is None for c in children):
            if cancelled.wait(min(SAMPLING, left)):
                break
            if all(child.poll() is None for child in children):
                usage.sample(children)
                sampled = time.monotonic()
        for child, listener in zip(children, listeners, strict=True):
            status = child.poll()
            with child:
                child.kill()
                listener.join()
                if status and child.stderr:
                    crash = f"the solver {last_words(status, child.stderr.read())}"
    if cancelled.is_set():
        return None
    trace, invalid = verify(task, blocks)
    share = sum(usage.cpu.values()) / max(sampled - began, SAMPLING) / len(cores)
    failure = invalid or crash or (None if trace else "no feasible plan in time")
    return Outcome(task.key, trace, failure, round(share, 3), round(usage.peak / 1e6, 1), processor())
