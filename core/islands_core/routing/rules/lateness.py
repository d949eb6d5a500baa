"""How late a route is in all, when each delay carries on to the stops after it. Time warp counts a delay only once."""

from __future__ import annotations

from typing import NamedTuple

from islands_core.native.jit import inline, kernel
from islands_core.routing.instance import Instance
from islands_core.routing.rules.transitions import (
    Activity,
    break_at,
    due_at,
    is_due,
    may_leave_at,
    travel_from,
    visit_at,
    window_at,
)
from islands_core.routing.slots import NEVER, Slots
from islands_core.routing.terms import Rules, VehicleData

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
def _spend(rules: Rules, arrival: Delay, visit: Activity, deadline: int, weight: int) -> Delay:
    """Return the label after a stop or a break. A start after the deadline counts `weight` times as overdue."""
    start = max(arrival.clock, window_at(rules, visit, arrival.clock, deadline).opens)
    overdue = arrival.overdue + weight * max(arrival.clock - deadline, 0) + visit.warp
    return Delay(start + visit.length, overdue, arrival.cost)


@inline
def _serve(rules: Rules, arrival: Delay, visit: Activity, place: int) -> Delay:
    deadline = rules.deadlines[place]
    clock, overdue, cost = _spend(rules, arrival, visit, deadline, IMPOSSIBLE if rules.links[place].anchor else 1)
    late = clock - visit.length - due_at(rules, visit, window_at(rules, visit, arrival.clock, deadline), place)
    return Delay(clock, overdue, int(min(cost + rules.late_rates[place] * max(late, 0), MOST_LATE_COST) + 0.5))


@inline
def _rest(rules: Rules, vehicle_type: VehicleData, slots: Slots, leg: int, left: int) -> None:
    for behind in range(1, vehicle_type.breaks + 1):
        number = vehicle_type.first_break + behind - 1
        delay = _kept(rules, behind - 1)
        if is_due(rules, number, left):
            rest = break_at(rules, number, slots, leg, False)
            delay = _spend(rules, delay, rest, rest.closes, 1)
        if _is_better(rules, delay, _kept(rules, behind)):
            _keep(rules, behind, delay)


@inline
def _drive(instance: Instance, vehicle_type: VehicleData, slots: Slots, slot: int, behind: int) -> Delay:
    clock, overdue, cost = _kept(instance.rules, behind)
    return Delay(clock + travel_from(instance, vehicle_type, slots, slot, clock, 1), overdue, cost)


@kernel
def carried_lateness(
    instance: Instance, vehicle_type: VehicleData, slots: Slots, first: int, last: int, leaving: int
) -> Delay:
    """Return the lateness at a route's end, if it leaves as early as its breaks allow.

    Of two ways to have taken a break, only one is followed.
    """
    rules = instance.rules
    left = min(leaving, vehicle_type.leaves_by)
    best = Delay(0, 2 * NEVER, 0)
    _keep(rules, 0, Delay(left + vehicle_type.lead, 0, 0))
    spared_from = left
    for behind in range(1, vehicle_type.breaks + 1):
        spared_from = max(spared_from, rules.breaks[vehicle_type.first_break + behind - 1].spared_from)
        _keep(
            rules,
            behind,
            Delay(spared_from + vehicle_type.lead, 0, 0)
            if may_leave_at(vehicle_type, spared_from)
            else Delay(0, NEVER, 0),
        )
    _rest(rules, vehicle_type, slots, first, left)
    for slot in range(first + 1, last):
        visit = visit_at(instance, vehicle_type, slots, slot, vehicle_type.regular)
        for behind in range(vehicle_type.breaks + 1):
            _keep(rules, behind, _drive(instance, vehicle_type, slots, slot - 1, behind))
        _rest(rules, vehicle_type, slots, slot - 1, left)
        for behind in range(vehicle_type.breaks + 1):
            _keep(rules, behind, _serve(rules, _kept(rules, behind), visit, slots.place[slot]))
        _rest(rules, vehicle_type, slots, slot, left)
    for behind in range(vehicle_type.breaks + 1):
        clock, overdue, cost = _drive(instance, vehicle_type, slots, last - 1, behind)
        end = max(clock, vehicle_type.ends_from)
        overdue += max(end - vehicle_type.ends_by, 0)
        may_end = behind == vehicle_type.breaks or end <= rules.breaks[vehicle_type.first_break + behind].opens
        if may_end and (overdue < best.overdue or (overdue == best.overdue and cost < best.cost)):
            best = Delay(end, overdue, cost)
    return Delay(best.clock, min(best.overdue + IMPOSSIBLE * (leaving - left), NEVER >> 6), best.cost)
