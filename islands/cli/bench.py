"""`islands bench` and `islands fetch`."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable
from functools import partial, reduce
from pathlib import Path

import msgspec

from islands.bench import fetch as downloads
from islands.bench.campaign import Seat, finished, run_tasks
from islands.bench.public import known_instances
from islands.bench.tables import row_of, write_results
from islands.bench.tasks import Bench, tasks_of
from islands.bench.trial import run_trial
from islands.cli.inputs import flag_layers
from islands.config.fields import merge
from islands.errors import InputError, counted, printable
from islands.report.terminal.lines import tell
from islands.system.machine import allowed_cores, usable_cores
from islands.system.machine_code import machine_code


def _groups(cores: list[int], width: int) -> list[list[int]]:
    return [cores[at : at + width] for at in range(0, len(cores) - width + 1, width)]


def _seats(arguments: Namespace, settings: Bench) -> tuple[int, list[Seat], Callable[[], None]]:
    """Return the cores for each run, the seats for runs, and a function that keeps other ranks' runs going."""
    post = arguments.join_ranks() if settings.mpi else None
    cores = post.cores if post else [allowed_cores()[: usable_cores()]]
    fewest = min(map(len, cores))
    width = settings.cores or fewest
    if width > fewest:
        raise InputError(f"--cores: {'a rank' if post else 'this process'} may use only {counted(fewest, 'core')}")
    seats: list[Seat] = [partial(run_trial, group) for group in _groups(cores[0], width)]
    if post is None:
        return width, seats, lambda: None
    from islands.cluster.trials import Dispatcher

    dispatcher = Dispatcher(post, arguments.stop)
    for rank in range(1, post.size):
        seats += [partial(dispatcher.run, rank, group) for group in _groups(cores[rank], width)]
    return width, seats, dispatcher.poll


def bench(arguments: Namespace) -> int:
    settings = msgspec.convert(reduce(merge, flag_layers(arguments, Bench), {}), Bench)
    width, seats, poll = _seats(arguments, settings)
    tasks = tasks_of(settings, width)
    folder = Path(settings.output)
    arguments.stop.hold()
    for rich in {not task.is_basic for task in tasks}:
        machine_code(tell, arguments.stop.poll, rich=rich)
    earlier = finished(folder, tasks)

    def stopped() -> bool:
        poll()
        return bool(arguments.stop.signal)

    try:
        run_tasks([task for task in tasks if task not in earlier], seats, folder, tell, stopped)
        outcomes = finished(folder, tasks)
        if len(outcomes) < len(tasks):
            tell(f"Stopped with {len(outcomes)} of {len(tasks)} runs done. The same command goes on from here.")
            return 1
        print(write_results(settings, [row_of(task, outcomes[task]) for task in tasks]), end="")
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{printable(error.filename or folder)}: {error.strerror}") from None
    tell(f"Wrote {', '.join(sorted(path.name for path in folder.glob('results.*')))} in {printable(folder)}")
    return int(any(outcome.failure for outcome in outcomes.values()))


def fetch(arguments: Namespace) -> int:
    instances = [instance for instance in known_instances().values() if instance.set == arguments.name]
    folder = Path(arguments.output or Path("instances", arguments.name))
    fetched = downloads.fetch(instances, folder, arguments.source or downloads.SOURCE, tell)
    tell(f"{printable(folder)} has all {len(instances)} instances; {fetched} were downloaded.")
    return 0
