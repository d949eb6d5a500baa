"""Balancing routes: annealing feels the longest durations as a strain, which rises with the square above a level."""

from __future__ import annotations

from islands_core.native.jit import entry, inline
from islands_core.native.lanes import Lanes, larger
from islands_core.native.structs import Struct
from islands_core.routing.rng import Rng, uniform

USUAL_PULL, LEAST_PULL, MOST_PULL = 3.0, 0.05, 1000.0
HOLDING, SQUEEZE = 0.4, 0.02


class Balance(Struct):
    in_full_build = True

    level: float  # a duration, kept a little below the longest
    held: bool  # at the longest that is known, to lower the cost, or just below it, as a limit would
    steepness: float
    width: float  # the least share of the longest duration over which the strain sets in
    pull: float  # what a unit of the longest duration is to cost, for each route


@entry
def vary_strain(balance: Balance, rng: Rng, longest: int) -> None:
    """No one strain suits every problem: a short route may cost a great deal, or nothing."""
    balance.pull, balance.width = LEAST_PULL * (MOST_PULL / LEAST_PULL) ** uniform(rng), 0.5 * uniform(rng) ** 3
    balance.held = uniform(rng) < HOLDING and longest > 0
    if balance.held:
        balance.level = longest * (1 - max(uniform(rng) - 0.5, 0.0) * SQUEEZE)
        balance.pull, balance.width = MOST_PULL ** uniform(rng), 0.0


@inline
def strain(balance: Balance, duration: int) -> float:
    over = max(duration - balance.level, 0.0)
    return balance.steepness * over * over


@inline
def added_strain(balance: Balance, duration: int, added: Lanes) -> Lanes:
    over = larger(added + (duration - balance.level), 0.0)
    return over * over * balance.steepness - strain(balance, duration)
