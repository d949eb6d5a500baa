"""Inserts the removed orders again, one by one, each at its cheapest place."""

from __future__ import annotations

from islands_core.annealing.candidates import Inserter, fill, make_insertion
from islands_core.annealing.ejection import allow_ejections, eject
from islands_core.annealing.insertion_order import learn_price, order_removed
from islands_core.annealing.nearby_routes import list_blocks, list_near_routes, list_route
from islands_core.annealing.pricing import BARRED, cheapest_position
from islands_core.annealing.rich.orders import (
    bound_for,
    expect,
    expect_needed,
    find_in_rich,
    finish,
    is_optional,
    prepare,
)
from islands_core.annealing.state.insertion import find_empty
from islands_core.annealing.state.working import WorkingSolution, is_overloaded, price_load, unpenalised_cost
from islands_core.native.build import RICH
from islands_core.native.jit import entry, inline
from islands_core.native.simd import WIDTH
from islands_core.native.structs import Singles
from islands_core.routing.rng import below, random_bits

HARD = 1e15  # a penalty that no detour comes near


@inline
def _find_in_basic(working: WorkingSolution, inserter: Inserter, place: int, bound: float, blinks: Singles) -> None:
    routes = list_near_routes(working, inserter, place)
    count = 0
    new_route = BARRED
    if working.used < inserter.fleet:
        if working.routes[inserter.empty].size > 0:
            inserter.empty = find_empty(working)
        routes = list_route(inserter, working.routes[inserter.empty], routes)
        new_route = 1.0 * working.vehicle_cost
    for index in range(routes):
        route = working.routes[inserter.candidate_routes[index]]
        cap = BARRED if is_overloaded(working, route) else working.penalties.load_cap
        for_load = min(price_load(working, route, working.sites[place].demand), cap)
        route.base_price = for_load if route.size > 0 else new_route
        count = list_blocks(inserter, route, bound, count)
    blink = random_bits(inserter.rng)
    if working.instance.planar:
        price, slot = cheapest_position(working, place, inserter.blocks, count, blinks, blink, True)
    else:
        price, slot = cheapest_position(working, place, inserter.blocks, count, blinks, blink, False)
    inserter.best.price = bound
    if price < bound:
        route = working.routes[working.owner[slot // WIDTH]]
        fill(inserter.best, price, route, place, place, slot - route.first, -1, 0)


@inline
def _may_stay_out(working: WorkingSolution, inserter: Inserter, order: int) -> bool:
    """Return whether an order may stay unassigned.

    In fleet minimisation it may, unless the unassigned orders are by now both more, and more often absent, than before.
    """
    if RICH and is_optional(working, inserter, order):
        working.removed_in[order] -= working.instance.rules.has_bundles  # so that one who needs it can enlist it again
        return inserter.budget > 0
    out = inserter.absentees
    if not out.allowed:
        return False
    out.tried[out.tried_count] = order
    out.tried_count, out.allowance = out.tried_count + 1, out.allowance - out.absences[order]
    return out.allowance >= 0 or out.tried_count < out.count


@inline
def _insert_all(working: WorkingSolution, inserter: Inserter, limit: float) -> bool:
    # With no limit nothing is undone, and a blink that went wrong would stay in the solution.
    blinks = inserter.blinks if limit < BARRED or inserter.absentees.allowed else inserter.no_blinks
    index = 0
    best = inserter.best
    most = HARD / 2 if inserter.absentees.allowed else BARRED
    while index < working.removed_count:
        order = working.removed[index]
        bound = min(limit - unpenalised_cost(working) - working.penalty, most)
        if RICH:
            bound = bound_for(working, inserter, order, bound, most)
            find_in_rich(working, inserter, order, bound, blinks)
        else:
            _find_in_basic(working, inserter, order, bound, blinks)
        if limit < BARRED:
            learn_price(inserter.order, order, best.price)
        index += 1
        if best.price >= bound:
            if not _may_stay_out(working, inserter, order):
                return False
            continue
        fitted = not is_overloaded(working, best.route)
        on_time = best.route.time_warp == 0
        if not make_insertion(working, inserter, best):
            return False
        if RICH:
            expect_needed(working, inserter, best.lead)
        if eject(working, inserter.ejection, best.route, best.lead, fitted, on_time):
            index, working.removed_count = index - 1, working.removed_count - 1
            working.removed[index] = working.removed[working.removed_count]  # the ejected one is next
            if RICH:
                expect(working, inserter, working.removed[index], 1)
    return True


@entry
def recreate(working: WorkingSolution, inserter: Inserter, limit: float) -> bool:
    """Insert the removed customers, and return whether that succeeded.

    It gives up, leaving customers out, as soon as the cost and the added penalties reach `limit`.
    """
    order_removed(working, inserter.order, inserter.rng)
    allow_ejections(
        working, inserter.ejection, inserter.ejection.longest_chain * below(inserter.rng, 2) if limit < BARRED else 0
    )
    if RICH:
        prepare(working, inserter, limit)
    complete = _insert_all(working, inserter, limit)
    allow_ejections(working, inserter.ejection, 0)
    if RICH and complete:
        finish(working, inserter, limit)
    return complete and unpenalised_cost(working) + working.penalty < limit
