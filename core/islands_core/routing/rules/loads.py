"""What is on board, in each measure, at every moment. Each trip between depots has an excess of its own."""

from __future__ import annotations

from islands_core.native.jit import inline, kernel
from islands_core.native.simd import Vector, counting, larger
from islands_core.routing.instance import Instance
from islands_core.routing.slots import LENIENCE, Slots, data_vector, get_data, set_data
from islands_core.routing.terms import LOAD_COLUMNS, Rules, VehicleData

# For the leg from a slot. What it has taken on: the pickups of this trip, and those with the shipments. What it has
# still to deliver on this trip. The most on board earlier on the trip, less the latter; and later, less the former.
COLLECTED, TAKEN, UNDELIVERED, PEAK_BEFORE, PEAK_AFTER = range(LOAD_COLUMNS)


@inline
def _column(rules: Rules, measure: int) -> int:
    return rules.load_column + LOAD_COLUMNS * measure


@inline
def _store_forwards(
    instance: Instance,
    vehicle_type: VehicleData,
    slots: Slots,
    measure: int,
    first: int,
    last: int,
    since: int,
    until: int,
) -> None:
    rules = instance.rules
    entry = vehicle_type.number * rules.measures + measure
    column = _column(rules, measure)
    collected = rules.collected[entry] if since < first else get_data(slots, column + COLLECTED, since)
    taken = collected + rules.carried[entry] if since < first else get_data(slots, column + TAKEN, since)
    peak = taken if since < first else get_data(slots, column + PEAK_BEFORE, since)
    for slot in range(since + 1, last):
        at = slots.place[slot] * rules.measures + measure
        if slots.place[slot] < instance.depots and slot > first:
            if slot >= until and not rules.has_shipments:
                return
            taken = taken - collected
            peak = 0
            collected = 0
        collected += rules.pickups[at]
        taken += rules.pickups[at] + rules.shipped[at]
        peak = max(peak + rules.deliveries[at], taken)
        set_data(slots, column + COLLECTED, slot, collected)
        set_data(slots, column + TAKEN, slot, taken)
        set_data(slots, column + PEAK_BEFORE, slot, peak)


@inline
def _store_backwards(
    instance: Instance, slots: Slots, measure: int, first: int, last: int, since: int, until: int
) -> None:
    rules = instance.rules
    column = _column(instance.rules, measure)
    until = min(until, last)
    undelivered, peak = get_data(slots, column + UNDELIVERED, until), get_data(slots, column + PEAK_AFTER, until)
    for slot in range(until, first, -1):
        at = slots.place[slot] * rules.measures + measure
        if slots.place[slot] < instance.depots:
            if slot <= since:
                return
            undelivered = peak = 0
        undelivered += rules.deliveries[at]
        peak = max(peak + rules.pickups[at] + rules.shipped[at], undelivered)
        set_data(slots, column + UNDELIVERED, slot - 1, undelivered)
        set_data(slots, column + PEAK_AFTER, slot - 1, peak)


@inline
def on_board(rules: Rules, vehicle_type: VehicleData, slots: Slots, measure: int, slot: int) -> tuple[int, int]:
    """Return the load on the leg from this slot and the peak load of its trip, both less the capacity."""
    column = _column(rules, measure)
    capacity = rules.capacities[vehicle_type.number * rules.measures + measure]
    taken, undelivered = get_data(slots, column + TAKEN, slot), get_data(slots, column + UNDELIVERED, slot)
    peak = max(
        undelivered + get_data(slots, column + PEAK_BEFORE, slot), taken + get_data(slots, column + PEAK_AFTER, slot)
    )
    return taken + undelivered - capacity, peak - capacity


@inline
def _trip_excess(rules: Rules, vehicle_type: VehicleData, slots: Slots, slot: int) -> int:
    excess = 0
    for measure in range(rules.measures):
        excess += max(on_board(rules, vehicle_type, slots, measure, slot)[1], 0)
    return excess


@kernel
def excess_load(
    instance: Instance, vehicle_type: VehicleData, slots: Slots, first: int, last: int, since: int, until: int
) -> int:
    """Return a route's excess load. Only the trips between the slots `since` and `until` have changed."""
    for measure in range(instance.rules.measures):
        _store_forwards(instance, vehicle_type, slots, measure, first, last, since, until)
        _store_backwards(instance, slots, measure, first, last, since, until)
    excess = _trip_excess(instance.rules, vehicle_type, slots, first)
    if instance.rules.has_reloads:
        for slot in range(first + 1, last):
            if slots.place[slot] < instance.depots:
                excess += _trip_excess(instance.rules, vehicle_type, slots, slot)
    return excess


