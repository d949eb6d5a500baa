"""The prices of excess load and time warp, steered by how often solutions keep each rule."""

from __future__ import annotations

from islands_core.native.jit import inline, kernel
from islands_core.native.structs import Struct
from islands_core.parameters import Descent
from islands_core.routing.instance import Instance, highest_penalty
from islands_core.routing.solution import Solution

LOWEST = 0.1


class Penalty(Struct):
    weight: float  # cost for each unit of violation
    lowest: float
    highest: float
    kept: int  # solutions without this violation since the last adjustment


class PenaltyControl(Struct):
    load: Penalty
    time: Penalty
    seen: int
    interval: int
    target: float  # share of solutions that should keep each rule
    increase: float
    decrease: float
    booster: float


def new_penalties(instance: Instance, rules: Descent) -> PenaltyControl:
    # The usual limits suit the benchmarks' units. In other units they move with the first weight.
    load, time = instance.cost_per_load, instance.cost_per_time
    load_unit = load / min(max(load, LOWEST), 1000.0)
    return PenaltyControl(
        load=Penalty(weight=load, lowest=LOWEST * load_unit, highest=highest_penalty(instance, load_unit)),
        time=Penalty(weight=rules.warp_penalty * time, lowest=LOWEST * time, highest=highest_penalty(instance, time)),
        interval=rules.penalty_interval,
        target=rules.feasible_target,
        increase=rules.penalty_increase,
        decrease=rules.penalty_decrease,
        booster=rules.penalty_booster,
    )


@inline
def penalised_cost(penalties: PenaltyControl, solution: Solution) -> float:
    return solution.cost + penalties.load.weight * solution.excess + penalties.time.weight * solution.time_warp


@inline
def _scale(penalty: Penalty, factor: float) -> None:
    penalty.weight = min(max(penalty.weight * factor, penalty.lowest), penalty.highest)


@kernel
def _adjust(penalties: PenaltyControl, penalty: Penalty) -> None:
    share = penalty.kept / penalties.seen
    if share <= 0.01:
        _scale(penalty, penalties.booster)
    elif share < penalties.target - 0.05 - 1e-9:
        _scale(penalty, penalties.increase)
    elif share > penalties.target + 0.05 + 1e-9:
        _scale(penalty, penalties.decrease)
    penalty.kept = 0


@kernel
def observe(penalties: PenaltyControl, solution: Solution) -> bool:
    """Count a searched solution, and return whether the weights were adjusted."""
    penalties.load.kept += solution.excess == 0
    penalties.time.kept += solution.time_warp == 0
    penalties.seen += 1
    if penalties.seen < penalties.interval:
        return False
    _adjust(penalties, penalties.load)
    _adjust(penalties, penalties.time)
    penalties.seen = 0
    return True
