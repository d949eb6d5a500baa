"""Recomputes a plan from the user's own numbers, and finds all that it breaks.

Nothing here is shared with the search, so a fault there cannot hide itself.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from islands.errors import counted, figure, quoted
from islands.model.model import Id, Model
from islands.model.quantities import exceeds, first_departure, show_amount, show_time, tolerance

Routes = Sequence[Sequence[int]]


@dataclass(frozen=True)
class Violation:
    """One broken rule. `route` counts from 1, `stop` is an id, and `amount` is by how much."""

    kind: str  # missing, repeated, unknown, fleet, capacity, late or road
    message: str
    route: int | None = None
    stop: Id | None = None
    amount: float | None = None

    def __str__(self) -> str:
        return self.message


def legs(model: Model, routes: Routes) -> tuple[list[float], list[float]]:
    """The distance and the duration of every leg, route after route."""
    path = np.array([0, *(stop for route in routes for stop in (*route, 0))])
    travel = model.travel
    return travel.distance(path[:-1], path[1:]).tolist(), travel.duration(path[:-1], path[1:]).tolist()


def driven(distances: Sequence[float]) -> float:
    """The sum, without missing roads, and without the noise in a float's last digits."""
    return float(f"{math.fsum(filter(math.isfinite, distances)):.15g}")


def audit(model: Model, routes: Routes) -> tuple[float, list[Violation]]:
    """The plan's distance and its violations."""
    distances, durations = legs(model, routes)
    broken = [*_coverage(model, routes), *_loads(model, routes), *_times(model, routes, durations)]
    return driven(distances), broken


def _coverage(model: Model, routes: Routes) -> Iterator[Violation]:
    visits = Counter(stop for route in routes for stop in route)
    for row in range(1, model.customers + 1):
        if visits[row] != 1:
            stop = model.ids[row]
            kind, fault = ("repeated", f"visited {visits[row]} times") if visits[row] else ("missing", "not visited")
            yield Violation(kind, f"stop {quoted(stop)} is {fault}", stop=stop)
    used = sum(1 for route in routes if route)
    if model.vehicles is not None and used > model.vehicles:
        message = f"{used} routes, but only {counted(model.vehicles, 'vehicle')}"
        yield Violation("fleet", message, amount=used - model.vehicles)


def _loads(model: Model, routes: Routes) -> Iterator[Violation]:
    demands = model.demands.tolist()
    for number, route in enumerate(routes, 1):
        load = math.fsum(demands[stop] for stop in route)
        if exceeds(load, model.capacity):
            message = f"route {number} carries {figure(load)}, above the capacity of {figure(model.capacity)}"
            yield Violation("capacity", message, number, amount=load - model.capacity)


def _times(model: Model, routes: Routes, durations: list[float]) -> Iterator[Violation]:
    opens, closes = model.time_windows.T.tolist()
    service, ids, leg = model.service_times.tolist(), model.ids, iter(durations)
    for number, route in enumerate(routes, 1):
        # Time is counted from the last wait, so that large clock values cost no precision.
        here, since, elapsed = 0, first_departure(model), 0.0
        for stop in (*route, 0):
            duration = next(leg)
            if duration == math.inf:
                message = f"route {number} has no road from {quoted(ids[here])} to {quoted(ids[stop])}"
                yield Violation("road", message, number, ids[stop])
            else:
                elapsed += duration
            late = elapsed - (closes[stop] - since)
            if route and late > 0 and late > tolerance(closes[stop], elapsed):
                message = (
                    f"route {number} reaches {quoted(ids[stop]) if stop else 'the depot'} at "
                    f"{show_time(model, since + elapsed)}, {show_amount(late)}{' min' * model.clock_times} "
                    f"after it closes at {show_time(model, closes[stop])}"
                )
                yield Violation("late", message, number, ids[stop], late)
            if elapsed < opens[stop] - since:
                since, elapsed = opens[stop], 0.0
            here, elapsed = stop, elapsed + service[stop]
