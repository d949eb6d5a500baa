"""The record of a vehicle whose driver has told which stops it has made, in which order, and when it left each."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from islands.formats.plans.progress import ProgressEvent
from islands.model.fleet import BreakRule
from islands.model.model import Model
from islands.model.past import Break
from islands.model.route import Goods, Route, RoutePast, Stop
from islands.model.values.arrays import Numbers
from islands.model.values.scalars import spelling
from islands.plans.evaluation.evaluated import due_breaks, legs
from islands.plans.saved.record import leg_times, name_of, unused_route

SLIP = 1e-6  # by which a saved time may be off


class ReportedStop(NamedTuple):
    stop: str  # the spelling of its id
    time: float
    failed: bool
    event: ProgressEvent


def without_stop(record: Route, at: int, depots: Collection[str], *, is_loaded: bool = True) -> Route:
    """Return the record without this stop. If its goods were loaded, they stay on board to the end of the trip."""
    stops = list(record.stops)
    gone = stops.pop(at)
    trip_end = next((index for index in range(at, len(stops)) if name_of(stops[index]) in depots), len(stops))
    changes = dict.fromkeys(range(at, trip_end), np.subtract(gone.demand if is_loaded else 0, gone.pickup))
    if record.past and not is_loaded:  # The planned loads had counted on these goods.
        changes |= dict.fromkeys(range(record.past.fixed - 1, at), np.negative(gone.demand))
    for index, change in changes.items():
        stops[index] = replace(stops[index], load=(stops[index].load + change).clip(0).tolist())
    if at < len(stops):
        stops[at] = replace(stops[at], distance=math.nan)
    breaks = [replace(taken, after=taken.after - 1) if taken.after > at else taken for taken in record.breaks]
    return replace(record, stops=stops, breaks=breaks)


class Retracing:
    def __init__(self, model: Model, index: int, planned: Route | None, now: float, reported: Collection[str]) -> None:
        """Prepare to retrace one vehicle's day. `reported` are the stops that any vehicle has been to."""
        self._model, self._vehicle_type, self._now, self._reported = model, model.fleet[index], now, reported
        self._plan = plan = planned or unused_route(now)
        self._rows = model.rows_by_id
        self._positions = {name_of(stop): at for at, stop in enumerate(plan.stops) if not self._is_depot(name_of(stop))}
        self._reloads = [at for at, stop in enumerate(plan.stops) if self._is_depot(name_of(stop))]
        self._goods = self._goods_by_trip()
        self._carried, self._load = self._goods.pop(0), self._amounts(plan.load)
        self._first_load, self._departure, self._clock = self._load, plan.departure, plan.departure
        self._stops: list[Stop] = []
        self._travels: list[float] = []
        self._at: int | None = -1  # the place in the plan of the last stop

    def _is_depot(self, name: str) -> bool:
        return self._rows.get(name, math.inf) < self._model.depots

    def _amounts(self, load: Any) -> Numbers:
        return np.resize(np.array(load, float), len(self._model.measures))

    def _source(self, name: str) -> str | None:
        """Return the id of the pickup that belongs to this stop, if it is a shipment's delivery."""
        row = self._rows.get(name)
        orders = self._model.orders
        if row is not None:
            return None if orders.lead(row) == row else spelling(self._model.ids[orders.lead(row)])
        source = self._plan.stops[self._positions[name]].pickup_at if name in self._positions else None
        return None if source is None else spelling(source)

    def _goods_by_trip(self) -> list[dict[str, Numbers]]:
        plan = self._plan
        goods = [dict[str, Numbers]() for _ in range(len(self._reloads) + 1)]
        past = plan.past or RoutePast(0)
        held = {name: (at, plan.stops[at].demand) for name, at in self._positions.items()}
        held |= {spelling(goods.id): (past.begun, goods.demand) for goods in past.aboard}
        for name, (at, demand) in held.items():
            if self._source(name) is None and np.any(demand):
                goods[sum(reload < at for reload in self._reloads)][name] = self._amounts(demand)
        return goods

    def _unplanned(self, name: str) -> Stop:
        model, orders, row = self._model, self._model.orders, self._rows[name]
        pickup = orders.pickups[row] + orders.shipped[row].clip(0)
        place = None if model.coordinates is None else model.coordinates[row].tolist()
        work = model.service_times.item(row)
        return Stop(model.ids[row], 0, 0, work, model.demands[row].tolist(), pickup=pickup.tolist(), place=place)

    def _leg(self, at: int | None, row: int | None, *, is_known: bool) -> tuple[float, float]:
        """Return the distance and the time to the next stop. The plan supplies them if the problem no longer can."""
        here = self._rows.get(name_of(self._stops[-1])) if self._stops else self._vehicle_type.start
        if is_known and (here is not None or not self._stops):
            (distance,), (travel,) = next(legs(self._vehicle_type.travel, [[here, row]]))
            if (traffic := self._vehicle_type.traffic) and here is not None and row is not None:
                travel = traffic.arrival(self._clock, travel, here, row) - self._clock
            if math.isfinite(travel):
                return distance, travel
        given = self._plan.stops[at].distance if at is not None and at < len(self._plan.stops) else math.nan
        return 0.0 if math.isnan(given) else given, 0.0 if at is None else max(leg_times(self._plan)[at], 0)

    def _visit(self, stop: Stop, at: int | None, left: float | None, *, by: float = math.inf, since: float = 0) -> None:
        """Add a visit to the route.

        `left` is None if no departure was reported. The visit then begins as soon as it can, between `since` and `by`.
        """
        name = name_of(stop)
        work = stop.departure - stop.start
        distance, travel = self._leg(at, self._rows.get(name), is_known=name in self._rows)
        if not self._stops and left is not None:
            self._departure = self._clock = min(self._clock, max(left - work - travel, 0))
        start = min(max(self._clock + travel, since), by) if left is None else max(left - work, self._clock)
        arrival = min(self._clock + travel, start)
        self._clock = min(start + work, by) if left is None else left
        self._stops.append(
            replace(stop, arrival=arrival, start=start, departure=self._clock, distance=distance, slack=None, late=0.0)
        )
        self._travels.append(travel)
        self._at = self._at if at is None else at

    def _amend_last(self, **changes: Any) -> None:
        self._stops[-1] = replace(self._stops[-1], **changes)

    def _reload(self, left: float | None, by: float = math.inf, name: str | None = None) -> None:
        """Add the next reload that was planned, or an unplanned one if another depot is named."""
        is_planned = bool(self._reloads) and name in (None, name_of(self._plan.stops[self._reloads[0]]))
        at = self._reloads.pop(0) if is_planned else None
        goods = self._goods.pop(0) if is_planned else {}
        if (sum((self._carried | goods).values(), self._amounts(0)) > self._vehicle_type.capacity).any():
            self._carried = {name: load for name, load in self._carried.items() if self._source(name)}  # to make room
        self._carried |= goods
        self._load = sum(self._carried.values(), self._amounts(0))
        if (
            not self._stops
            and left is None
            and at is not None
            and self._rows[name_of(self._plan.stops[at])] == self._vehicle_type.start
        ):
            self._first_load = self._load  # it began with this trip
            return
        self._visit(self._unplanned(name or "") if at is None else self._plan.stops[at], at, left, by=by)
        self._amend_last(load=self._load.tolist())

    def _serve(self, report: ReportedStop) -> None:
        name = report.stop
        at = self._positions.get(report.stop)
        orders = self._model.orders
        if at is None and name not in self._rows:
            raise report.event.error("that stop was another vehicle's, and its row is gone: put the row back")
        planned = self._unplanned(name) if at is None else self._plan.stops[at]
        while any(name in goods for goods in self._goods):  # nobody has told of the reload
            self._reload(None, max(report.time - (planned.departure - planned.start), self._clock))
        self._visit(planned, at, report.time)
        held = self._carried.pop(name, 0)
        if report.failed:
            self._amend_last(pickup=self._amounts(0).tolist())
        else:
            self._load = (self._load - held + self._amounts(planned.pickup)).clip(0)
            if (row := self._rows.get(name)) in orders.partner and orders.lead(row or 0) == row:
                self._carried[spelling(self._model.ids[orders.partner[row]])] = orders.shipped[row]
        self._amend_last(failed=report.failed, load=self._load.tolist())

    def _remaining(self) -> Iterator[int]:
        """Yield the planned positions that remain: those after the last stop, and then those passed by."""
        count = len(self._plan.stops)
        first = (self._at or 0) + 1
        for at in (*range(first, count), *range(first)):
            name = name_of(self._plan.stops[at])
            if at in self._reloads or (name in self._positions and name not in self._reported):
                yield at

    def _can_go_to(self, at: int) -> bool:
        stop = self._plan.stops[at]
        name = name_of(self._plan.stops[at])
        if at in self._reloads:
            return at == self._reloads[0] and any(
                position > at and position not in self._reloads for position in self._remaining()
            )
        return name in self._carried or not (np.any(stop.demand) or self._source(name))

    def _due_breaks(self) -> list[BreakRule]:
        is_as_planned = self._departure == self._plan.departure
        return due_breaks(self._vehicle_type, self._departure, self._plan.breaks if is_as_planned else ())

    def _breaks(self, home: float | None) -> list[Break]:
        """Return the breaks for which a leg that it has driven had room. The others are still due."""
        lefts = [self._departure, *(stop.departure for stop in self._stops)]
        ends = [stop.start for stop in self._stops]
        travels = list(self._travels)
        if home is not None:
            ends.append(home)
            travels.append(self._last_leg()[1])
        found = list[Break]()
        first = 0
        for rule in self._due_breaks():
            for after in range(first, len(ends)):
                free = max(lefts[after], found[-1].end if found else 0)
                by = ends[after] + SLIP
                start = max(free, next((window for window in rule.windows if free <= window[1] + SLIP), (math.inf,))[0])
                if by - free >= rule.length + travels[after] / 2 and start + rule.length <= by:
                    found.append(Break(start, start + rule.length, first := after))
                    break
            else:
                break
        return found

    def _last_leg(self) -> tuple[float, float]:
        return self._leg(len(self._plan.stops), self._vehicle_type.end, is_known=True)

    def _rest_before_ending(self, breaks: list[Break]) -> None:
        """Add the breaks that it must still take at its last stop, as far as their windows allow."""
        for rule in self._due_breaks()[len(breaks) :]:
            opens = rule.windows[0][0]
            arrival = self._clock + self._last_leg()[1]
            is_too_long = not breaks and arrival - self._departure > self._vehicle_type.max_without_break + SLIP
            if not (arrival > opens + SLIP or is_too_long) or self._clock > rule.windows[-1][1] + SLIP:
                return
            start = max(self._clock, opens)
            self._clock = start + rule.length
            breaks.append(Break(start, self._clock, len(self._stops)))

    def _drive_on(self, remaining: list[int], breaks: list[Break], delay: float) -> None:
        """Add the remaining stops.

        The vehicle has been driving since it left its last stop, and has rested first if the plan had it do so.
        """
        due = self._due_breaks()[len(breaks) : len(breaks) + 1]
        for rest, rule in zip(self._plan.breaks[len(breaks) :], due, strict=False):
            if self._stops and rest.after == remaining[0] and rule.windows[0][0] <= self._clock <= rule.windows[-1][1]:
                breaks.append(Break(self._clock, self._clock + rule.length, len(self._stops)))
                self._clock += rule.length
        first = self._plan.stops[remaining[0]]
        behind = first.arrival + delay if delay else 0
        self._visit(first, remaining[0], None, since=max(self._now, behind))
        self._amend_last(arrival=max(self._stops[-1].arrival, behind))
        for at in remaining[1:]:
            self._visit(self._plan.stops[at], at, None)

    def record(self, reports: Sequence[ReportedStop], delay: float) -> Route:
        home = None
        ends = [
            None if row is None else spelling(self._model.ids[row])
            for row in (self._vehicle_type.start, self._vehicle_type.end)
        ]
        for report in reports:
            if not self._is_depot(report.stop):
                self._serve(report)
            elif not self._stops and report.stop == ends[0]:
                self._departure = self._clock = report.time
            elif report is reports[-1] and report.stop == ends[1] and not self._reloads:
                home = report.time
            else:
                self._reload(report.time, name=report.stop)
        done = len(self._stops)
        left = self._clock
        breaks = self._breaks(home)
        remaining = list(self._remaining()) if home is None else []
        following = next(filter(self._can_go_to, remaining), None)
        if following is not None:
            self._drive_on([following, *(at for at in remaining if at != following)], breaks, delay)
        has_left = left < self._now or home is not None
        if has_left and following is None and home is None and self._stops:
            self._rest_before_ending(breaks)
        distance, travel = self._last_leg()
        arrival = home or max(self._clock + travel, self._plan.arrival + delay if delay else 0)
        first = next((at for at, stop in enumerate(self._stops) if not self._is_depot(name_of(stop))), None)
        fixed = 0 if first is None else min(max(done + has_left, first + 1), len(self._stops))
        aboard = tuple(Goods(name, load.tolist()) for name, load in self._carried.items())
        return replace(
            self._plan,
            stops=self._stops,
            load=self._first_load.tolist(),
            breaks=breaks,
            departure=self._departure,
            arrival=arrival,
            distance=math.fsum(stop.distance for stop in self._stops) + distance,
            past=RoutePast(self._now, fixed, done, has_left and following is None, aboard),
        )
