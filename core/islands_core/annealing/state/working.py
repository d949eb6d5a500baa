"""The working solution, which the annealing changes in place.

Each route is a run of consecutive slots, from its start depot to its end depot. Times and totals are exact integers.
The 32-bit coordinates serve only to choose where a customer goes.
"""

from __future__ import annotations

import numpy as np

from islands_core.annealing.state.balance import USUAL_PULL, Balance
from islands_core.annealing.state.penalties import Penalties, new_penalties, price_overload
from islands_core.native.build import RICH
from islands_core.native.jit import inline, kernel
from islands_core.native.simd import WIDTH, Vector, floor, following, gather, load, move, root
from islands_core.native.structs import Ints, Longs, Struct, StructArray
from islands_core.routing.instance import Instance, leg, metrics_of
from islands_core.routing.legs import work_out
from islands_core.routing.rules.assess import RouteScore
from islands_core.routing.slots import Slots, new_slots
from islands_core.routing.terms import VehicleData


class Site(Struct):
    """The data of one place that the annealing reads, stored together to suit the processor's cache."""

    opens: int
    closes: int
    service: int
    demand: int
    x: float
    y: float


class WorkingRoute(Struct):
    """One route of the working solution. The `accepted_` fields hold its state before the present step."""

    number: int
    first: int  # the slot of its starting depot
    room: int  # how many customers fit into its slots
    size: int
    length: int
    load: int
    time_warp: int
    load_weight: float
    warp_weight: float
    load_price: float  # the Lagrange multiplier for its capacity, which is used if the fleet is tight
    listed: int  # the last insertion for which it was listed as a candidate
    base_price: float  # the part of that insertion's price which is the same at every position
    touched: bool  # whether the present step has changed it
    cut: int  # how many of its customers come before the string that the step removed
    tail_load: int  # the load of the customers after that string
    accepted_first: int
    accepted_size: int
    accepted_length: int
    accepted_load: int
    accepted_warp: int
    unsaved: bool  # whether it has changed since the best solution was saved
    best_first: int
    best_size: int
    vehicle_type: VehicleData  # This field and those after it are used only in the rich build.
    score: RouteScore
    since: int  # Until it is retimed, its forward segment data is valid only up to this offset from its first slot.
    until: int  # Likewise, its backward segment data is valid only from this offset on.
    accepted_type: VehicleData
    accepted_score: RouteScore
    best_type: int


class WorkingSolution(Struct):
    """The routes as the present step has changed them (`tried`), and as they were before it (`accepted`)."""

    instance: Instance
    vehicle_cost: int  # It is capped, since a larger cost would drive the penalties up until nothing moved.
    sites: StructArray[Site]
    tried: Slots
    accepted: Slots
    slot_count: int
    free_slot: int
    owner: Ints  # the route that each block of WIDTH slots belongs to
    routes: StructArray[WorkingRoute]  # The last route stands for the customers that have been removed.
    route_of: Ints
    opened: int  # how many routes have been set up, whether or not they are in use
    used: int
    length: int
    excess: int
    time_warp: int
    penalty: float  # by how much the penalties have changed since the step began
    touched: Ints
    touched_count: int
    removed: Ints
    removed_count: int
    load_weight: float  # This and `warp_weight` are the penalty weights that a new route starts with.
    warp_weight: float
    penalties: Penalties
    cost: int  # the cost of all routes. This field and those after it are used only in the rich build.
    prizes: int  # the prizes of the customers that have no route
    shortfall: int
    accepted_prizes: int
    accepted_shortfall: int
    spare: Ints  # for each vehicle type, how many more vehicles may be used
    step: int
    removed_in: Longs  # for each order, the last step that removed it
    route_bonus: float  # the bonus for each route in use
    order_bonus: float  # the bonus for each order that is served
    balance: Balance


