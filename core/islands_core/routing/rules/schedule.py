"""The cheapest departure and places to rest, where lateness has a price or legs change with the hour.

The cost is piecewise linear in the departure. So a sweep follows the route from one departure, learns how far the
next bend is, and goes on from there. It skips what cannot be cheaper, as leaving later saves no more than the pay.
"""

from __future__ import annotations

from islands_core.native.jit import inline, kernel
from islands_core.routing.courses import MOST_COURSES, Course, Sweep
from islands_core.routing.instance import INFINITY, Instance
from islands_core.routing.rules.duration import needs_a_break, next_sparing, resting
from islands_core.routing.rules.traffic import leg_time, period_at, time_in
from islands_core.routing.rules.transitions import (
    Visit,
    break_at,
    due_at,
    first_departure,
    is_due,
    travel_from,
    visit_at,
    window_at,
)
from islands_core.routing.rules.windows import find_window
from islands_core.routing.slots import NEVER, Slots
from islands_core.routing.terms import Kind, Rules

CLOSE, FAR = 1e-3, NEVER >> 5  # ticks. No horizon is that far
# Once it has followed so many visits, a sweep takes the rest in a few strides, and then halves its way to the best.
THOROUGH, STRIDES, HALVINGS = 160, 4, 4
HASTE = 1e-6  # the share of the price of time by which, under `balance`, the briefer of two equals wins


@inline
def _bend(sweep: Sweep, gap: float, slope: float) -> None:
    if gap > CLOSE and gap < sweep.reach * slope:
        sweep.reach = gap / slope


@inline
def _drive(instance: Instance, kind: Kind, slots: Slots, slot: int, course: Course) -> None:
    rules, clock, left = instance.rules, course.clock, 1.0
    if not kind.in_traffic:
        course.clock += slots.travel[slot]
        return
    at = period_at(rules, kind, int(clock + CLOSE))
    time = time_in(instance, rules.periods[at], slots, slot)
    while clock + left * time >= rules.periods[at].ends - CLOSE and time > 0:
        _bend(rules.sweep, (rules.periods[at].ends - clock) * (left == 1), course.clock_slope)
        left, clock, at = max(left - (rules.periods[at].ends - clock) / time, 0), 1.0 * rules.periods[at].ends, at + 1
        before, time = time, time_in(instance, rules.periods[at], slots, slot)
        course.clock_slope *= time / before
    course.clock = clock + left * time
    _bend(rules.sweep, rules.periods[at].ends - course.clock, course.clock_slope)


@inline
def _tick(course: Course) -> int:
    """Return a course's time, rounded up to a whole tick."""
    return int(course.clock + 1 - CLOSE)


@inline
def _start(rules: Rules, course: Course, visit: Visit, deadline: int) -> None:
    """Make the course wait for the visit's window, or give it up. `deadline` is that of the last window."""
    window = window_at(rules, visit, _tick(course), deadline)
    if course.clock < window.opens - CLOSE:
        _bend(rules.sweep, window.opens - course.clock, course.clock_slope)
        course.clock, course.clock_slope = 1.0 * window.opens, 0.0
    gap = window.deadline - course.clock
    if gap < -CLOSE or visit.warp > 0:
        course.behind = -1
    else:  # From the very moment of closing, the next departure is just too late.
        _bend(rules.sweep, gap if gap > CLOSE else 3 * CLOSE, course.clock_slope)


@inline
def _serve(rules: Rules, course: Course, visit: Visit, place: int) -> None:
    _start(rules, course, visit, rules.deadlines[place])
    if rules.late_rates[place] > 0:
        due = due_at(rules, visit, window_at(rules, visit, _tick(course), NEVER), place)
        late = course.clock - due
        _bend(rules.sweep, -late, course.clock_slope)
        course.late_cost += rules.late_rates[place] * max(late, 0)
        course.cost_slope += rules.late_rates[place] * course.clock_slope * (late > -CLOSE)
        course.behind = -1 if course.late_cost > rules.sweep.affordable else course.behind
    course.clock += visit.length


@inline
def _next_due(rules: Rules, kind: Kind, behind: int, leaving: float) -> int:
    while behind < kind.breaks and not is_due(rules, kind.first_break + behind, leaving):
        behind += 1
    return behind


@inline
def _copy(source: Course, target: Course) -> None:
    target.behind, target.clock, target.clock_slope = source.behind, source.clock, source.clock_slope
    target.late_cost, target.cost_slope = source.late_cost, source.cost_slope


@inline
def _wait_overnight(rules: Rules, kind: Kind, visit: Visit) -> None:
    """Add a course that waits for the next window for each that would be late today, if the shift lasts that long."""
    sweep = rules.sweep
    for index in range(sweep.count):
        course = sweep.courses[index]
        window = find_window(rules, visit.first_window, visit.windows, _tick(course))
        is_last = window == visit.first_window + visit.windows - 1
        if is_last or course.clock <= rules.window_closes[window] - CLOSE or sweep.count == MOST_COURSES:
            continue
        if (
            rules.window_deadlines[window] > rules.window_closes[window]
            and rules.window_opens[window + 1] <= kind.ends_by
        ):
            waiting = sweep.courses[sweep.count]
            _copy(course, waiting)
            waiting.clock, waiting.clock_slope = 1.0 * rules.window_opens[window + 1], 0.0
            sweep.count += 1


