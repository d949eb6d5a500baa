"""Prices a customer's positions under all rules, fifteen at a time, with a new reload or without.

A cheap bound comes first, for every block of positions. Only the few blocks that could win are then priced in full.
"""

from __future__ import annotations

from islands_core.annealing.candidates import Inserter, add_candidates, confirm_candidates, take_if_cheapest
from islands_core.annealing.pricing import BARRED, BLINKS, added_warp, within_route
from islands_core.annealing.state.balance import price_balance
from islands_core.annealing.state.penalties import ROUNDING_NOISE, price_warp
from islands_core.annealing.state.working import WorkingRoute, WorkingSolution, legs_of, overload_of, price_load
from islands_core.native.jit import inline, kernel
from islands_core.native.simd import WIDTH, Vector, larger, load, lowest, smaller, where_less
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
from islands_core.routing.terms import VehicleData

NOISE = 1e-4  # of a price in a vector, as a share


@inline
def _price_room(working: WorkingSolution, route: WorkingRoute, place: int, earlier: int) -> tuple[float, float]:
    """Return the price of one more stop and its demand, by the route's totals, and the cap on that price."""
    price = (
        route.load_weight
        * working.instance.rules.stop_load
        * has_no_stop_left(route.vehicle_type, route.score.stops + earlier)
    )
    price += price_load(working, route, working.sites[place].demand * (not route.vehicle_type.reloads))
    return price, working.penalties.load_cap if route.score.excess == 0 else BARRED


@inline
def price_anywhere(working: WorkingSolution, route: WorkingRoute, place: int, earlier: int) -> float:
    """Return what a customer adds wherever it goes on the route, after `earlier` other stops of its order."""
    rules = working.instance.rules
    vehicle_type = route.vehicle_type
    price, cap = _price_room(working, route, place, earlier)
    price = min(price, cap)
    if vehicle_type.restricted:
        price += route.load_weight * rules.breach * (not may_visit(working.instance, vehicle_type, place))
        price += rules.change_cost * is_change(working.instance, vehicle_type, place)
    return price + vehicle_type.work_rate * rules.services[vehicle_type.work + place]


@inline
def _price_varying_load(working: WorkingSolution, route: WorkingRoute, place: int, slot: int) -> Vector:
    """Return the price of a load that varies along the route, beyond what `price_anywhere` counts."""
    rules = working.instance.rules
    overload = overload_of(working, route)
    price, cap = _price_room(working, route, place, 0)
    counted = (max(overload + working.sites[place].demand, 0) - max(overload, 0)) * (not route.vehicle_type.reloads)
    added = added_excess(rules, route.vehicle_type, working.tried, slot, place) - counted
    prices = smaller(added * route.load_weight + price, cap) - min(price, cap)
    if rules.deliveries_first:
        misplaced = added_misplaced(rules, working.tried, route.first, slot, place)
        return prices + misplaced * (rules.breach * route.load_weight)
    return prices


@inline
def _too_far(working: WorkingSolution, route: WorkingRoute, added: Vector) -> Vector:
    """Return the added distance beyond the route's limit, expressed as time warp."""
    vehicle_type = route.vehicle_type
    if vehicle_type.max_distance >= NEVER or vehicle_type.odometer != vehicle_type.distances:
        return added * 0.0
    return added_overrun(route.length, vehicle_type.max_distance, added) * working.instance.rules.time_per_distance


@inline
def _price_time(
    working: WorkingSolution, route: WorkingRoute, driving: Vector, lasting: Vector
) -> tuple[Vector, Vector]:
    """Return the pay for so much more driving and duration, and the time warp from passing the route's limits."""
    vehicle_type, score = route.vehicle_type, route.score
    leg_cost = overrun = driving * 0.0
    if working.instance.rules.driving_matters:
        leg_cost = driving * vehicle_type.driving_rate
        overrun = added_overrun(score.driving, vehicle_type.max_driving, driving)
    if vehicle_type.duration_matters:
        leg_cost = leg_cost + lasting * vehicle_type.duration_rate
        if vehicle_type.overtime_rate > 0:
            leg_cost = (
                leg_cost
                + added_overrun(score.duration, vehicle_type.overtime_after, lasting) * vehicle_type.overtime_rate
            )
        overrun = overrun + added_overrun(score.duration, vehicle_type.max_duration, lasting)
        if working.instance.rules.balance:
            leg_cost = leg_cost + price_balance(working.balance, score.duration, lasting)
    return leg_cost, overrun


