"""The few best places for an order. Lanes fill the list, and under dear rules its prices are then confirmed."""

from __future__ import annotations

import numpy as np

from islands_core.annealing.draft import Draft, DraftRoute, make_room, retime
from islands_core.annealing.full.removal import account
from islands_core.annealing.full.trial import price_written, write_one, write_visits
from islands_core.annealing.insertion import insert_visit
from islands_core.annealing.pricing import BARRED, GAPS
from islands_core.native.jit import inline, kernel
from islands_core.native.lanes import WIDTH, Lanes, counting, lowest, where_less
from islands_core.native.structs import Ints, Singles, Struct, Table
from islands_core.routing.instance import Instance
from islands_core.routing.rng import Rng

SHORTLIST = 8


class Offer(Struct):
    """One visit, or two: a shipment's ends, or a customer and a reload in either order."""

    price: float  # less what serving the order is worth
    route: DraftRoute
    lead: int
    place: int
    gap: int  # how many of the route's visits come before it
    second: int  # -1 if there is none
    second_gap: int


class Placer(Struct):
    rng: Rng
    neighbours: int
    reach: Singles  # by lead: times so many neighbours, whose routes are priced
    fleet: int
    blinks: Singles
    no_blinks: Singles
    offers: Table[Offer]
    count: int
    room: int
    worst: int
    cutoff: float  # the price that an offer must beat to be listed
    best: Offer
    considered: Offer
    stretches: Ints  # the slots at which sets of lanes begin
    prices: Singles  # of their gaps
    candidates: Ints
    insertions: int
    empty: int  # a route, unless it has just been used
    pending_load: int  # of the orders that are still to place
    most_price: float  # that the step can bear
    leeway: float  # what a step may overspend, in the hope that other members of groups win it back
    whim: float  # how much chance may raise the score of a kind
    hopefuls: Ints  # leads that were inserted at a loss
    fares: Singles  # by gap: the pickup's, then the delivery's
    delays: Singles
    later: Singles
    stride: int


def _reach(instance: Instance) -> Singles:
    """Further where few neighbours are on a route that could serve it. Ends and alternatives share the looking."""
    rules, terms = instance.rules, instance.rules.terms
    usable = rules.allowed.values.reshape(-1, instance.size).mean(axis=0) if rules.restricted else 1.0
    usable *= min(rules.usual_visits / (instance.size - instance.depots), 1.0) / (1 + rules.has_optional)
    sharing = (terms.column("alternative") != np.arange(instance.size)) | (terms.column("partner") > 0)
    return Singles(4 / (1 + 3 * usable) / (1 + sharing))


def new_placer(instance: Instance, rng: Rng, blinks: Singles, no_blinks: Singles) -> Placer:
    if not instance.in_full_build:
        return Placer()
    stride, stretches = 2 * instance.size + 2 * WIDTH, 2 * instance.size // GAPS + instance.vehicles + 2
    return Placer(
        rng=rng,
        reach=_reach(instance),
        blinks=blinks,
        no_blinks=no_blinks,
        offers=Table(Offer, SHORTLIST),
        room=SHORTLIST if instance.rules.dear else 1,
        best=Offer(),
        considered=Offer(),
        stretches=Ints.zeros(stretches),
        prices=Singles.zeros(stretches * WIDTH),
        candidates=Ints.zeros(instance.vehicles + 1),
        hopefuls=Ints.zeros(instance.size),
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


@kernel
def add_offer(
    placer: Placer, price: float, route: DraftRoute, lead: int, place: int, gap: int, second: int, second_gap: int
) -> None:
    fill(
        placer.offers[placer.count if placer.count < placer.room else placer.worst],
        price,
        route,
        lead,
        place,
        gap,
        second,
        second_gap,
    )
    placer.count = min(placer.count + 1, placer.room)
    if placer.count == placer.room:
        worst = 0
        for index in range(1, placer.room):
            worst = index if placer.offers[index].price > placer.offers[worst].price else worst
        placer.worst, placer.cutoff = worst, min(placer.offers[worst].price, placer.cutoff)


@inline
def within_route(route: DraftRoute, gap: int, prices: Lanes) -> Lanes:
    return where_less(counting(), min(route.size + 1 - gap, GAPS), prices, 2 * BARRED)


@inline
def add_offers(placer: Placer, prices: Lanes, route: DraftRoute, lead: int, place: int, gap: int, second: int) -> None:
    """Those that make the list, of the gaps from this one on."""
    prices = within_route(route, gap, prices)
    price = lowest(prices)
    while price < placer.cutoff:
        lane = int(lowest(where_less(prices * -1.0, -price, BARRED, counting())))
        add_offer(placer, price, route, lead, place, gap + lane, second, gap + lane)
        if price >= placer.cutoff:
            break
        prices = where_less(counting(), lane, prices, where_less(counting(), lane + 1, 2 * BARRED, prices))
        price = lowest(prices)


@inline
def worth(draft: Draft, lead: int) -> float:
    return draft.instance.rules.terms[lead].prize + draft.instance.rules.terms[lead].loss + draft.bounty


@inline
def write_offer(draft: Draft, offer: Offer) -> int:
    route = offer.route
    size = write_one(draft, offer.place, write_visits(draft, route, 0, offer.gap, 0))
    size = write_visits(draft, route, offer.gap, offer.second_gap, size)
    size = write_one(draft, offer.second, size) if offer.second >= 0 else size
    return write_visits(draft, route, offer.second_gap, route.size, size)


@inline
def confirm(draft: Draft, placer: Placer, offer: Offer) -> None:
    """Replaces `placer.best` if the offer is truly better."""
    price, route = offer.price, offer.route
    if draft.instance.rules.dear:
        price = price_written(draft, route, route.kind, write_offer(draft, offer)) - worth(draft, offer.lead)
    if price < placer.best.price:
        fill(placer.best, price, route, offer.lead, offer.place, offer.gap, offer.second, offer.second_gap)


@kernel
def confirm_offers(draft: Draft, placer: Placer) -> None:
    """The listed ones, from the cheapest on. An estimate is seldom above the true price."""
    for _ in range(placer.count):
        offer = placer.offers[0]
        for index in range(1, placer.count):
            offer = placer.offers[index] if placer.offers[index].price < offer.price else offer
        if offer.price >= placer.best.price:
            return
        confirm(draft, placer, offer)
        offer.price = 2 * BARRED


@kernel
def take_offer(draft: Draft, offer: Offer) -> bool:
    route = offer.route
    if not make_room(draft, route, route.size + 2):
        return False
    for visit in range(offer.second < 0, 2):  # the later one first, so that the other's gap stays
        place, gap = (offer.place, offer.gap) if visit == 1 else (offer.second, offer.second_gap)
        insert_visit(draft, place, route, route.first + gap)
    retime(draft, route)
    account(draft, offer.lead, -1)
    return True
