"""What one vehicle is bound to at a moment. The facts come from its saved route, and never from today's sheet."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np

from islands.errors import InputError, quoted
from islands.model.model import Model
from islands.model.past import Amounts, Commitment, Facts, Leg, Stay, Visit
from islands.model.quantities import show_load, tidy
from islands.model.route import Load, Route, Stop
from islands.model.values.arrays import Numbers
from islands.model.values.scalars import spelling
from islands.plans.evaluation.evaluated import legs, loading_time
from islands.plans.replanning.former_stops import FormerStop
from islands.plans.saved.record import leg_times, name_of

CANCELLED = " (cancelled)"  # ends the id of a stop that was cancelled while its vehicle drove there
SAME_PLACE = 1e-5  # about a metre, in degrees


def _amounts(load: Numbers) -> Amounts:
    return tuple([round(tidy(amount), 10) if amount > 0 else 0.0 for amount in load.tolist()])


def _is_any(load: Load) -> bool:
    return any(load) if isinstance(load, list) else bool(load)


def _point(stop: Stop) -> tuple[float, float] | None:
    return None if stop.place is None else (stop.place[0], stop.place[1])


class Committing:
    def __init__(
        self, model: Model, rows: dict[str, int], vehicle_type: int, record: Route, now: float, *, stranded: bool
    ) -> None:
        """Prepare to fix the past of one route.

        `rows` has the model's rows by their ids. A `stranded` vehicle ends at its last stop.
        """
        self._model, self._by_name, self._index, self._record, self._now = model, rows, vehicle_type, record, now
        self._is_stranded = stranded
        self._vehicle_type, self._stops = model.fleet[vehicle_type], record.stops
        self._rows = [rows.get(name_of(stop)) for stop in record.stops]
        self.fixed, self._begun, self._is_homing = self._progress()

    def _is_depot(self, at: int) -> bool:
        return (row := self._rows[at]) is not None and row < self._model.depots

    def _progress(self) -> tuple[int, int, bool]:
        """Return how many stops are fixed, how many have begun, and whether the vehicle has left the last."""
        record = self._record
        now = self._now
        count = len(self._stops)
        if self._is_stranded:
            return count, count, True
        if record.past and abs(record.past.now - now) < 1e-6:
            fixed = min(record.past.fixed, count)
            if all(map(self._is_depot, range(fixed))):  # A vehicle is bound only by a customer.
                return 0, 0, False
            return fixed, min(record.past.begun, count), record.past.homing
        if record.departure - loading_time(self._model, self._vehicle_type) >= now or all(
            map(self._is_depot, range(count))
        ):
            return 0, 0, False
        begun = sum(
            stop.departure < now if self._is_depot(at) else stop.start <= now for at, stop in enumerate(self._stops)
        )
        left = sum(stop.departure < now for stop in self._stops)
        first = next(at for at in range(count) if not self._is_depot(at))
        return min(max(left + 1, begun, first + 1), count), begun, left == count

    def _load(self, given: Any) -> Numbers:
        return np.full(len(self._model.measures), given, float)

    def _source(self, at: int) -> str | None:
        """Return the id of the stop at which a shipment's goods were to be loaded."""
        source = self._stops[at].pickup_at
        return None if source is None else spelling(source)

    def _loaded(self, after: int) -> dict[str, Numbers]:
        """Return what the vehicle loads at this stop, by order. Position -1 is its start."""
        later = range(after + 1, len(self._stops))
        if after < 0 or self._is_depot(after):
            trip = range(after + 1, next(filter(self._is_depot, later), later.stop))
            loaded = [at for at in trip if self._source(at) is None and _is_any(self._stops[at].demand)]
        else:
            loaded = (
                [at for at in later if self._source(at) == name_of(self._stops[after])]
                if _is_any(self._stops[after].pickup)
                else []
            )
        return {name_of(self._stops[at]): self._load(self._stops[at].demand) for at in loaded}

    @cached_property
    def _carried(self) -> dict[str, Numbers]:
        """Return the load on board for each order, once the stops that have begun are over."""
        past = self._record.past
        if past and past.fixed:
            first = past.begun
            carried = {spelling(goods.id): self._load(goods.demand) for goods in past.aboard}
        else:
            first = 0
            carried = self._loaded(-1)
        for at in range(first, self._begun):
            carried.pop(name_of(self._stops[at]), None)
            carried = self._loaded(at) | carried
        return carried

    def without_goods(self) -> int | None:
        """Return the position of the first newly fixed stop whose goods the vehicle has had no chance to load.

        Only the nearest miss of an earlier replanning has such a stop.
        """
        past = self._record.past
        if not (past and past.fixed):
            return None
        carried = {spelling(goods.id) for goods in past.aboard}
        for at in range(past.begun, self.fixed):
            stop = self._stops[at]
            if at >= past.fixed and _is_any(stop.demand) and name_of(stop) not in carried:
                return at
            carried |= self._loaded(at).keys()
        return None

    def _refuse(self, row: int, what: str, advice: str = "") -> InputError:
        advice = advice or "Put that back, and give what is new a row of its own"
        return InputError(f"{quoted(self._model.ids[row])} {what}. {advice}")

    def _refuse_more(self, row: int, wanted: Numbers, held: Numbers, had: str) -> None:
        for measure, (now, then) in enumerate(zip(wanted.tolist(), held.tolist(), strict=True)):
            if now > then * (1 + 1e-12):
                more, less = (show_load(self._model, measure, amount) for amount in (now, then))
                raise self._refuse(row, f"has grown to {more}, but its vehicle {had} {less}")

    def _has_moved(self, at: int) -> bool:
        place, row, points = self._stops[at].place, self._rows[at], self._model.coordinates
        return bool(
            place
            and row is not None
            and points is not None
            and max(abs(points.item(row, axis) - place[axis]) for axis in (0, 1)) > SAME_PLACE
        )

    def refuse_contradictions(self) -> None:
        model = self._model
        orders = self._model.orders
        done = set(self._rows[: self.fixed])
        _ = self._aboard  # This comes first, so that a shipment that has grown is named by its delivery.
        for at, (stop, row) in reversed(list(enumerate(zip(self._stops[: self.fixed], self._rows, strict=False)))):
            if row is None or row < model.depots:
                continue
            if self._has_moved(at):
                raise self._refuse(row, "has moved, but a vehicle has been to its old place or is on its way there")
            if orders.lead(row) != row and orders.lead(row) not in done:
                raise self._refuse(row, "is served or about to be, so its goods can no longer be picked up elsewhere")
            if at < self._begun and not stop.failed:
                self._refuse_more(row, self._load(model.demands[row]), self._load(stop.demand), "delivered")
                self._refuse_more(
                    row, orders.pickups[row] + orders.shipped[row].clip(0), self._load(stop.pickup), "collected"
                )

    def _last_legs(self, at: int) -> tuple[int, Leg]:
        """Return the nearest place on the route that the problem still has, and the way there from this stop."""
        path = [self._vehicle_type.start, *self._rows, self._vehicle_type.end]
        ways = self._legs
        for known in (*range(at + 2, len(path)), *range(at, -1, -1)):
            if (row := path[known]) is not None and not (0 < known < len(path) - 1 and self._has_moved(known - 1)):
                between = ways[min(at + 1, known) : max(at + 1, known)]
                return row, Leg(*map(math.fsum, zip(*between, strict=True)))
        raise InputError(
            f"{quoted(self._stops[at].id)} is gone, and nothing else tells where its vehicle is: keep its row"
        )

    @cached_property
    def _legs(self) -> list[Leg]:
        """Return the legs as they were planned. Today's roads or the plan's times supply any that the plan lacks."""
        record = self._record
        gaps = leg_times(self._record)
        known = [True, *(row is not None and not self._has_moved(at) for at, row in enumerate(self._rows)), True]
        lengths, times = next(
            legs(self._vehicle_type.travel, [[self._vehicle_type.start, *self._rows, self._vehicle_type.end]])
        )
        sure = [known[at] and known[at + 1] and math.isfinite(lengths[at]) for at in range(len(gaps))]
        given = [None if math.isnan(stop.distance) else stop.distance for stop in self._stops]
        distances = [lengths[at] if distance is None and sure[at] else distance for at, distance in enumerate(given)]
        distances.append(lengths[-1] if None in given and sure[-1] else None)
        rest = max(record.distance - math.fsum(filter(None, distances)), 0)
        share = sum(gap for gap, distance in zip(gaps, distances, strict=True) if distance is None)
        sure = [is_sure and self._vehicle_type.traffic is None for is_sure in sure]
        return [
            Leg(
                (rest * gap / share if share else 0.0) if distance is None else distance,
                times[at] if sure[at] else max(gap, 0),
            )
            for at, (gap, distance) in enumerate(zip(gaps, distances, strict=True))
        ]

    def _stand_in(self, at: int) -> tuple[int, Leg]:
        """Return the row whose roads stand in for those of a stop that is gone, and the way there."""
        place, travel = self._stops[at].place, self._vehicle_type.travel
        if place and travel.coordinates is not None:
            gaps = np.abs(travel.coordinates - place).max(axis=1)
            if gaps.min() <= SAME_PLACE or not travel.matrices:
                return int(gaps.argmin()), Leg(0.0, 0.0)
        return self._last_legs(at)

    def former_stops(self) -> dict[int, FormerStop]:
        """Return the fixed stops that the problem no longer has, by their positions."""
        found = {}
        sources = {self._source(at) for at in range(len(self._stops))}
        for at, stop in enumerate(self._stops[: self.fixed]):
            if self._rows[at] is None:
                is_served = at < self._begun
                name = str(stop.id)
                was_late = is_served and stop.slack is not None and stop.slack < 0
                pickup = self._load(stop.pickup if is_served and name_of(stop) not in sources else 0)
                found[at] = FormerStop(
                    stop.id if is_served else name.removesuffix(CANCELLED) + CANCELLED,
                    self._stand_in(at)[0],
                    _point(stop),
                    stop.start - stop.late
                    if is_served and stop.late
                    else stop.arrival + (stop.slack or 0)
                    if was_late
                    else math.inf,
                    stop.late_cost / stop.late if is_served and stop.late and stop.late_cost is not None else None,
                    _amounts(pickup),
                )
        return found

    def _loading(self) -> frozenset[int] | None:
        last = self.fixed - 1
        rows = self._by_name
        if not (self._begun == last and self._is_depot(last) and self._stops[last].start < self._now):
            return None
        planned = ((rows[name], held) for name, held in self._loaded(last).items() if name in rows)
        return frozenset(row for row, held in planned if (self._model.demands[row] <= held * (1 + 1e-12)).all())

    def _stay(self, at: int, earliest: float) -> Stay:
        """Return the times at a stop that has not begun, and whose order may have changed."""
        stop, row, model = self._stops[at], self._rows[at], self._model
        arrival = stop.arrival
        planned = Stay(stop.arrival, stop.start, stop.departure)
        if self._loading() is not None:
            return planned
        if stop.place is None and arrival > self._now:  # only the roads can show that it has moved
            arrival += (
                max(self._legs[at].duration - leg_times(self._record)[at], 0)
                if not self._vehicle_type.rests_on_road
                else 0
            )
        start = max(arrival, earliest, *(rest.end for rest in self._record.breaks if rest.after == at))
        if row is None:
            return Stay(arrival, start, start)
        windows = model.allowed_windows[row]
        work = max(stop.departure - stop.start, model.service_times.item(row))
        start = max(start, next((window for window in windows if start <= window[1] * (1 + 1e-13)), windows[-1])[0])
        start = max(start, stop.start) if row < model.depots else start
        today = Stay(arrival, start, start + work)
        is_same = all(math.isclose(*times, rel_tol=1e-13, abs_tol=1e-9) for times in zip(planned, today, strict=True))
        return planned if is_same else today

    @cached_property
    def _aboard(self) -> dict[int, Numbers]:
        """Return the goods on board that today's orders still ask for."""
        model = self._model
        orders = self._model.orders
        done = set(self._rows[: self._begun])
        aboard: dict[int, Numbers] = {}
        for name, held in self._carried.items():
            row = self._by_name.get(name)
            if row is not None and row >= model.depots and (orders.lead(row) == row or orders.lead(row) in done):
                self._refuse_more(row, wanted := self._load(model.demands[row]), held, "has loaded")
                aboard |= {row: wanted} if any(wanted.tolist()) else {}
        failed = {row for row, stop in zip(self._rows, self._stops, strict=True) if stop.failed}
        for row in (row for row in orders.partner if row in done and row not in failed and not self._is_stranded):
            if (other := orders.partner[row]) not in done and other not in aboard:
                self._refuse_more(other, self._load(model.demands[other]), self._load(0), "has picked up")
        return aboard

    def commitment(self, number: int, former: dict[int, int]) -> Commitment:
        """Return the fixed part of the route. `former` has the new row of each position that the problem lacked."""
        model, orders, record, fixed, begun = self._model, self._model.orders, self._record, self.fixed, self._begun
        rows = [former[at] if row is None else row for at, row in enumerate(self._rows[:fixed])]
        carried = self._aboard
        load = self._load(self._stops[begun - 1].load if begun else record.load)
        on_board = dict(carried)
        collected = self._load(0)
        stays = list[Stay]()
        visits = []
        for at, (stop, row) in enumerate(zip(self._stops, rows, strict=False)):
            demand, pickup = self._load(stop.demand), self._load(stop.pickup)
            stay = Stay(stop.arrival, stop.start, stop.departure)
            if at >= begun:
                stay = self._stay(at, max(self._now, stays[-1].departure if stays else 0))
                demand = self._load(0 if at in former else model.demands[row])
                self._refuse_more(row, demand, on_board.pop(row, self._load(0)), "has loaded")
                pickup = self._load(0 if at in former else orders.pickups[row] + orders.shipped[row].clip(0))
                on_board |= (
                    {orders.partner[row]: orders.shipped[row]} if orders.partner.get(row) not in (None, *rows) else {}
                )
                if row < model.depots and at < fixed - 1:  # it begins by fetching its goods
                    fetched = (self._by_name[name] for name in self._loaded(at) if name in self._by_name)
                    on_board |= {pickup: orders.deliveries[pickup] for pickup in fetched}
                load = sum(on_board.values(), self._load(0)) if row < model.depots else load - demand + pickup
            if row < model.depots:
                collected = self._load(0)
            if at not in former:
                collected = collected + np.minimum(orders.pickups[row], pickup)
            stays.append(stay)
            leaving = load if at >= begun else self._load(stop.load)
            visits.append(Visit(self._legs[at], _point(stop), *map(_amounts, (demand, pickup, leaving))))
        # The time at which a homing vehicle ends includes the breaks before its last leg, so those are fixed too.
        breaks = tuple(
            rest for rest in record.breaks if rest.after < fixed or rest.start <= self._now or self._is_homing
        )
        ready = max([stays[-1].departure, *(rest.end for rest in breaks)])
        detour = self._stand_in(fixed - 1)[1] if fixed - 1 in former else Leg(0.0, 0.0)
        ballast = _amounts(load - collected - sum(on_board.values(), self._load(0)))
        held = {row: _amounts(load) for row, load in carried.items()}
        facts = Facts(
            _amounts(self._load(record.load)), tuple(visits), begun, held, _amounts(collected), detour, self._loading()
        )
        aboard = frozenset(row for row in on_board if orders.lead(row) == row)
        home = record.arrival if self._is_homing else None
        failed = frozenset(row for row, stop in zip(rows, self._stops, strict=False) if stop.failed)
        done = self._index, record.departure, tuple(rows), tuple(stays), breaks, ready, home, aboard, ballast, facts
        return Commitment(*done, number, failed, self._is_stranded)
