"""Legs whose time changes with the hour (Ichoua et al., 2003). A period drives its share of a leg at its own pace."""

from __future__ import annotations

from islands_core.native.jit import inline, kernel
from islands_core.native.simd import Vector, following, gather, larger, smaller
from islands_core.routing.instance import Instance
from islands_core.routing.legs import NO_ROAD
from islands_core.routing.slots import Slots
from islands_core.routing.terms import PeriodData, Rules, VehicleData

ROUND_UP = 0.999
SHORT = 4e-7  # of the clock. Vectors would rather be early by their rounding than late


@inline
def period_at(rules: Rules, vehicle_type: VehicleData, clock: int) -> int:
    at = min(max(rules.period, vehicle_type.first_period), vehicle_type.last_period)
    while clock >= rules.periods[at].ends:
        at += 1
    while clock < rules.periods[at].begins:
        at -= 1
    rules.period = at
    return at


@inline
def time_in(instance: Instance, period: PeriodData, slots: Slots, slot: int) -> float:
    """Return the time of the whole leg from this slot, at that period's pace."""
    if period.matrix < 0 or slots.travel[slot] == NO_ROAD:
        return period.factor * slots.travel[slot]
    return 1.0 * instance.duration[period.matrix + slots.place[slot] * instance.size + slots.place[slot + 1]]


@kernel
def _across(instance: Instance, slots: Slots, slot: int, at: int, room: int, way: int) -> float:
    """Return the time of a leg that outlasts the `room` that is left of its first period."""
    periods, left, taken = instance.rules.periods, 1.0, 0
    time = time_in(instance, periods[at], slots, slot)
    while left * time > room:
        left = left - room / time
        taken = taken + room
        at = at + way
        room = periods[at].ends - periods[at].begins
        time = time_in(instance, periods[at], slots, slot)
    return taken + left * time


@inline
def leg_time(instance: Instance, vehicle_type: VehicleData, slots: Slots, slot: int, clock: int, way: int) -> int:
    """Return the time on the leg from this slot if it begins at `clock`, or with a `way` of -1 if it ends then."""
    at = period_at(instance.rules, vehicle_type, clock - (way < 0))
    period = instance.rules.periods[at]
    time = time_in(instance, period, slots, slot)
    room = period.ends - clock if way > 0 else clock - period.begins
    return int((time if time <= room else _across(instance, slots, slot, at, room, way)) + ROUND_UP)


@inline
def _times_in(
    instance: Instance, period: PeriodData, slots: Slots, slot: int, place: int, inbound: bool, usual: Vector
) -> Vector:
    if period.matrix < 0:
        return usual * period.factor
    if inbound and not instance.symmetric:
        return gather(instance.duration, period.matrix + place, instance.size, slots.place, slot)
    away = gather(instance.duration, period.matrix + place * instance.size, 1, slots.place, slot)
    return away if inbound else following(away)


@inline
def leg_times(
    instance: Instance,
    periods: tuple[int, int],
    slots: Slots,
    slot: int,
    place: int,
    inbound: bool,
    usual: Vector,
    clock: Vector,
    way: int,
) -> Vector:
    """Return leg times in a vector: from each slot to the place if `inbound`, or else from the place to the next slot.

    Only the periods from the first to the second of `periods` count, and those two have no outer ends.
    """
    at, final = periods if way > 0 else (periods[1], periods[0])
    taken = clock * 0.0
    left = taken + 1.0
    while True:
        period = instance.rules.periods[at]
        time = _times_in(instance, period, slots, slot, place, inbound, usual)
        if at == final:
            return larger(taken + left * time - clock * SHORT, 0.0)
        room = (clock * -1.0 + period.ends if way > 0 else clock - period.begins) - taken
        used = smaller(larger(room, 0.0), left * time)
        taken = taken + used
        left = left - used / larger(time, 1.0)
        at = at + way