@inline
def _price_warps(working: WorkingSolution, route: WorkingRoute, overrun: Vector, late: Vector) -> Vector:
    """Return the price of time warp from the route's limits and from windows. For soft windows it is a lower bound."""
    rate = working.instance.rules.late_rate
    if rate > 0:
        return price_warp(working.penalties, route.time_warp, route.warp_weight, overrun) + late * rate
    return price_warp(working.penalties, route.time_warp, route.warp_weight, overrun + late)


@inline
def _segment(working: WorkingSolution, vehicle_type: VehicleData, place: int) -> Segment:
    site = working.sites[place]
    return Segment(working.instance.rules.services[vehicle_type.work + place], 0, site.opens, site.closes)


@inline
def price_visit(working: WorkingSolution, route: WorkingRoute, place: int, slot: int) -> tuple[Vector, Vector, Vector]:
    """Return an insertion's price without time warp, its time warp from the route's limits, and that from lateness."""
    instance, rules, slots, vehicle_type = working.instance, working.instance.rules, working.tried, route.vehicle_type
    there, onward, time_there, time_onward = legs_of(working, route, place, slot, instance.planar)
    detour = there + onward - load(slots.edge, slot)
    leg_cost = detour * vehicle_type.distance_rate
    overrun = _too_far(working, route, detour)
    if rules.loads_vary and (rules.terms[place].delivers or rules.terms[place].collects):
        leg_cost = leg_cost + _price_varying_load(working, route, place, slot)
    if rules.has_links:
        astray = added_out_of_order(instance, slots, route.first, route.size, slot, place)
        leg_cost = leg_cost + (astray + added_wrong_source(rules, slots, slot, place)) * (
            rules.breach * route.load_weight
        )
    if not instance.timed:
        return leg_cost, overrun, there * 0.0
    visit = _segment(working, vehicle_type, place)
    way = Way(route.first, place, place, place)
    late, lasting = added_times(instance, vehicle_type, route.score, slots, slot, visit, way, (time_there, time_onward))
    paid, more = _price_time(working, route, time_there + time_onward - load(slots.travel, slot), lasting)
    return leg_cost + paid, overrun + more, late


@inline
def _bound(working: WorkingSolution, route: WorkingRoute, place: int, slot: int, planar: bool) -> Vector:
    """Return a lower bound on the prices, as if there were no breaks and all the route's waiting could be used."""
    vehicle_type = route.vehicle_type
    there, onward, time_there, time_onward = legs_of(working, route, place, slot, planar)
    detour = there + onward - load(working.tried.edge, slot)
    leg_cost = detour * vehicle_type.distance_rate + route.base_price
    warp = _too_far(working, route, detour)
    late = detour * 0.0
    if working.instance.timed:
        driving = time_there + time_onward - load(working.tried.travel, slot)
        service = working.instance.rules.services[vehicle_type.work + place]
        paid, overrun = _price_time(working, route, driving, larger(driving + (service - waiting(route.score)), 0.0))
        late = added_warp(
            working,
            working.sites[place],
            service,
            slot,
            time_there * vehicle_type.quickest,
            time_onward * vehicle_type.quickest,
        )
        leg_cost = leg_cost + paid
        warp = warp + overrun
        late = larger(late - route.score.lateness * vehicle_type.has_choices, 0.0)
    return leg_cost + _price_warps(working, route, warp, late)


