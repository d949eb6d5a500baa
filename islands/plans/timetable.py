"""When each vehicle is where, and what it carries."""

from __future__ import annotations

import math
from dataclasses import dataclass

from islands.model.model import Id, Model
from islands.model.quantities import first_departure
from islands.plans.audit import Routes, driven, legs


@dataclass(frozen=True)
class Stop:
    id: Id
    arrival: float
    start: float  # of service, after any wait
    departure: float
    demand: float
    load: float  # still on board on leaving


@dataclass(frozen=True)
class Route:
    customers: list[int]  # rows of the problem, in the order of their visits
    stops: list[Stop]
    distance: float
    load: float
    departure: float  # from the depot
    arrival: float  # back at the depot
    duration: float


def _tidy(value: float) -> float:
    return float(f"{value:.14g}")


def timetable(model: Model, routes: Routes) -> list[Route]:
    distances, durations = legs(model, routes)
    durations = [duration if math.isfinite(duration) else 0.0 for duration in durations]
    table, first = [], 0
    for route in routes:
        stop = first + len(route) + 1
        if route:
            table.append(_route(model, list(route), driven(distances[first:stop]), durations[first:stop]))
        first = stop
    return table


def _departure(model: Model, customers: list[int], durations: list[float]) -> float:
    """The first time to leave that has the least waiting, and makes no stop later than it may be."""
    time, waited, slack = first_departure(model), 0.0, math.inf
    for row, duration in zip(customers, durations, strict=False):
        opens, closes = model.time_windows[row].tolist()
        waited += max(opens - time - duration, 0)
        time = max(time + duration, opens)
        slack = min(slack, waited + max(closes - time, 0))
        time += model.service_times.item(row)
    return first_departure(model) + min(waited, slack)


def _route(model: Model, customers: list[int], distance: float, durations: list[float]) -> Route:
    demands = model.demands[customers].tolist()
    loads = [0.0]
    for demand in reversed(demands):
        loads.append(_tidy(loads[-1] + demand))
    total = loads.pop()
    time = departure = _departure(model, customers, durations)
    stops = []
    for row, duration, demand in zip(customers, durations, demands, strict=False):
        arrival = time + duration
        start = max(arrival, model.time_windows.item(row, 0))
        time = start + model.service_times.item(row)
        stops.append(Stop(model.ids[row], _tidy(arrival), _tidy(start), _tidy(time), demand, loads.pop()))
    time += durations[-1]
    return Route(customers, stops, distance, total, _tidy(departure), _tidy(time), _tidy(time - departure))
