"""A solution at rest: its routes end to end, and what they cost."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from islands_core.native.build import RICH
from islands_core.native.jit import entry, inline, kernel
from islands_core.native.structs import Ints, Longs, Struct
from islands_core.routing.instance import Instance, excess, leg_in
from islands_core.routing.rules.assess import RouteScore, assess_scratch, settled

NO_TYPES = np.zeros(0, np.int32)


class Solution(Struct):
    tour: Ints  # the customers, route after route. A depot among them is a reload
    starts: Ints  # route r is tour[starts[r] : starts[r + 1]], and is never empty
    vehicle_types: Ints  # by route
    costs: Longs  # by route, without `Instance.vehicle_cost`
    routes: int
    filled: int  # how much of `tour` is written
    successor: Ints  # by customer; 0 is any depot, and one that is left out follows itself
    predecessor: Ints
    cost: int  # distance and vehicles, without penalties
    excess: int
    time_warp: int
    shortfall: int  # what is left undone when not all fits. It counts before `longest`, and that before the cost
    longest: int  # duration, where routes are to be balanced
    missing: int  # orders that must be served, and are not


class Packed(NamedTuple):
    """A solution's copy in plain arrays, to be sent or saved."""

    tour: NDArray[np.int32]
    starts: NDArray[np.int32]
    cost: int = 0
    excess: int = 0
    time_warp: int = 0
    shortfall: int = 0
    longest: int = 0
    vehicle_types: NDArray[np.int32] = NO_TYPES  # empty in a basic problem

    @property
    def feasible(self) -> bool:
        return self.excess == 0 and self.time_warp == 0

    def __reduce__(self) -> tuple[Callable[..., Packed], tuple[object, ...]]:
        """Pickle the arrays as bytes, which is several times as fast. Every migrant passes through the coordinator."""
        arrays = [np.asarray(values, np.int32).tobytes() for values in (self.tour, self.starts, self.vehicle_types)]
        return _from_bytes, (arrays, self.cost, self.excess, self.time_warp, self.shortfall, self.longest)


def _from_bytes(arrays: list[bytes], cost: int, excess: int, time_warp: int, shortfall: int, longest: int) -> Packed:
    tour, starts, vehicle_types = (np.frombuffer(content, np.int32) for content in arrays)
    return Packed(tour, starts, cost, excess, time_warp, shortfall, longest, vehicle_types)


def merit(solution: Solution | Packed) -> tuple[int, int, int]:
    """Return the key by which feasible solutions are compared. Lower is better."""
    return solution.shortfall, solution.longest, solution.cost


def new_solution(instance: Instance) -> Solution:
    reloads = instance.in_rich_build and instance.rules.has_reloads
    return Solution(
        tour=Ints.zeros((instance.size - 1) * (1 + reloads)),
        starts=Ints.zeros(instance.vehicles + 1),
        vehicle_types=Ints.zeros(instance.vehicles * instance.in_rich_build),
        costs=Longs.zeros(instance.vehicles),
        successor=Ints.zeros(instance.size),
        predecessor=Ints.zeros(instance.size),
    )


def pack(solution: Solution) -> Packed:
    tour, starts = solution.tour.values[: solution.filled], solution.starts.values[: solution.routes + 1]
    totals = solution.cost, solution.excess, solution.time_warp, solution.shortfall, solution.longest
    return Packed(tour.copy(), starts.copy(), *totals, solution.vehicle_types.values[: solution.routes].copy())


def unpack(instance: Instance, packed: Packed, solution: Solution) -> None:
    solution.tour.values[: len(packed.tour)] = packed.tour
    solution.starts.values[: len(packed.starts)] = packed.starts
    solution.vehicle_types.values[: len(packed.vehicle_types)] = packed.vehicle_types
    solution.filled = len(packed.tour)
    solution.routes = len(packed.starts) - 1
    evaluate(instance, solution)


def some_routes(packed: Packed, routes: Iterable[int]) -> Packed:
    """Return these routes as a solution that is not yet evaluated."""
    chosen = list(routes)
    tours = [packed.tour[packed.starts[route] : packed.starts[route + 1]] for route in chosen]
    starts = np.cumsum([0, *map(len, tours)], dtype=np.int32)
    vehicle_types = packed.vehicle_types[chosen * bool(len(packed.vehicle_types))]
    return Packed(np.concatenate([packed.tour[:0], *tours]), starts, vehicle_types=vehicle_types)


def joined(*parts: Packed) -> Packed:
    """Return the parts joined into one solution that is not yet evaluated."""
    starts = np.concatenate([[0], *(np.diff(part.starts) for part in parts)]).cumsum(dtype=np.int32)
    tour, vehicle_types = (
        np.concatenate([getattr(part, name) for part in parts]) for name in ("tour", "vehicle_types")
    )
    return Packed(tour, starts, vehicle_types=vehicle_types)


@inline
def clear(solution: Solution) -> None:
    solution.routes = solution.filled = 0


@inline
def append(solution: Solution, customer: int) -> None:
    solution.tour[solution.filled] = customer
    solution.filled += 1


@inline
def end_route(solution: Solution) -> None:
    """Close the route that is being appended to, unless it is empty."""
    if solution.filled > solution.starts[solution.routes]:
        solution.routes += 1
        solution.starts[solution.routes] = solution.filled


@inline
def end_route_like(solution: Solution, source: Solution, route: int) -> None:
    """Close the route that is being appended to, and give it the vehicle type of that route of `source`."""
    if RICH and solution.filled > solution.starts[solution.routes]:
        solution.vehicle_types[solution.routes] = source.vehicle_types[route]
    end_route(solution)


