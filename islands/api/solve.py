"""`islands.solve`."""

from __future__ import annotations

import datetime
import math
import os
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from islands.api.problem import Problem, model_of
from islands.api.result import Interrupted, Result, result_of, without_face
from islands.config import layers
from islands.config.schema import Settings
from islands.errors import InputError, quoted
from islands.formats.tables.grid import is_frame
from islands.formats.tables.sources import is_table
from islands.formats.text import FilePath
from islands.formats.times.natives import time_text
from islands.model.model import Model
from islands.model.rules import has_soft_windows, has_traffic
from islands.model.values.scalars import items_of
from islands.parallel.coordination.peers import Peers
from islands.parallel.job import Observer, SearchJob
from islands.parallel.runner import run
from islands.plans.saved.given import GivenPlan
from islands.report.terminal.progress import progress_view
from islands.report.writing import check_destinations, write_outputs
from islands.system.signals import catching_ctrl_c

if TYPE_CHECKING:
    from pandas import DataFrame


def solve(
    problem: Problem,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    target: float | None = None,
    islands: int | None = None,
    seed: int | None = None,
    preset: str | None = None,
    config: FilePath | Mapping[str, Any] | None = None,
    initial: Result | GivenPlan | DataFrame | None = None,
    now: float | str | datetime.time | datetime.datetime | None = None,
    lock: str | int | Iterable[str | int] | None = None,
    change_cost: float | None = None,
    checkpoint: FilePath | None = None,
    on_improvement: Callable[[Result], object] | None = None,
    progress: bool | FilePath | DataFrame | None = False,
    stop: threading.Event | None = None,
) -> Result:
    """Searches for the cheapest plan, and stops at the first limit that is reached.

    Args:
        time_limit: Seconds. With no `iterations` either, a limit that suits the problem's size.
        iterations: For each island. The same seed, islands and iterations give the same plan.
        target: A cost that is good enough.
        islands: How many processes search. By default one for each usable core.
        preset: "default" or "paper".
        config: A YAML file's path, or a mapping with the same keys. Arguments win over it.
        initial: A plan to start from: a result, lists of rows or of ids, a plan's file, or its frame.
        now: A time. What has happened by then in `initial` stays as it is, and the rest of the day is planned again.
        lock: Vehicles whose routes in `initial` stay as they are, and stops that stay with their vehicles.
        change_cost: Added for each stop that is with another vehicle than in `initial`, or than it prefers.
        checkpoint: A file that progress is saved to, and resumed from if it exists.
        on_improvement: Called with each better feasible plan. An exception ends the run.
        progress: A table of what has really happened by `now`. Or True, to show the search on standard error.
        stop: Once any thread sets this event, the search ends and the best plan so far is returned.

    Returns:
        The best plan. If it is not `feasible`, its `violations` say why.

    Raises:
        InputError: An argument, a setting or a file is bad.
        Interrupted: Ctrl-C was pressed. It is a KeyboardInterrupt with the best plan as `result`.
    """
    started = time.monotonic()
    model = model_of(problem)
    if on_improvement is not None and not callable(on_improvement):
        raise InputError(f"on_improvement: must be a function, not {quoted(on_improvement)}")
    if stop is not None and not callable(getattr(stop, "is_set", None)):
        raise InputError(f"stop: must be a threading.Event, not {quoted(stop)}")
    is_file = isinstance(initial, str | os.PathLike)
    arguments = {
        "time_limit": time_limit,
        "iterations": iterations,
        "target": target,
        "islands": islands,
        "now": time_text(now) or now,
        "lock": lock if lock is None or isinstance(lock, str) else items_of(lock),
        "change_cost": change_cost,
        "progress": progress if isinstance(progress, str | os.PathLike) else None,
    }
    settings = _settings(
        config, preset, {**arguments, "seed": seed, "checkpoint": checkpoint, "initial": initial if is_file else None}
    )
    if settings.mpi:
        raise InputError("mpi: only the commands can join an MPI job: set it to false here")
    _require_agreement(model, settings)
    check_destinations(settings, model, [config] if isinstance(config, str | os.PathLike) else [])
    observer = progress_view() if not is_table(progress) and progress else Observer()
    tell = None if on_improvement is None else lambda plan: on_improvement(result_of(problem, plan))
    with catching_ctrl_c(stop) as request:
        try:
            plan = run(
                SearchJob(model, settings, observer, request, started, tell),
                Peers(),
                without_face(initial),
                progress if is_frame(progress) else None,
            )
        finally:
            observer.close()
        plan.warnings += write_outputs(plan, settings.output)[1]
    result = result_of(problem, plan)
    if request.signal:
        raise Interrupted(result)
    return result


def _settings(config: FilePath | Mapping[str, Any] | None, preset: str | None, arguments: dict[str, Any]) -> Settings:
    first = layers.from_mapping(config or {}) if isinstance(config, Mapping | None) else layers.from_file(config)
    given = {name: value for name, value in arguments.items() if value is not None}
    return layers.resolve([first, layers.from_mapping(given)], preset)


def _require_agreement(model: Model, settings: Settings) -> None:
    """Raise an error for a setting that would change the problem, which has already been made."""
    orders = model.orders
    actual = {name: getattr(model, name) for name in ("capacity", "vehicles", "objective", "vehicle_cost", "rounding")}
    actual |= {"margin": model.margin / model.minute, "speed": 60 / model.travel.pace}
    actual |= {"serve_most": orders.serve_most, "deliveries_first": orders.deliveries_first}
    held = {"fleet": model.vehicle_types, "matrix": model.travel.distances is not None, "roads": model.travel.server}
    held |= {"traffic": has_traffic(model), "late_cost": has_soft_windows(model), "max_late": has_soft_windows(model)}
    for name, wanted in settings.problem.given(*actual, *held, "depot", "depots").items():
        if (
            name in actual
            and wanted != actual[name]
            and not (name in ("margin", "speed") and math.isclose(wanted, actual[name]))
        ):
            raise InputError(
                f"problem.{name}: is {wanted} in the settings but {actual[name]} in the problem: give it to read()"
            )
        if name not in actual and wanted and not (held.get(name) or name in model.read_with):
            raise InputError(f"problem.{name}: is in the settings but not in the problem: give it to read()")
