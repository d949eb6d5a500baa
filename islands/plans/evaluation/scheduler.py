"""Finds a route's timetable: when it departs, which windows it uses and where it takes its breaks.

This is a labelling algorithm. It follows the route for a whole range of departures at once, keeps every way to drive it
that no other dominates, and picks the best departure. It then follows the route again for that departure alone, to
record the times. If no timetable is on time, it does the same with lateness allowed.

The best timetable is the least late, then the least over its limit, the cheapest, the shortest and the earliest.

To limit something between two breaks, such as driving, add that quantity to `State`. A break partway along a leg is
already a transition. To limit the time between two stops, as for a longest ride, open the first of them later and
schedule again: no transition lets a later start finish sooner, so this never loses a timetable.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Container, Iterator, Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from islands.model.fleet import BreakRule, VehicleType
from islands.model.past import Break, Stay
from islands.model.quantities import tidy, tolerance
from islands.plans.evaluation.labels import Dominance, Label, State
from islands.plans.evaluation.transitions import Call, Leg, Transitions, quiet_stops

MOST_LABELS = 8  # A range of departures that needs more is halved,
NARROW = 0.5  # unless it is shorter than this share of the time for a stop.


class _TooManyLabelsError(Exception):
    pass


class DueBreak(NamedTuple):
    rule: BreakRule
    legs: Container[int] | None = None  # on which it may be taken, if that is not all of them

    @property
    def opens(self) -> float:
        """Return the time before which the break need not be considered."""
        return self.rule.windows[0][0] if self.legs is None else -math.inf


class Departures(NamedTuple):
    """A range of departures for which the same breaks are due."""

    first: float
    last: float
    breaks: Sequence[DueBreak]


class Timetable(NamedTuple):
    departure: float
    stays: list[Stay]  # one for each stop
    breaks: list[Break]
    arrival: float
    is_on_time: bool  # whether it keeps every window and takes every break that is due
    tolerance: float  # the rounding error that its times may have

    @property
    def duration(self) -> float:
        return self.arrival - self.departure


class _Ending(NamedTuple):
    """One way to finish the route. The fields up to `departure` rank it, in this order."""

    missed_breaks: int
    lateness: float  # that is not allowed
    overrun: float  # of the limit on duration
    end: float  # counts only for VROOM, whose routes end as early as they can
    cost: float
    duration: float
    rests_at_depot: bool
    departure: float
    label: Label
    breaks: Sequence[DueBreak]  # that were due
    has_times: bool  # whether the label was followed for this departure alone


class Scheduler:
    def __init__(
        self,
        vehicle: VehicleType,
        calls: Sequence[Call],
        legs: Sequence[Leg],
        breaks: Sequence[DueBreak],
        *,
        first_leg: int = 0,
        has_rested: bool = False,
    ) -> None:
        """Prepare to schedule the calls, of which the first is the route's start and the last is its end.

        `breaks` are those that the earliest departure must take. For a vehicle that is under way, `first_leg` is the
        number of legs that it has driven, and `has_rested` tells whether it has taken a break on those.
        """
        self._vehicle = vehicle
        self._calls = calls
        self._legs = legs
        self._breaks = breaks
        self._first_leg = first_leg
        self._has_rested = has_rested
        quickest, self._slowest = self._leg_bounds()
        # The least time from the departure to each later call.
        offsets = list(accumulate([call.work + duration for call, duration in zip(calls, quickest, strict=False)]))
        windows = [call.windows[-1] for call in calls[1:]]
        self._least_busy = offsets[-1]
        self._last_on_time = min([window[1] - offset for window, offset in zip(windows, offsets, strict=True)])
        self._last_that_waits = max([window[0] - offset for window, offset in zip(windows, offsets, strict=True)])
        for due in breaks:
            self._last_that_waits = max(self._last_that_waits, due.rule.windows[-1][0])
        latest = max(calls[0].windows[0][0], self._last_that_waits) + offsets[-1]
        self._tolerance = tolerance(latest * (1 + len(calls) / 10), offsets[-1] + 1)
        self._quiet_stops = quiet_stops(calls, legs)
        least_rate = min([call.late_rate for call in calls if call.late_rate], default=0.0)
        self._dominance = Dominance(self._tolerance, self._tolerance * least_rate)

    def _leg_bounds(self) -> tuple[list[float], list[float]]:
        """Return the least and the most time that each leg can take."""
        usual = [leg[0] for leg in self._legs]
        if self._vehicle.traffic is None:
            return usual, usual
        origins, targets = np.array([leg[1:] for leg in self._legs]).T
        durations = self._vehicle.traffic.durations(np.array(usual), origins, targets)
        return durations.min(axis=0).tolist(), durations.max(axis=0).tolist()

    def timetable(self) -> Timetable:
        for may_be_late in (False, True):
            transitions = Transitions(self._vehicle, self._tolerance, may_be_late=may_be_late)
            best = self._search(transitions)
            if best is not None and not best.has_times:
                best = self._best(self._endings(transitions, Departures(best.departure, best.departure, best.breaks)))
            if best is not None:
                return self._timetable_of(best)
        raise AssertionError("a route that may be late always has a timetable")

    def _search(self, transitions: Transitions) -> _Ending | None:
        """Return the best way to drive the route, by branch and bound over its departures.

        Most ranges need few labels and are settled at once. One that needs many is halved, and each half is skipped
        if even its first departure ends too late or costs too much.
        """
        best = None
        pending = deque(self._departures(transitions.may_be_late))
        earliest: dict[tuple[float, int], list[_Ending]] = {}  # the endings of each half's first departure
        while pending:
            first, last, breaks = departures = pending.popleft()
            key = first, len(breaks)
            if key in earliest and not self._may_beat(best, earliest[key], last):
                continue
            try:
                best = self._best([best, *self._endings(transitions, departures)])
            except _TooManyLabelsError:
                middle = (first + last) / 2
                for half in (Departures(first, middle, breaks), Departures(middle, last, breaks)):
                    if (key := (half.first, len(breaks))) not in earliest:
                        earliest[key] = self._endings(transitions, half._replace(last=half.first))
                        best = self._best([best, *earliest[key]])
                    pending.append(half)
        return best

    def _may_beat(self, best: _Ending | None, endings: list[_Ending], last: float) -> bool:
        """Return whether a departure up to `last` could beat the best, given the endings of an earlier one.

        A later departure ends no sooner and is no less late, so all that it can save is duration.
        """
        bounds = []
        for ending in endings:
            resting = sum(due.rule.length for due in ending.breaks[: len(ending.label.breaks)])
            state = ending.label.first
            duration = max(state.time - last, self._least_busy + resting)
            bound = self._ending(ending.label, state, duration, ending.breaks, ending.missed_breaks, has_times=False)
            bounds.append(bound._replace(rests_at_depot=False))
        return self._best([best, *bounds]) is not best

    def _departures(self, may_be_late: bool) -> Iterator[Departures]:
        """Yield each range of departures that is worth trying, with the breaks that are due for it."""
        ((earliest, latest),) = self._calls[0].windows
        if not may_be_late:
            latest = min(latest, self._last_on_time)
            if earliest > latest + self._tolerance:
                return
        latest = max(earliest, latest)
        if self._vehicle.rests_on_road:
            yield Departures(earliest, min(latest, self._last_useful(earliest)), self._breaks)
            return
        sparing = {due.rule.spared_from for due in self._breaks}
        starts = sorted(time for time in sparing if earliest < time <= latest + self._tolerance and time < math.inf)
        for first, last in pairwise([earliest, *starts, latest]):
            breaks = [due for due in self._breaks if due.rule.spared_from > first]
            yield Departures(first, max(first, min(last, self._last_useful(first))), breaks)

    def _last_useful(self, first: float) -> float:
        """Return the departure after which leaving later saves no more waiting, and meets no new traffic."""
        last = max(first, self._last_that_waits)
        if (traffic := self._vehicle.traffic) is None:
            return last
        changes = [time for period in traffic.periods if not period.daily for time in period[:2] if time < math.inf]
        last = max([last, *changes])
        return last + traffic.day if traffic.day < math.inf else last

    def _follow(self, transitions: Transitions, departures: Departures) -> list[Label]:
        """Return the undominated labels at the end of the route, or raise `_TooManyLabelsError`."""
        first, last, breaks = departures
        start = self._calls[0]
        labels = [Label(State(first, first + start.work), State(last, last + start.work))]
        if first > start.windows[0][1] + self._tolerance:
            labels[0].lateness = first - start.windows[0][1]
        position = 0
        end = len(self._legs)
        while labels and position < end:
            if len(labels) == 1:
                taken = len(labels[0].breaks)
                until = breaks[taken].opens if taken < len(breaks) else math.inf
                position = transitions.pass_quiet_stops(labels[0], self._quiet_stops, position, until)
            labels = self._with_breaks(transitions, labels, breaks, position, has_arrived=False)
            labels = transitions.drive(labels, self._legs[position])
            if position < end - 1 and not self._vehicle.rests_on_road:
                labels = self._with_breaks(transitions, labels, breaks, position, has_arrived=True)
            position += 1
            labels = transitions.serve(labels, self._calls[position])
            if transitions.may_have_dominated and len(labels) > 1:
                labels = self._dominance.undominated(labels)
                transitions.may_have_dominated = False
            if len(labels) > MOST_LABELS and last - first > NARROW * self._least_busy / end + self._tolerance:
                raise _TooManyLabelsError
        return labels

    def _with_breaks(
        self,
        transitions: Transitions,
        labels: list[Label],
        breaks: Sequence[DueBreak],
        position: int,
        *,
        has_arrived: bool,
    ) -> list[Label]:
        """Return the labels that can still take their next break later, and those that take it on this leg."""
        kept = []
        for label in labels:  # A label that has rested is appended, since it may take its next break here too.
            taken = len(label.breaks)
            if taken < len(breaks):
                rule, legs = breaks[taken]
                if label.first.time > rule.windows[-1][1] + self._tolerance and not transitions.may_be_late:
                    continue
                if legs is None:
                    is_tried = self._next_chance(label, position, has_arrived) > rule.windows[0][0]
                else:
                    is_tried = self._first_leg + position in legs
                if is_tried and not self._dominance.outdoes_resting(labels, label, rule.length):
                    road = self._legs[position] if self._vehicle.rests_on_road else None
                    for rested in transitions.rest(label, rule, position, road):
                        rested.rests_at_depot |= self._first_leg + position == 0 and not (has_arrived or road)
                        labels.append(rested)
            kept.append(label)
        return kept

    def _next_chance(self, label: Label, position: int, has_arrived: bool) -> float:
        """Return a time by which the label will have served the next stop, and so can rest on the next leg."""
        if position == len(self._legs) - 1:
            return math.inf
        call = self._calls[position + 1]
        arrival = label.last.time if has_arrived else label.last.time + self._slowest[position]
        return max(arrival, call.windows[-1][0]) + call.work

    def _endings(self, transitions: Transitions, departures: Departures) -> list[_Ending]:
        """Return the ways to finish the route among which the best one is, for this range of departures."""
        first, last, breaks = departures
        endings = []
        for label in self._follow(transitions, departures):
            missed = len(breaks) - len(label.breaks)
            if missed and not self._vehicle.rests_on_road:
                opens = breaks[len(label.breaks)].rule.windows[0][0]
                if label.first.time <= opens + self._tolerance:  # It is back before the break's window opens.
                    transitions.cut_at(label, opens)
                    missed = 0
            if missed and not transitions.may_be_late:
                continue
            for state in _candidates(label, (self._longest(label), self._vehicle.overtime_after)):
                duration = state.time - state.departure
                endings.append(self._ending(label, state, duration, breaks, missed, has_times=first == last))
        return endings

    def _longest(self, label: Label) -> float:
        if label.breaks or self._has_rested:
            return self._vehicle.max_duration
        return min(self._vehicle.max_duration, self._vehicle.max_without_break)

    def _ending(
        self, label: Label, state: State, duration: float, breaks: Sequence[DueBreak], missed: int, *, has_times: bool
    ) -> _Ending:
        overrun = max(duration - self._longest(label), 0.0)
        end = state.time if self._vehicle.rests_on_road else 0.0
        cost = state.late_cost + sum(self._vehicle.pay(duration))
        return _Ending(
            missed,
            label.lateness,
            overrun,
            end,
            cost,
            duration,
            label.rests_at_depot,
            state.departure,
            label,
            breaks,
            has_times,
        )

    def _best(self, candidates: Sequence[_Ending | None]) -> _Ending | None:
        """Return the ending that ranks first, or the first of those that tie. Rounding errors do not break a tie."""
        time = self._tolerance
        cost = time * max(self._vehicle.cost_per_time, self._vehicle.cost_per_overtime)
        endings: list[Any] = [ending for ending in candidates if ending is not None]
        for field, margin in enumerate((0, time, time, time, cost, time, 0, 0)):
            if len(endings) < 2:
                break
            limit = min([ending[field] for ending in endings]) * (1 + 1e-14) + margin
            endings = [ending for ending in endings if ending[field] <= limit]
        return endings[0] if endings else None

    def _timetable_of(self, ending: _Ending) -> Timetable:
        label = ending.label
        stays = []
        visits = label.visits
        for call in reversed(self._calls[1:]):
            assert visits is not None
            visits, arrival, start = visits
            stays.append(Stay(arrival, start, start + call.work))
        breaks = [
            Break(tidy(start), tidy(start + due.rule.length), self._first_leg + position)
            for (position, start), due in zip(label.breaks, ending.breaks, strict=False)
        ]
        is_on_time = not (label.lateness or ending.missed_breaks)
        stays.reverse()
        return Timetable(ending.departure, stays[:-1], breaks, label.first.time, is_on_time, self._tolerance)


def _candidates(label: Label, thresholds: Sequence[float]) -> Iterator[State]:
    """Yield the states of a finished label that could be best: its ends, and where its duration meets a threshold."""
    first, last = label.first, label.last
    yield first
    if last.departure > first.departure:
        yield last
        durations = first.time - first.departure, last.time - last.departure
        for threshold in thresholds:
            if min(durations) < threshold < max(durations):
                yield label.state_where(*durations, threshold)
