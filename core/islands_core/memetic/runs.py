"""Annealing runs from hot to cold, whose outcomes go to the record and the population."""

from __future__ import annotations

from collections.abc import Iterator

from islands_core.annealing.annealer import outcome
from islands_core.annealing.cooling import Cooling, Progress
from islands_core.crossover.partition import absorb, new_partition
from islands_core.evolution.base import Evolution
from islands_core.memetic.niches import Niches, admit
from islands_core.routing.solution import Solution, is_feasible

SAVE_INTERVAL = 8  # iterations between looks at whether a run has a better solution to pass on


class Runs:
    def __init__(self, search: Evolution, niches: Niches, progress: Progress) -> None:
        self.search, self.niches, self.progress = search, niches, progress
        self.cooling = Cooling(search.annealer, search.settings.annealing, progress)
        self.weights = search.instance.cost_per_load, 3 * search.instance.cost_per_time  # that a run starts with
        self.finished = self.feasible = 0
        self._steps, self._spent = 0, 0.0  # by finished runs; the latter as a share of the whole time
        self._partition = new_partition(search.instance)

    def cool(self, hottest: float, end: float) -> Iterator[None]:
        """Anneal the solution that has been begun, and offer the outcome to the population."""
        search, history = self.search, self.search.annealer.history
        saved = history.best_cost
        start = self.progress()
        steps = search.annealer.steps
        for iteration, _ in enumerate(self.cooling.run(hottest, end)):
            if history.best_cost < saved and iteration % SAVE_INTERVAL == 0:
                saved = history.best_cost
                self.keep_outcome()
            yield
        self.weights = self.cooling.weights
        self._steps += search.annealer.steps - steps
        self._spent += self.progress() - start
        self.keep_outcome()
        admit(self.niches, search.child)
        self.finished += 1
        self.feasible += is_feasible(search.child)

    def adopt(self, others: Runs) -> None:
        """Take over the counts and the penalty weights from the runs on a subproblem."""
        self._steps, self._spent = self._steps + others._steps, self._spent + others._spent
        self.weights = others.weights
        self.finished, self.feasible = self.finished + others.finished, self.feasible + others.feasible

    def rate(self) -> float:
        """Return how many steps there would be in the whole time, at the speed so far."""
        return self._steps / max(self._spent, 1e-9)

    def keep_outcome(self) -> None:
        outcome(self.search.annealer, self.search.child)
        self.keep(self.search.child)

    def keep(self, solution: Solution) -> None:
        absorb(self.search.record, self._partition, solution)
