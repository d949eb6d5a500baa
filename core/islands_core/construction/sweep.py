"""Fills one vehicle after another with the customers that a ray from the depot meets as it turns."""

from __future__ import annotations

from islands_core.construction.common import RouteBuilder, insert_at_least_detour
from islands_core.native.jit import inline, kernel
from islands_core.routing.instance import Instance
from islands_core.routing.solution import Solution, append, clear, end_route, evaluate
from islands_core.routing.sorting import sort_by


@inline
def _has_short_window(instance: Instance, customer: int) -> bool:
    return 2 * (instance.closes[customer] - instance.opens[customer]) <= instance.closes[0] - instance.opens[0]


@kernel
def _add_route(instance: Instance, builder: RouteBuilder, first: int, stop: int, solution: Solution) -> None:
    short = 0
    for index in range(first, stop):
        if _has_short_window(instance, builder.by_angle[index]):
            builder.waiting[short] = builder.by_angle[index]
            short += 1
    sort_by(builder.waiting, builder.closes, short)
    for index in range(short):
        append(solution, builder.waiting[index])
    if short == 0:
        append(solution, builder.by_angle[first])
        first += 1
    end_route(solution)
    for index in range(first, stop):
        if not _has_short_window(instance, builder.by_angle[index]):
            insert_at_least_detour(instance, solution, builder.by_angle[index], solution.routes - 1)


@kernel
def build_by_sweep(instance: Instance, builder: RouteBuilder, fill: float, solution: Solution) -> None:
    """Build routes by angle around the depot.

    `fill` is the share of the capacity to use; the last vehicle takes the rest.
    """
    clear(solution)
    first = load = 0
    for index in range(instance.size - 1):
        demand = instance.demand[builder.by_angle[index]]
        if index > first and load + demand > fill * instance.capacity and solution.routes + 1 < instance.vehicles:
            _add_route(instance, builder, first, index, solution)
            first, load = index, 0
        load += demand
    _add_route(instance, builder, first, instance.size - 1, solution)
    evaluate(instance, solution)
