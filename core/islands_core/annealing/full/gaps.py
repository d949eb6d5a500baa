"""Prices a customer's gaps under all rules, fifteen at a time, with a new reload or without.

A cheap bound comes first, for every stretch of gaps. Only the few stretches that could win are then priced in full.
"""

from __future__ import annotations

from islands_core.annealing.offers import Placer, add_offers, confirm_offers, take_if_cheapest
from islands_core.annealing.pricing import BARRED, BLINKS, added_warp, within_route
from islands_core.annealing.state.balance import price_balance
from islands_core.annealing.state.draft import Draft, DraftRoute, legs_of, overload_of, price_load
from islands_core.annealing.state.penalties import ROUNDING_NOISE, price_warp
from islands_core.native.jit import inline, kernel
from islands_core.native.lanes import WIDTH, Lanes, larger, load, lowest, smaller, where_less
from islands_core.native.structs import Singles
from islands_core.routing.instance import leg
from islands_core.routing.limits import added_overrun, has_no_stop_left
from islands_core.routing.rng import random_bits
from islands_core.routing.rules.access import is_change, may_visit
from islands_core.routing.rules.assess import waiting
from islands_core.routing.rules.insertions import Way, added_times
from islands_core.routing.rules.links import added_out_of_order, added_wrong_source, added_wrong_source_with_reload
from islands_core.routing.rules.loads import added_excess, added_excess_with_reload
from islands_core.routing.rules.sequence import added_misplaced
from islands_core.routing.segments import Segment, join
from islands_core.routing.slots import NEVER
from islands_core.routing.terms import Kind

NOISE = 1e-4  # of a price in lanes, as a share


@inline
def _price_room(draft: Draft, route: DraftRoute, place: int, earlier: int) -> tuple[float, float]:
    """Return the price of one more stop and its demand, by the route's totals, and the cap on that price."""
    price = (
        route.load_weight * draft.instance.rules.stop_load * has_no_stop_left(route.kind, route.tally.stops + earlier)
    )
    price += price_load(draft, route, draft.sites[place].demand * (not route.kind.reloads))
    return price, draft.penalties.load_cap if route.tally.excess == 0 else BARRED


@inline
def price_anywhere(draft: Draft, route: DraftRoute, place: int, earlier: int) -> float:
    """Return what a customer adds wherever it goes on the route, after `earlier` other stops of its order."""
    rules, kind, (price, cap) = draft.instance.rules, route.kind, _price_room(draft, route, place, earlier)
    price = min(price, cap)
    if kind.restricted:
        price += route.load_weight * rules.breach * (not may_visit(draft.instance, kind, place))
        price += rules.change_cost * is_change(draft.instance, kind, place)
    return price + kind.work_rate * rules.services[kind.work + place]


@inline
def _price_varying_load(draft: Draft, route: DraftRoute, place: int, slot: int) -> Lanes:
    """Return the price of a load that varies along the route, beyond what `price_anywhere` counts."""
    rules, overload, (price, cap) = draft.instance.rules, overload_of(draft, route), _price_room(draft, route, place, 0)
    counted = (max(overload + draft.sites[place].demand, 0) - max(overload, 0)) * (not route.kind.reloads)
    added = added_excess(rules, route.kind, draft.tried, slot, place) - counted
    prices = smaller(added * route.load_weight + price, cap) - min(price, cap)
    if rules.deliveries_first:
        misplaced = added_misplaced(rules, draft.tried, route.first, slot, place)
        return prices + misplaced * (rules.breach * route.load_weight)
    return prices


@inline
def _too_far(draft: Draft, route: DraftRoute, added: Lanes) -> Lanes:
    """Return the added distance beyond the route's limit, expressed as time warp."""
    kind = route.kind
    if kind.max_distance >= NEVER or kind.odometer != kind.distances:
        return added * 0.0
    return added_overrun(route.length, kind.max_distance, added) * draft.instance.rules.time_per_distance


@inline
def _price_time(draft: Draft, route: DraftRoute, driving: Lanes, lasting: Lanes) -> tuple[Lanes, Lanes]:
    """Return the pay for so much more driving and duration, and the time warp from passing the route's limits."""
    kind, tally = route.kind, route.tally
    fare = overrun = driving * 0.0
    if draft.instance.rules.driving_matters:
        fare, overrun = driving * kind.driving_rate, added_overrun(tally.driving, kind.max_driving, driving)
    if kind.duration_matters:
        fare = fare + lasting * kind.duration_rate
        if kind.overtime_rate > 0:
            fare = fare + added_overrun(tally.duration, kind.overtime_after, lasting) * kind.overtime_rate
        overrun = overrun + added_overrun(tally.duration, kind.max_duration, lasting)
        if draft.instance.rules.balance:
            fare = fare + price_balance(draft.balance, tally.duration, lasting)
    return fare, overrun


