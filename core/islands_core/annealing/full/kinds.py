"""Chooses kinds of vehicle: for a new route, and again for one that has grown or shrunk."""

from __future__ import annotations

from islands_core.annealing.offers import Placer, fill, worth
from islands_core.annealing.state.draft import Draft, DraftRoute, touch
from islands_core.annealing.state.insertion import find_empty
from islands_core.annealing.state.totals import rebuild, set_totals
from islands_core.annealing.state.trial import price_kind, price_written, write_one
from islands_core.native.jit import inline, kernel
from islands_core.routing.instance import INFINITY, leg
from islands_core.routing.rng import Rng, below, uniform
from islands_core.routing.rules.access import may_visit
from islands_core.routing.terms import Kind


@kernel
def change_kind(draft: Draft, route: DraftRoute, kind: Kind) -> None:
    size = route.size
    touch(draft, route)
    set_totals(draft, route, 0, 0, 0, 0)
    route.kind = kind
    rebuild(draft, route, size)


@inline
def _least_cost(draft: Draft, kind: Kind, place: int) -> float:
    length = leg(draft.instance, kind, kind.start, place)[0] + leg(draft.instance, kind, place, kind.end)[0]
    return draft.vehicle_cost - draft.subsidy + kind.fixed_cost + kind.distance_rate * length


@inline
def _set_weights(draft: Draft, empty: DraftRoute) -> None:
    """Give an empty route penalty weights no lower than those of any infeasible route that this step has ruined.

    Otherwise that route's customers could escape their penalty by moving here.
    """
    load_weight, warp_weight = draft.load_weight, draft.warp_weight
    for index in range(draft.touched_count):
        ruined = draft.routes[draft.touched[index]]
        load_weight = max(load_weight, ruined.load_weight * (ruined.accepted_tally.excess > 0))
        warp_weight = max(warp_weight, ruined.warp_weight * (ruined.accepted_tally.time_warp > 0))
    empty.load_weight, empty.warp_weight = load_weight, warp_weight


@inline
def _write_alone(draft: Draft, kind: Kind, lead: int) -> int:
    """Write a trial route for one order, with any delivery or reload that it needs, and return its size."""
    rules, partner = draft.instance.rules, draft.instance.rules.terms[lead].partner
    source = rules.links[lead].source if rules.has_sources else -1
    fetches = source >= 0 and source != kind.source and may_visit(draft.instance, kind, source)
    size = write_one(draft, lead, write_one(draft, source, 0) if fetches else 0)
    return write_one(draft, partner, size) if partner > 0 else size


@kernel
def offer_new_route(draft: Draft, placer: Placer, lead: int, share: float) -> None:
    """Replace `placer.best` by a new route, if `share` of that route's price is less.

    Of the vehicle types that break the rules least, it takes one that is cheap for each unit of the load still to
    place.
    """
    rules, best, gain = draft.instance.rules, placer.best, worth(draft, lead)
    bound = (best.price + gain) / share + rules.has_reloads  # a trip of its own is as cheap, and leaves less time
    worthwhile = False
    for number in range(rules.kind_count):
        worthwhile |= draft.spare[number] > 0 and _least_cost(draft, rules.kinds[number], lead) < bound
    if not worthwhile:
        return
    if draft.routes[placer.empty].size > 0 or placer.empty >= draft.opened:
        placer.empty = find_empty(draft)
    route = draft.routes[placer.empty]
    if route.size == 0:
        _set_weights(draft, route)
    chosen, least, least_score, load = -1, INFINITY, INFINITY, placer.pending_load + draft.instance.demand[lead]
    for number in range(rules.kind_count * (route.size == 0)):
        kind = rules.kinds[number]
        if draft.spare[number] > 0:
            price = price_written(draft, route, kind, _write_alone(draft, kind, lead))
            score = price / max(min(kind.capacity, load), 1) * (1 + placer.whim * uniform(placer.rng))
            least = min(least, price)
            if score < least_score and (price < placer.budget or price == least):
                chosen, least_score = number, score
    if least < bound:
        route.kind = rules.kinds[chosen]
        touch(draft, route)
        rebuild(draft, route, 0)
        size = _write_alone(draft, route.kind, lead)
        second = rules.scratch.place[2] if size > 1 else -1
        fill(best, least * share - gain, route, lead, rules.scratch.place[1], 0, second, 0)


@kernel
def refit(draft: Draft, route: DraftRoute) -> None:
    """Give the route the spare vehicle type that suits it best, if that is better or its own type is overused."""
    rules, slots, current_kind = draft.instance.rules, draft.tried, route.kind
    least, chosen = INFINITY if draft.spare[current_kind.number] < 0 else 0.0, current_kind
    present = route.tally.cost + route.load_weight * route.tally.excess + route.warp_weight * route.tally.time_warp
    between = route.length - slots.edge[route.first] - slots.edge[route.first + route.size]
    for number in range(rules.kind_count * (route.size > 0)):
        kind = rules.kinds[number]
        if draft.spare[number] <= 0 or kind is current_kind:
            continue
        ends = leg(draft.instance, route.kind, kind.start, slots.place[route.first + 1])[0]
        ends += leg(draft.instance, route.kind, slots.place[route.first + route.size], kind.end)[0]
        bound = kind.fixed_cost + kind.distance_rate * (between + ends) * (kind.distances == current_kind.distances)
        bound += route.load_weight * max(route.load - kind.capacity, 0) * (not kind.reloads)
        if bound - present < least:
            price = price_kind(draft, route, kind)
            if price < least:
                least, chosen = price, kind
    if chosen is not current_kind:
        change_kind(draft, route, chosen)


@kernel
def choose_partner(draft: Draft, rng: Rng) -> DraftRoute:
    """Return a route to swap vehicle types with the first ruined one. An empty route stands for a spare vehicle."""
    if draft.touched_count > 1 and below(rng, 3) == 0:
        return draft.routes[draft.touched[1]]
    kind, first = below(rng, draft.instance.rules.kind_count), below(rng, draft.opened)
    for offset in range(draft.opened * (draft.spare[kind] == 0)):
        route = draft.routes[(first + offset) % draft.opened]
        if route.size > 0 and route.kind.number == kind:
            return route
    spare = draft.routes[draft.instance.vehicles]
    spare.kind = draft.instance.rules.kinds[kind] if draft.spare[kind] > 0 else draft.routes[draft.touched[0]].kind
    return spare


@kernel
def trade_kinds(draft: Draft, one: DraftRoute, other: DraftRoute, allowance: float) -> None:
    """Swap the vehicle types of two routes.

    A larger vehicle pays only once it is filled, so the swap may cost up to the route's own cost again.
    """
    kind, others = one.kind, other.kind
    if other.size == 0 and draft.spare[others.number] <= 0:
        return
    price = price_kind(draft, one, others) + (price_kind(draft, other, kind) if other.size > 0 else 0.0)
    if price < allowance + one.tally.cost:
        change_kind(draft, one, others)
        if other.size > 0:
            change_kind(draft, other, kind)
