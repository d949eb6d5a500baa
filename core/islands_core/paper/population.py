"""The feasible and the infeasible pool, and the choice of parents from both."""

from __future__ import annotations

from islands_core.native.jit import entry, kernel
from islands_core.native.structs import Struct
from islands_core.paper.penalties import PenaltyControl
from islands_core.paper.pool import Pool, add_member, member, rank_members
from islands_core.routing.instance import INFINITY, Instance
from islands_core.routing.record import BestFound, keep_if_best
from islands_core.routing.rng import Rng, below
from islands_core.routing.solution import Solution, broken_pairs, is_feasible

PARENT_DRAWS = 10


class Population(Struct):
    instance: Instance
    penalties: PenaltyControl
    feasible: Pool
    infeasible: Pool
    record: BestFound
    lowest_cost: float  # of a feasible solution since the last restart


@entry
def add(population: Population, solution: Solution) -> None:
    keep_if_best(population.record, solution)
    if is_feasible(solution):
        population.lowest_cost = min(population.lowest_cost, 1.0 * solution.cost)
    pool = population.feasible if is_feasible(solution) else population.infeasible
    add_member(population.instance, pool, population.penalties, solution)


@kernel
def _tournament(population: Population, rng: Rng) -> Solution:
    feasible, infeasible = population.feasible, population.infeasible
    winner, fittest = population.record.best, INFINITY
    for _ in range(2):
        index = below(rng, feasible.size + infeasible.size)
        pool, index = (feasible, index) if index < feasible.size else (infeasible, index - feasible.size)
        if pool.fitness[pool.members[index]] < fittest:
            winner = member(pool, index)
            fittest = pool.fitness[pool.members[index]]
    return winner


@kernel
def select_parents(population: Population, rng: Rng) -> tuple[Solution, Solution]:
    rank_members(population.feasible, population.penalties)
    rank_members(population.infeasible, population.penalties)
    one = other = _tournament(population, rng)
    for _ in range(PARENT_DRAWS):
        other = _tournament(population, rng)
        if broken_pairs(population.instance, one, other) > 0.0:
            break
    return one, other
