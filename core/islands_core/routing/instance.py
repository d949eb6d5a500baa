"""A problem as the kernels see it: integers, with the depots at the first places."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from numpy.typing import NDArray

from islands_core.native.build import RICH
from islands_core.native.jit import inline
from islands_core.native.simd import WIDTH
from islands_core.native.structs import Floats, Ints, Longs, Singles, Struct, over
from islands_core.routing.legs import Legs, Metric, work_out
from islands_core.routing.segments import Segment
from islands_core.routing.terms import Rules, VehicleData, new_rules

INFINITY = 1e300
HIGHEST_PENALTY = 100_000.0
RULES, LEGS = "rules.", "legs."  # start the names of their arrays


class Instance(Struct):
    """The places, their legs and their neighbours. A basic problem needs nothing else."""

    size: int  # the number of places, including the depots
    depots: int
    vehicles: int
    capacity: int
    vehicle_cost: int
    timed: bool  # whether any window can be missed
    symmetric: bool  # whether both distances and durations are symmetric
    one_matrix: bool  # whether `duration` is `distance`
    cost_per_distance: float  # It is 1 in a basic problem.
    cost_per_time: float  # the cost that corresponds to one unit of time
    cost_per_load: float  # the longest distance divided by the largest demand
    excess_weight: float  # a further factor on excess load when infeasible solutions are compared
    computed: bool  # whether legs are computed from `legs`, since there are no matrices
    legs: Legs
    distance: Ints  # size * size, row by row
    duration: Ints
    demand: Longs
    opens: Longs
    closes: Longs
    service: Longs
    longest: int  # the longest distance
    planar: bool  # whether both matrices are floor(straight line + `rounding`)
    rounding: float
    x: Floats  # relative to the depot
    y: Floats
    neighbour_count: int
    neighbours: Ints  # size * neighbour_count, closest first
    rules: Rules  # It is not set in a basic problem.


def _section(arrays: Mapping[str, NDArray[Any]], prefix: str) -> dict[str, NDArray[Any]]:
    return {name.removeprefix(prefix): values for name, values in arrays.items() if name.startswith(prefix)}


def new_instance(arrays: Mapping[str, NDArray[Any]], numbers: Mapping[str, Any]) -> Instance:
    """Return an instance over the arrays' own memory. If there is no "duration", the distance serves as both."""
    top_level = {"duration": arrays["distance"]} | {name: arrays[name] for name in arrays if "." not in name}
    fields = {name: over(Instance, name, values) for name, values in top_level.items()} | {
        "excess_weight": 1.0,
        **numbers,
    }
    if "legs" in numbers:
        theirs = {name: over(Legs, name, values) for name, values in _section(arrays, LEGS).items()}
        fields["legs"] = Legs(**theirs, **numbers["legs"], vector=Singles.zeros(4 * WIDTH))
    largest = int(arrays["demand"].max())
    if "rules" in numbers:
        theirs = _section(arrays, RULES)
        fields["rules"] = new_rules(theirs, numbers)
        largest = max(int(theirs[name].max()) for name in ("deliveries", "pickups", "shipped"))
    return Instance(**{"cost_per_load": numbers["longest"] * numbers["cost_per_distance"] / max(largest, 1)} | fields)


def fewest_vehicles(instance: Instance) -> int:
    """Return the fewest vehicles that can carry all the demand."""
    customers = instance.size - instance.depots
    if instance.in_rich_build and (instance.rules.has_reloads or instance.rules.required < customers):
        return 1
    return max(-(-int(instance.demand.values.sum()) // max(instance.capacity, 1)), 1)


def points_of(instance: Instance) -> NDArray[Any]:
    """Return the places' coordinates as complex numbers."""
    points: NDArray[Any] = instance.x.values + 1j * instance.y.values
    return points


def type_counts(instance: Instance) -> list[int]:
    return instance.rules.vehicle_types.column("count").tolist() if instance.in_rich_build else []


def highest_penalty(instance: Instance, unit: float) -> float:
    """Return a penalty at which the least violation of a basic problem costs more than a new route, on any scale."""
    return max(HIGHEST_PENALTY * unit, 4.0 * instance.longest + 2.0 * instance.vehicle_cost)


def highest_penalties(instance: Instance) -> tuple[float, float]:
    """Return the highest penalty weights for load and for time warp."""
    load, time = instance.cost_per_load, instance.cost_per_time
    if not instance.in_rich_build:
        return highest_penalty(instance, load), highest_penalty(instance, time)
    # In the proportion in which near misses are compared, so that a run with no feasible end makes for the nearest.
    factor = max(HIGHEST_PENALTY, 4.0 * instance.rules.costliest / min(load, time))
    return factor * load * instance.excess_weight, factor * time


@inline
def distance(instance: Instance, origin: int, target: int) -> int:
    """Return a distance from the matrix, which the instance must have. The same holds for `duration`."""
    return instance.distance[origin * instance.size + target]


@inline
def duration(instance: Instance, origin: int, target: int) -> int:
    return instance.duration[origin * instance.size + target]


@inline
def metrics_of(instance: Instance, distances: int, durations: int) -> tuple[Metric, Metric]:
    """Return the metrics that stand for the matrices which would begin at these offsets."""
    legs = instance.legs
    cells = instance.size * instance.size
    return legs.metrics[distances // cells], legs.metrics[legs.first_duration + durations // cells]


@inline
def leg_in(instance: Instance, distances: int, durations: int, origin: int, target: int) -> tuple[int, int]:
    """Return a leg's distance and duration, by the matrices at these offsets.

    On a plane, computing a distance is quicker than fetching it.
    """
    if instance.planar:
        across, up = instance.x[origin] - instance.x[target], instance.y[origin] - instance.y[target]
        length = int(math.sqrt(across * across + up * up) + instance.rounding)
        return length, length
    if instance.computed:
        of_distance, of_duration = metrics_of(instance, distances, durations)
        return work_out(instance.legs, of_distance, of_duration, origin, target)
    cell = origin * instance.size + target
    return instance.distance[distances + cell], instance.duration[durations + cell]


@inline
def leg(instance: Instance, vehicle_type: VehicleData, origin: int, target: int) -> tuple[int, int]:
    if RICH:
        return leg_in(instance, vehicle_type.distances, vehicle_type.durations, origin, target)
    return leg_in(instance, 0, 0, origin, target)


@inline
def order_of(instance: Instance, place: int) -> int:
    return instance.rules.terms[place].order if RICH else place


@inline
def detour(instance: Instance, before: int, place: int, after: int) -> int:
    direct = distance(instance, before, after)
    return distance(instance, before, place) + distance(instance, place, after) - direct


@inline
def visit(instance: Instance, place: int) -> Segment:
    return Segment(instance.service[place], 0, instance.opens[place], instance.closes[place])


@inline
def excess(instance: Instance, load: int) -> int:
    return max(load - instance.capacity, 0)


@inline
def neighbour(instance: Instance, customer: int, rank: int) -> int:
    return instance.neighbours[customer * instance.neighbour_count + rank]
