"""The small commands: check, config, generate and compile."""

from __future__ import annotations

import time
from argparse import Namespace
from pathlib import Path

from islands.bench import generator
from islands.cli.inputs import model_of, settings_of
from islands.config.describe import commented_yaml
from islands.errors import InputError, printable
from islands.formats.solomon import write_solomon
from islands.model.model import MAX_STOPS
from islands.plans.replanning import check_plan
from islands.report import summary
from islands.report.lines import Warnings, tell
from islands.roads.watch import Watch
from islands.system import machine_code
from islands.system.code_cache import cached
from islands.system.files import replace_atomically, require_writable


def check(arguments: Namespace) -> int:
    plan = check_plan(model_of(settings_of(arguments), arguments.config, Watch(tell)), arguments.solution)
    for note in plan.warnings:
        Warnings().warn(note)
    print("\n".join(summary.findings(plan, most=None)))
    return int(not plan.feasible)


def config(arguments: Namespace) -> int:
    print(commented_yaml(settings_of(arguments)), end="")
    return 0


def generate(arguments: Namespace) -> int:
    if not 1 <= arguments.customers < MAX_STOPS:
        raise InputError(f"--customers: must be from 1 to {MAX_STOPS - 1:,}, not {arguments.customers}")
    text = write_solomon(
        generator.generate(arguments.customers, arguments.seed, arguments.layout, arguments.long_routes)
    )
    if arguments.output is None:
        print(text, end="")
    else:
        require_writable(arguments.output)
        replace_atomically(Path(arguments.output), text.encode())
    return 0


def compile_now(arguments: Namespace) -> int:
    arguments.stop.hold()
    for full in (False, True):
        started = time.monotonic()
        _, compiled = machine_code.machine_code(tell, arguments.stop.poll, full=full)
        stored = cached(machine_code.file_name(full))
        if stored is None:
            raise InputError("the compiled search could not be stored: set ISLANDS_CACHE_DIR to a writable folder")
        done = f"Compiled in {time.monotonic() - started:.0f} s" if compiled else "Already compiled"
        tell(f"{done}: {printable(stored[0])}")
    return 0
