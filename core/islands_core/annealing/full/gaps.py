"""Prices a customer's gaps on one route under all rules, fifteen at a time, with a new reload or without."""

from __future__ import annotations

from islands_core.annealing.balance import added_strain
from islands_core.annealing.draft import Draft, DraftRoute, leg
from islands_core.annealing.fines import price_warp
from islands_core.annealing.full.offers import Placer, add_offers, confirm, fill, within_route
from islands_core.annealing.pricing import BARRED, BLINKS, GAPS, matrix_legs, straight_legs
from islands_core.native.jit import inline, kernel
from islands_core.native.lanes import WIDTH, Lanes, counting, larger, load, lowest, smaller, store, where_less
from islands_core.native.structs import Singles
from islands_core.routing.instance import NEVER
from islands_core.routing.rng import random_bits
from islands_core.routing.rules.access import may_visit
from islands_core.routing.rules.limits import added_overrun
from islands_core.routing.rules.loads import added_excess, added_excess_with_reload
from islands_core.routing.rules.sequence import added_misplaced
from islands_core.routing.rules.times import added_duration, await_release, rejoin, serve


@inline
def price_anywhere(draft: Draft, route: DraftRoute, place: int, earlier: int) -> float:
    """What a customer adds wherever it goes on the route, after `earlier` others of its order."""
    instance, rules, kind = draft.instance, draft.instance.rules, route.kind
    excess = rules.stop_load * (route.tally.stops + earlier >= kind.max_stops)
    if not rules.loads_vary:
        excess += min(max(route.load + instance.demand[place] - kind.capacity, 0), instance.demand[place])
    trespass = rules.restricted and not may_visit(instance, kind, place)
    excess += rules.breach * trespass
    price = route.load_weight * excess
    if route.tally.excess == 0 and not trespass:
        price = min(price, draft.fines.load_cap)
    return price + kind.work_rate * rules.services[kind.work + place]


@inline
def legs_of(draft: Draft, route: DraftRoute, place: int, slot: int) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """The distances to the place and onward, and then the durations."""
    instance = draft.instance
    if instance.planar:
        there, onward = straight_legs(draft, draft.sites[place], slot)
        return there, onward, there, onward
    there, onward = matrix_legs(draft, instance.distance, route.kind.distances, place, slot)
    if instance.one_matrix or not instance.timed:
        return there, onward, there, onward
    time_there, time_onward = matrix_legs(draft, instance.duration, route.kind.durations, place, slot)
    return there, onward, time_there, time_onward


@inline
def _too_far(draft: Draft, route: DraftRoute, added: Lanes) -> Lanes:
    """As time warp."""
    kind = route.kind
    if kind.max_distance >= NEVER or kind.odometer != kind.distances:
        return added * 0.0
    return added_overrun(route.length, kind.max_distance, added) * draft.instance.rules.time_per_distance


@inline
def price_visit(draft: Draft, route: DraftRoute, place: int, slot: int) -> tuple[Lanes, Lanes, Lanes]:
    """The price of all but time warp; then the time warp from passing the route's limits, and from lateness."""
    instance, rules, slots, kind = draft.instance, draft.instance.rules, draft.tried, route.kind
    there, onward, time_there, time_onward = legs_of(draft, route, place, slot)
    detour = there + onward - load(slots.edge, slot)
    fare, overrun = detour * kind.distance_rate, _too_far(draft, route, detour)
    if rules.loads_vary and (rules.terms[place].delivers or rules.terms[place].collects):
        fare = fare + added_excess(rules, slots, slot, place) * route.load_weight
        if rules.deliveries_first:
            fare = fare + added_misplaced(rules, slots, route.first, slot, place) * (rules.breach * route.load_weight)
    if not instance.timed:
        return fare, overrun, there * 0.0
    driving = time_there + time_onward - load(slots.travel, slot)
    if rules.driving_matters:
        fare = fare + driving * kind.driving_rate
        overrun = overrun + added_overrun(route.tally.driving, kind.max_driving, driving)
    if rules.durations_matter:
        service = rules.services[kind.work + place]
        lasting = added_duration(instance, slots, slot, place, service, time_onward, driving + service)
        fare = fare + lasting * kind.duration_rate
        overrun = overrun + added_overrun(route.tally.duration, kind.max_duration, lasting)
        if rules.balance:
            fare = fare + added_strain(draft.balance, route.tally.duration, lasting)
    held_up, departure = await_release(rules, kind, slots, slot, place)
    late, leaving = serve(instance, kind, place, departure + time_there)
    return fare, overrun, held_up + late + rejoin(slots, slot, leaving + time_onward)


