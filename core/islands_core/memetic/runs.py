"""Annealing runs from hot to cold, whose outcomes go to the record and the population."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from islands_core.annealing.annealer import begin_part, outcome
from islands_core.annealing.cooling import Cooling
from islands_core.crossover.partition import absorb, new_partition
from islands_core.evolution.base import Evolution
from islands_core.memetic.niches import Niches, admit
from islands_core.routing.solution import Packed, Solution, is_feasible, joined, pack, unpack

SAVE_INTERVAL = 8  # iterations between looks at whether a run has a better solution to pass on


class Runs:
    def __init__(self, search: Evolution, niches: Niches, progress: Callable[[], float]) -> None:
        self.search, self.niches, self.progress = search, niches, progress
        self.cooling = Cooling(search.annealer, search.settings.annealing, progress)
        self.weights = search.instance.cost_per_load, 3 * search.instance.cost_per_time  # that a run starts with
        self.finished = self.feasible = 0
        self._steps, self._spent = 0, 0.0  # by finished runs; the latter as a share of the whole time
        self._partition = new_partition(search.instance)

    def cool(self, hottest: float, end: float, others: Packed | None) -> Iterator[None]:
        """Anneals what has been begun. `others` are the routes that make it a whole solution."""
        search, history = self.search, self.search.annealer.history
        saved, start, steps = history.best_cost, self.progress(), search.annealer.steps
        for _ in self.cooling.run(hottest, end):
            if history.best_cost < saved and search.iterations % SAVE_INTERVAL == 0:
                saved = history.best_cost
                self.keep_outcome(others)
            yield
        self._steps += search.annealer.steps - steps
        self._spent += self.progress() - start
        self.keep_outcome(others)
        admit(self.niches, search.child if others is None else search.record.best)
        self.finished += 1
        self.feasible += is_feasible(search.child)

    def cool_routes(self, own: Packed, others: Packed, fleet: int, hottest: float, end: float) -> Iterator[None]:
        """Anneals a solution's `own` routes with at most `fleet` vehicles, and leaves the `others` as they are."""
        search = self.search
        search.annealer.recreate.fleet = fleet
        unpack(search.instance, own, search.child)
        begin_part(search.annealer, search.child, *self.weights)
        yield from self.cool(hottest, end, others)
        self.weights = self.cooling.weights

    def rate(self) -> float:
        """The steps that there would be in the whole time, at the speed so far."""
        return self._steps / max(self._spent, 1e-9)

    def keep_outcome(self, others: Packed | None) -> None:
        search = self.search
        outcome(search.annealer, search.child)
        if others is not None:
            search.load(joined(pack(search.child), others))
        self.keep(search.child)

    def keep(self, solution: Solution) -> None:
        absorb(self.search.record, self._partition, solution)
