"""Finds the cheapest departure and places to rest, where lateness has a price or legs change with the hour.

The cost is piecewise linear in the departure. Following the route from one departure tells how far the next bend is,
and how far the next that could be cheaper than the best so far. Spans of departures are halved, so that a good one is
known early. Of equally cheap schedules the briefest wins, and then the earliest.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from islands.model.fleet import BreakRule, Window
from islands.model.late_windows import closing_at
from islands.model.quantities import tolerance
from islands.model.travel.traffic import Period, Traffic
from islands.plans.evaluation.drive import Call, Drive, sparing_departures
from islands.plans.evaluation.late_timing import Rest, Timing

# By how much it lasts too long, its cost, its duration, whether it rests before it leaves, and its departure.
Score = tuple[float, float, float, float, float]


@dataclass(slots=True)
class _Course:
    """One way to have done the route so far. Its slopes tell what a later departure would change."""

    clock: float
    slope: float
    cost: float
    cost_slope: float
    due: tuple[BreakRule, ...]
    rests: tuple[Rest, ...]
    period: Period  # that it was last in
    overnight: tuple[int, ...] = ()

    @property
    def rests_at_depot(self) -> bool:
        return bool(self.rests) and self.rests[0][:2] == (0, False)


class DepartureSweep:
    def __init__(self, drive: Drive, calls: Sequence[Call], durations: Sequence[float]) -> None:
        self._drive, self._kind, self._calls = drive, drive.kind, calls
        self._legs = [(usual, *ends) for usual, ends in zip(durations, drive.ends[drive.settled :], strict=True)]
        self._near = 1e-8 + 1e-14 * calls[0].windows[0][0]  # a bend this close counts as reached
        self._rate = min((call.late_rate for call in calls if call.late_rate), default=0.0)
        paces = {
            (period.factor, period.travel): period for period in (drive.kind.traffic or Traffic()).periods
        }.values()
        times = [[leg[0], *(float(pace.time(*leg)) for pace in paces if leg[1] >= 0)] for leg in self._legs]
        self._slowest = list(map(max, times))
        self._busy = math.fsum([*map(min, times), *(call.work for call in calls)])  # at least
        self._reach = math.inf  # by how much the departure can grow before any slope changes

    def _bend(self, gap: float, slope: float) -> None:
        if self._near < gap < self._reach * slope:
            self._reach = gap / slope

    def _go(self, course: _Course, usual: float, origin: int, target: int) -> None:
        traffic, clock, left, period = self._kind.traffic, course.clock, 1.0, course.period
        if traffic is None or origin < 0 or usual == 0 == len(traffic.travels):
            course.clock += usual
            return
        if clock + self._near >= period.end:
            period = traffic.at(clock + self._near)
        time = usual * period.factor if period.travel is None else float(period.time(usual, origin, target))
        while clock + left * time >= period.end - self._near and time > 0:
            self._bend((period.end - clock) * (left == 1), course.slope)
            left, clock, period = left - (period.end - clock) / time, period.end, traffic.at(period.end)
            before, time = time, float(period.time(usual, origin, target))
            course.slope *= time / before
        course.clock, course.period = clock + left * time, period
        self._bend(period.end - course.clock, course.slope)

    def _start(self, course: _Course, windows: Sequence[Window]) -> bool:
        """Make the course wait for the first window that is still open, and return whether there is one."""
        for opens, closes in windows:
            if course.clock < opens:
                self._bend(opens - course.clock, course.slope)
                course.clock, course.slope = opens, course.slope * (opens - course.clock <= self._near)
            gap = closes - course.clock
            if gap > self._near:
                self._bend(gap, course.slope)
                return True
            if gap >= -4 * tolerance(closes, 1):  # the next departure is just too late for it
                self._bend(30 * self._near, course.slope)
                return True
        return False

    def _serve(self, course: _Course, call: Call) -> bool:
        if not self._start(course, call.windows):
            return False
        if call.late_rate:
            due = closing_at(call.punctual, course.clock)
            late = course.clock - due
            self._bend(-late, course.slope)
            course.cost += call.late_rate * lateness(course.clock, due)
            course.cost_slope += call.late_rate * course.slope * (late >= -self._near)
        course.clock += call.work
        return True

    def _waiting_overnight(self, courses: list[_Course], position: int, call: Call) -> Iterator[_Course]:
        """Yield a course that waits for the next window for each that would be late today, if the shift allows it."""
        for course in courses:
            window = next((window for window in call.windows if window[0] > course.clock), None)
            is_late = course.clock >= closing_at(call.punctual, course.clock) - self._near
            if is_late and window is not None and window[0] <= self._calls[-1].windows[-1][1]:
                yield replace(course, clock=window[0], slope=0.0, overnight=(*course.overnight, position))

    def _beats(self, one: _Course, other: _Course) -> bool:
        """Return whether one course dominates the other, and limit the sweep's step to where that could change."""
        near, rate = self._near, self._rate or 1.0
        if (ahead := other.clock - one.clock) < -near or (cheaper := (other.cost - one.cost) / rate) < -near:
            return False
        closing, catching_up = one.slope - other.slope, (one.cost_slope - other.cost_slope) / rate
        if (ahead <= near and closing > 1e-9) or (cheaper <= near and catching_up > 1e-9):
            return False
        if ahead <= near and cheaper <= near and one.rests_at_depot and not other.rests_at_depot:
            return False
        if self._rate:
            self._bend(ahead, closing)
            self._bend(cheaper, catching_up)
        return True

    def _rested(self, courses: list[_Course], after: int, on_arrival: bool) -> list[_Course]:
        """Return the undominated courses after each has both taken and skipped its next break here.

        Of two equal courses, the one that rested first is kept.
        """
        fixed, kept = self._drive.itinerary.breaks, dict[int, list[_Course]]()
        for course in courses:  # which grow meanwhile
            if course.due and (fixed is None or fixed[-len(course.due)][0] == after):
                rests = (*course.rests, Rest(after, on_arrival, course.due[0]))
                rested = _Course(
                    course.clock,
                    course.slope,
                    course.cost,
                    course.cost_slope,
                    course.due[1:],
                    rests,
                    course.period,
                    course.overnight,
                )
                if self._start(rested, course.due[0].windows):
                    rested.clock += course.due[0].length
                    courses.append(rested)
            if course.due and course.clock > course.due[0].windows[-1][1] + self._near:
                continue
            rivals = kept.setdefault(len(course.due), [])
            for other in rivals:
                if self._beats(other, course):
                    break
            else:
                rivals[:] = (
                    [*(other for other in rivals if not self._beats(course, other)), course] if rivals else [course]
                )
        return [course for rivals in kept.values() for course in rivals]

    def _is_clear(self, courses: list[_Course], then: float) -> bool:
        """Return whether there is just one course, and its next break can wait for the chance that comes `then`."""
        due = courses[0].due
        return len(courses) == 1 and (
            not due or (then <= due[0].windows[0][0] and self._drive.itinerary.breaks is None)
        )

    def _follow(self, leaving: float, due: tuple[BreakRule, ...]) -> list[_Course]:
        calls, self._reach = self._calls, math.inf
        courses = [_Course(leaving + calls[0].work, 1.0, 0.0, 0.0, due, (), Period(0, -math.inf))]
        for after, (call, leg, slowest) in enumerate(
            zip(calls[1:], self._legs, self._slowest, strict=True), self._drive.settled
        ):
            if not self._is_clear(courses, math.inf if call is calls[-1] else courses[0].clock + slowest):
                courses = self._rested(courses, after, False)
            for course in courses:
                self._go(course, *leg)
            if (
                courses
                and call is not calls[-1]
                and not self._is_clear(courses, max(courses[0].clock, call.windows[-1][0]) + call.work)
            ):
                courses = self._rested(courses, after, True)
            if call.late_rate and len(call.windows) > 1:
                courses += list(self._waiting_overnight(courses, after, call))
            if not (courses := [course for course in courses if self._serve(course, call)]):
                break
        return [
            course for course in courses if not course.due or self._start(course, [(0, course.due[0].windows[0][0])])
        ]

    def _pay(self, duration: float) -> float:
        overtime = max(duration - self._kind.overtime_after, 0)
        return self._kind.cost_per_time * (duration - overtime) + self._kind.cost_per_overtime * overtime

    def _score(self, course: _Course, leaving: float) -> Score:
        kind, duration = self._kind, course.clock - leaving
        longest = self._drive.longest(has_rested=bool(course.rests))
        for limit in (kind.overtime_after, longest):
            self._bend(abs(limit - duration), (course.slope - 1) * (1 if duration < limit else -1))
        overrun = max(duration - longest, 0.0)
        overrun *= overrun > tolerance(8 * leaving, duration)
        if 0 < overrun <= self._near and course.slope < 1:  # it has stopped just short of the bend that mends this
            self._reach = min(self._reach, 2 * self._near)
        return overrun, course.cost + self._pay(duration), duration, course.rests_at_depot, leaving

    def _is_better(self, score: Score, best: Score) -> bool:
        margins = self._near * 1e-3, self._near * max(self._kind.cost_per_time, self._rate * 1e-3), self._near, 0, 0
        differences = (
            value - other for value, other, by in zip(score, best, margins, strict=True) if abs(value - other) > by
        )
        return score[0] == 0 < best[0] or (not best[0] == 0 < score[0] and next(differences, 0) < 0)

    def _skip(self, courses: list[_Course], leaving: float, due: tuple[BreakRule, ...], best: Score) -> float:
        """Return how much later a departure must be to do better. Leaving later saves at most the pay for that time."""
        kind, end, late_cost = (
            self._kind,
            min(course.clock for course in courses),
            min(course.cost for course in courses),
        )
        briefest = self._busy + sum(rule.length for rule in due if rule.windows[0][0] < end - self._near)
        if briefest == self._busy > self._drive.longest(has_rested=False) + self._near:
            briefest += min((rule.length for rule in due), default=0)
        if not self._is_better(
            (
                max(briefest - kind.max_duration - self._near, 0),
                late_cost + self._pay(briefest),
                briefest,
                False,
                leaving,
            ),
            best,
        ):
            return math.inf
        skip, rate = end - leaving - kind.max_duration - best[0], max(kind.cost_per_time, kind.cost_per_overtime)
        if best[0] == 0 and rate:
            skip = max(
                skip, (min(course.cost + self._pay(course.clock - leaving) for course in courses) - best[1]) / rate
            )
        if best[0] == 0 and late_cost >= best[1]:  # only a briefer one can win
            skip = max(skip, end - leaving - best[2])
        return max(skip, self._reach, self._near)

    def best(self) -> Timing | None:
        """Return the best timing, unless none keeps every deadline."""
        ((first, until),), traffic = self._calls[0].windows, self._kind.traffic
        if first > until + tolerance(until, 0):
            return None
        spans = deque[tuple[float, float, tuple[BreakRule, ...]]]()
        for leaving, stop in pairwise([*sparing_departures(self._kind, first, until), math.inf]):
            spans.append((leaving, stop, self._drive.breaks_to_take(leaving)))
        # At the very end of a span, a break that is no longer due can still be taken at the depot.
        spans += [(stop, stop, due) for _, stop, due in spans if stop < math.inf]
        best, timing = (math.inf,) * 5, None
        while spans:
            leaving, stop, due = spans.popleft()
            if not (courses := self._follow(leaving, due)):
                continue
            if traffic and timing is None:  # a day later, all is as it was
                until = min(until, courses[0].clock + traffic.day)
            for course in courses:
                if self._is_better(score := self._score(course, leaving), best):
                    best, timing = score, Timing(leaving, course.rests, course.overnight)
            skip = self._skip(courses, leaving, due, best)
            if leaving < until and skip < math.inf and (onward := min(self._short_of(leaving + skip), until)) < stop:
                half = min((min(stop, until) - onward) / 2, courses[0].clock - leaving)
                if half > max(2 * skip, 1e-2, 1e3 * self._near):
                    middle = round(onward + half, 3)
                    spans += [(onward, middle, due), (middle, stop, due)]
                else:
                    spans.append((onward, stop, due))
        return timing

    def _short_of(self, bend: float) -> float:
        """Return a departure at a breakpoint or just before it, since a window may have closed just after it."""
        return plain if abs((plain := round(bend, 5)) - bend) < self._near / 1e3 else bend - self._near / 100


def lateness(start: float, due: float) -> float:
    return start - due if start - due > 8 * tolerance(due, 1) else 0.0
