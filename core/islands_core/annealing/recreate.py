"""Inserts the removed orders again, one by one, each at its cheapest place."""

from __future__ import annotations

from islands_core.annealing.candidates import list_near_routes, list_route, list_stretches
from islands_core.annealing.ejection import allow_ejections, eject
from islands_core.annealing.full.orders import (
    bound_for,
    expect,
    expect_needed,
    find_in_full,
    finish,
    is_optional,
    prepare,
)
from islands_core.annealing.insertion_order import learn_price, order_removed
from islands_core.annealing.offers import Placer, fill, take_offer
from islands_core.annealing.pricing import BARRED, cheapest_gap
from islands_core.annealing.state.draft import Draft, is_overloaded, plain_cost, price_load
from islands_core.annealing.state.insertion import find_empty
from islands_core.native.build import FULL
from islands_core.native.jit import entry, inline
from islands_core.native.lanes import WIDTH
from islands_core.native.structs import Singles
from islands_core.routing.rng import below, random_bits

HARD = 1e15  # a penalty that no detour comes near


@inline
def _find_in_plain(draft: Draft, placer: Placer, place: int, bound: float, blinks: Singles) -> None:
    routes, count, new_route = list_near_routes(draft, placer, place), 0, BARRED
    if draft.used < placer.fleet:
        if draft.routes[placer.empty].size > 0:
            placer.empty = find_empty(draft)
        routes, new_route = list_route(placer, draft.routes[placer.empty], routes), 1.0 * draft.vehicle_cost
    for index in range(routes):
        route = draft.routes[placer.candidates[index]]
        cap = BARRED if is_overloaded(draft, route) else draft.penalties.load_cap
        for_load = min(price_load(draft, route, draft.sites[place].demand), cap)
        route.base_price = for_load if route.size > 0 else new_route
        count = list_stretches(placer, route, bound, count)
    blink = random_bits(placer.rng)
    if draft.instance.planar:
        price, slot = cheapest_gap(draft, place, placer.stretches, count, blinks, blink, True)
    else:
        price, slot = cheapest_gap(draft, place, placer.stretches, count, blinks, blink, False)
    placer.best.price = bound
    if price < bound:
        route = draft.routes[draft.owner[slot // WIDTH]]
        fill(placer.best, price, route, place, place, slot - route.first, -1, 0)


@inline
def _may_stay_out(draft: Draft, placer: Placer, order: int) -> bool:
    """Return whether an order may stay unassigned.

    In fleet minimisation it may, unless the unassigned orders are by now both more, and more often absent, than before.
    """
    if FULL and is_optional(draft, placer, order):
        draft.removed_in[order] -= draft.instance.rules.has_bundles  # so that one who needs it can enlist it again
        return placer.budget > 0
    out = placer.absentees
    if not out.allowed:
        return False
    out.tried[out.tried_count] = order
    out.tried_count, out.allowance = out.tried_count + 1, out.allowance - out.absences[order]
    return out.allowance >= 0 or out.tried_count < out.count


@inline
def _insert_all(draft: Draft, placer: Placer, limit: float) -> bool:
    # With no limit nothing is undone, and a blink that went wrong would stay in the solution.
    blinks = placer.blinks if limit < BARRED or placer.absentees.allowed else placer.no_blinks
    index, best, most = 0, placer.best, HARD / 2 if placer.absentees.allowed else BARRED
    while index < draft.removed_count:
        order, bound = draft.removed[index], min(limit - plain_cost(draft) - draft.penalty, most)
        if FULL:
            bound = bound_for(draft, placer, order, bound, most)
            find_in_full(draft, placer, order, bound, blinks)
        else:
            _find_in_plain(draft, placer, order, bound, blinks)
        if limit < BARRED:
            learn_price(placer.order, order, best.price)
        index += 1
        if best.price >= bound:
            if not _may_stay_out(draft, placer, order):
                return False
            continue
        fitted, on_time = not is_overloaded(draft, best.route), best.route.time_warp == 0
        if not take_offer(draft, placer, best):
            return False
        if FULL:
            expect_needed(draft, placer, best.lead)
        if eject(draft, placer.ejection, best.route, best.lead, fitted, on_time):
            index, draft.removed_count = index - 1, draft.removed_count - 1
            draft.removed[index] = draft.removed[draft.removed_count]  # the ejected one is next
            if FULL:
                expect(draft, placer, draft.removed[index], 1)
    return True


@entry
def recreate(draft: Draft, placer: Placer, limit: float) -> bool:
    """Insert the removed customers, and return whether that succeeded.

    It gives up, leaving customers out, as soon as the cost and the added penalties reach `limit`.
    """
    order_removed(draft, placer.order, placer.rng)
    allow_ejections(
        draft, placer.ejection, placer.ejection.longest_chain * below(placer.rng, 2) if limit < BARRED else 0
    )
    if FULL:
        prepare(draft, placer, limit)
    complete = _insert_all(draft, placer, limit)
    allow_ejections(draft, placer.ejection, 0)
    if FULL and complete:
        finish(draft, placer, limit)
    return complete and plain_cost(draft) + draft.penalty < limit