@inline
def _beats(sweep: Sweep, one: Course, other: Course, rate: float) -> bool:
    """Return whether one course dominates the other, and limit the sweep's step to where that could change.

    `rate` is the least price of lateness.
    """
    ahead, cheaper = other.clock - one.clock, other.late_cost - one.late_cost
    if one.behind != other.behind or ahead < -CLOSE or cheaper < -CLOSE * rate:
        return False
    closing, catching_up = one.clock_slope - other.clock_slope, one.cost_slope - other.cost_slope
    if (ahead <= CLOSE and closing > 1e-9) or (cheaper <= CLOSE * rate and catching_up > 1e-9 * rate):
        return False
    if rate > 0:
        _bend(sweep, ahead, closing)
        _bend(sweep, cheaper / rate, catching_up / rate)
    return True


@kernel
def _rest(rules: Rules, kind: Kind, slots: Slots, leg: int, leaving: float) -> None:
    """Continue each course both with its next break and without it, and drop the dominated ones."""
    sweep, courses, index, kept = rules.sweep, rules.sweep.courses, 0, 0
    while index < sweep.count < MOST_COURSES:
        course, rested = courses[index], courses[sweep.count]
        if 0 <= course.behind < kind.breaks:
            rest = break_at(rules, kind.first_break + course.behind, slots, leg, kind.regular)
            _copy(course, rested)
            rested.behind = _next_due(rules, kind, course.behind + 1, leaving)
            _start(rules, rested, rest, rest.closes)
            rested.clock += rest.length
            course.behind = -1 if course.clock > rest.closes + CLOSE else course.behind
            sweep.count += rested.behind >= 0
        index += 1
    for index in range(sweep.count):
        course = courses[index]
        for other in range(sweep.count * (course.behind >= 0)):
            if (other < kept or other > index) and _beats(sweep, courses[other], course, rules.late_rate):
                course.behind = -1
                break
        if course.behind >= 0:
            _copy(course, courses[kept])
            kept += 1
    sweep.count = kept


@inline
def _is_clear(rules: Rules, kind: Kind, then: float) -> bool:
    """Return whether there is just one course, and its next break can wait for the chance that comes `then`."""
    behind = rules.sweep.courses[0].behind
    if rules.sweep.count != 1 or behind < 0:
        return False
    return behind == kind.breaks or then <= rules.breaks[kind.first_break + behind].opens


@inline
def _pay(instance: Instance, kind: Kind, duration: float) -> float:
    rules = instance.rules
    haste = HASTE * rules.balance * (rules.late_rate if rules.late_rate > 0 else instance.cost_per_time)
    return (kind.duration_rate + haste) * duration + kind.overtime_rate * max(duration - kind.overtime_after, 0)


@inline
def _end(instance: Instance, kind: Kind, course: Course, leaving: float) -> None:
    rules, sweep, closes = instance.rules, instance.rules.sweep, kind.ends_by
    if course.behind < kind.breaks:
        closes = min(closes, rules.breaks[kind.first_break + course.behind].opens)
    _start(rules, course, Visit(kind.ends_from, closes, 0, 0, 0, 0), closes)
    if course.behind < 0:
        return
    duration, growth = kind.elapsed + course.clock - leaving, course.clock_slope - 1
    longest = kind.max_duration
    if course.behind == _next_due(rules, kind, 0, leaving):  # it has taken no break
        longest = min(longest, kind.max_without_break)
    for limit in (kind.overtime_after, longest):
        _bend(sweep, abs(limit - duration), growth if duration < limit else -growth)
    cost = course.late_cost + _pay(instance, kind, duration)
    overrun = duration - longest if duration > longest + CLOSE else 0.0
    sweep.least_cost, sweep.least_duration = min(sweep.least_cost, cost), min(sweep.least_duration, duration)
    sweep.least_late_cost = min(sweep.least_late_cost, course.late_cost)
    if overrun < sweep.overrun - CLOSE or (overrun <= sweep.overrun + CLOSE and cost < sweep.cost):
        sweep.overrun, sweep.cost, sweep.late_cost, sweep.duration = overrun, cost, course.late_cost, duration
        rate = kind.duration_rate + kind.overtime_rate * (duration > kind.overtime_after)
        sweep.leaving, sweep.improves_later = (
            leaving,
            growth < 0 if overrun > 0 or rate == 0 else rate * growth + course.cost_slope < 0,
        )


