"""A population's first members: each is a fresh construction, annealed as a whole."""

from __future__ import annotations

from collections.abc import Iterator

from islands_core.annealing.annealer import begin
from islands_core.annealing.balance import USUAL_PULL
from islands_core.annealing.steering import vary_strain
from islands_core.evolution.base import Evolution
from islands_core.memetic.rings import anneal_far_first
from islands_core.memetic.runs import Runs
from islands_core.routing.instance import fewest_vehicles
from islands_core.routing.solution import is_feasible, pack, some_routes, unpack

USUAL_SEEDS = 8  # under balance, those that come after so many try other strains


def anneal_seed(
    runs: Runs, end: float, hottest: float, *, held: bool, one_less: bool, far_first: bool
) -> Iterator[None]:
    """A `held` seed starts from the best solution and keeps to its fleet, or with `one_less` drops a route."""
    search = runs.search
    fleet = search.annealer.recreate.fleet = _choose_start(search, held, one_less)
    if search.instance.in_full_build and search.instance.rules.balance:
        balance = search.annealer.draft.balance
        balance.pull, balance.width, balance.held = USUAL_PULL, 0.0, False
        if runs.finished >= USUAL_SEEDS:
            vary_strain(search.annealer.draft, search.rng, search.record.best.longest)
    begin(search.annealer, search.child, *runs.weights)
    if far_first and not held:
        yield from anneal_far_first(runs, hottest, end)
    else:
        yield from runs.cool(hottest, end, None)
    if fleet >= search.record.best.routes:
        runs.weights = runs.cooling.weights


def _choose_start(search: Evolution, held: bool, one_less: bool) -> int:
    """Prepares `child`, and returns the fleet that its run may use."""
    best = search.record.best
    if not (held and is_feasible(best)) or (best.shortfall and not one_less):
        if search.instance.in_full_build:  # `begin` builds it under mild penalties, which leave fewer tangles
            search.child.routes = search.child.filled = 0
        else:
            search.construct()
        return search.instance.vehicles
    start = pack(best)
    if one_less and best.routes > fewest_vehicles(search.instance):
        start = some_routes(start, (route for route in range(best.routes) if route != search.rng.state % best.routes))
    unpack(search.instance, start, search.child)
    return search.child.routes
