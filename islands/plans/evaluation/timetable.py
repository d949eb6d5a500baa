"""When each vehicle is where, what it carries, and what that costs."""

from __future__ import annotations

import datetime
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, NamedTuple

import msgspec

from islands.fields.vehicles import ANYWHERE
from islands.model.fleet import Window
from islands.model.late_windows import closing_at
from islands.model.past import Break, Stay
from islands.model.quantities import tolerance
from islands.model.values.scalars import Id
from islands.plans.evaluation.cargo import loads_of
from islands.plans.evaluation.drive import Drive, driven, legs
from islands.plans.evaluation.schedule import lateness
from islands.plans.evaluation.timing import remaining_calls, timing_of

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
    distance: float = 0.0  # of the leg that leads there
    place: list[float] | None = None  # its coordinates
    row: int | None = None  # of the problem, if that still has it
    pickup_at: Id | None = None  # where a shipment's goods are loaded
    failed: bool = False  # nothing was delivered or collected
    late: float = 0.0  # by how much its service begins after that day's last closing
    late_cost: float | None = None  # if it is late within its terms


@dataclass(frozen=True)
class Goods:
    id: Id  # of the stop that they are for
    demand: float | list[float]


@dataclass(frozen=True)
class RoutePast:
    """How far a route had come when its day was planned again."""

    now: float
    fixed: Annotated[int, msgspec.Meta(ge=0)] = 0  # stops: those that had begun, and the one that it was driving to
    begun: Annotated[int, msgspec.Meta(ge=0)] = 0
    homing: bool = False  # whether it had left its last stop
    aboard: tuple[Goods, ...] = ()  # after the last stop that had begun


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
    number: int = 0  # of its vehicle in the fleet
    name: str = ""  # of its vehicle
    details: dict[str, str] = field(default_factory=dict)  # of its vehicle, such as its driver
    date: datetime.date | None = None  # on which it leaves
    past: RoutePast | None = None
    overtime: float = 0.0  # of its duration
    late: float = 0.0  # the sum for its stops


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
    changes: float = 0.0
    overtime: float = 0.0
    lateness: float = 0.0


def tidy(value: float) -> float:
    return float(f"{value:.14g}")


def _start(windows: tuple[Window, ...], time: float) -> float:
    return max(
        time, next((window for window in windows if time - window[1] <= 8 * tolerance(window[1], 1)), windows[-1])[0]
    )


def timetable_of(drive: Drive) -> Timetable:
    commitment = drive.commitment
    stays, breaks = (list(commitment.stays), list(commitment.breaks)) if commitment else ([], [])
    if commitment and commitment.home is not None and len(drive.rows) == drive.settled:
        return Timetable(commitment.departure, stays, breaks, commitment.home, True)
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
                time = arrival = drive.reaches(after, time) if drive.kind.traffic else time + travel
        if after in timing.overnight:
            time = next(opens for opens, _ in call.windows if opens > time)
        start = _start(call.windows, time)
        time = start + call.work
        stays.append(Stay(arrival, start, time))
    return Timetable(timing.departure, stays[:-1], breaks, time, is_possible)


def _lateness_in(windows: tuple[Window, ...], start: float) -> float:
    return lateness(start, closing_at(windows, start))


def late_costs(drive: Drive, stays: Sequence[Stay]) -> list[float]:
    """Return the cost of lateness at each stop for which a stay is given."""
    model, visits = drive.model, zip(drive.rows, stays, strict=False)
    return [model.orders.late_rates.item(row) * _lateness_in(model.windows[row], stay.start) for row, stay in visits]


def costs_of(drive: Drive, timetable: Callable[[], Timetable]) -> Costs:
    """Return the parts of a route's cost. The timetable is asked for only if time has a price."""
    kind, has_price = drive.kind, drive.model.orders.late_rates[drive.rows].any()
    duration = timetable().duration if kind.cost_per_time or kind.cost_per_overtime else 0.0
    paid = drive.distances if kind.leg_costs is None else next(legs(kind.leg_costs, [drive.path]))[0]
    overtime = max(duration - kind.overtime_after, 0)
    hours = kind.cost_per_time * (duration - overtime) + kind.cost_per_driving * driven(drive.durations)
    if kind.cost_per_work:
        hours += kind.cost_per_work * math.fsum(
            [*(call.work for call in drive.calls), *(rule.length for rule in kind.breaks)]
        )
    dispatch, kind_index = drive.model.dispatch, drive.itinerary.kind
    changes = dispatch.change_cost and sum(dispatch.is_change(row, kind_index, drive.number) for row in drive.customers)
    return Costs(
        kind.cost_per_distance * driven(paid),
        kind.fixed_cost,
        hours,
        0.0,
        changes * dispatch.change_cost,
        overtime * kind.cost_per_overtime,
        math.fsum(late_costs(drive, timetable().stays)) if has_price else 0.0,
    )


