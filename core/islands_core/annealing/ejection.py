"""Ejection chains: a customer may enter a full route, and another then leaves it and is inserted next.

So a ruin grows to wherever there is room, which no string would have been chosen to reach.
"""

from __future__ import annotations

from islands_core.annealing.ruin import remove_visits, tidy
from islands_core.annealing.state.draft import Draft, DraftRoute, overload_of
from islands_core.annealing.state.penalties import UNCAPPED
from islands_core.native.build import FULL
from islands_core.native.jit import inline, kernel
from islands_core.native.structs import Struct
from islands_core.routing.instance import INFINITY, leg, neighbour
from islands_core.routing.limits import excess_stops, has_no_stop_left
from islands_core.routing.rng import Rng, uniform
from islands_core.routing.rules.access import may_visit
from islands_core.routing.rules.loads import excess_saved
from islands_core.routing.rules.times import warp_across

LONGEST_CHAIN = 3  # in every second step
LOAD_CAP, WARP_CAP = 1.4, 5.0  # what an ejection is taken to cost, in units of temperature
# A customer is the likelier to go, the more its route saves and the closer it is to another that has room.
SAVING, CHANCE, CROWDED, REACH = 0.6, 1.5, 2.0, 6


class Ejection(Struct):
    rng: Rng
    unit: float
    longest_chain: int
    left: int  # in this step


@inline
def allow_ejections(draft: Draft, ejection: Ejection, count: int) -> None:
    ejection.left = count
    draft.penalties.load_cap = LOAD_CAP * ejection.unit if count > 0 else UNCAPPED
    draft.penalties.warp_cap = WARP_CAP * ejection.unit if count > 0 else UNCAPPED


@inline
def _excess(draft: Draft, route: DraftRoute) -> int:
    return route.tally.excess if FULL else max(overload_of(draft, route), 0)


@inline
def _excess_without(draft: Draft, route: DraftRoute, slot: int) -> int:
    saved = min(max(overload_of(draft, route), 0), draft.sites[draft.tried.place[slot]].demand)
    if FULL:
        rules = draft.instance.rules
        if rules.loads_vary and route.tally.excess > 0:
            saved = excess_saved(rules, route.kind, draft.tried, slot)
        saved += rules.stop_load * min(excess_stops(route.kind, route.tally.stops), 1)
    return _excess(draft, route) - saved


@inline
def _warp_without(draft: Draft, route: DraftRoute, slot: int, late_before: int, length: int, travel: int) -> int:
    """Return the route's time warp without this visit. `length` and `travel` are of the leg that would replace it."""
    slots = draft.tried
    if not FULL:
        return late_before + max(slots.departure[slot - 1] + travel - slots.latest[slot + 1], 0)
    rules = draft.instance.rules
    late = route.tally.overdue if rules.late_rate > 0 else route.tally.lateness
    if draft.instance.timed:
        freed = slots.travel[slot - 1] + slots.travel[slot] + draft.sites[slots.place[slot]].service - travel
    else:
        freed = int((slots.edge[slot - 1] + slots.edge[slot] - length) * rules.time_per_distance)
    overrun = max(route.time_warp - late - max(freed, 0), 0)
    return overrun + (warp_across(route.kind, slots, slot - 1, travel, slot + 1) if late > 0 else 0)


@inline
def _price_elsewhere(draft: Draft, ejection: Ejection, route: DraftRoute, place: int) -> float:
    """Estimate what a customer would cost on another route, from the routes of its closest neighbours."""
    instance, least = draft.instance, INFINITY
    for rank in range(min(REACH, instance.neighbour_count)):
        near = neighbour(instance, place, rank)
        other = draft.routes[draft.route_of[near]]
        if other.size == 0 or other is route:
            continue
        crowded = overload_of(draft, other) + draft.sites[place].demand > 0
        price = 1.0 * leg(instance, route.kind, place, near)[0]
        if FULL:
            if instance.rules.restricted and not may_visit(instance, other.kind, place):
                continue
            crowded = (crowded & (not other.kind.reloads)) | has_no_stop_left(other.kind, other.tally.stops)
            crowded |= route.time_warp > 0 and not other.touched
            price *= route.kind.overall_rate
        least = min(least, price + CROWDED * ejection.unit * crowded)
    return least


@kernel
def _choose(draft: Draft, ejection: Ejection, route: DraftRoute, newcomer: int) -> int:
    """Return the slot of a customer whose removal would at least halve the route's penalty, or -1."""
    slots, penalty = draft.tried, route.load_weight * _excess(draft, route) + route.warp_weight * route.time_warp
    least, chosen, late_before, rate = INFINITY, -1, 0, route.kind.overall_rate if FULL else 1.0
    for slot in range(route.first + 1, route.first + route.size + 1):
        place = slots.place[slot]
        if FULL and (place < draft.instance.depots or draft.instance.rules.terms[place].partner > 0):
            continue
        if FULL and draft.instance.rules.has_bundles and draft.instance.rules.links[place].bundle > 0:
            continue
        score = route.load_weight * _excess_without(draft, route, slot)
        if place != newcomer and score < penalty / 2:
            length, travel = leg(draft.instance, route.kind, slots.place[slot - 1], slots.place[slot + 1])
            if route.time_warp > 0:
                score += route.warp_weight * _warp_without(draft, route, slot, late_before, length, travel)
            if score < penalty / 2:
                score += CHANCE * ejection.unit * uniform(ejection.rng)
                score -= SAVING * rate * (slots.edge[slot - 1] + slots.edge[slot] - length)
                if score < least:
                    score += _price_elsewhere(draft, ejection, route, place)
                    least, chosen = min(least, score), slot if score < least else chosen
        if not FULL and route.time_warp > 0:
            late_before += max(slots.departure[slot - 1] + slots.travel[slot - 1] - draft.sites[place].closes, 0)
    return chosen


@inline
def eject(draft: Draft, ejection: Ejection, route: DraftRoute, newcomer: int, fitted: bool, on_time: bool) -> bool:
    """Eject a customer to make room for the newcomer, and return whether one left.

    `fitted` and `on_time` say which rules the route had kept until the newcomer came.
    """
    penalties, warp = draft.penalties, route.time_warp
    if ejection.left == 0:
        return False
    overloaded = fitted and route.load_weight * _excess(draft, route) > penalties.load_cap
    late = on_time and warp > 0 and route.warp_weight * (warp + penalties.fixed_warp) > penalties.warp_cap
    if not (overloaded or late):
        return False
    allow_ejections(draft, ejection, ejection.left - 1)
    slot = _choose(draft, ejection, route, newcomer)
    if slot >= 0:
        remove_visits(draft, route, slot - 1, 1)
        tidy(draft, route)
    return slot >= 0
