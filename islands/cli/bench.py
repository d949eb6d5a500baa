"""`islands bench` and `islands fetch`."""

from __future__ import annotations

from argparse import Namespace
from functools import reduce
from pathlib import Path

import msgspec

from islands.bench import fetch as downloads
from islands.bench.campaign import finished, run_tasks
from islands.bench.plan import Bench, tasks_of
from islands.bench.public import known_instances
from islands.bench.tables import row_of, write_results
from islands.cli.inputs import flag_layers
from islands.config.validation import merge
from islands.errors import InputError, counted, printable
from islands.machine import allowed_cores, usable_cores
from islands.machine_code import machine_code
from islands.report.progress import tell


def bench(arguments: Namespace) -> int:
    settings = msgspec.convert(reduce(merge, flag_layers(arguments, Bench), {}), Bench)
    cores, folder = allowed_cores()[: usable_cores()], Path(settings.output)
    width = settings.cores or len(cores)
    if width > len(cores):
        raise InputError(f"--cores: this process may use only {counted(len(cores), 'core')}")
    tasks, groups = (
        tasks_of(settings, width),
        [cores[at : at + width] for at in range(0, len(cores) - width + 1, width)],
    )
    arguments.stop.hold()
    machine_code(tell, arguments.stop.poll)
    earlier = finished(folder, tasks)
    try:
        run_tasks([task for task in tasks if task not in earlier], groups, folder, tell, lambda: arguments.stop.signal)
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