@inline
def _price_warps(draft: Draft, route: DraftRoute, overrun: Lanes, late: Lanes) -> Lanes:
    """Return the price of time warp from the route's limits and from windows. For soft windows it is a lower bound."""
    rate = draft.instance.rules.late_rate
    if rate > 0:
        return price_warp(draft.penalties, route.time_warp, route.warp_weight, overrun) + late * rate
    return price_warp(draft.penalties, route.time_warp, route.warp_weight, overrun + late)


@inline
def _segment(draft: Draft, kind: Kind, place: int) -> Segment:
    site = draft.sites[place]
    return Segment(draft.instance.rules.services[kind.work + place], 0, site.opens, site.closes)


@inline
def price_visit(draft: Draft, route: DraftRoute, place: int, slot: int) -> tuple[Lanes, Lanes, Lanes]:
    """Return an insertion's price without time warp, its time warp from the route's limits, and that from lateness."""
    instance, rules, slots, kind = draft.instance, draft.instance.rules, draft.tried, route.kind
    there, onward, time_there, time_onward = legs_of(draft, route, place, slot, instance.planar)
    detour = there + onward - load(slots.edge, slot)
    fare, overrun = detour * kind.distance_rate, _too_far(draft, route, detour)
    if rules.loads_vary and (rules.terms[place].delivers or rules.terms[place].collects):
        fare = fare + _price_varying_load(draft, route, place, slot)
    if rules.has_links:
        astray = added_out_of_order(instance, slots, route.first, route.size, slot, place)
        fare = fare + (astray + added_wrong_source(rules, slots, slot, place)) * (rules.breach * route.load_weight)
    if not instance.timed:
        return fare, overrun, there * 0.0
    visit, way = _segment(draft, kind, place), Way(route.first, place, place, place)
    late, lasting = added_times(instance, kind, route.tally, slots, slot, visit, way, (time_there, time_onward))
    paid, more = _price_time(draft, route, time_there + time_onward - load(slots.travel, slot), lasting)
    return fare + paid, overrun + more, late


@inline
def _bound(draft: Draft, route: DraftRoute, place: int, slot: int, planar: bool) -> Lanes:
    """Return a lower bound on the prices, as if there were no breaks and all the route's waiting could be used."""
    kind, (there, onward, time_there, time_onward) = route.kind, legs_of(draft, route, place, slot, planar)
    detour = there + onward - load(draft.tried.edge, slot)
    fare, warp = detour * kind.distance_rate + route.base_price, _too_far(draft, route, detour)
    late = detour * 0.0
    if draft.instance.timed:
        driving = time_there + time_onward - load(draft.tried.travel, slot)
        service = draft.instance.rules.services[kind.work + place]
        paid, overrun = _price_time(draft, route, driving, larger(driving + (service - waiting(route.tally)), 0.0))
        late = added_warp(
            draft, draft.sites[place], service, slot, time_there * kind.quickest, time_onward * kind.quickest
        )
        fare, warp, late = fare + paid, warp + overrun, larger(late - route.tally.lateness * kind.has_choices, 0.0)
    return fare + _price_warps(draft, route, warp, late)


