"""One iteration of the paper's Hybrid Genetic Search: make a solution, search it, add it."""

from __future__ import annotations

from islands_core.construction.split import Split, split
from islands_core.crossover.srex import Exchange, choose_runs, exchange_runs, insert_missing
from islands_core.native.jit import entry, kernel
from islands_core.native.structs import Ints, Struct
from islands_core.paper.descent.loop import LocalSearch, descend
from islands_core.paper.ox import ordered_crossover
from islands_core.paper.penalties import PenaltyControl, observe, penalised_cost
from islands_core.paper.population import Population, add, select_parents
from islands_core.routing.instance import Instance
from islands_core.routing.rng import Rng, uniform
from islands_core.routing.solution import Solution, copy, is_feasible


class Genetic(Struct):
    instance: Instance
    rng: Rng
    penalties: PenaltyControl
    population: Population
    split: Split
    exchange: Exchange
    descent: LocalSearch
    taken: Ints
    child: Solution
    rival: Solution
    intensification: float  # the paper's θ
    repair_probability: float
    repair_factor: float
    feasible: int  # solutions so far, before any repair


@kernel
def _keep_cheaper(hgs: Genetic) -> None:
    if penalised_cost(hgs.penalties, hgs.rival) < penalised_cost(hgs.penalties, hgs.child):
        copy(hgs.instance, hgs.rival, hgs.child)


@kernel
def _cross(hgs: Genetic) -> None:
    one, other = select_parents(hgs.population, hgs.rng)
    ordered_crossover(hgs.rng, one, other, hgs.taken, hgs.child)
    split(hgs.instance, hgs.split, hgs.penalties.load.weight, hgs.child)
    choose_runs(hgs.exchange, hgs.rng, one, other, hgs.instance.vehicles)
    for trim_arriving in (False, True):
        exchange_runs(hgs.exchange, trim_arriving, hgs.rival)
        insert_missing(hgs.instance, hgs.exchange, hgs.rival)
        _keep_cheaper(hgs)


@kernel
def _search(hgs: Genetic, factor: float) -> None:
    load, time = factor * hgs.penalties.load.weight, factor * hgs.penalties.time.weight
    descend(hgs.descent, hgs.child, load, time, uniform(hgs.rng) < hgs.intensification)


@entry
def educate(hgs: Genetic) -> None:
    """Improve `hgs.child` by local search, and add it to the population, perhaps with a repaired copy."""
    _search(hgs, 1.0)
    add(hgs.population, hgs.child)
    hgs.feasible += is_feasible(hgs.child)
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
