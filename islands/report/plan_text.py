"""A result as .sol or .json text."""

from __future__ import annotations

from typing import Any

import msgspec

from islands.formats.plans.written import JSON_FORMAT
from islands.model.calendar import EPOCH, clock
from islands.model.model import Model
from islands.model.quantities import show_time, tidy
from islands.model.route import Route
from islands.plans.evaluation.costs import Costs
from islands.plans.plan import Plan
from islands.plans.saved.given import absences_of
from islands.report.moves import change_lines
from islands.system.memory import without_garbage_collection
from islands.version import __version__

MOST_IDLE_LINES = 100_000
TIMES = ("arrival", "start", "departure", "end")


def _by_vehicle(plan: Plan) -> dict[int, list[int]]:
    """Return each vehicle's rows. A limited fleet's idle vehicles are listed too, for readers that go by line."""
    used = {route.number: route.listed_rows for route in plan.evaluated}
    listed = (
        bool(plan.model.vehicle_types) and plan.model.vehicles is not None and max(used, default=0) <= MOST_IDLE_LINES
    )
    return {number: [] for number in range(1, (max(used, default=0) if listed else 0))} | used


def sol_text(plan: Plan) -> str:
    routes = [
        f"Route #{number}:{''.join(f' {row}' for row in rows)}" for number, rows in sorted(_by_vehicle(plan).items())
    ]
    verdict = [] if plan.feasible else ["Feasible no"]
    return "\n".join([*routes, *verdict, f"Cost {plan.cost:.12g}", ""])


def with_clocks(model: Model, record: object) -> dict[str, Any]:
    fields = dict(vars(record))
    times = ("arrival", "departure") if isinstance(record, Route) else TIMES  # a route's start and end are places
    calendar = model.calendar
    known = [name for name in times if name in fields and model.clock_times]
    if calendar.origin != EPOCH:
        fields |= {f"{name}_clock": clock(fields[name] / model.minute) for name in known}
    if calendar.origin or calendar.wraps or calendar.twelve_hours:
        fields |= {f"{name}_time": show_time(model, fields[name]) for name in known}
    return fields


def _route(model: Model, route: Route) -> dict[str, Any]:
    parts = {name: [with_clocks(model, item) for item in getattr(route, name)] for name in ("stops", "breaks")}
    return with_clocks(model, route) | parts


def pretty(document: object) -> str:
    return msgspec.json.format(msgspec.json.encode(document), indent=1).decode() + "\n"


def _safe_name(model: Model) -> str:
    return model.name.encode(errors="replace").decode()  # a file's name may not be valid Unicode


def costs_by_name(plan: Plan) -> dict[str, float]:
    return dict(zip(Costs._fields, map(tidy, plan.costs), strict=True))


@without_garbage_collection()
def json_text(plan: Plan) -> str:
    model = plan.model
    return pretty(
        {
            "format": JSON_FORMAT,
            "version": __version__,
            "name": _safe_name(model),
            "feasible": plan.feasible,
            "cost": plan.cost,
            "costs": costs_by_name(plan),
            "distance": plan.distance,
            "vehicles": plan.vehicles,
            "rounding": plan.rounding,
            "seed": plan.settings.get("seed"),
            "violations": plan.violations,
            "warnings": plan.warnings,
            "assumptions": plan.assumptions,
            "routes": [msgspec.Raw(msgspec.json.encode(_route(model, route))) for route in plan.routes],
            "unserved": plan.unserved if plan.has_plan else [],
            **({} if plan.moves is None else {"changes": change_lines(plan), "moves": plan.moves}),
            **({"absences": absences_of(model)} if model.dispatch.absences and len(plan.rows) == model.size else {}),
            "stats": plan.stats,
            "settings": plan.settings,
        }
    )
