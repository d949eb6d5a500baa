"""Proofs, found before any search, that no plan can exist."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from islands.errors import counted, figure, quoted
from islands.model.arrays import Numbers
from islands.model.model import Model
from islands.model.quantities import exceeds, first_departure, show_time, tolerance
from islands.plans.audit import Violation


def obstacles(model: Model, poll: Callable[[], None]) -> list[Violation]:
    return [*_too_heavy(model), *_too_far(model, poll)]


def _too_heavy(model: Model) -> Iterator[Violation]:
    capacity = model.capacity
    for stop, demand in zip(model.ids, model.demands.tolist(), strict=True):
        if exceeds(demand, capacity):
            message = f"stop {quoted(stop)} needs {figure(demand)}, above the capacity of {figure(capacity)}"
            yield Violation("capacity", message, stop=stop, amount=demand - capacity)
    total = math.fsum(model.demands)
    if model.vehicles is not None and capacity > 0 and exceeds(total, capacity * model.vehicles):
        fleet, needed = capacity * model.vehicles, math.ceil(total / capacity - 1e-12)
        message = (
            f"the total demand is {figure(total)}, but {counted(model.vehicles, 'vehicle')} of "
            f"{figure(capacity)} can carry only {figure(fleet)}: at least {needed} are needed"
        )
        yield Violation("fleet", message, amount=total - fleet)


def _too_far(model: Model, poll: Callable[[], None]) -> Iterator[Violation]:
    rows, depot = np.arange(model.customers + 1), np.zeros(1, int)
    opens, closes = model.time_windows.T
    arrival = first_departure(model) + model.travel.duration(depot, rows)
    home = model.travel.duration(rows, depot)
    if not any(_missed(model, arrival, home)):
        return
    # The way by other stops can be quicker: roads, and rounded lengths, break the triangle inequality.
    if model.travel.distances is not None or model.rounding != "exact":
        arrival = _quickest(model, arrival, opens, closes, poll, outwards=True)
        home = _quickest(model, home, 0 * opens, closes + np.inf, poll, outwards=False)
    yield from _missed(model, arrival, home)


def _quickest(
    model: Model, direct: Numbers, opens: Numbers, closes: Numbers, poll: Callable[[], None], *, outwards: bool
) -> Numbers:
    """Dijkstra's method, from the depot or to it, serving each stop on the way."""
    times, unsettled = direct.copy(), np.arange(1, len(direct))
    while len(unsettled):
        poll()
        index = int(np.argmin(times[unsettled]))
        via, unsettled = unsettled[index : index + 1], np.delete(unsettled, index)
        if times[via] <= closes[via] * (1 + 1e-12):
            ends = (via, unsettled) if outwards else (unsettled, via)
            leaving = np.maximum(times[via], opens[via]) + model.service_times[via]
            times[unsettled] = np.minimum(times[unsettled], leaving + model.travel.duration(*ends))
    return times


def _missed(model: Model, arrival: Numbers, home: Numbers) -> Iterator[Violation]:
    opens, closes = model.time_windows.T
    back = np.maximum(arrival, opens) + model.service_times + home
    for row in np.flatnonzero((arrival > closes) | (back > closes[0]) | np.isinf(back)).tolist():
        if row == 0:
            continue
        stop = model.ids[row]
        if np.isinf(back[row]):
            way = "from the depot to" if np.isinf(arrival[row]) else "back to the depot from"
            yield Violation("road", f"no road leads {way} stop {quoted(stop)} in time", stop=stop)
            continue
        for time, limit, words in (
            (arrival[row], closes[row], "stop {} cannot be reached before {}, but it closes at {}"),
            (back[row], closes[0], "after stop {} no vehicle is back before {}, but the depot closes at {}"),
        ):
            if time - limit > tolerance(limit, time - opens[0]):
                message = words.format(quoted(stop), show_time(model, time), show_time(model, limit))
                yield Violation("late", message, stop=stop, amount=float(time - limit))
                break