@kernel
def insert(solution: Solution, customer: int, route: int, index: int) -> None:
    """Put the customer at `tour[index]`, as a part of `route`."""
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
    """Return one measure of all violations, which does not change with the penalty weights."""
    for_load = instance.excess_weight * instance.cost_per_load * solution.excess
    return for_load + instance.cost_per_time * solution.time_warp


@kernel
def score_of(instance: Instance, solution: Solution, route: int) -> RouteScore:
    first, stop = solution.starts[route], solution.starts[route + 1]
    for index in range(first, stop):
        instance.rules.scratch.place[1 + index - first] = solution.tour[index]
    vehicle_type = instance.rules.vehicle_types[solution.vehicle_types[route]]
    return settled(instance, vehicle_type, assess_scratch(instance, vehicle_type, stop - first), stop - first)


@kernel
def _evaluate_in_full(instance: Instance, solution: Solution) -> None:
    rules = instance.rules
    solution.cost = solution.routes * instance.vehicle_cost + rules.all_prizes
    solution.shortfall = rules.all_shortfall
    solution.excess = solution.time_warp = 0
    solution.longest, solution.missing = rules.longest_elsewhere, rules.required
    for place in range(instance.size):
        solution.successor[place] = solution.predecessor[place] = place
    for route in range(solution.routes):
        score = score_of(instance, solution, route)
        here = 0
        solution.cost, solution.costs[route] = solution.cost + score.cost, score.cost
        solution.excess += score.excess
        solution.time_warp += score.time_warp
        solution.longest = max(solution.longest, (score.duration if rules.balance else 0))
        for index in range(solution.starts[route], solution.starts[route + 1]):
            place = solution.tour[index] if solution.tour[index] >= instance.depots else 0
            terms = rules.terms[place]
            solution.cost -= terms.prize
            solution.shortfall -= terms.shortfall
            solution.missing -= place > 0 and terms.lead == place and not terms.optional
            solution.successor[here], solution.predecessor[place], here = place, here, place
        solution.successor[here] = 0


@inline
def _walk(instance: Instance, solution: Solution, route: int) -> tuple[int, int, int]:
    """Link the customers of a basic problem's route, and return its length, excess and time warp."""
    here = 0
    length = 0
    load = 0
    warp = 0
    clock = instance.opens[0]
    stop = solution.starts[route + 1]
    for index in range(solution.starts[route], stop + 1):
        place = solution.tour[index] if index < stop else 0
        solution.successor[here], solution.predecessor[place] = place, here
        edge, travel = leg_in(instance, 0, 0, here, place)
        length = length + edge
        load = load + instance.demand[place]
        clock = max(clock + travel, instance.opens[place])
        warp += max(clock - instance.closes[place], 0)
        here = place
        clock = min(clock, instance.closes[place]) + instance.service[place]
    return length, excess(instance, load), warp


@entry
def evaluate(instance: Instance, solution: Solution) -> None:
    """Compute a solution's costs, violations and links from `tour`, `starts` and `vehicle_types`."""
    if RICH:
        _evaluate_in_full(instance, solution)
        return
    solution.cost = solution.routes * instance.vehicle_cost
    solution.excess = 0
    solution.time_warp = 0
    for route in range(solution.routes):
        length, overload, warp = _walk(instance, solution, route)
        solution.cost = solution.cost + length
        solution.costs[route] = length
        solution.excess, solution.time_warp = solution.excess + overload, solution.time_warp + warp


@entry
def _mark_broken(instance: Instance, solution: Solution, marks: Solution) -> None:
    for route in range(solution.routes):
        if RICH:
            score = score_of(instance, solution, route)
            marks.costs[route] = score.excess + score.time_warp
        else:
            _, overload, warp = _walk(instance, solution, route)
            marks.costs[route] = overload + warp


def broken_routes(instance: Instance, solution: Solution) -> NDArray[np.bool_]:
    _mark_broken(instance, solution, marks := Solution(costs=Longs.zeros(solution.routes)))
    return marks.costs.values > 0


@kernel
def copy(instance: Instance, source: Solution, target: Solution) -> None:
    for index in range(source.filled):
        target.tour[index] = source.tour[index]
    for route in range(source.routes + 1):
        target.starts[route] = source.starts[route]
    for route in range(source.routes):
        target.costs[route] = source.costs[route]
    for place in range(instance.size):
        target.successor[place] = source.successor[place]
        target.predecessor[place] = source.predecessor[place]
    if RICH:
        for route in range(source.routes):
            target.vehicle_types[route] = source.vehicle_types[route]
        target.shortfall, target.longest, target.missing = source.shortfall, source.longest, source.missing
    target.routes, target.filled = source.routes, source.filled
    target.cost, target.excess, target.time_warp = source.cost, source.excess, source.time_warp


@kernel
def broken_pairs(instance: Instance, one: Solution, other: Solution) -> float:
    """Return how many legs of `one` are not in `other`, in either direction, per customer."""
    broken = 0
    for c in range(instance.depots, instance.size):
        after, other_after, other_before = one.successor[c], other.successor[c], other.predecessor[c]
        broken += (after != other_after) & (after != other_before)
        broken += (one.predecessor[c] == 0) & (other_before != 0) & (other_after != 0)
    return broken / (instance.rules.usual_visits if RICH else instance.size - 1)
