"""SPLIT: the cheapest way to cut a tour of all customers into routes. It ignores time windows."""

from __future__ import annotations

from islands_core.native.jit import kernel
from islands_core.native.structs import Floats, Ints, Longs, Struct
from islands_core.routing.instance import INFINITY, Instance, distance
from islands_core.routing.rng import Rng, shuffle
from islands_core.routing.solution import Solution, evaluate


class Split(Struct):
    """Scratch space, indexed by cut: cut i lies before tour[i]."""

    load: Longs  # of the customers before the cut
    opening: Floats  # the cheapest cost of all before the cut, plus that of starting a route there
    previous: Ints  # the cut before, on the cheapest way
    queue: Ints
    few: Ints  # the cuts of a solution within the fleet
    many: Ints  # and of one beyond it


def new_split(instance: Instance) -> Split:
    cuts = {name: Ints.zeros(instance.size) for name in ("previous", "queue", "few", "many")}
    return Split(load=Longs.zeros(instance.size), opening=Floats.zeros(instance.size), **cuts)


@kernel
def _cut(instance: Instance, work: Split, tour: Ints, load_weight: float, route_price: float) -> int:
    """Find the best cuts for an unlimited fleet in linear time, and return the number of routes.

    The driving between customers is the same for all cuts, so only the detours to the depot are counted.
    """
    count = instance.size - 1
    load = work.load
    opening = work.opening
    queue = work.queue
    head = tail = fitting = 0  # `queue` holds the cuts from which the load still fits, cheapest first
    overloaded, overloaded_cut, cost = INFINITY, 0, 0.0
    for cut in range(count):
        opening[cut] = cost + route_price + distance(instance, 0, tour[cut])
        if cut > 0:
            opening[cut] -= distance(instance, tour[cut - 1], tour[cut])
        while tail > head and opening[queue[tail - 1]] > opening[cut]:
            tail -= 1
        queue[tail] = cut
        tail += 1
        load[cut + 1] = load[cut] + instance.demand[tour[cut]]
        while load[cut + 1] - load[fitting] > instance.capacity:
            if opening[fitting] - load_weight * load[fitting] < overloaded:
                overloaded = opening[fitting] - load_weight * load[fitting]
                overloaded_cut = fitting
            head += head < tail and queue[head] == fitting
            fitting += 1
        cost = overloaded + load_weight * (load[cut + 1] - instance.capacity)
        work.previous[cut + 1] = overloaded_cut
        if head < tail and opening[queue[head]] <= cost:
            cost, work.previous[cut + 1] = opening[queue[head]], queue[head]
        cost += distance(instance, tour[cut], 0)
    routes = 0
    while count > 0:
        count = work.previous[count]
        routes += 1
    return routes


@kernel
def _read_cuts(instance: Instance, work: Split, routes: int, cuts: Ints) -> None:
    cuts[routes] = instance.size - 1
    for route in range(routes, 0, -1):
        cuts[route - 1] = work.previous[cuts[route]]


@kernel
def _cut_within_fleet(instance: Instance, work: Split, tour: Ints, load_weight: float, many: int) -> None:
    """Leave in `work.few` the best cuts that use exactly the fleet, given `many` routes that exceed it.

    Route costs have the Monge property, so the best cost is convex in the number of routes, and some price for a route
    makes the fleet's size optimal. Bisecting on that price takes linear memory, where the usual table takes customers
    times vehicles.
    """
    _read_cuts(instance, work, many, work.many)
    low = 1.0 * instance.vehicle_cost
    high = low + load_weight * work.load[instance.size - 1] + 2.0**33
    few = 1
    work.few[0] = 0
    work.few[1] = instance.size - 1
    step = 1.0 + distance(instance, 0, tour[0])
    while few < instance.vehicles and high - low > 1e-7 + 1e-14 * high:
        price = min(low + step, (low + high) / 2)
        routes = _cut(instance, work, tour, load_weight, price)
        if routes > instance.vehicles:
            low = price
            many = routes
            step = 4 * step
            _read_cuts(instance, work, routes, work.many)
        else:
            high, few = price, routes
            _read_cuts(instance, work, routes, work.few)
    missing = instance.vehicles - few
    if missing > 0:
        # Both are optimal at one price. So is the head of one with the tail of the other, joined
        # where a route of `many` lies inside a route of `few`.
        joint = 0
        while work.many[joint + missing + 1] > work.few[joint + 1]:
            joint += 1
        for route in range(few, joint, -1):
            work.few[route + missing] = work.few[route]
        for route in range(joint + missing + 1):
            work.few[route] = work.many[route]


@kernel
def split(instance: Instance, work: Split, load_weight: float, solution: Solution) -> None:
    """Cut `solution.tour` into at most as many routes as there are vehicles."""
    routes = _cut(instance, work, solution.tour, load_weight, 1.0 * instance.vehicle_cost)
    if routes > instance.vehicles:
        _cut_within_fleet(instance, work, solution.tour, load_weight, routes)
        routes = instance.vehicles
    else:
        _read_cuts(instance, work, routes, work.few)
    for route in range(routes + 1):
        solution.starts[route] = work.few[route]
    solution.routes = routes
    solution.filled = instance.size - 1
    evaluate(instance, solution)


@kernel
def build_at_random(instance: Instance, work: Split, rng: Rng, load_weight: float, solution: Solution) -> None:
    for index in range(instance.size - 1):
        solution.tour[index] = index + 1
    shuffle(rng, solution.tour, instance.size - 1)
    split(instance, work, load_weight, solution)
