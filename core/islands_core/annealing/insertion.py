"""Puts one visit into a route, and finds an empty route."""

from __future__ import annotations

from islands_core.annealing.draft import (
    Draft,
    DraftRoute,
    measure,
    move_slots,
    open_route,
    put,
    set_totals,
    time_backwards,
    time_forwards,
    touch,
    warp_after,
)
from islands_core.native.build import FULL
from islands_core.native.jit import inline, kernel
from islands_core.native.lanes import WIDTH


@inline
def insert_visit(draft: Draft, place: int, route: DraftRoute, before: int) -> None:
    """After the slot `before`. In the full build the caller must `retime` the route."""
    slots, site, here = draft.tried, draft.sites[place], before + 1
    length, warp = route.length - slots.edge[before], route.time_warp
    origin, target = slots.place[before], slots.place[here]
    if not FULL and draft.instance.timed:
        warp -= warp_after(slots, before)
    for slot in range(here + (route.first + route.size - before) // WIDTH * WIDTH, before, -WIDTH):
        move_slots(draft, slots, slot, slots, slot + 1)
    put(draft, here, place)
    draft.route_of[place] = route.number
    length += measure(draft, route, before, origin, place) + measure(draft, route, here, place, target)
    if not FULL and draft.instance.timed:
        arrival = slots.departure[before] + slots.travel[before]
        slots.departure[here] = max(min(arrival, site.closes), site.opens) + site.service
        slots.latest[here] = -1  # so that the backward pass does not settle here
        warp += max(arrival - site.closes, 0) + warp_after(slots, here)
    touch(draft, route)
    set_totals(draft, route, route.size + 1, length, route.load + site.demand, warp)
    if not FULL and draft.instance.timed:
        time_forwards(draft, route, here + 1, True)
        time_backwards(draft, route, here, True)


@kernel
def find_empty(draft: Draft) -> int:
    """An empty route if one can be had, and else any."""
    for number in range(draft.opened - 1, -1, -1):
        if draft.routes[number].size == 0:
            return number
    open_route(draft, 1)
    return draft.opened - 1