@kernel
def _follow(instance: Instance, kind: Kind, slots: Slots, last: int, leaving: float) -> None:
    rules, sweep, courses = instance.rules, instance.rules.sweep, instance.rules.sweep.courses
    sweep.count, courses[0].behind = 1, _next_due(rules, kind, 0, leaving)
    courses[0].clock, courses[0].clock_slope = leaving + kind.lead, 1.0
    courses[0].late_cost = courses[0].cost_slope = 0.0
    sweep.reach = sweep.least_cost = sweep.least_late_cost = sweep.least_duration = INFINITY
    if courses[0].behind < kind.breaks:
        travel = travel_from(instance, kind, slots, 0, int(courses[0].clock) + 1, 1)
        if not _is_clear(rules, kind, courses[0].clock + travel + 1):
            _rest(rules, kind, slots, 0, leaving)
    for slot in range(1, last):
        visit = visit_at(instance, kind, slots, slot, kind.regular)
        for index in range(sweep.count):
            _drive(instance, kind, slots, slot - 1, courses[index])
        is_clear = visit.windows < 2 and _is_clear(rules, kind, max(courses[0].clock, visit.opens) + visit.length)
        if not is_clear:
            _rest(rules, kind, slots, slot - 1, leaving)
        if visit.windows > 1 and rules.late_rates[slots.place[slot]] > 0:
            _wait_overnight(rules, kind, visit)
        for index in range(sweep.count):
            _serve(rules, courses[index], visit, slots.place[slot])
        looks_ahead = kind.in_traffic and courses[0].behind < kind.breaks
        travel = (
            leg_time(instance, kind, slots, slot, int(courses[0].clock) + 1, 1) if looks_ahead else slots.travel[slot]
        )
        if slot == last - 1 or not _is_clear(rules, kind, courses[0].clock + travel + 1):
            _rest(rules, kind, slots, slot, leaving)
        if sweep.count == 0:
            return
    for index in range(sweep.count):
        _drive(instance, kind, slots, last - 1, courses[index])
        _end(instance, kind, courses[index], leaving)


@inline
def _skip(instance: Instance, kind: Kind, briefest: int) -> float:
    """Return how much later than the one just followed a departure must be to do better."""
    sweep = instance.rules.sweep
    if sweep.least_cost == INFINITY:
        return INFINITY
    skip = max(sweep.reach, sweep.least_duration - kind.max_duration - sweep.overrun)
    if sweep.overrun > 0:
        return skip if sweep.overrun > briefest - kind.max_duration + CLOSE else INFINITY
    rate = _pay(instance, kind, 1.0) + kind.overtime_rate
    if rate == 0 or sweep.least_late_cost + _pay(instance, kind, briefest + CLOSE) >= sweep.cost:
        return INFINITY
    return max(skip, (sweep.least_cost - sweep.cost) / rate)


@inline
def _least_busy(instance: Instance, kind: Kind, slots: Slots, last: int) -> int:
    busy = kind.lead + kind.quickest * slots.travel[last - 1]
    for slot in range(1, last):
        busy += kind.quickest * slots.travel[slot - 1] + visit_at(instance, kind, slots, slot, kind.regular).length
    return int(busy)


@kernel
def find_schedule(instance: Instance, kind: Kind, slots: Slots, last: int, start: int, end: int) -> bool:
    """Return whether the route from slot 0 has a schedule within all deadlines, and leave the best in `rules.sweep`.

    `start` is the latest start that adds no lateness, and `end` is the earliest end.
    """
    rules, sweep, first = instance.rules, instance.rules.sweep, first_departure(instance, kind, slots, 0)
    busy = _least_busy(instance, kind, slots, last)
    until, leaving = min(kind.leaves_by, kind.ends_by - busy, end + rules.day, FAR), 1.0 * first
    settles = rules.periods[kind.last_period].begins  # after which the usual times hold
    stride, followed, has_strode = max(min(start, until, max(end, settles)) - first, 0) / STRIDES, 0, False
    sweep.overrun = sweep.cost = sweep.affordable = INFINITY
    if kind.duration_matters and first < start <= until:
        _follow(instance, kind, slots, last, 1.0 * start)
    while leaving <= until:
        rests = resting(rules, kind, int(leaving), end)
        briefest, skip = kind.elapsed + busy + rests, INFINITY
        if needs_a_break(kind, rests, briefest):
            briefest += kind.shortest_break
        sweep.affordable = INFINITY if sweep.overrun > 0 else sweep.cost - _pay(instance, kind, briefest + CLOSE)
        if sweep.affordable > 0:
            _follow(instance, kind, slots, last, leaving)
            skip, followed = max(_skip(instance, kind, briefest), CLOSE + 1e-15 * leaving), followed + last
        if followed > THOROUGH and skip < stride:
            skip, has_strode = stride, True
        onward = min(leaving + skip, until) if leaving < until and skip < FAR else INFINITY
        sparing = next_sparing(rules, kind, int(leaving))
        if sparing <= min(onward, until) and kind.max_without_break < NEVER and sweep.affordable > 0:
            _follow(instance, kind, slots, last, sparing - CLOSE / 2)  # the last chance for a break at the depot
        leaving = min(onward, sparing)
    for _ in range(HALVINGS * has_strode):
        sweep.affordable = INFINITY if sweep.overrun > 0 else sweep.cost
        stride /= 2
        leaving = sweep.leaving + (stride if sweep.improves_later else -stride)
        if first < leaving <= until:
            _follow(instance, kind, slots, last, leaving)
    return sweep.overrun < INFINITY
