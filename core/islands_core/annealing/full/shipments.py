"""Finds places for both ends of a shipment. Lanes price each end alone, and promising pairs are then driven."""

from __future__ import annotations

from islands_core.annealing.full.gaps import price_visit
from islands_core.annealing.offers import Placer, add_offer
from islands_core.annealing.pricing import BARRED, BLINKS, GAPS, within_route
from islands_core.annealing.state.draft import Draft, DraftRoute, late_weight
from islands_core.annealing.state.penalties import charged_warp
from islands_core.annealing.state.totals import warp_after
from islands_core.native.jit import inline, kernel
from islands_core.native.lanes import load, lowest, store
from islands_core.native.structs import Singles
from islands_core.routing.instance import leg
from islands_core.routing.rng import random_bits
from islands_core.routing.rules.assess import waiting
from islands_core.routing.rules.loads import on_board
from islands_core.routing.terms import Kind


@kernel
def _price_end(draft: Draft, placer: Placer, route: DraftRoute, place: int, first: int, blinks: Singles) -> float:
    """Fill `fares` and `delays` from `first` on, and return the least price."""
    least, blink = BARRED, random_bits(placer.rng)
    for gap in range(0, route.size + 1, GAPS):
        fare, overrun, late = price_visit(draft, route, place, route.first + gap)
        fare = fare + overrun * route.warp_weight + load(blinks, (blink + gap) & (BLINKS - 1))
        store(fare, placer.fares, first + gap)
        store(late * late_weight(draft, route), placer.delays, first + gap)
        least = min(least, lowest(within_route(route, gap, fare + late * late_weight(draft, route))))
    return least


@inline
def _serve(draft: Draft, route: DraftRoute, place: int, arrival: int) -> tuple[int, int]:
    """Return the time warp and the departure for a visit that arrives at this time."""
    site = draft.sites[place]
    service = draft.instance.rules.services[route.kind.work + place]
    return max(arrival - site.closes, 0), max(min(arrival, site.closes), site.opens) + service


@inline
def _carry_along(draft: Draft, kind: Kind, pickup: int, slot: int) -> float:
    """Return the excess load that the shipment has added, once it is on board from this slot as well."""
    rules, slots, added = draft.instance.rules, draft.tried, 0.0
    for measure in range(rules.measures):
        here, peak = on_board(rules, kind, slots, measure, slot)
        laden = here + rules.shipped[pickup * rules.measures + measure]
        rules.peaks[measure] = max(rules.peaks[measure], laden - max(peak, 0))
        added += rules.peaks[measure]
    return added


@inline
def _offer_deliveries(draft: Draft, placer: Placer, route: DraftRoute, pickup: int, gap: int, spent: float) -> None:
    """Consider each delivery position for a pickup in this gap, which costs `spent` apart from lateness and load."""
    instance, rules, slots, kind = draft.instance, draft.instance.rules, draft.tried, route.kind
    delivery, here, slot, weight = rules.terms[pickup].partner, pickup, route.first + gap, late_weight(draft, route)
    arrival = slots.departure[slot] + leg(instance, kind, slots.place[slot], pickup)[1]
    warp, clock = _serve(draft, route, pickup, arrival)
    length, travel = leg(instance, kind, pickup, slots.place[slot + 1])
    for measure in range(rules.measures):
        rules.peaks[measure] = 0.0
    for second in range(gap, route.size + 1):
        slot, fare = route.first + second, placer.fares[placer.stride + second]
        after, price = slots.place[slot + 1], spent + route.load_weight * _carry_along(draft, kind, pickup, slot)
        if price + weight * (warp + max(clock - draft.sites[delivery].closes, 0)) >= placer.cutoff:
            return
        if second == gap or price + fare + placer.delays[placer.stride + second] < placer.cutoff:
            there, onward = leg(instance, kind, here, delivery), leg(instance, kind, delivery, after)
            if second == gap:
                driving = there[1] + onward[1] - travel
                lasting = max(driving + rules.services[kind.work + delivery] - waiting(route.tally), 0)
                fare = kind.distance_rate * (there[0] + onward[0] - length) + kind.driving_rate * driving
                fare += kind.duration_rate * lasting
            late, leaving = _serve(draft, route, delivery, clock + there[1])
            late += warp + max(leaving + onward[1] - slots.latest[slot + 1], 0) - warp_after(slots, slot)
            delay = weight * (
                late if rules.late_rate > 0 else charged_warp(draft.penalties, route.time_warp, route.time_warp + late)
            )
            if kind.has_choices:  # which the lanes know of, and this drive does not
                delay = max(delay, placer.delays[gap], placer.delays[placer.stride + second] * (second > gap))
            if price + fare + delay < placer.cutoff:
                add_offer(draft, placer, price + fare + delay, route, pickup, pickup, gap, delivery, second)
        if price + placer.delays[gap] + placer.later[second] >= placer.cutoff:
            return
        late, clock = _serve(draft, route, after, clock + (travel if second == gap else slots.travel[slot]))
        warp, here = warp + late - max(slots.departure[slot] + slots.travel[slot] - draft.sites[after].closes, 0), after


@kernel
def offer_shipment(draft: Draft, placer: Placer, route: DraftRoute, pickup: int, blinks: Singles) -> None:
    base, delivery = route.base_price, draft.instance.rules.terms[pickup].partner
    if base + _price_end(draft, placer, route, pickup, 0, blinks) >= placer.cutoff:
        return
    if base + _price_end(draft, placer, route, delivery, placer.stride, blinks) >= placer.cutoff:
        return
    least = BARRED
    for gap in range(route.size, -1, -1):
        placer.later[gap] = least  # the delivery's least price in any gap after this
        least = min(least, placer.fares[placer.stride + gap] + placer.delays[placer.stride + gap])
    for gap in range(route.size + 1):
        if base + placer.fares[gap] + placer.delays[gap] < placer.cutoff:
            _offer_deliveries(draft, placer, route, pickup, gap, base + placer.fares[gap])
