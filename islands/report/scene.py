"""What the page and the pictures both show, worked out once."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from islands.model.model import Model
from islands.model.quantities import show_time
from islands.plans.drive import Drive
from islands.plans.plan import Plan

# No red, which marks what is broken. Routes are in order of angle, so neighbours differ.
COLOURS = "#2563eb", "#e07b00", "#0f9d76", "#9333ea", "#b59400", "#0e9bc0", "#c850b0", "#5c9412", "#8a5a2b", "#52617a"
BROKEN = "#d81e1e"
KEY = {"window": "#dde3ec", "driving": "#64748b", "waiting": "#f3b23c", "break": "#0f9d76", "service": "#1d4ed8"}
MOST_LABELS = 45  # stops whose ids fit on a map
CLOCK_STEPS = 1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720, 1440  # minutes

Span = tuple[float, float]


class Visit(NamedTuple):
    """A vehicle's way to one stop, or to its end, and its stay there."""

    row: int | None
    spans: list[tuple[str, Span]]  # each of KEY, in the order in which to draw them


class Trace(NamedTuple):
    """A route on a map, as lines through rows."""

    trips: list[list[int]]  # from customer to customer
    ends: list[list[int]]  # to and from depots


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
    marks = ticks(first / model.minute, last / model.minute, most, clock=model.clock_times)
    return [(time * model.minute, show_time(model, time * model.minute)) for time in marks]


def windows_of(model: Model, row: int | None) -> tuple[Span, ...]:
    """None if it is open throughout."""
    return () if row is None or model.windows[row] == ((0, math.inf),) else model.windows[row]


def key_of(model: Model) -> dict[str, str]:
    return {name: colour for name, colour in KEY.items() if name != "break" or any(kind.breaks for kind in model.kinds)}


def visits(plan: Plan, index: int) -> Iterator[Visit]:
    drive, route = plan.drives[index], plan.routes[index]
    stays = [*((stop.arrival, stop.start, stop.departure) for stop in route.stops), (route.arrival,) * 3]
    left = route.departure
    for position, (row, (arrival, start, departure)) in enumerate(zip(drive.path[1:], stays, strict=True)):
        windows = [("window", window) for window in windows_of(plan.model, row)]
        rests = [("break", (rest.start, rest.end)) for rest in route.breaks if rest.after == position]
        yield Visit(
            row,
            [
                *windows,
                ("driving", (left, arrival)),
                ("waiting", (arrival, start)),
                *rests,
                ("service", (start, departure)),
            ],
        )
        left = departure


def trace(drive: Drive) -> Trace:
    legs = [[here, there] for here, there in pairwise(drive.path) if here is not None and there is not None]
    return Trace([trip for trip in drive.trips() if trip], [leg for leg in legs if min(leg) < drive.model.depots])


def faults(plan: Plan) -> dict[tuple[int | None, int], str]:
    """The kind of what is broken, by the route's number, if there is one, and the stop's row."""
    rows = {stop: row for row, stop in enumerate(plan.model.ids)}
    return {(fault.route, rows[fault.stop]): fault.kind for fault in plan.violations if fault.stop in rows}
