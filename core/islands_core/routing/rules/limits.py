"""The most distance, duration, driving and stops for a route."""

from __future__ import annotations

from islands_core.native.jit import inline
from islands_core.native.lanes import Lanes, larger
from islands_core.routing.instance import NEVER, Instance, leg_in
from islands_core.routing.slots import LENIENCE, Slots
from islands_core.routing.terms import Kind


@inline
def count_stops(instance: Instance, slots: Slots, first: int, last: int) -> int:
    """Return the number of stops on a route. Reloads do not count."""
    stops = last - first - 1
    for slot in range(first + 1, last * instance.rules.has_reloads):
        stops -= slots.place[slot] < instance.depots
    return stops


@inline
def too_far(instance: Instance, kind: Kind, slots: Slots, first: int, last: int, length: int) -> int:
    """Return a route's distance beyond its limit, expressed as time warp."""
    if kind.odometer != kind.distances:
        length = 0
        for slot in range(first, last):
            length += leg_in(instance, kind.odometer, 0, slots.place[slot], slots.place[slot + 1])[0]
    beyond = length - kind.max_distance
    return max(int(beyond * instance.rules.time_per_distance), 1) if beyond > 0 else 0


@inline
def added_overrun(used: int, limit: int, added: Lanes) -> Lanes:
    if limit >= NEVER:
        return added * 0.0
    return larger(added + (used - limit * LENIENCE), 0.0) - max(used - limit, 0)
