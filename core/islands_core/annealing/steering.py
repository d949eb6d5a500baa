"""Gives each route penalties of its own, so that one hard route does not stiffen all the others."""

from __future__ import annotations

from islands_core.annealing.draft import Draft
from islands_core.instance import Instance
from islands_core.native.jit import inline
from islands_core.native.structs import Struct
from islands_core.penalties import ceiling


class Steering(Struct):
    rise: float  # multiplies a route's penalty at each step that leaves its rule broken
    fall: float  # and at each that leaves it kept
    lowest_load: float
    lowest_warp: float
    highest_load: float
    highest_warp: float


def new_steering(instance: Instance) -> Steering:
    load, time = instance.cost_per_load, instance.cost_per_time
    return Steering(
        lowest_load=load / 100,
        lowest_warp=time / 10,
        highest_load=ceiling(instance, load),
        highest_warp=ceiling(instance, time),
    )


@inline
def steer(draft: Draft, steering: Steering) -> None:
    """Adjusts the routes that the step touched. The draft's own weights follow their median."""
    for index in range(draft.touched_count):
        trip = draft.trips[draft.touched[index]]
        if trip.size == 0:
            trip.load_weight, trip.warp_weight = draft.load_weight, draft.warp_weight
            continue
        load = trip.load_weight * (steering.rise if trip.load > draft.instance.capacity else steering.fall)
        warp = trip.warp_weight * (steering.rise if trip.time_warp > 0 else steering.fall)
        trip.load_weight = min(max(load, steering.lowest_load), steering.highest_load)
        trip.warp_weight = min(max(warp, steering.lowest_warp), steering.highest_warp)
        draft.load_weight *= 1.001 if trip.load_weight > draft.load_weight else 0.999
        draft.warp_weight *= 1.001 if trip.warp_weight > draft.warp_weight else 0.999
