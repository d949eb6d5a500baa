"""The default search: cycles that seed a population by annealing, and breed it as it shrinks.

In a cycle that is too short to breed, the islands divide the best plan and each anneals one part.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator

from islands_core.annealing.annealer import anneal, begin, begin_part, outcome
from islands_core.construction.constructor import GREEDY
from islands_core.cooling import STEPS_PER_ITERATION, Cooling
from islands_core.crossover.partition import absorb, new_partition
from islands_core.crossover.srex import new_exchange
from islands_core.cycles import cycle_lengths, effort_of, seeding_of, smallness_of
from islands_core.evolution import Budget, Evolution, Part
from islands_core.instance import Instance, fewest_vehicles
from islands_core.memetic import Memetic, breed_annealed
from islands_core.niches import admit, new_niches, shrink
from islands_core.parameters import Search
from islands_core.schedule import Growth
from islands_core.solution import Plan, Solution, from_plan, is_feasible, joined, some_routes, to_plan

SHORTEST_DIVIDED_CYCLE = 60_000  # steps in all: a part takes a moment to come
# How far into a divided cycle each round ends, and its share of a seed's heat. Borders move between rounds.
ROUNDS = (0.25, 1.0), (0.5, 0.67), (0.7, 0.4), (0.85, 0.23), (1.0, 0.13)
PROMISING = 4.0  # temperature units by which an offspring may trail its parent, and get more annealing


class AnnealedSearch(Evolution):
    def __init__(
        self, instance: Instance, settings: Search, island: int, seed: tuple[int, ...], budget: Budget
    ) -> None:
        super().__init__(instance, settings, island, seed)
        rules, self._budget = settings.annealing, budget
        self._niches = new_niches(instance, self.record, self.population + 1)
        self._load_weight, self._warp_weight = instance.cost_per_load, 3 * instance.cost_per_time
        self._smallness = smallness_of(instance.size)
        self._vehicles_first = self.annealer.draft.vehicle_cost < instance.vehicle_cost
        self._memetic = Memetic(
            annealer=self.annealer,
            exchange=new_exchange(instance),
            niches=self._niches,
            child=self.child,
            steps=rules.offspring_steps,
            hottest=rules.offspring_temperature,
            coldest=rules.final_temperature,
            rounds=rules.offspring_rounds,
            margin=PROMISING / self._smallness**2,
            keeps_fleet=self._vehicles_first,
        )
        self._partition = new_partition(instance)
        self._cooling = Cooling(self.annealer, rules, self._progress)
        self._searched = self._feasible_seeds = self._requests = self._resumed = 0
        self._niches.room = 1
        self._work = self._cycles()

    def _progress(self) -> float:
        iterations, seconds, clock, _ = self._budget
        return self.iterations / iterations if iterations else clock() / seconds

    def _iterate(self) -> None:
        next(self._work)

    def _cycles(self) -> Iterator[None]:
        if self.record.improvements == 0:
            self._construct(GREEDY)
            admit(self._niches, self.child)
        effort, start = effort_of(self._budget, self.instance.size - 1), min(self._progress(), 1.0)
        lengths = cycle_lengths(start, effort, self.settings.annealing.cycle_growth)
        for length in lengths[-1:] if self._resumed else lengths:  # a resumed run has a good plan already
            yield from self._cycle(start + length, effort * (start + length - self._progress()))
        yield from self._breed(math.inf)

    def _cycle(self, end: float, effort: float) -> Iterator[None]:
        start, rules = self._progress(), self.settings.annealing
        resumed, self._resumed = self._resumed, 0
        smallness = 1.0 if self._vehicles_first else self._smallness  # saving a vehicle takes heat
        seeding = seeding_of(rules, effort, smallness, self.population // 2)
        seeds = seeding.seeds if seeding else 1
        shrink(self._niches, min(max(2 * seeds + 1, resumed), self.population))  # with room for a neighbour's
        if seeding:
            for seed in range(1, seeds - resumed // 2 + 1):
                yield from self._seed(start + (end - start) * seeding.share * seed / seeds, seeding.hottest)
            yield from self._breed(end)
        elif self._may_divide(effort) and (self._searched or resumed):
            for done, heat in ROUNDS:
                yield from self._anneal_part(start + (end - start) * done, rules.seed_temperature * heat)
        else:
            yield from self._seed(end, rules.seed_temperature)

    def _may_divide(self, effort: float) -> bool:
        willing = self.settings.annealing.division and self._budget.team > 1 and not self._vehicles_first
        return willing and is_feasible(self.record.best) and effort * self.instance.size >= SHORTEST_DIVIDED_CYCLE

    def _seed(self, end: float, hottest: float) -> Iterator[None]:
        fleet = self.annealer.recreate.fleet = self._choose_start()
        begin(self.annealer, self.child, *self._weights())
        yield from self._cool(hottest, end, None)
        if fleet >= self.record.best.routes:
            self._load_weight, self._warp_weight = self._cooling.weights

    def _anneal_part(self, end: float, hottest: float) -> Iterator[None]:
        part = yield from self._ask_for_part(end)
        self.annealer.recreate.fleet = part.fleet
        from_plan(self.instance, part.own, self.child)
        begin_part(self.annealer, self.child, *self._weights())
        yield from self._cool(hottest, end, part.others)
        self._load_weight, self._warp_weight = self._cooling.weights

    def _ask_for_part(self, end: float) -> Generator[None, None, Part]:
        """Polishes its best plan meanwhile, and takes the whole of that if no part comes in time."""
        patience, coldest = (end + 3 * self._progress()) / 4, self.settings.annealing.final_temperature
        self.annealer.recreate.fleet = self.instance.vehicles
        begin(self.annealer, self.record.best, *self._weights())
        self.request = self._requests = self._requests + 1
        self.part = None
        while self.part is None and self._progress() < patience:
            anneal(self.annealer, STEPS_PER_ITERATION, coldest, coldest)
            yield
        self.request = 0
        self._keep_outcome(None)
        return self.part or Part(self.best(), some_routes(self.best(), ()), self.instance.vehicles)

    def _cool(self, hottest: float, end: float, others: Plan | None) -> Iterator[None]:
        """Anneals what has been begun. `others` are the routes that make it a whole solution."""
        saved = self.annealer.history.best_cost
        for _ in self._cooling.run(hottest, end):
            if self.annealer.history.best_cost < saved and self.iterations % 8 == 0:
                saved = self.annealer.history.best_cost
                self._keep_outcome(others)
            yield
        self._keep_outcome(others)
        admit(self._niches, self.child if others is None else self.record.best)
        self._searched += 1
        self._feasible_seeds += is_feasible(self.child)

    def _keep_outcome(self, others: Plan | None) -> None:
        outcome(self.annealer, self.child)
        if others is not None:
            self._load(joined(to_plan(self.child), others))
        absorb(self.record, self._partition, self.child)

    def _choose_start(self) -> int:
        """Prepares `child` for a seed's run, and returns the fleet that the run may use.

        When vehicles come first, every other seed must do with one less than the best plan has.
        """
        best = self.record.best
        if not (self._vehicles_first and is_feasible(best)):
            self._construct()
            return self.instance.vehicles
        plan = to_plan(best)
        if self._searched % 2 == 1 and best.routes > fewest_vehicles(self.instance):
            plan = some_routes(plan, (route for route in range(best.routes) if route != self.rng.state % best.routes))
        from_plan(self.instance, plan, self.child)
        return self.child.routes

    def _breed(self, end: float) -> Iterator[None]:
        start, size = self._progress(), self._niches.size
        share = self.settings.annealing.offspring_penalties
        self._memetic.load_weight, self._memetic.warp_weight = (share * weight for weight in self._weights())
        while (progress := self._progress()) < end:
            done = (progress - start) / (end - start)
            shrink(self._niches, max(round(size * (1 - done)), 2))
            self.stagnant = 0 if breed_annealed(self._memetic) else self.stagnant + 1
            self._searched += 1
            yield

    def _resize(self) -> None:
        self.annealer.recreate.neighbours = min(self.neighbours, self.instance.neighbour_count)
        if len(self._niches.members) <= self.population:
            members, room = self.members(), self._niches.room
            self._niches = self._memetic.niches = new_niches(self.instance, self.record, self.population + 1)
            self._niches.room = room
            for solution in members:
                admit(self._niches, solution)

    def _weights(self) -> tuple[float, float]:
        return self._load_weight, self._warp_weight

    def _resume(self, growth: Growth, members: list[Plan]) -> None:
        self._load_weight, self._warp_weight = growth.load_penalty, growth.warp_penalty
        self._niches.room = self.population
        for plan in members:
            self.receive(plan)
        self._resumed = self._niches.size

    def members(self) -> list[Solution]:
        return [self._niches.members[index] for index in range(self._niches.size)]

    def feasible_count(self) -> tuple[int, int]:
        return self._feasible_seeds + self._memetic.feasible, self._searched

    def receive(self, plan: Plan) -> None:
        admit(self._niches, self._load(plan))

    def restart(self) -> None:
        self._niches.size = self.stagnant = self.request = 0
        self._work = self._cycles()
