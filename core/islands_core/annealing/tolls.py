"""A soft capacity for a crammed fleet: an augmented Lagrangian, in place of the penalty for excess.

A steered penalty grows stiff when no route has room, and then nothing moves. This one rises with the square of the
excess, so load can flow through full routes. Each route also pays a toll on its load, which drifts up while it is over
and down while it is under. That drains load towards wherever there is room.
"""

from __future__ import annotations

from islands_core.native.jit import inline
from islands_core.native.structs import Struct

DRIFT = 0.001  # of a toll in one step. A quick one would stir the routes, as heat does


class Tolls(Struct):
    stiffness: float  # 0 while they are not in force
    give: float  # the excess that the temperature can bear


@inline
def added_toll(tolls: Tolls, toll: float, excess: int, added: int) -> float:
    """For adding load to a route. Its excess is negative while it has room."""
    before = toll + tolls.stiffness * excess
    old, new = max(before, 0.0), max(before + tolls.stiffness * added, 0.0)
    return (new * new - old * old) * (0.5 / tolls.stiffness)


@inline
def drifted(tolls: Tolls, toll: float, excess: int) -> float:
    return max(toll + DRIFT * tolls.stiffness * excess, 0.0)
