"""Some of a plain problem's customers, as a problem of its own."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from islands_core.parameters import Proximity
from islands_core.routing.instance import Instance, new_instance
from islands_core.routing.neighbours import list_neighbours

BY_PLACE = "demand", "opens", "closes", "service", "x", "y"
INHERITED = (
    *("depots", "capacity", "vehicle_cost", "timed", "symmetric", "one_matrix"),
    *("cost_per_distance", "cost_per_time", "longest", "planar", "rounding"),
)


def subproblem(whole: Instance, places: NDArray[np.int32], vehicles: int, proximity: Proximity) -> Instance:
    """`places` are in rising order, the depot first."""
    size, count = len(places), min(whole.neighbour_count, len(places) - 2)
    arrays = {name: getattr(whole, name).values[places] for name in BY_PLACE}
    for name in ("distance",) if whole.one_matrix else ("distance", "duration"):
        arrays[name] = getattr(whole, name).values.reshape(whole.size, whole.size)[np.ix_(places, places)].reshape(-1)
    arrays["neighbours"] = np.zeros(size * count, np.int32)
    numbers = {name: getattr(whole, name) for name in INHERITED}
    part = new_instance(arrays, numbers | {"size": size, "vehicles": min(vehicles, size - 1), "neighbour_count": count})
    list_neighbours(part, proximity, range(size))
    return part