def _slacks(drive: Drive, table: Timetable) -> Iterator[float | None]:
    """Yield each stop's slack before its true closing time, which ignores the margin."""
    for position, (row, stay) in enumerate(zip(drive.rows, table.stays, strict=True)):
        closes = closing_at(drive.model.hours_of(row), stay.start)
        ready = max([stay.arrival, *(rest.end for rest in table.breaks if rest.after == position)])
        yield (
            None
            if closes == math.inf or row < drive.model.depots
            else round(closes - tidy(ready), 12 - len(f"{closes:.0f}")) + 0.0
        )


def _load(amounts: Sequence[float]) -> Load:
    return [tidy(amount) for amount in amounts] if len(amounts) > 1 else tidy(amounts[0])


def _past(drive: Drive) -> RoutePast | None:
    model, commitment = drive.model, drive.commitment
    if model.past is None or commitment is None:
        return model.past and RoutePast(model.past.now)
    aboard = tuple(Goods(model.ids[row], _load(amounts)) for row, amounts in commitment.facts.carried.items())
    return RoutePast(model.past.now, len(commitment.rows), commitment.facts.begun, commitment.home is not None, aboard)


def _stops(drive: Drive, table: Timetable, loads: list[Load]) -> Iterator[Stop]:
    model, orders, rows = drive.model, drive.model.orders, drive.rows
    demands: list[Any] = model.demands.reshape(model.size, -1)[rows].tolist()
    pickups: list[Any] = (orders.pickups[rows] + orders.shipped[rows].clip(0)).tolist()
    places: list[Any] = [None] * len(rows) if model.coordinates is None else model.coordinates[rows].tolist()
    for at, visit in enumerate(drive.commitment.facts.visits if drive.commitment else ()):
        demands[at], pickups[at] = list(visit.demand), visit.pickup
        places[at] = places[at] if rows[at] < model.size - model.former else visit.place and list(visit.place)
    costs = late_costs(drive, table.stays)
    for at, (row, stay, slack) in enumerate(zip(rows, table.stays, _slacks(drive, table), strict=True)):
        demand, source = demands[at] if len(demands[at]) > 1 else demands[at][0], orders.lead(row)
        late = _lateness_in(model.hours_of(row), stay.start) * (row >= model.depots)
        is_allowed = (late or costs[at]) and not _lateness_in(model.allowed_windows(row), stay.start)
        yield Stop(
            id=model.ids[row],
            **{name: tidy(time) for name, time in stay._asdict().items()},
            demand=demand,
            load=loads[at],
            pickup=_load(pickups[at]),
            slack=slack,
            distance=driven(drive.distances[at : at + 1]),
            place=places[at],
            row=row if row < model.size - model.former else None,
            pickup_at=None if source == row else model.ids[source],
            failed=drive.commitment is not None and row in drive.commitment.failed,
            late=round(late, 9),
            late_cost=round(costs[at], 9) if is_allowed else None,
        )


def route_of(drive: Drive, table: Timetable) -> Route:
    model, kind = drive.model, drive.kind
    first, *loads = map(_load, loads_of(drive))
    start, end = (ANYWHERE if row is None else model.ids[row] for row in (kind.start, kind.end))
    stops = list(_stops(drive, table, loads))
    return Route(
        customers=[row for row in drive.listed_rows if row >= model.depots],
        stops=stops,
        distance=driven(drive.distances),
        load=first,
        departure=tidy(table.departure),
        arrival=tidy(table.arrival),
        duration=tidy(table.duration),
        vehicle=kind.id,
        start=start,
        end=end,
        cost=tidy(sum(costs_of(drive, lambda: table))),
        breaks=table.breaks,
        number=drive.number,
        name=drive.name,
        details=dict(kind.details),
        date=model.calendar.day_of(table.departure / model.minute),
        past=_past(drive),
        overtime=round(tidy(max(table.duration - kind.overtime_after, 0.0)), 9),
        late=round(math.fsum(stop.late for stop in stops), 9),
    )
