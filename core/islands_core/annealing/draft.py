"""The solution under annealing: each route a stretch of slots, from its depot to its depot.

Times and totals are exact. The 32-bit coordinates serve only to choose where a customer goes.
"""

from __future__ import annotations

import math

import numpy as np

from islands_core.annealing.balance import USUAL_PULL, Balance, strain
from islands_core.annealing.fines import Fines, fined_change, new_fines
from islands_core.annealing.tolls import Tolls, added_toll
from islands_core.native.build import FULL
from islands_core.native.jit import inline, kernel
from islands_core.native.lanes import WIDTH, move
from islands_core.native.structs import Ints, Longs, Struct, Table
from islands_core.routing.instance import Instance, distance, duration, excess
from islands_core.routing.rules.assess import Tally, assess, no_tally
from islands_core.routing.slots import Slots, new_slots
from islands_core.routing.terms import Kind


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
    toll: float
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
    kind: Kind  # this and the rest are for the full build
    tally: Tally
    accepted_kind: Kind
    accepted_tally: Tally
    best_kind: int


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
    tolls: Tolls
    fines: Fines
    cost: int  # of all routes. This and the rest are for the full build
    prizes: int  # of the customers without a route
    shortfall: int
    accepted_prizes: int
    accepted_shortfall: int
    spare: Ints  # by kind: how many more vehicles it may use
    allotted: Ints  # and how many in all, when it anneals a part
    step: int
    removed_in: Longs  # by order: the step that last put it among the removed
    subsidy: float  # what annealing feels for each route in use, as a gain
    bounty: float  # and for each order that is served
    balance: Balance


