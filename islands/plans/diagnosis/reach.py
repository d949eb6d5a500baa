"""Which stops one vehicle type cannot reach within its hours and limits, even by the quickest way."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from islands.errors import quoted
from islands.model.fleet import VehicleType
from islands.model.model import Model
from islands.model.quantities import closer, show_amount, show_span, show_time, tolerance
from islands.model.travel.legs import Rows
from islands.model.values.arrays import MOST_IN_MATRIX, Numbers
from islands.plans.evaluation.evaluated import due_breaks, ending_hours, leaving_hours
from islands.plans.evaluation.violation import Violation

Lengths = Callable[[Rows, Rows], Numbers]


class _Ways(NamedTuple):
    """By row: the least times from the start and to the end, and the distance there and on."""

    there: Numbers
    home: Numbers
    distance: Numbers
    arrivals: Numbers  # in traffic, or else 0


def is_direct_quickest(vehicle_type: VehicleType) -> bool:
    """Return whether no detour can be quicker. Roads, and rounded lengths, break the triangle inequality."""
    is_straight = not vehicle_type.travel.matrices and vehicle_type.travel.rounding.name == "exact"
    return is_straight and not (vehicle_type.traffic and vehicle_type.traffic.travels)


class Reach:
    def __init__(self, model: Model, vehicle_type: VehicleType, poll: Callable[[], None]) -> None:
        self._model, self._vehicle_type, self._poll = model, vehicle_type, poll
        self._service = model.work.parts(vehicle_type)[0]
        self._leaves, self._ends_by = leaving_hours(model, vehicle_type)[0], ending_hours(model, vehicle_type)[1]
        # Vehicles that are out may be anywhere, and have less of their limits left than these bounds assume.
        self._start = None if model.past else vehicle_type.start

    def is_sure(self, row: int) -> bool:
        return row not in self._suspects

    def fault(self, rows: tuple[int, ...]) -> Violation | None:
        if not any(row in self._suspects for row in rows) and len(rows) == 1:
            return None
        return self._fault(rows, self._direct) and self._fault(rows, self._shortest)

    def _from(self, lengths: Lengths, depot: int | None, *, outwards: bool) -> Numbers:
        rows = np.arange(self._model.size)
        end = np.array([depot or 0])
        return np.zeros(len(rows)) if depot is None else lengths(*((end, rows) if outwards else (rows, end)))

    def _quickest(self, origins: Rows, targets: Rows) -> Numbers:
        usual = self._vehicle_type.travel.duration(origins, targets)
        traffic = self._vehicle_type.traffic
        return usual if traffic is None else traffic.quickest(usual, origins, targets)

    def _in_traffic(self, *, by_other_stops: bool) -> Numbers:
        """Return the earliest arrivals in traffic. Leaving later never arrives sooner, so Dijkstra's method applies."""
        vehicle_type = self._vehicle_type
        rows = np.arange(self._model.size)
        least = np.where(
            rows == self._start, self._leaves, np.inf if vehicle_type.traffic and self._start is not None else 0.0
        )
        while vehicle_type.traffic and self._start is not None and len(rows):
            self._poll()
            via = rows[(index := int(np.argmin(least[rows]))) : index + 1]
            rows = np.delete(rows, index)
            leaves = least.item(via.item()) + (
                self._service.item(via.item()) if via.item() >= self._model.depots else 0
            )
            least[rows] = np.minimum(
                least[rows], vehicle_type.traffic.arrivals(leaves, vehicle_type.travel.duration(via, rows), via, rows)
            )
            rows = rows[: (len(rows) if by_other_stops else 0)]
        return least

    def _ways(self, find: Callable[[Lengths, Numbers, Numbers, bool], Numbers]) -> _Ways:
        vehicle_type, travel = self._vehicle_type, self._vehicle_type.travel
        ends = ((self._start, True), (vehicle_type.end, False))
        still = np.zeros(self._model.size)
        stays = np.where(np.arange(self._model.size) < self._model.depots, 0, self._service)
        there, home = (
            find(self._quickest, self._from(self._quickest, row, outwards=out), stays, out) for row, out in ends
        )
        lengths = (
            find(travel.distance, self._from(travel.distance, row, outwards=out), still, out) for row, out in ends
        )
        arrivals = self._in_traffic(by_other_stops=find == self._by_other_stops)
        return _Ways(there, home, sum(lengths, still) if vehicle_type.max_distance < np.inf else still, arrivals)

    @cached_property
    def _direct(self) -> _Ways:
        return self._ways(lambda lengths, direct, stays, outwards: direct)

    @cached_property
    def _shortest(self) -> _Ways:
        """Return the least times and distances, allowing for a way by other stops that is quicker."""
        # A server's roads are the quickest, and a search of all pairs would take longer than the planning.
        is_large = self._vehicle_type.travel.is_tiled or self._model.size > MOST_IN_MATRIX
        return self._direct if is_direct_quickest(self._vehicle_type) or is_large else self._ways(self._by_other_stops)

    def _by_other_stops(self, lengths: Lengths, direct: Numbers, stays: Numbers, outwards: bool) -> Numbers:
        """Return the least lengths by Dijkstra's method, with each stop on the way being served."""
        least = direct.copy()
        unsettled = np.arange(len(direct))
        while len(unsettled):
            self._poll()
            index = int(np.argmin(least[unsettled]))
            via = unsettled[index : index + 1]
            unsettled = np.delete(unsettled, index)
            onward = lengths(*((via, unsettled) if outwards else (unsettled, via)))
            least[unsettled] = np.minimum(least[unsettled], least[via] + stays[via] + onward)
        return least

    @cached_property
    def _suspects(self) -> set[int]:
        (there, home, distance, _), (rows, opens, closes) = self._direct, self._model.all_windows
        arrivals = self._earliest(self._direct)[rows]
        starts = np.full(self._model.size, np.inf)
        np.minimum.at(starts, rows, np.where(arrivals <= closes, np.maximum(arrivals, opens), np.inf))
        back, busy = starts + self._service + home, there + self._service + home
        limit = min(self._vehicle_type.max_duration, self._vehicle_type.max_driving)
        if self._vehicle_type.breaks and not self._vehicle_type.rests_on_road:
            rests = sum(rule.length for rule in self._vehicle_type.breaks)
            limit = min(limit - rests, self._ends_by - self._leaves - rests, self._vehicle_type.max_without_break)
        bad = (back > self._ends_by) | np.isinf(back) | (busy > limit) | (distance > self._vehicle_type.max_distance)
        return set(np.flatnonzero(bad).tolist())

    def _earliest(self, ways: _Ways) -> Numbers:
        model, releases, there = self._model, self._model.orders.releases, ways.there
        if model.past:
            return np.full(model.size, model.past.now)
        # With reloads, the trip that waits for a release may begin at another depot.
        return np.maximum(
            np.maximum(self._leaves + there, ways.arrivals), releases if self._vehicle_type.reload else releases + there
        )

    def _break_fault(self, row: int, busy: float, earliest_end: float) -> Violation | None:
        """Return why a route that is busy for so long has no time for the breaks that it would have to take."""
        model, vehicle_type = self._model, self._vehicle_type
        if vehicle_type.rests_on_road or not vehicle_type.breaks or model.past:
            return None
        slip = 1e3 * tolerance(self._leaves, busy)
        stop = model.ids[row]
        latest_start = min(self._ends_by - busy, model.allowed_windows[row][-1][1]) + slip
        due = [rule for rule in due_breaks(vehicle_type, latest_start) if rule.windows[0][0] + slip < earliest_end]
        possible = [
            rule
            for rule in vehicle_type.breaks
            if self._leaves <= rule.windows[-1][1] + slip and rule.windows[0][0] + rule.length <= self._ends_by + slip
        ]
        rests = sum(rule.length for rule in due) if all(rule in possible for rule in due) else math.inf
        if not due and busy > vehicle_type.max_without_break + slip:
            rests = min((rule.length for rule in possible), default=math.inf)
        if not rests or (
            rests < math.inf and busy + rests <= min(vehicle_type.max_duration, self._ends_by - self._leaves) + slip
        ):
            return None
        message = (
            f"a route to stop {quoted(stop)} alone takes {show_span(model, busy)} and needs a break, "
            f"which does not fit into the hours of the vehicle {quoted(vehicle_type.id)}"
        )
        return Violation("break", message, stop=stop)

    def _fault(self, rows: tuple[int, ...], ways: _Ways) -> Violation | None:
        model, vehicle_type, ready = self._model, self._vehicle_type, 0.0
        whose = f"the vehicle {quoted(vehicle_type.id)}" if len(model.vehicle_types) > 1 else "the vehicle"
        ending = f"the shift of {whose} ends" if self._ends_by == vehicle_type.closes else "the depot closes"
        for row in rows:
            stop, windows = model.ids[row], model.allowed_windows[row]
            there = ways.there.item(row)
            home = ways.home.item(row)
            name = quoted(model.ids[row])
            if np.isinf(there + home):
                way = "from the depot to" if np.isinf(there) else "back to the depot from"
                return Violation("road", f"no road leads {way} stop {name} in time", stop=stop)
            arrival = max(self._earliest(ways).item(row), ready)
            reachable = (window for window in windows if arrival - window[1] <= tolerance(window[1], arrival))
            opens, closes = next(reachable, windows[-1])
            ready, busy = max(arrival, opens) + self._service.item(row), there + self._service.item(row) + home
            for time, limit, words in (
                (
                    arrival,
                    closes,
                    f"stop {name} cannot be reached before {show_time(model, arrival)}, but {closer(model, row)}",
                ),
                (
                    ready + home,
                    self._ends_by,
                    f"after stop {name} no vehicle is back before {show_time(model, ready + home)}, but {ending}",
                ),
            ):
                if time - limit > tolerance(limit, time - self._leaves):
                    return Violation("late", f"{words} at {show_time(model, limit)}", stop=stop, amount=time - limit)
            distance = ways.distance.item(row)
            for rule, need, limit, words in (
                (
                    "duration",
                    busy,
                    vehicle_type.max_duration,
                    f"takes {show_span(model, busy)}, above the limit of {show_span(model, vehicle_type.max_duration)}",
                ),
                (
                    "distance",
                    distance,
                    vehicle_type.max_distance,
                    f"is {show_amount(distance)} long, above the limit of {show_amount(vehicle_type.max_distance)}",
                ),
            ):
                if need - limit > tolerance(limit, need):
                    return Violation(
                        rule, f"a route to stop {name} alone {words} for {whose}", stop=stop, amount=need - limit
                    )
            if fault := self._break_fault(row, busy, ready + home):
                return fault
        return None
