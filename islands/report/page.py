"""A result as one HTML page that needs no network."""

from __future__ import annotations

import math
from functools import partial

import jinja2
import yaml

from islands.errors import counted, printable, shortened
from islands.model.model import Model
from islands.model.quantities import clock, show_amount, show_time
from islands.plans.plan import Plan
from islands.report import scene, summary
from islands.report.charts import CostChart, Map, Timeline
from islands.version import __version__


def _rounded(value: float) -> str:
    """For a table that is read at a glance."""
    return f"{value:.1f}" if abs(value) >= 1 or value == 0 else f"{value:.3g}"


def _moment(model: Model, time: float) -> str:
    return clock(round(time)) if model.clock_times else _rounded(time)


def _length(model: Model, time: float) -> str:
    return "{} h {:02}".format(*divmod(round(time), 60)) if model.clock_times else _rounded(time)


def _window(model: Model, row: int) -> str:
    window = scene.window_of(model, row)
    if window is None:
        return "any time"
    opens, closes = (show_time(model, time) for time in window)
    return f"from {opens}" if window[1] == math.inf else f"{opens}\N{EN DASH}{closes}"


def page_text(plan: Plan) -> str:
    model, points = plan.model, plan.model.travel.plane()
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("islands.report", "assets"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters |= {"amount": show_amount, "rounded": _rounded, "counted": counted, "shortened": shortened}
    pages.filters |= {"moment": partial(_moment, model), "length_of_time": partial(_length, model)}
    faults = scene.faults(plan)
    return pages.get_template("page.html").render(
        plan=plan,
        model=model,
        name=printable(model.name) or "Plan",
        ids=[printable(stop) for stop in model.ids],
        routes=list(zip(plan.numbers, plan.routes, strict=True)),
        unit=" km" if model.geographic and model.travel.distances is None else "",
        unvisited=sorted(set(range(1, model.customers + 1)).difference(*plan.rows)),
        faults=faults,
        broken_rows=sorted({row for _, row in faults}),
        broken_routes={violation.route for violation in plan.violations},
        advice=summary.advice(plan),
        effort=summary.effort(plan) if plan.stats.stop_reason else None,
        map=None if points is None else Map(points, " km" * model.geographic),
        timeline=Timeline(plan),
        chart=CostChart(plan.stats) if any(island.history for island in plan.stats.islands) else None,
        settings=yaml.safe_dump(plan.settings, sort_keys=False, allow_unicode=True) if plan.settings else None,
        window=partial(_window, model),
        scene=scene,
        version=__version__,
    )
