"""Decomposition: in a cycle that is too short to breed, each island anneals one part of the best solution."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence

from islands_core.annealing.annealer import anneal, begin
from islands_core.annealing.cooling import STEPS_PER_ITERATION
from islands_core.evolution.base import Part
from islands_core.memetic.runs import Runs
from islands_core.routing.instance import Instance, kind_counts
from islands_core.routing.solution import some_routes

SHORTEST_DIVIDED_CYCLE = 60_000  # steps in all: a part takes a moment to come
# How far into a divided cycle each round ends, and its share of a seed's heat. Borders move between rounds.
ROUNDS = (0.25, 1.0), (0.5, 0.67), (0.7, 0.4), (0.85, 0.23), (1.0, 0.13)
# With fewer routes, a part cannot spare one. The second number holds where not every kind may serve every stop.
FEWEST_ROUTES, FEWEST_OF_A_KIND = 50, 20


def is_divisible(instance: Instance, routes: int) -> bool:
    if not instance.in_full_build:
        return routes >= FEWEST_ROUTES
    rules = instance.rules
    fewest = max(FEWEST_ROUTES, FEWEST_OF_A_KIND * rules.kind_count * rules.restricted)
    return routes >= fewest and not (rules.has_optional or rules.balance)


class Parts:
    def __init__(self, runs: Runs, team: int) -> None:
        self._runs, self._team, self._requests = runs, team, 0

    def anneal(self, start: float, end: float, rounds: Sequence[tuple[float, float]] = ROUNDS) -> Iterator[None]:
        runs, search = self._runs, self._runs.search
        for done, heat in rounds:
            round_end = start + (end - start) * done
            part = yield from self.ask(round_end)
            search.annealer.draft.allotted.values[:] = part.allotted
            hottest = search.settings.annealing.seed_temperature * heat
            yield from runs.cool_routes(part.own, part.others, part.fleet, hottest, round_end)

    def ask(self, end: float) -> Generator[None, None, Part]:
        """Polishes its best solution meanwhile, and takes the whole of that if no part comes in time."""
        runs, search = self._runs, self._runs.search
        patience, coldest = (end + 3 * runs.progress()) / 4, search.settings.annealing.final_temperature
        search.annealer.recreate.fleet = search.instance.vehicles
        begin(search.annealer, search.record.best, *runs.weights)
        search.request = self._requests = self._requests + 1
        search.part = None
        while self._team > 1 and search.part is None and runs.progress() < patience:
            anneal(search.annealer, STEPS_PER_ITERATION, coldest, coldest)
            yield
        search.request = 0
        runs.keep_outcome(None)
        whole = search.best(), some_routes(search.best(), ()), search.instance.vehicles, kind_counts(search.instance)
        return search.part or Part(*whole)
