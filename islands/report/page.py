"""A result as one HTML page that needs no network."""

from __future__ import annotations

import math
from functools import partial

import jinja2
import yaml

from islands.errors import counted, printable, shortened
from islands.model.model import Model
from islands.model.quantities import clock, show_amount, show_time
from islands.model.rules import is_plain, rules_in_force
from islands.plans.cargo import loads_of
from islands.plans.drive import Drive
from islands.plans.plan import Plan
from islands.plans.timetable import Load
from islands.report import scene, summary
from islands.report.agenda import agenda
from islands.report.charts import CostChart, Map, Timeline
from islands.version import __version__


def _rounded(value: float) -> str:
    """For a table that is read at a glance."""
    return f"{value:.1f}" if abs(value) >= 1 or value == 0 else f"{value:.3g}"


def _moment(model: Model, time: float | None) -> str:
    return "" if time is None else clock(round(time / model.minute)) if model.clock_times else _rounded(time)


def _length(model: Model, time: float) -> str:
    return "{} h {:02}".format(*divmod(round(time / model.minute), 60)) if model.clock_times else _rounded(time)


def _window(model: Model, row: int) -> str:
    shown = (
        f"from {show_time(model, opens)}"
        if closes == math.inf
        else f"{show_time(model, opens)}\N{EN DASH}{show_time(model, closes)}"
        for opens, closes in scene.windows_of(model, row)
    )
    return "\n".join(shown) or "any time"


def _load(load: Load) -> str:
    return "" if load is None else " / ".join(map(show_amount, load if isinstance(load, list) else [load]))


def _fill(drive: Drive) -> float | None:
    """The share of its capacity that it uses at its fullest, in the tightest measure."""
    peaks = zip(map(max, zip(*loads_of(drive), strict=True)), drive.kind.capacity, strict=True)
    return max((min(peak / most, 1) for peak, most in peaks if 0 < most < math.inf), default=None)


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
    pages.filters |= {"load": _load, "fill": _fill, "printable": printable, "way": summary.way}
    pages.filters |= {"moment": partial(_moment, model), "length_of_time": partial(_length, model)}
    faults = scene.faults(plan)
    return pages.get_template("page.html").render(
        plan=plan,
        model=model,
        name=printable(model.name) or "Plan",
        ids=[printable(stop) for stop in model.ids],
        routes=list(zip(plan.drives, plan.routes, strict=True)),
        agenda=partial(agenda, plan),
        rules=rules_in_force(model),
        cost_in_words=summary.cost_in_words(plan),
        unserved=summary.left_over(plan) if plan.has_plan and not is_plain(model) else [],
        collects=model.orders.pickups.any() or model.orders.shipments,
        units=f" ({' / '.join(map(printable, model.measures))})"
        if len(model.measures) > 1 and all(model.measures)
        else "",
        key=scene.key_of(model),
        unit=" km" if model.geographic and model.travel.distances is None else "",
        unvisited=plan.left_out,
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
