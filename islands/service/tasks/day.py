"""One version of a job, as a worker reads it."""

from __future__ import annotations

import contextlib
import copy
import os
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import msgspec

from islands.config import layers
from islands.config.fields import fields_of, merge
from islands.config.schema import Settings
from islands.errors import InputError
from islands.formats.matrices.sources import OffTheGlobe
from islands.formats.options import ProblemOptions
from islands.formats.text import decode
from islands.model.model import Model
from islands.plans.plan import Plan
from islands.plans.replanning.day import check_plan
from islands.reading import read_model
from islands.report.plan_text import json_text
from islands.report.private import without_folders
from islands.service.storage.store import Summary, Version, inputs_of, plan_of
from islands.service.tasks.context import Context
from islands.system.confinement import confined
from islands.system.files import replace_atomically

TABLES = "fleet", "depots", "traffic", "matrix"  # the roles of files that are settings under `problem`
OF_THE_SERVICE = "instance", "output", "initial", "progress", "checkpoint", "mpi", "tiles"
MOST_KEPT = 4
ROADS_SECONDS = 600  # for which the board's edits may use the roads of a kept model

_kept: dict[tuple[Any, ...], Any] = {}  # the latest models and plans, since a planner's next step needs the same


def _keep(key: tuple[Any, ...], value: Any) -> Any:
    _kept.pop(key, None)
    _kept[key] = value
    if len(_kept) > MOST_KEPT:
        del _kept[next(iter(_kept))]
    return value


def layered(settings: dict[str, Any], text: bytes) -> dict[str, Any]:
    """Return the settings with those that a client sent, in JSON or YAML, laid over them."""
    layer = layers.from_text(decode("settings", text)) if text.strip() else {}
    problem = layer.get("problem", {})
    named = [key for key in OF_THE_SERVICE if layer.get(key)]
    if problem.get("roads"):
        named.append("problem.roads")
    paths = (key for key, field in fields_of(ProblemOptions).items() if "path" in field.extra)
    for key in (*named, *(f"problem.{key}" for key in paths if isinstance(problem.get(key), str))):
        raise InputError(f"settings: {key}: a request cannot name a file or a server. Send a file as a part of its own")
    merged = merge(settings, layer)
    for key in problem.keys() & {"columns", "values"}:  # the answers on an earlier file must not linger
        merged["problem"][key] = problem[key]
    return merged


def summary_of(plan: Plan) -> Summary:
    return Summary(plan.feasible, plan.cost, plan.vehicles, len(plan.left_out))


class Day:
    def __init__(self, context: Context, folder: Path, version: Version) -> None:
        self.context, self.folder, self.version = context, folder, version
        problem = [version.inputs, version.files, version.settings.get("problem"), version.orders]
        self.key: tuple[Any, ...] = folder, msgspec.json.encode(problem)
        if context.turn.terms.roads:  # a server's speeds may change at any time
            self.key += version.request, time.monotonic() // ROADS_SECONDS

    @contextlib.contextmanager
    def opened(self) -> Iterator[None]:
        """Within this context, the day's files go by their bare names, so that no message shows where they are."""
        inputs = inputs_of(self.folder, self.version.inputs)
        plans = [self.path_of(number) for number in (self.version.plan, self.version.earlier) if number]
        with contextlib.chdir(inputs), confined([*os.listdir(inputs), *plans], self.context.turn.terms.roads.values()):
            yield

    @staticmethod
    def path_of(plan: int) -> str:
        return str(plan_of(Path(os.pardir), plan))

    @property
    def initial(self) -> str | None:
        """Return the file of the plan that the run begins with."""
        return self.version.files.get("initial") or (
            self.path_of(self.version.earlier) if self.version.earlier else None
        )

    def settings(self) -> Settings:
        files = self.version.files
        tables = {role: files[role] for role in TABLES if role in files}
        return layers.resolve([self.version.settings, {"instance": files["stops"], "problem": tables}])

    def model(self) -> Model:
        model: Model = _keep(self.key, _kept.get(self.key) or self._read())
        return model

    def _read(self) -> Model:
        settings = self.settings()
        roads = self.context.turn.terms.roads
        if roads and settings.problem.speed is None:
            with contextlib.suppress(OffTheGlobe):
                options = msgspec.structs.replace(settings.problem, roads=roads)
                return read_model(settings.instance, options, more_stops=self.version.orders)
        return read_model(settings.instance, settings.problem, more_stops=self.version.orders)

    def plan(self, number: int | None) -> Plan:
        """By the audit, and without any price on change. A plan that is still improving is known by its file's time."""
        if number is None:
            return Plan(self.model(), [])
        key = self._key_of(number)
        model = self.model()
        plan: Plan = _keep(key, _kept.get(key) or check_plan(model, self.path_of(number)))
        return copy.copy(plan)

    def _key_of(self, plan: int) -> tuple[Any, ...]:
        return *self.key, plan, os.stat(self.path_of(plan)).st_mtime_ns

    def write(self, plan: Plan, number: int) -> Summary:
        replace_atomically(Path(self.path_of(number)), json_text(without_folders(plan)).encode())
        _keep(self._key_of(number), plan)
        return summary_of(plan)
