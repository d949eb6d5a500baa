"""Finds a customer's cheapest place on a few routes, pricing fifteen places at a time."""

from __future__ import annotations

from islands_core.annealing.draft import Draft, DraftRoute, Site
from islands_core.annealing.fines import price_warp
from islands_core.native.jit import inline
from islands_core.native.lanes import (
    WIDTH,
    Lanes,
    counting,
    floor,
    following,
    gather,
    load,
    lowest,
    root,
    where_less,
)
from islands_core.native.structs import Ints, Singles
from islands_core.routing.slots import LENIENCE

GAPS = WIDTH - 1  # between the slots of one set of lanes
BARRED = 1e36
OVERLOOKED = 1e33  # the price of a place that is blinked at: taken only if there is no other
BLINKS = 1024


@inline
def matrix_legs(draft: Draft, matrix: Ints, first: int, place: int, slot: int) -> tuple[Lanes, Lanes]:
    """From each slot to the place, and from the place to the slot after, in the matrix that begins at `first`."""
    size = draft.instance.size
    away = gather(matrix, first + place * size, 1, draft.tried.place, slot)
    there = away if draft.instance.symmetric else gather(matrix, first + place, size, draft.tried.place, slot)
    return there, following(away)


@inline
def straight_legs(draft: Draft, site: Site, slot: int) -> tuple[Lanes, Lanes]:
    across, up = load(draft.tried.x, slot) - site.x, load(draft.tried.y, slot) - site.y
    there = floor(root(across * across + up * up) + draft.instance.rounding)
    return there, following(there)


@inline
def _over(value: Lanes) -> Lanes:
    return where_less(value, 0.0, 0.0, value)


@inline
def _added_warp(draft: Draft, site: Site, slot: int, there: Lanes, onward: Lanes) -> Lanes:
    departure, latest = load(draft.tried.departure, slot), load(draft.tried.latest, slot + 1) * LENIENCE
    arrival = departure + there
    late = _over(arrival - site.closes * LENIENCE)
    start = where_less(arrival, site.opens, site.opens, arrival - late)
    before = _over(departure + load(draft.tried.travel, slot) - latest)
    return late + _over(start + site.service + onward - latest) - before


@inline
def price_gaps(draft: Draft, place: int, route: DraftRoute, slot: int, planar: bool) -> Lanes:
    """The added distance and time warp of inserting after `slot`, and after each that follows."""
    instance, site = draft.instance, draft.sites[place]
    there, onward = (
        straight_legs(draft, site, slot) if planar else matrix_legs(draft, instance.distance, 0, place, slot)
    )
    prices = there + onward - load(draft.tried.edge, slot)
    if not instance.timed:
        return prices
    if not (planar or instance.one_matrix):
        there, onward = matrix_legs(draft, instance.duration, 0, place, slot)
    added = _added_warp(draft, site, slot, there, onward)
    return prices + price_warp(draft.fines, route.time_warp, route.warp_weight, added)


@inline
def cheapest_gap(
    draft: Draft, place: int, stretches: Ints, count: int, blinks: Singles, blink: int, planar: bool
) -> tuple[float, int]:
    """The least price in the stretches of gaps that start at these slots, and the slot to insert after."""
    least = slots = counting() + BARRED
    for index in range(count):
        slot = stretches[index]
        route = draft.routes[draft.owner[slot // WIDTH]]
        prices = price_gaps(draft, place, route, slot, planar) + load(blinks, (blink + index * WIDTH) & (BLINKS - 1))
        gaps = min(route.first + route.size + 1 - slot, GAPS)
        prices = where_less(counting(), gaps, prices + route.base_price, 2 * BARRED)
        slots = where_less(prices, least, counting() + slot, slots)
        least = where_less(prices, least, prices, least)
    price = lowest(least)
    return price, int(lowest(where_less(least * -1.0, -price, BARRED, slots)))
