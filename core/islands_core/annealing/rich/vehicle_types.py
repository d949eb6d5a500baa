"""Chooses vehicle types: for a new route, and again for one that has grown or shrunk."""

from __future__ import annotations

from islands_core.annealing.candidates import Inserter, fill, worth
from islands_core.annealing.state.insertion import find_empty
from islands_core.annealing.state.totals import rebuild, set_totals
from islands_core.annealing.state.trial import price_type, price_written, write_one
from islands_core.annealing.state.working import WorkingRoute, WorkingSolution, touch
from islands_core.native.jit import inline, kernel
from islands_core.routing.instance import INFINITY, leg
from islands_core.routing.rng import Rng, below, uniform
from islands_core.routing.rules.access import may_visit
from islands_core.routing.terms import VehicleData


@kernel
def change_type(working: WorkingSolution, route: WorkingRoute, vehicle_type: VehicleData) -> None:
    size = route.size
    touch(working, route)
    set_totals(working, route, 0, 0, 0, 0)
    route.vehicle_type = vehicle_type
    rebuild(working, route, size)


@inline
def _least_cost(working: WorkingSolution, vehicle_type: VehicleData, place: int) -> float:
    length = (
        leg(working.instance, vehicle_type, vehicle_type.start, place)[0]
        + leg(working.instance, vehicle_type, place, vehicle_type.end)[0]
    )
    return working.vehicle_cost - working.route_bonus + vehicle_type.fixed_cost + vehicle_type.distance_rate * length


@inline
def _set_weights(working: WorkingSolution, empty: WorkingRoute) -> None:
    """Give an empty route penalty weights no lower than those of any infeasible route that this step has ruined.

    Otherwise that route's customers could escape their penalty by moving here.
    """
    load_weight, warp_weight = working.load_weight, working.warp_weight
    for index in range(working.touched_count):
        ruined = working.routes[working.touched[index]]
        load_weight = max(load_weight, ruined.load_weight * (ruined.accepted_score.excess > 0))
        warp_weight = max(warp_weight, ruined.warp_weight * (ruined.accepted_score.time_warp > 0))
    empty.load_weight, empty.warp_weight = load_weight, warp_weight


@inline
def _write_alone(working: WorkingSolution, vehicle_type: VehicleData, lead: int) -> int:
    """Write a trial route for one order, with any delivery or reload that it needs, and return its size."""
    rules, partner = working.instance.rules, working.instance.rules.terms[lead].partner
    source = rules.links[lead].source if rules.has_sources else -1
    fetches = source >= 0 and source != vehicle_type.source and may_visit(working.instance, vehicle_type, source)
    size = write_one(working, lead, write_one(working, source, 0) if fetches else 0)
    return write_one(working, partner, size) if partner > 0 else size


@inline
def _is_spare_for(working: WorkingSolution, number: int, lead: int) -> bool:
    """Return whether a vehicle of this type is spare and may serve the order. The first route may be of any type."""
    vehicle_type = working.instance.rules.vehicle_types[number]
    if working.spare[number] <= 0:
        return False
    return not vehicle_type.restricted or working.used == 0 or may_visit(working.instance, vehicle_type, lead)


