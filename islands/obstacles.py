"""Proofs, found before any search, that no plan can exist."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from islands.arrays import Numbers
from islands.audit import Violation
from islands.errors import counted, figure, quoted
from islands.problem import Problem
from islands.quantities import exceeds, first_departure, show_time, tolerance


def obstacles(problem: Problem, poll: Callable[[], None]) -> list[Violation]:
    return [*_too_heavy(problem), *_too_far(problem, poll)]


def _too_heavy(problem: Problem) -> Iterator[Violation]:
    capacity = problem.capacity
    for stop, demand in zip(problem.ids, problem.demands.tolist(), strict=True):
        if exceeds(demand, capacity):
            message = f"stop {quoted(stop)} needs {figure(demand)}, above the capacity of {figure(capacity)}"
            yield Violation("capacity", message, stop=stop, amount=demand - capacity)
    total = math.fsum(problem.demands)
    if problem.vehicles is not None and capacity > 0 and exceeds(total, capacity * problem.vehicles):
        fleet, needed = capacity * problem.vehicles, math.ceil(total / capacity - 1e-12)
        message = (
            f"the total demand is {figure(total)}, but {counted(problem.vehicles, 'vehicle')} of "
            f"{figure(capacity)} can carry only {figure(fleet)}: at least {needed} are needed"
        )
        yield Violation("fleet", message, amount=total - fleet)


def _too_far(problem: Problem, poll: Callable[[], None]) -> Iterator[Violation]:
    rows, depot = np.arange(problem.customers + 1), np.zeros(1, int)
    opens, closes = problem.time_windows.T
    arrival = first_departure(problem) + problem._travel.duration(depot, rows)
    home = problem._travel.duration(rows, depot)
    if not any(_missed(problem, arrival, home)):
        return
    # The way by other stops can be quicker: roads, and rounded lengths, break the triangle inequality.
    if problem._travel.distances is not None or problem.rounding != "exact":
        arrival = _quickest(problem, arrival, opens, closes, poll, outwards=True)
        home = _quickest(problem, home, 0 * opens, closes + np.inf, poll, outwards=False)
    yield from _missed(problem, arrival, home)


def _quickest(
    problem: Problem, direct: Numbers, opens: Numbers, closes: Numbers, poll: Callable[[], None], *, outwards: bool
) -> Numbers:
    """Dijkstra's method, from the depot or to it, serving each stop on the way."""
    times, unsettled = direct.copy(), np.arange(1, len(direct))
    while len(unsettled):
        poll()
        index = int(np.argmin(times[unsettled]))
        via, unsettled = unsettled[index : index + 1], np.delete(unsettled, index)
        if times[via] <= closes[via] * (1 + 1e-12):
            ends = (via, unsettled) if outwards else (unsettled, via)
            leaving = np.maximum(times[via], opens[via]) + problem.service_times[via]
            times[unsettled] = np.minimum(times[unsettled], leaving + problem._travel.duration(*ends))
    return times


def _missed(problem: Problem, arrival: Numbers, home: Numbers) -> Iterator[Violation]:
    opens, closes = problem.time_windows.T
    back = np.maximum(arrival, opens) + problem.service_times + home
    for row in np.flatnonzero((arrival > closes) | (back > closes[0]) | np.isinf(back)).tolist():
        if row == 0:
            continue
        stop = problem.ids[row]
        if np.isinf(back[row]):
            way = "from the depot to" if np.isinf(arrival[row]) else "back to the depot from"
            yield Violation("road", f"no road leads {way} stop {quoted(stop)} in time", stop=stop)
            continue
        for time, limit, words in (
            (arrival[row], closes[row], "stop {} cannot be reached before {}, but it closes at {}"),
            (back[row], closes[0], "after stop {} no vehicle is back before {}, but the depot closes at {}"),
        ):
            if time - limit > tolerance(limit, time - opens[0]):
                message = words.format(quoted(stop), show_time(problem, time), show_time(problem, limit))
                yield Violation("late", message, stop=stop, amount=float(time - limit))
                break
