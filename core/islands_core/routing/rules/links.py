"""Where on its route a customer must be: first or last, on a trip from its depot, and with or after others."""

from __future__ import annotations

from islands_core.native.jit import inline, kernel
from islands_core.native.simd import Vector, counting, where_less
from islands_core.routing.instance import Instance
from islands_core.routing.slots import Slots, data_vector, set_data
from islands_core.routing.terms import ALONG, EARLIER, SOURCE_COLUMNS, Rules, VehicleData

SOURCE, BOUND_AFTER = range(SOURCE_COLUMNS)  # of the leg from a slot: its trip's depot, and who needs that later on


@inline
def relation(rules: Rules, place: int, other: int) -> int:
    """Return how one place needs the other, or 0."""
    links, others = rules.links[place], rules.links[other]
    return rules.relations[links.relations + others.member] if links.bundle == others.bundle else 0


@kernel
def out_of_place(instance: Instance, vehicle_type: VehicleData, slots: Slots, first: int, last: int) -> int:
    """Return how many customers should be first, last or on a trip from their depot, and are not."""
    rules, count, served, closed, source, bound = instance.rules, 0, False, False, vehicle_type.source, 0
    for slot in range(first, last):
        place = slots.place[slot]
        if place >= instance.depots:
            link = rules.links[place]
            count += 1 * (link.first and served) + closed + (link.source >= 0 and link.source != source)
            served, closed = True, link.last
        elif slot > first:
            source = place
        if rules.has_sources:
            set_data(slots, rules.source_column + SOURCE, slot, source)
    if rules.has_sources:
        for slot in range(last, first, -1):
            bound = bound + (rules.links[slots.place[slot]].source >= 0) if slots.place[slot] >= instance.depots else 0
            set_data(slots, rules.source_column + BOUND_AFTER, slot - 1, bound)
    return count


@kernel
def forsaken(rules: Rules, slots: Slots, size: int) -> int:
    """Return how many customers of the route from slot 0 lack a stop that they need there, or meet it too late."""
    count = 0
    for slot in range(1, size + 1):
        place, met = slots.place[slot], 0
        if rules.links[place].needs > 0:
            for other in range(1, size + 1):
                need = relation(rules, place, slots.place[other])
                met += need == ALONG or (need == EARLIER and other < slot)
        count += met < rules.links[place].needs
    return count


@inline
def _precedes(rules: Rules, place: int, other: int) -> bool:
    return rules.links[place].first or rules.links[other].last or relation(rules, other, place) == EARLIER


@inline
def added_out_of_order(instance: Instance, slots: Slots, first: int, size: int, slot: int, place: int) -> Vector:
    earliest = 0
    latest = size
    positions = counting() + (slot - first)
    for index in range(size):
        other = slots.place[first + 1 + index]
        if other >= instance.depots:
            earliest = index + 1 if _precedes(instance.rules, other, place) else earliest
            latest = min(latest, index) if _precedes(instance.rules, place, other) else latest
    return where_less(positions, earliest, 1.0, 0.0) + where_less(positions, latest + 1, 0.0, 1.0)


@inline
def _is_from_elsewhere(rules: Rules, slots: Slots, slot: int, depot: int) -> Vector:
    apart = data_vector(slots, rules.source_column + SOURCE, slot) - depot
    return where_less(apart * apart, 0.5, 0.0, 1.0)


@inline
def added_wrong_source(rules: Rules, slots: Slots, slot: int, place: int) -> Vector:
    source = rules.links[place].source
    return _is_from_elsewhere(rules, slots, slot, source) if source >= 0 else counting() * 0.0


@inline
def added_wrong_source_with_reload(
    rules: Rules, slots: Slots, slot: int, place: int, depot: int, reload_first: int
) -> Vector:
    source = rules.links[place].source
    later = data_vector(slots, rules.source_column + BOUND_AFTER, slot)
    later = later * _is_from_elsewhere(rules, slots, slot, depot)
    if reload_first:
        return later + 1.0 * (source >= 0 and source != depot)
    return later + added_wrong_source(rules, slots, slot, place)
