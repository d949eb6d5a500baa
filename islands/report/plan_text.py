"""A result as .sol, .json or .csv text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from typing import Any

import msgspec

from islands.formats.plans import JSON_FORMAT
from islands.model.model import Id, Model
from islands.model.quantities import clock
from islands.plans.plan import Plan
from islands.plans.timetable import Route
from islands.version import __version__

TIMES = ("arrival", "start", "departure")


def sol_text(plan: Plan) -> str:
    routes = [f"Route #{number}: {' '.join(map(str, route))}" for number, route in enumerate(plan.rows, 1)]
    verdict = [] if plan.feasible else ["Feasible no"]
    return "\n".join([*routes, *verdict, f"Cost {plan.cost:.12g}", ""])


def with_clocks(model: Model, record: object) -> dict[str, Any]:
    fields = dict(vars(record))
    if model.clock_times:
        fields |= {f"{name}_clock": clock(fields[name]) for name in TIMES if name in fields}
    return fields


def _route(model: Model, route: Route) -> dict[str, Any]:
    return with_clocks(model, route) | {"stops": [with_clocks(model, stop) for stop in route.stops]}


def pretty(document: object) -> str:
    return msgspec.json.format(msgspec.json.encode(document), indent=1).decode() + "\n"


def _safe_name(model: Model) -> str:
    return model.name.encode(errors="replace").decode()  # a file's name may not be valid Unicode


def json_text(plan: Plan) -> str:
    model = plan.model
    return pretty(
        {
            "format": JSON_FORMAT,
            "version": __version__,
            "name": _safe_name(model),
            "feasible": plan.feasible,
            "cost": plan.cost,
            "distance": plan.distance,
            "vehicles": plan.vehicles,
            "rounding": plan.rounding,
            "seed": plan.settings.get("seed"),
            "violations": plan.violations,
            "warnings": plan.warnings,
            "routes": [_route(model, route) for route in plan.routes],
            "stats": plan.stats,
            "settings": plan.settings,
        }
    )


def spreadsheet_text(text: Id) -> str:
    """A leading apostrophe keeps a spreadsheet from running the text as a formula."""
    risky = isinstance(text, str) and re.match(r"\s*[=+\-@]|[\t\r\n]", text)
    return f"'{text}" if risky else str(text)


def _csv_rows(plan: Plan) -> Iterator[list[object]]:
    model, depot = plan.model, spreadsheet_text(plan.model.ids[0])

    def time(value: float) -> str:
        return clock(value) if model.clock_times else f"{value:.14g}"

    yield ["route", "position", "id", *TIMES, "demand", "load"]
    for number, route in enumerate(plan.routes, 1):
        yield [number, 0, depot, "", "", time(route.departure), "", f"{route.load:.14g}"]
        for position, stop in enumerate(route.stops, 1):
            times = time(stop.arrival), time(stop.start), time(stop.departure)
            yield [number, position, spreadsheet_text(stop.id), *times, f"{stop.demand:.14g}", f"{stop.load:.14g}"]
        yield [number, len(route.stops) + 1, depot, time(route.arrival), "", "", "", 0]


def csv_text(plan: Plan) -> str:
    lines = io.StringIO()
    for row in _csv_rows(plan):
        # Where spreadsheets split at semicolons, one inside an id would start a cell of its own.
        quoting: Any = csv.QUOTE_ALL if re.search("[;\t]", str(row[2])) else csv.QUOTE_MINIMAL
        csv.writer(lines, quoting=quoting).writerow(row)
    return lines.getvalue()
