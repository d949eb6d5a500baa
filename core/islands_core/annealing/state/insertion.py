"""Opens a route, puts a visit into it, and cuts visits out."""

from __future__ import annotations

from islands_core.annealing.state.draft import Draft, DraftRoute, copy_slots, measure, move_slots, put, touch
from islands_core.annealing.state.totals import rebuild, set_totals, time_backwards, time_forwards, warp_after
from islands_core.native.build import FULL
from islands_core.native.jit import inline, kernel
from islands_core.native.lanes import WIDTH
from islands_core.routing.rules.assess import no_tally


@kernel
def make_room(draft: Draft, route: DraftRoute, size: int) -> bool:
    """Move the route to more slots if it needs them. Return False if there are no more."""
    if size <= route.room:
        return True
    count = WIDTH * (2 * size // WIDTH + 2)
    if draft.free_slot + count > draft.slot_count:
        return False
    if route.room > 0:
        copy_slots(draft, draft.tried, route.first, draft.tried, draft.free_slot, route.size)
    for block in range(draft.free_slot // WIDTH, (draft.free_slot + count) // WIDTH):
        draft.owner[block] = route.number
    route.first, route.room = draft.free_slot, count - WIDTH - 2  # a copy of WIDTH slots may overshoot
    draft.free_slot += count
    return True


@kernel
def open_route(draft: Draft, room: int) -> bool:
    """Set up one more empty route, and return whether there was room for it."""
    route = draft.routes[draft.opened]
    route.number, route.touched, route.unsaved = draft.opened, False, False
    route.room = route.size = route.length = route.load = route.time_warp = route.best_size = 0
    route.accepted_size = route.accepted_length = route.accepted_load = route.accepted_warp = 0
    route.load_weight, route.warp_weight, route.load_price = draft.load_weight, draft.warp_weight, 0.0
    if FULL:
        route.kind = route.accepted_kind = draft.instance.rules.kinds[0]
        route.tally = route.accepted_tally = no_tally()
    if not make_room(draft, route, room):
        return False
    rebuild(draft, route, 0)
    copy_slots(draft, draft.tried, route.first, draft.accepted, route.first, 0)
    route.accepted_first = route.first
    draft.opened += 1
    return True


@inline
def insert_visit(draft: Draft, place: int, route: DraftRoute, before: int) -> None:
    """Insert a visit after the slot `before`. In the full build the caller must then `retime` the route."""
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
    if FULL:
        route.since, route.until = min(route.since, before - route.first), max(route.until, here - route.first) + 1
    touch(draft, route)
    set_totals(draft, route, route.size + 1, length, route.load + site.demand, warp)
    if not FULL and draft.instance.timed:
        time_forwards(draft, route, here + 1, True)
        time_backwards(draft, route, here, True)


@inline
def cut_out(draft: Draft, route: DraftRoute, before: int, count: int) -> None:
    """Cut out the visits that follow the slot `before`. The caller must then update the route's times."""
    slots, load, length = draft.tried, route.load, route.length - draft.tried.edge[before]
    for slot in range(before + 1, before + count + 1):
        load -= draft.sites[slots.place[slot]].demand
        length -= slots.edge[slot]
    length += measure(draft, route, before, slots.place[before], slots.place[before + count + 1])
    for slot in range(before + 1, route.first + route.size + 2 - count, WIDTH):
        move_slots(draft, slots, slot + count, slots, slot)
    set_totals(draft, route, route.size - count, length, load, route.time_warp)
    if FULL:
        gap = before - route.first
        route.since, route.until = min(route.since, gap), max(route.until - count, gap + 1)


@kernel
def find_empty(draft: Draft) -> int:
    """Return the number of an empty route if one can be had, and otherwise of any route."""
    for number in range(draft.opened - 1 if draft.used < draft.opened else -1, -1, -1):
        if draft.routes[number].size == 0:
            return number
    open_route(draft, 1)
    return draft.opened - 1
