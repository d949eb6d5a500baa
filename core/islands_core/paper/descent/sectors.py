"""The slice of the compass that a route covers, seen from the depot. Angles are in turns."""

from __future__ import annotations

from islands_core.native.jit import inline, kernel
from islands_core.native.structs import Floats
from islands_core.paper.descent.routes import LinkedRoute


@inline
def _turn(angle: float) -> float:
    """Return an angle between -1 and 1 as one between 0 and 1."""
    return angle + 1.0 if angle < 0.0 else angle


@kernel
def measure_sector(route: LinkedRoute, angles: Floats, narrowest: float) -> None:
    node = route.start.next
    start, width = angles[node.place], 0.0
    while node is not route.end:
        ahead = _turn(angles[node.place] - start)
        if ahead - width > 1.0 - ahead:  # reaching it backwards is shorter
            start = angles[node.place]
            width = width + 1.0 - ahead
        else:
            width = max(width, ahead)
        node = node.next
    padding = max(narrowest - width, 0.0)
    route.sector_start = _turn(start - padding / 2)
    route.sector_width = width + padding


@inline
def sectors_overlap(one: LinkedRoute, other: LinkedRoute) -> bool:
    apart = other.sector_start - one.sector_start
    return _turn(apart) <= one.sector_width or _turn(-apart) <= other.sector_width
