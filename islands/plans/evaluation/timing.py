"""Finds when a route should leave and where it should rest, to be punctual and to last as briefly as it can.

It follows every choice of window and of place for a break, and drops those that another beats in all respects.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from islands.model.fleet import BreakRule, Window
from islands.model.quantities import tolerance
from islands.plans.evaluation.cargo import loads_of
from islands.plans.evaluation.drive import Call, Drive, sparing_departures
from islands.plans.evaluation.late_timing import Rest, Timing, least_late
from islands.plans.evaluation.schedule import DepartureSweep

FEW = 4  # one would do, but for rounding


class _Either(NamedTuple):
    """The rests of two courses that were merged: the first's if it leaves by this time, or else the second's."""

    until: float
    first: _Rests
    second: _Rests


_Rests = tuple[Rest, "_Rests"] | _Either | None  # the last, and those before it


class _Course(NamedTuple):
    """One way to do a route so far. Times count from the earliest departure."""

    busy: float  # all but waiting
    clock: float  # when it leaves as early as it may
    latest: float  # departure
    earliest: float  # departure
    due: tuple[BreakRule, ...]
    rests: _Rests
    rests_at_depot: bool = False  # before it leaves, which is chosen only if no break on the way does as well

    @property
    def leaving(self) -> float:
        """Return the first departure at which this course is as brief as it can be."""
        return max(min(self.latest, self.clock - self.busy), self.earliest)


def _unbeaten(courses: Iterable[_Course]) -> list[_Course]:
    """Return the courses that no other dominates.

    Courses that have taken the same breaks differ only in when they can leave without waiting. They are merged where
    those spans overlap, or there would be a course for each stop at which a break could be taken.
    """
    kept: dict[tuple[int, float, bool], list[_Course]] = {}
    for course in sorted(courses, key=lambda course: (course.clock, course.busy, -course.latest, course.earliest)):
        alike = kept.setdefault((len(course.due), course.earliest, course.rests_at_depot), [])
        last = alike[-1] if alike else None
        if last is None or (course.latest > last.latest and course.clock - course.busy > last.latest):
            alike.append(course)
        elif course.latest > last.latest:
            alike[-1] = last._replace(latest=course.latest, rests=_Either(last.latest, last.rests, course.rests))
    return [course for alike in kept.values() for course in alike]


def _listed(rests: _Rests, leaving: float) -> tuple[Rest, ...]:
    found = []
    while rests is not None:
        if isinstance(rests, _Either):
            rests = rests.first if leaving <= rests.until else rests.second
        else:
            found.append(rests[0])
            rests = rests[1]
    return tuple(reversed(found))


def remaining_calls(drive: Drive) -> tuple[list[Call], list[float]]:
    """Return the calls and the durations of the legs that are not in the past.

    For a vehicle that is under way, the first call is at its present place and lasts from its departure until it is
    ready to go on.
    """
    durations, commitment = [time if math.isfinite(time) else 0.0 for time in drive.durations], drive.commitment
    if commitment is None:
        return drive.calls, durations
    start = Call(
        commitment.rows[-1], ((commitment.departure, commitment.departure),), commitment.ready - commitment.departure
    )
    return [start, *drive.calls[drive.settled + 1 :]], durations[drive.settled :]


class BreakScheduler:
    def __init__(self, drive: Drive, calls: Sequence[Call]) -> None:
        self._drive, self._calls, self._base = drive, calls, calls[0].windows[0][0]
        self._loads = loads_of(drive) if any(rule.max_load for rule in drive.kind.breaks) else []

    def spend(self, course: _Course, windows: Sequence[Window], length: float) -> Iterator[_Course]:
        for opens, closes in windows:
            if course.clock - (closes - self._base) <= tolerance(closes, course.clock):
                clock, latest = (
                    max(course.clock, opens - self._base),
                    min(course.latest, closes - self._base - course.busy),
                )
                yield _Course(course.busy + length, clock + length, latest, *course[3:])

    def _rested(self, course: _Course, after: int, on_arrival: bool) -> Iterator[_Course]:
        """Yield the course as it is, and then after each number of further breaks that it can take here."""
        yield course
        fixed = self._drive.itinerary.breaks
        if not course.due or (fixed is not None and fixed[-len(course.due)][0] != after):
            return
        rule = course.due[0]
        if rule.max_load and any(load > most for load, most in zip(self._loads[after], rule.max_load, strict=True)):
            return
        for rested in self.spend(course, rule.windows, rule.length):
            rests = Rest(after, on_arrival, rule), course.rests
            yield from self._rested(rested._replace(due=course.due[1:], rests=rests), after, on_arrival)

    def _arrivals(self, course: _Course, leg: int, travel: float) -> Iterator[_Course]:
        after, on_road = self._drive.settled + leg, self._drive.kind.rests_on_road
        for left in self._rested(course, after, False):
            if not (after or on_road or left is course):
                left = left._replace(rests_at_depot=True)
            busy = left.busy + travel
            clock = max(left.clock, course.clock + busy - course.busy) if on_road else left.clock + travel
            arrived = _Course(busy, clock, *left[2:])
            yield from [arrived] if on_road or leg == len(self._calls) - 2 else self._rested(arrived, after, True)

    def _starts(self) -> Iterator[_Course]:
        ((opens, closes),), lead = self._calls[0].windows, self._calls[0].work
        for leaving in sparing_departures(self._drive.kind, opens, closes):
            due = self._drive.breaks_to_take(leaving)
            yield _Course(lead, leaving - opens + lead, closes - opens, leaving - opens, due, None)

    def _lasting(self, course: _Course) -> tuple[float, ...]:
        """Return the key by which finished courses are ranked, the best first."""
        duration = float(f"{max(course.busy, course.clock - course.leaving):.12g}")
        if self._drive.kind.rests_on_road:
            return course.clock, duration
        longest = self._drive.longest(has_rested=course.rests is not None)
        is_too_long = duration - longest > tolerance(8 * self._base, duration)
        return is_too_long, duration, course.rests_at_depot, course.clock

    def _hopeful(self, courses: list[_Course], onward: Call | None) -> list[_Course]:
        """Return the courses that still need a break, and the few others that do best on the rest of the route."""
        rested = [course for course in courses if not course.due]
        if onward is None or len(rested) <= 2 * FEW:
            return courses

        def at_the_end(course: _Course) -> tuple[float, ...]:
            return min(
                map(self._lasting, self.spend(course, onward.windows, onward.work)), default=(math.inf, course.clock)
            )

        return [course for course in courses if course.due] + sorted(rested, key=at_the_end)[:FEW]

    def best(self, durations: Sequence[float]) -> Timing | None:
        courses, onwards = list(self._starts()), _onwards(self._calls, durations)
        for leg, (call, travel) in enumerate(zip(self._calls[1:], durations, strict=True)):
            arrivals = (arrived for course in courses for arrived in self._arrivals(course, leg, travel))
            courses = _unbeaten(done for arrived in arrivals for done in self.spend(arrived, call.windows, call.work))
            courses = self._hopeful(courses, onwards.get(leg + 1))
        ends = [course for course in courses if not course.due]
        for course in (course for course in courses if course.due and not self._drive.kind.rests_on_road):
            ends += self.spend(course, [(0, course.due[0].windows[0][0])], 0)  # home before its window opens
        if not ends:
            return None
        chosen = min(ends, key=self._lasting)
        return Timing(self._base + chosen.leaving, _listed(chosen.rests, chosen.leaving))


def _onwards(calls: Sequence[Call], durations: Sequence[float]) -> dict[int, Call]:
    """Return for each call all that follows it merged into one call, as long as that has no choice of windows."""
    found, opens, closes, work = {}, -math.inf, math.inf, 0.0
    for at in range(len(calls) - 1, 0, -1):
        if len(calls[at].windows) > 1:
            break
        ((first, last),), call_work, travel = calls[at].windows, calls[at].work, durations[at - 1]
        opens, closes = max(first, opens - call_work) - travel, min(last, closes - call_work) - travel
        work += call_work + travel
        found[at - 1] = Call(None, ((opens, closes),), work)
    return found


def _first_without_needless_wait(calls: Sequence[Call], durations: Sequence[float]) -> float:
    """Return the first departure that avoids needless waiting, and makes no call late or later than it already is."""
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
    """Return a route's best timing, and whether it takes its breaks and is on time.

    A route with nothing to choose counts as on time here, since the rule on windows checks it.
    """
    calls, durations = remaining_calls(drive)
    if drive.time_varies:
        found = DepartureSweep(drive, calls, durations).best()
        return (found, True) if found else (least_late(drive, calls), False)
    if drive.kind.breaks or any(len(call.windows) > 1 for call in calls):
        if timing := BreakScheduler(drive, calls).best(durations):
            return timing, True
        if not drive.kind.rests_on_road:
            return least_late(drive, calls), False
        # A route that is late anyway still shows its breaks, if only the stops' closing times are in their way.
        lenient = [
            calls[0],
            *(call._replace(windows=(*call.windows[:-1], (call.windows[-1][0], math.inf))) for call in calls[1:]),
        ]
        timing = BreakScheduler(drive, lenient).best(durations)
        return Timing(calls[0].windows[0][0], timing.rests if timing else ()), False
    return Timing(_first_without_needless_wait(calls, durations), ()), True
