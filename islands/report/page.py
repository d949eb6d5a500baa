"""A result as one HTML page that needs no network."""

from __future__ import annotations

import math
from functools import partial

import jinja2
import yaml

from islands.errors import counted, printable, shortened
from islands.problem import Problem
from islands.quantities import clock, show_amount, show_time
from islands.report import scene, summary
from islands.report.charts import CostChart, Map, Timeline
from islands.result import Result
from islands.version import __version__


def _rounded(value: float) -> str:
    """For a table that is read at a glance."""
    return f"{value:.1f}" if abs(value) >= 1 or value == 0 else f"{value:.3g}"


def _moment(problem: Problem, time: float) -> str:
    return clock(round(time)) if problem.clock_times else _rounded(time)


def _length(problem: Problem, time: float) -> str:
    return "{} h {:02}".format(*divmod(round(time), 60)) if problem.clock_times else _rounded(time)


def _window(problem: Problem, row: int) -> str:
    window = scene.window_of(problem, row)
    if window is None:
        return "any time"
    opens, closes = (show_time(problem, time) for time in window)
    return f"from {opens}" if window[1] == math.inf else f"{opens}\N{EN DASH}{closes}"


def page_text(result: Result) -> str:
    problem, points = result.problem, result.problem._travel.plane()
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("islands.report", "assets"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters |= {"amount": show_amount, "rounded": _rounded, "counted": counted, "shortened": shortened}
    pages.filters |= {"moment": partial(_moment, problem), "length_of_time": partial(_length, problem)}
    faults = scene.faults(result)
    return pages.get_template("page.html").render(
        result=result,
        problem=problem,
        name=printable(problem.name) or "Plan",
        ids=[printable(stop) for stop in problem.ids],
        routes=list(zip(result._numbers, result.routes, strict=True)),
        unit=" km" if problem.geographic and problem._travel.distances is None else "",
        unvisited=sorted(set(range(1, problem.customers + 1)).difference(*result._routes)),
        faults=faults,
        broken_rows=sorted({row for _, row in faults}),
        broken_routes={violation.route for violation in result.violations},
        advice=summary.advice(result),
        effort=summary.effort(result) if result.stats.stop_reason else None,
        map=None if points is None else Map(points, " km" * problem.geographic),
        timeline=Timeline(result),
        chart=CostChart(result.stats) if any(island.history for island in result.stats.islands) else None,
        settings=yaml.safe_dump(result.settings, sort_keys=False, allow_unicode=True) if result.settings else None,
        window=partial(_window, problem),
        scene=scene,
        version=__version__,
    )
