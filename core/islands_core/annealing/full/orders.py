"""Places the removed orders one by one: each by its cheapest alternative, or not at all if it is optional."""

from __future__ import annotations

from islands_core.annealing.draft import Draft, DraftRoute, plain_cost
from islands_core.annealing.full.gaps import offer_gaps, offer_reloads, price_anywhere
from islands_core.annealing.full.kinds import offer_new_route, refit
from islands_core.annealing.full.offers import Placer, confirm_offers, take_offer, worth
from islands_core.annealing.full.optional import drop_if_unprofitable
from islands_core.annealing.full.shipments import offer_shipment
from islands_core.annealing.pricing import BARRED
from islands_core.native.jit import entry, inline, kernel
from islands_core.native.structs import Singles
from islands_core.routing.instance import neighbour
from islands_core.routing.rng import below, uniform
from islands_core.routing.rules.access import may_visit

HOPEFUL = 0.5  # the share of steps in which an order may count on the prizes of those after it
SHARING = 0.05  # and in which the first new route's price is shared among those after it


@inline
def _list(placer: Placer, route: DraftRoute, count: int) -> int:
    placer.candidates[count] = route.number
    count += (route.listed != placer.insertions) & (route.size > 0)
    route.listed = placer.insertions
    return count


@kernel
def _list_routes(draft: Draft, placer: Placer, lead: int) -> int:
    """The ruined ones and the neighbours'. All, if too few of those could serve it."""
    instance, rules, count, found = draft.instance, draft.instance.rules, 0, 0
    placer.insertions += 1
    for index in range(draft.touched_count):
        count = _list(placer, draft.routes[draft.touched[index]], count)
    partner = rules.terms[lead].partner
    for rank in range(instance.neighbour_count):
        route = draft.routes[draft.route_of[neighbour(instance, partner if partner > 0 and rank & 1 else lead, rank)]]
        if route.size > 0 and (not rules.restricted or may_visit(instance, route.kind, lead)):
            count, found = _list(placer, route, count), found + 1
            if found >= placer.neighbours:
                return count
    for number in range(draft.opened):
        count = _list(placer, draft.routes[number], count)
    return count


@inline
def _offer_routes(draft: Draft, placer: Placer, lead: int, blinks: Singles) -> None:
    instance, gain = draft.instance, worth(draft, lead)
    partner = instance.rules.terms[lead].partner
    for index in range(_list_routes(draft, placer, lead)):
        route = draft.routes[placer.candidates[index]]
        base = (
            price_anywhere(draft, route, lead, 0)
            - gain
            + (price_anywhere(draft, route, partner, 1) if partner > 0 else 0.0)
        )
        if base >= placer.cutoff and not instance.rules.needs_delivery:
            continue
        if partner > 0:
            offer_shipment(draft, placer, route, lead, base, blinks)
            continue
        offer_gaps(draft, placer, route, lead, base, blinks)
        for depot in range(instance.depots * route.kind.reloads):
            if may_visit(instance, route.kind, depot):
                offer_reloads(draft, placer, route, lead, depot, base)


@kernel
def find_offer(draft: Draft, placer: Placer, order: int, bound: float, share: float, blinks: Singles) -> bool:
    """Whether any is below the bound. It is then `placer.best`."""
    terms = draft.instance.rules.terms
    placer.count, placer.cutoff, placer.best.price = 0, bound, bound
    for opening in range(1 + (draft.used < placer.fleet)):
        lead = order
        while True:
            if opening:
                offer_new_route(draft, placer, lead, share)
            else:
                _offer_routes(draft, placer, lead, blinks)
            lead = terms[lead].alternative
            if lead == order:
                break
        if not opening:
            confirm_offers(draft, placer)
    return placer.best.price < bound


@entry
def place_orders(draft: Draft, placer: Placer, limit: float) -> bool:
    """An entry only so that it can be compiled beside its caller, in another process."""
    blinks = placer.blinks if limit < BARRED else placer.no_blinks
    instance, rules, rng = draft.instance, draft.instance.rules, placer.rng
    at_stake, hopefuls, placer.pending_load = 0.0, 0, 0
    for index in range(draft.removed_count):
        at_stake += rules.terms[draft.removed[index]].stake
        placer.pending_load += instance.demand[draft.removed[index]]
    hope = uniform(rng) ** 2 if rules.has_optional and uniform(rng) < HOPEFUL else 0.0
    sharing = limit < BARRED and rules.kind_count > 1 and uniform(rng) < SHARING
    placer.whim = uniform(rng) * below(rng, 2)
    for index in range(draft.removed_count):
        order, used = draft.removed[index], draft.used
        terms = rules.terms[order]
        at_stake -= terms.stake
        budget = placer.most_price = min(limit - plain_cost(draft) - draft.penalty + at_stake, BARRED)
        bound = min(budget, hope * min(at_stake, 10 * terms.stake)) if terms.optional else budget
        share = 1.0 / (draft.removed_count - index) if sharing else 1.0
        if find_offer(draft, placer, order, bound, share, blinks):
            if not take_offer(draft, placer.best):
                return False
            placer.hopefuls[hopefuls] = placer.best.lead
            hopefuls += terms.optional and placer.best.price > 0
        elif not terms.optional or budget <= 0:
            return False
        sharing &= draft.used == used
        placer.pending_load -= instance.demand[order]
    for index in range(hopefuls):
        drop_if_unprofitable(draft, placer.hopefuls[index])
    for index in range(draft.touched_count * (rules.kind_count > 1)):
        refit(draft, draft.routes[draft.touched[index]])
    return plain_cost(draft) + draft.penalty < limit
