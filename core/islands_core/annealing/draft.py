"""The solution under annealing: each route a stretch of slots, from its depot to its depot.

Times and totals are exact. The 32-bit coordinates serve only to choose where a customer goes.
"""

from __future__ import annotations

import math

import numpy as np

from islands_core.instance import Instance, distance, duration, excess
from islands_core.native.jit import inline, kernel
from islands_core.native.lanes import WIDTH, move
from islands_core.native.structs import Ints, Longs, Singles, Struct, Table, layout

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


class Trip(Struct):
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
    base_price: float  # of that insertion, wherever on the trip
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
    owner: Ints  # the trip of each WIDTH slots
    trips: Table[Trip]  # the last one holds the removed customers
    trip_of: Ints
    opened: int  # trips from here on are neither in use nor set up
    used: int
    length: int
    excess: int
    time_warp: int
    penalty: float  # its change since the step began
    touched: Ints
    touched_count: int
    removed: Ints
    removed_count: int
    load_weight: float  # for a trip that is opened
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
        trips=Table(Trip, instance.vehicles + 1),
        trip_of=Ints.zeros(instance.size),
        touched=Ints.zeros(instance.vehicles),
        removed=Ints.zeros(instance.size),
    )


@inline
def plain_cost(draft: Draft) -> int:
    return draft.length + draft.used * draft.vehicle_cost


@inline
def touch(draft: Draft, trip: Trip) -> None:
    if not trip.touched:
        trip.touched = True
        draft.touched[draft.touched_count] = trip.number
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
    """Copies a whole trip of this size."""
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
    """The share of a trip's time warp that depends on the leg from this slot."""
    return max(slots.departure[slot] + slots.travel[slot] - slots.latest[slot + 1], 0)


@inline
def time_forwards(draft: Draft, trip: Trip, first: int, settle: bool) -> int:
    """Updates the departures from the slot `first` on, and returns the time warp that it meets.

    With `settle` it stops at the first departure that stays as it was.
    """
    slots, last = draft.tried, trip.first + trip.size + 1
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
def time_backwards(draft: Draft, trip: Trip, last: int, settle: bool) -> None:
    """Updates the latest arrivals from the slot `last` back."""
    slots = draft.tried
    latest = slots.latest[last + 1]
    for slot in range(last, trip.first, -1):
        site = draft.sites[slots.place[slot]]
        latest = max(min(latest - (slots.travel[slot] + site.service), site.closes), site.opens)
        if settle and latest == slots.latest[slot]:
            break
        slots.latest[slot] = latest


@kernel
def retime(draft: Draft, trip: Trip) -> None:
    """Works out all the trip's times, and its time warp."""
    if draft.instance.timed:
        last = trip.first + trip.size + 1
        draft.tried.departure[trip.first], draft.tried.latest[last] = draft.sites[0].opens, draft.sites[0].closes
        time_backwards(draft, trip, last - 1, False)
        set_totals(draft, trip, trip.size, trip.length, trip.load, time_forwards(draft, trip, trip.first + 1, False))


@inline
def set_totals(draft: Draft, trip: Trip, size: int, length: int, load: int, time_warp: int) -> None:
    overload = excess(draft.instance, load) - excess(draft.instance, trip.load)
    draft.used += (size > 0) - (trip.size > 0)
    draft.length += length - trip.length
    draft.excess += overload
    draft.time_warp += time_warp - trip.time_warp
    draft.penalty += trip.load_weight * overload + trip.warp_weight * (time_warp - trip.time_warp)
    trip.size, trip.length, trip.load, trip.time_warp = size, length, load, time_warp


@kernel
def rebuild(draft: Draft, trip: Trip, size: int) -> None:
    """Works out all else from the places in the trip's slots."""
    load = 0
    put(draft, trip.first, 0)
    put(draft, trip.first + size + 1, 0)
    length = measure(draft, trip.first, 0, draft.tried.place[trip.first + 1])
    for slot in range(trip.first + 1, trip.first + size + 1):
        place = draft.tried.place[slot]
        put(draft, slot, place)
        draft.trip_of[place] = trip.number
        length += measure(draft, slot, place, draft.tried.place[slot + 1])
        load += draft.sites[place].demand
    set_totals(draft, trip, size, length, load, trip.time_warp)
    retime(draft, trip)


@kernel
def make_room(draft: Draft, trip: Trip, size: int) -> bool:
    """Moves the trip to more slots if it needs them. Fails if there are no more."""
    if size <= trip.room:
        return True
    count = WIDTH * (2 * size // WIDTH + 2)
    if draft.free_slot + count > draft.slot_count:
        return False
    if trip.room > 0:
        copy_slots(draft, draft.tried, trip.first, draft.tried, draft.free_slot, trip.size)
    for block in range(draft.free_slot // WIDTH, (draft.free_slot + count) // WIDTH):
        draft.owner[block] = trip.number
    trip.first, trip.room = draft.free_slot, count - WIDTH - 2  # a copy of WIDTH slots may overshoot
    draft.free_slot += count
    return True


@kernel
def open_trip(draft: Draft, room: int) -> bool:
    """Sets up one more trip, empty."""
    trip = draft.trips[draft.opened]
    trip.number, trip.touched, trip.unsaved = draft.opened, False, False
    trip.room = trip.size = trip.length = trip.load = trip.time_warp = trip.best_size = 0
    trip.accepted_size = trip.accepted_length = trip.accepted_load = trip.accepted_warp = 0
    trip.load_weight, trip.warp_weight = draft.load_weight, draft.warp_weight
    if not make_room(draft, trip, room):
        return False
    rebuild(draft, trip, 0)
    copy_slots(draft, draft.tried, trip.first, draft.accepted, trip.first, 0)
    trip.accepted_first = trip.first
    draft.opened += 1
    return True
