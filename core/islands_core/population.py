"""The feasible and the infeasible pool, and the best solution that either has seen."""

from __future__ import annotations

from islands_core.instance import INFINITY, Instance
from islands_core.native.jit import entry, kernel
from islands_core.native.structs import Struct
from islands_core.penalties import Penalties
from islands_core.pool import Pool, add_member, member, rank_members
from islands_core.rng import Rng, below
from islands_core.solution import Plan, Solution, broken_pairs, copy, is_feasible, to_plan, violation

PARENT_DRAWS = 10


class Population(Struct):
    instance: Instance
    penalties: Penalties
    feasible: Pool
    infeasible: Pool
    best: Solution  # ever; the nearest miss while none has been feasible
    improvements: int  # how often `best` has changed
    record: float  # the lowest feasible cost since the last restart


def members(population: Population) -> list[Plan]:
    pools = population.feasible, population.infeasible
    return [to_plan(member(pool, index)) for pool in pools for index in range(pool.size)]


def empty(population: Population) -> None:
    population.feasible.size = population.infeasible.size = 0
    population.record = INFINITY


@entry
def keep_if_best(population: Population, solution: Solution) -> None:
    instance, best = population.instance, population.best
    broken, best_broken = violation(instance, solution), violation(instance, best)
    if best.routes == 0 or broken < best_broken or (broken == best_broken and solution.cost < best.cost):
        copy(instance, solution, best)
        population.improvements += 1


@entry
def add(population: Population, solution: Solution) -> None:
    keep_if_best(population, solution)
    if is_feasible(solution):
        population.record = min(population.record, 1.0 * solution.cost)
    pool = population.feasible if is_feasible(solution) else population.infeasible
    add_member(population.instance, pool, population.penalties, solution)


@kernel
def _tournament(population: Population, rng: Rng) -> Solution:
    feasible, infeasible = population.feasible, population.infeasible
    winner, fittest = population.best, INFINITY
    for _ in range(2):
        index = below(rng, feasible.size + infeasible.size)
        pool, index = (feasible, index) if index < feasible.size else (infeasible, index - feasible.size)
        if pool.fitness[pool.members[index]] < fittest:
            winner, fittest = member(pool, index), pool.fitness[pool.members[index]]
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
