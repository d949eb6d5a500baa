"""Inserts the removed customers again, one by one, each at its cheapest place."""

from __future__ import annotations

import random

import numpy as np

from islands_core.annealing.draft import (
    Draft,
    make_room,
    plain_cost,
    price_load,
)
from islands_core.annealing.ejection import (
    Ejection,
    allow_ejections,
    chain_length,
    new_ejection,
    put_next_in_line,
    slot_to_eject,
)
from islands_core.annealing.full.offers import Placer, new_placer
from islands_core.annealing.full.orders import place_orders
from islands_core.annealing.insertion import find_empty, insert_visit
from islands_core.annealing.line import Line, learn_price, line_up, new_line
from islands_core.annealing.pricing import BARRED, BLINKS, GAPS, OVERLOOKED, cheapest_gap
from islands_core.annealing.ruin import remove_visits
from islands_core.native.build import FULL
from islands_core.native.jit import inline, kernel
from islands_core.native.lanes import WIDTH
from islands_core.native.structs import Ints, Singles, Struct
from islands_core.routing.instance import Instance, neighbour
from islands_core.routing.rng import Rng, random_bits


class Recreate(Struct):
    neighbours: int  # only the routes of this many are priced
    fleet: int  # no route is opened beyond this many
    empty: int  # a route, unless it has just been used
    insertions: int
    candidates: Ints
    stretches: Ints
    blinks: Singles  # zero, but for a few that bar a place
    no_blinks: Singles
    line: Line
    ejection: Ejection
    placer: Placer


def new_recreate(instance: Instance, rng: Rng, blinks: float, unit: float) -> Recreate:
    source = random.Random(rng.state)  # NumPy's generators would hold up the first solution while they load
    chances = np.array([source.random() for _ in range(BLINKS + WIDTH)])
    barring, no_blinks = Singles((chances < blinks) * OVERLOOKED), Singles.zeros(BLINKS + WIDTH)
    return Recreate(
        fleet=instance.vehicles,
        candidates=Ints.zeros(instance.vehicles + 1),
        stretches=Ints.zeros(instance.size + instance.vehicles),
        blinks=barring,
        no_blinks=no_blinks,
        line=new_line(instance),
        ejection=new_ejection(instance, rng, unit),
        placer=new_placer(instance, rng, barring, no_blinks),
    )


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
        if draft.routes[rules.empty].size > 0:
            rules.empty = find_empty(draft)
        count, new_route = _list(draft, rules, rules.empty, count), 1.0 * draft.vehicle_cost
    stretches = 0
    for index in range(count):
        route = draft.routes[rules.candidates[index]]
        cap = draft.fines.load_cap if route.load <= instance.capacity else BARRED
        for_load = min(price_load(draft, route, draft.sites[place].demand), cap)
        route.base_price = for_load if route.size > 0 else new_route
        rules.stretches[stretches] = route.first
        stretches += route.base_price < budget
        if route.size >= GAPS and route.base_price < budget:
            for slot in range(route.first + GAPS, route.first + route.size + 1, GAPS):
                rules.stretches[stretches] = slot
                stretches += 1
    return stretches


@inline
def find_gap(draft: Draft, rules: Recreate, rng: Rng, place: int, budget: float, blinks: Singles) -> tuple[float, int]:
    """The least price, and the slot to insert after."""
    count, blink = _list_stretches(draft, rules, place, budget), random_bits(rng)
    if draft.instance.planar:
        return cheapest_gap(draft, place, rules.stretches, count, blinks, blink, True)
    return cheapest_gap(draft, place, rules.stretches, count, blinks, blink, False)


@inline
def insert_after(draft: Draft, place: int, slot: int) -> bool:
    """Fails if there are no more slots."""
    route = draft.routes[draft.owner[slot // WIDTH]]
    offset = slot - route.first
    if route.size == route.room and not make_room(draft, route, route.size + 1):
        return False
    insert_visit(draft, place, route, route.first + offset)
    return True


@inline
def _insert_all(draft: Draft, rules: Recreate, rng: Rng, limit: float, blinks: Singles) -> bool:
    index = 0
    while index < draft.removed_count:
        place, budget = draft.removed[index], min(limit - plain_cost(draft) - draft.penalty, BARRED)
        price, slot = find_gap(draft, rules, rng, place, budget, blinks)
        if limit < BARRED:
            learn_price(rules.line, place, min(price, budget))
        if price >= budget:
            return False
        route = draft.routes[draft.owner[slot // WIDTH]]
        fitted, on_time = route.load <= draft.instance.capacity, route.time_warp == 0
        if not insert_after(draft, place, slot):
            return False
        leaving = slot_to_eject(draft, rules.ejection, route, place, fitted, on_time)
        if leaving < 0:
            index += 1
        else:
            remove_visits(draft, route, leaving - 1, 1)
            put_next_in_line(draft, index)
    return plain_cost(draft) + draft.penalty < limit


@kernel
def recreate(draft: Draft, rules: Recreate, rng: Rng, limit: float) -> bool:
    """Gives up, leaving customers out, as soon as cost and added penalties reach `limit`."""
    line_up(draft, rules.line, rng)
    # With no limit nothing is undone, and a blink or an ejection that went wrong would stay in the solution.
    blinks = rules.blinks if limit < BARRED else rules.no_blinks
    allow_ejections(draft, rules.ejection, chain_length(rules.ejection) if limit < BARRED else 0)
    if FULL:
        rules.placer.neighbours, rules.placer.fleet = rules.neighbours, rules.fleet
        complete = place_orders(draft, rules.placer, rules.line, rules.ejection, limit)
    else:
        complete = _insert_all(draft, rules, rng, limit, blinks)
    allow_ejections(draft, rules.ejection, 0)
    return complete
