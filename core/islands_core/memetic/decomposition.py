"""Improves the best solution a subproblem at a time: a few routes that pass each other, as a problem of their own.

The coordinator gives each island a part of the solution, and the island covers that with subproblems. Each is kept
only where it has become better, so one's luck is never mixed with another's misfortune.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator
from random import Random

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from islands_core.annealing.annealer import anneal, begin
from islands_core.annealing.cooling import STEPS_PER_ITERATION
from islands_core.evolution.base import Part
from islands_core.memetic.breeding import Breeding
from islands_core.memetic.niches import admit, resize
from islands_core.memetic.runs import Runs
from islands_core.memetic.strategy import Round, Strategy
from islands_core.parameters import Proximity
from islands_core.routing.instance import Instance, type_counts
from islands_core.routing.solution import Packed, joined, some_routes, unpack
from islands_core.routing.subproblem import Indices, Subproblem, left_out

FEWEST_ROUTES = 6  # in a subproblem
CLOSEST = 10  # neighbours of each customer, whose routes its own is taken to pass
CHANCE = 0.3  # in turns: how far a route may be ahead of the others, and still begin the next subproblem
VARIANTS, VARYING = 2, 0.4  # warm runs that make a bred subproblem's population, and their share of its time


class Subsearch(Breeding):
    def __init__(
        self, runs: Runs, problem: Subproblem, strategy: Strategy, round_: Round, seed: int, end: float
    ) -> None:
        settings = replace(runs.search.settings, annealing=strategy.annealing)
        super().__init__(problem.instance, settings, 0, (seed,), runs.progress)
        self._routes, self._round, self._end, self.runs.weights = problem.routes, round_, end, runs.weights
        self._strategy, self.runs.cooling.soft_limits = strategy, strategy.soft_limits

    def work(self) -> Iterator[None]:
        runs = self.runs
        start = self._progress()
        count = VARIANTS if self._round.breeds else 1
        resize(self._niches, count + 1)
        self.receive(self._routes)
        if self.instance.in_rich_build and self.instance.rules.longest_elsewhere:
            balance = self.annealer.working.balance
            balance.held, balance.level, balance.pull = True, self.instance.rules.longest_elsewhere, 30.0
        for variant in range(1, count + 1):
            begin(self.annealer, self.load(self._routes), *runs.weights)
            share = VARYING * variant / count if self._round.breeds else 1
            yield from runs.cool(self._round.hottest, start + (self._end - start) * share)
        if self._round.breeds:
            yield from self._breed(self._end, self._strategy)


class Decomposition:
    def __init__(self, runs: Runs, team: int, proximity: Proximity) -> None:
        self._runs, self._search, self._team, self._proximity, self._requests = runs, runs.search, team, proximity, 0

    def improve(self, strategy: Strategy, end: float) -> Iterator[None]:
        runs = self._runs
        for index, round_ in enumerate(strategy.rounds):
            now = runs.progress()
            left = sum(later.share for later in strategy.rounds[index:])
            if now < end:
                round_end = now + (end - now) * round_.share / left
                yield from self._cover((yield from self._ask(round_end)), strategy, round_, round_end)
                admit(runs.niches, self._search.record.best)

    def _ask(self, end: float) -> Generator[None, None, Part]:
        """Ask the coordinator for a part of the best plan.

        The island polishes its own best solution meanwhile, and takes the whole of that if no part comes in time.
        """
        runs, search = self._runs, self._search
        patience = (end + 3 * runs.progress()) / 4
        coldest = search.settings.annealing.final_temperature
        search.annealer.inserter.fleet = search.instance.vehicles
        begin(search.annealer, search.record.best, *runs.weights)
        search.request = self._requests = self._requests + 1
        search.part = None
        while self._team > 1 and search.part is None and runs.progress() < patience:
            anneal(search.annealer, STEPS_PER_ITERATION, coldest, coldest)
            yield
        search.request = 0
        runs.keep_outcome()
        whole = search.best(), some_routes(search.best(), ()), search.instance.vehicles, type_counts(search.instance)
        return search.part or Part(*whole)

    def _cover(self, part: Part, strategy: Strategy, this: Round, end: float) -> Iterator[None]:
        runs, search, assigned, whole = self._runs, self._search, part.assigned, self._search.instance
        rng = Random(search.rng.state + search.iterations)
        turns = np.zeros(whole.size)
        customers = len(assigned.tour)
        count = max(round(min(customers / this.customers, (len(assigned.starts) - 1) / FEWEST_ROUTES)), 1)
        for left in range(count, 0, -1):
            if (now := runs.progress()) >= end or len(assigned.tour) == 0:
                return
            inside = choose_routes(whole, assigned, turns, customers / count if count > 1 else whole.size * 2, rng)
            routes = some_routes(assigned, np.flatnonzero(inside))
            outside = some_routes(assigned, np.flatnonzero(~inside))
            turns[routes.tour] += 1
            rest = joined(outside, part.others)
            fleet = int(inside.sum()) if strategy.holds_fleet else part.fleet - (len(outside.starts) - 1)
            counts = np.array(part.allotted, int) - np.bincount(outside.vehicle_types, minlength=len(part.allotted))
            problem = Subproblem(whole, routes, unserved_near(whole, routes, rest), fleet, counts, self._proximity)
            if whole.in_rich_build and whole.rules.balance:
                unpack(whole, routes, search.child)
                longest = search.child.longest  # unless that is the longest of all, only the cost can gain
                problem.instance.rules.longest_elsewhere = longest if longest < search.record.best.longest else 0
            sub = Subsearch(runs, problem, strategy, this, rng.getrandbits(31), now + (end - now) / left)
            yield from sub.work()
            runs.adopt(sub.runs)
            assigned = joined(problem.in_whole(sub.best()), outside)
            sub.close()
            del problem  # or two would be in memory at once
            runs.keep(search.load(joined(assigned, part.others)))


def choose_routes(
    instance: Instance, routes: Packed, turns: NDArray[np.float64], customers: float, rng: Random
) -> NDArray[np.bool_]:
    """Return which routes form the next subproblem.

    It begins with a route that has had few turns, and keeps adding one that passes many of the chosen routes'
    customers.
    """
    sizes = np.diff(routes.starts)
    route_of = np.full(instance.size, len(sizes))
    route_of[routes.tour] = np.repeat(np.arange(len(sizes)), sizes)
    closest = instance.neighbours.values.reshape(instance.size, -1)[:, :CLOSEST]
    had = np.add.reduceat(turns[routes.tour], routes.starts[:-1]) / sizes
    inside = np.zeros(len(sizes), bool)
    passes = np.full(len(sizes), 0.01)
    luck = np.array([rng.random() for _ in sizes])  # NumPy's generators would cost each island 6 MB
    route = (had + CHANCE * luck).argmin()
    while not inside.all() and (inside.sum() < FEWEST_ROUTES or sizes[inside].sum() < customers):
        inside[route] = True
        stops = routes.tour[routes.starts[route] : routes.starts[route + 1]]
        passes += np.bincount(route_of[closest[stops]].ravel(), minlength=len(sizes) + 1)[:-1]
        route = (passes * (0.5 + np.roll(luck, route)) * ~inside / (1 + 2 * had)).argmax()
    return inside


def unserved_near(instance: Instance, routes: Packed, rest: Packed) -> Indices:
    """Return the orders that are left out, and whose closest served neighbour is on these routes."""
    orders, hosts = left_out(instance, np.concatenate([routes.tour, rest.tour]))
    return orders[np.isin(hosts, routes.tour)]
