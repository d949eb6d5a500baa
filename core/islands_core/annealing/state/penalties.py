"""What breaking a rule costs. Each route has a weight for excess load and one for time warp, which `steering.py` moves.

A fixed penalty comes on top of any time warp. Without it the search lives off lateness so slight that only a huge
weight ends it, and by then the run is too cold to repair it cheaply.

In a tight fleet a steered weight grows stiff, and nothing moves. An augmented Lagrangian then stands in for it. That
rises with the square of the excess, so load can flow through full routes, and each route's load price drains it
towards wherever there is room.
"""

from __future__ import annotations

from islands_core.native.jit import inline
from islands_core.native.simd import Vector, smaller, where_less
from islands_core.native.structs import Struct
from islands_core.routing.instance import Instance, highest_penalties

FIXED_PENALTY = 0.4  # in units of temperature
UNCAPPED = 1e36
ROUNDING_NOISE = 0.25  # of a time warp in a vector


class Penalties(Struct):
    fixed_warp: int  # counts as further time warp on a route that has any
    load_cap: float  # the most that an insertion pays on a route that keeps the rule, while an ejection may follow
    warp_cap: float
    stiffness: float  # of the Lagrangian; 0 while it is not in force
    give: float  # the excess that the temperature can bear under it
    rise: float  # multiplies a route's weight at each step that leaves its rule broken
    fall: float  # and at each that leaves it kept
    lowest_load: float
    lowest_warp: float
    highest_load: float
    highest_warp: float


def new_penalties(instance: Instance, unit: float) -> Penalties:
    highest_load, highest_warp = highest_penalties(instance)
    return Penalties(
        fixed_warp=int(FIXED_PENALTY * unit / instance.cost_per_time),
        load_cap=UNCAPPED,
        warp_cap=UNCAPPED,
        lowest_load=instance.cost_per_load / 100,
        lowest_warp=instance.cost_per_time / 10,
        highest_load=highest_load,
        highest_warp=highest_warp,
    )


@inline
def charged_warp(penalties: Penalties, before: int, after: int) -> int:
    """Return the time warp that is charged for a change in a route's time warp, including the fixed penalty."""
    return after - before + penalties.fixed_warp * ((after > 0) - (before > 0))


@inline
def price_warp(penalties: Penalties, warp: int, weight: float, added: Vector) -> Vector:
    """Return the price of adding time warp to a route that has `warp` already."""
    charged = where_less(added, ROUNDING_NOISE, added, added + penalties.fixed_warp * (warp == 0))
    return smaller(charged * weight, penalties.warp_cap if warp == 0 else UNCAPPED)


@inline
def price_overload(penalties: Penalties, weight: float, load_price: float, overload: int, added: int) -> float:
    """Return the price of adding load to a route. Its overload is negative while it has room."""
    if penalties.stiffness == 0:
        return weight * (max(overload + added, 0) - max(overload, 0))
    before = load_price + penalties.stiffness * overload
    old, new = max(before, 0.0), max(before + penalties.stiffness * added, 0.0)
    return (new * new - old * old) * (0.5 / penalties.stiffness)
