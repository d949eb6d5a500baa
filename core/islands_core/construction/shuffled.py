"""A random order of the customers, cut into routes."""

from __future__ import annotations

from islands_core.construction.split import Split, split
from islands_core.native.jit import kernel
from islands_core.routing.instance import Instance
from islands_core.routing.rng import Rng, shuffle
from islands_core.routing.solution import Solution


@kernel
def build_at_random(instance: Instance, work: Split, rng: Rng, load_weight: float, solution: Solution) -> None:
    for index in range(instance.size - 1):
        solution.tour[index] = index + 1
    shuffle(rng, solution.tour, instance.size - 1)
    split(instance, work, load_weight, solution)
