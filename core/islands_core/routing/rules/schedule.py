"""Finds the cheapest departure and places for breaks, if lateness has a price or legs change with the hour.

The cost is piecewise linear in the departure. A sweep follows the route from one departure, learns how far away the
next breakpoint is, and goes on from there. It skips the departures that cannot be cheaper, since leaving later saves no
more than the pay for that time.
"""

from __future__ import annotations

from islands_core.native.jit import inline, kernel
from islands_core.routing.instance import INFINITY, Instance
from islands_core.routing.rules.duration import needs_a_break, next_sparing, resting
from islands_core.routing.rules.traffic import leg_time, period_at, time_in
from islands_core.routing.rules.transitions import (
    Activity,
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
from islands_core.routing.sweep_labels import MOST_LABELS, Sweep, SweepLabel
from islands_core.routing.terms import Rules, VehicleData

CLOSE, FAR = 1e-3, NEVER >> 5  # ticks. No horizon is that far
# Once it has followed so many visits, a sweep takes the rest in a few strides, and then halves its way to the best.
THOROUGH, STRIDES, HALVINGS = 160, 4, 4
HASTE = 1e-6  # the share of the price of time by which, under `balance`, the briefer of two equals wins


@inline
def _mind_breakpoint(sweep: Sweep, gap: float, slope: float) -> None:
    if gap > CLOSE and gap < sweep.reach * slope:
        sweep.reach = gap / slope


@inline
def _drive(instance: Instance, vehicle_type: VehicleData, slots: Slots, slot: int, label: SweepLabel) -> None:
    rules, clock, left = instance.rules, label.clock, 1.0
    if not vehicle_type.in_traffic:
        label.clock += slots.travel[slot]
        return
    at = period_at(rules, vehicle_type, int(clock + CLOSE))
    time = time_in(instance, rules.periods[at], slots, slot)
    while clock + left * time >= rules.periods[at].ends - CLOSE and time > 0:
        _mind_breakpoint(rules.sweep, (rules.periods[at].ends - clock) * (left == 1), label.clock_slope)
        left = max(left - (rules.periods[at].ends - clock) / time, 0)
        clock = 1.0 * rules.periods[at].ends
        at = at + 1
        before = time
        time = time_in(instance, rules.periods[at], slots, slot)
        label.clock_slope *= time / before
    label.clock = clock + left * time
    _mind_breakpoint(rules.sweep, rules.periods[at].ends - label.clock, label.clock_slope)


@inline
def _tick(label: SweepLabel) -> int:
    """Return a label's time, rounded up to a whole tick."""
    return int(label.clock + 1 - CLOSE)


@inline
def _start(rules: Rules, label: SweepLabel, visit: Activity, deadline: int) -> None:
    """Make the label wait for the visit's window, or give it up. `deadline` is that of the last window."""
    window = window_at(rules, visit, _tick(label), deadline)
    if label.clock < window.opens - CLOSE:
        _mind_breakpoint(rules.sweep, window.opens - label.clock, label.clock_slope)
        label.clock = 1.0 * window.opens
        label.clock_slope = 0.0
    gap = window.deadline - label.clock
    if gap < -CLOSE or visit.warp > 0:
        label.behind = -1
    else:  # From the very moment of closing, the next departure is just too late.
        _mind_breakpoint(rules.sweep, gap if gap > CLOSE else 3 * CLOSE, label.clock_slope)


@inline
def _serve(rules: Rules, label: SweepLabel, visit: Activity, place: int) -> None:
    _start(rules, label, visit, rules.deadlines[place])
    if rules.late_rates[place] > 0:
        due = due_at(rules, visit, window_at(rules, visit, _tick(label), NEVER), place)
        late = label.clock - due
        _mind_breakpoint(rules.sweep, -late, label.clock_slope)
        label.late_cost += rules.late_rates[place] * max(late, 0)
        label.cost_slope += rules.late_rates[place] * label.clock_slope * (late > -CLOSE)
        label.behind = -1 if label.late_cost > rules.sweep.affordable else label.behind
    label.clock += visit.length


@inline
def _next_due(rules: Rules, vehicle_type: VehicleData, behind: int, leaving: float) -> int:
    while behind < vehicle_type.breaks and not is_due(rules, vehicle_type.first_break + behind, leaving):
        behind += 1
    return behind


@inline
def _copy(source: SweepLabel, target: SweepLabel) -> None:
    target.behind, target.clock, target.clock_slope = source.behind, source.clock, source.clock_slope
    target.late_cost, target.cost_slope = source.late_cost, source.cost_slope


@inline
def _wait_overnight(rules: Rules, vehicle_type: VehicleData, visit: Activity) -> None:
    """Add a label that waits for the next window for each that would be late today, if the shift lasts that long."""
    sweep = rules.sweep
    for index in range(sweep.count):
        label = sweep.labels[index]
        window = find_window(rules, visit.first_window, visit.windows, _tick(label))
        is_last = window == visit.first_window + visit.windows - 1
        if is_last or label.clock <= rules.window_closes[window] - CLOSE or sweep.count == MOST_LABELS:
            continue
        if (
            rules.window_deadlines[window] > rules.window_closes[window]
            and rules.window_opens[window + 1] <= vehicle_type.ends_by
        ):
            waiting = sweep.labels[sweep.count]
            _copy(label, waiting)
            waiting.clock = 1.0 * rules.window_opens[window + 1]
            waiting.clock_slope = 0.0
            sweep.count += 1


@inline
def _beats(sweep: Sweep, one: SweepLabel, other: SweepLabel, rate: float) -> bool:
    """Return whether one label dominates the other, and limit the sweep's step to where that could change.

    `rate` is the least price of lateness.
    """
    ahead, cheaper = other.clock - one.clock, other.late_cost - one.late_cost
    if one.behind != other.behind or ahead < -CLOSE or cheaper < -CLOSE * rate:
        return False
    closing, catching_up = one.clock_slope - other.clock_slope, one.cost_slope - other.cost_slope
    if (ahead <= CLOSE and closing > 1e-9) or (cheaper <= CLOSE * rate and catching_up > 1e-9 * rate):
        return False
    if rate > 0:
        _mind_breakpoint(sweep, ahead, closing)
        _mind_breakpoint(sweep, cheaper / rate, catching_up / rate)
    return True


@kernel
def _rest(rules: Rules, vehicle_type: VehicleData, slots: Slots, leg: int, leaving: float) -> None:
    """Continue each label both with its next break and without it, and drop the dominated ones."""
    sweep, labels, index, kept = rules.sweep, rules.sweep.labels, 0, 0
    while index < sweep.count < MOST_LABELS:
        label, rested = labels[index], labels[sweep.count]
        if 0 <= label.behind < vehicle_type.breaks:
            rest = break_at(rules, vehicle_type.first_break + label.behind, slots, leg, vehicle_type.regular)
            _copy(label, rested)
            rested.behind = _next_due(rules, vehicle_type, label.behind + 1, leaving)
            _start(rules, rested, rest, rest.closes)
            rested.clock += rest.length
            label.behind = -1 if label.clock > rest.closes + CLOSE else label.behind
            sweep.count += rested.behind >= 0
        index += 1
    for index in range(sweep.count):
        label = labels[index]
        if label.behind >= 0:
            for other in range(sweep.count):
                if (other < kept or other > index) and _beats(sweep, labels[other], label, rules.late_rate):
                    label.behind = -1
                    break
        if label.behind >= 0:
            _copy(label, labels[kept])
            kept += 1
    sweep.count = kept


@inline
def _is_clear(rules: Rules, vehicle_type: VehicleData, then: float) -> bool:
    """Return whether there is just one label, and its next break can wait for the chance that comes `then`."""
    behind = rules.sweep.labels[0].behind
    if rules.sweep.count != 1 or behind < 0:
        return False
    return behind == vehicle_type.breaks or then <= rules.breaks[vehicle_type.first_break + behind].opens


@inline
def _pay(instance: Instance, vehicle_type: VehicleData, duration: float) -> float:
    rules = instance.rules
    haste = HASTE * rules.balance * (rules.late_rate if rules.late_rate > 0 else instance.cost_per_time)
    return (vehicle_type.duration_rate + haste) * duration + vehicle_type.overtime_rate * max(
        duration - vehicle_type.overtime_after, 0
    )


@inline
def _end(instance: Instance, vehicle_type: VehicleData, label: SweepLabel, leaving: float) -> None:
    rules, sweep, closes = instance.rules, instance.rules.sweep, vehicle_type.ends_by
    if label.behind < vehicle_type.breaks:
        closes = min(closes, rules.breaks[vehicle_type.first_break + label.behind].opens)
    _start(rules, label, Activity(vehicle_type.ends_from, closes, 0, 0, 0, 0), closes)
    if label.behind < 0:
        return
    duration, growth = vehicle_type.elapsed + label.clock - leaving, label.clock_slope - 1
    longest = vehicle_type.max_duration
    if label.behind == _next_due(rules, vehicle_type, 0, leaving):  # it has taken no break
        longest = min(longest, vehicle_type.max_without_break)
    for limit in (vehicle_type.overtime_after, longest):
        _mind_breakpoint(sweep, abs(limit - duration), growth if duration < limit else -growth)
    cost = label.late_cost + _pay(instance, vehicle_type, duration)
    overrun = duration - longest if duration > longest + CLOSE else 0.0
    sweep.least_cost, sweep.least_duration = min(sweep.least_cost, cost), min(sweep.least_duration, duration)
    sweep.least_late_cost = min(sweep.least_late_cost, label.late_cost)
    if overrun < sweep.overrun - CLOSE or (overrun <= sweep.overrun + CLOSE and cost < sweep.cost):
        sweep.overrun, sweep.cost, sweep.late_cost, sweep.duration = overrun, cost, label.late_cost, duration
        rate = vehicle_type.duration_rate + vehicle_type.overtime_rate * (duration > vehicle_type.overtime_after)
        sweep.leaving = leaving
        sweep.improves_later = growth < 0 if overrun > 0 or rate == 0 else rate * growth + label.cost_slope < 0


@kernel
def _follow(instance: Instance, vehicle_type: VehicleData, slots: Slots, last: int, leaving: float) -> None:
    rules, sweep, labels = instance.rules, instance.rules.sweep, instance.rules.sweep.labels
    sweep.count = 1
    labels[0].behind = _next_due(rules, vehicle_type, 0, leaving)
    labels[0].clock = leaving + vehicle_type.lead
    labels[0].clock_slope = 1.0
    labels[0].late_cost = labels[0].cost_slope = 0.0
    sweep.reach = sweep.least_cost = sweep.least_late_cost = sweep.least_duration = INFINITY
    if labels[0].behind < vehicle_type.breaks:
        travel = travel_from(instance, vehicle_type, slots, 0, int(labels[0].clock) + 1, 1)
        if not _is_clear(rules, vehicle_type, labels[0].clock + travel + 1):
            _rest(rules, vehicle_type, slots, 0, leaving)
    for slot in range(1, last):
        visit = visit_at(instance, vehicle_type, slots, slot, vehicle_type.regular)
        for index in range(sweep.count):
            _drive(instance, vehicle_type, slots, slot - 1, labels[index])
        is_clear = visit.windows < 2 and _is_clear(
            rules, vehicle_type, max(labels[0].clock, visit.opens) + visit.length
        )
        if not is_clear:
            _rest(rules, vehicle_type, slots, slot - 1, leaving)
        if visit.windows > 1 and rules.late_rates[slots.place[slot]] > 0:
            _wait_overnight(rules, vehicle_type, visit)
        for index in range(sweep.count):
            _serve(rules, labels[index], visit, slots.place[slot])
        looks_ahead = vehicle_type.in_traffic and labels[0].behind < vehicle_type.breaks
        travel = (
            leg_time(instance, vehicle_type, slots, slot, int(labels[0].clock) + 1, 1)
            if looks_ahead
            else slots.travel[slot]
        )
        if slot == last - 1 or not _is_clear(rules, vehicle_type, labels[0].clock + travel + 1):
            _rest(rules, vehicle_type, slots, slot, leaving)
        if sweep.count == 0:
            return
    for index in range(sweep.count):
        _drive(instance, vehicle_type, slots, last - 1, labels[index])
        _end(instance, vehicle_type, labels[index], leaving)


@inline
def _skip(instance: Instance, vehicle_type: VehicleData, briefest: int) -> float:
    """Return how much later than the one just followed a departure must be to do better."""
    sweep = instance.rules.sweep
    if sweep.least_cost == INFINITY:
        return INFINITY
    skip = max(sweep.reach, sweep.least_duration - vehicle_type.max_duration - sweep.overrun)
    if sweep.overrun > 0:
        return skip if sweep.overrun > briefest - vehicle_type.max_duration + CLOSE else INFINITY
    rate = _pay(instance, vehicle_type, 1.0) + vehicle_type.overtime_rate
    if rate == 0 or sweep.least_late_cost + _pay(instance, vehicle_type, briefest + CLOSE) >= sweep.cost:
        return INFINITY
    return max(skip, (sweep.least_cost - sweep.cost) / rate)


@inline
def _least_busy(instance: Instance, vehicle_type: VehicleData, slots: Slots, last: int) -> int:
    busy = vehicle_type.lead + vehicle_type.quickest * slots.travel[last - 1]
    for slot in range(1, last):
        busy += (
            vehicle_type.quickest * slots.travel[slot - 1]
            + visit_at(instance, vehicle_type, slots, slot, vehicle_type.regular).length
        )
    return int(busy)


@kernel
def find_schedule(instance: Instance, vehicle_type: VehicleData, slots: Slots, last: int, start: int, end: int) -> bool:
    """Return whether the route from slot 0 has a schedule within all deadlines, and leave the best in `rules.sweep`.

    `start` is the latest start that adds no lateness, and `end` is the earliest end.
    """
    rules = instance.rules
    sweep = instance.rules.sweep
    first = first_departure(instance, vehicle_type, slots, 0)
    busy = _least_busy(instance, vehicle_type, slots, last)
    until = min(vehicle_type.leaves_by, vehicle_type.ends_by - busy, end + rules.day, FAR)
    leaving = 1.0 * first
    settles = rules.periods[vehicle_type.last_period].begins  # after which the usual times hold
    stride = max(min(start, until, max(end, settles)) - first, 0) / STRIDES
    followed = 0
    has_strode = False
    sweep.overrun = sweep.cost = sweep.affordable = INFINITY
    if vehicle_type.duration_matters and first < start <= until:
        _follow(instance, vehicle_type, slots, last, 1.0 * start)
    while leaving <= until:
        rests = resting(rules, vehicle_type, int(leaving), end)
        briefest = vehicle_type.elapsed + busy + rests
        skip = INFINITY
        if needs_a_break(vehicle_type, rests, briefest):
            briefest += vehicle_type.shortest_break
        sweep.affordable = (
            INFINITY if sweep.overrun > 0 else sweep.cost - _pay(instance, vehicle_type, briefest + CLOSE)
        )
        if sweep.affordable > 0:
            _follow(instance, vehicle_type, slots, last, leaving)
            skip = max(_skip(instance, vehicle_type, briefest), CLOSE + 1e-15 * leaving)
            followed = followed + last
        if followed > THOROUGH and skip < stride:
            skip, has_strode = stride, True
        onward = min(leaving + skip, until) if leaving < until and skip < FAR else INFINITY
        sparing = next_sparing(rules, vehicle_type, int(leaving))
        if sparing <= min(onward, until) and vehicle_type.max_without_break < NEVER and sweep.affordable > 0:
            _follow(
                instance, vehicle_type, slots, last, sparing - CLOSE / 2
            )  # the last chance for a break at the depot
        leaving = min(onward, sparing)
    if has_strode:
        for _ in range(HALVINGS):
            sweep.affordable = INFINITY if sweep.overrun > 0 else sweep.cost
            stride /= 2
            leaving = sweep.leaving + (stride if sweep.improves_later else -stride)
            if first < leaving <= until:
                _follow(instance, vehicle_type, slots, last, leaving)
    return sweep.overrun < INFINITY
