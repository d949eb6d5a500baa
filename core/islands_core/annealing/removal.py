"""Takes whole orders off their routes, and reloads that are no longer needed."""

from __future__ import annotations

from islands_core.annealing.state.insertion import cut_out
from islands_core.annealing.state.totals import retime
from islands_core.annealing.state.trial import price_written, write_visits
from islands_core.annealing.state.working import WorkingRoute, WorkingSolution
from islands_core.native.build import RICH
from islands_core.native.jit import inline, kernel
from islands_core.routing.instance import neighbour
from islands_core.routing.rng import Rng, below
from islands_core.routing.rules.loads import fits_without_reload


@inline
def account(working: WorkingSolution, lead: int, sign: int) -> None:
    """Add the loss for leaving this customer or shipment out, or with a sign of -1 take it back."""
    terms = working.instance.rules.terms[lead]
    working.prizes += sign * terms.prize
    working.shortfall += sign * terms.shortfall
    working.penalty += sign * (terms.loss + working.order_bonus)


@inline
def queue_order(working: WorkingSolution, order: int) -> None:
    working.removed[working.removed_count] = order
    working.removed_count += 1
    if RICH:
        working.removed_in[order] = working.step


@inline
def leave_out(working: WorkingSolution, place: int) -> None:
    """Leave a stop out, with the other end of its shipment. Both stay in their slots until `close_gaps`."""
    terms = working.instance.rules.terms[place]
    working.route_of[place] = working.route_of[terms.partner] = working.instance.vehicles
    account(working, terms.lead, 1)


@inline
def remove_order(working: WorkingSolution, place: int) -> None:
    if not RICH:
        working.route_of[place] = working.instance.vehicles
        queue_order(working, place)
    elif place >= working.instance.depots and working.route_of[place] != working.instance.vehicles:
        leave_out(working, place)
        queue_order(working, working.instance.rules.terms[place].order)


@inline
def is_unserved(working: WorkingSolution, order: int) -> bool:
    lead = order
    while working.route_of[lead] == working.instance.vehicles:
        lead = working.instance.rules.terms[lead].alternative if RICH else lead
        if lead == order:
            return True
    return False


@kernel
def compact(working: WorkingSolution, route: WorkingRoute) -> None:
    """Drop the customers that have left the route, and its empty trips. The cut stays where it was."""
    places, depots, count, kept = working.tried.place, working.instance.depots, 0, 0  # the next place that stays
    for index in range(route.size - 1, -2, -1):
        place = places[route.first + 1 + index]
        if index >= 0 and (kept < depots if place < depots else working.route_of[place] != route.number):
            count += 1
            continue
        fetches = working.instance.rules.has_sources and kept != route.vehicle_type.source
        count += index < 0 and kept < depots and count < route.size and not fetches  # a reload before any customer
        if count > 0:
            cut_out(working, route, route.first + 1 + index, count)
            route.cut -= min(max(route.cut - index - 1, 0), count)
        count, kept = 0, place
    retime(working, route)


@kernel
def drop_needless_reload(working: WorkingSolution, route: WorkingRoute, allowance: float) -> None:
    instance, places = working.instance, working.tried.place
    for index in range(route.size):
        slot = route.first + 1 + index
        if places[slot] < instance.depots and fits_without_reload(
            instance.rules, route.vehicle_type, working.tried, slot
        ):
            size = write_visits(working, route, index + 1, route.size, write_visits(working, route, 0, index, 0))
            if not instance.rules.needs_exact or price_written(working, route, route.vehicle_type, size) < allowance:
                cut_out(working, route, slot - 1, 1)
                route.cut -= route.cut > index
                retime(working, route)
                return


@kernel
def queue_unserved(working: WorkingSolution, rng: Rng, centre: int, wanted: int, skips: int) -> None:
    """Queue up to `wanted` of the unserved orders near the centre for insertion, taking about one in `skips`."""
    instance = working.instance
    for rank in range(-1, instance.neighbour_count):
        order = instance.rules.terms[centre if rank < 0 else neighbour(instance, centre, rank)].order
        if (
            working.removed_in[order] != working.step
            and is_unserved(working, order)
            and (rank < 0 or below(rng, skips) == 0)
        ):
            queue_order(working, order)
            wanted -= 1
            if wanted == 0:
                return
