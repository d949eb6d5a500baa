"""What the constructions share."""

from __future__ import annotations

import numpy as np

from islands_core.native.jit import inline, kernel
from islands_core.native.structs import Floats, Ints, Struct, StructArray
from islands_core.routing.instance import Instance, detour, duration
from islands_core.routing.segments import Segment
from islands_core.routing.slots import NEVER
from islands_core.routing.solution import Solution, insert


class Gap(Struct):
    """A place between two visits of the route that is being built."""

    before: int
    after: int
    prefix: Segment
    postfix: Segment


class RouteBuilder(Struct):
    waiting: Ints  # customers that have no route yet
    gaps: StructArray[Gap]
    by_angle: Ints
    closes: Floats


def new_builder(instance: Instance) -> RouteBuilder:
    angles = np.arctan2(instance.y.values[1:], instance.x.values[1:])
    return RouteBuilder(
        waiting=Ints.zeros(instance.size),
        gaps=StructArray(Gap, instance.size),
        by_angle=Ints(1 + np.argsort(angles, kind="stable")),
        closes=Floats(instance.closes.values),
    )


@inline
def _may_follow(instance: Instance, before: int, after: int) -> bool:
    ready = instance.opens[before] + instance.service[before]
    return ready + duration(instance, before, after) <= instance.closes[after]


@kernel
def insert_at_least_detour(instance: Instance, solution: Solution, customer: int, first_route: int) -> None:
    """Insert a customer at its least detour, in `first_route` or a later one.

    A leg that can never be on time is the last resort.
    """
    least = 2 * NEVER
    best_route = 0
    best_index = 0
    for route in range(first_route, solution.routes):
        before = 0
        stop = solution.starts[route + 1]
        for index in range(solution.starts[route], stop + 1):
            after = solution.tour[index] if index < stop else 0
            extra = detour(instance, before, customer, after)
            if extra < least:
                if not (_may_follow(instance, before, customer) and _may_follow(instance, customer, after)):
                    extra += NEVER
                if extra < least:
                    least, best_route, best_index = extra, route, index
            before = after
    insert(solution, customer, best_route, best_index)
