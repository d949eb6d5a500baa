"""A job's files to hand over, and the check of a plan that was edited elsewhere. These run in a worker."""

from __future__ import annotations

import io
import time
import zipfile
from pathlib import Path

import msgspec

from islands.errors import InputError
from islands.formats.text import Sent
from islands.plans.plan import Plan
from islands.plans.replanning.day import check_plan
from islands.plans.stats import Stats
from islands.report.writing import ROUTE, files_of
from islands.service.storage.store import Version
from islands.service.tasks.context import Context
from islands.service.tasks.day import Day


class _SavedRun(msgspec.Struct):
    stats: Stats
    settings: dict[str, object]
    warnings: list[str]


def _as_it_was_made(day: Day) -> Plan:
    version = day.version
    assert version.plan is not None
    path = day.path_of(version.plan)
    initial = None if version.earlier == version.plan else day.initial
    plan = check_plan(day.model(), path, initial, (), day.settings().change_cost)
    made = msgspec.json.decode(Path(path).read_bytes(), type=_SavedRun)
    plan.stats, plan.settings, plan.warnings = made.stats, made.settings, made.warnings
    plan.tiles = day.context.turn.terms.tiles
    return plan


def output(context: Context, folder: Path, version: Version, ending: str, route: int | None) -> tuple[str, bytes]:
    """Return an output's name and content. With an ending such as `html.zip`, each route has a file in an archive."""
    day = Day(context, folder, version)
    with day.opened():
        plan = _as_it_was_made(day)
        if route is not None:
            if route not in plan.numbers:
                raise InputError(f"route: the plan has none with the number {route}")
            return next(files_of(plan, f"driver-{ROUTE}.{ending}", [plan.numbers.index(route)]))
        if not ending.endswith(".zip"):
            return next(files_of(plan, f"plan.{ending}"))
        with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in files_of(plan, f"driver-{ROUTE}.{ending.removesuffix('.zip')}"):
                archive.writestr(name, content)
        return "drivers.zip", packed.getvalue()


def check(
    context: Context, folder: Path, version: Version, name: str, content: bytes, ending: str
) -> tuple[str, bytes]:
    """Against the job's own plan, which also gives an edited table its past."""
    day = Day(context, folder, msgspec.structs.replace(version, request=time.monotonic_ns()))  # for today's roads
    with day.opened():
        plan = check_plan(day.model(), Sent(name, content), day.path_of(version.plan) if version.plan else None)
        return next(files_of(plan, f"plan.{ending}"))
