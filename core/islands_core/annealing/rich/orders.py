"""What an order adds to an insertion: it has alternatives, may have two ends, and may be optional."""

from __future__ import annotations

from islands_core.annealing.candidates import Inserter, confirm_candidates, worth
from islands_core.annealing.nearby_routes import list_blocks, list_usable_routes, route_of_bundle
from islands_core.annealing.pricing import BARRED
from islands_core.annealing.removal import compact, leave_out
from islands_core.annealing.rich.bundles import is_needed, queue_needed
from islands_core.annealing.rich.groups import choose_members
from islands_core.annealing.rich.positions import offer_positions, price_anywhere
from islands_core.annealing.rich.shipments import offer_shipment
from islands_core.annealing.rich.vehicle_types import offer_new_route, refit
from islands_core.annealing.state.totals import settle
from islands_core.annealing.state.trial import depends_on, price_without
from islands_core.annealing.state.working import WorkingSolution, unpenalised_cost
from islands_core.native.jit import inline, kernel
from islands_core.native.structs import Singles
from islands_core.routing.rng import below, uniform
from islands_core.routing.rules.links import relation

HOPEFUL = 0.5  # the share of steps in which an order may count on the prizes of those after it
SHARING = 0.05  # and in which the first new route's price is shared among those after it


@inline
def expect(working: WorkingSolution, inserter: Inserter, order: int, sign: int) -> None:
    """Count the order among those still to place, or with a sign of -1 stop counting it."""
    inserter.at_stake += sign * (working.instance.rules.terms[order].stake + working.order_bonus)
    inserter.pending_load += sign * working.instance.demand[order]
    inserter.pending += sign


@inline
def prepare(working: WorkingSolution, inserter: Inserter, limit: float) -> None:
    rules, rng = working.instance.rules, inserter.rng
    inserter.at_stake, inserter.pending_load, inserter.pending, inserter.speculative_count = 0.0, 0, 0, 0
    for index in range(working.removed_count):
        expect(working, inserter, working.removed[index], 1)
    inserter.expected_share = uniform(rng) ** 2 if rules.has_optional and uniform(rng) < HOPEFUL else 0.0
    inserter.sharing = working.used if limit < BARRED and rules.type_count > 1 and uniform(rng) < SHARING else -1
    inserter.noise = uniform(rng) * below(rng, 2)


@inline
def _may_go(working: WorkingSolution, inserter: Inserter, order: int) -> bool:
    """Return whether an order may be left out. Serving the most comes before saving a vehicle."""
    terms = working.instance.rules.terms[order]
    return terms.optional and not (inserter.absentees.allowed and terms.shortfall > 0)


@inline
def is_optional(working: WorkingSolution, inserter: Inserter, order: int) -> bool:
    return _may_go(working, inserter, order) and not (working.instance.rules.has_bundles and is_needed(working, order))


@inline
def expect_needed(working: WorkingSolution, inserter: Inserter, lead: int) -> None:
    """Queue and count the stops that this order needs, once it has been inserted."""
    known = working.removed_count
    if working.instance.rules.has_bundles and not inserter.absentees.allowed:
        queue_needed(working, lead)
    for index in range(known, working.removed_count):
        expect(working, inserter, working.removed[index], 1)


@inline
def bound_for(working: WorkingSolution, inserter: Inserter, order: int, budget: float, most: float) -> float:
    """Return the price from which this order, which is the next to be tried, is not inserted."""
    expect(working, inserter, order, -1)
    inserter.budget = min(budget + inserter.at_stake + inserter.leeway, most)
    if inserter.opens_route:
        return inserter.budget
    expected = inserter.expected_share * min(inserter.at_stake, 10 * working.instance.rules.terms[order].stake)
    return min(inserter.budget, expected) if is_optional(working, inserter, order) else inserter.budget


@inline
def _offer_routes(working: WorkingSolution, inserter: Inserter, lead: int, blinks: Singles) -> None:
    rules = working.instance.rules
    count = 0
    gain = worth(working, lead)
    inserter.cutoff, inserter.confirmed = inserter.best.price, 0
    partner, repairs = (
        rules.terms[lead].partner,
        rules.needs_delivery,
    )  # a delivery can repair a route, whatever it costs
    for index in range(list_usable_routes(working, inserter, lead)):
        route = working.routes[inserter.candidate_routes[index]]
        route.base_price = price_anywhere(working, route, lead, 0) - gain
        if partner == 0:
            count = list_blocks(inserter, route, BARRED if repairs else inserter.cutoff, count)
            continue
        route.base_price += price_anywhere(working, route, partner, 1)
        if route.base_price < inserter.cutoff or repairs:
            offer_shipment(working, inserter, route, lead, blinks)
    offer_positions(working, inserter, lead, count, blinks)
    confirm_candidates(working, inserter)


@kernel
def find_in_rich(working: WorkingSolution, inserter: Inserter, order: int, bound: float, blinks: Singles) -> None:
    """Set `inserter.best` to the cheapest insertion, if any is below the bound."""
    terms = working.instance.rules.terms
    share = 1.0 / (inserter.pending + 1) if inserter.sharing == working.used else 1.0
    inserter.best.price = bound
    is_bound = working.instance.rules.has_bundles and route_of_bundle(working, order) >= 0
    first, inserter.opens_route = int(inserter.opens_route and not is_bound), False
    for opening in range(first, 1 + (working.used < inserter.fleet and not is_bound)):
        lead = order
        while True:
            if opening:
                offer_new_route(working, inserter, lead, share)
            else:
                _offer_routes(working, inserter, lead, blinks)
            lead = terms[lead].alternative
            if lead == order:
                break


@kernel
def _drop_if_unprofitable(working: WorkingSolution, lead: int) -> None:
    """Leave out an order, with those that need it, if serving them does not pay."""
    rules, route, places = working.instance.rules, working.routes[working.route_of[lead]], working.tried.place
    if route.size == 0:
        return
    gain = worth(working, lead)
    if rules.has_bundles:
        for slot in range(route.first + 1, route.first + route.size + 1):
            if rules.terms[places[slot]].lead == places[slot] and relation(rules, places[slot], lead) > 0:
                gain += worth(working, places[slot])
    if price_without(working, route, lead) + gain < 0:
        for slot in range(route.first + 1, route.first + route.size + 1):
            if rules.terms[places[slot]].lead == places[slot] and depends_on(rules, places[slot], lead):
                leave_out(working, places[slot])
        compact(working, route)


@kernel
def finish(working: WorkingSolution, inserter: Inserter, limit: float) -> None:
    """Make the choices that had to wait until all orders were inserted."""
    rules = working.instance.rules
    inserter.opens_route = False
    for index in range(inserter.speculative_count):
        if _may_go(working, inserter, inserter.speculative[index]):
            _drop_if_unprofitable(working, inserter.speculative[index])
    if rules.has_groups:
        for index in range(working.touched_count):
            choose_members(working, working.routes[working.touched[index]])
    if rules.type_count > 1:
        for index in range(working.touched_count):
            refit(working, working.routes[working.touched[index]])
    if unpenalised_cost(working) + working.penalty < limit:
        settle(working)