def new_draft(instance: Instance, unit: float) -> Draft:
    full = instance.in_full_build
    visits, notes = instance.size * (1 + (full and instance.rules.has_reloads)), instance.rules.columns if full else 0
    count = WIDTH * (2 * visits + 6 * instance.vehicles + full)  # untouched memory costs nothing
    sites = Table(Site, instance.size)
    columns = instance.opens, instance.closes, instance.service, instance.demand, instance.x, instance.y
    sites.values[:] = np.column_stack([column.values.view(np.int64) for column in columns])
    return Draft(
        instance=instance,
        vehicle_cost=min(instance.vehicle_cost, round(instance.longest * instance.cost_per_distance)),
        sites=sites,
        tried=new_slots(count, notes),
        accepted=new_slots(count, notes),
        slot_count=count,
        owner=Ints.zeros(count // WIDTH),
        routes=Table(DraftRoute, instance.vehicles + 1),
        route_of=Ints.zeros(instance.size),
        touched=Ints.zeros(instance.vehicles),
        removed=Ints.zeros(instance.size),
        spare=Ints.zeros(instance.rules.kind_count if full else 0),
        allotted=Ints.zeros(instance.rules.kind_count if full else 0),
        removed_in=Longs.zeros(instance.size),
        tolls=Tolls(),
        fines=new_fines(instance, unit),
        balance=Balance(pull=USUAL_PULL),
    )


@inline
def plain_cost(draft: Draft) -> int:
    """Without penalties."""
    return (draft.cost + draft.prizes if FULL else draft.length) + draft.used * draft.vehicle_cost


@inline
def price_load(draft: Draft, route: DraftRoute, added: int) -> float:
    """For the plain build."""
    instance = draft.instance
    if draft.tolls.stiffness > 0:
        return added_toll(draft.tolls, route.toll, route.load - instance.capacity, added)
    return route.load_weight * (excess(instance, route.load + added) - excess(instance, route.load))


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
        if FULL:
            for column in range(draft.instance.rules.columns):
                move(
                    source.notes,
                    column * source.count + first + offset,
                    target.notes,
                    column * source.count + to + offset,
                )


@inline
def put(draft: Draft, slot: int, place: int) -> None:
    slots = draft.tried
    slots.place[slot], slots.x[slot], slots.y[slot] = place, draft.sites[place].x, draft.sites[place].y


@inline
def leg(draft: Draft, route: DraftRoute, origin: int, target: int) -> tuple[int, int]:
    """Distance and duration. Working a distance out again is quicker than fetching it."""
    if not draft.instance.planar:
        if FULL:
            cell, kind = origin * draft.instance.size + target, route.kind
            return draft.instance.distance[kind.distances + cell], draft.instance.duration[kind.durations + cell]
        return distance(draft.instance, origin, target), duration(draft.instance, origin, target)
    across, up = draft.sites[origin].x - draft.sites[target].x, draft.sites[origin].y - draft.sites[target].y
    length = int(math.sqrt(across * across + up * up) + draft.instance.rounding)
    return length, length


@inline
def measure(draft: Draft, route: DraftRoute, slot: int, origin: int, target: int) -> int:
    """Notes the leg from this slot to the next, and returns its distance."""
    length, draft.tried.travel[slot] = leg(draft, route, origin, target)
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
    """Works out all the route's times and its time warp, or in the full build its whole tally."""
    if FULL:
        set_tally(
            draft,
            route,
            assess(draft.instance, route.kind, draft.tried, route.first, route.size, route.length, route.load),
        )
    elif draft.instance.timed:
        last = route.first + route.size + 1
        draft.tried.departure[route.first], draft.tried.latest[last] = draft.sites[0].opens, draft.sites[0].closes
        time_backwards(draft, route, last - 1, False)
        set_totals(
            draft, route, route.size, route.length, route.load, time_forwards(draft, route, route.first + 1, False)
        )


@inline
def set_totals(draft: Draft, route: DraftRoute, size: int, length: int, load: int, time_warp: int) -> None:
    """In the full build the rest must follow, by `retime` or `set_tally`."""
    opened = (size > 0) - (route.size > 0)
    draft.used += opened
    if FULL:
        draft.spare[route.kind.number] -= opened
        draft.penalty -= opened * draft.subsidy
        route.size, route.length, route.load = size, length, load
        return
    draft.length += length - route.length
    draft.excess += excess(draft.instance, load) - excess(draft.instance, route.load)
    draft.time_warp += time_warp - route.time_warp
    draft.penalty += price_load(draft, route, load - route.load)
    draft.penalty += route.warp_weight * fined_change(draft.fines, route.time_warp, time_warp)
    route.size, route.length, route.load, route.time_warp = size, length, load, time_warp


@inline
def added_penalty(draft: Draft, route: DraftRoute, tally: Tally) -> float:
    """If this were the route's tally."""
    old = route.tally
    added = route.load_weight * (tally.excess - old.excess)
    added += route.warp_weight * fined_change(draft.fines, old.time_warp, tally.time_warp)
    return added + strain(draft.balance, tally.duration) - strain(draft.balance, old.duration)


@inline
def set_tally(draft: Draft, route: DraftRoute, tally: Tally) -> None:
    draft.penalty += added_penalty(draft, route, tally)
    draft.cost += tally.cost - route.tally.cost
    draft.excess += tally.excess - route.tally.excess
    draft.time_warp += tally.time_warp - route.tally.time_warp
    route.tally, route.time_warp = tally, tally.time_warp


@kernel
def rebuild(draft: Draft, route: DraftRoute, size: int) -> None:
    """Works out all else from the places in the route's slots."""
    load, start, end = 0, route.kind.start if FULL else 0, route.kind.end if FULL else 0
    put(draft, route.first, start)
    put(draft, route.first + size + 1, end)
    length = measure(draft, route, route.first, start, draft.tried.place[route.first + 1])
    for slot in range(route.first + 1, route.first + size + 1):
        place = draft.tried.place[slot]
        put(draft, slot, place)
        draft.route_of[place] = route.number
        length += measure(draft, route, slot, place, draft.tried.place[slot + 1])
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
    route.load_weight, route.warp_weight, route.toll = draft.load_weight, draft.warp_weight, 0.0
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
