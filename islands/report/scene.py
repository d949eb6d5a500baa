"""What the page and the pictures both show, worked out once."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from islands.model.calendar import DAY
from islands.model.model import Model
from islands.model.quantities import show_time
from islands.model.rules import has_overtime, has_soft_windows, has_traffic
from islands.plans.plan import Plan

# No red, which marks what is broken. Routes are in order of angle, so neighbours differ.
COLOURS = "#2563eb", "#e07b00", "#0f9d76", "#9333ea", "#b59400", "#c850b0", "#0e9bc0", "#5c9412", "#8a5a2b", "#52617a"
BROKEN = "#d81e1e"
KEY = {
    "traffic": "#fdf1dc",
    "window": "#dde3ec",
    "late": "#ff9fb2",
    "overtime": "#e9c4f7",
    "driving": "#64748b",
    "waiting": "#f3b23c",
    "break": "#0f9d76",
    "service": "#1d4ed8",
}
MOST_LABELS = 45  # stops whose ids fit on a map
CLOCK_STEPS = 1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720, 1440  # minutes

Span = tuple[float, float]


class SceneVisit(NamedTuple):
    """A vehicle's way to one stop, or to its end, and its stay there."""

    row: int | None
    spans: list[tuple[str, Span]]  # each of KEY, in the order in which to draw them


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def round_step(least: float) -> float:
    """Return the first of 1, 2, 5, 10, 20 and so on that is at least this large."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least * (1 - 1e-9))


def ticks(low: float, high: float, most: int, *, clock: bool = False) -> list[float]:
    least = (high - low) / most
    step = next((step for step in CLOCK_STEPS if step >= least and clock), None) or round_step(least)
    return [step * count for count in range(math.ceil(low / step), math.floor(high / step + 1e-9) + 1)]


def _midnight(model: Model, departure: float) -> float:
    """Return the midnight before a route. Several days are drawn over the same hours, or each would be a sliver."""
    day = DAY * model.minute
    return departure // day * day if model.has_days else 0.0


def working_hours(plan: Plan) -> Span:
    """Return the span from the first departure to the last return, which is never empty."""
    routes = [(route, _midnight(plan.model, route.departure)) for route in plan.routes]
    first = min((route.departure - midnight for route, midnight in routes), default=0)
    last = max((route.arrival - midnight for route, midnight in routes), default=0)
    margin = (last - first) / 50 or 1
    return max(first - margin, 0), last + margin


def time_marks(plan: Plan) -> list[tuple[float, str]]:
    model = plan.model
    first, last = working_hours(plan)

    def label(time: float) -> str:
        return (
            time_of_day(model, time)
            if model.clock_times and (last - first < DAY * model.minute or model.has_days)
            else show_time(model, time)
        )

    most = next(
        count
        for count, length in ((8, 6), (5, 8), (3, math.inf))
        if len(label(round(last / model.minute) * model.minute)) <= length
    )
    marks = ticks(first / model.minute, last / model.minute, most, clock=model.clock_times)
    return [(time * model.minute, label(time * model.minute)) for time in marks]


def time_of_day(model: Model, time: float) -> str:
    return model.calendar.time_of(time / model.minute)


def windows_of(model: Model, row: int | None) -> tuple[Span, ...]:
    """Return a stop's windows, or none if it is always open."""
    return () if row is None or model.hours[row] == ((0, math.inf),) else model.hours[row]


def hours_text(model: Model, row: int, visited: float) -> str:
    """Return a line for each window. If there are several days, only those on the day of the visit are listed.

    Dates are left out for times within a day of the visit.
    """

    def show(time: float) -> str:
        is_near = model.clock_times and abs(time - visited) < DAY * model.minute
        return time_of_day(model, time) if is_near else show_time(model, time)

    day = visited // (DAY * model.minute)
    windows = windows_of(model, row)
    today = [
        window
        for window in windows
        if window[0] < (day + 1) * DAY * model.minute and window[1] >= day * DAY * model.minute
    ]
    shown = (
        f"from {show(opens)}"
        if closes == math.inf
        else f"{show(opens)}\N{EN DASH}{show(closes)}"
        if opens or not model.clock_times
        else f"until {show(closes)}"
        for opens, closes in (today if today and len(windows) > len(today) and model.has_days else windows)
    )
    return "\n".join(shown) or "any time"


def slack(model: Model, time: float | None) -> float | None:
    """Return a slack for display. With clock times it is rounded down to whole minutes."""
    return math.floor(time / model.minute + 1e-6) if model.clock_times and time is not None else time


def key_of(model: Model) -> dict[str, str]:
    has = {"break": any(kind.breaks for kind in model.vehicle_types), "overtime": has_overtime(model)}
    has |= {"traffic": has_traffic(model), "late": has_soft_windows(model)}
    return {name: colour for name, colour in KEY.items() if has.get(name, True)}


def busy_hours(plan: Plan, index: int, shown: Span) -> Iterator[Span]:
    """Yield the periods of this route's traffic, except those that only make legs quicker."""
    traffic = plan.evaluated[index].vehicle_type.traffic
    midnight = _midnight(plan.model, plan.routes[index].departure)
    time, last = (time + midnight for time in shown)
    while traffic and time < last:
        period = traffic.at(time)
        if period.factor > 1 or period.travel is not None:
            yield time - midnight, period.end - midnight
        time = period.end


def visits(plan: Plan, index: int) -> Iterator[SceneVisit]:
    evaluated = plan.evaluated[index]
    route = plan.route(index)
    stays = [*((stop.arrival, stop.start, stop.departure) for stop in route.stops), (route.arrival,) * 3]
    is_soft = has_soft_windows(plan.model)
    left = route.departure
    midnight = _midnight(plan.model, route.departure)
    for position, (row, (arrival, start, departure)) in enumerate(zip(evaluated.path[1:], stays, strict=True)):
        windows = [("window", window) for window in windows_of(plan.model, row)]
        rests = [("break", (rest.start, rest.end)) for rest in route.breaks if rest.after == position]
        since = max(left, route.arrival - route.overtime)
        if since < departure and route.overtime > 0:
            windows.append(("overtime", (since, departure)))
        late = route.stops[position].late if position < len(route.stops) and is_soft else 0
        if late > 0:
            windows.append(("late", (start - late, start)))
        spans = (
            *windows,
            ("driving", (left, arrival)),
            ("waiting", (arrival, start)),
            *rests,
            ("service", (start, departure)),
        )
        yield SceneVisit(row, [(kind, (begins - midnight, ends - midnight)) for kind, (begins, ends) in spans])
        left = departure


def faults(plan: Plan) -> dict[tuple[int | None, int], str]:
    """Return the kind of each violation at a stop, by the route's number and the stop's row."""
    rows = {plan.model.ids[row]: row for row in plan.rows} if plan.violations else {}
    return {(fault.route, rows[fault.stop]): fault.kind for fault in plan.violations if fault.stop in rows}
