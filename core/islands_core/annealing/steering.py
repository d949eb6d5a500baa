"""Adapts the penalty weights of each route separately, so that one hard route does not stiffen the others."""

from __future__ import annotations

from islands_core.annealing.state.working import WorkingSolution, is_overloaded, overload_of
from islands_core.native.build import RICH
from islands_core.native.jit import inline

# How fast a load price follows the overload. A faster one would disturb the routes as a high temperature does.
DRIFT = 0.001


@inline
def steer(working: WorkingSolution) -> None:
    """Adjust the penalty weights of the routes that the step touched. Those for new routes follow their median."""
    penalties = working.penalties
    for index in range(working.touched_count):
        route = working.routes[working.touched[index]]
        if route.size == 0:
            route.load_weight, route.warp_weight = working.load_weight, working.warp_weight
            continue
        overloaded = is_overloaded(working, route)
        load = route.load_weight * (penalties.rise if overloaded else penalties.fall)
        if penalties.stiffness > 0:
            route.load_price = max(route.load_price + DRIFT * penalties.stiffness * overload_of(working, route), 0.0)
            if not RICH or route.score.excess == max(overload_of(working, route), 0):
                load = route.load_price + penalties.stiffness * penalties.give  # to go on from afterwards
        warp = route.warp_weight * (penalties.rise if route.time_warp > 0 else penalties.fall)
        route.load_weight = min(max(load, penalties.lowest_load), penalties.highest_load)
        route.warp_weight = min(max(warp, penalties.lowest_warp), penalties.highest_warp)
        if RICH and penalties.fall == 1.0:  # or a broken route would escape its penalty by moving to a new vehicle
            working.load_weight = max(working.load_weight, route.load_weight * overloaded)
            working.warp_weight = max(working.warp_weight, route.warp_weight * (route.time_warp > 0))
        working.load_weight *= 1.001 if route.load_weight > working.load_weight else 0.999
        working.warp_weight *= 1.001 if route.warp_weight > working.warp_weight else 0.999


@inline
def steer_balance(working: WorkingSolution, temperature: float) -> None:
    """Move the level towards where the balance penalties of all routes together have the pull that is wanted."""
    balance, rate, longest, above, count = working.balance, working.instance.cost_per_time, 0, 0.0, 0
    for number in range(working.opened):
        duration = working.routes[number].score.duration
        longest = max(longest, duration)
        above += max(duration - balance.level, 0.0)
        count += duration > balance.level
    band = max(4 * temperature / rate, balance.width * longest)
    wanted = band * max(working.used, 1)
    balance.steepness = balance.pull * rate / (2 * band)
    if not balance.held:
        level = balance.level + 0.02 * (above - wanted) / max(count, 1)
        balance.level = min(max(level, longest - 2 * wanted), 1.0 * longest)
