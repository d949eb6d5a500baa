"""The order in which the removed customers go back."""

from __future__ import annotations

from islands_core.annealing.state.working import Site, WorkingSolution
from islands_core.native.build import RICH
from islands_core.native.jit import inline, kernel
from islands_core.native.structs import Floats, Struct
from islands_core.routing.instance import leg_in
from islands_core.routing.rng import Rng, below, shuffle, uniform
from islands_core.routing.sorting import sort_by

HARDEST_FIRST = 0.6  # the share of steps in which those go first that usually cost most, unless they may stay out
LEARNING = 0.02
# The other orders, each with a run of lots that ends here. The last three need windows.
AT_RANDOM, LARGE_FIRST, FAR_FIRST, NEAR_FIRST, TIGHT_FIRST, EARLY_FIRST, LATE_FIRST = 4, 8, 10, 11, 13, 14, 15


class InsertionOrder(Struct):
    as_listed: bool  # which is along a curve, so that a first solution has compact routes
    usual_prices: Floats  # by customer
    keys: Floats


@inline
def learn_price(order: InsertionOrder, place: int, price: float) -> None:
    order.usual_prices[place] += LEARNING * (price - order.usual_prices[place])


@inline
def _sort_key(working: WorkingSolution, place: int, site: Site, lot: int) -> int:
    if lot < LARGE_FIRST:
        if RICH and working.instance.rules.has_optional:
            return -int(working.instance.rules.terms[place].stake)
        return -site.demand
    if lot < NEAR_FIRST:
        return leg_in(working.instance, 0, 0, 0, place)[0] * (-1 if lot < FAR_FIRST else 1)
    if lot < TIGHT_FIRST:
        return site.closes - site.opens
    return site.opens if lot < EARLY_FIRST else -site.closes


@kernel
def order_removed(working: WorkingSolution, order: InsertionOrder, rng: Rng) -> None:
    if order.as_listed:
        return
    shuffle(rng, working.removed, working.removed_count)
    hardest_first = uniform(rng) < HARDEST_FIRST and not (RICH and working.instance.rules.has_optional)
    lot = below(rng, LATE_FIRST if working.instance.timed else NEAR_FIRST)
    if hardest_first or lot >= AT_RANDOM:
        for index in range(working.removed_count):
            place = working.removed[index]
            if hardest_first:
                order.keys[place] = -order.usual_prices[place] * (1 + uniform(rng))
            else:
                order.keys[place] = _sort_key(working, place, working.sites[place], lot)
        sort_by(working.removed, order.keys, working.removed_count)
