"""The solution under annealing: each route a stretch of slots, from its depot to its depot.

Times and totals are exact. The 32-bit coordinates serve only to choose where a customer goes.
"""

from __future__ import annotations

import math

import numpy as np

from islands_core.native.jit import inline, kernel
from islands_core.native.lanes import WIDTH, move
from islands_core.native.structs import Ints, Longs, Singles, Struct, Table, layout
from islands_core.routing.instance import Instance, distance, duration, excess

LENIENCE = 1 + 2e-7  # keeps a float's rounding from making a tight window look missed


class Slots(Struct):
    place: Ints
    edge: Ints  # distance to the next slot
    travel: Ints  # duration to the next slot
    x: Singles
    y: Singles
    departure: Longs
    latest: Longs  # arrival that adds no time warp


class Site(Struct):
    """What annealing reads of one place, side by side."""

    opens: int
    closes: int
    service: int
    demand: int
    x: float
    y: float


class DraftRoute(Struct):
    number: int
    first: int  # the slot of its starting depot
    room: int  # for this many customers
    size: int
    length: int
    load: int
    time_warp: int
    load_weight: float
    warp_weight: float
    listed: int  # when it was last a candidate for an insertion
    base_price: float  # of that insertion, wherever on the route
    touched: bool  # in the step under way
    cut: int  # how many of its customers come before the string that the step removed
    tail_load: int  # of those after it
    accepted_first: int
    accepted_size: int
    accepted_length: int
    accepted_load: int
    accepted_warp: int
    unsaved: bool  # changed since the best was saved
    best_first: int
    best_size: int


class Draft(Struct):
    instance: Instance
    vehicle_cost: int  # capped: a larger one would drive the penalties up until nothing moved
    sites: Table[Site]
    tried: Slots
    accepted: Slots
    slot_count: int
    free_slot: int
    owner: Ints  # the route of each WIDTH slots
    routes: Table[DraftRoute]  # the last one holds the removed customers
    route_of: Ints
    opened: int  # routes from here on are neither in use nor set up
    used: int
    length: int
    excess: int
    time_warp: int
    penalty: float  # its change since the step began
    touched: Ints
    touched_count: int
    removed: Ints
    removed_count: int
    load_weight: float  # for a route that is opened
    warp_weight: float


def _new_slots(count: int) -> Slots:
    return Slots(**{name: field.kind.zeros(count) for name, field in layout(Slots).items()})


