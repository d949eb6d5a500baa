"""Inserts the removed customers again, one by one, each at its cheapest place."""

from __future__ import annotations

import numpy as np

from islands_core.annealing.draft import (
    Draft,
    DraftRoute,
    Site,
    make_room,
    measure,
    move_slots,
    open_route,
    plain_cost,
    put,
    set_totals,
    time_backwards,
    time_forwards,
    touch,
    warp_after,
)
from islands_core.annealing.pricing import BARRED, BLINKS, GAPS, OVERLOOKED, cheapest_gap, price_load
from islands_core.native.jit import inline, kernel
from islands_core.native.lanes import WIDTH
from islands_core.native.structs import Floats, Ints, Singles, Struct
from islands_core.routing.instance import Instance, distance, neighbour
from islands_core.routing.rng import Rng, below, random_bits, shuffle
from islands_core.routing.sorting import sort_by

# The orders in which removed customers go back, each with a run of lots that ends here. The last three need windows.
AT_RANDOM, LARGE_FIRST, FAR_FIRST, NEAR_FIRST, TIGHT_FIRST, EARLY_FIRST, LATE_FIRST = 4, 8, 10, 11, 13, 14, 15


class Recreate(Struct):
    neighbours: int  # only the routes of this many are priced
    fleet: int  # no route is opened beyond this many
    spare: int  # an empty route, unless it has just been used
    insertions: int
    candidates: Ints
    stretches: Ints
    blinks: Singles  # zero, but for a few that bar a place
    no_blinks: Singles
    keys: Floats


def new_recreate(instance: Instance, rng: Rng, blinks: float) -> Recreate:
    chances = np.random.default_rng(abs(rng.state)).random(BLINKS + WIDTH)
    return Recreate(
        fleet=instance.vehicles,
        candidates=Ints.zeros(instance.vehicles + 1),
        stretches=Ints.zeros(instance.size + instance.vehicles),
        blinks=Singles((chances < blinks) * OVERLOOKED),
        no_blinks=Singles.zeros(BLINKS + WIDTH),
        keys=Floats.zeros(instance.size),
    )


@inline
def _insert(draft: Draft, place: int, route: DraftRoute, before: int) -> None:
    slots, site, here = draft.tried, draft.sites[place], before + 1
    length, warp = route.length - slots.edge[before], route.time_warp
    origin, target = slots.place[before], slots.place[here]
    if draft.instance.timed:
        warp -= warp_after(slots, before)
    for slot in range(here + (route.first + route.size - before) // WIDTH * WIDTH, before, -WIDTH):
        move_slots(draft, slots, slot, slots, slot + 1)
    put(draft, here, place)
    draft.route_of[place] = route.number
    length += measure(draft, before, origin, place) + measure(draft, here, place, target)
    if draft.instance.timed:
        arrival = slots.departure[before] + slots.travel[before]
        slots.departure[here] = max(min(arrival, site.closes), site.opens) + site.service
        slots.latest[here] = -1  # so that the backward pass does not settle here
        warp += max(arrival - site.closes, 0) + warp_after(slots, here)
    touch(draft, route)
    set_totals(draft, route, route.size + 1, length, route.load + site.demand, warp)
    if draft.instance.timed:
        time_forwards(draft, route, here + 1, True)
        time_backwards(draft, route, here, True)


@kernel
def _find_spare(draft: Draft) -> int:
    """An empty route if one can be had, and else any."""
    for number in range(draft.opened - 1, -1, -1):
        if draft.routes[number].size == 0:
            return number
    open_route(draft, 1)
    return draft.opened - 1


@inline
def _list(draft: Draft, rules: Recreate, number: int, count: int) -> int:
    """Adds a route to the candidates unless it is there, with no branch to mispredict."""
    route = draft.routes[number]
    rules.candidates[count] = number
    count += route.listed != rules.insertions
    route.listed = rules.insertions
    return count


@inline
def _list_stretches(draft: Draft, rules: Recreate, place: int, budget: float) -> int:
    """Lists where to look: on the ruined routes, the neighbours' routes and an empty one."""
    instance, count = draft.instance, 0
    rules.insertions += 1
    draft.routes[instance.vehicles].listed = rules.insertions
    for index in range(draft.touched_count):
        count = _list(draft, rules, draft.touched[index], count)
    for rank in range(rules.neighbours):
        count = _list(draft, rules, draft.route_of[neighbour(instance, place, rank)], count)
    new_route = BARRED
    if draft.used < rules.fleet:
        if draft.routes[rules.spare].size > 0:
            rules.spare = _find_spare(draft)
        count, new_route = _list(draft, rules, rules.spare, count), 1.0 * draft.vehicle_cost
    stretches = 0
    for index in range(count):
        route = draft.routes[rules.candidates[index]]
        route.base_price = price_load(draft, draft.sites[place], route) if route.size > 0 else new_route
        rules.stretches[stretches] = route.first
        stretches += route.base_price < budget
        if route.size >= GAPS and route.base_price < budget:
            for slot in range(route.first + GAPS, route.first + route.size + 1, GAPS):
                rules.stretches[stretches] = slot
                stretches += 1
    return stretches


@inline
def _sort_key(draft: Draft, place: int, site: Site, lot: int) -> int:
    if lot < LARGE_FIRST:
        return -site.demand
    if lot < NEAR_FIRST:
        return distance(draft.instance, 0, place) * (-1 if lot < FAR_FIRST else 1)
    if lot < TIGHT_FIRST:
        return site.closes - site.opens
    return site.opens if lot < EARLY_FIRST else -site.closes


@kernel
def _order_removed(draft: Draft, rules: Recreate, rng: Rng) -> None:
    shuffle(rng, draft.removed, draft.removed_count)
    lot = below(rng, LATE_FIRST if draft.instance.timed else NEAR_FIRST)
    if lot >= AT_RANDOM:
        for index in range(draft.removed_count):
            place = draft.removed[index]
            rules.keys[place] = _sort_key(draft, place, draft.sites[place], lot)
        sort_by(draft.removed, rules.keys, draft.removed_count)


@kernel
def recreate(draft: Draft, rules: Recreate, rng: Rng, limit: float) -> bool:
    """Gives up, leaving customers out, as soon as cost and added penalties reach `limit`."""
    _order_removed(draft, rules, rng)
    # With no limit nothing is undone, and a blink at the one place that fits would stay in the solution.
    blinks = rules.blinks if limit < BARRED else rules.no_blinks
    for index in range(draft.removed_count):
        place, budget = draft.removed[index], min(limit - plain_cost(draft) - draft.penalty, BARRED)
        count, blink = _list_stretches(draft, rules, place, budget), random_bits(rng)
        if draft.instance.planar:
            price, slot = cheapest_gap(draft, place, rules.stretches, count, blinks, blink, True)
        else:
            price, slot = cheapest_gap(draft, place, rules.stretches, count, blinks, blink, False)
        if count == 0 or price >= budget:
            return False
        route = draft.routes[draft.owner[slot // WIDTH]]
        offset = slot - route.first
        if route.size == route.room and not make_room(draft, route, route.size + 1):
            return False
        _insert(draft, place, route, route.first + offset)
    return plain_cost(draft) + draft.penalty < limit
