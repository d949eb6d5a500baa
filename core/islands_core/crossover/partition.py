"""Partition crossover: where some routes of two solutions serve the same customers, the cheaper set is kept."""

from __future__ import annotations

from islands_core.native.build import RICH
from islands_core.native.jit import entry, inline, kernel
from islands_core.native.structs import Ints, Longs, Struct
from islands_core.routing.instance import Instance, order_of
from islands_core.routing.record import BestFound, is_better, keep_if_best
from islands_core.routing.route_order import RouteOrder, new_route_order, put_in_order
from islands_core.routing.slots import NEVER
from islands_core.routing.solution import Solution, append, clear, end_route_like, is_feasible, new_solution, score_of


class Partition(Struct):
    """The first solution's routes are numbered from 0, and the second's after them."""

    route_of: Ints  # by order, in the first; -1 if it is left out
    group: Ints  # by route: another of its group, or itself for the one that stands for it
    saving: Longs  # by group, from taking the second's routes
    in_use: Ints  # by vehicle type
    child: Solution
    order: RouteOrder


def new_partition(instance: Instance) -> Partition:
    routes = 2 * instance.vehicles
    return Partition(
        in_use=Ints.zeros(instance.rules.type_count if instance.in_rich_build else 0),
        route_of=Ints.zeros(instance.size),
        group=Ints.zeros(routes),
        saving=Longs.zeros(routes),
        child=new_solution(instance),
        order=new_route_order(instance),
    )


@inline
def _root(group: Ints, route: int) -> int:
    while group[route] != route:
        group[route] = group[group[route]]
        route = group[route]
    return route


@kernel
def _cost(instance: Instance, solution: Solution, route: int, longest: int) -> int:
    """Return a route's cost. Under `balance`, a route that lasts more than `longest` is never the cheaper one."""
    cost = instance.vehicle_cost + solution.costs[route]
    if RICH:
        for index in range(solution.starts[route], solution.starts[route + 1]):
            terms = instance.rules.terms[solution.tour[index]]
            cost -= terms.prize + int(terms.loss)
        if solution.longest > longest and score_of(instance, solution, route).duration > longest:
            return cost + NEVER
    return cost


@kernel
def _fits_fleet(instance: Instance, parts: Partition) -> bool:
    for vehicle_type in range(instance.rules.type_count):
        parts.in_use[vehicle_type] = 0
    for route in range(parts.child.routes):
        vehicle_type = parts.child.vehicle_types[route]
        parts.in_use[vehicle_type] += 1
        if parts.in_use[vehicle_type] > instance.rules.vehicle_types[vehicle_type].count:
            return False
    return True


@kernel
def _find_groups(instance: Instance, parts: Partition, one: Solution, other: Solution) -> None:
    if RICH:
        for place in range(instance.size):
            parts.route_of[place] = -1
    for route in range(one.routes):
        parts.group[route] = route
        parts.saving[route] = _cost(instance, one, route, other.longest)
        for index in range(one.starts[route], one.starts[route + 1]):
            parts.route_of[order_of(instance, one.tour[index])] = route
    for route in range(other.routes):
        node = one.routes + route
        parts.group[node] = node
        parts.saving[node] = -_cost(instance, other, route, one.longest)
        for index in range(other.starts[route], other.starts[route + 1]):
            place = other.tour[index]
            if RICH and (place < instance.depots or parts.route_of[order_of(instance, place)] < 0):
                continue
            root = _root(parts.group, parts.route_of[order_of(instance, place)])
            if root != node:
                parts.group[root] = node
                parts.saving[node] += parts.saving[root]


@kernel
def best_of_both(instance: Instance, parts: Partition, one: Solution, other: Solution) -> bool:
    """Combine two feasible solutions in `parts.child`. Return whether it is cheaper than both and fits the fleet."""
    if not (is_feasible(one) and is_feasible(other)):
        return False
    child = parts.child
    _find_groups(instance, parts, one, other)
    saved = routes = 0
    for route in range(one.routes + other.routes):
        saving = parts.saving[_root(parts.group, route)]
        routes += (saving > 0) == (route >= one.routes)
        saved += max(saving, 0) * (parts.group[route] == route)
    gains = saved > 0 if RICH else one.cost - saved < min(one.cost, other.cost)
    if not gains or routes > instance.vehicles:
        return False
    clear(child)
    for route in range(one.routes + other.routes):
        second = route >= one.routes
        if (parts.saving[_root(parts.group, route)] > 0) == second:
            source = other if second else one
            source_route = route - one.routes * second
            for index in range(source.starts[source_route], source.starts[source_route + 1]):
                append(child, source.tour[index])
            end_route_like(child, source, source_route)
    put_in_order(instance, parts.order, child)
    return not RICH or (_fits_fleet(instance, parts) and is_better(instance, child, other))


@entry
def absorb(record: BestFound, parts: Partition, solution: Solution) -> None:
    """Give the record whichever of the solution's routes make it better."""
    combined = record.improvements > 0 and best_of_both(record.instance, parts, record.best, solution)
    keep_if_best(record, parts.child if combined else solution)
