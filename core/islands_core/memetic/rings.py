"""For routes that a limit on their length binds, where the best plans are rings, one inside the other.

Annealing drifts to petals instead, which all reach from the depot to the rim. So some seeds shape the far routes
before the near customers can be picked up on the way, and breeding is cool enough to hand such routes on.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from msgspec.structs import replace

from islands_core.annealing.annealer import begin, begin_part, outcome
from islands_core.annealing.mildness import has_route_limits, has_windows
from islands_core.memetic.runs import Runs
from islands_core.parameters import Annealing
from islands_core.routing.instance import Instance, kind_counts
from islands_core.routing.solution import pack, some_customers, unpack

MATCHED = 0.5  # the share of offspring whose routes are chosen by their customers, since rings have no angle
NEAR = 0.05, 0.4  # the least and the most of the customers that wait
FAR_SHARE, NEAR_TEMPERATURE = 0.65, 0.08  # of a seed's time; and what the rest of it starts at


def favours_rings(instance: Instance) -> bool:
    if not has_route_limits(instance) or has_windows(instance):
        return False
    rules = instance.rules
    return not (rules.has_optional or rules.has_groups or rules.has_shipments or rules.has_reloads or rules.balance)


def for_rings(rules: Annealing) -> Annealing:
    return replace(
        rules,
        breeding_steps=max(rules.breeding_steps * 3 // 8, 1),
        offspring_temperature=0.6 * rules.offspring_temperature,
        final_temperature=0.6 * rules.final_temperature,
    )


def anneal_far_first(runs: Runs, hottest: float, end: float) -> Iterator[None]:
    """Of the solution that has been begun."""
    search, start = runs.search, runs.progress()
    instance, annealer, child = search.instance, search.annealer, search.child
    reach = instance.distance.values[: instance.depots * instance.size].reshape(instance.depots, -1).min(axis=0)
    near = np.random.default_rng(abs(search.rng.state)).uniform(*NEAR)
    outcome(annealer, child)
    far = reach >= np.quantile(reach[instance.depots :], near)
    unpack(instance, some_customers(pack(child), far), child)
    annealer.draft.allotted.values[:] = kind_counts(instance)
    begin_part(annealer, child, *runs.weights)
    yield from runs.cooling.run(hottest, start + (end - start) * FAR_SHARE)
    outcome(annealer, child)
    begin(annealer, child, *runs.weights)
    yield from runs.cool(NEAR_TEMPERATURE, end, None)
