"""What time warp costs beside its amount, and the most that breaking a rule adds to an insertion's price.

Without a fine, the search lives off lateness so slight that only a huge penalty ends it. By the time that the
steering gets there, the run is too cold to mend it cheaply.
"""

from __future__ import annotations

from islands_core.native.jit import inline
from islands_core.native.lanes import Lanes, smaller, where_less
from islands_core.native.structs import Struct
from islands_core.routing.instance import Instance

WARP_FINE = 0.4  # in units of temperature
UNCAPPED = 1e36
ROUNDING_NOISE = 0.25  # of a time warp in lanes


class Fines(Struct):
    warp: int  # counts as further time warp on a route that has any
    load_cap: float  # for a route that keeps the rule, as long as the step may still eject a customer from it
    warp_cap: float


def is_simple(instance: Instance) -> bool:
    """Whether lanes price all rules exactly, and loads are plain sums. Fines and ejections need both."""
    return not (instance.in_full_build and (instance.rules.dear or instance.rules.loads_vary))


def new_fines(instance: Instance, unit: float) -> Fines:
    warp = int(WARP_FINE * unit / instance.cost_per_time) * is_simple(instance)
    return Fines(warp=warp, load_cap=UNCAPPED, warp_cap=UNCAPPED)


@inline
def fined_change(fines: Fines, before: int, after: int) -> int:
    """Of a route's time warp."""
    return after - before + fines.warp * ((after > 0) - (before > 0))


@inline
def price_warp(fines: Fines, warp: int, weight: float, added: Lanes) -> Lanes:
    """For adding time warp to a route that has `warp` already."""
    fined = where_less(added, ROUNDING_NOISE, added, added + fines.warp * (warp == 0))
    return smaller(fined * weight, fines.warp_cap if warp == 0 else UNCAPPED)
