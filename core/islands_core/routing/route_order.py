"""Orders a solution's routes by the angle of their centres, which both crossovers rely on."""

from __future__ import annotations

import math

from islands_core.native.jit import entry
from islands_core.native.structs import Floats, Ints, Struct
from islands_core.routing.instance import Instance
from islands_core.routing.solution import Solution, append, clear, copy, end_route_like, evaluate, new_solution
from islands_core.routing.sorting import sort_by


class RouteOrder(Struct):
    routes: Ints
    angles: Floats
    unordered: Solution


def new_route_order(instance: Instance) -> RouteOrder:
    fleet = instance.vehicles
    return RouteOrder(routes=Ints.zeros(fleet), angles=Floats.zeros(fleet), unordered=new_solution(instance))


@entry
def put_in_order(instance: Instance, order: RouteOrder, solution: Solution) -> None:
    """Reorder the routes, and evaluate the solution."""
    source = order.unordered
    copy(instance, solution, source)
    for route in range(source.routes):
        x = y = 0.0
        for index in range(source.starts[route], source.starts[route + 1]):
            x += instance.x[source.tour[index]]
            y += instance.y[source.tour[index]]
        order.routes[route] = route
        order.angles[route] = math.atan2(y, x)
    sort_by(order.routes, order.angles, source.routes)
    clear(solution)
    for rank in range(source.routes):
        for index in range(source.starts[order.routes[rank]], source.starts[order.routes[rank] + 1]):
            append(solution, source.tour[index])
        end_route_like(solution, source, order.routes[rank])
    evaluate(instance, solution)
