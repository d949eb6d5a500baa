"""The best places for an order. Lanes price them, and where those only estimate, the best few are confirmed."""

from __future__ import annotations

import random

import numpy as np

from islands_core.annealing.ejection import LONGEST_CHAIN, Ejection
from islands_core.annealing.insertion_order import InsertionOrder
from islands_core.annealing.pricing import BARRED, BLINKS, GAPS, OVERLOOKED, within_route
from islands_core.annealing.removal import account
from islands_core.annealing.state.draft import Draft, DraftRoute
from islands_core.annealing.state.insertion import insert_visit, make_room
from islands_core.annealing.state.totals import retime
from islands_core.annealing.state.trial import price_capped, write_one, write_visits
from islands_core.native.build import FULL
from islands_core.native.jit import inline, kernel
from islands_core.native.lanes import WIDTH, Lanes, counting, lowest, where_less
from islands_core.native.structs import Floats, Ints, Longs, Singles, Struct, Table
from islands_core.routing.instance import Instance
from islands_core.routing.rng import Rng

SHORTLIST = 8
MOST_CONFIRMED = 4000  # visits that are assessed in full for one insertion


class Offer(Struct):
    """One visit, or two: a shipment's ends, or a customer and a reload in either order."""

    price: float  # less what serving the order is worth
    route: DraftRoute
    lead: int
    place: int
    gap: int  # how many of the route's visits come before it
    second: int  # -1 if there is none
    second_gap: int


class Absentees(Struct):
    """The orders that have no route during fleet minimisation."""

    allowed: bool
    absences: Longs  # by order: the steps that it has been out
    orders: Ints
    count: int
    tried: Ints  # the same in the step under way
    tried_count: int
    allowance: int  # the absences of `orders`, less those of `tried`


class Placer(Struct):
    rng: Rng
    neighbours: int  # only the routes of this many are priced
    fleet: int  # no route is opened beyond this many
    order: InsertionOrder
    ejection: Ejection
    absentees: Absentees
    blinks: Singles  # zero, but for a few that bar a place
    no_blinks: Singles
    candidates: Ints
    insertions: int
    stretches: Ints  # the slots at which sets of lanes begin
    empty: int  # a route, unless it has just been used
    best: Offer
    reach: Singles  # by lead: times so many neighbours. This and the rest are for the full build
    bounds: Singles  # by stretch: no gap in it costs less
    offers: Table[Offer]
    count: int
    worst: int
    cutoff: float  # the price that an offer must beat to be listed
    confirmed: int  # visits that have been assessed in full for the insertion in hand
    pending: int  # orders that are still to place
    pending_load: int
    at_stake: float  # what serving those is worth
    hope: float  # the share of that which an optional order may count on
    hopefuls: Ints  # leads that were inserted at a loss
    hopeful_count: int
    sharing: int  # while this many routes are in use, pending orders share the price of a new one
    budget: float  # the most that the step can bear for the order in hand
    leeway: float  # what a step may overspend, in the hope that other members of groups win it back
    whim: float  # how much chance may raise the score of a kind
    fares: Singles  # by gap: a shipment's pickup's, then its delivery's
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


def new_placer(instance: Instance, rng: Rng, blinks: float, unit: float) -> Placer:
    source = random.Random(rng.state)  # NumPy's generators would hold up the first solution while they load
    chances, size = np.array([source.random() for _ in range(BLINKS + WIDTH)]), instance.size
    stride, stretches = 2 * size + 2 * WIDTH, 2 * size // GAPS + instance.vehicles + 2
    return Placer(
        rng=rng,
        fleet=instance.vehicles,
        order=InsertionOrder(usual_prices=Floats.zeros(size), keys=Floats.zeros(size)),
        ejection=Ejection(rng=rng, unit=unit, longest_chain=LONGEST_CHAIN),
        absentees=Absentees(absences=Longs(np.ones(size)), orders=Ints.zeros(size), tried=Ints.zeros(size)),
        blinks=Singles((chances < blinks) * OVERLOOKED),
        no_blinks=Singles.zeros(BLINKS + WIDTH),
        candidates=Ints.zeros(instance.vehicles + 1),
        stretches=Ints.zeros(stretches),
        best=Offer(),
        reach=_reach(instance) if instance.in_full_build else Singles.zeros(0),
        bounds=Singles.zeros(stretches),
        offers=Table(Offer, SHORTLIST),
        hopefuls=Ints.zeros(size + LONGEST_CHAIN + 1),
        fares=Singles.zeros(2 * stride),
        delays=Singles.zeros(2 * stride),
        later=Singles.zeros(stride),
        stride=stride,
    )


