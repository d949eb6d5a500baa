"""The limits on a route's distance, duration, driving and number of stops."""

from __future__ import annotations

from islands_core.native.jit import inline
from islands_core.native.simd import Vector, larger
from islands_core.native.structs import Struct
from islands_core.routing.slots import LENIENCE, NEVER, Slots


class RouteLimits(Struct):
    """The limits of a vehicle type, less what a vehicle that is under way has used. One that does not bind is NEVER."""

    max_distance: int
    max_duration: int
    max_driving: int
    max_stops: int


@inline
def count_stops(limits: RouteLimits, slots: Slots, first: int, last: int, reload_depots: int) -> int:
    """Return the number of stops on a route. Reloads are left out only if that number is limited."""
    stops = last - first - 1
    if reload_depots > 0 and limits.max_stops < NEVER:
        for slot in range(first + 1, last):
            stops -= slots.place[slot] < reload_depots
    return stops


@inline
def excess_stops(limits: RouteLimits, stops: int) -> int:
    return max(stops - limits.max_stops, 0)


@inline
def has_no_stop_left(limits: RouteLimits, stops: int) -> bool:
    return stops >= limits.max_stops


@inline
def excess_distance(limits: RouteLimits, distance: int, time_per_distance: float) -> int:
    """Return a route's distance beyond its limit, expressed as time warp."""
    beyond = distance - limits.max_distance
    return max(int(beyond * time_per_distance), 1) if beyond > 0 else 0


@inline
def excess_time(limits: RouteLimits, duration: int, driving: int) -> int:
    return max(duration - limits.max_duration, 0) + max(driving - limits.max_driving, 0)


@inline
def added_overrun(used: int, limit: int, added: Vector) -> Vector:
    """Return by how much each addition would take a route further beyond a limit."""
    if limit >= NEVER:
        return added * 0.0
    return larger(added + (used - limit * LENIENCE), 0.0) - max(used - limit, 0)
