"""The paper's search: first solutions, then offspring, with a population and neighbourhood that grow."""

from __future__ import annotations

from islands_core.crossover.srex import new_exchange
from islands_core.evolution.base import Evolution
from islands_core.evolution.schedule import Growth
from islands_core.native.structs import Ints
from islands_core.paper.descent.loop import new_descent
from islands_core.paper.genetic import Genetic, breed, educate
from islands_core.paper.penalties import new_penalties
from islands_core.paper.pool import Pool, member, new_pool
from islands_core.paper.population import Population, add
from islands_core.parameters import Search
from islands_core.routing.instance import INFINITY, Instance
from islands_core.routing.solution import Packed, Solution, new_solution


class PaperSearch(Evolution):
    def __init__(self, instance: Instance, settings: Search, island: int, seed: tuple[int, ...]) -> None:
        super().__init__(instance, settings, island, seed)
        rules = settings.descent
        self._penalties = new_penalties(instance, rules)
        self._population = Population(
            instance=instance,
            penalties=self._penalties,
            feasible=self._new_pool(),
            infeasible=self._new_pool(),
            record=self.record,
        )
        self._genetic = Genetic(
            instance=instance,
            rng=self.rng,
            penalties=self._penalties,
            population=self._population,
            split=self.constructor.split,
            exchange=new_exchange(instance),
            descent=new_descent(instance, self.rng, rules.sector_degrees),
            taken=Ints.zeros(instance.size),
            child=self.child,
            rival=new_solution(instance),
            intensification=self.schedule.intensification,
            repair_probability=rules.repair_probability,
            repair_factor=rules.repair_factor,
        )
        self._unbuilt = 0  # first solutions that are still to be made
        self._resize()
        self.restart()

    def _new_pool(self) -> Pool:
        rules = self.settings.descent
        return new_pool(self.instance, self.population, rules.generation, rules.elite, rules.close)

    def _iterate(self) -> None:
        lowest = self._population.lowest_cost
        if self._unbuilt > 0:
            self._unbuilt -= 1
            self.construct()
            educate(self._genetic)
        else:
            breed(self._genetic)
        self.stagnant = 0 if self._population.lowest_cost < lowest else self.stagnant + 1

    def _resize(self) -> None:
        self._genetic.descent.neighbours = min(self.neighbours, self.instance.neighbour_count)
        if self._population.feasible.survivors != self.population:
            members = self.members()
            self._population.feasible, self._population.infeasible = self._new_pool(), self._new_pool()
            for solution in members:
                add(self._population, solution)

    def _weights(self) -> tuple[float, float]:
        return self._penalties.load.weight, self._penalties.time.weight

    def _resume(self, growth: Growth, members: list[Packed]) -> None:
        self._penalties.load.weight, self._penalties.time.weight = growth.load_penalty, growth.warp_penalty
        for packed in members:
            self.receive(packed)
        self._unbuilt = 0 if len(members) >= self.population else max(self._unbuilt - len(members), 1)

    def members(self) -> list[Solution]:
        pools = self._population.feasible, self._population.infeasible
        return [member(pool, index) for pool in pools for index in range(pool.size)]

    def feasible_count(self) -> tuple[int, int]:
        return self._genetic.feasible, self.iterations

    def receive(self, packed: Packed) -> None:
        lowest = self._population.lowest_cost
        add(self._population, self.load(packed))
        self.stagnant *= self._population.lowest_cost == lowest

    def restart(self) -> None:
        self._population.feasible.size = self._population.infeasible.size = self.stagnant = 0
        self._population.lowest_cost = INFINITY
        self._unbuilt = self.settings.descent.initial_solutions
