"""The default search: cycles that seed a population by annealing, and breed it as it shrinks."""

from __future__ import annotations

import math
from collections.abc import Iterator

from msgspec.structs import replace

from islands_core.construction.constructor import GREEDY
from islands_core.evolution.base import Budget
from islands_core.memetic.breeding import Breeding
from islands_core.memetic.cycles import (
    LEAST_TOLLED,
    LONG_ROUTE,
    cycle_lengths,
    effort_of,
    for_crammed_fleet,
    for_long_routes,
    for_many_windows,
    for_plain_problem,
    has_many_windows,
    seeding_of,
)
from islands_core.memetic.districts import Districts, favours_districts
from islands_core.memetic.fleet import Fleet, vehicles_come_first
from islands_core.memetic.niches import admit, resize
from islands_core.memetic.parts import SHORTEST_DIVIDED_CYCLE, Parts, is_divisible
from islands_core.memetic.patches import PATCHED_SHARE, anneal_patches, favours_patches
from islands_core.memetic.rings import MATCHED, favours_rings, for_rings
from islands_core.memetic.seeds import anneal_seed
from islands_core.parameters import Annealing, Proximity, Search
from islands_core.routing.instance import Instance
from islands_core.routing.solution import Packed, is_feasible


class MemeticSearch(Breeding):
    def __init__(
        self,
        instance: Instance,
        settings: Search,
        island: int,
        seed: tuple[int, ...],
        budget: Budget,
        proximity: Proximity,
    ) -> None:
        self._rings, self._budget = favours_rings(instance), budget
        if self._rings:
            settings = replace(settings, annealing=for_rings(settings.annealing))
        elif has_many_windows(instance):
            settings = replace(settings, annealing=for_many_windows(settings.annealing))
        if not instance.in_full_build:
            settings = replace(settings, annealing=for_plain_problem(settings.annealing))
        super().__init__(instance, settings, island, seed, self._share_gone)
        if self._rings:
            self._mating.matched = MATCHED
        self._parts, self._fleet = Parts(self._runs, budget.team), Fleet(self._runs)
        self._districts = Districts(self._runs, self._parts, proximity)
        self._patched = False  # whether this cycle ends in patches

    def _share_gone(self) -> float:
        iterations, seconds, clock, *_ = self._budget
        return self.iterations / iterations if iterations else clock() / seconds

    def work(self) -> Iterator[None]:
        if self.record.improvements == 0:
            self.construct(GREEDY)
            admit(self._niches, self.child)
        effort, start = effort_of(self._budget, self.instance.size - 1), min(self._progress(), 1.0)
        lengths = cycle_lengths(start, effort, self.settings.annealing.cycle_growth)
        for length in lengths[-1:] if self._resumed else lengths:  # a resumed run has a good solution already
            yield from self._fleet.reduce(start + length)
            yield from self._cycle(start + length, self._measured(effort) * (start + length - self._progress()))
        yield from self._breed(math.inf, self.settings.annealing)

    def _measured(self, effort: float) -> float:
        """Machines differ, long routes halve the rate, and further rules make a step up to twenty times as slow."""
        if self._budget.iterations or self._runs.finished == 0:
            return effort
        visits = self.instance.rules.usual_visits if self.instance.in_full_build else self.instance.size - 1
        return self._runs.rate() / visits

    def _cycle(self, end: float, effort: float) -> Iterator[None]:
        crammed = effort >= LEAST_TOLLED and self._smallness == 1 and self._fleet.is_crammed()
        self._patched = crammed and favours_patches(self.record.best, effort)
        share = PATCHED_SHARE * self._patched
        yield from self._search_whole(end - share * (end - self._progress()), (1 - share) * effort, crammed)
        if self._patched:
            yield from anneal_patches(self._runs, end, share * effort)

    def _search_whole(self, end: float, effort: float, crammed: bool) -> Iterator[None]:
        start, rules = self._progress(), self._rules_of_cycle(crammed)
        resumed, self._resumed = self._resumed, 0
        self._runs.cooling.tolled = crammed
        smallness = 1.0 if vehicles_come_first(self) else self._smallness  # saving a vehicle takes heat
        seeding = seeding_of(rules, effort, smallness, self.population // 2, self._budget.breeders)
        members = seeding.members if seeding else 2
        resize(self._niches, min(max(members + 1, resumed), self.population))
        divisible = not crammed and self._may_divide(effort)
        if divisible and rules.seeding < 1 and favours_districts(self.instance, self.best(), effort, bool(seeding)):
            yield from self._districts.improve(start, end)
        elif seeding:
            for seed in range(1, seeding.seeds - resumed // 2 + 1):
                seed_end = start + (end - start) * seeding.share * seed / seeding.seeds
                yield from self._seed(seed_end, seeding.hottest, far_first=self._rings and seed % 2 == 0)
            yield from self._breed(end, rules, awaited=max(self._budget.breeders - 2, 0))  # other islands' last seeds
        elif divisible and self._budget.team > 1 and (self._searched() or resumed):
            yield from self._parts.anneal(start, end)
        else:
            yield from self._seed(end, rules.seed_temperature)

    def _rules_of_cycle(self, crammed: bool) -> Annealing:
        rules, best = self.settings.annealing, self.record.best
        if crammed:
            return for_crammed_fleet(rules)
        if has_many_windows(self.instance) and best.filled > LONG_ROUTE * best.routes:
            return for_long_routes(rules)
        return rules

    def _may_divide(self, effort: float) -> bool:
        willing = self.settings.annealing.division and not self._fleet.is_held
        willing &= is_divisible(self.instance, self.record.best.routes)
        return willing and is_feasible(self.record.best) and effort * self.instance.size >= SHORTEST_DIVIDED_CYCLE

    def _seed(self, end: float, hottest: float, *, far_first: bool = False) -> Iterator[None]:
        one_less = self.instance.in_full_build and self._searched() % 2 == 1  # where `Fleet` cannot reduce it
        return anneal_seed(self._runs, end, hottest, held=self._fleet.is_held, one_less=one_less, far_first=far_first)

    def receive(self, packed: Packed) -> None:
        if self._patched:  # another island has mended the same solution in other places
            self._runs.keep(self.load(packed))
        super().receive(packed)
