"""The routes that an insertion considers: the ruined ones, and those of the customer's neighbours."""

from __future__ import annotations

from islands_core.annealing.candidates import Inserter
from islands_core.annealing.pricing import POSITIONS
from islands_core.annealing.state.working import WorkingRoute, WorkingSolution
from islands_core.native.build import RICH
from islands_core.native.jit import inline, kernel
from islands_core.routing.instance import neighbour
from islands_core.routing.rules.access import is_change, may_visit

FEW_ROUTES = 3  # it is as quick to price so few as to choose among them


@inline
def list_route(inserter: Inserter, route: WorkingRoute, count: int) -> int:
    """Add a route to the candidates unless it is listed already, and return their number.

    It is written without a branch, which the processor would often mispredict.
    """
    inserter.candidate_routes[count] = route.number
    count += route.listed != inserter.insertions
    route.listed = inserter.insertions
    return count


@inline
def list_near_routes(working: WorkingSolution, inserter: Inserter, lead: int) -> int:
    instance, count, partner, reach = working.instance, 0, 0, inserter.neighbours
    if RICH:
        partner = instance.rules.terms[lead].partner
        reach = min(int(reach * inserter.reach[lead]), instance.neighbour_count)
    inserter.insertions += 1
    working.routes[instance.vehicles].listed = inserter.insertions
    for index in range(working.touched_count):
        count = list_route(inserter, working.routes[working.touched[index]], count)
    for end in range(1 + (partner > 0)):
        for rank in range(reach):
            near = neighbour(instance, partner if end else lead, rank)
            count = list_route(inserter, working.routes[working.route_of[near]], count)
    return count


@kernel
def route_of_bundle(working: WorkingSolution, place: int) -> int:
    """Return the route that has another stop of this one's bundle, or -1."""
    siblings, sibling = working.instance.rules.siblings, working.instance.rules.siblings[place]
    while sibling != place and working.route_of[sibling] == working.instance.vehicles:
        sibling = siblings[sibling]
    return working.route_of[sibling] if sibling != place else -1


@kernel
def _add_usual_routes(working: WorkingSolution, inserter: Inserter, lead: int, count: int) -> int:
    """Add the order's usual routes, however far away, if every listed route would be a change. Return the count."""
    for index in range(count):
        if not is_change(working.instance, working.routes[inserter.candidate_routes[index]].vehicle_type, lead):
            return count
    for number in range(working.opened):
        vehicle_type, inserter.candidate_routes[count] = working.routes[number].vehicle_type, number
        is_usual = may_visit(working.instance, vehicle_type, lead) and not is_change(
            working.instance, vehicle_type, lead
        )
        count += is_usual and working.routes[number].size > 0
    return count


@inline
def list_usable_routes(working: WorkingSolution, inserter: Inserter, lead: int) -> int:
    """List the nearby routes in use that may serve this order, and return their number.

    If there are none, all routes in use are listed. This is for the rich build.
    """
    count = 0
    if working.instance.rules.has_bundles and route_of_bundle(working, lead) >= 0:
        inserter.candidate_routes[0] = route_of_bundle(working, lead)
        return 1
    for index in range(list_near_routes(working, inserter, lead) if working.used > FEW_ROUTES else 0):
        route = working.routes[inserter.candidate_routes[index]]
        inserter.candidate_routes[count] = route.number
        usable = route.size > 0
        if working.instance.rules.restricted:
            usable &= may_visit(working.instance, route.vehicle_type, lead)
        count += usable
    if count == 0:
        for number in range(working.opened):
            inserter.candidate_routes[count] = number
            count += working.routes[number].size > 0
    return _add_usual_routes(working, inserter, lead, count) if working.instance.rules.change_cost > 0 else count


@inline
def list_blocks(inserter: Inserter, route: WorkingRoute, bound: float, count: int) -> int:
    """List the first slot of each block of insertion positions, unless the route's base price reaches the bound."""
    inserter.blocks[count] = route.first
    count += route.base_price < bound
    if route.size >= POSITIONS and route.base_price < bound:
        for slot in range(route.first + POSITIONS, route.first + route.size + 1, POSITIONS):
            inserter.blocks[count] = slot
            count += 1
    return count
