"""Balancing routes: the longest durations pay a penalty, which rises with the square above a level."""

from __future__ import annotations

from islands_core.native.jit import entry, inline
from islands_core.native.simd import Vector, larger
from islands_core.native.structs import Struct
from islands_core.routing.instance import Instance
from islands_core.routing.rng import Rng, uniform

LEAST_PULL, USUAL_PULL, MOST_PULL = 0.05, 3.0, 1000.0
HOLDING, UNDERCUT = 0.4, 0.02  # the share of runs whose level is held, and the most that it lies below the longest


class Balance(Struct):
    level: float  # a duration, kept a little below the longest
    held: bool  # at the longest that is known, to lower the cost, or just below it, as a limit would
    steepness: float
    width: float  # the least share of the longest duration over which the penalty sets in
    pull: float  # what a unit of the longest duration is to cost, for each route


@inline
def balance_penalty(balance: Balance, duration: int) -> float:
    over = max(duration - balance.level, 0.0)
    return balance.steepness * over * over


@inline
def price_balance(balance: Balance, duration: int, added: Vector) -> Vector:
    over = larger(added + (duration - balance.level), 0.0)
    return over * over * balance.steepness - balance_penalty(balance, duration)


@entry
def vary_balance(_: Instance, balance: Balance, rng: Rng, longest: int) -> None:
    """Draw new settings for balance. No one setting suits all problems, as a short route may cost much or nothing."""
    balance.pull, balance.width = LEAST_PULL * (MOST_PULL / LEAST_PULL) ** uniform(rng), 0.5 * uniform(rng) ** 3
    balance.held = uniform(rng) < HOLDING and longest > 0
    if balance.held:
        balance.level = longest * (1 - max(uniform(rng) - 0.5, 0.0) * UNDERCUT)
        balance.pull = MOST_PULL ** uniform(rng)
        balance.width = 0.0
