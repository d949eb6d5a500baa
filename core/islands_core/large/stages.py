"""Decides what each round does to the pieces of a large plan.

The plan cools as one across the rounds of a cycle. A piece comes back as hot as it was left, and not as its best.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Literal, NamedTuple, Protocol

from islands_core.memetic.strategy import BRED, Round, Strategy, choose_large_strategy, cycle_lengths
from islands_core.parameters import Annealing
from islands_core.routing.instance import Instance, fewest_vehicles
from islands_core.routing.solution import Packed, violation

# Customers in a piece. Straight lines on a plane need no matrix; other legs are quicker from one.
PLANAR, IN_MATRIX, SMALL, SHED = 25_000, 2_000, 1_500, 1_000
ROUND_EFFORT, MOST_ROUNDS = 20, 40  # a round must be worth setting its pieces up
TIGHT_ROUNDS = (0.9, 0.92), (0.92, 1.0)  # a piece that the first leaves broken has other routes beside it in the second
BREEDING_ROUNDS = 3
REPAIR_ROUND, MOST_REPAIRING, PATIENCE = 0.02, 0.4, 4  # shares of the run; and rounds that gain nothing
SHEDDING, SHEDDING_EFFORT = 0.5, 15  # where vehicles come first: their share of a cycle, and a round's effort


class Stage(NamedTuple):
    """One round."""

    work: Literal["build", "repair", "shed", "cool", "breed"]
    end: float  # as a share of the run
    customers: int  # in a piece, at most
    strategy: Strategy
    span: tuple[float, float] = (0.0, 1.0)  # of the cooling
    from_best: bool = True  # or else from where the last round has left the plan


class Standing(Protocol):
    best: Packed
    current: Packed

    def progress(self) -> float: ...

    def effort(self) -> float:
        """Return the effort of the whole run, with all islands together."""


class Stages:
    def __init__(self, instance: Instance, rules: Annealing, standing: Standing) -> None:
        self._instance, self._rules, self._standing = instance, rules, standing
        self._vehicles_first = instance.vehicle_cost > instance.longest * instance.cost_per_distance
        self._holds_fleet = self._vehicles_first
        self._size = PLANAR if instance.computed and instance.planar else IN_MATRIX

    def __iter__(self) -> Iterator[Stage]:
        standing = self._standing
        yield Stage("build", 1.0, self._instance.size, Strategy(0, self._rules))
        yield from self._repair(self._strategy(0), standing.progress() + MOST_REPAIRING, from_best=True)
        start = standing.progress()
        for length in cycle_lengths(start, standing.effort(), 1.5 * self._rules.cycle_growth):
            if standing.progress() < start + length:
                yield from self._cycle(start + length)

    def _strategy(self, share: float) -> Strategy:
        effort = self._standing.effort() * share
        return choose_large_strategy(self._instance, self._rules, effort, self._standing.best, self._holds_fleet)

    def _repair(self, strategy: Strategy, end: float, *, from_best: bool) -> Iterator[Stage]:
        """Yield stages that repair the plan. If one fails, the next has larger pieces, to reach routes further away."""
        standing, least, failures = self._standing, math.inf, 0
        while not (current := standing.current).feasible and standing.progress() < end and failures < PATIENCE:
            broken = violation(self._instance, current)
            failures = failures + 1 if broken > 0.98 * least else 0
            least = min(broken, least)
            self._holds_fleet |= failures > 0 and len(current.starts) > self._instance.vehicles
            size = self._instance.size if failures == PATIENCE - 1 and self._instance.computed else SMALL
            yield Stage("repair", min(standing.progress() + REPAIR_ROUND, end), size, strategy, from_best=from_best)

    def _shed(self, end: float) -> Iterator[Stage]:
        standing = self._standing
        strategy = self._strategy(0)
        fewest = fewest_vehicles(self._instance)
        length = max(SHEDDING_EFFORT / standing.effort(), (end - standing.progress()) / MOST_ROUNDS)
        failures = 0
        while standing.progress() < end and (routes := len(standing.best.starts) - 1) > fewest and failures < PATIENCE:
            sparing = math.ceil(self._instance.size / (routes - fewest))  # so many customers have a route to spare
            size = min(max(SHED, sparing), self._size)
            yield Stage("shed", min(standing.progress() + length * 1.5**failures, end), size, strategy)
            failures = failures + 1 if len(standing.best.starts) - 1 == routes else 0

    def _cycle(self, end: float) -> Iterator[Stage]:
        standing = self._standing
        if self._vehicles_first and standing.best.feasible:
            yield from self._shed(end - (1 - SHEDDING) * (end - standing.progress()))
        start = standing.progress()
        strategy = self._strategy(end - start)
        count = min(max(round(strategy.effort * strategy.whole / ROUND_EFFORT), 1), MOST_ROUNDS)
        loose = TIGHT_ROUNDS[0][0]
        spans = list(pairwise(loose * (number / count) for number in range(count + 1)))
        for span in spans + (list(TIGHT_ROUNDS) if count > 1 else [(loose, 1.0)]):
            round_end = start + (end - start) * strategy.whole * span[1]
            yield Stage("cool", round_end, self._size, strategy, span, from_best=span[0] == 0)
        yield from self._repair(strategy, min(standing.progress() + 2 * REPAIR_ROUND, 1.0), from_best=False)
        if strategy.whole < 1:
            for left in range(BREEDING_ROUNDS, 0, -1):
                strategy.rounds = [Round(1.0, BRED, 1.0, breeds=True)]
                yield Stage("breed", standing.progress() + (end - standing.progress()) / left, self._size, strategy)
