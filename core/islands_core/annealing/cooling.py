"""One annealing run from hot to cold, in slices that follow the clock."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from islands_core.annealing.annealer import Annealer, anneal
from islands_core.annealing.fleet_minimisation import focus_on_broken
from islands_core.parameters import Annealing

Progress = Callable[[], float]  # tells the share of the run that has gone

STEPS_PER_ITERATION = 500  # An offspring takes about as many steps.
BROKEN_LAST = 0.002  # the share of infeasible routes that the penalties aim for at the end of a run
STEERING = 0.004  # the share by which a step raises the penalty of an infeasible route
TIGHTENING, TIGHT_STEERING = 0.9, 0.03  # From this share of the run on, penalties only rise, and at this faster rate.
REPAIR_STEERING = 0.5
SOFT_UNTIL, FIRST_GIVE, LAST_GIVE = 0.55, 0.6, 0.08  # this far into a run; and in typical demands
WARM, WARM_CAP, STEEPENING = 3.0, 2.5, 0.7  # the penalty cap at that temperature, and how fast it rises below


class Cooling:
    def __init__(self, annealer: Annealer, rules: Annealing, progress: Progress) -> None:
        self._annealer, self.rules, self._progress = annealer, rules, progress
        self.soft_capacity = self.soft_limits = self.repairs_locally = False
        self.weights = 0.0, 0.0  # the penalties that the last run settled on

    @staticmethod
    def is_tight(done: float) -> bool:
        return done >= TIGHTENING

    def run(self, hottest: float, end: float, span: tuple[float, float] = (0.0, 1.0)) -> Iterator[None]:
        """Anneal from the present solution until the progress is `end`, covering this `span` of the whole cooling."""
        annealer = self._annealer
        rules = self.rules
        start = self._progress()
        done, last = span
        working, penalties = annealer.working, annealer.working.penalties
        highest = penalties.highest_warp
        demands = working.instance.demand.values[working.instance.depots :]
        typical = np.clip(2 * demands.std(), demands.mean() / 4, demands.mean())  # like ones fit by their differences
        while done < last:
            temperature = hottest * (rules.final_temperature / hottest) ** done
            if not self.is_tight(done):
                broken = rules.broken_share * (BROKEN_LAST / rules.broken_share) ** done
                penalties.rise, penalties.fall = 1 + STEERING, 1 - STEERING * broken
                self.weights = working.load_weight, working.warp_weight
                if self.soft_limits:
                    self._soften_limits(temperature)
            else:
                penalties.rise = 1 + TIGHT_STEERING
                penalties.fall = 1.0
            if self.soft_capacity and done < SOFT_UNTIL:
                penalties.give = typical * FIRST_GIVE * (LAST_GIVE / FIRST_GIVE) ** (done / SOFT_UNTIL)
                penalties.stiffness = temperature * annealer.unit / penalties.give**2
            anneal(annealer, STEPS_PER_ITERATION, temperature, temperature)
            penalties.highest_warp, penalties.stiffness = highest, 0.0
            yield
            done = span[0] + (last - span[0]) * (self._progress() - start) / (end - start) if end > start else last
        if last > TIGHTENING:
            yield from self.repair()

    def _soften_limits(self, temperature: float) -> None:
        """Cap the penalty for time warp by the temperature.

        Where most routes are at their limit, that penalty is a second price on distance, so raising it acts like
        cooling.
        """
        working = self._annealer.working
        penalties = self._annealer.working.penalties
        cold = math.log(WARM / temperature)
        cap = WARM_CAP * working.instance.cost_per_time * math.exp(cold + STEEPENING * max(cold, 0) ** 2)
        penalties.highest_warp = min(max(cap, penalties.lowest_warp), penalties.highest_warp)

    def repair(self) -> Iterator[None]:
        annealer, coldest = self._annealer, self.rules.final_temperature
        annealer.working.penalties.rise = 1 + REPAIR_STEERING
        annealer.working.penalties.fall = 1.0
        for _ in range(1 + annealer.focus_count // 50):
            if annealer.working.excess == annealer.working.time_warp == 0:
                return
            if self.repairs_locally:
                focus_on_broken(annealer)
            anneal(annealer, STEPS_PER_ITERATION, coldest, coldest)
            yield
