"""The candidate insertions of one order.

SIMD vectors price the positions. For some rules that price is only an estimate, and the best few candidates are then
confirmed by assessing their whole routes.
"""

from __future__ import annotations

import random

import numpy as np

from islands_core.annealing.ejection import LONGEST_CHAIN, Ejection
from islands_core.annealing.insertion_order import InsertionOrder
from islands_core.annealing.pricing import BARRED, BLINKS, OVERLOOKED, POSITIONS, within_route
from islands_core.annealing.removal import account
from islands_core.annealing.state.insertion import insert_visit, make_room
from islands_core.annealing.state.totals import retime
from islands_core.annealing.state.trial import price_capped, write_one, write_visits
from islands_core.annealing.state.working import WorkingRoute, WorkingSolution
from islands_core.native.build import RICH
from islands_core.native.jit import inline, kernel
from islands_core.native.simd import WIDTH, Vector, counting, lowest, where_less
from islands_core.native.structs import Floats, Ints, Longs, Singles, Struct, StructArray
from islands_core.routing.instance import Instance
from islands_core.routing.rng import Rng

SHORTLIST = 8  # how many estimated candidates are kept to be confirmed
MOST_CONFIRMED = 4000  # the most visits that are assessed in full for one insertion


class Candidate(Struct):
    """An insertion of one visit, or of two: both ends of a shipment, or a customer and a reload in either order."""

    price: float  # what it adds to the cost, less what serving the order is worth
    route: WorkingRoute
    lead: int
    place: int
    position: int  # how many of the route's visits come before it
    second: int  # the place of the second visit, or -1
    second_position: int


class Absentees(Struct):
    """The orders that have no route during fleet minimisation."""

    allowed: bool
    absences: Longs  # for each order, the number of steps in which it has had no route
    orders: Ints
    count: int
    tried: Ints  # the orders that have no route in the present step
    tried_count: int
    allowance: int  # the absences of `orders`, less those of `tried`


class Inserter(Struct):
    """The settings and the scratch memory for inserting the removed orders."""

    rng: Rng
    neighbours: int  # Only the routes of a customer's closest so many neighbours are priced.
    fleet: int  # the most routes that may be in use
    order: InsertionOrder
    ejection: Ejection
    absentees: Absentees
    blinks: Singles  # random prices, mostly zero, of which the others make an insertion skip a position
    no_blinks: Singles
    candidate_routes: Ints
    insertions: int
    blocks: Ints  # the first slot of each block of positions that is to be priced
    empty: int  # an empty route, unless it has just been used
    best: Candidate
    reach: Singles  # for each order, a factor on `neighbours`. The fields from here on are for the rich build.
    bounds: Singles  # for each block, a lower bound on the price of its positions
    candidates: StructArray[Candidate]
    count: int
    worst: int
    cutoff: float  # the price that a candidate must beat to be listed
    confirmed: int  # how many visits have been assessed in full for the present insertion
    pending: int  # how many orders are still to be inserted
    pending_load: int
    at_stake: float  # what serving those orders is worth
    expected_share: float  # the share of that worth which an optional order may count on
    speculative: Ints  # the orders that were inserted at a loss
    speculative_count: int
    sharing: int  # While this many routes are in use, the pending orders share the price of a new one.
    budget: float  # the highest price for the present order at which the step could still be accepted
    leeway: float  # how far a step may overspend, since choosing other members of groups may win that back
    opens_route: bool  # whether the next order must go into a new route, whatever that costs
    noise: float  # by how much chance may raise the price of a vehicle type
    leg_costs: Singles  # for each position, the cost of a shipment's pickup, and then the same for its delivery
    delays: Singles
    later: Singles
    stride: int


def _reach(instance: Instance) -> Singles:
    """Return how far each order looks for routes.

    It looks further where few neighbours are on a route that could serve it. A shipment's ends and a group's
    alternatives share the looking.
    """
    rules, terms = instance.rules, instance.rules.terms
    usable = rules.allowed.values.reshape(-1, instance.size).astype(bool).mean(axis=0) if rules.restricted else 1.0
    usable *= min(rules.usual_visits / (instance.size - instance.depots), 1.0) / (1 + rules.has_optional)
    sharing = (terms.column("alternative") != np.arange(instance.size)) | (terms.column("partner") > 0)
    return Singles(4 / (1 + 3 * usable) / (1 + sharing))


def new_inserter(instance: Instance, rng: Rng, blinks: float, unit: float) -> Inserter:
    source = random.Random(rng.state)  # NumPy's generators would hold up the first solution while they load
    chances = np.array([source.random() for _ in range(BLINKS + WIDTH)])
    size = instance.size
    stride, blocks = 2 * size + 2 * WIDTH, 2 * size // POSITIONS + instance.vehicles + 2
    return Inserter(
        rng=rng,
        fleet=instance.vehicles,
        order=InsertionOrder(usual_prices=Floats.zeros(size), keys=Floats.zeros(size)),
        ejection=Ejection(rng=rng, unit=unit, longest_chain=LONGEST_CHAIN),
        absentees=Absentees(absences=Longs(np.ones(size)), orders=Ints.zeros(size), tried=Ints.zeros(size)),
        blinks=Singles((chances < blinks) * OVERLOOKED),
        no_blinks=Singles.zeros(BLINKS + WIDTH),
        candidate_routes=Ints.zeros(instance.vehicles + 1),
        blocks=Ints.zeros(blocks),
        best=Candidate(),
        reach=_reach(instance) if instance.in_rich_build else Singles.zeros(0),
        bounds=Singles.zeros(blocks),
        candidates=StructArray(Candidate, SHORTLIST),
        speculative=Ints.zeros(size + LONGEST_CHAIN + 1),
        leg_costs=Singles.zeros(2 * stride),
        delays=Singles.zeros(2 * stride),
        later=Singles.zeros(stride),
        stride=stride,
    )


