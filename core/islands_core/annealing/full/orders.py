"""Places the removed orders one by one: each by its cheapest alternative, or not at all if it is optional."""

from __future__ import annotations

from islands_core.annealing.draft import Draft, DraftRoute, plain_cost
from islands_core.annealing.ejection import Ejection, put_next_in_line, slot_to_eject
from islands_core.annealing.full.gaps import choose_gap, offer_reloads, price_anywhere
from islands_core.annealing.full.groups import choose_members
from islands_core.annealing.full.kinds import offer_new_route, refit
from islands_core.annealing.full.offers import Placer, confirm_offers, take_offer, worth
from islands_core.annealing.full.optional import drop_if_unprofitable
from islands_core.annealing.full.removal import close_gaps, lift
from islands_core.annealing.full.shipments import offer_shipment
from islands_core.annealing.line import Line, learn_price
from islands_core.annealing.pricing import BARRED, GAPS
from islands_core.native.jit import entry, inline, kernel
from islands_core.native.structs import Singles
from islands_core.routing.instance import neighbour
from islands_core.routing.rng import below, uniform
from islands_core.routing.rules.access import may_visit

FEW_ROUTES = 3  # it is as quick to price so few as to choose among them
HOPEFUL = 0.5  # the share of steps in which an order may count on the prizes of those after it
SHARING = 0.05  # and in which the first new route's price is shared among those after it


@inline
def _list(placer: Placer, route: DraftRoute, count: int) -> int:
    placer.candidates[count] = route.number
    count += route.listed != placer.insertions
    route.listed = placer.insertions
    return count


@inline
def _keep_usable(draft: Draft, placer: Placer, lead: int, listed: int) -> int:
    count = 0
    for index in range(listed):
        route = draft.routes[placer.candidates[index]]
        placer.candidates[count], usable = route.number, route.size > 0
        if draft.instance.rules.restricted:
            usable &= may_visit(draft.instance, route.kind, lead)
        count += usable
    return count


@inline
def _list_routes(draft: Draft, placer: Placer, lead: int) -> int:
    """The ruined ones and the neighbours', if they could serve it. All, if none of those could."""
    instance, partner, count = draft.instance, draft.instance.rules.terms[lead].partner, 0
    placer.insertions += 1
    draft.routes[instance.vehicles].listed = placer.insertions
    if draft.used > FEW_ROUTES:
        for index in range(draft.touched_count):
            count = _list(placer, draft.routes[draft.touched[index]], count)
        reach = min(int(placer.neighbours * placer.reach[lead]), instance.neighbour_count)
        for end in range(1 + (partner > 0)):
            for rank in range(reach):
                near = neighbour(instance, partner if end else lead, rank)
                count = _list(placer, draft.routes[draft.route_of[near]], count)
        count = _keep_usable(draft, placer, lead, count)
        if count > 0:
            return count
    for number in range(draft.opened):
        placer.candidates[count] = number
        count += draft.routes[number].size > 0
    return count


@inline
def _list_stretches(draft: Draft, placer: Placer, lead: int, routes: int) -> int:
    """Of the listed routes that are not too dear whatever the gap."""
    count, gain = 0, worth(draft, lead)
    bound = BARRED if draft.instance.rules.needs_delivery else placer.best.price  # a delivery can mend a route
    for index in range(routes):
        route = draft.routes[placer.candidates[index]]
        route.base_price = price_anywhere(draft, route, lead, 0) - gain
        placer.stretches[count], placer.stretches[count + 1] = route.first, route.first + GAPS
        for stretch in range(2, route.size // GAPS + 1):
            placer.stretches[count + stretch] = route.first + stretch * GAPS
        count += (route.size // GAPS + 1) * (route.base_price < bound)
    return count


@inline
def _offer_routes(draft: Draft, placer: Placer, lead: int, blinks: Singles) -> None:
    instance, routes = draft.instance, _list_routes(draft, placer, lead)
    partner = instance.rules.terms[lead].partner
    if partner == 0:
        choose_gap(draft, placer, lead, _list_stretches(draft, placer, lead, routes), blinks)
        placer.cutoff = min(placer.cutoff, placer.best.price)
    for index in range(routes * (partner > 0 or instance.rules.has_reloads)):
        route = draft.routes[placer.candidates[index]]
        if partner > 0:
            base = price_anywhere(draft, route, lead, 0) + price_anywhere(draft, route, partner, 1) - worth(draft, lead)
            if base < placer.cutoff or instance.rules.needs_delivery:
                offer_shipment(draft, placer, route, lead, base, blinks)
        elif route.kind.reloads and route.base_price < placer.cutoff:
            for depot in range(instance.depots):
                if may_visit(instance, route.kind, depot):
                    offer_reloads(draft, placer, route, lead, depot)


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


@inline
def _eject(draft: Draft, route: DraftRoute, slot: int, index: int) -> bool:
    if slot >= 0:
        lift(draft, draft.tried.place[slot])
        close_gaps(draft, route)
        put_next_in_line(draft, index)
    return slot >= 0


@entry
def place_orders(draft: Draft, placer: Placer, line: Line, ejection: Ejection, limit: float) -> bool:
    """An entry only so that it can be compiled beside its caller, in another process."""
    blinks = placer.blinks if limit < BARRED else placer.no_blinks
    instance, rules, rng = draft.instance, draft.instance.rules, placer.rng
    at_stake, hopefuls, placer.pending_load = 0.0, 0, 0
    for index in range(draft.removed_count):
        at_stake += rules.terms[draft.removed[index]].stake + draft.bounty
        placer.pending_load += instance.demand[draft.removed[index]]
    hope = uniform(rng) ** 2 if rules.has_optional and uniform(rng) < HOPEFUL else 0.0
    sharing = limit < BARRED and rules.kind_count > 1 and uniform(rng) < SHARING
    placer.whim = uniform(rng) * below(rng, 2)
    index = 0
    while index < draft.removed_count:
        order, used, ejected = draft.removed[index], draft.used, False
        terms = rules.terms[order]
        at_stake -= terms.stake + draft.bounty
        budget = placer.most_price = min(limit - plain_cost(draft) - draft.penalty + at_stake + placer.leeway, BARRED)
        bound = min(budget, hope * min(at_stake, 10 * terms.stake)) if terms.optional else budget
        share = 1.0 / (draft.removed_count - index) if sharing else 1.0
        found = find_offer(draft, placer, order, bound, share, blinks)
        if limit < BARRED:
            learn_price(line, order, placer.best.price)
        if found:
            route = placer.best.route
            fitted, on_time = route.tally.excess == 0, route.time_warp == 0
            if not take_offer(draft, placer.best):
                return False
            ejected = _eject(draft, route, slot_to_eject(draft, ejection, route, order, fitted, on_time), index)
            placer.hopefuls[hopefuls] = placer.best.lead
            hopefuls += terms.optional and placer.best.price > 0
        elif not terms.optional or budget <= 0:
            return False
        sharing &= draft.used == used
        placer.pending_load += ejected * instance.demand[draft.removed[index]] - instance.demand[order]
        index += not ejected
    for index in range(hopefuls):
        drop_if_unprofitable(draft, placer.hopefuls[index])
    for index in range(draft.touched_count * rules.has_groups):
        choose_members(draft, draft.routes[draft.touched[index]])
    for index in range(draft.touched_count * (rules.kind_count > 1)):
        refit(draft, draft.routes[draft.touched[index]])
    return plain_cost(draft) + draft.penalty < limit
