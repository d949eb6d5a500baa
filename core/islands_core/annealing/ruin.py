"""Removes strings of customers from routes that pass near one customer."""

from __future__ import annotations

from islands_core.annealing.removal import compact, remove_order
from islands_core.annealing.state.insertion import cut_out
from islands_core.annealing.state.totals import retime, set_totals, time_backwards, time_forwards, warp_after
from islands_core.annealing.state.working import WorkingRoute, WorkingSolution, touch
from islands_core.native.build import RICH
from islands_core.native.jit import inline, kernel
from islands_core.native.structs import Struct
from islands_core.routing.instance import neighbour
from islands_core.routing.rng import Rng, below, uniform
from islands_core.routing.rules.access import may_visit

SPLIT_PROBABILITY = 0.5  # that a string spares any customer
SLIGHT_STRING = 2.5


class Ruin(Struct):
    removals: float  # mean number of customers
    longest_string: float
    sparing: float  # the chance that a split string spares one more
    slight: float  # the share of ruins that take a customer or two from each of a few routes, to fit their loads


@inline
def _may_need_tidying(working: WorkingSolution) -> bool:
    return working.instance.rules.has_shipments or working.instance.rules.has_reloads


@inline
def tidy(working: WorkingSolution, route: WorkingRoute) -> None:
    """Bring a route up to date. This must follow `remove_visits`."""
    if RICH and _may_need_tidying(working):
        compact(working, route)
    elif RICH:
        retime(working, route)


@inline
def remove_visits(working: WorkingSolution, route: WorkingRoute, before: int, count: int) -> None:
    """Remove the customers that follow the slot `before`."""
    for slot in range(before + 1, before + count + 1):
        remove_order(working, working.tried.place[slot])
    if RICH:
        if not _may_need_tidying(working):
            cut_out(working, route, before, count)
        return
    cut_out(working, route, before, count)
    if working.instance.timed and route.time_warp == 0:
        set_totals(working, route, route.size, route.length, route.load, warp_after(working.tried, before))
        time_forwards(working, route, before + 1, True)
        time_backwards(working, route, before, True)
    else:
        retime(working, route)


@inline
def _remove_string(
    working: WorkingSolution, rng: Rng, route: WorkingRoute, centre: int, longest: float, sparing: float
) -> None:
    """Remove a string of customers around the centre. A split string spares some customers in its middle."""
    count = min(1 + int(uniform(rng) * min(1.0 * route.size, longest)), route.size)
    spared = 0
    if 1 < count < route.size and uniform(rng) < SPLIT_PROBABILITY:
        spared = 1
        while count + spared < route.size and uniform(rng) < sparing:
            spared += 1
    position = 0
    while working.tried.place[route.first + 1 + position] != centre:
        position += 1
    earliest = max(position - count - spared + 1, 0)
    route.cut = earliest + below(rng, min(position, route.size - count - spared) - earliest + 1)
    touch(working, route)
    if spared > 0:
        second_part = 1 + below(rng, count - 1)
        count -= second_part
        remove_visits(working, route, route.first + route.cut + count + spared, second_part)
    remove_visits(working, route, route.first + route.cut, count)
    tidy(working, route)


@kernel
def ruin_route(working: WorkingSolution, rules: Ruin, rng: Rng, route: WorkingRoute) -> None:
    """Remove a string from a random place along the route."""
    centre = working.tried.place[route.first + 1 + below(rng, route.size)]
    _remove_string(working, rng, route, centre, rules.longest_string, rules.sparing)


@inline
def _may_trade(working: WorkingSolution, centre: int, place: int, route: WorkingRoute) -> bool:
    """Return whether the centre and its neighbour could each go to the other's route.

    If not, ruining both is wasted.
    """
    if not working.instance.rules.restricted or working.touched_count == 0:
        return True
    first = working.routes[working.touched[0]]
    return may_visit(working.instance, route.vehicle_type, centre) and may_visit(
        working.instance, first.vehicle_type, place
    )


@kernel
def ruin(working: WorkingSolution, rules: Ruin, rng: Rng, centre: int) -> None:
    instance = working.instance
    longest = min(rules.longest_string, (instance.size - 1) / working.used)
    strings = min(1 + int(uniform(rng) * (4.0 * rules.removals / (1.0 + longest) - 1.0)), working.used)
    if uniform(rng) < rules.slight:
        longest = SLIGHT_STRING
        strings = min(2 + below(rng, 4), working.used)
    for rank in range(-1, instance.neighbour_count):
        place = centre if rank < 0 else neighbour(instance, centre, rank)
        route = working.routes[working.route_of[place]]
        if not route.touched:
            if RICH and not _may_trade(working, centre, place, route):
                continue
            _remove_string(working, rng, route, place, longest, rules.sparing)
            if working.touched_count >= strings:
                return
