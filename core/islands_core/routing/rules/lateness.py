"""How late a route is in all, when each delay carries on to the stops after it. Time warp counts a delay only once."""

from __future__ import annotations

from typing import NamedTuple

from islands_core.native.jit import inline, kernel
from islands_core.routing.instance import NEVER, Instance
from islands_core.routing.rules.times import Visit, break_at, may_leave_at, travel_from, visit_at
from islands_core.routing.rules.windows import find_window, next_window
from islands_core.routing.slots import Slots
from islands_core.routing.terms import Kind, Rules

IMPOSSIBLE = 1000  # times as bad: to leave without the goods, or not from where the vehicle is
MOST_LATE_COST = 2.0**50  # of a route


class Delay(NamedTuple):
    clock: int
    overdue: int  # beyond what is allowed at any price
    cost: int


@inline
def _kept(rules: Rules, behind: int) -> Delay:
    """Return the label that is kept for so many breaks taken."""
    return Delay(rules.labels[3 * behind], rules.labels[3 * behind + 1], rules.labels[3 * behind + 2])


@inline
def _keep(rules: Rules, behind: int, delay: Delay) -> None:
    rules.labels[3 * behind], rules.labels[3 * behind + 1], rules.labels[3 * behind + 2] = delay


@inline
def _is_better(rules: Rules, one: Delay, other: Delay) -> bool:
    """Return whether one label is better. If all lateness is overdue, that is the one less late after one more stop."""
    if rules.late_rate == 0:
        return one.clock + one.overdue < other.clock + other.overdue
    is_cheaper = (one.cost < other.cost) | ((one.cost == other.cost) & (one.clock < other.clock))
    return (one.overdue < other.overdue) | ((one.overdue == other.overdue) & is_cheaper)


@inline
def _start(rules: Rules, clock: int, visit: Visit) -> int:
    opens = next_window(rules, visit.first_window, visit.windows, clock)[0] if visit.windows > 1 else visit.opens
    return max(clock, opens)


@inline
def _serve(rules: Rules, arrival: Delay, visit: Visit, place: int) -> Delay:
    start, weight = _start(rules, arrival.clock, visit), IMPOSSIBLE if rules.links[place].anchor else 1
    overdue = arrival.overdue + weight * max(arrival.clock - rules.deadlines[place], 0) + visit.warp
    due = rules.dues[place]
    if visit.windows > 1:
        due = min(due, rules.window_closes[find_window(rules, visit.first_window, visit.windows, arrival.clock)])
    cost = min(arrival.cost + rules.late_rates[place] * max(start - due, 0), MOST_LATE_COST)
    return Delay(start + visit.length, overdue, int(cost + 0.5))


@inline
def _rest(rules: Rules, kind: Kind, slots: Slots, leg: int, left: int) -> None:
    for behind in range(1, kind.breaks + 1):
        rest, delay = break_at(rules, kind.first_break + behind - 1, slots, leg, False), _kept(rules, behind - 1)
        if rules.breaks[kind.first_break + behind - 1].spared_from > left:
            overdue = delay.overdue + max(delay.clock - rest.closes, 0) + rest.warp
            delay = Delay(_start(rules, delay.clock, rest) + rest.length, overdue, delay.cost)
        if _is_better(rules, delay, _kept(rules, behind)):
            _keep(rules, behind, delay)


@inline
def _drive(instance: Instance, kind: Kind, slots: Slots, slot: int, behind: int) -> Delay:
    clock, overdue, cost = _kept(instance.rules, behind)
    return Delay(clock + travel_from(instance, kind, slots, slot, clock, 1), overdue, cost)


@kernel
def carried_lateness(instance: Instance, kind: Kind, slots: Slots, first: int, last: int, leaving: int) -> Delay:
    """Return the lateness at a route's end, if it leaves as early as its breaks allow.

    Of two ways to have taken a break, only one is followed.
    """
    rules, left, best = instance.rules, min(leaving, kind.leaves_by), Delay(0, 2 * NEVER, 0)
    _keep(rules, 0, Delay(left + kind.lead, 0, 0))
    spared_from = left
    for behind in range(1, kind.breaks + 1):
        spared_from = max(spared_from, rules.breaks[kind.first_break + behind - 1].spared_from)
        _keep(
            rules,
            behind,
            Delay(spared_from + kind.lead, 0, 0) if may_leave_at(kind, spared_from) else Delay(0, NEVER, 0),
        )
    _rest(rules, kind, slots, first, left)
    for slot in range(first + 1, last):
        visit = visit_at(instance, kind, slots, slot, kind.regular)
        for behind in range(kind.breaks + 1):
            _keep(rules, behind, _drive(instance, kind, slots, slot - 1, behind))
        _rest(rules, kind, slots, slot - 1, left)
        for behind in range(kind.breaks + 1):
            _keep(rules, behind, _serve(rules, _kept(rules, behind), visit, slots.place[slot]))
        _rest(rules, kind, slots, slot, left)
    for behind in range(kind.breaks + 1):
        clock, overdue, cost = _drive(instance, kind, slots, last - 1, behind)
        end = max(clock, kind.ends_from)
        overdue += max(end - kind.ends_by, 0)
        may_end = behind == kind.breaks or end <= rules.breaks[kind.first_break + behind].opens
        if may_end and (overdue < best.overdue or (overdue == best.overdue and cost < best.cost)):
            best = Delay(end, overdue, cost)
    return Delay(best.clock, min(best.overdue + IMPOSSIBLE * (leaving - left), NEVER >> 6), best.cost)
