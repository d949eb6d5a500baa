"""Finds positions for both ends of a shipment. Vectors price each end alone, and promising pairs are then timed."""

from __future__ import annotations

from islands_core.annealing.candidates import Inserter, add_candidate
from islands_core.annealing.pricing import BARRED, BLINKS, POSITIONS, within_route
from islands_core.annealing.rich.positions import price_visit
from islands_core.annealing.state.penalties import charged_warp
from islands_core.annealing.state.totals import warp_after
from islands_core.annealing.state.working import WorkingRoute, WorkingSolution, late_weight
from islands_core.native.jit import inline, kernel
from islands_core.native.simd import load, lowest, store
from islands_core.native.structs import Singles
from islands_core.routing.instance import leg
from islands_core.routing.rng import random_bits
from islands_core.routing.rules.assess import waiting
from islands_core.routing.rules.loads import on_board
from islands_core.routing.terms import VehicleData


@kernel
def _price_end(
    working: WorkingSolution, inserter: Inserter, route: WorkingRoute, place: int, first: int, blinks: Singles
) -> float:
    """Fill `fares` and `delays` from `first` on, and return the least price."""
    least = BARRED
    blink = random_bits(inserter.rng)
    for position in range(0, route.size + 1, POSITIONS):
        leg_cost, overrun, late = price_visit(working, route, place, route.first + position)
        leg_cost = leg_cost + overrun * route.warp_weight + load(blinks, (blink + position) & (BLINKS - 1))
        store(leg_cost, inserter.leg_costs, first + position)
        store(late * late_weight(working, route), inserter.delays, first + position)
        least = min(least, lowest(within_route(route, position, leg_cost + late * late_weight(working, route))))
    return least


@inline
def _serve(working: WorkingSolution, route: WorkingRoute, place: int, arrival: int) -> tuple[int, int]:
    """Return the time warp and the departure for a visit that arrives at this time."""
    site = working.sites[place]
    service = working.instance.rules.services[route.vehicle_type.work + place]
    return max(arrival - site.closes, 0), max(min(arrival, site.closes), site.opens) + service


@inline
def _carry_along(working: WorkingSolution, vehicle_type: VehicleData, pickup: int, slot: int) -> float:
    """Return the excess load that the shipment has added, once it is on board from this slot as well."""
    rules, slots, added = working.instance.rules, working.tried, 0.0
    for measure in range(rules.measures):
        here, peak = on_board(rules, vehicle_type, slots, measure, slot)
        laden = here + rules.shipped[pickup * rules.measures + measure]
        rules.peaks[measure] = max(rules.peaks[measure], laden - max(peak, 0))
        added += rules.peaks[measure]
    return added


@inline
def _offer_deliveries(
    working: WorkingSolution, inserter: Inserter, route: WorkingRoute, pickup: int, position: int, spent: float
) -> None:
    """Consider each delivery position for a pickup at this position.

    `spent` is the cost of that pickup, apart from lateness and load.
    """
    instance, rules, slots, vehicle_type = working.instance, working.instance.rules, working.tried, route.vehicle_type
    delivery = rules.terms[pickup].partner
    here = pickup
    slot = route.first + position
    weight = late_weight(working, route)
    arrival = slots.departure[slot] + leg(instance, vehicle_type, slots.place[slot], pickup)[1]
    warp, clock = _serve(working, route, pickup, arrival)
    length, travel = leg(instance, vehicle_type, pickup, slots.place[slot + 1])
    for measure in range(rules.measures):
        rules.peaks[measure] = 0.0
    for second in range(position, route.size + 1):
        slot = route.first + second
        leg_cost = inserter.leg_costs[inserter.stride + second]
        after = slots.place[slot + 1]
        price = spent + route.load_weight * _carry_along(working, vehicle_type, pickup, slot)
        if price + weight * (warp + max(clock - working.sites[delivery].closes, 0)) >= inserter.cutoff:
            return
        if second == position or price + leg_cost + inserter.delays[inserter.stride + second] < inserter.cutoff:
            there, onward = leg(instance, vehicle_type, here, delivery), leg(instance, vehicle_type, delivery, after)
            if second == position:
                driving = there[1] + onward[1] - travel
                lasting = max(driving + rules.services[vehicle_type.work + delivery] - waiting(route.score), 0)
                leg_cost = (
                    vehicle_type.distance_rate * (there[0] + onward[0] - length) + vehicle_type.driving_rate * driving
                )
                leg_cost += vehicle_type.duration_rate * lasting
            late, leaving = _serve(working, route, delivery, clock + there[1])
            late += warp + max(leaving + onward[1] - slots.latest[slot + 1], 0) - warp_after(slots, slot)
            delay = weight * (
                late
                if rules.late_rate > 0
                else charged_warp(working.penalties, route.time_warp, route.time_warp + late)
            )
            if vehicle_type.has_choices:  # which the vectors know of, and this drive does not
                delay = max(
                    delay, inserter.delays[position], inserter.delays[inserter.stride + second] * (second > position)
                )
            if price + leg_cost + delay < inserter.cutoff:
                add_candidate(
                    working, inserter, price + leg_cost + delay, route, pickup, pickup, position, delivery, second
                )
        if price + inserter.delays[position] + inserter.later[second] >= inserter.cutoff:
            return
        late, clock = _serve(working, route, after, clock + (travel if second == position else slots.travel[slot]))
        warp = warp + late - max(slots.departure[slot] + slots.travel[slot] - working.sites[after].closes, 0)
        here = after


@kernel
def offer_shipment(
    working: WorkingSolution, inserter: Inserter, route: WorkingRoute, pickup: int, blinks: Singles
) -> None:
    base, delivery = route.base_price, working.instance.rules.terms[pickup].partner
    if base + _price_end(working, inserter, route, pickup, 0, blinks) >= inserter.cutoff:
        return
    if base + _price_end(working, inserter, route, delivery, inserter.stride, blinks) >= inserter.cutoff:
        return
    least = BARRED
    for position in range(route.size, -1, -1):
        inserter.later[position] = least  # the delivery's least price in any position after this
        least = min(least, inserter.leg_costs[inserter.stride + position] + inserter.delays[inserter.stride + position])
    for position in range(route.size + 1):
        if base + inserter.leg_costs[position] + inserter.delays[position] < inserter.cutoff:
            _offer_deliveries(working, inserter, route, pickup, position, base + inserter.leg_costs[position])
