"""How late a route is in all, when each delay carries on to the stops after it. Time warp counts a delay only once."""

from __future__ import annotations

from islands_core.native.jit import inline, kernel
from islands_core.routing.instance import NEVER, Instance
from islands_core.routing.rules.times import Visit, break_at, visit_at
from islands_core.routing.rules.windows import next_window
from islands_core.routing.slots import Slots
from islands_core.routing.terms import Kind, Rules

IMPOSSIBLE = 1000  # times as bad: to leave without the goods, or not from where the vehicle is


@inline
def _spend(rules: Rules, behind: int, visit: Visit, weight: int) -> tuple[int, int]:
    """The clock and the lateness after it, with so many breaks taken before."""
    clock, opens, closes = rules.labels[2 * behind], visit.opens, visit.closes
    if visit.windows > 1:
        opens, closes = next_window(rules, visit.first_window, visit.windows, clock)
    return max(clock, opens) + visit.length, rules.labels[2 * behind + 1] + weight * max(clock - closes, 0) + visit.warp


@inline
def _rest(rules: Rules, kind: Kind, slots: Slots, leg: int, left: int) -> None:
    """Of two ways to have had a break, the one stays that is less late if one more stop is."""
    labels = rules.labels
    for behind in range(1, kind.breaks + 1):
        rest = break_at(rules, kind.first_break + behind - 1, slots, leg, False)
        if rest.closes > left:
            clock, late = _spend(rules, behind - 1, rest, 1)
        else:
            clock, late = labels[2 * behind - 2], labels[2 * behind - 1]
        if clock + late < labels[2 * behind] + labels[2 * behind + 1]:
            labels[2 * behind], labels[2 * behind + 1] = clock, late


@kernel
def carried_lateness(instance: Instance, kind: Kind, slots: Slots, first: int, last: int, leaving: int) -> int:
    rules, labels, left, least = instance.rules, instance.rules.labels, min(leaving, kind.leaves_by), NEVER
    for behind in range(kind.breaks + 1):
        labels[2 * behind], labels[2 * behind + 1] = left + kind.lead, NEVER * (behind > 0)
    for slot in range(first + 1, last):
        visit = visit_at(instance, kind, slots, slot, False)
        weight = IMPOSSIBLE if rules.links[slots.place[slot]].anchor else 1
        for behind in range(kind.breaks + 1):
            labels[2 * behind] += slots.travel[slot - 1]
        _rest(rules, kind, slots, slot - 1, left)
        for behind in range(kind.breaks + 1):
            labels[2 * behind], labels[2 * behind + 1] = _spend(rules, behind, visit, weight)
        _rest(rules, kind, slots, slot, left)
    for behind in range(kind.breaks + 1):
        end = max(labels[2 * behind] + slots.travel[last - 1], kind.ends_from)
        if behind == kind.breaks or end <= rules.breaks[kind.first_break + behind].opens:
            least = min(least, labels[2 * behind + 1] + max(end - kind.ends_by, 0))
    return min(least + IMPOSSIBLE * (leaving - left), NEVER >> 6)
