"""The prices of excess load and time warp, steered by how often solutions keep each rule."""

from __future__ import annotations

from islands_core.instance import Instance
from islands_core.native.jit import inline, kernel
from islands_core.native.structs import Struct
from islands_core.solution import Solution

LOWEST, HIGHEST = 0.1, 100_000.0


class Penalty(Struct):
    weight: float  # cost for each unit of violation
    unit: float  # scales LOWEST and HIGHEST for data whose units are unlike the benchmarks'
    kept: int  # solutions without this violation since the last adjustment


class Penalties(Struct):
    load: Penalty
    time: Penalty
    seen: int
    interval: int
    target: float  # share of solutions that should keep each rule
    increase: float
    decrease: float
    booster: float


def new_penalties(instance: Instance, time_warp: float, **steering: float) -> Penalties:
    natural = instance.cost_per_load
    return Penalties(
        load=Penalty(weight=natural, unit=natural / min(max(natural, LOWEST), 1000.0)),
        time=Penalty(weight=time_warp * instance.cost_per_time, unit=instance.cost_per_time),
        **steering,
    )


@inline
def penalised_cost(penalties: Penalties, solution: Solution) -> float:
    return solution.cost + penalties.load.weight * solution.excess + penalties.time.weight * solution.time_warp


@inline
def scale_penalty(penalty: Penalty, factor: float) -> None:
    penalty.weight = min(max(penalty.weight * factor, LOWEST * penalty.unit), HIGHEST * penalty.unit)


@kernel
def _adjust(penalties: Penalties, penalty: Penalty) -> None:
    share = penalty.kept / penalties.seen
    if share <= 0.01:
        scale_penalty(penalty, penalties.booster)
    elif share < penalties.target - 0.05 - 1e-9:
        scale_penalty(penalty, penalties.increase)
    elif share > penalties.target + 0.05 + 1e-9:
        scale_penalty(penalty, penalties.decrease)
    penalty.kept = 0


@kernel
def observe(penalties: Penalties, solution: Solution) -> bool:
    """Counts a searched solution, and tells whether the weights were adjusted."""
    penalties.load.kept += solution.excess == 0
    penalties.time.kept += solution.time_warp == 0
    penalties.seen += 1
    if penalties.seen < penalties.interval:
        return False
    _adjust(penalties, penalties.load)
    _adjust(penalties, penalties.time)
    penalties.seen = 0
    return True
