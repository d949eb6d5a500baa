"""Ordered crossover: a stretch of one parent's tour, and the rest in the order of the other's."""

from __future__ import annotations

from islands_core.native.jit import kernel
from islands_core.native.structs import Ints
from islands_core.routing.rng import Rng, below
from islands_core.routing.solution import Solution


@kernel
def ordered_crossover(rng: Rng, one: Solution, other: Solution, taken: Ints, child: Solution) -> None:
    """Write only `child.tour`, since SPLIT makes the routes. `taken` is scratch memory, by customer."""
    count = one.filled
    for customer in range(count + 1):
        taken[customer] = 0
    index = below(rng, count)
    for _ in range(1 + below(rng, count - 1)):
        child.tour[index] = one.tour[index]
        taken[one.tour[index]] = 1
        index = index + 1 if index + 1 < count else 0
    source = index
    for _ in range(count):
        if not taken[other.tour[source]]:
            child.tour[index] = other.tour[source]
            index = index + 1 if index + 1 < count else 0
        source = source + 1 if source + 1 < count else 0
