"""The default search: cycles that fill a population by annealing, breed it as it shrinks, and decompose its best.

The last cycle ends with the run, and each is several times as long as the one before. So a good solution comes early,
and yet nearly all of the time goes to one cycle that is sized to it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

from islands_core.annealing.annealer import begin
from islands_core.annealing.state.balance import USUAL_PULL, vary_balance
from islands_core.construction.constructor import GREEDY
from islands_core.evolution.base import Budget, Seed
from islands_core.memetic.breeding import Breeding
from islands_core.memetic.decomposition import Decomposition
from islands_core.memetic.fleet import Fleet
from islands_core.memetic.niches import admit, resize
from islands_core.memetic.strategy import Strategy, choose_strategy, cycle_lengths, effort_of
from islands_core.parameters import Proximity, Search
from islands_core.routing.instance import Instance
from islands_core.routing.solution import is_feasible, pack, unpack

USUAL_RUNS = 8  # Under `balance`, the runs after so many vary the weight of the longest route.


class MemeticSearch(Breeding):
    def __init__(
        self, instance: Instance, settings: Search, island: int, seed: Seed, budget: Budget, proximity: Proximity
    ) -> None:
        super().__init__(instance, settings, island, seed, self._share_gone)
        self._budget = budget
        self._fleet = Fleet(self.runs)
        self._decomposition = Decomposition(self.runs, budget.team, proximity)

    def _share_gone(self) -> float:
        iterations, seconds, clock, *_ = self._budget
        return self.iterations / iterations if iterations else clock() / seconds

    def work(self) -> Iterator[None]:
        if self.record.improvements == 0:
            self.annealer.inserter.order.as_listed = True
            self.construct(GREEDY)
            self.annealer.inserter.order.as_listed = False
            admit(self._niches, self.child)
        rules = self.settings.annealing
        start = min(self._progress(), 1.0)
        lengths = cycle_lengths(start, self._effort(), rules.cycle_growth)
        for length in lengths[-1:] if self._resumed else lengths:  # a resumed run has a good solution already
            yield from self._fleet.minimise(end := start + length)
            effort = self._effort() * (end - self._progress())
            best = self.record.best
            held = self._fleet.is_held
            strategy = choose_strategy(self.instance, rules, self._budget, effort, best, held, self.population)
            yield from self._cycle(strategy, end)
        yield from self._breed(math.inf, strategy)

    def _effort(self) -> float:
        """Return the effort of the whole run, by the measured speed once there is one.

        Machines differ, and long routes and further rules make a step several times as slow.
        """
        if self._budget.iterations or self.runs.finished == 0:
            return effort_of(self._budget, self.instance.size - 1)
        visits = self.instance.rules.usual_visits if self.instance.in_rich_build else self.instance.size - 1
        return self.runs.rate() / visits

    def _cycle(self, strategy: Strategy, end: float) -> Iterator[None]:
        cooling = self.runs.cooling
        start = self._progress()
        resumed = self._resumed
        self._resumed = 0
        self.strategy = strategy.summary()
        cooling.rules = strategy.annealing
        cooling.soft_capacity, cooling.soft_limits = strategy.soft_capacity, strategy.soft_limits
        resize(self._niches, min(max(strategy.members + 1, resumed), self.population))
        whole = (end - start) * strategy.whole
        count = strategy.initial_solutions
        for number in range(1, count + 1 - (resumed // 2 if strategy.breeding > 0 else 0)):
            self._begin_initial(strategy)
            yield from self.runs.cool(strategy.hottest, start + whole * (1 - strategy.breeding) * number / count)
        if strategy.breeding > 0:
            yield from self._breed(start + whole, strategy, awaited=max(self._budget.breeders - 2, 0))
        yield from self._decomposition.improve(strategy, end)

    def _begin_initial(self, strategy: Strategy) -> None:
        """Begin an initial solution from a fresh construction, or from the best under a held fleet or a change cost."""
        instance, best, child, balance = self.instance, self.record.best, self.child, self.annealer.working.balance
        held = strategy.holds_fleet and is_feasible(best) and not best.shortfall
        if held or (instance.in_rich_build and instance.rules.change_cost):
            unpack(instance, pack(best), child)
        elif instance.in_rich_build:  # `begin` builds it under mild penalties, which leave fewer tangles
            child.routes = child.filled = 0
        else:
            self.construct()
        self.annealer.inserter.fleet = child.routes if held else instance.vehicles
        balance.pull, balance.width, balance.held = USUAL_PULL, 0.0, False
        if instance.in_rich_build and instance.rules.balance and self.runs.finished >= USUAL_RUNS:
            vary_balance(instance, balance, self.rng, best.longest)
        begin(self.annealer, child, *self.runs.weights)
