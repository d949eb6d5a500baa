"""What a driver must know beyond a route's times: each stop's number, what to load, and where to rest."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from islands.model.model import Model
from islands.model.route import Load, Route
from islands.plans.evaluation.evaluated import EvaluatedRoute, loading_time
from islands.plans.plan import Plan
from islands.report.agenda import Line, agenda

INSTANT = 1e-6


class DriverEntry(NamedTuple):
    line: Line
    number: int | None = None  # among its customers
    loaded: Load = None  # at a depot
    place: int | None = None  # of a break
    is_on_the_way: bool = False  # to that place


def loadings(evaluated: EvaluatedRoute, route: Route) -> dict[int, list[float]]:
    """Return what a vehicle loads at its start and at each reload, by their positions."""
    depots = evaluated.model.depots
    loads = {0: np.ravel(route.load)}
    last = 0
    aboard = evaluated.commitment.aboard if evaluated.commitment else frozenset()
    begun = evaluated.commitment.facts.begun if evaluated.commitment else 0
    for position, (row, stop) in enumerate(zip(evaluated.rows, route.stops, strict=True), 1):
        if row < depots:
            loads[last := position] = loads[0] * 0
        elif last and stop.pickup_at is None and not (row in aboard and last > begun):
            loads[last] = loads[last] + stop.demand
    return {position: load.tolist() for position, load in loads.items()}


def day_load(evaluated: EvaluatedRoute, route: Route) -> list[float]:
    """Return the total load of all of a route's trips."""
    return [math.fsum(amounts) for amounts in zip(*loadings(evaluated, route).values(), strict=True)]


def fill(evaluated: EvaluatedRoute, route: Route) -> float | None:
    """Return the share of its capacity that a route uses at its fullest, in the tightest measure."""
    loads = np.reshape([route.load, *(stop.load for stop in route.stops)], (len(route.stops) + 1, -1))
    peaks = zip(loads.max(axis=0).tolist(), evaluated.vehicle_type.capacity, strict=True)
    return max((peak / most for peak, most in peaks if 0 < most < math.inf), default=None)


def _rest(evaluated: EvaluatedRoute, route: Route, line: Line, after: int, left: float) -> DriverEntry:
    """Return the entry for a break that comes `after` so many stops, the last of which could be left at `left`."""
    assert line.start is not None and line.departure is not None
    here, there = evaluated.path[after : after + 2]
    has_stop = after < len(route.stops)
    arrival = route.stops[after].arrival if has_stop else route.arrival - (line.departure - line.start)
    if arrival <= line.start + INSTANT:
        return DriverEntry(line, place=here if there is None else there)
    if evaluated.vehicle_type.rests_on_road and line.start > left + INSTANT and there is not None:
        return DriverEntry(line, place=there, is_on_the_way=True)
    return DriverEntry(line, place=there if here is None else here)


def _with_loading(model: Model, route: EvaluatedRoute, line: Line) -> Line:
    assert line.departure is not None
    return line._replace(start=line.departure - loading_time(model, route.vehicle_type))


def entries(plan: Plan, index: int) -> Iterator[DriverEntry]:
    evaluated = plan.evaluated[index]
    route = plan.route(index)
    numbers = count(1)
    loads = loadings(evaluated, route)
    after = 0
    left = route.departure
    for line in agenda(plan, index):
        if line.position is None:
            yield _rest(evaluated, route, line, after, left)
        elif line.kind == "start":
            yield DriverEntry(_with_loading(plan.model, evaluated, line), loaded=loads[0])
        else:
            after = line.position
            yield DriverEntry(line, next(numbers) if line.kind in ("stop", "failed") else None, loads.get(after))
        left = line.departure or left
