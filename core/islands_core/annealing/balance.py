"""Balancing routes: annealing feels the longest durations as a strain, which rises with the square above a level."""

from __future__ import annotations

from islands_core.native.jit import inline
from islands_core.native.lanes import Lanes, larger
from islands_core.native.structs import Struct

USUAL_PULL = 3.0


class Balance(Struct):
    level: float  # a duration, kept a little below the longest
    held: bool  # at the longest that is known, to lower the cost, or just below it, as a limit would
    steepness: float
    width: float  # the least share of the longest duration over which the strain sets in
    pull: float  # what a unit of the longest duration is to cost, for each route


@inline
def strain(balance: Balance, duration: int) -> float:
    over = max(duration - balance.level, 0.0)
    return balance.steepness * over * over


@inline
def added_strain(balance: Balance, duration: int, added: Lanes) -> Lanes:
    over = larger(added + (duration - balance.level), 0.0)
    return over * over * balance.steepness - strain(balance, duration)