@inline
def excess_saved(rules: Rules, vehicle_type: VehicleData, slots: Slots, slot: int) -> int:
    """Return the excess load that would be saved if the customer in this slot left."""
    saved = 0
    for measure in range(rules.measures):
        column = _column(rules, measure)
        capacity = rules.capacities[vehicle_type.number * rules.measures + measure]
        before = get_data(slots, column + PEAK_BEFORE, slot - 1) + get_data(slots, column + UNDELIVERED, slot)
        after = get_data(slots, column + PEAK_AFTER, slot) + get_data(slots, column + TAKEN, slot - 1)
        saved += max(on_board(rules, vehicle_type, slots, measure, slot)[1], 0) - max(max(before, after) - capacity, 0)
    return saved


@inline
def is_too_laden(rules: Rules, number: int, slots: Slots, slot: int) -> bool:
    """Return whether the load on the leg from this slot is too great for this break."""
    laden = False
    for measure in range(rules.measures):
        column = _column(rules, measure)
        load = get_data(slots, column + TAKEN, slot) + get_data(slots, column + UNDELIVERED, slot)
        laden |= load > rules.break_loads[number * rules.measures + measure]
    return laden


@inline
def _columns(
    rules: Rules, vehicle_type: VehicleData, slots: Slots, measure: int, slot: int
) -> tuple[Vector, Vector, Vector, Vector]:
    """Return TAKEN, UNDELIVERED, and the peak loads before and after. All but the second are less the capacity."""
    column = _column(rules, measure)
    capacity = rules.capacities[vehicle_type.number * rules.measures + measure] * LENIENCE
    taken = data_vector(slots, column + TAKEN, slot) - capacity
    undelivered = data_vector(slots, column + UNDELIVERED, slot)
    before = data_vector(slots, column + PEAK_BEFORE, slot) + undelivered - capacity
    return taken, undelivered, before, data_vector(slots, column + PEAK_AFTER, slot) + taken


@inline
def added_excess(rules: Rules, vehicle_type: VehicleData, slots: Slots, slot: int, place: int) -> Vector:
    added = counting() * 0.0
    for measure in range(rules.measures):
        at = place * rules.measures + measure
        _, _, before, after = _columns(rules, vehicle_type, slots, measure, slot)
        peak = larger(before + rules.deliveries[at], after + rules.pickups[at])
        added = added + (larger(peak, 0.0) - larger(larger(before, after), 0.0))
    return added


@inline
def added_excess_with_reload(
    rules: Rules, vehicle_type: VehicleData, slots: Slots, slot: int, place: int
) -> tuple[Vector, Vector]:
    """Return the added excess if a reload splits the trip, and the customer ends the first or begins the second."""
    ending = beginning = counting() * 0.0
    for measure in range(rules.measures):
        taken, undelivered, before, after = _columns(rules, vehicle_type, slots, measure, slot)
        at = place * rules.measures + measure
        collected = data_vector(slots, _column(rules, measure) + COLLECTED, slot)
        head = before - undelivered
        tail = after - collected
        old = larger(larger(before, after), 0.0)
        with_head = larger(head + rules.deliveries[at], taken + rules.pickups[at])
        with_tail = larger(taken + undelivered - collected + rules.deliveries[at], tail + rules.pickups[at])
        ending = ending + (larger(with_head, 0.0) + larger(tail, 0.0) - old)
        beginning = beginning + (larger(head, 0.0) + larger(with_tail, 0.0) - old)
    return ending, beginning


@inline
def fits_without_reload(rules: Rules, vehicle_type: VehicleData, slots: Slots, slot: int) -> bool:
    """Return whether the trips on either side of the reload in this slot could be one."""
    fits = True
    for measure in range(rules.measures):
        column = _column(rules, measure)
        head = get_data(slots, column + PEAK_BEFORE, slot - 1) + get_data(slots, column + UNDELIVERED, slot)
        tail = get_data(slots, column + PEAK_AFTER, slot) + get_data(slots, column + TAKEN, slot - 1)
        fits &= max(head, tail) <= rules.capacities[vehicle_type.number * rules.measures + measure]
    return fits
