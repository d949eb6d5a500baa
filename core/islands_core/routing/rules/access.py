"""Who may serve whom: skills, stops that are tied to some vehicles, and the depots where a vehicle may reload."""

from __future__ import annotations

from islands_core.native.jit import inline
from islands_core.routing.instance import Instance
from islands_core.routing.slots import Slots
from islands_core.routing.terms import CHANGED, FORBIDDEN, VehicleData


@inline
def may_visit(instance: Instance, vehicle_type: VehicleData, place: int) -> bool:
    return instance.rules.allowed[vehicle_type.number * instance.size + place] != FORBIDDEN


@inline
def is_change(instance: Instance, vehicle_type: VehicleData, place: int) -> bool:
    return instance.rules.allowed[vehicle_type.number * instance.size + place] == CHANGED


@inline
def count_strangers(
    instance: Instance, vehicle_type: VehicleData, slots: Slots, first: int, last: int
) -> tuple[int, int]:
    """Return how many visits are forbidden, and how many are a change from the earlier plan."""
    forbidden = changes = 0
    for slot in range(first + 1, last):
        forbidden += not may_visit(instance, vehicle_type, slots.place[slot])
        changes += is_change(instance, vehicle_type, slots.place[slot])
    return forbidden, changes
