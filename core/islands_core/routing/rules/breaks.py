"""Where to rest, and when to leave, on a route that has breaks or customers with several windows.

For one time of leaving, it is best to be as early as possible for each number of breaks taken: those are the stages.
Leaving later may save waiting, or spare a break whose window has closed, so such times are tried in turn.
"""

from __future__ import annotations

from islands_core.native.jit import inline, kernel
from islands_core.routing.instance import NEVER, Instance
from islands_core.routing.rules.windows import next_window
from islands_core.routing.slots import Slots
from islands_core.routing.terms import Kind, Progress, Rules, Stage


@inline
def _spend(before: Progress, opens: int, closes: int, length: int) -> Progress:
    start, waited = max(min(before.clock, closes), opens), before.waited + max(opens - before.clock, 0)
    warp = before.time_warp + max(before.clock - closes, 0)
    return Progress(start + length, warp, waited, min(before.slack, waited + closes - start))


@inline
def _at(before: Progress, clock: int) -> Progress:
    return Progress(clock, before.time_warp, before.waited, before.slack)


@inline
def _is_ahead(one: Progress, other: Progress) -> bool:
    if one.time_warp != other.time_warp:
        return one.time_warp < other.time_warp
    return one.clock < other.clock or (one.clock == other.clock and one.slack > other.slack)


@inline
def _offer(stage: Stage, progress: Progress) -> None:
    if _is_ahead(progress, stage.progress):
        stage.progress = progress


@inline
def _take(rules: Rules, number: int, before: Progress, legs_left: int) -> Progress:
    rest = rules.breaks[number]
    opens, closes = next_window(rules, rest.first_window, rest.windows, before.clock)
    after = _spend(before, opens, closes, rest.length)
    laden = False
    for measure in range(rules.measures * rules.has_break_loads):
        laden |= (
            rules.leg_loads[legs_left * rules.measures + measure] > rules.break_loads[number * rules.measures + measure]
        )
    return Progress(after.clock, after.time_warp + laden * (rest.length + 1), after.waited, after.slack)


@kernel
def _rest_at_stop(rules: Rules, kind: Kind, leaving: int, legs_left: int) -> None:
    for taken in range(kind.breaks):
        before, number = rules.stages[taken].progress, kind.first_break + taken
        if before.time_warp < NEVER:
            spared = rules.breaks[number].closes <= leaving
            _offer(rules.stages[taken + 1], before if spared else _take(rules, number, before, legs_left))


@inline
def _drive_resting(rules: Rules, kind: Kind, travel: int, legs_left: int) -> None:
    """The wait for a break's window is spent driving."""
    for taken in range(kind.breaks, -1, -1):
        resting = rules.stages[taken].progress
        arrival = resting.clock + travel
        rules.stages[taken].progress = _at(resting, arrival)
        for later in range(taken, kind.breaks * (resting.time_warp < NEVER)):
            resting = _take(rules, kind.first_break + later, resting, legs_left)
            arrival += rules.breaks[kind.first_break + later].length
            _offer(rules.stages[later + 1], _at(resting, max(resting.clock, arrival)))


@inline
def _drive(rules: Rules, kind: Kind, slots: Slots, first: int, last: int, leaving: int) -> Progress:
    stages = rules.stages
    for taken in range(kind.breaks + 1):
        stages[taken].progress = Progress(leaving + kind.lead, NEVER * (taken > 0), 0, kind.leaves_by - leaving)
    for slot in range(first + 1, last + 1):
        travel, visit = slots.travel[slot - 1], rules.visits[slot - first]
        if kind.rests_on_road:
            _drive_resting(rules, kind, travel, last - slot + 1)
        else:
            if slot > first + 1:
                _rest_at_stop(rules, kind, leaving, last - slot + 1)
            for taken in range(kind.breaks + 1):
                stages[taken].progress = _at(stages[taken].progress, stages[taken].progress.clock + travel)
            if slot < last:
                _rest_at_stop(rules, kind, leaving, last - slot + 1)
        earliest = NEVER
        for taken in range(kind.breaks + 1):
            before, opens, closes = stages[taken].progress, visit.opens, visit.closes
            if visit.windows > 1:
                opens, closes = next_window(rules, visit.first_window, visit.windows, before.clock)
            after = stages[taken].progress = _spend(before, opens, closes, visit.service)
            overdue = taken < kind.breaks and after.clock > rules.breaks[kind.first_break + taken].closes
            earliest = earliest if overdue or after.time_warp > 0 else min(earliest, after.clock)
        if kind.rests_on_road and earliest < NEVER:  # lanes then allow for the breaks that must be over
            slots.departure[slot] = earliest
    for taken in range(kind.breaks * (not kind.rests_on_road)):  # home before the next break's window opens
        _offer(stages[kind.breaks], _spend(stages[taken].progress, 0, rules.breaks[kind.first_break + taken].opens, 0))
    return stages[kind.breaks].progress


@inline
def _next_closing(rules: Rules, kind: Kind, leaving: int) -> int:
    """When leaving would next spare a break."""
    closing = NEVER
    for number in range(kind.first_break, kind.first_break + kind.breaks * (not kind.rests_on_road)):
        if rules.breaks[number].closes > leaving:
            closing = min(closing, rules.breaks[number].closes)
    return closing


@kernel
def time_choices(instance: Instance, kind: Kind, slots: Slots, first: int, last: int) -> tuple[int, int]:
    """The time warp and the duration, from the visits that `time_route` has listed."""
    rules, leaving = instance.rules, instance.rules.visits[0].opens
    priced, least, warp, duration = rules.balance or kind.duration_rate > 0, 2 * NEVER, 0, 0
    while leaving <= min(kind.leaves_by, NEVER - 1) and (least > 0 or priced):
        end = _drive(rules, kind, slots, first, last, leaving)
        lasting = end.clock + end.time_warp - leaving - min(end.waited, end.slack)
        fault = end.time_warp + max(kind.elapsed + lasting - kind.max_duration, 0)
        if fault < least or (fault == least and lasting < duration):
            least, warp, duration = fault, end.time_warp, lasting
        could_wait_less = rules.durations_matter and end.time_warp == 0 and end.waited > end.slack
        leaving = min(leaving + end.slack + 1 if could_wait_less else NEVER, _next_closing(rules, kind, leaving))
    return warp, duration
