"""Backhauls: on each trip, every pickup comes after the last delivery."""

from __future__ import annotations

from islands_core.native.jit import inline, kernel
from islands_core.native.simd import Vector
from islands_core.routing.instance import Instance
from islands_core.routing.slots import Slots, data_vector, get_data, set_data
from islands_core.routing.terms import SEQUENCE_COLUMNS, Rules

PICKUPS_BEFORE, DELIVERIES_AFTER = range(SEQUENCE_COLUMNS)  # the leg from a slot, on its trip


@kernel
def misplaced(instance: Instance, slots: Slots, first: int, last: int) -> int:
    """Return the number of pairs of a pickup and a later delivery, plus one if a needed delivery is missing."""
    rules, pairs, count = instance.rules, 0, 0
    for slot in range(first, last):
        terms = rules.terms[slots.place[slot]]
        pairs += count * terms.delivers
        count = count + terms.collects if slots.place[slot] >= instance.depots else 0
        set_data(slots, rules.sequence_column + PICKUPS_BEFORE, slot, count)
    for slot in range(last, first, -1):
        count = count + rules.terms[slots.place[slot]].delivers if slots.place[slot] >= instance.depots else 0
        set_data(slots, rules.sequence_column + DELIVERIES_AFTER, slot - 1, count)
    return pairs + (rules.needs_delivery and count == 0)


@inline
def added_misplaced(rules: Rules, slots: Slots, first: int, slot: int, place: int) -> Vector:
    terms = rules.terms[place]
    lacking = rules.needs_delivery and get_data(slots, rules.sequence_column + DELIVERIES_AFTER, first) == 0
    early = data_vector(slots, rules.sequence_column + DELIVERIES_AFTER, slot) * terms.collects
    return early + (data_vector(slots, rules.sequence_column + PICKUPS_BEFORE, slot) - lacking) * terms.delivers
