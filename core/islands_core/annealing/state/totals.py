"""Keeps a route's times and totals true as it changes, and with them the working solution's."""

from __future__ import annotations

from islands_core.annealing.state.balance import balance_penalty
from islands_core.annealing.state.penalties import UNCAPPED, charged_warp, price_overload
from islands_core.annealing.state.working import WorkingRoute, WorkingSolution, measure, price_load, put
from islands_core.native.build import RICH
from islands_core.native.jit import inline, kernel
from islands_core.native.simd import WIDTH, move
from islands_core.routing.instance import excess
from islands_core.routing.rules.assess import RouteScore, assess, corrected, is_unsettled, settled
from islands_core.routing.rules.loads import excess_load
from islands_core.routing.slots import NEVER, Slots, set_data


@inline
def warp_after(slots: Slots, slot: int) -> int:
    """Return the part of a route's time warp that depends on the leg from this slot."""
    return max(slots.departure[slot] + slots.travel[slot] - slots.latest[slot + 1], 0)


@inline
def time_forwards(working: WorkingSolution, route: WorkingRoute, first: int, settle: bool) -> int:
    """Update the departures from the slot `first` on, and return the time warp on the way.

    With `settle` it stops at the first departure that stays as it was.
    """
    slots = working.tried
    last = route.first + route.size + 1
    clock = slots.departure[first - 1]
    warp = 0
    for slot in range(first, last + 1):
        site = working.sites[slots.place[slot]]
        clock += slots.travel[slot - 1]
        warp += max(clock - site.closes, 0)
        clock = max(min(clock, site.closes), site.opens) + site.service
        if settle and clock == slots.departure[slot]:
            break
        slots.departure[slot] = clock
    return warp


@inline
def time_backwards(working: WorkingSolution, route: WorkingRoute, last: int, settle: bool) -> None:
    """Update the latest arrivals from the slot `last` back."""
    slots = working.tried
    latest = slots.latest[last + 1]
    for slot in range(last, route.first, -1):
        site = working.sites[slots.place[slot]]
        latest = max(min(latest - (slots.travel[slot] + site.service), site.closes), site.opens)
        if settle and latest == slots.latest[slot]:
            break
        slots.latest[slot] = latest


@kernel
def retime(working: WorkingSolution, route: WorkingRoute) -> None:
    """Recompute all the route's times and its time warp, or in the rich build its whole score."""
    if RICH:
        instance, first, size, length = working.instance, route.first, route.size, route.length
        score = assess(
            instance, route.vehicle_type, working.tried, first, size, length, route.load, route.since, route.until
        )
        set_score(working, route, corrected(instance.rules, route.vehicle_type, score, route.accepted_score))
        route.since, route.until = NEVER, 0
    elif working.instance.timed:
        last = route.first + route.size + 1
        working.tried.departure[route.first] = working.sites[0].opens
        working.tried.latest[last] = working.sites[0].closes
        time_backwards(working, route, last - 1, False)
        warp = time_forwards(working, route, route.first + 1, False)
        set_totals(working, route, route.size, route.length, route.load, warp)


@inline
def set_totals(
    working: WorkingSolution, route: WorkingRoute, size: int, length: int, load: int, time_warp: int
) -> None:
    """Set a route's totals. In the rich build the rest must follow, by `retime` or `set_score`."""
    opened = (size > 0) - (route.size > 0)
    working.used += opened
    if RICH:
        working.spare[route.vehicle_type.number] -= opened
        working.penalty -= opened * working.route_bonus
        route.size, route.length, route.load = size, length, load
        return
    working.length += length - route.length
    working.excess += excess(working.instance, load) - excess(working.instance, route.load)
    working.time_warp += time_warp - route.time_warp
    working.penalty += price_load(working, route, load - route.load)
    working.penalty += route.warp_weight * charged_warp(working.penalties, route.time_warp, time_warp)
    route.size, route.length, route.load, route.time_warp = size, length, load, time_warp


@inline
def added_penalty(working: WorkingSolution, route: WorkingRoute, score: RouteScore, capped: bool) -> float:
    """Return the penalty that would be added if this were the route's score.

    It is `capped` if an ejection could follow.
    """
    penalties, old = working.penalties, route.score
    for_load = route.load_weight * (score.excess - old.excess)
    if penalties.stiffness > 0:
        for_load -= route.load_weight * (max(score.overload, 0) - max(old.overload, 0))
        for_load += price_overload(penalties, 0.0, route.load_price, old.overload, score.overload - old.overload)
    for_warp = route.warp_weight * charged_warp(penalties, old.time_warp, score.time_warp)
    if capped:
        for_load = min(for_load, penalties.load_cap if old.excess == 0 else UNCAPPED)
        for_warp = min(for_warp, penalties.warp_cap if old.time_warp == 0 else UNCAPPED)
    balance = working.balance
    return for_load + for_warp + (balance_penalty(balance, score.duration) - balance_penalty(balance, old.duration))


@inline
def set_score(working: WorkingSolution, route: WorkingRoute, score: RouteScore) -> None:
    working.penalty += added_penalty(working, route, score, False)
    working.cost += score.cost - route.score.cost
    working.excess += score.excess - route.score.excess
    working.time_warp += score.time_warp - route.score.time_warp
    route.score, route.time_warp = score, score.time_warp


@kernel
def rebuild(working: WorkingSolution, route: WorkingRoute, size: int) -> None:
    """Recompute a route's legs, totals and times from the places in its slots."""
    load = 0
    start = route.vehicle_type.start if RICH else 0
    end = route.vehicle_type.end if RICH else 0
    put(working, route.first, start)
    put(working, route.first + size + 1, end)
    length = measure(working, route, route.first, start, working.tried.place[route.first + 1])
    for slot in range(route.first + 1, route.first + size + 1):
        place = working.tried.place[slot]
        put(working, slot, place)
        working.route_of[place] = route.number
        length += measure(working, route, slot, place, working.tried.place[slot + 1])
        load += working.sites[place].demand
    set_totals(working, route, size, length, load, route.time_warp)
    route.since, route.until = -1, NEVER
    retime(working, route)


@inline
def _is_as_accepted(working: WorkingSolution, route: WorkingRoute) -> bool:
    same = route.size == route.accepted_size and route.vehicle_type is route.accepted_type
    if same:
        for offset in range(1, route.size + 1):
            same &= working.tried.place[route.first + offset] == working.accepted.place[route.accepted_first + offset]
    return same


@kernel
def settle(working: WorkingSolution) -> None:
    """Give the touched routes their exact scores. This is for the rich build."""
    rules = working.instance.rules
    for index in range(working.touched_count):
        route = working.routes[working.touched[index]]
        if not is_unsettled(rules, route.vehicle_type, route.score):
            continue
        if _is_as_accepted(working, route):
            set_score(working, route, route.accepted_score)
            continue
        for offset in range(0, route.size + 2, WIDTH):
            move(working.tried.place, route.first + offset, rules.scratch.place, offset)
            move(working.tried.travel, route.first + offset, rules.scratch.travel, offset)
        if rules.has_break_loads:
            excess_load(working.instance, route.vehicle_type, rules.scratch, 0, route.size + 1, -1, route.size + 2)
        if working.instance.timed:
            set_data(rules.scratch, rules.busy_column, route.size + 1, route.score.busy)
        set_score(working, route, settled(working.instance, route.vehicle_type, route.score, route.size))
