"""Finds a customer's cheapest place on a few routes, pricing fifteen places at a time."""

from __future__ import annotations

from islands_core.annealing.state.draft import Draft, DraftRoute, Site, legs_of
from islands_core.annealing.state.penalties import price_warp
from islands_core.native.jit import inline
from islands_core.native.lanes import WIDTH, Lanes, counting, larger, load, lowest, where_less
from islands_core.native.structs import Ints, Singles
from islands_core.routing.slots import LENIENCE

GAPS = WIDTH - 1  # between the slots of one set of lanes
BARRED = 1e36
OVERLOOKED = 1e33  # the price of a place that is blinked at: taken only if there is no other
BLINKS = 1024


@inline
def within_route(route: DraftRoute, gap: int, prices: Lanes) -> Lanes:
    """Return the prices with the lanes beyond the route's end barred. The first lane is this gap."""
    return where_less(counting(), min(route.size + 1 - gap, GAPS), prices, 2 * BARRED)


@inline
def added_warp(draft: Draft, site: Site, service: int, slot: int, there: Lanes, onward: Lanes) -> Lanes:
    """Return the time warp that each insertion adds, by the windows alone."""
    departure, latest = load(draft.tried.departure, slot), load(draft.tried.latest, slot + 1) * LENIENCE
    arrival = departure + there
    late = larger(arrival - site.closes * LENIENCE, 0.0)
    start = where_less(arrival, site.opens, site.opens, arrival - late)
    before = larger(departure + load(draft.tried.travel, slot) - latest, 0.0)
    return late + larger(start + service + onward - latest, 0.0) - before


@inline
def price_gaps(draft: Draft, place: int, route: DraftRoute, slot: int, planar: bool) -> Lanes:
    """Return the price of the added distance and time warp for inserting after `slot`, and after each that follows."""
    site, (there, onward, time_there, time_onward) = draft.sites[place], legs_of(draft, route, place, slot, planar)
    prices = there + onward - load(draft.tried.edge, slot)
    if not draft.instance.timed:
        return prices
    added = added_warp(draft, site, site.service, slot, time_there, time_onward)
    return prices + price_warp(draft.penalties, route.time_warp, route.warp_weight, added)


@inline
def cheapest_gap(
    draft: Draft, place: int, stretches: Ints, count: int, blinks: Singles, blink: int, planar: bool
) -> tuple[float, int]:
    """Return the least price in the blocks that start at these slots, and the slot to insert after."""
    least = slots = counting() + BARRED
    for index in range(count):
        slot = stretches[index]
        route = draft.routes[draft.owner[slot // WIDTH]]
        prices = price_gaps(draft, place, route, slot, planar) + load(blinks, (blink + index * WIDTH) & (BLINKS - 1))
        prices = within_route(route, slot - route.first, prices + route.base_price)
        slots = where_less(prices, least, counting() + slot, slots)
        least = where_less(prices, least, prices, least)
    price = lowest(least)
    return price, int(lowest(where_less(least * -1.0, -price, BARRED, slots)))
