"""Squeezes a plain problem into fewer vehicles: when those come first, or when no solution has fitted the fleet."""

from __future__ import annotations

from collections.abc import Generator, Iterator

import numpy as np

from islands_core.annealing.annealer import begin_part, outcome
from islands_core.annealing.cooling import STEPS_PER_ITERATION
from islands_core.annealing.squeeze import HARD, new_squeeze, squeeze_in
from islands_core.evolution.base import Evolution
from islands_core.memetic.niches import admit
from islands_core.memetic.runs import Runs
from islands_core.routing.instance import NEVER, fewest_vehicles
from islands_core.routing.solution import Packed, is_feasible, some_routes, unpack

MOST_SHARE, PATIENCE = 0.6, 0.25  # of a cycle: for all vehicles, and for any one
LEAST_ROOM = 0.25  # in mean demands for each vehicle. With less, the fleet is crammed


def vehicles_come_first(search: Evolution) -> bool:
    return search.annealer.draft.vehicle_cost < search.instance.vehicle_cost


class Fleet:
    def __init__(self, runs: Runs) -> None:
        self._runs, self._search = runs, runs.search
        self._squeeze = new_squeeze(runs.search.annealer)
        self._squeeze.absences.values[:] = 1
        self.is_held = vehicles_come_first(runs.search)  # to the best solution's, which a fresh one would hardly fit

    def is_crammed(self) -> bool:
        instance, best = self._search.instance, self._search.record.best
        fleet = best.routes if self.is_held and is_feasible(best) else instance.vehicles
        demands = instance.demand.values[1:]
        return not instance.in_full_build and instance.capacity - demands.sum() / fleet < LEAST_ROOM * demands.mean()

    def reduce(self, end: float) -> Iterator[None]:
        """At the start of a cycle that lasts until `end`."""
        search, progress, best = self._search, self._runs.progress, self._search.record.best
        if search.instance.in_full_build or search.instance.neighbour_count == 0:
            return
        length = end - progress()
        last = progress() + MOST_SHARE * length
        if self._runs.finished and not is_feasible(best):
            nothing = some_routes(search.best(), ())
            self.is_held |= yield from self._fit(nothing, search.instance.vehicles, progress() + PATIENCE * length)
        while vehicles_come_first(search) and is_feasible(best) and best.routes > fewest_vehicles(search.instance):
            until = min(progress() + PATIENCE * length, last)
            if not (yield from self._fit(self._without_easiest_route(search.best()), best.routes - 1, until)):
                return

    def _without_easiest_route(self, solution: Packed) -> Packed:
        absences = np.add.reduceat(self._squeeze.absences.values[solution.tour], solution.starts[:-1])
        return some_routes(solution, np.delete(np.arange(len(absences)), absences.argmin()))

    def _fit(self, start: Packed, fleet: int, end: float) -> Generator[None, None, bool]:
        """Tells whether the best solution has come to fit the fleet, which may be a migrant's doing."""
        search, squeeze, annealer = self._search, self._squeeze, self._search.annealer
        unpack(search.instance, start, search.child)
        annealer.recreate.fleet = fleet
        begin_part(annealer, search.child, HARD, HARD)
        out = np.setdiff1d(np.arange(1, search.instance.size), start.tour)
        squeeze.out.values[: len(out)], squeeze.out_count = out, len(out)
        while not (is_feasible(search.record.best) and search.record.best.routes <= fleet):
            if self._runs.progress() >= end or squeeze.out_count == 0:
                return False
            removals = annealer.ruin.removals  # those that are out make a step longer
            if squeeze_in(squeeze, 1 + int(STEPS_PER_ITERATION * removals / (removals + squeeze.out_count))):
                annealer.history.best_cost = NEVER  # what it remembers lacks customers
                outcome(annealer, search.child)
                admit(self._runs.niches, search.child)
            yield
        return True
