"""The routes that an insertion considers: the ruined ones, and those of the customer's neighbours."""

from __future__ import annotations

from islands_core.annealing.offers import Placer
from islands_core.annealing.pricing import GAPS
from islands_core.annealing.state.draft import Draft, DraftRoute
from islands_core.native.build import FULL
from islands_core.native.jit import inline, kernel
from islands_core.routing.instance import neighbour
from islands_core.routing.rules.access import is_change, may_visit

FEW_ROUTES = 3  # it is as quick to price so few as to choose among them


@inline
def list_route(placer: Placer, route: DraftRoute, count: int) -> int:
    """Add a route to the candidates unless it is listed already, and return their number.

    It is written without a branch, which the processor would often mispredict.
    """
    placer.candidates[count] = route.number
    count += route.listed != placer.insertions
    route.listed = placer.insertions
    return count


@inline
def list_near_routes(draft: Draft, placer: Placer, lead: int) -> int:
    instance, count, partner, reach = draft.instance, 0, 0, placer.neighbours
    if FULL:
        partner = instance.rules.terms[lead].partner
        reach = min(int(reach * placer.reach[lead]), instance.neighbour_count)
    placer.insertions += 1
    draft.routes[instance.vehicles].listed = placer.insertions
    for index in range(draft.touched_count):
        count = list_route(placer, draft.routes[draft.touched[index]], count)
    for end in range(1 + (partner > 0)):
        for rank in range(reach):
            near = neighbour(instance, partner if end else lead, rank)
            count = list_route(placer, draft.routes[draft.route_of[near]], count)
    return count


@kernel
def route_of_bundle(draft: Draft, place: int) -> int:
    """Return the route that has another stop of this one's bundle, or -1."""
    siblings, sibling = draft.instance.rules.siblings, draft.instance.rules.siblings[place]
    while sibling != place and draft.route_of[sibling] == draft.instance.vehicles:
        sibling = siblings[sibling]
    return draft.route_of[sibling] if sibling != place else -1


@kernel
def _add_usual_routes(draft: Draft, placer: Placer, lead: int, count: int) -> int:
    """Add the order's usual routes, however far away, if every listed route would be a change. Return the count."""
    for index in range(count):
        if not is_change(draft.instance, draft.routes[placer.candidates[index]].kind, lead):
            return count
    for number in range(draft.opened):
        kind, placer.candidates[count] = draft.routes[number].kind, number
        is_usual = may_visit(draft.instance, kind, lead) and not is_change(draft.instance, kind, lead)
        count += is_usual and draft.routes[number].size > 0
    return count


@inline
def list_usable_routes(draft: Draft, placer: Placer, lead: int) -> int:
    """List the nearby routes in use that may serve this order, and return their number.

    If there are none, all routes in use are listed. This is for the full build.
    """
    count = 0
    if draft.instance.rules.has_bundles and route_of_bundle(draft, lead) >= 0:
        placer.candidates[0] = route_of_bundle(draft, lead)
        return 1
    for index in range(list_near_routes(draft, placer, lead) if draft.used > FEW_ROUTES else 0):
        route = draft.routes[placer.candidates[index]]
        placer.candidates[count], usable = route.number, route.size > 0
        if draft.instance.rules.restricted:
            usable &= may_visit(draft.instance, route.kind, lead)
        count += usable
    for number in range(draft.opened * (count == 0)):
        placer.candidates[count] = number
        count += draft.routes[number].size > 0
    return _add_usual_routes(draft, placer, lead, count) if draft.instance.rules.change_cost > 0 else count


@inline
def list_stretches(placer: Placer, route: DraftRoute, bound: float, count: int) -> int:
    """List the first slot of each block of insertion positions, unless the route's base price reaches the bound."""
    placer.stretches[count] = route.first
    count += route.base_price < bound
    if route.size >= GAPS and route.base_price < bound:
        for slot in range(route.first + GAPS, route.first + route.size + 1, GAPS):
            placer.stretches[count] = slot
            count += 1
    return count