@inline
def _store_bounds(working: WorkingSolution, inserter: Inserter, place: int, count: int, planar: bool) -> None:
    for index in range(count):
        slot = inserter.blocks[index]
        route = working.routes[working.owner[slot // WIDTH]]
        bounds = _bound(working, route, place, slot, planar)
        inserter.bounds[index] = lowest(within_route(route, slot - route.first, bounds))
        if working.instance.rules.needs_delivery and route.score.excess > 0:  # which this customer might repair
            inserter.bounds[index] = -BARRED


@kernel
def offer_positions(working: WorkingSolution, inserter: Inserter, place: int, count: int, blinks: Singles) -> None:
    """Replace `inserter.best` if an insertion position in the listed blocks is better."""
    if working.instance.planar:
        _store_bounds(working, inserter, place, count, True)
    else:
        _store_bounds(working, inserter, place, count, False)
    for _ in range(count):
        chosen, least = 0, BARRED
        for index in range(count):
            chosen = index if inserter.bounds[index] < least else chosen
            least = min(least, inserter.bounds[index])
        if least >= inserter.cutoff:
            return
        slot = inserter.blocks[chosen]
        inserter.bounds[chosen] = 2 * BARRED
        route = working.routes[working.owner[slot // WIDTH]]
        leg_cost, overrun, late = price_visit(working, route, place, slot)
        prices = leg_cost + _price_warps(working, route, overrun, late)
        prices = prices + load(blinks, random_bits(inserter.rng) & (BLINKS - 1)) + route.base_price
        if working.instance.rules.exact_on_time and route.score.lateness == 0:
            take_if_cheapest(
                inserter, where_less(late, ROUNDING_NOISE, prices, BARRED), route, place, slot - route.first
            )
        add_candidates(working, inserter, prices, route, place, place, slot - route.first, -1)
        if (
            route.vehicle_type.reloads and least < inserter.cutoff - abs(least) * NOISE
        ):  # else a plain position has met the bound
            _offer_reloads(working, inserter, route, place, slot)
        confirm_candidates(working, inserter)


@inline
def _released(working: WorkingSolution, vehicle_type: VehicleData, place: int, customer: int) -> Segment:
    """Return a visit's segment, in which a reload waits for the goods of the customer after it."""
    segment = _segment(working, vehicle_type, place)
    opens = max(
        segment.earliest, (working.instance.rules.terms[customer].release - segment.duration) * (place != customer)
    )
    return Segment(segment.duration, 0, opens, max(segment.latest, opens))


@kernel
def _offer_reloads(working: WorkingSolution, inserter: Inserter, route: WorkingRoute, place: int, slot: int) -> None:
    """Consider insertions with a reload right before the customer, or right after it."""
    instance, rules, slots, vehicle_type = working.instance, working.instance.rules, working.tried, route.vehicle_type
    position = slot - route.first
    could_help = rules.has_releases or rules.deliveries_first or route.score.excess > 0
    could_help |= rules.has_sources
    if (
        not could_help
        and lowest(within_route(route, position, added_excess(rules, vehicle_type, slots, slot, place) * -1.0)) >= 0
    ):
        return
    of_customer = legs_of(working, route, place, slot, instance.planar)
    excesses = added_excess_with_reload(rules, vehicle_type, slots, slot, place)
    for depot in range(instance.depots):
        if not may_visit(instance, vehicle_type, depot):
            continue
        depots = legs_of(working, route, depot, slot, instance.planar)
        for reload_first in range(2):
            one, other = (depot, place) if reload_first else (place, depot)
            there, _, time_there, _ = depots if reload_first else of_customer
            _, onward, _, time_onward = of_customer if reload_first else depots
            length, travel = leg(instance, vehicle_type, one, other)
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
            prices = excess * route.load_weight + detour * vehicle_type.distance_rate + route.base_price
            prices = where_less(load(slots.place, slot + 1 - reload_first), instance.depots, BARRED, prices)
            warp = _too_far(working, route, detour)
            late = detour * 0.0
            if instance.timed:
                both = join(
                    _released(working, vehicle_type, one, place), travel, _segment(working, vehicle_type, other)
                )
                visit = Segment(both.duration - both.time_warp, both.time_warp, both.earliest, both.latest)
                driving = time_there + time_onward + travel - load(slots.travel, slot)
                lasting = larger(driving + (visit.duration - travel - waiting(route.score)), 0.0)
                if (
                    lowest(within_route(route, position, prices + lasting * vehicle_type.duration_rate))
                    >= inserter.cutoff
                ):
                    continue
                way = Way(route.first, one, other, place * (1 - reload_first))
                legs = (time_there, time_onward)
                late, lasting = added_times(instance, vehicle_type, route.score, slots, slot, visit, way, legs)
                paid, overrun = _price_time(working, route, driving, lasting)
                prices = prices + paid + vehicle_type.work_rate * rules.services[vehicle_type.work + depot]
                warp = warp + overrun
            prices = prices + _price_warps(working, route, warp, late)
            add_candidates(working, inserter, prices, route, place, one, position, other)
