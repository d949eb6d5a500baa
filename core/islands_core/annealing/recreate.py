"""Inserts the removed customers again, one by one, each at its cheapest place."""

from __future__ import annotations

import numpy as np

from islands_core.annealing.draft import (
    Draft,
    Site,
    Trip,
    make_room,
    measure,
    move_slots,
    open_trip,
    plain_cost,
    put,
    set_totals,
    time_backwards,
    time_forwards,
    touch,
    warp_after,
)
from islands_core.annealing.pricing import BARRED, BLINKS, GAPS, OVERLOOKED, cheapest_gap, price_load
from islands_core.instance import Instance, distance, neighbour
from islands_core.native.jit import inline, kernel
from islands_core.native.lanes import WIDTH
from islands_core.native.structs import Floats, Ints, Singles, Struct
from islands_core.rng import Rng, below, random_bits, shuffle
from islands_core.sorting import sort_by


class Recreate(Struct):
    neighbours: int  # only the routes of this many are priced
    fleet: int  # no route is opened beyond this many
    spare: int  # an empty trip, unless it has just been used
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
def _insert(draft: Draft, place: int, trip: Trip, before: int) -> None:
    slots, site, here = draft.tried, draft.sites[place], before + 1
    length, warp = trip.length - slots.edge[before], trip.time_warp
    origin, target = slots.place[before], slots.place[here]
    if draft.instance.timed:
        warp -= warp_after(slots, before)
    for slot in range(here + (trip.first + trip.size - before) // WIDTH * WIDTH, before, -WIDTH):
        move_slots(draft, slots, slot, slots, slot + 1)
    put(draft, here, place)
    draft.trip_of[place] = trip.number
    length += measure(draft, before, origin, place) + measure(draft, here, place, target)
    if draft.instance.timed:
        arrival = slots.departure[before] + slots.travel[before]
        slots.departure[here] = max(min(arrival, site.closes), site.opens) + site.service
        slots.latest[here] = -1  # so that the backward pass does not settle here
        warp += max(arrival - site.closes, 0) + warp_after(slots, here)
    touch(draft, trip)
    set_totals(draft, trip, trip.size + 1, length, trip.load + site.demand, warp)
    if draft.instance.timed:
        time_forwards(draft, trip, here + 1, True)
        time_backwards(draft, trip, here, True)


@kernel
def _find_spare(draft: Draft) -> int:
    """An empty trip if one can be had, and else any."""
    for number in range(draft.opened - 1, -1, -1):
        if draft.trips[number].size == 0:
            return number
    open_trip(draft, 1)
    return draft.opened - 1


@inline
def _list(draft: Draft, rules: Recreate, number: int, count: int) -> int:
    """Adds a trip to the candidates unless it is there, with no branch to mispredict."""
    trip = draft.trips[number]
    rules.candidates[count] = number
    count += trip.listed != rules.insertions
    trip.listed = rules.insertions
    return count


@inline
def _list_stretches(draft: Draft, rules: Recreate, place: int, budget: float) -> int:
    """Lists where to look: on the ruined routes, the neighbours' routes and an empty one."""
    instance, count = draft.instance, 0
    rules.insertions += 1
    draft.trips[instance.vehicles].listed = rules.insertions
    for index in range(draft.touched_count):
        count = _list(draft, rules, draft.touched[index], count)
    for rank in range(rules.neighbours):
        count = _list(draft, rules, draft.trip_of[neighbour(instance, place, rank)], count)
    new_route = BARRED
    if draft.used < rules.fleet:
        if draft.trips[rules.spare].size > 0:
            rules.spare = _find_spare(draft)
        count, new_route = _list(draft, rules, rules.spare, count), 1.0 * draft.vehicle_cost
    stretches = 0
    for index in range(count):
        trip = draft.trips[rules.candidates[index]]
        trip.base_price = price_load(draft, draft.sites[place], trip) if trip.size > 0 else new_route
        rules.stretches[stretches] = trip.first
        stretches += trip.base_price < budget
        if trip.size >= GAPS and trip.base_price < budget:
            for slot in range(trip.first + GAPS, trip.first + trip.size + 1, GAPS):
                rules.stretches[stretches] = slot
                stretches += 1
    return stretches


@inline
def _sort_key(draft: Draft, place: int, site: Site, order: int) -> int:
    if order < 8:
        return -site.demand
    if order < 11:
        return distance(draft.instance, 0, place) * (1 if order == 10 else -1)
    if order < 13:
        return site.closes - site.opens
    return site.opens if order == 13 else -site.closes


@kernel
def _order_removed(draft: Draft, rules: Recreate, rng: Rng) -> None:
    """By chance: at random, or large, far, near, tight, early or late first."""
    shuffle(rng, draft.removed, draft.removed_count)
    order = below(rng, 15 if draft.instance.timed else 11)
    if order >= 4:
        for index in range(draft.removed_count):
            place = draft.removed[index]
            rules.keys[place] = _sort_key(draft, place, draft.sites[place], order)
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
        trip = draft.trips[draft.owner[slot // WIDTH]]
        offset = slot - trip.first
        if trip.size == trip.room and not make_room(draft, trip, trip.size + 1):
            return False
        _insert(draft, place, trip, trip.first + offset)
    return plain_cost(draft) + draft.penalty < limit
