"""Removes strings of customers from routes that pass near one customer."""

from __future__ import annotations

from islands_core.annealing.removal import close_gaps, lift
from islands_core.annealing.state.draft import Draft, DraftRoute, touch
from islands_core.annealing.state.insertion import cut_out
from islands_core.annealing.state.totals import retime, set_totals, time_backwards, time_forwards, warp_after
from islands_core.native.build import FULL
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
def _may_need_tidying(draft: Draft) -> bool:
    return draft.instance.rules.has_shipments or draft.instance.rules.has_reloads


@inline
def tidy(draft: Draft, route: DraftRoute) -> None:
    """Bring a route up to date. This must follow `remove_visits`."""
    if FULL and _may_need_tidying(draft):
        close_gaps(draft, route)
    elif FULL:
        retime(draft, route)


@inline
def remove_visits(draft: Draft, route: DraftRoute, before: int, count: int) -> None:
    """Remove the customers that follow the slot `before`."""
    for slot in range(before + 1, before + count + 1):
        lift(draft, draft.tried.place[slot])
    if FULL:
        if not _may_need_tidying(draft):
            cut_out(draft, route, before, count)
        return
    cut_out(draft, route, before, count)
    if draft.instance.timed and route.time_warp == 0:
        set_totals(draft, route, route.size, route.length, route.load, warp_after(draft.tried, before))
        time_forwards(draft, route, before + 1, True)
        time_backwards(draft, route, before, True)
    else:
        retime(draft, route)


@inline
def _remove_string(draft: Draft, rng: Rng, route: DraftRoute, centre: int, longest: float, sparing: float) -> None:
    """Remove a string of customers around the centre. A split string spares some customers in its middle."""
    count = min(1 + int(uniform(rng) * min(1.0 * route.size, longest)), route.size)
    spared = 0
    if 1 < count < route.size and uniform(rng) < SPLIT_PROBABILITY:
        spared = 1
        while count + spared < route.size and uniform(rng) < sparing:
            spared += 1
    position = 0
    while draft.tried.place[route.first + 1 + position] != centre:
        position += 1
    earliest = max(position - count - spared + 1, 0)
    route.cut = earliest + below(rng, min(position, route.size - count - spared) - earliest + 1)
    touch(draft, route)
    if spared > 0:
        second_part = 1 + below(rng, count - 1)
        count -= second_part
        remove_visits(draft, route, route.first + route.cut + count + spared, second_part)
    remove_visits(draft, route, route.first + route.cut, count)
    tidy(draft, route)


@kernel
def ruin_route(draft: Draft, rules: Ruin, rng: Rng, route: DraftRoute) -> None:
    """Remove a string from a random place along the route."""
    centre = draft.tried.place[route.first + 1 + below(rng, route.size)]
    _remove_string(draft, rng, route, centre, rules.longest_string, rules.sparing)


@inline
def _may_trade(draft: Draft, centre: int, place: int, route: DraftRoute) -> bool:
    """Return whether the centre and its neighbour could each go to the other's route.

    If not, ruining both is wasted.
    """
    if not draft.instance.rules.restricted or draft.touched_count == 0:
        return True
    first = draft.routes[draft.touched[0]]
    return may_visit(draft.instance, route.kind, centre) and may_visit(draft.instance, first.kind, place)


@kernel
def ruin(draft: Draft, rules: Ruin, rng: Rng, centre: int) -> None:
    instance = draft.instance
    longest = min(rules.longest_string, (instance.size - 1) / draft.used)
    strings = min(1 + int(uniform(rng) * (4.0 * rules.removals / (1.0 + longest) - 1.0)), draft.used)
    if uniform(rng) < rules.slight:
        longest, strings = SLIGHT_STRING, min(2 + below(rng, 4), draft.used)
    for rank in range(-1, instance.neighbour_count):
        place = centre if rank < 0 else neighbour(instance, centre, rank)
        route = draft.routes[draft.route_of[place]]
        if not route.touched:
            if FULL and not _may_trade(draft, centre, place, route):
                continue
            _remove_string(draft, rng, route, place, longest, rules.sparing)
            if draft.touched_count >= strings:
                return
