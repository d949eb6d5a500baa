"""How long a route lasts if it leaves as late as helps.

It cannot be briefer than from its latest start to its earliest end, nor than its work. With breaks or several windows
those two moments may belong to different choices, so that is only a bound, which a route seldom misses.
"""

from __future__ import annotations

from islands_core.native.jit import inline, kernel
from islands_core.routing.instance import Instance
from islands_core.routing.rules.times import earliest_end, latest_start
from islands_core.routing.rules.transitions import first_departure, may_leave_at
from islands_core.routing.slots import NEVER, Slots, get_data
from islands_core.routing.terms import Rules, VehicleData


@inline
def is_taken(rules: Rules, vehicle_type: VehicleData, number: int, start: int, end: int) -> bool:
    return vehicle_type.rests_on_road | (
        (start < rules.breaks[number].spared_from) & (end > rules.breaks[number].opens)
    )


@inline
def resting(rules: Rules, vehicle_type: VehicleData, start: int, end: int) -> int:
    """Return the length of the breaks on a route that starts and ends at these times."""
    length = 0
    for number in range(vehicle_type.first_break, vehicle_type.first_break + vehicle_type.breaks):
        length += rules.breaks[number].length * is_taken(rules, vehicle_type, number, start, end)
    return length


@inline
def needs_a_break(vehicle_type: VehicleData, rests: int, duration: int) -> bool:
    """Return whether a route lasts too long to go without a break, although its start and end force none."""
    return rests == 0 and duration > vehicle_type.max_without_break


@inline
def next_sparing(rules: Rules, vehicle_type: VehicleData, leaving: int) -> int:
    """Return the next departure after this one that spares another break."""
    earliest = NEVER
    for number in range(vehicle_type.first_break, vehicle_type.first_break + vehicle_type.breaks):
        if rules.breaks[number].spared_from > leaving:
            earliest = min(earliest, rules.breaks[number].spared_from)
    return earliest


@kernel
def least_duration(
    instance: Instance, vehicle_type: VehicleData, slots: Slots, first: int, last: int, end: int, bound: int
) -> int:
    """Return the least duration of a route that can be on time and end at `end`. This overwrites the slots' times.

    Each round takes the latest start for an end, and then the earliest end for a later start.
    """
    rules = instance.rules
    leaving = first_departure(instance, vehicle_type, slots, first)
    least = NEVER
    busy = get_data(slots, rules.busy_column, last)
    while True:
        start = latest_start(instance, vehicle_type, slots, first, last, last + 1, leaving, end)
        least = min(least, end - start)
        has_waited = end - start > busy + resting(rules, vehicle_type, start, end)
        leaving = start + 1 if has_waited else next_sparing(rules, vehicle_type, start)
        if least <= bound or not may_leave_at(vehicle_type, leaving):
            return least
        end, warp = earliest_end(instance, vehicle_type, slots, first, last, first - 1, leaving)
        if warp > 0:
            return least
