"""What driving, waiting, serving and resting do to the scheduler's labels.

Each transition takes a list of labels, which it may change in place, and returns the labels that result.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from islands.model.fleet import BreakRule, VehicleType, Window
from islands.model.late_windows import closing_at
from islands.plans.evaluation.labels import Label

INSTANT = 1e-6  # of the problem's unit of time


class Call(NamedTuple):
    """What one stop, or one end of a route, asks of the clock."""

    windows: tuple[Window, ...]  # in which its work must start. At the start of a route, this is for the departure.
    work: float
    punctual: tuple[Window, ...] = ()  # its windows without the lateness that is allowed
    late_rate: float = 0.0  # the price of that lateness, for each unit of time


# The usual duration of a leg, and the rows at its ends. Both rows are -1 if traffic does not affect it.
Leg = tuple[float, int, int]

# The leg to a stop, the times between which an arrival there simply starts work, and that work.
QuietStop = tuple[float, float, float, float]


def quiet_stops(calls: Sequence[Call], legs: Sequence[Leg]) -> list[QuietStop]:
    stops = []
    for leg, (windows, work, punctual, late_rate) in zip(legs, calls[1:-1], strict=False):
        opens, closes = windows[0]
        stops.append((leg[0], opens, min(closes, punctual[0][1]) if late_rate else closes, work))
    return stops


class Transitions:
    def __init__(self, vehicle: VehicleType, tolerance: float, *, may_be_late: bool) -> None:
        """Prepare the transitions. If `may_be_late`, a label that misses a closing time is charged, and not dropped."""
        self._vehicle = vehicle
        self._tolerance = tolerance
        self.may_be_late = may_be_late
        self.may_have_dominated = False  # set by each transition that can make one label dominate another

    def pass_quiet_stops(self, label: Label, stops: Sequence[QuietStop], position: int, until: float) -> int:
        """Drive to the next stops and serve them, as long as the label neither waits, is late nor passes `until`.

        Return the position of the first leg that is left. This is only a quicker way to do what `drive` and `serve` do.
        """
        first, last, visits = label.first.time, label.last.time, label.visits
        factor = 1.0
        if self._vehicle.traffic is not None:
            period = self._vehicle.traffic.at(first)
            if period.travel is not None:
                return position
            factor = period.factor
            until = min(until, period.end)
        while position < len(stops):
            duration, opens, due, work = stops[position]
            arrival, last_arrival = first + factor * duration, last + factor * duration
            if arrival < opens or last_arrival > due or last_arrival + work >= until:
                break
            visits = visits, arrival, arrival
            first, last = arrival + work, last_arrival + work
            position += 1
        label.first.time, label.last.time, label.visits = first, last, visits
        return position

    def drive(self, labels: list[Label], leg: Leg) -> list[Label]:
        """Drive the rest of a leg."""
        duration, traffic = leg[0], self._vehicle.traffic
        if traffic is not None and labels and leg[1] >= 0:
            period = traffic.at(min([label.first.time for label in labels]))
            duration = float(period.time(*leg))
            if max([label.last.time for label in labels]) + duration >= period.end - INSTANT:
                labels = self._drive_until(labels, leg, math.inf)
        for label in labels:
            first, last = label.first, label.last
            first.time += first.leg_left * duration
            last.time += last.leg_left * duration
            first.leg_left = last.leg_left = 1.0
            label.arrival = first.time
        return labels

    def _drive_until(self, labels: list[Label], leg: Leg, time: float) -> list[Label]:
        """Drive along a leg until this time, or to the leg's end if that comes first."""
        traffic = self._vehicle.traffic
        if traffic is None or leg[1] < 0:
            arrived, on_the_way = self._drive_at_one_pace(labels, leg[0], time)
            return arrived + on_the_way
        finished: list[Label] = []
        period = traffic.at(min(label.first.time for label in labels))
        while True:
            duration = float(period.time(*leg))
            # A period does not include its end. That matters only for a leg that takes no time in it.
            end = period.end if duration else period.end - INSTANT
            arrived, labels = self._drive_at_one_pace(labels, duration, min(end, time))
            finished += arrived
            if not labels or time <= period.end:
                return finished + labels
            period = traffic.at(period.end)

    def _drive_at_one_pace(self, labels: list[Label], duration: float, until: float) -> tuple[list[Label], list[Label]]:
        """Drive until a time, at the pace at which the whole leg takes `duration`.

        Return the labels that have reached the end of the leg by then, and those that have not.
        """
        arrived, on_the_way = [], []
        for label in labels:
            moving, later = label.split_at(until, self._tolerance)
            if moving is not None:
                first, last = moving.first, moving.last
                ends = first.time + first.leg_left * duration, last.time + last.leg_left * duration
                in_time, cut_short = moving.split(*ends, until, self._tolerance)
                if in_time is not None:
                    for state in (in_time.first, in_time.last):
                        state.time += state.leg_left * duration
                        state.leg_left = 0.0
                    arrived.append(in_time)
                if cut_short is not None:
                    for state in (cut_short.first, cut_short.last):
                        state.leg_left -= (until - state.time) / duration
                        state.time = until
                    on_the_way.append(cut_short)
            if later is not None:
                on_the_way.append(later)
        return arrived, on_the_way

    def serve(self, labels: list[Label], call: Call) -> list[Label]:
        """Wait for one of a call's windows, and do its work."""
        if len(call.windows) == 1 and not call.late_rate:
            labels = self._start_within(labels, call.windows[0], self.may_be_late)
        else:
            labels = self._start_in_any(labels, call)
        work = call.work
        for label in labels:
            label.visits = label.visits, label.arrival, label.first.time
            label.first.time += work
            label.last.time += work
        return labels

    def rest(self, label: Label, rule: BreakRule, position: int, leg: Leg | None) -> list[Label]:
        """Return the labels that take a break now, leaving the given one as it is.

        If a `leg` is given, they drive along it while they wait for the break's window.
        """
        self.may_have_dominated = True
        if len(rule.windows) == 1 and leg is None:
            labels = self._start_within([label.copy()], rule.windows[0], self.may_be_late)
        else:
            labels = self._start_in_any([label.copy()], Call(rule.windows, rule.length), leg)
        for rested in labels:
            rested.breaks = (*rested.breaks, (position, rested.first.time))
            rested.first.time += rule.length
            rested.last.time += rule.length
        return labels

    def _start_in_any(self, labels: list[Label], call: Call, leg: Leg | None = None) -> list[Label]:
        """Start in the first window that is still open. Where that would be late, also try the next window."""
        self.may_have_dominated |= len(call.windows) > 1
        started = []
        for window in call.windows:
            is_last = window is call.windows[-1]
            due = closing_at(call.punctual, window[0]) if call.late_rate else window[1]
            too_late = [] if is_last else [label.split_at(due, self._tolerance)[1] for label in labels]
            postponed = [label.copy() for label in too_late if label is not None]
            if leg is not None:
                labels = self._drive_until(labels, leg, window[0])
            labels = self._start_within(labels, window, self.may_be_late and is_last)
            started += self._charge_lateness(labels, due, call.late_rate) if call.late_rate else labels
            if not (labels := postponed):
                break
        return started

    def _start_within(self, labels: list[Label], window: Window, may_be_late: bool) -> list[Label]:
        """Wait for a window to open, and keep the departures that reach it before it closes."""
        opens, closes = window
        started = []
        for label in labels:
            if opens <= label.first.time and label.last.time <= closes:
                started.append(label)
                continue
            for part in self._wait(label, opens):
                if part.first.time > closes + self._tolerance:
                    if not may_be_late:
                        continue
                    part.lateness += part.first.time - closes
                self.cut_at(part, closes)
                started.append(part)
        return started

    def cut_at(self, label: Label, time: float) -> None:
        """Drop the departures that are later than this time, or later than the label's first if that one is too."""
        first, last = label.first, label.last
        limit = max(time, first.time)
        if last.time > limit + self._tolerance:
            label.last = label.state_where(first.time, last.time, limit)

    def _wait(self, label: Label, until: float) -> Sequence[Label]:
        if label.first.time >= until:
            return [label]
        self.may_have_dominated = True
        waiting, ready = label.split_at(until, self._tolerance)
        if waiting is None:
            return [label]
        waiting.first.time = waiting.last.time = until
        if waiting.first.late_cost < waiting.last.late_cost:
            return [waiting] if ready is None else [waiting, ready]
        # All of these departures go on at the same time and cost, so the last one dominates the others.
        if ready is None:
            waiting.first = waiting.last.copy()
            return [waiting]
        return [ready]

    def _charge_lateness(self, labels: list[Label], due: float, rate: float) -> list[Label]:
        charged = []
        for label in labels:
            punctual, late = label.split_at(due, self._tolerance)
            if punctual is not None:
                charged.append(punctual)
            if late is not None:
                for state in (late.first, late.last):
                    if state.time > due + self._tolerance:
                        state.late_cost += rate * (state.time - due)
                charged.append(late)
        return charged
