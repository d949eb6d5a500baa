"""Finds a customer's cheapest place on a few routes, pricing fifteen places at a time."""

from __future__ import annotations

from islands_core.annealing.state.penalties import price_warp
from islands_core.annealing.state.working import Site, WorkingRoute, WorkingSolution, legs_of
from islands_core.native.jit import inline
from islands_core.native.simd import WIDTH, Vector, counting, larger, load, lowest, where_less
from islands_core.native.structs import Ints, Singles
from islands_core.routing.slots import LENIENCE

POSITIONS = WIDTH - 1  # between the slots of one vector
BARRED = 1e36
OVERLOOKED = 1e33  # the price of a place that is blinked at: taken only if there is no other
BLINKS = 1024


@inline
def within_route(route: WorkingRoute, position: int, prices: Vector) -> Vector:
    """Return the prices with the lanes beyond the route's end barred. The first lane is this position."""
    return where_less(counting(), min(route.size + 1 - position, POSITIONS), prices, 2 * BARRED)


@inline
def added_warp(working: WorkingSolution, site: Site, service: int, slot: int, there: Vector, onward: Vector) -> Vector:
    """Return the time warp that each insertion adds, by the windows alone."""
    departure = load(working.tried.departure, slot)
    latest = load(working.tried.latest, slot + 1) * LENIENCE
    arrival = departure + there
    late = larger(arrival - site.closes * LENIENCE, 0.0)
    start = where_less(arrival, site.opens, site.opens, arrival - late)
    before = larger(departure + load(working.tried.travel, slot) - latest, 0.0)
    return late + larger(start + service + onward - latest, 0.0) - before


@inline
def price_positions(working: WorkingSolution, place: int, route: WorkingRoute, slot: int, planar: bool) -> Vector:
    """Return the price of the added distance and time warp for inserting after `slot`, and after each that follows."""
    site = working.sites[place]
    there, onward, time_there, time_onward = legs_of(working, route, place, slot, planar)
    prices = there + onward - load(working.tried.edge, slot)
    if not working.instance.timed:
        return prices
    added = added_warp(working, site, site.service, slot, time_there, time_onward)
    return prices + price_warp(working.penalties, route.time_warp, route.warp_weight, added)


@inline
def cheapest_position(
    working: WorkingSolution, place: int, blocks: Ints, count: int, blinks: Singles, blink: int, planar: bool
) -> tuple[float, int]:
    """Return the least price in the blocks that start at these slots, and the slot to insert after."""
    least = slots = counting() + BARRED
    for index in range(count):
        slot = blocks[index]
        route = working.routes[working.owner[slot // WIDTH]]
        prices = price_positions(working, place, route, slot, planar) + load(
            blinks, (blink + index * WIDTH) & (BLINKS - 1)
        )
        prices = within_route(route, slot - route.first, prices + route.base_price)
        slots = where_less(prices, least, counting() + slot, slots)
        least = where_less(prices, least, prices, least)
    price = lowest(least)
    return price, int(lowest(where_less(least * -1.0, -price, BARRED, slots)))
