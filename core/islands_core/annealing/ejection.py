"""Ejection chains: a customer may enter a full route, and another then leaves it and is inserted next.

So a ruin grows to wherever there is room, which no string would have been chosen to reach.
"""

from __future__ import annotations

from islands_core.annealing.ruin import remove_visits, tidy
from islands_core.annealing.state.penalties import UNCAPPED
from islands_core.annealing.state.working import WorkingRoute, WorkingSolution, overload_of
from islands_core.native.build import RICH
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
def allow_ejections(working: WorkingSolution, ejection: Ejection, count: int) -> None:
    ejection.left = count
    working.penalties.load_cap = LOAD_CAP * ejection.unit if count > 0 else UNCAPPED
    working.penalties.warp_cap = WARP_CAP * ejection.unit if count > 0 else UNCAPPED


@inline
def _excess(working: WorkingSolution, route: WorkingRoute) -> int:
    return route.score.excess if RICH else max(overload_of(working, route), 0)


@inline
def _excess_without(working: WorkingSolution, route: WorkingRoute, slot: int) -> int:
    saved = min(max(overload_of(working, route), 0), working.sites[working.tried.place[slot]].demand)
    if RICH:
        rules = working.instance.rules
        if rules.loads_vary and route.score.excess > 0:
            saved = excess_saved(rules, route.vehicle_type, working.tried, slot)
        saved += rules.stop_load * min(excess_stops(route.vehicle_type, route.score.stops), 1)
    return _excess(working, route) - saved


@inline
def _warp_without(
    working: WorkingSolution, route: WorkingRoute, slot: int, late_before: int, length: int, travel: int
) -> int:
    """Return the route's time warp without this visit. `length` and `travel` are of the leg that would replace it."""
    slots = working.tried
    if not RICH:
        return late_before + max(slots.departure[slot - 1] + travel - slots.latest[slot + 1], 0)
    rules = working.instance.rules
    late = route.score.overdue if rules.late_rate > 0 else route.score.lateness
    if working.instance.timed:
        freed = slots.travel[slot - 1] + slots.travel[slot] + working.sites[slots.place[slot]].service - travel
    else:
        freed = int((slots.edge[slot - 1] + slots.edge[slot] - length) * rules.time_per_distance)
    overrun = max(route.time_warp - late - max(freed, 0), 0)
    return overrun + (warp_across(route.vehicle_type, slots, slot - 1, travel, slot + 1) if late > 0 else 0)


@inline
def _price_elsewhere(working: WorkingSolution, ejection: Ejection, route: WorkingRoute, place: int) -> float:
    """Estimate what a customer would cost on another route, from the routes of its closest neighbours."""
    instance, least = working.instance, INFINITY
    for rank in range(min(REACH, instance.neighbour_count)):
        near = neighbour(instance, place, rank)
        other = working.routes[working.route_of[near]]
        if other.size == 0 or other is route:
            continue
        crowded = overload_of(working, other) + working.sites[place].demand > 0
        price = 1.0 * leg(instance, route.vehicle_type, place, near)[0]
        if RICH:
            if instance.rules.restricted and not may_visit(instance, other.vehicle_type, place):
                continue
            crowded = (crowded & (not other.vehicle_type.reloads)) | has_no_stop_left(
                other.vehicle_type, other.score.stops
            )
            crowded |= route.time_warp > 0 and not other.touched
            price *= route.vehicle_type.overall_rate
        least = min(least, price + CROWDED * ejection.unit * crowded)
    return least


@kernel
def _choose(working: WorkingSolution, ejection: Ejection, route: WorkingRoute, newcomer: int) -> int:
    """Return the slot of a customer whose removal would at least halve the route's penalty, or -1."""
    slots = working.tried
    penalty = route.load_weight * _excess(working, route) + route.warp_weight * route.time_warp
    least = INFINITY
    chosen = -1
    late_before = 0
    rate = route.vehicle_type.overall_rate if RICH else 1.0
    for slot in range(route.first + 1, route.first + route.size + 1):
        place = slots.place[slot]
        if RICH and (place < working.instance.depots or working.instance.rules.terms[place].partner > 0):
            continue
        if RICH and working.instance.rules.has_bundles and working.instance.rules.links[place].bundle > 0:
            continue
        score = route.load_weight * _excess_without(working, route, slot)
        if place != newcomer and score < penalty / 2:
            length, travel = leg(working.instance, route.vehicle_type, slots.place[slot - 1], slots.place[slot + 1])
            if route.time_warp > 0:
                score += route.warp_weight * _warp_without(working, route, slot, late_before, length, travel)
            if score < penalty / 2:
                score += CHANCE * ejection.unit * uniform(ejection.rng)
                score -= SAVING * rate * (slots.edge[slot - 1] + slots.edge[slot] - length)
                if score < least:
                    score += _price_elsewhere(working, ejection, route, place)
                    least, chosen = min(least, score), slot if score < least else chosen
        if not RICH and route.time_warp > 0:
            late_before += max(slots.departure[slot - 1] + slots.travel[slot - 1] - working.sites[place].closes, 0)
    return chosen


@inline
def eject(
    working: WorkingSolution, ejection: Ejection, route: WorkingRoute, newcomer: int, fitted: bool, on_time: bool
) -> bool:
    """Eject a customer to make room for the newcomer, and return whether one left.

    `fitted` and `on_time` say which rules the route had kept until the newcomer came.
    """
    penalties, warp = working.penalties, route.time_warp
    if ejection.left == 0:
        return False
    overloaded = fitted and route.load_weight * _excess(working, route) > penalties.load_cap
    late = on_time and warp > 0 and route.warp_weight * (warp + penalties.fixed_warp) > penalties.warp_cap
    if not (overloaded or late):
        return False
    allow_ejections(working, ejection, ejection.left - 1)
    slot = _choose(working, ejection, route, newcomer)
    if slot >= 0:
        remove_visits(working, route, slot - 1, 1)
        tidy(working, route)
    return slot >= 0
