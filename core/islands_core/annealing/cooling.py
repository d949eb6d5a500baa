"""One annealing run from hot to cold, in slices that follow the clock."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from islands_core.annealing.annealer import Annealer, anneal
from islands_core.annealing.mildness import HEAT, be_patient, has_route_limits, has_windows, keep_mild
from islands_core.parameters import Annealing

STEPS_PER_ITERATION = 500  # an offspring takes about as many
BROKEN_LAST = 0.002  # the share of broken routes that the steering aims at by the end
STEERING = 0.004  # what a step adds to a broken route's penalty
TIGHTENING, TIGHT_STEERING = 0.9, 0.03  # from this far into the run, penalties only rise, and faster
REPAIR_STEERING = 0.5
TOLLED, FIRST_GIVE, LAST_GIVE = 0.55, 0.6, 0.08  # this far into a run; and in typical demands


class Cooling:
    def __init__(self, annealer: Annealer, rules: Annealing, progress: Callable[[], float]) -> None:
        self._annealer, self._rules, self._progress = annealer, rules, progress
        self._limited = has_route_limits(annealer.draft.instance)
        self._patient = self._limited and not has_windows(annealer.draft.instance)
        self.tolled = False  # whether runs begin under tolls
        self.weights = 0.0, 0.0  # the penalties that the last run settled on

    def run(self, hottest: float, end: float) -> Iterator[None]:
        """Goes on from where the annealer is, until the progress is `end`."""
        annealer, rules, start, done = self._annealer, self._rules, self._progress(), 0.0
        hottest, highest = hottest * (HEAT if self._limited else 1), annealer.steering.highest_warp
        while done < 1:
            if done < TIGHTENING:
                broken = rules.broken_share * (BROKEN_LAST / rules.broken_share) ** done
                annealer.steering.rise, annealer.steering.fall = 1 + STEERING, 1 - STEERING * broken
                self.weights = annealer.draft.load_weight, annealer.draft.warp_weight
            else:
                annealer.steering.rise, annealer.steering.fall = 1 + TIGHT_STEERING, 1.0
            temperature = hottest * (rules.final_temperature / hottest) ** done
            if self._limited and done < TIGHTENING:
                keep_mild(annealer, temperature, highest)
            if self._patient:
                be_patient(annealer, done)
            if self.tolled and done < TOLLED:
                self._set_tolls(temperature, done / TOLLED)
            anneal(annealer, STEPS_PER_ITERATION, temperature, temperature)
            annealer.steering.highest_warp, annealer.draft.tolls.stiffness = highest, 0.0
            yield
            done = (self._progress() - start) / (end - start) if end > start else 1.0
        yield from self._repair()

    def _set_tolls(self, temperature: float, done: float) -> None:
        tolls = self._annealer.draft.tolls
        tolls.give = self._typical_demand * FIRST_GIVE * (LAST_GIVE / FIRST_GIVE) ** done
        tolls.stiffness = temperature * self._annealer.unit / tolls.give**2

    @cached_property
    def _typical_demand(self) -> float:
        """Where demands are alike, it is their differences that fit a load."""
        demands = self._annealer.draft.instance.demand.values[1:]
        return float(np.clip(2 * demands.std(), demands.mean() / 4, demands.mean()))

    def _repair(self) -> Iterator[None]:
        annealer, coldest = self._annealer, self._rules.final_temperature
        annealer.steering.rise, annealer.steering.fall = 1 + REPAIR_STEERING, 1.0
        for _ in range(1 + annealer.focus_count // 50):
            if annealer.draft.excess == annealer.draft.time_warp == 0:
                return
            anneal(annealer, STEPS_PER_ITERATION, coldest, coldest)
            yield
