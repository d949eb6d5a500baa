"""A result as one HTML page that needs no network."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from functools import partial

import jinja2
import numpy as np
import yaml

from islands.errors import counted, printable, shortened
from islands.model.model import Model
from islands.model.quantities import show_amount
from islands.model.rules import is_bare, rules_in_force
from islands.plans.cargo import loads_of
from islands.plans.drive import Drive
from islands.plans.plan import Plan
from islands.plans.timetable import Load
from islands.report import scene, shapes, summary, visits
from islands.report.agenda import agenda
from islands.report.charts import CostChart, Map, Timeline
from islands.report.moves import change_lines
from islands.version import __version__


def _rounded(value: float) -> str:
    """For a table that is read at a glance."""
    return f"{value:.1f}" if abs(value) >= 1 or value == 0 else f"{value:.3g}"


def _moment(model: Model, time: float | None) -> str:
    """To the minute that has begun, so that no stop looks later than it is."""
    if time is None or not model.clock_times:
        return "" if time is None else _rounded(time)
    return model.calendar.time_of(math.floor(time / model.minute + 1e-6))


def _date(model: Model, time: float) -> str:
    return model.calendar.date_of(math.floor(time / model.minute + 1e-6))


def _length(model: Model, time: float) -> str:
    return "{} h {:02}".format(*divmod(round(time / model.minute), 60)) if model.clock_times else _rounded(time)


def _slack(model: Model, time: float | None) -> str:
    if (slack := scene.slack(model, time)) is None or not model.clock_times:
        return "" if slack is None else _rounded(slack)
    return f"{slack} min" if slack < 60 else _length(model, slack * model.minute)


def _lateness(model: Model, time: float) -> str:
    """Rounded up, so that none looks like none."""
    return f"{math.ceil(time / model.minute - 1e-6)} min late" if model.clock_times else f"{_rounded(time)} late"


def _load(model: Model, load: Load, *, units: bool = False) -> str:
    amounts = [] if load is None else map(show_amount, load if isinstance(load, list) else [load])
    pairs = zip(amounts, model.measures, strict=False)
    return " / ".join(f"{amount} {printable(unit) * units}".rstrip() for amount, unit in pairs)


def _geo_link(model: Model, row: int) -> str:
    """Android's maps drop a pin only for a query."""
    assert model.coordinates is not None
    north, east = model.coordinates[row].tolist()
    place = ",".join(np.format_float_positional(own, 7, trim="-") for own in (north, (east + 180) % 360 - 180))
    return f"geo:{place}?q={place}"


def _described(details: Mapping[str, str]) -> list[tuple[str, str, str | None]]:
    """Each with its title, and a link if it is a telephone's number."""
    found = []
    for title, text in (own for own in details.items() if own[1]):
        is_phone = re.search("(?i)phone|mobile|\\btel", title) and re.fullmatch(r"\+?[\d ()./-]{5,25}", text)
        link = f"tel:{re.sub(r'[(]0[)]|[^0-9+]', '', text)}" if is_phone else None
        found.append((printable(title), "\n".join(map(printable, text.split("\n"))), link))
    return found


def _details(model: Model, row: int | None) -> list[tuple[str, str, str | None]]:
    return [] if row is None else _described({title: cells[row] for title, cells in model.details.items()})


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
    pages.filters |= {"load": partial(_load, model), "fill": _fill, "printable": printable, "way": summary.way}
    pages.filters["who"] = summary.who
    pages.filters |= {"moment": partial(_moment, model), "length_of_time": partial(_length, model)}
    pages.filters |= {
        "date": partial(_date, model),
        "slack": partial(_slack, model),
        "lateness": partial(_lateness, model),
    }
    pages.tests["amount"] = lambda load: bool(np.any(load))
    faults = scene.faults(plan)
    return pages.get_template("page.html").render(
        plan=plan,
        model=model,
        customers=sum(row >= model.depots for row in plan.rows),
        alone=len(plan.rows) < model.size,
        name=printable(model.name) or "Plan",
        ids=[printable(stop) for stop in model.ids],
        routes=list(zip(plan.drives, plan.routes, strict=True)),
        agenda=partial(agenda, plan),
        rules=rules_in_force(model),
        cost_in_words=summary.cost_in_words(plan),
        unserved=summary.left_over(plan) if plan.has_plan and not is_bare(model) else [],
        late=summary.late_stops(plan),
        collects=visits.collects(model),
        has_loads=model.demands.any() or visits.collects(model),
        has_closings=visits.has_closings(model),
        units=f" ({' / '.join(map(printable, model.measures))})" if all(model.measures) else "",
        key=scene.key_of(model),
        unit=" km" if model.in_km else "",
        unvisited=plan.left_out,
        faults=faults,
        broken_rows=sorted({row for _, row in faults}),
        broken_routes={violation.route for violation in plan.violations},
        changes=change_lines(plan),
        date_of=partial(summary.date_of, plan),
        advice=summary.advice(plan),
        effort=summary.effort(plan) if plan.stats.stop_reason else None,
        map=None if points is None else Map(points, plan.rows, shapes.traces(plan), " km" * model.geographic),
        timeline=Timeline(plan),
        chart=CostChart(plan.stats) if any(island.history for island in plan.stats.islands) else None,
        settings=yaml.safe_dump(plan.settings, sort_keys=False, allow_unicode=True) if plan.settings else None,
        geo_link=partial(_geo_link, model),
        details=partial(_details, model),
        described=_described,
        scene=scene,
        version=__version__,
    )
