"""Takes whole orders off their routes, and reloads that are no longer needed."""

from __future__ import annotations

from islands_core.annealing.draft import Draft, DraftRoute, rebuild
from islands_core.annealing.full.trial import price_written, write_visits
from islands_core.native.jit import inline, kernel
from islands_core.routing.rules.loads import fits_without_reload


@inline
def account(draft: Draft, lead: int, sign: int) -> None:
    """For leaving this customer or shipment out, or with a sign of -1 for serving it."""
    terms = draft.instance.rules.terms[lead]
    draft.prizes += sign * terms.prize
    draft.shortfall += sign * terms.shortfall
    draft.penalty += sign * (terms.loss + draft.bounty)


@inline
def enlist(draft: Draft, order: int) -> None:
    draft.removed[draft.removed_count] = order
    draft.removed_count += 1
    draft.removed_in[order] = draft.step


@inline
def leave_out(draft: Draft, place: int) -> None:
    """With the other end of its shipment. They stay in their slots until `close_gaps`."""
    terms = draft.instance.rules.terms[place]
    draft.route_of[place] = draft.route_of[terms.partner] = draft.instance.vehicles
    account(draft, terms.lead, 1)


@inline
def lift(draft: Draft, place: int) -> None:
    if place >= draft.instance.depots and draft.route_of[place] != draft.instance.vehicles:
        leave_out(draft, place)
        enlist(draft, draft.instance.rules.terms[place].order)


@inline
def is_unserved(draft: Draft, order: int) -> bool:
    lead = order
    while draft.route_of[lead] == draft.instance.vehicles:
        lead = draft.instance.rules.terms[lead].alternative
        if lead == order:
            return True
    return False


@kernel
def close_gaps(draft: Draft, route: DraftRoute) -> None:
    """Drops the customers that have left the route, and its empty trips. The cut stays where it was."""
    places, size, cut, reload = draft.tried.place, 0, 0, -1
    for index in range(route.size):
        place = places[route.first + 1 + index]
        if place < draft.instance.depots:
            reload = place
        elif draft.route_of[place] == route.number:
            if reload >= 0 and size > 0:
                size += 1
                places[route.first + size] = reload
            size, reload = size + 1, -1
            places[route.first + size] = place
        cut = size if index < route.cut else cut
    route.cut = cut
    rebuild(draft, route, size)


@kernel
def drop_needless_reload(draft: Draft, route: DraftRoute, allowance: float) -> None:
    places = draft.tried.place
    for index in range(route.size):
        slot = route.first + 1 + index
        if places[slot] < draft.instance.depots and fits_without_reload(draft.instance.rules, draft.tried, slot):
            size = write_visits(draft, route, index + 1, route.size, write_visits(draft, route, 0, index, 0))
            if price_written(draft, route, route.kind, size) < allowance:
                for later in range(slot, route.first + route.size):
                    places[later] = places[later + 1]
                route.cut -= route.cut > index
                rebuild(draft, route, size)
                return
