"""When each vehicle is where, what it carries, and what that costs."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from islands.model.fleet import Window
from islands.model.past import Break, Stay
from islands.model.quantities import tolerance
from islands.model.values import Id
from islands.model.vehicle import ANYWHERE
from islands.plans.cargo import loads_of
from islands.plans.drive import Drive, driven, legs
from islands.plans.timing import remaining_calls, timing_of

Load = Any  # a number, or a list with one for each measure


@dataclass(frozen=True)
class Stop:
    """A customer's, or a reload at a depot."""

    id: Id
    arrival: float
    start: float  # of service, after any wait
    departure: float
    demand: Load
    load: Load  # on board on leaving
    pickup: Load = 0.0
    slack: float | None = None  # how much later it could arrive, if the stop ever closes


@dataclass(frozen=True)
class Route:
    customers: list[int]  # rows of the problem, in the order of their visits
    stops: list[Stop]
    distance: float
    load: Load  # on leaving
    departure: float  # from its start
    arrival: float  # at its end
    duration: float
    vehicle: Id  # its kind
    start: Id  # a depot, or "anywhere"
    end: Id
    cost: float
    breaks: list[Break]


class Timetable(NamedTuple):
    departure: float
    stays: list[Stay]
    breaks: list[Break]
    arrival: float
    is_possible: bool  # False if no choice of windows and breaks is on time

    @property
    def duration(self) -> float:
        return self.arrival - self.departure


class Costs(NamedTuple):
    distance: float = 0.0
    vehicles: float = 0.0
    hours: float = 0.0
    prizes: float = 0.0


def tidy(value: float) -> float:
    return float(f"{value:.14g}")


def _start(windows: tuple[Window, ...], time: float) -> float:
    return max(time, next((own for own in windows if time - own[1] <= 8 * tolerance(own[1], 1)), windows[-1])[0])


def timetable_of(drive: Drive) -> Timetable:
    own = drive.commitment
    stays, breaks = (list(own.stays), list(own.breaks)) if own else ([], [])
    if own and own.home is not None and len(drive.rows) == drive.settled:
        return Timetable(own.departure, stays, breaks, own.home, True)
    (calls, durations), (timing, is_possible) = remaining_calls(drive), timing_of(drive)
    time = timing.departure + calls[0].work
    for after, (call, travel) in enumerate(zip(calls[1:], durations, strict=True), drive.settled):
        for on_arrival in (False, True):
            for rest in (rest for rest in timing.rests if (rest.after, rest.on_arrival) == (after, on_arrival)):
                start = _start(rest.rule.windows, time)
                travel -= min(start - time, travel) * drive.kind.rests_on_road
                time = start + rest.rule.length
                breaks.append(Break(tidy(start), tidy(time), after))
            if not on_arrival:
                time = arrival = time + travel
        start = _start(call.windows, time)
        time = start + call.work
        stays.append(Stay(arrival, start, time))
    return Timetable(timing.departure, stays[:-1], breaks, time, is_possible)


def costs_of(drive: Drive, duration: float) -> Costs:
    kind = drive.kind
    paid = drive.distances if kind.tolls is None else next(legs(kind.tolls, [drive.path]))[0]
    hours = kind.cost_per_time * duration + kind.cost_per_driving * driven(drive.durations)
    if kind.cost_per_work:
        hours += kind.cost_per_work * math.fsum(
            [*(call.work for call in drive.calls), *(rule.length for rule in kind.breaks)]
        )
    return Costs(kind.cost_per_distance * driven(paid), kind.fixed_cost, hours)


def _slacks(drive: Drive, table: Timetable) -> Iterator[float | None]:
    """By the true closing times, whatever the margin."""
    for position, (row, stay) in enumerate(zip(drive.rows, table.stays, strict=True)):
        hours = drive.model.hours_of(row)
        closes = next((end for _, end in hours if stay.start - end <= 8 * tolerance(end, 1)), hours[-1][1])
        ready = max([stay.arrival, *(rest.end for rest in table.breaks if rest.after == position)])
        yield (
            None
            if closes == math.inf or row < drive.model.depots
            else round(closes - tidy(ready), 12 - len(f"{closes:.0f}")) + 0.0
        )


def route_of(drive: Drive, table: Timetable) -> Route:
    model, kind = drive.model, drive.kind

    def load(amounts: list[float]) -> Load:
        return [tidy(amount) for amount in amounts] if len(amounts) > 1 else tidy(amounts[0])

    demands = model.demands.reshape(model.size, -1)[drive.rows].tolist()
    pickups = (model.orders.pickups[drive.rows] + model.orders.shipped[drive.rows].clip(0)).tolist()
    first, *loads = map(load, loads_of(drive))
    stops = [
        Stop(
            model.ids[row],
            tidy(stay.arrival),
            tidy(stay.start),
            tidy(stay.departure),
            demand if len(demand) > 1 else demand[0],
            on_board,
            load(pickup),
            slack,
        )
        for row, stay, demand, on_board, pickup, slack in zip(
            drive.rows, table.stays, demands, loads, pickups, _slacks(drive, table), strict=True
        )
    ]
    start, end = (ANYWHERE if row is None else model.ids[row] for row in (kind.start, kind.end))
    times = tidy(table.departure), tidy(table.arrival), tidy(table.duration)
    cost = tidy(sum(costs_of(drive, table.duration)))
    return Route(
        drive.customers, stops, driven(drive.distances), first, *times, kind.id, start, end, cost, table.breaks
    )
