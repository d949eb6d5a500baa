"""One iteration of the paper's Hybrid Genetic Search: make a solution, search it, add it."""

from __future__ import annotations

from islands_core.construction.common import Builder
from islands_core.construction.nearest_farthest import build_by_insertion
from islands_core.construction.shuffled import build_at_random
from islands_core.construction.sweep import build_by_sweep
from islands_core.crossover.ox import ordered_crossover
from islands_core.crossover.srex import Exchange, choose_runs, exchange_runs
from islands_core.instance import Instance
from islands_core.native.jit import entry, kernel
from islands_core.native.structs import Ints, Struct
from islands_core.penalties import Penalties, observe, penalised_cost
from islands_core.population import Population, add, keep_if_best, select_parents
from islands_core.rng import Rng, below, uniform
from islands_core.search.descent import Descent, descend
from islands_core.solution import Solution, copy, is_feasible
from islands_core.split import Split, split

NEAREST, FARTHEST, SWEEP, RANDOM = range(4)


class Genetic(Struct):
    instance: Instance
    rng: Rng
    penalties: Penalties
    population: Population
    builder: Builder
    split: Split
    exchange: Exchange
    descent: Descent
    taken: Ints
    child: Solution
    rival: Solution
    load_tolerance: int
    warp_tolerance: int
    sweep_reduction: float
    intensification: float  # the paper's θ
    repair_probability: float
    repair_factor: float


@entry
def construct(hgs: Genetic, method: int, tolerant: bool) -> None:
    """Builds `hgs.child`. A tolerant construction bends the rules at random, to differ from the last."""
    instance, rng = hgs.instance, hgs.rng
    if method == RANDOM:
        build_at_random(instance, hgs.split, rng, hgs.penalties.load.weight, hgs.child)
    elif method == SWEEP:
        build_by_sweep(instance, hgs.builder, 1.0 - tolerant * uniform(rng) * hgs.sweep_reduction, hgs.child)
    else:
        load, warp = tolerant * below(rng, hgs.load_tolerance + 1), tolerant * below(rng, hgs.warp_tolerance + 1)
        build_by_insertion(instance, hgs.builder, method == FARTHEST, load, warp, hgs.child)
    keep_if_best(hgs.population, hgs.child)


@kernel
def _keep_cheaper(hgs: Genetic) -> None:
    if penalised_cost(hgs.penalties, hgs.rival) < penalised_cost(hgs.penalties, hgs.child):
        copy(hgs.instance, hgs.rival, hgs.child)


@kernel
def _cross(hgs: Genetic) -> None:
    one, other = select_parents(hgs.population, hgs.rng)
    ordered_crossover(hgs.rng, one, other, hgs.taken, hgs.child)
    split(hgs.instance, hgs.split, hgs.penalties.load.weight, hgs.child)
    choose_runs(hgs.exchange, hgs.rng, one, other)
    for trim_arriving in (False, True):
        exchange_runs(hgs.instance, hgs.exchange, trim_arriving, hgs.rival)
        _keep_cheaper(hgs)


@kernel
def _search(hgs: Genetic, factor: float) -> None:
    load, time = factor * hgs.penalties.load.weight, factor * hgs.penalties.time.weight
    descend(hgs.descent, hgs.child, load, time, uniform(hgs.rng) < hgs.intensification)


@entry
def educate(hgs: Genetic) -> None:
    """Searches `hgs.child`, adds it to the population, and perhaps a repaired copy as well."""
    _search(hgs, 1.0)
    add(hgs.population, hgs.child)
    if observe(hgs.penalties, hgs.child):
        hgs.population.infeasible.ranked = False
    if not is_feasible(hgs.child) and uniform(hgs.rng) < hgs.repair_probability:
        _search(hgs, hgs.repair_factor)
        if is_feasible(hgs.child):
            add(hgs.population, hgs.child)


@entry
def breed(hgs: Genetic) -> None:
    _cross(hgs)
    educate(hgs)
