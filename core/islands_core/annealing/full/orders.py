"""What an order adds to an insertion: it has alternatives, may have two ends, and may be optional."""

from __future__ import annotations

from islands_core.annealing.candidates import list_stretches, list_usable_routes, route_of_bundle
from islands_core.annealing.full.bundles import enlist_needed, is_needed
from islands_core.annealing.full.gaps import offer_gaps, price_anywhere
from islands_core.annealing.full.groups import choose_members
from islands_core.annealing.full.kinds import offer_new_route, refit
from islands_core.annealing.full.shipments import offer_shipment
from islands_core.annealing.offers import Placer, confirm_offers, worth
from islands_core.annealing.pricing import BARRED
from islands_core.annealing.removal import close_gaps, leave_out
from islands_core.annealing.state.draft import Draft, plain_cost
from islands_core.annealing.state.totals import settle
from islands_core.annealing.state.trial import depends_on, price_without
from islands_core.native.jit import inline, kernel
from islands_core.native.structs import Singles
from islands_core.routing.rng import below, uniform
from islands_core.routing.rules.links import relation

HOPEFUL = 0.5  # the share of steps in which an order may count on the prizes of those after it
SHARING = 0.05  # and in which the first new route's price is shared among those after it


@inline
def expect(draft: Draft, placer: Placer, order: int, sign: int) -> None:
    """Count the order among those still to place, or with a sign of -1 stop counting it."""
    placer.at_stake += sign * (draft.instance.rules.terms[order].stake + draft.bounty)
    placer.pending_load += sign * draft.instance.demand[order]
    placer.pending += sign


@inline
def prepare(draft: Draft, placer: Placer, limit: float) -> None:
    rules, rng = draft.instance.rules, placer.rng
    placer.at_stake, placer.pending_load, placer.pending, placer.hopeful_count = 0.0, 0, 0, 0
    for index in range(draft.removed_count):
        expect(draft, placer, draft.removed[index], 1)
    placer.hope = uniform(rng) ** 2 if rules.has_optional and uniform(rng) < HOPEFUL else 0.0
    placer.sharing = draft.used if limit < BARRED and rules.kind_count > 1 and uniform(rng) < SHARING else -1
    placer.whim = uniform(rng) * below(rng, 2)


@inline
def _may_go(draft: Draft, placer: Placer, order: int) -> bool:
    """Return whether an order may be left out. Serving the most comes before saving a vehicle."""
    terms = draft.instance.rules.terms[order]
    return terms.optional and not (placer.absentees.allowed and terms.shortfall > 0)


@inline
def is_optional(draft: Draft, placer: Placer, order: int) -> bool:
    return _may_go(draft, placer, order) and not (draft.instance.rules.has_bundles and is_needed(draft, order))


@inline
def expect_needed(draft: Draft, placer: Placer, lead: int) -> None:
    """Queue and count the stops that this order needs, once it has been inserted."""
    known = draft.removed_count
    if draft.instance.rules.has_bundles and not placer.absentees.allowed:
        enlist_needed(draft, lead)
    for index in range(known, draft.removed_count):
        expect(draft, placer, draft.removed[index], 1)


@inline
def bound_for(draft: Draft, placer: Placer, order: int, budget: float, most: float) -> float:
    """Return the price from which this order, which is the next to be tried, is not inserted."""
    expect(draft, placer, order, -1)
    placer.budget = min(budget + placer.at_stake + placer.leeway, most)
    hoped = placer.hope * min(placer.at_stake, 10 * draft.instance.rules.terms[order].stake)
    return min(placer.budget, hoped) if is_optional(draft, placer, order) else placer.budget


@inline
def _offer_routes(draft: Draft, placer: Placer, lead: int, blinks: Singles) -> None:
    rules, count, gain = draft.instance.rules, 0, worth(draft, lead)
    placer.cutoff, placer.confirmed = placer.best.price, 0
    partner, mends = rules.terms[lead].partner, rules.needs_delivery  # a delivery can mend a route, whatever it costs
    for index in range(list_usable_routes(draft, placer, lead)):
        route = draft.routes[placer.candidates[index]]
        route.base_price = price_anywhere(draft, route, lead, 0) - gain
        if partner == 0:
            count = list_stretches(placer, route, BARRED if mends else placer.cutoff, count)
            continue
        route.base_price += price_anywhere(draft, route, partner, 1)
        if route.base_price < placer.cutoff or mends:
            offer_shipment(draft, placer, route, lead, blinks)
    offer_gaps(draft, placer, lead, count, blinks)
    confirm_offers(draft, placer)


@kernel
def find_in_full(draft: Draft, placer: Placer, order: int, bound: float, blinks: Singles) -> None:
    """Set `placer.best` to the cheapest insertion, if any is below the bound."""
    terms, share = draft.instance.rules.terms, 1.0 / (placer.pending + 1) if placer.sharing == draft.used else 1.0
    placer.best.price = bound
    is_bound = draft.instance.rules.has_bundles and route_of_bundle(draft, order) >= 0
    for opening in range(1 + (draft.used < placer.fleet and not is_bound)):
        lead = order
        while True:
            if opening:
                offer_new_route(draft, placer, lead, share)
            else:
                _offer_routes(draft, placer, lead, blinks)
            lead = terms[lead].alternative
            if lead == order:
                break


@kernel
def _drop_if_unprofitable(draft: Draft, lead: int) -> None:
    """Leave out an order, with those that need it, if serving them does not pay."""
    rules, route, places = draft.instance.rules, draft.routes[draft.route_of[lead]], draft.tried.place
    if route.size == 0:
        return
    gain = worth(draft, lead)
    for slot in range(route.first + 1, (route.first + route.size + 1) * rules.has_bundles):
        if rules.terms[places[slot]].lead == places[slot] and relation(rules, places[slot], lead) > 0:
            gain += worth(draft, places[slot])
    if price_without(draft, route, lead) + gain < 0:
        for slot in range(route.first + 1, route.first + route.size + 1):
            if rules.terms[places[slot]].lead == places[slot] and depends_on(rules, places[slot], lead):
                leave_out(draft, places[slot])
        close_gaps(draft, route)


@kernel
def finish(draft: Draft, placer: Placer, limit: float) -> None:
    """Make the choices that had to wait until all orders were inserted."""
    rules = draft.instance.rules
    for index in range(placer.hopeful_count):
        if _may_go(draft, placer, placer.hopefuls[index]):
            _drop_if_unprofitable(draft, placer.hopefuls[index])
    for index in range(draft.touched_count * rules.has_groups):
        choose_members(draft, draft.routes[draft.touched[index]])
    for index in range(draft.touched_count * (rules.kind_count > 1)):
        refit(draft, draft.routes[draft.touched[index]])
    if plain_cost(draft) + draft.penalty < limit:
        settle(draft)
