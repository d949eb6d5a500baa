"""A solution at rest: its routes end to end, and what they cost."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from islands_core.native.jit import entry, inline, kernel
from islands_core.native.structs import Ints, Struct
from islands_core.routing.instance import Instance, distance, duration, excess


class Solution(Struct):
    tour: Ints  # every customer, route after route
    starts: Ints  # route r is tour[starts[r] : starts[r + 1]], and is never empty
    routes: int
    filled: int  # how much of `tour` is written
    successor: Ints  # by customer; 0 is the depot
    predecessor: Ints
    cost: int  # distance and vehicles, without penalties
    excess: int
    time_warp: int


class Packed(NamedTuple):
    """A solution's copy in plain arrays, to be sent or saved."""

    tour: NDArray[np.int32]
    starts: NDArray[np.int32]
    cost: int = 0
    excess: int = 0
    time_warp: int = 0

    @property
    def feasible(self) -> bool:
        return self.excess == 0 and self.time_warp == 0

    def __reduce__(self) -> tuple[Callable[..., Packed], tuple[object, ...]]:
        """Bytes pickle several times as fast as arrays, and every migrant passes through the coordinator."""
        tour, starts = (np.asarray(values, np.int32).tobytes() for values in (self.tour, self.starts))
        return _from_bytes, (tour, starts, self.cost, self.excess, self.time_warp)


def _from_bytes(tour: bytes, starts: bytes, *totals: int) -> Packed:
    return Packed(np.frombuffer(tour, np.int32), np.frombuffer(starts, np.int32), *totals)


def new_solution(instance: Instance) -> Solution:
    return Solution(
        tour=Ints.zeros(instance.size - 1),
        starts=Ints.zeros(instance.vehicles + 1),
        successor=Ints.zeros(instance.size),
        predecessor=Ints.zeros(instance.size),
    )


def pack(solution: Solution) -> Packed:
    tour, starts = solution.tour.values[: solution.filled], solution.starts.values[: solution.routes + 1]
    return Packed(tour.copy(), starts.copy(), solution.cost, solution.excess, solution.time_warp)


def unpack(instance: Instance, packed: Packed, solution: Solution) -> None:
    solution.tour.values[: len(packed.tour)] = packed.tour
    solution.starts.values[: len(packed.starts)] = packed.starts
    solution.filled, solution.routes = len(packed.tour), len(packed.starts) - 1
    evaluate(instance, solution)


def some_routes(packed: Packed, routes: Iterable[int]) -> Packed:
    """Not yet evaluated."""
    tours = [packed.tour[packed.starts[route] : packed.starts[route + 1]] for route in routes]
    return Packed(np.concatenate([packed.tour[:0], *tours]), np.cumsum([0, *map(len, tours)], dtype=np.int32))


def joined(one: Packed, other: Packed) -> Packed:
    """Not yet evaluated."""
    return Packed(
        np.concatenate([one.tour, other.tour]), np.concatenate([one.starts, other.starts[1:] + len(one.tour)])
    )


@inline
def clear(solution: Solution) -> None:
    solution.routes = solution.filled = 0


@inline
def append(solution: Solution, customer: int) -> None:
    solution.tour[solution.filled] = customer
    solution.filled += 1


@inline
def end_route(solution: Solution) -> None:
    """Closes the route that is being appended to, unless it is empty."""
    if solution.filled > solution.starts[solution.routes]:
        solution.routes += 1
        solution.starts[solution.routes] = solution.filled


@kernel
def insert(solution: Solution, customer: int, route: int, index: int) -> None:
    """Puts the customer at `tour[index]`, as a part of `route`."""
    for i in range(solution.filled, index, -1):
        solution.tour[i] = solution.tour[i - 1]
    solution.tour[index] = customer
    solution.filled += 1
    for later in range(route + 1, solution.routes + 1):
        solution.starts[later] += 1


@inline
def is_feasible(solution: Solution) -> bool:
    return solution.excess == 0 and solution.time_warp == 0


@inline
def violation(instance: Instance, solution: Solution | Packed) -> float:
    """One measure of all that is broken, which does not move with the penalties."""
    return instance.cost_per_load * solution.excess + instance.cost_per_time * solution.time_warp


@entry
def evaluate(instance: Instance, solution: Solution) -> None:
    """Works out all else from `tour` and `starts`."""
    cost, overload, warp = solution.routes * instance.vehicle_cost, 0, 0
    for route in range(solution.routes):
        here, load, clock = 0, 0, instance.opens[0]
        stop = solution.starts[route + 1]
        for index in range(solution.starts[route], stop + 1):
            place = solution.tour[index] if index < stop else 0
            solution.successor[here], solution.predecessor[place] = place, here
            cost += distance(instance, here, place)
            load += instance.demand[place]
            clock = max(clock + duration(instance, here, place), instance.opens[place])
            warp += max(clock - instance.closes[place], 0)
            clock = min(clock, instance.closes[place]) + instance.service[place]
            here = place
        overload += excess(instance, load)
    solution.cost, solution.excess, solution.time_warp = cost, overload, warp


@kernel
def copy(instance: Instance, source: Solution, target: Solution) -> None:
    for index in range(source.filled):
        target.tour[index] = source.tour[index]
    for route in range(source.routes + 1):
        target.starts[route] = source.starts[route]
    for place in range(instance.size):
        target.successor[place] = source.successor[place]
        target.predecessor[place] = source.predecessor[place]
    target.routes, target.filled = source.routes, source.filled
    target.cost, target.excess, target.time_warp = source.cost, source.excess, source.time_warp


@kernel
def broken_pairs(instance: Instance, one: Solution, other: Solution) -> float:
    """How many links of `one` are not in `other`, in either direction, for each customer."""
    broken = 0
    for c in range(1, instance.size):
        after, other_after, other_before = one.successor[c], other.successor[c], other.predecessor[c]
        broken += (after != other_after) & (after != other_before)
        broken += (one.predecessor[c] == 0) & (other_before != 0) & (other_after != 0)
    return broken / (instance.size - 1)
