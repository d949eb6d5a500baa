"""A population that is filled by annealing runs, and bred as it shrinks. A subclass says when to do which."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator

from islands_core.annealing.cooling import Progress
from islands_core.evolution.base import Evolution, Seed
from islands_core.evolution.schedule import Growth
from islands_core.memetic.fleet import vehicles_come_first
from islands_core.memetic.mating import learn_marginal_costs, new_mating
from islands_core.memetic.niches import admit, new_niches, resize, usual_spacing
from islands_core.memetic.offspring import Breeder, breed_annealed
from islands_core.memetic.runs import Runs
from islands_core.memetic.strategy import Strategy
from islands_core.parameters import Search
from islands_core.routing.instance import Instance
from islands_core.routing.solution import Packed, Solution

SPACING = 0.7  # as a share of the initial solutions'. It falls to nothing as the time runs out


class Breeding(Evolution):
    def __init__(self, instance: Instance, settings: Search, island: int, seed: Seed, progress: Progress) -> None:
        super().__init__(instance, settings, island, seed)
        self._progress = progress
        self._niches = new_niches(instance, self.record)
        self._mating = new_mating(self._niches, self.annealer)
        self._breeder = Breeder(annealer=self.annealer, mating=self._mating, child=self.child)
        self._breeder.keeps_fleet = vehicles_come_first(self)
        self.runs = Runs(self, self._niches, progress)
        self._bred = self._resumed = 0
        self._work = self.work()

    @abstractmethod
    def work(self) -> Iterator[None]:
        """Run the search, yielding after each iteration."""

    def _iterate(self) -> None:
        next(self._work)

    def _breed(self, end: float, strategy: Strategy, awaited: int = 0) -> Iterator[None]:
        """Breed offspring until the progress is `end`. `awaited` members have yet to come from other islands."""
        start = self._progress()
        size = min(self._niches.size + awaited, self._niches.room)
        breeder, rules = self._breeder, strategy.annealing
        breeder.margin = strategy.promising
        breeder.steps, breeder.rounds = rules.offspring_steps, rules.offspring_rounds
        breeder.hottest, breeder.coldest = rules.offspring_temperature, rules.final_temperature
        breeder.load_weight, breeder.warp_weight = (rules.offspring_penalties * weight for weight in self._weights())
        learn_marginal_costs(self._mating)
        spacing = SPACING * usual_spacing(self._niches)
        while (progress := self._progress()) < end:
            done = (progress - start) / (end - start)
            resize(self._niches, max(round(size * (1 - done)), 2))
            self._niches.spacing = spacing * (1 - done)
            self.stagnant = 0 if breed_annealed(breeder) else self.stagnant + 1
            self._bred += 1
            yield
        self._niches.spacing = 0.0

    def _resize(self) -> None:
        self.annealer.inserter.neighbours = min(self.neighbours, self.instance.neighbour_count)

    def _weights(self) -> tuple[float, float]:
        return self.runs.weights

    def _resume(self, growth: Growth, members: list[Packed]) -> None:
        self.runs.weights = growth.load_penalty, growth.warp_penalty
        resize(self._niches, self.population)
        for packed in members:
            self.receive(packed)
        self._resumed = self._niches.size

    def members(self) -> list[Solution]:
        return [self._niches.members[index] for index in range(self._niches.size)]

    def feasible_count(self) -> tuple[int, int]:
        return self.runs.feasible + self._breeder.feasible, self.runs.finished + self._bred

    def receive(self, packed: Packed) -> None:
        admit(self._niches, self.load(packed))

    def restart(self) -> None:
        self._niches.size = self._niches.spacing = self.stagnant = self.request = 0
        self._work = self.work()
