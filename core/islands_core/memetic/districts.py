"""Populations on parts: a large plain problem is bred one district at a time.

A district is a few routes that lie together, taken as a problem of its own. Its population can keep what went well
there, where one of whole solutions would have to take good and bad together.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from islands_core.annealing.annealer import begin
from islands_core.evolution.base import Part
from islands_core.memetic.breeding import Breeding
from islands_core.memetic.niches import admit, resize
from islands_core.memetic.parts import Parts
from islands_core.memetic.runs import Runs
from islands_core.parameters import Proximity
from islands_core.routing.instance import Instance
from islands_core.routing.solution import Packed, joined, some_routes
from islands_core.routing.subproblem import subproblem

LARGE, LEAST_EFFORT = 1_500, 300  # places, and steps for each in a cycle, from which districts pay
ROUGH_SHARE = 0.4  # of such a cycle goes to annealing first
ROUNDS = 3  # in each, an island covers its part once
CUSTOMERS, ROUTES = 400, 8  # a district has at least so many
LONGEST_ROUTE = 300  # in customers, as a district gets its own copy of the matrix
CHANCE = 0.3  # in turns: how far a route may be ahead of the others, and still become the next centre
SEEDS, SEEDING, SEED_TEMPERATURE = 2, 0.4, 1.0  # warm enough to differ from the routes that they start from
OFFSPRING_STEPS = 0.4  # as a share of the usual


def favours_districts(instance: Instance, best: Packed, effort: float, breeds: bool) -> bool:
    """With windows they beat breeding the whole, but not annealing it."""
    if instance.in_full_build or instance.size <= LARGE or effort < LEAST_EFFORT or (instance.timed and not breeds):
        return False
    return bool(np.diff(best.starts).max() <= LONGEST_ROUTE)


class District(Breeding):
    def __init__(self, runs: Runs, instance: Instance, routes: Packed, seed: int, end: float) -> None:
        settings = runs.search.settings
        steps = max(round(settings.annealing.offspring_steps * OFFSPRING_STEPS), 1)
        annealing = replace(settings.annealing, offspring_steps=steps)
        schedule = replace(settings.schedule, population=SEEDS + 1)
        super().__init__(instance, replace(settings, annealing=annealing, schedule=schedule), 0, (seed,), runs.progress)
        self._routes, self._end, self._runs.weights = routes, end, runs.weights

    def work(self) -> Iterator[None]:
        runs, start = self._runs, self._progress()
        resize(self._niches, self.population)
        self.receive(self._routes)
        self.annealer.recreate.fleet = self.instance.vehicles
        for seed in range(1, SEEDS + 1):
            begin(self.annealer, self.load(self._routes), *runs.weights)
            yield from runs.cool(SEED_TEMPERATURE, start + (self._end - start) * SEEDING * seed / SEEDS, None)
            runs.weights = runs.cooling.weights
        yield from self._breed(self._end, self.settings.annealing)


class Districts:
    def __init__(self, runs: Runs, parts: Parts, proximity: Proximity) -> None:
        self._runs, self._parts, self._proximity = runs, parts, proximity

    def improve(self, start: float, end: float) -> Iterator[None]:
        runs = self._runs
        yield from self._parts.anneal(start, start + (end - start) * ROUGH_SHARE, rounds=[(1.0, 1.0)])
        for left in range(ROUNDS, 0, -1):
            round_end = self._slice_end(end, left)
            yield from self._cover((yield from self._parts.ask(round_end)), round_end)
            admit(runs.niches, runs.search.record.best)

    def _slice_end(self, end: float, slices: int) -> float:
        now = self._runs.progress()
        return now + (end - now) / slices

    def _cover(self, part: Part, end: float) -> Iterator[None]:
        runs, search, own = self._runs, self._runs.search, part.own
        rng, turns = np.random.default_rng([abs(search.rng.state), search.iterations]), np.zeros(search.instance.size)
        customers = len(own.tour)
        least = max(CUSTOMERS, ROUTES * customers / (len(own.starts) - 1))
        count = max(round(customers / least), 1)
        for left in range(count, 0, -1):
            inside, outside = split_off(search.instance, own, turns, max(least, customers / count), rng)
            turns[inside.tour] += 1
            places = np.concatenate([[0], np.sort(inside.tour)], dtype=np.int32)
            instance = subproblem(search.instance, places, part.fleet - (len(outside.starts) - 1), self._proximity)
            routes = inside._replace(tour=np.searchsorted(places, inside.tour).astype(np.int32))
            district = District(runs, instance, routes, int(rng.integers(2**31)), self._slice_end(end, left))
            yield from district.work()
            best = district.best()
            district.close()
            own = joined(best._replace(tour=places[best.tour]), outside)
            runs.keep(search.load(joined(own, part.others)))


def split_off(
    instance: Instance, routes: Packed, turns: NDArray[np.float64], customers: float, rng: np.random.Generator
) -> tuple[Packed, Packed]:
    """A district around a route whose customers have had the fewest turns, and the other routes."""
    sizes = np.diff(routes.starts)
    x, y, had = (
        np.add.reduceat(values[routes.tour], routes.starts[:-1]) / sizes
        for values in (instance.x.values, instance.y.values, turns)
    )
    centre = (had + CHANCE * rng.random(len(had))).argmin()
    nearest = np.argsort(np.hypot(x - x[centre], y - y[centre]), kind="stable")
    taken = max(int(np.searchsorted(np.cumsum(sizes[nearest]), customers)) + 1, ROUTES)
    return some_routes(routes, nearest[:taken]), some_routes(routes, nearest[taken:])
