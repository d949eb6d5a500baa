"""Each customer's due: the length that it usually adds to a route, as fitted to the routes of a population.

Two sets of routes seldom serve quite the same customers, so their lengths cannot be compared. What each is
longer than its customers' dues can be.
"""

from __future__ import annotations

from islands_core.native.jit import kernel
from islands_core.native.structs import Floats
from islands_core.routing.instance import Instance
from islands_core.routing.solution import Solution, route_length


@kernel
def surplus(instance: Instance, dues: Floats, solution: Solution, route: int) -> float:
    """By how much the route is longer than its customers' dues."""
    length = 1.0 * route_length(instance, solution, route)
    for index in range(solution.starts[route], solution.starts[route + 1]):
        length -= dues[solution.tour[index]]
    return length


@kernel
def fit_dues(instance: Instance, dues: Floats, solution: Solution, rate: float) -> None:
    """Spreads this share of each route's surplus over its customers."""
    for route in range(solution.routes):
        first, stop = solution.starts[route], solution.starts[route + 1]
        change = rate * surplus(instance, dues, solution, route) / (stop - first)
        for index in range(first, stop):
            dues[solution.tour[index]] += change
