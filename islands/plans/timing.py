"""Finds when a route should leave and where it should rest, to be punctual and to last as briefly as it can.

It follows every choice of window and of place for a break, and drops those that another beats in all respects.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from islands.model.fleet import BreakRule, Window
from islands.model.quantities import tolerance
from islands.plans.cargo import loads_of
from islands.plans.drive import Call, Drive


class Rest(NamedTuple):
    after: int  # stops
    on_arrival: bool  # at the next one, or else before driving there
    rule: BreakRule


class Timing(NamedTuple):
    departure: float
    rests: tuple[Rest, ...]


class _Course(NamedTuple):
    """One way to do a route so far. Times count from the earliest departure."""

    busy: float  # all but waiting
    clock: float  # when it leaves as early as it may
    latest: float  # departure
    earliest: float  # departure
    due: tuple[BreakRule, ...]
    rests: tuple[Rest, ...]

    def beats(self, other: _Course) -> bool:
        return (
            self.due == other.due
            and self.busy <= other.busy
            and self.clock <= other.clock
            and self.latest >= other.latest
            and self.earliest <= other.earliest
        )


def remaining_calls(drive: Drive) -> tuple[list[Call], list[float]]:
    """The calls and legs that are not in the past. A vehicle that is out starts where it is, and when it left."""
    durations, own = [time if math.isfinite(time) else 0.0 for time in drive.durations], drive.commitment
    if own is None:
        return drive.calls, durations
    start = Call(own.rows[-1], ((own.departure, own.departure),), own.ready - own.departure)
    return [start, *drive.calls[drive.settled + 1 :]], durations[drive.settled :]


class _Search:
    def __init__(self, drive: Drive, calls: Sequence[Call]) -> None:
        self._drive, self._calls, self._base = drive, calls, calls[0].windows[0][0]
        self._loads = loads_of(drive) if any(rule.max_load for rule in drive.kind.breaks) else []

    def _spend(self, course: _Course, windows: Sequence[Window], length: float) -> Iterator[_Course]:
        for opens, closes in windows:
            if course.clock - (closes - self._base) <= tolerance(closes, course.clock):
                clock, latest = (
                    max(course.clock, opens - self._base),
                    min(course.latest, closes - self._base - course.busy),
                )
                yield course._replace(busy=course.busy + length, clock=clock + length, latest=latest)

    def _rested(self, course: _Course, after: int, on_arrival: bool) -> Iterator[_Course]:
        """As it is, and after each number of further breaks."""
        yield course
        fixed = self._drive.itinerary.breaks
        if not course.due or (fixed is not None and fixed[-len(course.due)][0] != after):
            return
        rule = course.due[0]
        if rule.max_load and any(load > most for load, most in zip(self._loads[after], rule.max_load, strict=True)):
            return
        for rested in self._spend(course, rule.windows, rule.length):
            rests = (*course.rests, Rest(after, on_arrival, rule))
            yield from self._rested(rested._replace(due=course.due[1:], rests=rests), after, on_arrival)

    def _arrivals(self, course: _Course, leg: int, travel: float) -> Iterator[_Course]:
        after, on_road = self._drive.settled + leg, self._drive.kind.rests_on_road
        for left in self._rested(course, after, False) if after or on_road else [course]:
            busy = left.busy + travel
            clock = max(left.clock, course.clock + busy - course.busy) if on_road else left.clock + travel
            arrived = left._replace(busy=busy, clock=clock)
            yield from [arrived] if on_road or leg == len(self._calls) - 2 else self._rested(arrived, after, True)

    def _starts(self) -> Iterator[_Course]:
        """Leaving after a break's window has closed spares that break."""
        kind, ((opens, closes),), lead = self._drive.kind, self._calls[0].windows, self._calls[0].work
        taken = len(self._drive.commitment.breaks) if self._drive.commitment else 0
        later = [rule.windows[-1][1] for rule in kind.breaks if not kind.rests_on_road]
        fixed = self._drive.itinerary.breaks
        rules = kind.breaks if fixed is None else [kind.breaks[index] for _, index in fixed]
        for leaving in {opens, *(time for time in later if opens < time <= closes and time < math.inf)}:
            due = tuple(rule for rule in rules if kind.rests_on_road or rule.windows[-1][1] > leaving)
            yield _Course(lead, leaving - opens + lead, closes - opens, leaving - opens, due[taken:], ())

    def best(self, durations: Sequence[float]) -> Timing | None:
        courses, on_road = list(self._starts()), self._drive.kind.rests_on_road
        for leg, (call, travel) in enumerate(zip(self._calls[1:], durations, strict=True)):
            arrivals = (arrived for course in courses for arrived in self._arrivals(course, leg, travel))
            found = sorted(
                (done for own in arrivals for done in self._spend(own, call.windows, call.work)),
                key=lambda own: (own.clock, own.busy, -own.latest, own.earliest),
            )
            courses = []
            for course in found:
                if not any(kept.beats(course) for kept in courses):
                    courses.append(course)
        ends = [course for course in courses if not course.due]
        for course in (course for course in courses if course.due and not on_road):
            ends += self._spend(course, [(0, course.due[0].windows[0][0])], 0)  # home before its window opens
        if not ends:
            return None

        def leaving(course: _Course) -> float:
            return max(min(course.latest, course.clock - course.busy), course.earliest)

        def lasting(course: _Course) -> tuple[float, float]:
            duration = float(f"{max(course.busy, course.clock - leaving(course)):.12g}")
            return (course.clock, duration) if on_road else (duration, course.clock)

        chosen = min(ends, key=lasting)
        return Timing(self._base + leaving(chosen), chosen.rests)


def _first_without_needless_wait(calls: Sequence[Call], durations: Sequence[float]) -> float:
    """It also makes no call later than it may be, or than it must be."""
    first, last = calls[0].windows[0]
    time, waited, slack = first + calls[0].work, 0.0, max(last - first, 0)
    for call, duration in zip(calls[1:], durations, strict=True):
        opens, closes = next((window for window in call.windows if time + duration <= window[1]), call.windows[-1])
        waited += max(opens - time - duration, 0)
        time = max(time + duration, opens)
        slack = min(slack, waited + max(closes - time, 0))
        time += call.work
    return first + min(waited, slack)


def timing_of(drive: Drive) -> tuple[Timing, bool]:
    """And whether that is one which takes its breaks and is on time, where there was anything to choose."""
    calls, durations = remaining_calls(drive)
    if drive.kind.breaks or any(len(call.windows) > 1 for call in calls):
        if timing := _Search(drive, calls).best(durations):
            return timing, True
        # A route that is late anyway still shows its breaks, if only the stops' closing times are in their way.
        lenient = [
            calls[0],
            *(call._replace(windows=(*call.windows[:-1], (call.windows[-1][0], math.inf))) for call in calls[1:]),
        ]
        timing = _Search(drive, lenient).best(durations)
        return Timing(calls[0].windows[0][0], timing.rests if timing else ()), False
    return Timing(_first_without_needless_wait(calls, durations), ()), True