def new_working_solution(instance: Instance, unit: float) -> WorkingSolution:
    rich = instance.in_rich_build
    visits = instance.size * (1 + (rich and instance.rules.has_reloads))
    segment_data = instance.rules.columns if rich else 0
    count = WIDTH * (2 * visits + 6 * instance.vehicles + rich)  # untouched memory costs nothing
    sites = StructArray(Site, instance.size)
    columns = instance.opens, instance.closes, instance.service, instance.demand, instance.x, instance.y
    sites.values[:] = np.column_stack([column.values.view(np.int64) for column in columns])
    return WorkingSolution(
        instance=instance,
        vehicle_cost=min(instance.vehicle_cost, round(instance.longest * instance.cost_per_distance)),
        sites=sites,
        tried=new_slots(count, segment_data, instance.timed),
        accepted=new_slots(count, segment_data, instance.timed),
        slot_count=count,
        owner=Ints.zeros(count // WIDTH),
        routes=StructArray(WorkingRoute, instance.vehicles + 1),
        route_of=Ints.zeros(instance.size),
        touched=Ints.zeros(instance.vehicles),
        removed=Ints.zeros(instance.size * (1 + rich)),  # an order that stayed out may be needed after all
        spare=Ints.zeros(instance.rules.type_count if rich else 0),
        removed_in=Longs.zeros(instance.size),
        penalties=new_penalties(instance, unit),
        balance=Balance(pull=USUAL_PULL),
    )


@inline
def unpenalised_cost(working: WorkingSolution) -> int:
    """Return the cost without penalties."""
    return (working.cost + working.prizes if RICH else working.length) + working.used * working.vehicle_cost


@inline
def overload_of(working: WorkingSolution, route: WorkingRoute) -> int:
    """Return by how much all deliveries exceed the capacity in the first measure.

    It is negative while there is room.
    """
    return route.load - (route.vehicle_type.capacity if RICH else working.instance.capacity)


@inline
def is_overloaded(working: WorkingSolution, route: WorkingRoute) -> bool:
    return (route.score.excess if RICH else overload_of(working, route)) > 0


@inline
def price_load(working: WorkingSolution, route: WorkingRoute, added: int) -> float:
    return price_overload(working.penalties, route.load_weight, route.load_price, overload_of(working, route), added)


@inline
def late_weight(working: WorkingSolution, route: WorkingRoute) -> float:
    """Return the weight of time warp from windows. Where some are soft, only a trial gives the true price."""
    return working.instance.rules.late_rate if RICH and working.instance.rules.late_rate > 0 else route.warp_weight


@inline
def touch(working: WorkingSolution, route: WorkingRoute) -> None:
    if not route.touched:
        route.touched = True
        working.touched[working.touched_count] = route.number
        working.touched_count += 1


@inline
def move_slots(working: WorkingSolution, source: Slots, first: int, target: Slots, to: int) -> None:
    """Copy WIDTH slots."""
    move(source.place, first, target.place, to)
    move(source.edge, first, target.edge, to)
    if working.instance.planar:
        move(source.x, first, target.x, to)
        move(source.y, first, target.y, to)
    if working.instance.timed:
        move(source.travel, first, target.travel, to)
        move(source.departure, first, target.departure, to)
        move(source.latest, first, target.latest, to)
    if RICH:
        for column in range(2 * working.instance.timed, working.instance.rules.columns):
            move(source.segment_data, column * source.count + first, target.segment_data, column * source.count + to)


@inline
def copy_slots(working: WorkingSolution, source: Slots, first: int, target: Slots, to: int, size: int) -> None:
    """Copy a whole route of this size."""
    for offset in range(0, size + 2, WIDTH):
        move_slots(working, source, first + offset, target, to + offset)


@inline
def put(working: WorkingSolution, slot: int, place: int) -> None:
    slots = working.tried
    slots.place[slot], slots.x[slot], slots.y[slot] = place, working.sites[place].x, working.sites[place].y


@inline
def measure(working: WorkingSolution, route: WorkingRoute, slot: int, origin: int, target: int) -> int:
    """Store the leg from this slot to the next, and return its distance."""
    length, working.tried.travel[slot] = leg(working.instance, route.vehicle_type, origin, target)
    working.tried.edge[slot] = length
    return length


@inline
def _matrix_legs(working: WorkingSolution, matrix: Ints, first: int, place: int, slot: int) -> tuple[Vector, Vector]:
    size = working.instance.size
    away = gather(matrix, first + place * size, 1, working.tried.place, slot)
    there = away if working.instance.symmetric else gather(matrix, first + place, size, working.tried.place, slot)
    return there, following(away)


@kernel
def _work_out_legs(working: WorkingSolution, route: WorkingRoute, place: int, slot: int) -> None:
    """Compute the distances and the durations from the place to each slot, and then those back."""
    instance, legs, places = working.instance, working.instance.legs, working.tried.place
    distance, duration = metrics_of(
        instance, route.vehicle_type.distances if RICH else 0, route.vehicle_type.durations if RICH else 0
    )
    for lane in range(min(WIDTH, route.first + route.size + 2 - slot)):
        length, travel = work_out(legs, distance, duration, place, places[slot + lane])
        legs.vector[lane], legs.vector[WIDTH + lane] = length, travel
        if not instance.symmetric:
            length, travel = work_out(legs, distance, duration, places[slot + lane], place)
        legs.vector[2 * WIDTH + lane], legs.vector[3 * WIDTH + lane] = length, travel


@inline
def legs_of(
    working: WorkingSolution, route: WorkingRoute, place: int, slot: int, planar: bool
) -> tuple[Vector, Vector, Vector, Vector]:
    """Return the distances from each slot to the place and on to the next slot, and then the durations."""
    instance, site = working.instance, working.sites[place]
    if planar:
        across, up = load(working.tried.x, slot) - site.x, load(working.tried.y, slot) - site.y
        there = floor(root(across * across + up * up) + instance.rounding)
        return there, following(there), there, following(there)
    if instance.computed:
        _work_out_legs(working, route, place, slot)
        vector = instance.legs.vector
        return (
            load(vector, 2 * WIDTH),
            following(load(vector, 0)),
            load(vector, 3 * WIDTH),
            following(load(vector, WIDTH)),
        )
    there, onward = _matrix_legs(working, instance.distance, route.vehicle_type.distances if RICH else 0, place, slot)
    if instance.one_matrix or not instance.timed:
        return there, onward, there, onward
    time_there, time_onward = _matrix_legs(
        working, instance.duration, route.vehicle_type.durations if RICH else 0, place, slot
    )
    return there, onward, time_there, time_onward
