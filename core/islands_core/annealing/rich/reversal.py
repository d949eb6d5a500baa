"""Turns round the part of a route between its cut and another leg: 2-OPT, which untangles long routes."""

from __future__ import annotations

from islands_core.annealing.pricing import BARRED, POSITIONS, within_route
from islands_core.annealing.state.totals import rebuild
from islands_core.annealing.state.trial import price_written, write_one, write_visits
from islands_core.annealing.state.working import WorkingRoute, WorkingSolution, legs_of
from islands_core.native.jit import inline, kernel
from islands_core.native.simd import counting, load, lowest, where_less

SHORTEST = 4  # visits. Insertions turn a shorter part round by themselves


@inline
def _nearest_leg(working: WorkingSolution, route: WorkingRoute) -> tuple[float, int]:
    """Return a lower bound on the added distance, and how many visits come before the leg that gives it."""
    slots = working.tried
    cut = route.first + route.cut
    least = positions = counting() + BARRED
    for position in range(0, route.size + 1, POSITIONS):
        slot, apart = route.first + position, counting() + (position - route.cut)
        added = legs_of(working, route, slots.place[cut], slot, working.instance.planar)[0]
        added = added + legs_of(working, route, slots.place[cut + 1], slot, working.instance.planar)[1]
        added = where_less(
            apart * apart, SHORTEST**2, BARRED, within_route(route, position, added - load(slots.edge, slot))
        )
        positions = where_less(added, least, counting() + position, positions)
        least = where_less(added, least, added, least)
    length = lowest(least)
    return length - slots.edge[cut], int(min(lowest(where_less(least * -1.0, -length, BARRED, positions)), route.size))


@kernel
def reverse_part(working: WorkingSolution, route: WorkingRoute, allowance: float) -> None:
    added, position = _nearest_leg(working, route)
    if added * route.vehicle_type.overall_rate >= allowance:
        return
    first = min(position, route.cut)
    stop = max(position, route.cut)
    places = working.tried.place
    size = write_visits(working, route, 0, first, 0)
    for index in range(stop, first, -1):
        size = write_one(working, places[route.first + index], size)
    if (
        price_written(working, route, route.vehicle_type, write_visits(working, route, stop, route.size, size))
        < allowance
    ):
        for index in range(first + 1, stop + 1):
            places[route.first + index] = working.instance.rules.scratch.place[index]
        rebuild(working, route, route.size)
