"""Opens a route, puts a visit into it, and cuts visits out."""

from __future__ import annotations

from islands_core.annealing.state.totals import rebuild, set_totals, time_backwards, time_forwards, warp_after
from islands_core.annealing.state.working import (
    WorkingRoute,
    WorkingSolution,
    copy_slots,
    measure,
    move_slots,
    put,
    touch,
)
from islands_core.native.build import RICH
from islands_core.native.jit import inline, kernel
from islands_core.native.simd import WIDTH
from islands_core.routing.rules.assess import empty_score


@kernel
def make_room(working: WorkingSolution, route: WorkingRoute, size: int) -> bool:
    """Move the route to more slots if it needs them. Return False if there are no more."""
    if size <= route.room:
        return True
    count = WIDTH * (2 * size // WIDTH + 2)
    if working.free_slot + count > working.slot_count:
        return False
    if route.room > 0:
        copy_slots(working, working.tried, route.first, working.tried, working.free_slot, route.size)
    for block in range(working.free_slot // WIDTH, (working.free_slot + count) // WIDTH):
        working.owner[block] = route.number
    route.first, route.room = working.free_slot, count - WIDTH - 2  # a copy of WIDTH slots may overshoot
    working.free_slot += count
    return True


@kernel
def open_route(working: WorkingSolution, room: int) -> bool:
    """Set up one more empty route, and return whether there was room for it."""
    route = working.routes[working.opened]
    route.number, route.touched, route.unsaved = working.opened, False, False
    route.room = route.size = route.length = route.load = route.time_warp = route.best_size = 0
    route.accepted_size = route.accepted_length = route.accepted_load = route.accepted_warp = 0
    route.load_weight, route.warp_weight, route.load_price = working.load_weight, working.warp_weight, 0.0
    if RICH:
        route.vehicle_type = route.accepted_type = working.instance.rules.vehicle_types[0]
        route.score = route.accepted_score = empty_score()
    if not make_room(working, route, room):
        return False
    rebuild(working, route, 0)
    copy_slots(working, working.tried, route.first, working.accepted, route.first, 0)
    route.accepted_first = route.first
    working.opened += 1
    return True


@inline
def insert_visit(working: WorkingSolution, place: int, route: WorkingRoute, before: int) -> None:
    """Insert a visit after the slot `before`. In the rich build the caller must then `retime` the route."""
    slots = working.tried
    site = working.sites[place]
    here = before + 1
    length = route.length - slots.edge[before]
    warp = route.time_warp
    origin, target = slots.place[before], slots.place[here]
    if not RICH and working.instance.timed:
        warp -= warp_after(slots, before)
    for slot in range(here + (route.first + route.size - before) // WIDTH * WIDTH, before, -WIDTH):
        move_slots(working, slots, slot, slots, slot + 1)
    put(working, here, place)
    working.route_of[place] = route.number
    length += measure(working, route, before, origin, place) + measure(working, route, here, place, target)
    if not RICH and working.instance.timed:
        arrival = slots.departure[before] + slots.travel[before]
        slots.departure[here] = max(min(arrival, site.closes), site.opens) + site.service
        slots.latest[here] = -1  # so that the backward pass does not settle here
        warp += max(arrival - site.closes, 0) + warp_after(slots, here)
    if RICH:
        route.since = min(route.since, before - route.first)
        route.until = max(route.until, here - route.first) + 1
    touch(working, route)
    set_totals(working, route, route.size + 1, length, route.load + site.demand, warp)
    if not RICH and working.instance.timed:
        time_forwards(working, route, here + 1, True)
        time_backwards(working, route, here, True)


@inline
def cut_out(working: WorkingSolution, route: WorkingRoute, before: int, count: int) -> None:
    """Cut out the visits that follow the slot `before`. The caller must then update the route's times."""
    slots = working.tried
    load = route.load
    length = route.length - working.tried.edge[before]
    for slot in range(before + 1, before + count + 1):
        load -= working.sites[slots.place[slot]].demand
        length -= slots.edge[slot]
    length += measure(working, route, before, slots.place[before], slots.place[before + count + 1])
    for slot in range(before + 1, route.first + route.size + 2 - count, WIDTH):
        move_slots(working, slots, slot + count, slots, slot)
    set_totals(working, route, route.size - count, length, load, route.time_warp)
    if RICH:
        position = before - route.first
        route.since = min(route.since, position)
        route.until = max(route.until - count, position + 1)


@kernel
def find_empty(working: WorkingSolution) -> int:
    """Return the number of an empty route if one can be had, and otherwise of any route."""
    for number in range(working.opened - 1 if working.used < working.opened else -1, -1, -1):
        if working.routes[number].size == 0:
            return number
    open_route(working, 1)
    return working.opened - 1