@inline
def _note_bounds(draft: Draft, placer: Placer, place: int, count: int, planar: bool) -> None:
    for index in range(count):
        slot = placer.stretches[index]
        route = draft.routes[draft.owner[slot // WIDTH]]
        bounds = _bound(draft, route, place, slot, planar)
        placer.bounds[index] = lowest(within_route(route, slot - route.first, bounds))
        if draft.instance.rules.needs_delivery and route.tally.excess > 0:  # which this customer might mend
            placer.bounds[index] = -BARRED


@kernel
def offer_gaps(draft: Draft, placer: Placer, place: int, count: int, blinks: Singles) -> None:
    """Replace `placer.best` if an insertion position in the listed blocks is better."""
    if draft.instance.planar:
        _note_bounds(draft, placer, place, count, True)
    else:
        _note_bounds(draft, placer, place, count, False)
    for _ in range(count):
        chosen, least = 0, BARRED
        for index in range(count):
            chosen, least = index if placer.bounds[index] < least else chosen, min(least, placer.bounds[index])
        if least >= placer.cutoff:
            return
        slot, placer.bounds[chosen] = placer.stretches[chosen], 2 * BARRED
        route = draft.routes[draft.owner[slot // WIDTH]]
        fare, overrun, late = price_visit(draft, route, place, slot)
        prices = fare + _price_warps(draft, route, overrun, late)
        prices = prices + load(blinks, random_bits(placer.rng) & (BLINKS - 1)) + route.base_price
        if draft.instance.rules.exact_on_time and route.tally.lateness == 0:
            take_if_cheapest(placer, where_less(late, ROUNDING_NOISE, prices, BARRED), route, place, slot - route.first)
        add_offers(draft, placer, prices, route, place, place, slot - route.first, -1)
        if route.kind.reloads and least < placer.cutoff - abs(least) * NOISE:  # else a plain gap has met the bound
            _offer_reloads(draft, placer, route, place, slot)
        confirm_offers(draft, placer)


@inline
def _released(draft: Draft, kind: Kind, place: int, customer: int) -> Segment:
    """Return a visit's segment, in which a reload waits for the goods of the customer after it."""
    segment = _segment(draft, kind, place)
    opens = max(
        segment.earliest, (draft.instance.rules.terms[customer].release - segment.duration) * (place != customer)
    )
    return Segment(segment.duration, 0, opens, max(segment.latest, opens))


@kernel
def _offer_reloads(draft: Draft, placer: Placer, route: DraftRoute, place: int, slot: int) -> None:
    """Consider insertions with a reload right before the customer, or right after it."""
    instance, rules, slots, kind = draft.instance, draft.instance.rules, draft.tried, route.kind
    gap, could_help = slot - route.first, rules.has_releases or rules.deliveries_first or route.tally.excess > 0
    could_help |= rules.has_sources
    if not could_help and lowest(within_route(route, gap, added_excess(rules, kind, slots, slot, place) * -1.0)) >= 0:
        return
    of_customer = legs_of(draft, route, place, slot, instance.planar)
    excesses = added_excess_with_reload(rules, kind, slots, slot, place)
    for depot in range(instance.depots):
        if not may_visit(instance, kind, depot):
            continue
        depots = legs_of(draft, route, depot, slot, instance.planar)
        for reload_first in range(2):
            one, other = (depot, place) if reload_first else (place, depot)
            there, _, time_there, _ = depots if reload_first else of_customer
            _, onward, _, time_onward = of_customer if reload_first else depots
            length, travel = leg(instance, kind, one, other)
            detour = there + length + onward - load(slots.edge, slot)
            excess = excesses[1] if reload_first else excesses[0]
            if rules.has_links:
                excess = (
                    excess + added_out_of_order(instance, slots, route.first, route.size, slot, place) * rules.breach
                )
            if rules.has_sources:
                excess = (
                    excess
                    + added_wrong_source_with_reload(rules, slots, slot, place, depot, reload_first) * rules.breach
                )
            prices = excess * route.load_weight + detour * kind.distance_rate + route.base_price
            prices = where_less(load(slots.place, slot + 1 - reload_first), instance.depots, BARRED, prices)
            warp, late = _too_far(draft, route, detour), detour * 0.0
            if instance.timed:
                both = join(_released(draft, kind, one, place), travel, _segment(draft, kind, other))
                visit = Segment(both.duration - both.time_warp, both.time_warp, both.earliest, both.latest)
                driving = time_there + time_onward + travel - load(slots.travel, slot)
                lasting = larger(driving + (visit.duration - travel - waiting(route.tally)), 0.0)
                if lowest(within_route(route, gap, prices + lasting * kind.duration_rate)) >= placer.cutoff:
                    continue
                way, legs = Way(route.first, one, other, place * (1 - reload_first)), (time_there, time_onward)
                late, lasting = added_times(instance, kind, route.tally, slots, slot, visit, way, legs)
                paid, overrun = _price_time(draft, route, driving, lasting)
                prices, warp = prices + paid + kind.work_rate * rules.services[kind.work + depot], warp + overrun
            prices = prices + _price_warps(draft, route, warp, late)
            add_offers(draft, placer, prices, route, place, one, gap, other)