@inline
def _cheapest(prices: Singles, count: int) -> tuple[float, int]:
    """The least in so many sets of lanes, and its index."""
    least = indices = counting() + 2 * BARRED
    for first in range(0, count * WIDTH, WIDTH):
        indices = where_less(load(prices, first), least, counting() + first, indices)
        least = smaller(least, load(prices, first))
    price = lowest(least)
    return price, int(lowest(where_less(least * -1.0, -price, BARRED, indices)))


@kernel
def choose_gap(draft: Draft, placer: Placer, place: int, count: int, blinks: Singles) -> None:
    """Replaces `placer.best` if a gap in the listed stretches is better."""
    blink, offer = random_bits(placer.rng), placer.considered
    for index in range(count):
        slot = placer.stretches[index]
        route = draft.routes[draft.owner[slot // WIDTH]]
        fare, overrun, late = price_visit(draft, route, place, slot)
        prices = fare + price_warp(draft.fines, route.time_warp, route.warp_weight, overrun + late)
        prices = prices + load(blinks, (blink + index * WIDTH) & (BLINKS - 1))
        store(within_route(route, slot - route.first, prices + route.base_price), placer.prices, index * WIDTH)
    for _ in range(placer.room * (count > 0)):
        price, index = _cheapest(placer.prices, count)
        if price >= placer.best.price:
            return
        slot = placer.stretches[index // WIDTH]
        route = draft.routes[draft.owner[slot // WIDTH]]
        gap, placer.prices[index] = slot - route.first + index % WIDTH, 2 * BARRED
        fill(offer, price, route, place, place, gap, -1, gap)
        confirm(draft, placer, offer)


@kernel
def offer_reloads(draft: Draft, placer: Placer, route: DraftRoute, place: int, depot: int) -> None:
    """With a reload at this depot right before the customer, or right after."""
    instance, rules, slots, kind = draft.instance, draft.instance.rules, draft.tried, route.kind
    could_help = rules.has_releases or rules.deliveries_first or route.tally.excess > 0
    for gap in range(0, route.size + 1, GAPS):
        slot = route.first + gap
        if not could_help and lowest(within_route(route, gap, added_excess(rules, slots, slot, place) * -1.0)) >= 0:
            continue  # it fits as it is
        own, depots = legs_of(draft, route, place, slot), legs_of(draft, route, depot, slot)
        for reload_first in (False, True):
            one, other = (depot, place) if reload_first else (place, depot)
            there, _, time_there, _ = depots if reload_first else own
            _, onward, _, time_onward = own if reload_first else depots
            length, travel = leg(draft, route, one, other)
            detour = there + length + onward - load(slots.edge, slot)
            prices = detour * kind.distance_rate + _too_far(draft, route, detour) * route.warp_weight + route.base_price
            prices = where_less(
                load(slots.place, slot + 1 - reload_first), instance.depots, BARRED, prices
            )  # an empty trip
            prices = prices + added_excess_with_reload(rules, slots, slot, place, reload_first) * route.load_weight
            if lowest(within_route(route, gap, prices)) >= placer.cutoff:
                continue
            held_up, departure = await_release(rules, kind, slots, slot, one)
            late, leaving = serve(instance, kind, one, departure + time_there)
            later, leaving = serve(instance, kind, other, larger(leaving, rules.terms[other].release) + travel)
            late = held_up + late + later + rejoin(slots, slot, leaving + time_onward)
            driving = time_there + travel + time_onward - load(slots.travel, slot)
            late = late + added_overrun(route.tally.driving, kind.max_driving, driving)
            prices = prices + late * route.warp_weight + driving * kind.driving_rate
            add_offers(placer, prices, route, place, one, gap, other)
