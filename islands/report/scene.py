"""What the page and the pictures both show, worked out once."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from islands.model.model import Model
from islands.model.quantities import show_time
from islands.plans.plan import Plan
from islands.plans.timetable import Route

# No red, which marks what is broken. Routes are in order of angle, so neighbours differ.
COLOURS = "#2563eb", "#e07b00", "#0f9d76", "#9333ea", "#b59400", "#0e9bc0", "#c850b0", "#5c9412", "#8a5a2b", "#52617a"
BROKEN, WINDOW, DRIVING, WAITING, SERVICE = "#d81e1e", "#dde3ec", "#64748b", "#f3b23c", "#1d4ed8"
MOST_LABELS = 45  # stops whose ids fit on a map
CLOCK_STEPS = 1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720, 1440  # minutes

Span = tuple[float, float]


class Visit(NamedTuple):
    """A vehicle's way to one stop, or back to the depot, and its stay there."""

    row: int
    window: Span | None  # None if it is open throughout
    driving: Span
    waiting: Span
    service: Span


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20 and so on that is at least this."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least * (1 - 1e-9))


def ticks(low: float, high: float, most: int, *, clock: bool = False) -> list[float]:
    least = (high - low) / most
    step = next((step for step in CLOCK_STEPS if step >= least and clock), None) or round_step(least)
    return [step * count for count in range(math.ceil(low / step), math.floor(high / step + 1e-9) + 1)]


def working_hours(plan: Plan) -> Span:
    """From the first departure to the last return, and never empty."""
    first = min((route.departure for route in plan.routes), default=0)
    last = max((route.arrival for route in plan.routes), default=0)
    margin = (last - first) / 50 or 1
    return max(first - margin, 0), last + margin


def time_marks(plan: Plan) -> list[tuple[float, str]]:
    model, (first, last) = plan.model, working_hours(plan)
    most = 8 if len(show_time(model, round(last))) <= 6 else 3
    return [(time, show_time(model, time)) for time in ticks(first, last, most, clock=model.clock_times)]


def window_of(model: Model, row: int) -> Span | None:
    opens, closes = model.time_windows[row].tolist()
    return None if opens == 0 and closes == math.inf else (opens, closes)


def visits(model: Model, route: Route) -> Iterator[Visit]:
    left = route.departure
    for row, stop in zip(route.customers, route.stops, strict=True):
        stay = (stop.arrival, stop.start), (stop.start, stop.departure)
        yield Visit(row, window_of(model, row), (left, stop.arrival), *stay)
        left = stop.departure
    back = route.arrival, route.arrival
    yield Visit(0, window_of(model, 0), (left, route.arrival), back, back)


def faults(plan: Plan) -> dict[tuple[int | None, int], str]:
    """The kind of what is broken, by the route's number, if there is one, and the stop's row."""
    rows = {stop: row for row, stop in enumerate(plan.model.ids)}
    return {(fault.route, rows[fault.stop]): fault.kind for fault in plan.violations if fault.stop in rows}