def new_draft(instance: Instance) -> Draft:
    count = WIDTH * (2 * instance.size + 6 * instance.vehicles)  # untouched memory costs nothing
    sites = Table(Site, instance.size)
    columns = instance.opens, instance.closes, instance.service, instance.demand, instance.x, instance.y
    sites.values[:] = np.column_stack([column.values.view(np.int64) for column in columns])
    return Draft(
        instance=instance,
        vehicle_cost=min(instance.vehicle_cost, instance.longest),
        sites=sites,
        tried=_new_slots(count),
        accepted=_new_slots(count),
        slot_count=count,
        owner=Ints.zeros(count // WIDTH),
        routes=Table(DraftRoute, instance.vehicles + 1),
        route_of=Ints.zeros(instance.size),
        touched=Ints.zeros(instance.vehicles),
        removed=Ints.zeros(instance.size),
    )


@inline
def plain_cost(draft: Draft) -> int:
    return draft.length + draft.used * draft.vehicle_cost


@inline
def touch(draft: Draft, route: DraftRoute) -> None:
    if not route.touched:
        route.touched = True
        draft.touched[draft.touched_count] = route.number
        draft.touched_count += 1


@inline
def move_slots(draft: Draft, source: Slots, first: int, target: Slots, to: int) -> None:
    """Copies WIDTH slots."""
    move(source.place, first, target.place, to)
    move(source.edge, first, target.edge, to)
    if draft.instance.planar:
        move(source.x, first, target.x, to)
        move(source.y, first, target.y, to)
    if draft.instance.timed:
        move(source.travel, first, target.travel, to)
        move(source.departure, first, target.departure, to)
        move(source.latest, first, target.latest, to)


@inline
def copy_slots(draft: Draft, source: Slots, first: int, target: Slots, to: int, size: int) -> None:
    """Copies a whole route of this size."""
    for offset in range(0, size + 2, WIDTH):
        move_slots(draft, source, first + offset, target, to + offset)


@inline
def put(draft: Draft, slot: int, place: int) -> None:
    slots = draft.tried
    slots.place[slot], slots.x[slot], slots.y[slot] = place, draft.sites[place].x, draft.sites[place].y


@inline
def leg(draft: Draft, origin: int, target: int) -> tuple[int, int]:
    """Distance and duration. Working a distance out again is quicker than fetching it."""
    if not draft.instance.planar:
        return distance(draft.instance, origin, target), duration(draft.instance, origin, target)
    across, up = draft.sites[origin].x - draft.sites[target].x, draft.sites[origin].y - draft.sites[target].y
    length = int(math.sqrt(across * across + up * up) + draft.instance.rounding)
    return length, length


@inline
def measure(draft: Draft, slot: int, origin: int, target: int) -> int:
    """Notes the leg from this slot to the next, and returns its distance."""
    length, draft.tried.travel[slot] = leg(draft, origin, target)
    draft.tried.edge[slot] = length
    return length


@inline
def warp_after(slots: Slots, slot: int) -> int:
    """The share of a route's time warp that depends on the leg from this slot."""
    return max(slots.departure[slot] + slots.travel[slot] - slots.latest[slot + 1], 0)


@inline
def time_forwards(draft: Draft, route: DraftRoute, first: int, settle: bool) -> int:
    """Updates the departures from the slot `first` on, and returns the time warp that it meets.

    With `settle` it stops at the first departure that stays as it was.
    """
    slots, last = draft.tried, route.first + route.size + 1
    clock, warp = slots.departure[first - 1], 0
    for slot in range(first, last + 1):
        site = draft.sites[slots.place[slot]]
        clock += slots.travel[slot - 1]
        warp += max(clock - site.closes, 0)
        clock = max(min(clock, site.closes), site.opens) + site.service
        if settle and clock == slots.departure[slot]:
            break
        slots.departure[slot] = clock
    return warp


@inline
def time_backwards(draft: Draft, route: DraftRoute, last: int, settle: bool) -> None:
    """Updates the latest arrivals from the slot `last` back."""
    slots = draft.tried
    latest = slots.latest[last + 1]
    for slot in range(last, route.first, -1):
        site = draft.sites[slots.place[slot]]
        latest = max(min(latest - (slots.travel[slot] + site.service), site.closes), site.opens)
        if settle and latest == slots.latest[slot]:
            break
        slots.latest[slot] = latest


@kernel
def retime(draft: Draft, route: DraftRoute) -> None:
    """Works out all the route's times, and its time warp."""
    if draft.instance.timed:
        last = route.first + route.size + 1
        draft.tried.departure[route.first], draft.tried.latest[last] = draft.sites[0].opens, draft.sites[0].closes
        time_backwards(draft, route, last - 1, False)
        set_totals(
            draft, route, route.size, route.length, route.load, time_forwards(draft, route, route.first + 1, False)
        )


@inline
def set_totals(draft: Draft, route: DraftRoute, size: int, length: int, load: int, time_warp: int) -> None:
    overload = excess(draft.instance, load) - excess(draft.instance, route.load)
    draft.used += (size > 0) - (route.size > 0)
    draft.length += length - route.length
    draft.excess += overload
    draft.time_warp += time_warp - route.time_warp
    draft.penalty += route.load_weight * overload + route.warp_weight * (time_warp - route.time_warp)
    route.size, route.length, route.load, route.time_warp = size, length, load, time_warp


@kernel
def rebuild(draft: Draft, route: DraftRoute, size: int) -> None:
    """Works out all else from the places in the route's slots."""
    load = 0
    put(draft, route.first, 0)
    put(draft, route.first + size + 1, 0)
    length = measure(draft, route.first, 0, draft.tried.place[route.first + 1])
    for slot in range(route.first + 1, route.first + size + 1):
        place = draft.tried.place[slot]
        put(draft, slot, place)
        draft.route_of[place] = route.number
        length += measure(draft, slot, place, draft.tried.place[slot + 1])
        load += draft.sites[place].demand
    set_totals(draft, route, size, length, load, route.time_warp)
    retime(draft, route)


@kernel
def make_room(draft: Draft, route: DraftRoute, size: int) -> bool:
    """Moves the route to more slots if it needs them. Fails if there are no more."""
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
    """Sets up one more route, empty."""
    route = draft.routes[draft.opened]
    route.number, route.touched, route.unsaved = draft.opened, False, False
    route.room = route.size = route.length = route.load = route.time_warp = route.best_size = 0
    route.accepted_size = route.accepted_length = route.accepted_load = route.accepted_warp = 0
    route.load_weight, route.warp_weight = draft.load_weight, draft.warp_weight
    if not make_room(draft, route, room):
        return False
    rebuild(draft, route, 0)
    copy_slots(draft, draft.tried, route.first, draft.accepted, route.first, 0)
    route.accepted_first = route.first
    draft.opened += 1
    return True