@kernel
def offer_new_route(working: WorkingSolution, inserter: Inserter, lead: int, share: float) -> None:
    """Replace `inserter.best` by a new route, if `share` of that route's price is less.

    Of the vehicle types that break the rules least, it takes one that is cheap for each unit of the load still to
    place.
    """
    rules = working.instance.rules
    best = inserter.best
    gain = worth(working, lead)
    bound = (best.price + gain) / share + rules.has_reloads  # a trip of its own is as cheap, and leaves less time
    worthwhile = False
    for number in range(rules.type_count):
        if _is_spare_for(working, number, lead) and _least_cost(working, rules.vehicle_types[number], lead) < bound:
            worthwhile = True
            break
    if not worthwhile:
        return
    if working.routes[inserter.empty].size > 0 or inserter.empty >= working.opened:
        inserter.empty = find_empty(working)
    route = working.routes[inserter.empty]
    if route.size == 0:
        _set_weights(working, route)
    chosen = -1
    least = INFINITY
    least_score = INFINITY
    load = inserter.pending_load + working.instance.demand[lead]
    if route.size == 0:
        for number in range(rules.type_count):
            vehicle_type = rules.vehicle_types[number]
            if _is_spare_for(working, number, lead):
                price = price_written(working, route, vehicle_type, _write_alone(working, vehicle_type, lead))
                score = price / max(min(vehicle_type.capacity, load), 1) * (1 + inserter.noise * uniform(inserter.rng))
                least = min(least, price)
                if score < least_score and (price < inserter.budget or price == least):
                    chosen, least_score = number, score
    if least < bound:
        route.vehicle_type = rules.vehicle_types[chosen]
        touch(working, route)
        rebuild(working, route, 0)
        size = _write_alone(working, route.vehicle_type, lead)
        second = rules.scratch.place[2] if size > 1 else -1
        fill(best, least * share - gain, route, lead, rules.scratch.place[1], 0, second, 0)


@kernel
def refit(working: WorkingSolution, route: WorkingRoute) -> None:
    """Give the route the spare vehicle type that suits it best, if that is better or its own type is overused."""
    rules, slots, current_type = working.instance.rules, working.tried, route.vehicle_type
    least = INFINITY if working.spare[current_type.number] < 0 else 0.0
    chosen = current_type
    last = slots.place[route.first + route.size]
    present = route.score.cost + route.load_weight * route.score.excess + route.warp_weight * route.score.time_warp
    between = route.length - slots.edge[route.first] - slots.edge[route.first + route.size]
    if route.size > 0:
        for number in range(rules.type_count):
            vehicle_type = rules.vehicle_types[number]
            if working.spare[number] <= 0 or vehicle_type is current_type:
                continue
            if least == 0 and vehicle_type.restricted and not may_visit(working.instance, vehicle_type, last):
                continue
            ends = leg(working.instance, route.vehicle_type, vehicle_type.start, slots.place[route.first + 1])[0]
            ends += leg(working.instance, route.vehicle_type, slots.place[route.first + route.size], vehicle_type.end)[
                0
            ]
            bound = vehicle_type.fixed_cost + vehicle_type.distance_rate * (between + ends) * (
                vehicle_type.distances == current_type.distances
            )
            bound += route.load_weight * max(route.load - vehicle_type.capacity, 0) * (not vehicle_type.reloads)
            if bound - present < least:
                price = price_type(working, route, vehicle_type)
                if price < least:
                    least, chosen = price, vehicle_type
    if chosen is not current_type:
        change_type(working, route, chosen)


@kernel
def choose_partner(working: WorkingSolution, rng: Rng) -> WorkingRoute:
    """Return a route to swap vehicle types with the first ruined one. An empty route stands for a spare vehicle."""
    if working.touched_count > 1 and below(rng, 3) == 0:
        return working.routes[working.touched[1]]
    vehicle_type, first = below(rng, working.instance.rules.type_count), below(rng, working.opened)
    if working.spare[vehicle_type] == 0:
        for offset in range(working.opened):
            route = working.routes[(first + offset) % working.opened]
            if route.size > 0 and route.vehicle_type.number == vehicle_type:
                return route
    spare = working.routes[working.instance.vehicles]
    spare.vehicle_type = (
        working.instance.rules.vehicle_types[vehicle_type]
        if working.spare[vehicle_type] > 0
        else working.routes[working.touched[0]].vehicle_type
    )
    return spare


@kernel
def trade_types(working: WorkingSolution, one: WorkingRoute, other: WorkingRoute, allowance: float) -> None:
    """Swap the vehicle types of two routes.

    A larger vehicle pays only once it is filled, so the swap may cost up to the route's own cost again.
    """
    vehicle_type, others = one.vehicle_type, other.vehicle_type
    if other.size == 0 and working.spare[others.number] <= 0:
        return
    price = price_type(working, one, others) + (price_type(working, other, vehicle_type) if other.size > 0 else 0.0)
    if price < allowance + one.score.cost:
        change_type(working, one, others)
        if other.size > 0:
            change_type(working, other, vehicle_type)
