"""The small commands: check, compare, config, generate and compile."""

from __future__ import annotations

import os
import time
from argparse import Namespace
from pathlib import Path

from msgspec.structs import replace

from islands.bench import generator
from islands.cli.arguments import SETTING
from islands.cli.inputs import flag_layers, model_of, settings_of
from islands.config import layers
from islands.config.describe import commented_yaml
from islands.errors import InputError, printable
from islands.formats.benchmarks.solomon import write_solomon
from islands.model.model import MAX_STOPS
from islands.plans.replanning.day import check_plan
from islands.report import comparison, summary
from islands.report.terminal.lines import Warnings, tell
from islands.report.writing import check_destinations, write_outputs
from islands.roads.watch import Watch
from islands.system import machine_code
from islands.system.code_cache import cached
from islands.system.files import replace_atomically, require_writable


def check(arguments: Namespace) -> int:
    settings = settings_of(arguments)
    flags = vars(arguments)
    # A file of settings is written for `solve`, whose outputs and whose start are not this plan's.
    settings.output = layers.resolve(flag_layers(Namespace(**flags | {"config": None})), None).output
    if not (flags[SETTING + "initial"] or settings.lock or settings.change_cost):
        settings.initial = None
    model = model_of(settings, arguments.config, Watch(tell))
    check_destinations(replace(settings, checkpoint=None), model, [arguments.config, arguments.solution])
    plan = check_plan(model, arguments.solution, settings.initial, settings.lock, settings.change_cost)
    plan.tiles = settings.tiles, settings.tiles_credit
    written, failures = write_outputs(plan, settings.output)
    for note in plan.warnings:
        Warnings().warn(note)
    print("\n".join(summary.findings(plan, most=None)))
    for line in (*(f"Wrote {printable(path)}" for path in written), *(f"error: {failure}" for failure in failures)):
        tell(line)
    return 2 if failures else int(not plan.feasible)


def compare(arguments: Namespace) -> int:
    model = model_of(settings_of(arguments), arguments.config, Watch(tell))
    one, other = (check_plan(model, path) for path in arguments.plans)
    for note in model.notes:
        Warnings().warn(note)
    print(comparison.compare(one, other, [os.path.basename(path) for path in arguments.plans]))
    return 0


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
    for rich in (False, True):
        started = time.monotonic()
        _, compiled = machine_code.machine_code(tell, arguments.stop.poll, rich=rich)
        stored = cached(machine_code.file_name(rich))
        if stored is None:
            raise InputError("the compiled search could not be stored: set ISLANDS_CACHE_DIR to a writable folder")
        done = f"Compiled in {time.monotonic() - started:.0f} s" if compiled else "Already compiled"
        tell(f"{done}: {printable(stored[0])}")
    return 0
