"""The default search: cycles that seed a population by annealing, and breed it as it shrinks.

The last cycle ends with the run, and each is GROWTH times as long as the one before. So a good plan
comes early, and yet nearly all of the time goes to one cycle that is sized to it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

from islands_core.annealing.annealer import anneal, begin, outcome
from islands_core.construction.constructor import GREEDY
from islands_core.crossover.srex import new_exchange
from islands_core.evolution import Budget, Evolution
from islands_core.instance import Instance, fewest_vehicles
from islands_core.memetic import Memetic, breed_annealed
from islands_core.niches import admit, new_niches, shrink
from islands_core.parameters import Search
from islands_core.record import keep_if_best
from islands_core.schedule import Growth
from islands_core.solution import Plan, Solution, from_plan, is_feasible, to_plan, without_route

STEPS_PER_ITERATION = 500  # while seeding; an offspring takes about as many
STEPS_PER_SECOND = 300_000  # only to size the cycles: they end by the clock
GROWTH = 8
FINISH = 0.98  # the last cycle ends this far into the run, so that its plan is repaired and sent in time
# In steps for each customer:
SHORTEST_CYCLE = 10
SHORTEST_BREEDING_CYCLE = 1_500  # below this, one long annealing run does better
SEEDS_PER_ROOT_EFFORT = 0.12
# Below this many customers, hot runs all settle in one valley, which need not be the deepest. So seeds
# are then colder, shorter and more, and offspring get less benefit of the doubt.
SMALL = 300

# A seed's run steers towards this share of broken routes, at its start and at its end.
BROKEN_FIRST, BROKEN_LAST = 0.1, 0.002
STEERING = 0.004  # what a step adds to a broken route's penalty
TIGHTENING, TIGHT_STEERING = 0.9, 0.03  # from this far into the run, penalties only rise, and faster
OFFSPRING_PENALTIES = 0.3  # as a share of those that the seeds settled on
EXTRA_ROUNDS, PROMISING = 3, 4.0


class AnnealedSearch(Evolution):
    def __init__(
        self, instance: Instance, settings: Search, island: int, seed: tuple[int, ...], budget: Budget
    ) -> None:
        super().__init__(instance, settings, island, seed)
        rules, self._budget = settings.annealing, budget
        self._niches = new_niches(instance, self.record, self.population + 1)
        self._load_weight, self._warp_weight = instance.cost_per_load, 3 * instance.cost_per_time
        self._smallness = max(SMALL / instance.size, 1.0)
        self._memetic = Memetic(
            annealer=self.annealer,
            exchange=new_exchange(instance),
            niches=self._niches,
            child=self.child,
            steps=rules.offspring_steps,
            hottest=rules.offspring_temperature,
            coldest=rules.final_temperature,
            keeps_fleet=self.annealer.draft.vehicle_cost < instance.vehicle_cost,
            rounds=EXTRA_ROUNDS,
            margin=PROMISING / self._smallness**2,
        )
        self._searched = self._feasible_seeds = 0
        self._niches.room = 1
        self._work = self._cycles()

    def _progress(self) -> float:
        iterations, seconds, clock = self._budget
        return self.iterations / iterations if iterations else clock() / seconds

    def _iterate(self) -> None:
        next(self._work)

    def _cycles(self) -> Iterator[None]:
        if self.record.improvements == 0:
            self._construct(GREEDY)
            admit(self._niches, self.child)
        iterations, seconds, _ = self._budget
        steps = iterations * STEPS_PER_ITERATION if iterations else seconds * STEPS_PER_SECOND
        effort, start = steps / (self.instance.size - 1), min(self._progress(), 1.0)
        spans = [max(FINISH - start, 0)]
        while spans[-1] * effort >= GROWTH * SHORTEST_CYCLE:
            spans.append(spans[-1] / GROWTH)
        for span in reversed(spans):
            yield from self._cycle(start + span, effort * (start + span - self._progress()))
        yield from self._breed(math.inf)

    def _cycle(self, end: float, effort: float) -> Iterator[None]:
        """`effort` is about how many steps there are for each customer until the progress is `end`."""
        start, rules = self._progress(), self.settings.annealing
        smallness = 1.0 if self._memetic.keeps_fleet else self._smallness  # saving a vehicle takes heat
        seeds = min(round(SEEDS_PER_ROOT_EFFORT * smallness * math.sqrt(max(effort, 0))), self.population // 2)
        share, hottest = rules.seeding / smallness, max(rules.seed_temperature / smallness**3, rules.final_temperature)
        if effort < SHORTEST_BREEDING_CYCLE or rules.seeding == 1 or seeds < 2:
            seeds, share, hottest = 1, 1.0, rules.seed_temperature
        shrink(self._niches, min(2 * seeds + 1, self.population))
        for seed in range(1, seeds + 1):
            yield from self._seed(start + (end - start) * share * seed / seeds, hottest)
        yield from self._breed(end)

    def _seed(self, end: float, hottest: float) -> Iterator[None]:
        annealer, rules, start = self.annealer, self.settings.annealing, self._progress()
        fleet = annealer.recreate.fleet = self._choose_start()
        begin(annealer, self.child, self._load_weight, self._warp_weight)
        saved, weights, done = annealer.history.best_cost, self._weights(), 0.0
        while done < 1:
            if done < TIGHTENING:
                broken = BROKEN_FIRST * (BROKEN_LAST / BROKEN_FIRST) ** done
                annealer.steering.rise, annealer.steering.fall = 1 + STEERING, 1 - STEERING * broken
                weights = annealer.draft.load_weight, annealer.draft.warp_weight
            else:
                annealer.steering.rise, annealer.steering.fall = 1 + TIGHT_STEERING, 1.0
            temperature = hottest * (rules.final_temperature / hottest) ** done
            anneal(annealer, STEPS_PER_ITERATION, temperature, temperature)
            if annealer.history.best_cost < saved and self.iterations % 8 == 0:
                saved = annealer.history.best_cost
                outcome(annealer, self.child)
                keep_if_best(self.record, self.child)
            yield
            done = (self._progress() - start) / (end - start) if end > start else 1.0
        yield from self._repair()
        outcome(annealer, self.child)
        admit(self._niches, self.child)
        self._searched += 1
        self._feasible_seeds += is_feasible(self.child)
        if fleet >= self.record.best.routes:
            self._load_weight, self._warp_weight = weights

    def _repair(self) -> Iterator[None]:
        annealer, coldest = self.annealer, self.settings.annealing.final_temperature
        annealer.steering.rise, annealer.steering.fall = 1.5, 1.0
        for _ in range(1 + self.instance.size // 50):
            if annealer.draft.excess == annealer.draft.time_warp == 0:
                return
            anneal(annealer, STEPS_PER_ITERATION, coldest, coldest)
            yield

    def _choose_start(self) -> int:
        """Prepares `child` for a seed's run, and returns the fleet that the run may use."""
        best = self.record.best
        if not (self._memetic.keeps_fleet and is_feasible(best)):
            self._construct()
            return self.instance.vehicles
        plan = to_plan(best)
        if best.routes > fewest_vehicles(self.instance) and self._searched % 2 == 1:
            plan = without_route(plan, self.rng.state % best.routes)
        from_plan(self.instance, plan, self.child)
        return self.child.routes

    def _breed(self, end: float) -> Iterator[None]:
        start, size = self._progress(), self._niches.size
        self._memetic.load_weight, self._memetic.warp_weight = (OFFSPRING_PENALTIES * w for w in self._weights())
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

    def members(self) -> list[Solution]:
        return [self._niches.members[index] for index in range(self._niches.size)]

    def feasible_count(self) -> tuple[int, int]:
        return self._feasible_seeds + self._memetic.feasible, self._searched

    def receive(self, plan: Plan) -> None:
        admit(self._niches, self._load(plan))

    def restart(self) -> None:
        self._niches.size = self.stagnant = 0
        self._work = self._cycles()
