"""Builds routes one at a time, each around the free customer nearest to or farthest from the depot."""

from __future__ import annotations

from islands_core.construction.common import RouteBuilder, insert_at_least_detour
from islands_core.native.jit import kernel
from islands_core.routing.instance import Instance, detour, distance, duration, visit
from islands_core.routing.segments import join
from islands_core.routing.slots import NEVER
from islands_core.routing.solution import Solution, append, clear, end_route, evaluate, insert


@kernel
def _measure_gaps(instance: Instance, builder: RouteBuilder, solution: Solution) -> int:
    """Describe the insertion positions of the last route, and return their number."""
    first = solution.starts[solution.routes - 1]
    visits = solution.filled - first
    prefix = postfix = visit(instance, 0)
    for k in range(visits + 1):
        gap = builder.gaps[k]
        gap.before = solution.tour[first + k - 1] if k > 0 else 0
        gap.after = solution.tour[first + k] if k < visits else 0
        gap.prefix = prefix
        prefix = join(prefix, duration(instance, gap.before, gap.after), visit(instance, gap.after))
    for k in range(visits, -1, -1):
        gap = builder.gaps[k]
        gap.postfix = postfix
        postfix = join(visit(instance, gap.before), duration(instance, gap.before, gap.after), postfix)
    return visits + 1


@kernel
def _extend(instance: Instance, builder: RouteBuilder, solution: Solution, left: int, room: int, warp: int) -> int:
    """Make the insertion of least detour that fits. Return its index in `waiting`, or -1."""
    gaps = _measure_gaps(instance, builder, solution)
    least, chosen, chosen_position = NEVER, -1, 0
    for k in range(gaps):
        gap = builder.gaps[k]
        for index in range(left):
            customer = builder.waiting[index]
            if instance.demand[customer] > room:
                continue
            extra = detour(instance, gap.before, customer, gap.after)
            if extra < least:
                head = join(gap.prefix, duration(instance, gap.before, customer), visit(instance, customer))
                if join(head, duration(instance, customer, gap.after), gap.postfix).time_warp <= warp:
                    least, chosen, chosen_position = extra, index, k
    if chosen >= 0:
        route = solution.routes - 1
        insert(solution, builder.waiting[chosen], route, solution.starts[route] + chosen_position)
    return chosen


@kernel
def build_by_insertion(
    instance: Instance, builder: RouteBuilder, farthest: bool, load_slack: int, warp_slack: int, solution: Solution
) -> None:
    waiting = builder.waiting
    left = instance.size - 1
    sign = -1 if farthest else 1
    for index in range(left):
        waiting[index] = index + 1
    clear(solution)
    while left > 0 and solution.routes < instance.vehicles:
        chosen = 0
        for index in range(left):
            if sign * distance(instance, 0, waiting[index]) < sign * distance(instance, 0, waiting[chosen]):
                chosen = index
        append(solution, waiting[chosen])
        end_route(solution)
        room = instance.capacity + load_slack
        while chosen >= 0:
            room -= instance.demand[waiting[chosen]]
            left -= 1
            waiting[chosen] = waiting[left]
            chosen = _extend(instance, builder, solution, left, room, warp_slack)
    for index in range(left):  # the fleet ran out
        insert_at_least_detour(instance, solution, waiting[index], 0)
    evaluate(instance, solution)
