"""Who may serve whom: skills, stops that are tied to some vehicles, and the depots where a vehicle may reload."""

from __future__ import annotations

from islands_core.native.jit import inline
from islands_core.routing.instance import Instance
from islands_core.routing.slots import Slots
from islands_core.routing.terms import Kind


@inline
def may_visit(instance: Instance, kind: Kind, place: int) -> bool:
    return instance.rules.allowed[kind.number * instance.size + place] != 0


@inline
def trespasses(instance: Instance, kind: Kind, slots: Slots, first: int, last: int) -> int:
    count = 0
    for slot in range(first + 1, last):
        count += not may_visit(instance, kind, slots.place[slot])
    return count
