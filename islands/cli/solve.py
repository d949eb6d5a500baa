"""`islands solve` and `islands-dimacs`."""

from __future__ import annotations

import contextlib
import os
import select
import stat
import sys
from argparse import Namespace
from functools import partial
from pathlib import Path

from islands.cli.inputs import model_of, settings_of
from islands.config.schema import Settings
from islands.errors import printable
from islands.parallel.coordination.peers import Peers
from islands.parallel.job import Observer, SearchJob
from islands.parallel.runner import run
from islands.plans.plan import Plan
from islands.report import summary
from islands.report.plan_text import sol_text
from islands.report.tables.sheet import csv_text
from islands.report.terminal.itinerary import itinerary_text
from islands.report.terminal.lines import Notices, Warnings, tell
from islands.report.terminal.progress import progress_view
from islands.report.writing import check_destinations, write_outputs
from islands.roads.watch import Watch
from islands.system.files import is_stream
from islands.vroom.answer import answer_text

PROTOCOL_MARGIN = 0.12  # seconds: the controller's clock started before ours, and it kills on the dot


class _PipeWatch(Observer):
    """Passes all on, and ends the run once nobody reads the plan any more."""

    def __init__(self, view: Observer) -> None:
        self._view, self._poll = view, None
        with contextlib.suppress(OSError, AttributeError):  # Windows has no poll: there a write finds out
            if stat.S_ISFIFO(os.fstat(sys.stdout.fileno()).st_mode):
                self._poll = select.poll()
                self._poll.register(sys.stdout.fileno(), select.POLLERR | select.POLLHUP)

    def say(self, message: str) -> None:
        self._view.say(message)

    def warn(self, message: str) -> None:
        self._view.warn(message)

    def tick(self, job: SearchJob) -> None:
        if self._poll and self._poll.poll(0):
            raise BrokenPipeError
        self._view.tick(job)

    def close(self) -> None:
        self._view.close()


def _print_for_controller(plan: Plan) -> None:
    print(sol_text(plan) if plan.model.request is None else answer_text(plan), end="", flush=True)


def _print_plan(plan: Plan) -> None:
    """Print a plan. A table's plan has its ids, and is laid out for reading on a terminal and as CSV elsewhere."""
    if not plan.model.is_table:
        _print_for_controller(plan)
    else:
        is_terminal = sys.stdout is not None and sys.stdout.isatty()
        print(itinerary_text(plan) if is_terminal else csv_text(plan).replace("\r\n", "\n"), end="", flush=True)


def _rescue(arguments: Namespace, settings: Settings, plan: Plan) -> None:
    """Write the plan early. Files are written again once the last reports are in, but a pipe can take it only once."""
    write_outputs(plan, [path for path in settings.output if not is_stream(Path(path))])
    if not (settings.output or arguments.printed):
        _print_plan(plan)
        arguments.printed = True


def _peers(arguments: Namespace, settings: Settings) -> Peers:
    if not settings.mpi:
        return Peers()
    post = arguments.join_ranks()
    from islands.cluster.leader import Leader

    return Leader(post)


def _run(arguments: Namespace, settings: Settings, view: Observer, *, streaming: bool) -> Plan:
    peers = _peers(arguments, settings)
    watch = Watch(view.say)
    model = model_of(settings, arguments.config, watch)
    arguments.started += watch.seconds
    check_destinations(settings, model, [arguments.config])
    for note in model.notes:
        view.warn(note)
    observer = _PipeWatch(view) if streaming or not settings.output else view
    job = SearchJob(
        model, settings, observer, arguments.stop, arguments.started, _print_for_controller if streaming else None
    )
    job.rescue = partial(_rescue, arguments, settings)
    arguments.printed = streaming
    try:
        return run(job, peers)
    except BrokenPipeError:
        if job.best is not None:
            write_outputs(job.describe(job.best), settings.output)
        raise
    finally:
        observer.close()


def _tidied(path: str) -> str:
    """Without the detour that a YAML file's relative path makes, unless a link is on the way."""
    short = os.path.normpath(path)
    return short if os.path.realpath(short) == os.path.realpath(path) else path


def _finish(plan: Plan, settings: Settings, *, printed: bool, brief: bool) -> int:
    known = len(plan.warnings)
    written, failures = write_outputs(plan, settings.output)
    for warning in plan.warnings[known:]:
        Warnings().warn(warning)
    lines = [] if brief and plan.feasible else summary.findings(plan)
    if not brief:
        lines += [summary.effort(plan), *(f"Wrote {printable(_tidied(path))}" for path in written)]
    lines += [f"error: {failure}" for failure in failures]
    if plan.has_plan and not printed and (failures or not written):
        _print_plan(plan)
        lines += ["The plan went to standard output."] if failures else []
    if lines:
        tell("\n".join(lines))
    return 2 if failures else int(not plan.feasible)


def solve(arguments: Namespace) -> int:
    settings = settings_of(arguments)
    plan = _run(arguments, settings, Warnings() if settings.quiet else progress_view(), streaming=False)
    return _finish(plan, settings, printed=arguments.printed, brief=settings.quiet)


def dimacs(arguments: Namespace) -> int:
    settings = settings_of(arguments)
    arguments.started -= PROTOCOL_MARGIN
    plan = _run(arguments, settings, Warnings() if settings.quiet else Notices(), streaming=True)
    return _finish(plan, settings, printed=True, brief=True)
