"""Fitting by exchange: a customer may enter a full route, and another then leaves it and is inserted next.

So a ruin grows in a chain to wherever there is room, which no string would have been chosen to reach.
"""

from __future__ import annotations

from islands_core.annealing.draft import Draft, DraftRoute, leg
from islands_core.annealing.fines import UNCAPPED, is_simple
from islands_core.native.build import FULL
from islands_core.native.jit import inline, kernel
from islands_core.native.structs import Struct
from islands_core.routing.instance import INFINITY, Instance, neighbour
from islands_core.routing.rng import Rng, below, uniform
from islands_core.routing.rules.access import may_visit

LONGEST_CHAIN = 3  # in every second step
LOAD_CAP, WARP_CAP = 1.4, 5.0  # what an ejection is taken to cost, in units of temperature
# A customer is the likelier to go, the more its route saves and the closer it is to another that has room.
SAVING, CHANCE, CROWDED, REACH = 0.6, 1.5, 2.0, 6


class Ejection(Struct):
    rng: Rng
    unit: float
    longest_chain: int
    left: int  # in this step


def new_ejection(instance: Instance, rng: Rng, unit: float) -> Ejection:
    choosy = instance.in_full_build and (instance.rules.has_optional or instance.rules.has_groups)
    return Ejection(rng=rng, unit=unit, longest_chain=LONGEST_CHAIN * (is_simple(instance) and not choosy))


@inline
def allow_ejections(draft: Draft, ejection: Ejection, count: int) -> None:
    ejection.left = count
    draft.fines.load_cap = LOAD_CAP * ejection.unit if count > 0 else UNCAPPED
    draft.fines.warp_cap = WARP_CAP * ejection.unit if count > 0 else UNCAPPED


@inline
def chain_length(ejection: Ejection) -> int:
    return ejection.longest_chain * below(ejection.rng, 2)


@inline
def _excess(draft: Draft, route: DraftRoute, load: int, size: int) -> int:
    if FULL:
        kind = route.kind
        return max(load - kind.capacity, 0) + max(size - kind.max_stops, 0) * draft.instance.rules.stop_load
    return max(load - draft.instance.capacity, 0)


@inline
def _lateness(draft: Draft, slot: int) -> int:
    slots = draft.tried
    return max(slots.departure[slot - 1] + slots.travel[slot - 1] - draft.sites[slots.place[slot]].closes, 0)


@inline
def _overrun(draft: Draft, route: DraftRoute) -> int:
    """The time warp that is not a customer's lateness."""
    warp = route.time_warp
    for slot in range(route.first + 1, route.first + route.size * (warp > 0 and draft.instance.timed) + 1):
        warp -= _lateness(draft, slot)
    return warp


@inline
def _price_elsewhere(draft: Draft, ejection: Ejection, route: DraftRoute, place: int) -> float:
    """A guess, from the routes of its closest neighbours."""
    instance, least = draft.instance, INFINITY
    for rank in range(min(REACH, instance.neighbour_count)):
        near = neighbour(instance, place, rank)
        other = draft.routes[draft.route_of[near]]
        if other.size == 0 or other is route:
            continue
        crowded = _excess(draft, other, other.load + draft.sites[place].demand, other.size + 1) > 0
        price = 1.0 * leg(draft, route, place, near)[0]
        if FULL:
            if instance.rules.restricted and not may_visit(instance, other.kind, place):
                continue
            crowded |= route.time_warp > 0 and not other.touched
            price *= route.kind.overall_rate
        least = min(least, price + CROWDED * ejection.unit * crowded)
    return least


@kernel
def _choose(draft: Draft, ejection: Ejection, route: DraftRoute, newcomer: int) -> int:
    """The slot of a customer whose leaving would at least halve the route's penalty, or -1."""
    slots, timed = draft.tried, draft.instance.timed and route.time_warp > 0
    most_left = route.load_weight * _excess(draft, route, route.load, route.size) + route.warp_weight * route.time_warp
    most_left /= 2
    overrun, rate = _overrun(draft, route) if FULL else 0, route.kind.overall_rate if FULL else 1.0
    least, chosen, late_before = INFINITY, -1, 0
    for slot in range(route.first + 1, route.first + route.size + 1):
        place, site = slots.place[slot], draft.sites[slots.place[slot]]
        score = route.load_weight * _excess(draft, route, route.load - site.demand, route.size - 1)
        if place != newcomer and score < most_left:
            length, travel = leg(draft, route, slots.place[slot - 1], slots.place[slot + 1])
            warp = late_before + max(slots.departure[slot - 1] + travel - slots.latest[slot + 1], 0) if timed else 0
            freed = slots.travel[slot - 1] + slots.travel[slot] + site.service - travel
            score += route.warp_weight * max(warp, overrun - freed if overrun > 0 else 0)
            if score < most_left:
                score += CHANCE * ejection.unit * uniform(ejection.rng)
                score -= SAVING * rate * (slots.edge[slot - 1] + slots.edge[slot] - length)
                if score < least:
                    score += _price_elsewhere(draft, ejection, route, place)
                    least, chosen = min(least, score), slot if score < least else chosen
        if timed:
            late_before += _lateness(draft, slot)
    return chosen


@inline
def slot_to_eject(
    draft: Draft, ejection: Ejection, route: DraftRoute, newcomer: int, fitted: bool, on_time: bool
) -> int:
    """Or -1. `fitted` and `on_time` tell which rules the route had kept until the newcomer entered it."""
    if ejection.left == 0:
        return -1
    fines, excess = draft.fines, _excess(draft, route, route.load, route.size)
    overloaded = fitted and route.load_weight * excess > fines.load_cap
    late = on_time and route.time_warp > 0 and route.warp_weight * (route.time_warp + fines.warp) > fines.warp_cap
    if not (overloaded or late):
        return -1
    allow_ejections(draft, ejection, ejection.left - 1)
    return _choose(draft, ejection, route, newcomer)


@inline
def put_next_in_line(draft: Draft, index: int) -> None:
    """The customer that was removed last takes the place of one that has been inserted."""
    draft.removed_count -= 1
    draft.removed[index] = draft.removed[draft.removed_count]
