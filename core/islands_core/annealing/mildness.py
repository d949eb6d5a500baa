"""Keeps the penalty for overlong routes mild while a run is hot.

Where most routes are at their limit, that penalty is a second price on distance. To raise it is to cool, and steering
alone would freeze the routes before they have found their shape and number.
"""

from __future__ import annotations

import math

from islands_core.annealing.annealer import Annealer
from islands_core.routing.instance import NEVER, Instance

HEAT = 2.5  # times the usual, at the start of a run
WARM, WARM_PENALTY, STEEPENING = 3.0, 2.5, 0.7  # the most at that temperature, and how fast it rises below
MOST_OVERLONG, PATIENCE = 0.4, 0.7  # with a larger share of routes broken no penalty rises, up to this far into a run


def has_route_limits(instance: Instance) -> bool:
    limits = "max_distance", "max_duration", "max_driving"
    return instance.in_full_build and any((instance.rules.kinds.column(name) < NEVER).any() for name in limits)


def has_windows(instance: Instance) -> bool:
    return bool((instance.closes.values[instance.depots :] < NEVER).any())


def keep_mild(annealer: Annealer, temperature: float, highest: float) -> None:
    draft, steering, cold = annealer.draft, annealer.steering, math.log(WARM / temperature)
    mild = WARM_PENALTY * draft.instance.cost_per_time * math.exp(cold + STEEPENING * max(cold, 0) ** 2)
    steering.highest_warp = min(max(mild, steering.lowest_warp), highest)


def be_patient(annealer: Annealer, done: float) -> None:
    """Not with windows: they share the penalty, and routes that ignore them for long cannot be mended."""
    draft = annealer.draft
    if done < PATIENCE and (draft.routes.column("time_warp")[: draft.opened] > 0).sum() > MOST_OVERLONG * draft.used:
        annealer.steering.rise = 1.0
