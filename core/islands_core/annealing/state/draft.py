"""The solution under annealing: each route a stretch of slots, from its depot to its depot.

Times and totals are exact. The 32-bit coordinates serve only to choose where a customer goes.
"""

from __future__ import annotations

import numpy as np

from islands_core.annealing.state.balance import USUAL_PULL, Balance
from islands_core.annealing.state.penalties import Penalties, new_penalties, price_overload
from islands_core.native.build import FULL
from islands_core.native.jit import inline, kernel
from islands_core.native.lanes import WIDTH, Lanes, floor, following, gather, load, move, root
from islands_core.native.structs import Ints, Longs, Struct, Table
from islands_core.routing.instance import Instance, leg, metrics_of
from islands_core.routing.legs import work_out
from islands_core.routing.rules.assess import Tally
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
    load_price: float  # its Lagrange multiplier, in a tight fleet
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
    since: int  # until it is retimed, its notes hold only up to this many slots after the first going forwards,
    until: int  # and from this many on going backwards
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
    penalties: Penalties
    cost: int  # of all routes. This and the rest are for the full build
    prizes: int  # of the customers without a route
    shortfall: int
    accepted_prizes: int
    accepted_shortfall: int
    spare: Ints  # by kind: how many more vehicles it may use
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
        tried=new_slots(count, notes, instance.timed),
        accepted=new_slots(count, notes, instance.timed),
        slot_count=count,
        owner=Ints.zeros(count // WIDTH),
        routes=Table(DraftRoute, instance.vehicles + 1),
        route_of=Ints.zeros(instance.size),
        touched=Ints.zeros(instance.vehicles),
        removed=Ints.zeros(instance.size * (1 + full)),  # an order that stayed out may be needed after all
        spare=Ints.zeros(instance.rules.kind_count if full else 0),
        removed_in=Longs.zeros(instance.size),
        penalties=new_penalties(instance, unit),
        balance=Balance(pull=USUAL_PULL),
    )


@inline
def plain_cost(draft: Draft) -> int:
    """Return the cost without penalties."""
    return (draft.cost + draft.prizes if FULL else draft.length) + draft.used * draft.vehicle_cost


@inline
def overload_of(draft: Draft, route: DraftRoute) -> int:
    """Return by how much all deliveries exceed the capacity in the first measure.

    It is negative while there is room.
    """
    return route.load - (route.kind.capacity if FULL else draft.instance.capacity)


@inline
def is_overloaded(draft: Draft, route: DraftRoute) -> bool:
    return (route.tally.excess if FULL else overload_of(draft, route)) > 0


@inline
def price_load(draft: Draft, route: DraftRoute, added: int) -> float:
    return price_overload(draft.penalties, route.load_weight, route.load_price, overload_of(draft, route), added)


@inline
def late_weight(draft: Draft, route: DraftRoute) -> float:
    """Return the weight of time warp from windows. Where some are soft, only a trial gives the true price."""
    return draft.instance.rules.late_rate if FULL and draft.instance.rules.late_rate > 0 else route.warp_weight


@inline
def touch(draft: Draft, route: DraftRoute) -> None:
    if not route.touched:
        route.touched = True
        draft.touched[draft.touched_count] = route.number
        draft.touched_count += 1


@inline
def move_slots(draft: Draft, source: Slots, first: int, target: Slots, to: int) -> None:
    """Copy WIDTH slots."""
    move(source.place, first, target.place, to)
    move(source.edge, first, target.edge, to)
    if draft.instance.planar:
        move(source.x, first, target.x, to)
        move(source.y, first, target.y, to)
    if draft.instance.timed:
        move(source.travel, first, target.travel, to)
        move(source.departure, first, target.departure, to)
        move(source.latest, first, target.latest, to)
    if FULL:
        for column in range(2 * draft.instance.timed, draft.instance.rules.columns):
            move(source.notes, column * source.count + first, target.notes, column * source.count + to)


@inline
def copy_slots(draft: Draft, source: Slots, first: int, target: Slots, to: int, size: int) -> None:
    """Copy a whole route of this size."""
    for offset in range(0, size + 2, WIDTH):
        move_slots(draft, source, first + offset, target, to + offset)


@inline
def put(draft: Draft, slot: int, place: int) -> None:
    slots = draft.tried
    slots.place[slot], slots.x[slot], slots.y[slot] = place, draft.sites[place].x, draft.sites[place].y


@inline
def measure(draft: Draft, route: DraftRoute, slot: int, origin: int, target: int) -> int:
    """Store the leg from this slot to the next, and return its distance."""
    length, draft.tried.travel[slot] = leg(draft.instance, route.kind, origin, target)
    draft.tried.edge[slot] = length
    return length


@inline
def _matrix_legs(draft: Draft, matrix: Ints, first: int, place: int, slot: int) -> tuple[Lanes, Lanes]:
    size = draft.instance.size
    away = gather(matrix, first + place * size, 1, draft.tried.place, slot)
    there = away if draft.instance.symmetric else gather(matrix, first + place, size, draft.tried.place, slot)
    return there, following(away)


@kernel
def _work_out_legs(draft: Draft, route: DraftRoute, place: int, slot: int) -> None:
    """Compute the distances and the durations from the place to each slot, and then those back."""
    instance, legs, places = draft.instance, draft.instance.legs, draft.tried.place
    distance, duration = metrics_of(instance, route.kind.distances if FULL else 0, route.kind.durations if FULL else 0)
    for lane in range(min(WIDTH, route.first + route.size + 2 - slot)):
        length, travel = work_out(legs, distance, duration, place, places[slot + lane])
        legs.lanes[lane], legs.lanes[WIDTH + lane] = length, travel
        if not instance.symmetric:
            length, travel = work_out(legs, distance, duration, places[slot + lane], place)
        legs.lanes[2 * WIDTH + lane], legs.lanes[3 * WIDTH + lane] = length, travel


@inline
def legs_of(draft: Draft, route: DraftRoute, place: int, slot: int, planar: bool) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Return the distances from each slot to the place and on to the next slot, and then the durations."""
    instance, site = draft.instance, draft.sites[place]
    if planar:
        across, up = load(draft.tried.x, slot) - site.x, load(draft.tried.y, slot) - site.y
        there = floor(root(across * across + up * up) + instance.rounding)
        return there, following(there), there, following(there)
    if instance.computed:
        _work_out_legs(draft, route, place, slot)
        lanes = instance.legs.lanes
        return load(lanes, 2 * WIDTH), following(load(lanes, 0)), load(lanes, 3 * WIDTH), following(load(lanes, WIDTH))
    there, onward = _matrix_legs(draft, instance.distance, route.kind.distances if FULL else 0, place, slot)
    if instance.one_matrix or not instance.timed:
        return there, onward, there, onward
    time_there, time_onward = _matrix_legs(draft, instance.duration, route.kind.durations if FULL else 0, place, slot)
    return there, onward, time_there, time_onward