@inline
def fill(
    candidate: Candidate,
    price: float,
    route: WorkingRoute,
    lead: int,
    place: int,
    position: int,
    second: int,
    second_position: int,
) -> None:
    candidate.price, candidate.route, candidate.lead = price, route, lead
    candidate.place = place
    candidate.position = position
    candidate.second = second
    candidate.second_position = second_position


@inline
def add_candidate(
    working: WorkingSolution,
    inserter: Inserter,
    price: float,
    route: WorkingRoute,
    lead: int,
    place: int,
    position: int,
    second: int,
    at: int,
) -> None:
    """Add a candidate insertion, whose price must be below `inserter.cutoff`."""
    if not working.instance.rules.needs_exact:
        fill(inserter.best, price, route, lead, place, position, second, at)
        inserter.cutoff = price
        return
    index = inserter.count if inserter.count < SHORTLIST else inserter.worst
    fill(inserter.candidates[index], price, route, lead, place, position, second, at)
    inserter.count = min(inserter.count + 1, SHORTLIST)
    inserter.worst = 0
    if inserter.count == SHORTLIST:
        for index in range(1, SHORTLIST):
            inserter.worst = (
                index
                if inserter.candidates[index].price > inserter.candidates[inserter.worst].price
                else inserter.worst
            )
        inserter.cutoff = inserter.candidates[inserter.worst].price


@inline
def _lane_of(prices: Vector, price: float) -> int:
    return int(lowest(where_less(prices * -1.0, -price, BARRED, counting())))


@inline
def take_if_cheapest(inserter: Inserter, prices: Vector, route: WorkingRoute, place: int, position: int) -> None:
    """Take the cheapest of these insertions if it is the best so far. The prices must be exact, and the list empty."""
    prices = within_route(route, position, prices)
    price = lowest(prices)
    if price < inserter.cutoff:
        position = position + _lane_of(prices, price)
        inserter.cutoff = price
        fill(inserter.best, price, route, place, place, position, -1, position)


@inline
def add_candidates(
    working: WorkingSolution,
    inserter: Inserter,
    prices: Vector,
    route: WorkingRoute,
    lead: int,
    place: int,
    position: int,
    second: int,
) -> None:
    """Add those of the insertions from this position on that are cheap enough for the list."""
    prices = within_route(route, position, prices)
    price = lowest(prices)
    while price < inserter.cutoff:
        lane = _lane_of(prices, price)
        add_candidate(working, inserter, price, route, lead, place, position + lane, second, position + lane)
        if price >= inserter.cutoff:
            break
        prices = where_less(counting(), lane, prices, where_less(counting(), lane + 1, 2 * BARRED, prices))
        price = lowest(prices)


@inline
def worth(working: WorkingSolution, lead: int) -> float:
    return working.instance.rules.terms[lead].prize + working.instance.rules.terms[lead].loss + working.order_bonus


@kernel
def _confirm(working: WorkingSolution, inserter: Inserter) -> None:
    """Price the listed insertions exactly, starting with the cheapest. An estimate is seldom above the true price."""
    for _ in range(inserter.count):
        candidate = inserter.candidates[0]
        for index in range(1, inserter.count):
            candidate = inserter.candidates[index] if inserter.candidates[index].price < candidate.price else candidate
        if candidate.price >= inserter.best.price:
            return
        route = candidate.route
        candidate.price = 2 * BARRED
        size = write_one(working, candidate.place, write_visits(working, route, 0, candidate.position, 0))
        size = write_visits(working, route, candidate.position, candidate.second_position, size)
        size = write_one(working, candidate.second, size) if candidate.second >= 0 else size
        size = write_visits(working, route, candidate.second_position, route.size, size)
        inserter.confirmed += size
        price = price_capped(working, route, route.vehicle_type, size, True) - worth(working, candidate.lead)
        if price < inserter.best.price:
            fill(
                inserter.best,
                price,
                route,
                candidate.lead,
                candidate.place,
                candidate.position,
                candidate.second,
                candidate.second_position,
            )


@inline
def confirm_candidates(working: WorkingSolution, inserter: Inserter) -> None:
    """Empty the list of insertions. One whose exact price is better replaces `inserter.best`."""
    if inserter.count > 0:
        _confirm(working, inserter)
        inserter.count, inserter.cutoff = 0, inserter.best.price
        # Where many positions are alike and all are underestimated, each would be confirmed in turn.
        if inserter.confirmed > MOST_CONFIRMED:
            inserter.cutoff = -BARRED


@inline
def make_insertion(working: WorkingSolution, inserter: Inserter, candidate: Candidate) -> bool:
    """Make an insertion, and return False if there are no more slots for it."""
    route = candidate.route
    visits = 1 + (RICH and candidate.second >= 0)
    if route.size + visits > route.room and not make_room(working, route, route.size + visits):
        return False
    for visit in range(2 - visits, 2):  # the later one first, so that the other's position stays
        place, position = (
            (candidate.place, candidate.position) if visit == 1 else (candidate.second, candidate.second_position)
        )
        insert_visit(working, place, route, route.first + position)
    if RICH:
        retime(working, route)
        account(working, candidate.lead, -1)
        inserter.speculative[inserter.speculative_count] = candidate.lead
        inserter.speculative_count += working.instance.rules.has_optional and candidate.price > 0
    return True
