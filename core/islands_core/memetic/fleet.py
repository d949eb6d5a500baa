"""Fleet minimisation: when vehicles come first, or when no solution has fitted the fleet."""

from __future__ import annotations

from collections.abc import Generator, Iterator

import numpy as np
from numpy.typing import NDArray

from islands_core.annealing.annealer import anneal, begin, begin_part, outcome
from islands_core.annealing.cooling import STEPS_PER_ITERATION
from islands_core.annealing.fleet_minimisation import fit_absentees, focus_on_broken, trade_down
from islands_core.annealing.recreate import HARD
from islands_core.evolution.base import Evolution
from islands_core.memetic.niches import admit
from islands_core.memetic.runs import Runs
from islands_core.memetic.strategy import LARGE
from islands_core.routing.instance import fewest_vehicles
from islands_core.routing.slots import NEVER
from islands_core.routing.solution import broken_routes, is_feasible, some_routes, unpack

MOST_SHARE, PATIENCE = 0.6, 0.25  # of a cycle: for all vehicles, and for any one
NEARLY_FULL = 1.05  # times the fewest vehicles that could carry the demand
MOST_REPAIRING, REPAIR_RISE = 0.1, 1.003  # of the whole time; and of a penalty in one step


def vehicles_come_first(search: Evolution) -> bool:
    return search.annealer.working.vehicle_cost < search.instance.vehicle_cost


class Fleet:
    def __init__(self, runs: Runs) -> None:
        self._runs, self._search, self._out = runs, runs.search, runs.search.annealer.inserter.absentees
        self.is_held = vehicles_come_first(runs.search)

    def minimise(self, end: float) -> Iterator[None]:
        """Repair the best solution and reduce its fleet, at the start of a cycle that lasts until `end`."""
        search, progress, best = self._search, self._runs.progress, self._search.record.best
        if search.instance.neighbour_count == 0:
            return
        if self._runs.finished == 1 and not is_feasible(best):
            yield from self.repair(progress() + MOST_REPAIRING)
        length = end - progress()
        last = progress() + MOST_SHARE * length
        if self._runs.finished and not is_feasible(best):
            every = np.arange(best.routes)
            self.is_held |= yield from self._fit(every, search.instance.vehicles, progress() + PATIENCE * length)
        if vehicles_come_first(search):
            yield from self.shed(last, PATIENCE * length)

    def shed(self, end: float, patience: float) -> Iterator[None]:
        """Take routes out one by one, until one resists for the length of `patience`."""
        search, best = self._search, self._search.record.best
        while is_feasible(best) and best.routes > fewest_vehicles(search.instance):
            absences = self._out.absences.values[best.tour.values[: best.filled]]
            easiest = np.add.reduceat(absences, best.starts.values[: best.routes]).argmin(0, keepdims=True)
            if not (yield from self._fit(easiest, best.routes - 1, min(self._runs.progress() + patience, end))):
                return

    def replace_broken(self, end: float) -> Iterator[None]:
        """Find room elsewhere for the customers of the routes that break a rule."""
        instance, best = self._search.instance, self._search.record.best
        if not is_feasible(best):
            yield from self._fit(np.flatnonzero(broken_routes(instance, best)), instance.vehicles, end)

    def repair(self, end: float) -> Iterator[None]:
        """Anneal only the infeasible routes, under penalties that rise slowly.

        Quick rises break more than they repair.
        """
        search, annealer = self._search, self._search.annealer
        begin(annealer, search.record.best, *self._runs.weights)
        annealer.working.penalties.rise, annealer.working.penalties.fall = REPAIR_RISE, 1.0
        while annealer.history.best_cost == NEVER and self._runs.progress() < end:
            focus_on_broken(annealer)
            anneal(annealer, STEPS_PER_ITERATION, 1.0, 1.0)
            yield
        self._runs.keep_outcome()

    def _fit(self, dropped: NDArray[np.intp], fleet: int, end: float) -> Generator[None, None, bool]:
        """Drop these routes of the best solution. Return whether it, or a migrant, has come to fit the fleet."""
        search = self._search
        out = self._out
        annealer = self._search.annealer
        best = self._search.best()
        instance, orders = search.instance, some_routes(best, dropped).tour
        unpack(instance, some_routes(best, np.delete(np.arange(len(best.starts) - 1), dropped)), search.child)
        annealer.inserter.fleet = fleet
        begin_part(annealer, search.child, HARD, HARD)
        if instance.in_rich_build:
            orders = instance.rules.terms.column("order")[orders[orders >= instance.depots]]
        orders = np.unique(orders)
        out.orders.values[: len(orders)] = orders
        out.count = len(orders)
        is_nearly_full = fleet <= NEARLY_FULL * fewest_vehicles(instance)
        trades = is_nearly_full and instance.size > LARGE and not instance.in_rich_build
        while not (is_feasible(search.record.best) and search.record.best.routes <= fleet):
            if self._runs.progress() >= end or out.count == 0:
                return False
            removals = annealer.ruin.removals  # those that are out make a step longer
            if trades and trade_down(annealer, STEPS_PER_ITERATION) and out.count > 0:
                yield
                continue
            if fit_absentees(annealer, 1 + int(STEPS_PER_ITERATION * removals / (removals + out.count))):
                annealer.history.best_cost = NEVER  # what it remembers lacks customers
                outcome(annealer, search.child)
                admit(self._runs.niches, search.child)
            yield
        return True
