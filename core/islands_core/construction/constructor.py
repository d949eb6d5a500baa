"""Builds a first solution by any of the paper's four methods."""

from __future__ import annotations

from islands_core.construction.common import RouteBuilder, new_builder
from islands_core.construction.nearest_farthest import build_by_insertion
from islands_core.construction.split import Split, build_at_random, new_split
from islands_core.construction.sweep import build_by_sweep
from islands_core.native.jit import entry
from islands_core.native.structs import Struct
from islands_core.parameters import Construction
from islands_core.routing.instance import Instance
from islands_core.routing.rng import Rng, below, uniform
from islands_core.routing.solution import Solution

NEAREST, FARTHEST, SWEEP, RANDOM, GREEDY = range(5)  # greedy is the annealer's own


class Constructor(Struct):
    instance: Instance
    rng: Rng
    builder: RouteBuilder
    split: Split
    load_tolerance: int
    warp_tolerance: int
    sweep_reduction: float


def new_constructor(instance: Instance, rng: Rng, settings: Construction) -> Constructor:
    return Constructor(
        instance=instance,
        rng=rng,
        builder=new_builder(instance),
        split=new_split(instance),
        load_tolerance=settings.load_tolerance,
        warp_tolerance=settings.warp_tolerance,
        sweep_reduction=settings.sweep_reduction,
    )


@entry
def construct(maker: Constructor, method: int, tolerant: bool, load_weight: float, solution: Solution) -> None:
    """Build a solution by one method. A tolerant construction bends the rules at random, to differ from the last."""
    instance, rng = maker.instance, maker.rng
    if method == RANDOM:
        build_at_random(instance, maker.split, rng, load_weight, solution)
    elif method == SWEEP:
        build_by_sweep(instance, maker.builder, 1.0 - tolerant * uniform(rng) * maker.sweep_reduction, solution)
    else:
        load = tolerant * below(rng, maker.load_tolerance + 1)
        warp = tolerant * below(rng, maker.warp_tolerance + 1)
        build_by_insertion(instance, maker.builder, method == FARTHEST, load, warp, solution)
