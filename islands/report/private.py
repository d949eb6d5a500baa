"""Keeps out of an output what its reader should not see: the planner's folders, and other drivers' routes."""

from __future__ import annotations

import copy
import re
from typing import Any

from islands.config.fields import fields_of
from islands.config.schema import Settings
from islands.model.values.scalars import is_url
from islands.plans.evaluation.violation import Violation
from islands.plans.plan import Plan

# A note on a file begins with its path. Others may have one that starts at the root.
FOLDERS = re.compile(r"^(?:[A-Za-z]:|(?![^/\\]*[ ]'))[^:]*[/\\](?=[^:]*:)|(?<![^\s(])(?:[A-Za-z]:)?[/\\][^:]*[/\\]")


def _file_names(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_file_names, value))
    if isinstance(value, dict):  # a vehicle type
        return {key: _file_names(item) if key == "matrix" else item for key, item in value.items()}
    return re.split(r"[/\\]", value)[-1] if isinstance(value, str) and not is_url(value) else value


def _settings(values: dict[str, Any], schema: type) -> dict[str, Any]:
    shown = dict(values)
    for name, field in ((name, field) for name, field in fields_of(schema).items() if name in values):
        if field.is_section or "path" in field.extra:
            shown[name] = _settings(values[name], field.bare) if field.is_section else _file_names(values[name])
    return shown


def without_folders(plan: Plan) -> Plan:
    shown = copy.copy(plan)
    shown.settings = _settings(plan.settings, Settings)
    if tiles := plan.settings.get("tiles"):
        shown.settings["tiles"] = tiles.partition("?")[0]  # which is where a key goes
    shown.warnings = [FOLDERS.sub("", warning) for warning in plan.warnings]
    return shown


def one_route(plan: Plan, index: int) -> Plan:
    evaluated = plan.evaluated[index]
    route = plan.route(index)
    alone = Plan(plan.model, [evaluated.itinerary], like=plan, is_part=True)
    alone.violations = [violation for violation in plan.violations if violation.route == evaluated.number]
    if not (plan.feasible or alone.violations):
        alone.violations = [Violation("plan", "this route keeps its rules, but the plan as a whole does not")]
    alone.cost = route.cost
    alone.warnings = []
    alone.tiles = plan.tiles
    alone.rows = sorted({row for row in evaluated.path if row is not None})
    if plan.streets is not None:
        alone.streets = {0: plan.streets[index]} if index in plan.streets else {}
    return alone
