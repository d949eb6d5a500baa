"""Takes whole orders off their routes, and reloads that are no longer needed."""

from __future__ import annotations

from islands_core.annealing.state.draft import Draft, DraftRoute
from islands_core.annealing.state.insertion import cut_out
from islands_core.annealing.state.totals import retime
from islands_core.annealing.state.trial import price_written, write_visits
from islands_core.native.build import FULL
from islands_core.native.jit import inline, kernel
from islands_core.routing.instance import neighbour
from islands_core.routing.rng import Rng, below
from islands_core.routing.rules.loads import fits_without_reload


@inline
def account(draft: Draft, lead: int, sign: int) -> None:
    """Add the loss for leaving this customer or shipment out, or with a sign of -1 take it back."""
    terms = draft.instance.rules.terms[lead]
    draft.prizes += sign * terms.prize
    draft.shortfall += sign * terms.shortfall
    draft.penalty += sign * (terms.loss + draft.bounty)


@inline
def enlist(draft: Draft, order: int) -> None:
    draft.removed[draft.removed_count] = order
    draft.removed_count += 1
    if FULL:
        draft.removed_in[order] = draft.step


@inline
def leave_out(draft: Draft, place: int) -> None:
    """Leave a stop out, with the other end of its shipment. Both stay in their slots until `close_gaps`."""
    terms = draft.instance.rules.terms[place]
    draft.route_of[place] = draft.route_of[terms.partner] = draft.instance.vehicles
    account(draft, terms.lead, 1)


@inline
def lift(draft: Draft, place: int) -> None:
    if not FULL:
        draft.route_of[place] = draft.instance.vehicles
        enlist(draft, place)
    elif place >= draft.instance.depots and draft.route_of[place] != draft.instance.vehicles:
        leave_out(draft, place)
        enlist(draft, draft.instance.rules.terms[place].order)


@inline
def is_unserved(draft: Draft, order: int) -> bool:
    lead = order
    while draft.route_of[lead] == draft.instance.vehicles:
        lead = draft.instance.rules.terms[lead].alternative if FULL else lead
        if lead == order:
            return True
    return False


@kernel
def close_gaps(draft: Draft, route: DraftRoute) -> None:
    """Drop the customers that have left the route, and its empty trips. The cut stays where it was."""
    places, depots, count, kept = draft.tried.place, draft.instance.depots, 0, 0  # the next place that stays
    for index in range(route.size - 1, -2, -1):
        place = places[route.first + 1 + index]
        if index >= 0 and (kept < depots if place < depots else draft.route_of[place] != route.number):
            count += 1
            continue
        fetches = draft.instance.rules.has_sources and kept != route.kind.source
        count += index < 0 and kept < depots and count < route.size and not fetches  # a reload before any customer
        if count > 0:
            cut_out(draft, route, route.first + 1 + index, count)
            route.cut -= min(max(route.cut - index - 1, 0), count)
        count, kept = 0, place
    retime(draft, route)


@kernel
def drop_needless_reload(draft: Draft, route: DraftRoute, allowance: float) -> None:
    instance, places = draft.instance, draft.tried.place
    for index in range(route.size):
        slot = route.first + 1 + index
        if places[slot] < instance.depots and fits_without_reload(instance.rules, route.kind, draft.tried, slot):
            size = write_visits(draft, route, index + 1, route.size, write_visits(draft, route, 0, index, 0))
            if not instance.rules.needs_exact or price_written(draft, route, route.kind, size) < allowance:
                cut_out(draft, route, slot - 1, 1)
                route.cut -= route.cut > index
                retime(draft, route)
                return


@kernel
def enlist_unserved(draft: Draft, rng: Rng, centre: int, most: int) -> None:
    """Queue some of the unserved orders near the centre for insertion."""
    instance, wanted, skips = draft.instance, 1 + below(rng, most), 1 + below(rng, 3)
    for rank in range(-1, instance.neighbour_count):
        order = instance.rules.terms[centre if rank < 0 else neighbour(instance, centre, rank)].order
        if draft.removed_in[order] != draft.step and is_unserved(draft, order) and (rank < 0 or below(rng, skips) == 0):
            enlist(draft, order)
            wanted -= 1
            if wanted == 0:
                return
