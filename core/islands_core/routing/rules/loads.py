"""What is on board, in each measure, at every moment. Each trip between depots has an excess of its own."""

from __future__ import annotations

from islands_core.native.jit import inline, kernel
from islands_core.native.lanes import Lanes, counting, larger
from islands_core.routing.instance import NEVER, Instance
from islands_core.routing.slots import Slots, note, noted, notes_from
from islands_core.routing.terms import LOAD_NOTES, Kind, Rules

# The notes, for the leg from a slot and its trip. The first three are less the capacity.
ON_BOARD, PEAK_BEFORE, PEAK_AFTER, UNDELIVERED, COLLECTED = range(LOAD_NOTES)


@inline
def load_column(rules: Rules, measure: int) -> int:
    return rules.load_notes + LOAD_NOTES * measure


@inline
def _excess_in(instance: Instance, kind: Kind, slots: Slots, first: int, last: int, measure: int) -> int:
    rules, excess = instance.rules, 0
    measures, column, own = rules.measures, load_column(rules, measure), kind.number * rules.measures + measure
    capacity, shipped, collected = rules.capacities[own], rules.carried[own], rules.collected[own]
    while first < last:
        end, undelivered = first + 1, 0
        while slots.place[end] >= instance.depots:
            undelivered += rules.deliveries[slots.place[end] * measures + measure]
            end += 1
        peak = -NEVER
        for slot in range(first, end):
            at = slots.place[slot] * measures + measure
            undelivered -= rules.deliveries[at]
            collected += rules.pickups[at]
            shipped += rules.shipped[at]
            over = undelivered + collected + shipped - capacity
            peak, rules.leg_loads[(last - slot) * measures + measure] = max(peak, over), over + capacity
            note(slots, column + ON_BOARD, slot, over)
            note(slots, column + PEAK_BEFORE, slot, peak)
            if rules.has_reloads:
                note(slots, column + UNDELIVERED, slot, undelivered)
                note(slots, column + COLLECTED, slot, collected)
        excess, peak = excess + max(peak, 0), -NEVER
        for slot in range(end - 1, first - 1, -1):
            peak = max(peak, rules.leg_loads[(last - slot) * measures + measure] - capacity)
            note(slots, column + PEAK_AFTER, slot, peak)
        first, collected = end, 0
    return excess


@kernel
def excess_load(instance: Instance, kind: Kind, slots: Slots, first: int, last: int) -> int:
    """Leaves each leg's load in `leg_loads`, counted from the route's end."""
    excess = 0
    for measure in range(instance.rules.measures):
        excess += _excess_in(instance, kind, slots, first, last, measure)
    return excess


@inline
def added_excess(rules: Rules, slots: Slots, slot: int, place: int) -> Lanes:
    added = counting() * 0.0
    for measure in range(rules.measures):
        column, at = load_column(rules, measure), place * rules.measures + measure
        before, after = notes_from(slots, column + PEAK_BEFORE, slot), notes_from(slots, column + PEAK_AFTER, slot)
        peak = larger(before + rules.deliveries[at], after + rules.pickups[at])
        added = added + (larger(peak, 0.0) - larger(larger(before, after), 0.0))
    return added


@inline
def added_excess_with_reload(rules: Rules, slots: Slots, slot: int, place: int, reload_first: bool) -> Lanes:
    """The reload cuts the trip in two, and the customer ends the first or begins the second."""
    added = counting() * 0.0
    for measure in range(rules.measures):
        column, at = load_column(rules, measure), place * rules.measures + measure
        before, after = notes_from(slots, column + PEAK_BEFORE, slot), notes_from(slots, column + PEAK_AFTER, slot)
        undelivered, collected = (
            notes_from(slots, column + UNDELIVERED, slot),
            notes_from(slots, column + COLLECTED, slot),
        )
        here, head, tail = notes_from(slots, column + ON_BOARD, slot), before - undelivered, after - collected
        if reload_first:
            tail = larger(here - collected + rules.deliveries[at], tail + rules.pickups[at])
        else:
            head = larger(head + rules.deliveries[at], here - undelivered + rules.pickups[at])
        added = added + (larger(head, 0.0) + larger(tail, 0.0) - larger(larger(before, after), 0.0))
    return added


@inline
def fits_without_reload(rules: Rules, slots: Slots, slot: int) -> bool:
    """Whether the trips on either side of the reload in this slot could be one."""
    fits = True
    for measure in range(rules.measures):
        column = load_column(rules, measure)
        head = noted(slots, column + PEAK_BEFORE, slot - 1) + noted(slots, column + UNDELIVERED, slot)
        tail = noted(slots, column + PEAK_AFTER, slot) + noted(slots, column + COLLECTED, slot - 1)
        fits &= max(head, tail) <= 0
    return fits
