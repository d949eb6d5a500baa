"""Gives each route penalties of its own, so that one hard route does not stiffen all the others."""

from __future__ import annotations

from islands_core.annealing.draft import Draft
from islands_core.annealing.tolls import drifted
from islands_core.native.build import FULL
from islands_core.native.jit import entry, inline
from islands_core.native.structs import Struct
from islands_core.routing.instance import Instance, highest_penalties
from islands_core.routing.rng import Rng, uniform

LEAST_PULL, MOST_PULL = 0.05, 1000.0
HOLDING, SQUEEZE = 0.4, 0.02
BAND = 4.0  # how far below the longest duration the strain begins, in temperatures


class Steering(Struct):
    rise: float  # multiplies a route's penalty at each step that leaves its rule broken
    fall: float  # and at each that leaves it kept
    lowest_load: float
    lowest_warp: float
    highest_load: float
    highest_warp: float


def new_steering(instance: Instance) -> Steering:
    highest_load, highest_warp = highest_penalties(instance)
    return Steering(
        lowest_load=instance.cost_per_load / 100,
        lowest_warp=instance.cost_per_time / 10,
        highest_load=highest_load,
        highest_warp=highest_warp,
    )


@inline
def steer(draft: Draft, steering: Steering) -> None:
    """Adjusts the routes that the step touched. The draft's own weights follow their median."""
    for index in range(draft.touched_count):
        route = draft.routes[draft.touched[index]]
        if route.size == 0:
            route.load_weight, route.warp_weight = draft.load_weight, draft.warp_weight
            continue
        overloaded = route.tally.excess > 0 if FULL else route.load > draft.instance.capacity
        load = route.load_weight * (steering.rise if overloaded else steering.fall)
        if not FULL and draft.tolls.stiffness > 0:
            route.toll = drifted(draft.tolls, route.toll, route.load - draft.instance.capacity)
            load = route.toll + draft.tolls.stiffness * draft.tolls.give  # to go on from when the tolls end
        warp = route.warp_weight * (steering.rise if route.time_warp > 0 else steering.fall)
        route.load_weight = min(max(load, steering.lowest_load), steering.highest_load)
        route.warp_weight = min(max(warp, steering.lowest_warp), steering.highest_warp)
        if FULL and steering.fall == 1.0:  # or a broken route would escape its penalty by moving to a new vehicle
            draft.load_weight = max(draft.load_weight, route.load_weight * overloaded)
            draft.warp_weight = max(draft.warp_weight, route.warp_weight * (route.time_warp > 0))
        draft.load_weight *= 1.001 if route.load_weight > draft.load_weight else 0.999
        draft.warp_weight *= 1.001 if route.warp_weight > draft.warp_weight else 0.999


@inline
def steer_balance(draft: Draft, temperature: float) -> None:
    """Moves the level towards where the strains of all routes together have the pull that is wanted."""
    balance, rate, longest, above, count = draft.balance, draft.instance.cost_per_time, 0, 0.0, 0
    for number in range(draft.opened):
        duration = draft.routes[number].tally.duration
        longest = max(longest, duration)
        above += max(duration - balance.level, 0.0)
        count += duration > balance.level
    band = max(BAND * temperature / rate, balance.width * longest)
    wanted = band * max(draft.used, 1)
    balance.steepness = balance.pull * rate / (2 * band)
    if balance.held:
        return
    balance.level = min(
        max(balance.level + 0.02 * (above - wanted) / max(count, 1), longest - 2 * wanted), 1.0 * longest
    )


@entry
def vary_strain(draft: Draft, rng: Rng, longest: int) -> None:
    """No one strain suits every problem: a short route may cost a great deal, or nothing."""
    balance = draft.balance
    balance.pull, balance.width = LEAST_PULL * (MOST_PULL / LEAST_PULL) ** uniform(rng), 0.5 * uniform(rng) ** 3
    balance.held = uniform(rng) < HOLDING and longest > 0
    if balance.held:
        balance.level = longest * (1 - max(uniform(rng) - 0.5, 0.0) * SQUEEZE)
        balance.pull, balance.width = MOST_PULL ** uniform(rng), 0.0