@inline
def fill(
    offer: Offer, price: float, route: DraftRoute, lead: int, place: int, gap: int, second: int, second_gap: int
) -> None:
    offer.price, offer.route, offer.lead = price, route, lead
    offer.place, offer.gap, offer.second, offer.second_gap = place, gap, second, second_gap


@inline
def add_offer(
    draft: Draft, placer: Placer, price: float, route: DraftRoute, lead: int, place: int, gap: int, second: int, at: int
) -> None:
    """Add a candidate insertion, whose price must be below `placer.cutoff`."""
    if not draft.instance.rules.needs_exact:
        fill(placer.best, price, route, lead, place, gap, second, at)
        placer.cutoff = price
        return
    index = placer.count if placer.count < SHORTLIST else placer.worst
    fill(placer.offers[index], price, route, lead, place, gap, second, at)
    placer.count, placer.worst = min(placer.count + 1, SHORTLIST), 0
    if placer.count == SHORTLIST:
        for index in range(1, SHORTLIST):
            placer.worst = index if placer.offers[index].price > placer.offers[placer.worst].price else placer.worst
        placer.cutoff = placer.offers[placer.worst].price


@inline
def _lane_of(prices: Lanes, price: float) -> int:
    return int(lowest(where_less(prices * -1.0, -price, BARRED, counting())))


@inline
def take_if_cheapest(placer: Placer, prices: Lanes, route: DraftRoute, place: int, gap: int) -> None:
    """Take the cheapest of these insertions if it is the best so far. The prices must be exact, and the list empty."""
    prices = within_route(route, gap, prices)
    price = lowest(prices)
    if price < placer.cutoff:
        gap, placer.cutoff = gap + _lane_of(prices, price), price
        fill(placer.best, price, route, place, place, gap, -1, gap)


@inline
def add_offers(
    draft: Draft, placer: Placer, prices: Lanes, route: DraftRoute, lead: int, place: int, gap: int, second: int
) -> None:
    """Add those of the insertions from this gap on that are cheap enough for the list."""
    prices = within_route(route, gap, prices)
    price = lowest(prices)
    while price < placer.cutoff:
        lane = _lane_of(prices, price)
        add_offer(draft, placer, price, route, lead, place, gap + lane, second, gap + lane)
        if price >= placer.cutoff:
            break
        prices = where_less(counting(), lane, prices, where_less(counting(), lane + 1, 2 * BARRED, prices))
        price = lowest(prices)


@inline
def worth(draft: Draft, lead: int) -> float:
    return draft.instance.rules.terms[lead].prize + draft.instance.rules.terms[lead].loss + draft.bounty


@kernel
def _confirm(draft: Draft, placer: Placer) -> None:
    """Price the listed insertions exactly, starting with the cheapest. An estimate is seldom above the true price."""
    for _ in range(placer.count):
        offer = placer.offers[0]
        for index in range(1, placer.count):
            offer = placer.offers[index] if placer.offers[index].price < offer.price else offer
        if offer.price >= placer.best.price:
            return
        route, offer.price = offer.route, 2 * BARRED
        size = write_one(draft, offer.place, write_visits(draft, route, 0, offer.gap, 0))
        size = write_visits(draft, route, offer.gap, offer.second_gap, size)
        size = write_one(draft, offer.second, size) if offer.second >= 0 else size
        size = write_visits(draft, route, offer.second_gap, route.size, size)
        placer.confirmed += size
        price = price_capped(draft, route, route.kind, size, True) - worth(draft, offer.lead)
        if price < placer.best.price:
            fill(placer.best, price, route, offer.lead, offer.place, offer.gap, offer.second, offer.second_gap)


@inline
def confirm_offers(draft: Draft, placer: Placer) -> None:
    """Empty the list of insertions. One whose exact price is better replaces `placer.best`."""
    if placer.count > 0:
        _confirm(draft, placer)
        placer.count, placer.cutoff = 0, placer.best.price
        # Where many gaps are alike and all are underestimated, each would be confirmed in turn.
        if placer.confirmed > MOST_CONFIRMED:
            placer.cutoff = -BARRED


@inline
def take_offer(draft: Draft, placer: Placer, offer: Offer) -> bool:
    """Make an insertion, and return False if there are no more slots for it."""
    route, visits = offer.route, 1 + (FULL and offer.second >= 0)
    if route.size + visits > route.room and not make_room(draft, route, route.size + visits):
        return False
    for visit in range(2 - visits, 2):  # the later one first, so that the other's gap stays
        place, gap = (offer.place, offer.gap) if visit == 1 else (offer.second, offer.second_gap)
        insert_visit(draft, place, route, route.first + gap)
    if FULL:
        retime(draft, route)
        account(draft, offer.lead, -1)
        placer.hopefuls[placer.hopeful_count] = offer.lead
        placer.hopeful_count += draft.instance.rules.has_optional and offer.price > 0
    return True
