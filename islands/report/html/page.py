"""A result as one HTML page that needs no network. The board shows the same templates."""

from __future__ import annotations

import hashlib
from collections.abc import Collection, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

import jinja2
import numpy as np
import yaml

from islands.errors import counted, printable, shortened
from islands.model.quantities import show_cost
from islands.model.route import Route
from islands.model.rules import is_bare, rules_in_force
from islands.model.values.scalars import spelling
from islands.plans import shapes
from islands.plans.evaluation.evaluated import EvaluatedRoute
from islands.plans.evaluation.violation import Violation
from islands.plans.plan import Plan
from islands.report import scene, summary
from islands.report.html import driver
from islands.report.html.cells import Cells, described, rounded
from islands.report.html.charts import CostChart, Timeline
from islands.report.html.map import Map
from islands.report.html.tiles import tiles_of
from islands.report.moves import change_lines
from islands.report.tables import visits
from islands.version import __version__

MOST_LISTED = 2_000  # of each kind of finding
MOST_SHOWN = 20_000  # stops. With more, the page is an overview


class Viewer(NamedTuple):
    """A page that shows the plan already, and so needs only what it lacks."""

    problem: str  # the same for the same model
    keys: Collection[str]  # of the parts that it has
    route: int | None  # whose stops it wants


class Shown(NamedTuple):
    index_: int
    evaluated: EvaluatedRoute
    route: Route
    colour: str
    faults: list[Violation]
    key: str  # changes with all of those


@cache
def templates(*packages: str) -> jinja2.Environment:
    """Return the templates in the folder `assets` of this package and of the given ones."""
    loader = jinja2.ChoiceLoader([jinja2.PackageLoader(package, "assets") for package in (*packages, "islands.report")])
    pages = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    pages.filters |= {"cost": show_cost, "rounded": rounded, "counted": counted, "shortened": shortened}
    pages.filters |= {"printable": printable, "way": summary.way, "who": summary.who, "described": described}
    pages.tests["amount"] = lambda load: bool(np.any(load))
    pages.globals |= {"scene": scene, "driver": driver, "version": __version__, "most": MOST_LISTED}
    return pages


def key_of(*facts: object) -> str:
    return hashlib.blake2b(repr(facts).encode(), digest_size=8).hexdigest()


def _shown(plan: Plan, problem: str) -> list[Shown]:
    """Return the routes as the page shows them.

    A vehicle keeps its colour from plan to plan, unless two of a few routes would then share one.
    """
    shades = [number - 1 for number in plan.numbers]
    if len({scene.colour(shade) for shade in shades}) < len(shades) <= len(scene.COLOURS):
        shades = list(range(len(shades)))
    faults = dict[int | None, list[Violation]]()
    found = []
    for fault in plan.violations:
        faults.setdefault(fault.route, []).append(fault)
    for index, (evaluated, route, shade) in enumerate(zip(plan.evaluated, plan.routes, shades, strict=True)):
        violations = faults.get(evaluated.number, [])
        times = sum(stop.start for stop in route.stops)
        key = key_of(problem, evaluated.itinerary, route.departure, times, route.arrival, route.past, shade, violations)
        found.append(Shown(index, evaluated, route, scene.colour(shade), violations, key))
    return found


def _places(plan: Plan, drawing: Map | None, rows: Sequence[int]) -> list[list[Any]]:
    """Return each stop's row, id, details and position, for the page's search and labels."""
    model = plan.model
    points = drawing.places(rows) if drawing else [[]] * len(rows)
    return [
        [row, printable(model.ids[row]), " ".join(cells[row] for cells in model.details.values()), *point]
        for row, point in zip(rows, points, strict=True)
    ]


def _findings(plan: Plan, *, lists_all: bool) -> dict[str, Any]:
    model = plan.model
    rows = {spelling(model.ids[row]): row for row in plan.rows} if plan.violations or plan.moves else {}
    unserved = []
    if plan.has_plan and (lists_all or not is_bare(model)):
        wanted = {stop.id for stop in (plan.unserved if lists_all else summary.left_over(plan))}
        unserved = [(row, stop) for row, stop in zip(plan.left_out, plan.unserved, strict=False) if stop.id in wanted]
    moves = [move for move in plan.moves or () if move.change in ("moved", "left out", "added")]
    return {
        "violations": [
            (rows.get(spelling(violation.stop)) if violation.stop is not None else None, violation)
            for violation in plan.violations
        ],
        "unserved": unserved,
        "late": summary.late_stops(plan),
        "changes": change_lines(plan, MOST_LISTED),
        "moves": {rows[spelling(move.id)]: move for move in moves},
        "advice": summary.advice(plan),
    }


def context_of(plan: Plan, viewer: Viewer | None = None) -> dict[str, Any]:
    model = plan.model
    problem = viewer.problem if viewer else ""
    keys = viewer.keys if viewer else ()
    routes = _shown(plan, problem)
    faults = scene.faults(plan)
    is_overview = viewer is None and sum(row >= model.depots for row in plan.rows) > MOST_SHOWN
    shapes.fetch_streets(plan, {route.index_ for route in routes if f"street-{route.key}" not in keys})
    drawing = None if model.coordinates is None else Map(plan)
    return _findings(plan, lists_all=viewer is not None) | {
        "plan": plan,
        "model": model,
        "show": Cells(model),
        "viewer": viewer,
        "problem": problem,
        "keys": keys,
        "key_of": key_of,
        "customers": sum(row >= model.depots for row in plan.rows),
        "alone": len(plan.rows) < model.size,
        "name": printable(model.name) or "Plan",
        "routes": routes,
        "rules": rules_in_force(model),
        "cost_in_words": summary.cost_in_words(plan, show_cost),
        "collects": visits.collects(model),
        "has_loads": model.demands.any() or visits.collects(model),
        "has_closings": visits.has_closings(model),
        "units": " / ".join(map(printable, model.measures)) if all(model.measures) else "",
        "unit": " km" if model.in_km else "",
        "faults": faults,
        "broken_rows": sorted({row for _, row in faults}),
        "date_of": partial(summary.date_of, plan),
        "map": drawing,
        "places": partial(_places, plan, drawing, range(model.depots) if is_overview else plan.rows),
        "is_overview": is_overview,
        "listed": routes[:MOST_LISTED] if is_overview else routes,
        "tiles": tiles_of(*plan.tiles) if model.geographic else None,
        "timeline": Timeline(plan),
        "effort": summary.effort(plan) if plan.stats.stop_reason else None,
        "chart": CostChart(plan.stats) if any(island.history for island in plan.stats.islands) else None,
        "settings": yaml.safe_dump(plan.settings, sort_keys=False, allow_unicode=True) if plan.settings else None,
    }


def page_text(plan: Plan) -> str:
    return templates().get_template("page.html").render(context_of(plan))
