"""The default search: cycles that seed a population by annealing, and breed it as it shrinks."""

from __future__ import annotations

import math
from collections.abc import Iterator

from msgspec.structs import replace

from islands_core.construction.constructor import GREEDY
from islands_core.crossover.srex import new_exchange
from islands_core.evolution.base import Budget, Evolution
from islands_core.evolution.schedule import Growth
from islands_core.memetic.cycles import (
    LEAST_TOLLED,
    cycle_lengths,
    effort_of,
    for_crammed_fleet,
    seeding_of,
    smallness_of,
)
from islands_core.memetic.fleet import Fleet, vehicles_come_first
from islands_core.memetic.niches import admit, new_niches, shrink
from islands_core.memetic.offspring import Breeder, breed_annealed
from islands_core.memetic.parts import SHORTEST_DIVIDED_CYCLE, Parts, is_divisible
from islands_core.memetic.rings import MATCHED, favours_rings, for_rings
from islands_core.memetic.runs import Runs
from islands_core.memetic.seeds import anneal_seed
from islands_core.parameters import Search
from islands_core.routing.instance import Instance
from islands_core.routing.solution import Packed, Solution, is_feasible

PROMISING = 4.0  # temperature units by which an offspring may trail its parent, and get more annealing


class MemeticSearch(Evolution):
    def __init__(
        self, instance: Instance, settings: Search, island: int, seed: tuple[int, ...], budget: Budget
    ) -> None:
        self._rings = favours_rings(instance)
        settings = replace(settings, annealing=for_rings(settings.annealing)) if self._rings else settings
        super().__init__(instance, settings, island, seed)
        rules, self._budget = settings.annealing, budget
        self._niches = new_niches(instance, self.record, self.population + 1)
        self._smallness = smallness_of(instance.size)
        self._breeder = Breeder(
            annealer=self.annealer,
            exchange=new_exchange(instance),
            niches=self._niches,
            child=self.child,
            steps=rules.offspring_steps,
            hottest=rules.offspring_temperature,
            coldest=rules.final_temperature,
            rounds=rules.offspring_rounds,
            margin=PROMISING / self._smallness**2,
            matched=MATCHED if self._rings else 0.0,
            keeps_fleet=vehicles_come_first(self),
        )
        self._runs = Runs(self, self._niches, self._progress)
        self._parts, self._fleet = Parts(self._runs), Fleet(self._runs)
        self._bred = self._resumed = 0
        self._niches.room = 1
        self._work = self._cycles()

    def _progress(self) -> float:
        iterations, seconds, clock, *_ = self._budget
        return self.iterations / iterations if iterations else clock() / seconds

    def _searched(self) -> int:
        return self._runs.finished + self._bred

    def _iterate(self) -> None:
        next(self._work)

    def _cycles(self) -> Iterator[None]:
        if self.record.improvements == 0:
            self.construct(GREEDY)
            admit(self._niches, self.child)
        effort, start = effort_of(self._budget, self.instance.size - 1), min(self._progress(), 1.0)
        lengths = cycle_lengths(start, effort, self.settings.annealing.cycle_growth)
        for length in lengths[-1:] if self._resumed else lengths:  # a resumed run has a good solution already
            yield from self._fleet.reduce(start + length)
            yield from self._cycle(start + length, self._measured(effort) * (start + length - self._progress()))
        yield from self._breed(math.inf)

    def _measured(self, effort: float) -> float:
        """Machines differ, long routes halve the rate, and further rules make a step up to twenty times as slow."""
        if self._budget.iterations or self._runs.finished == 0:
            return effort
        visits = self.instance.rules.usual_visits if self.instance.in_full_build else self.instance.size - 1
        return self._runs.rate() / visits

    def _cycle(self, end: float, effort: float) -> Iterator[None]:
        start, rules = self._progress(), self.settings.annealing
        resumed, self._resumed = self._resumed, 0
        crammed = effort >= LEAST_TOLLED and self._smallness == 1 and self._fleet.is_crammed()
        self._runs.cooling.tolled = crammed
        rules = for_crammed_fleet(rules) if crammed else rules
        smallness = 1.0 if vehicles_come_first(self) else self._smallness  # saving a vehicle takes heat
        seeding = seeding_of(rules, effort, smallness, self.population // 2, self._budget.breeders)
        members = seeding.members if seeding else 2
        shrink(self._niches, min(max(members + 1, resumed), self.population))
        if seeding:
            for seed in range(1, seeding.seeds - resumed // 2 + 1):
                seed_end = start + (end - start) * seeding.share * seed / seeding.seeds
                yield from self._seed(seed_end, seeding.hottest, far_first=self._rings and seed % 2 == 0)
            yield from self._breed(end)
        elif not crammed and self._may_divide(effort) and (self._searched() or resumed):
            yield from self._parts.anneal(start, end)
        else:
            yield from self._seed(end, rules.seed_temperature)

    def _may_divide(self, effort: float) -> bool:
        willing = self.settings.annealing.division and self._budget.team > 1 and not self._fleet.is_held
        willing &= is_divisible(self.instance, self.record.best.routes)
        return willing and is_feasible(self.record.best) and effort * self.instance.size >= SHORTEST_DIVIDED_CYCLE

    def _seed(self, end: float, hottest: float, *, far_first: bool = False) -> Iterator[None]:
        one_less = self.instance.in_full_build and self._searched() % 2 == 1  # where `Fleet` cannot reduce it
        return anneal_seed(self._runs, end, hottest, held=self._fleet.is_held, one_less=one_less, far_first=far_first)

    def _breed(self, end: float) -> Iterator[None]:
        on_their_way = max(self._budget.breeders - 2, 0)  # the last seeds of other islands
        start, size = self._progress(), min(self._niches.size + on_their_way, self._niches.room)
        share = self.settings.annealing.offspring_penalties
        self._breeder.load_weight, self._breeder.warp_weight = (share * weight for weight in self._weights())
        while (progress := self._progress()) < end:
            done = (progress - start) / (end - start)
            shrink(self._niches, max(round(size * (1 - done)), 2))
            self.stagnant = 0 if breed_annealed(self._breeder) else self.stagnant + 1
            self._bred += 1
            yield

    def _resize(self) -> None:
        self.annealer.recreate.neighbours = min(self.neighbours, self.instance.neighbour_count)
        if len(self._niches.members) <= self.population:
            members, room = self.members(), self._niches.room
            self._niches = new_niches(self.instance, self.record, self.population + 1)
            self._breeder.niches = self._runs.niches = self._niches
            self._niches.room = room
            for solution in members:
                admit(self._niches, solution)

    def _weights(self) -> tuple[float, float]:
        return self._runs.weights

    def _resume(self, growth: Growth, members: list[Packed]) -> None:
        self._runs.weights = growth.load_penalty, growth.warp_penalty
        self._niches.room = self.population
        for packed in members:
            self.receive(packed)
        self._resumed = self._niches.size

    def members(self) -> list[Solution]:
        return [self._niches.members[index] for index in range(self._niches.size)]

    def feasible_count(self) -> tuple[int, int]:
        return self._runs.feasible + self._breeder.feasible, self._searched()

    def receive(self, packed: Packed) -> None:
        admit(self._niches, self.load(packed))

    def restart(self) -> None:
        self._niches.size = self.stagnant = self.request = 0
        self._work = self._cycles()
