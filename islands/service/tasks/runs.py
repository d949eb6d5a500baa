"""Prepares and runs a job's search, in a worker."""

from __future__ import annotations

import contextlib
import os
import time
from pathlib import Path
from typing import Any

from islands.errors import InputError, LimitError, some
from islands.parallel.coordination.peers import Peers
from islands.parallel.job import Observer, SearchJob
from islands.parallel.runner import default_time_limit, run
from islands.parallel.starts import starting_plans
from islands.plans.plan import Plan
from islands.service.messages import SearchProgress
from islands.service.storage.store import Version, table_of
from islands.service.tasks.context import Context
from islands.service.tasks.day import Day, layered, summary_of
from islands.service.tasks.faults import located

NICENESS = 10  # so that a long job leaves the cores to whoever waits for an answer
LEAST_PAUSE, PAUSE = 0.3, 10  # between two saves: in seconds, and in the time that one takes


def _job(day: Day, observer: Observer) -> tuple[SearchJob, Any]:
    """Return the search for a day, and the table of what has happened on the road."""
    started = time.monotonic()
    settings = day.settings()
    version = day.version
    terms = day.context.turn.terms
    day.context.require_time("time_limit", settings.time_limit)
    if (settings.islands or 0) > (most := max(2 * terms.cores, 8)) or max(settings.per_island, default=0) >= most:
        raise LimitError(f"islands: the limit here is {most}")
    if settings.time_limit is None and (settings.iterations or default_time_limit(10**9) > terms.limits.seconds):
        settings.time_limit = terms.limits.seconds
    settings.initial = day.initial
    job = SearchJob(day.model(), settings, observer, day.context.stop_request(), started)
    return job, version.files.get("progress") or (table_of(version.events) if version.events else None)


def prepare(context: Context, folder: Path, version: Version, settings: bytes, solves: bool) -> Version:
    """Return the version with these settings and its plan's verdict under them. Refuse now what a run would refuse."""
    version.settings = layered(version.settings, settings)
    day = Day(context, folder, version)
    with day.opened(), located():
        job, progress = _job(day, Observer())
        if solves:
            starting_plans(job, None, progress)
        if version.plan is not None:
            try:
                version.summary = summary_of(day.plan(version.plan))
            except InputError:  # its past no longer fits the problem
                if version.earlier is not None and "initial" not in version.files:
                    raise
                version.plan = version.summary = None
    return version


class _PlanSaver(Observer):
    def __init__(self, day: Day, number: int) -> None:
        self._day, self._number, self._due = day, number, 0.0
        self._saved: Plan | None = None

    def tick(self, job: SearchJob) -> None:
        is_better = job.best is not self._saved
        if (began := time.monotonic()) >= self._due or (is_better and self._saved is None):
            self.save(job, job.best if is_better else None)
            self._due = time.monotonic() + max(LEAST_PAUSE, PAUSE * (time.monotonic() - began))

    def save(self, job: SearchJob, plan: Plan | None) -> None:
        summary = self._day.write(job.describe(plan), self._number) if plan else None
        self._saved = plan or self._saved
        iterations = sum(island.iterations for island in job.stats.islands)
        self._day.context.tell(SearchProgress(round(job.seconds(), 1), job.settings.time_limit, iterations, summary))


def search(context: Context, folder: Path, version: Version, number: int) -> None:
    """Run a job's search, and save each better plan under that number."""
    with contextlib.suppress(AttributeError, OSError):
        os.nice(NICENESS)
    day = Day(context, folder, version)
    with day.opened():
        job, progress = _job(day, saver := _PlanSaver(day, number))
        plan = run(job, Peers(), None, progress)
        if plan.has_plan:
            saver.save(job, plan)
        elif not context.stop.is_set():
            raise InputError(f"no plan can exist: {some(plan.violations, 20)}")
