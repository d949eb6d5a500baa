"""Fills the matrices of an instance whose legs can be worked out."""

from __future__ import annotations

import math

from islands_core.native.jit import entry
from islands_core.routing.instance import Instance, metrics_of
from islands_core.routing.legs import work_out


@entry
def fill_straight_lines(instance: Instance, first: int, stop: int) -> None:
    """Fill these rows of a planar instance's matrix."""
    for u in range(first, stop):
        for v in range(instance.size):
            across, up = instance.x[u] - instance.x[v], instance.y[u] - instance.y[v]
            instance.distance[u * instance.size + v] = int(math.sqrt(across * across + up * up) + instance.rounding)


@entry
def fill_legs(instance: Instance, distances: int, durations: int) -> None:
    """Fill the two matrices that begin at these offsets."""
    distance, duration = metrics_of(instance, distances, durations)
    for u in range(instance.size):
        for v in range(u + 1 if instance.symmetric else instance.size):
            length, travel = work_out(instance.legs, distance, duration, u, v)
            there, back = u * instance.size + v, v * instance.size + u
            instance.duration[durations + there], instance.distance[distances + there] = travel, length
            if instance.symmetric:
                instance.duration[durations + back], instance.distance[distances + back] = travel, length
