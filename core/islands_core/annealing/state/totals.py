"""Keeps a route's times and totals true as it changes, and with them the draft's."""

from __future__ import annotations

from islands_core.annealing.state.balance import balance_penalty
from islands_core.annealing.state.draft import Draft, DraftRoute, measure, price_load, put
from islands_core.annealing.state.penalties import UNCAPPED, charged_warp, price_overload
from islands_core.native.build import FULL
from islands_core.native.jit import inline, kernel
from islands_core.native.lanes import WIDTH, move
from islands_core.routing.instance import excess
from islands_core.routing.rules.assess import Tally, assess, corrected, is_unsettled, settled
from islands_core.routing.rules.loads import excess_load
from islands_core.routing.slots import NEVER, Slots, note


@inline
def warp_after(slots: Slots, slot: int) -> int:
    """Return the part of a route's time warp that depends on the leg from this slot."""
    return max(slots.departure[slot] + slots.travel[slot] - slots.latest[slot + 1], 0)


@inline
def time_forwards(draft: Draft, route: DraftRoute, first: int, settle: bool) -> int:
    """Update the departures from the slot `first` on, and return the time warp on the way.

    With `settle` it stops at the first departure that stays as it was.
    """
    slots, last = draft.tried, route.first + route.size + 1
    clock, warp = slots.departure[first - 1], 0
    for slot in range(first, last + 1):
        site = draft.sites[slots.place[slot]]
        clock += slots.travel[slot - 1]
        warp += max(clock - site.closes, 0)
        clock = max(min(clock, site.closes), site.opens) + site.service
        if settle and clock == slots.departure[slot]:
            break
        slots.departure[slot] = clock
    return warp


@inline
def time_backwards(draft: Draft, route: DraftRoute, last: int, settle: bool) -> None:
    """Update the latest arrivals from the slot `last` back."""
    slots = draft.tried
    latest = slots.latest[last + 1]
    for slot in range(last, route.first, -1):
        site = draft.sites[slots.place[slot]]
        latest = max(min(latest - (slots.travel[slot] + site.service), site.closes), site.opens)
        if settle and latest == slots.latest[slot]:
            break
        slots.latest[slot] = latest


@kernel
def retime(draft: Draft, route: DraftRoute) -> None:
    """Recompute all the route's times and its time warp, or in the full build its whole tally."""
    if FULL:
        instance, first, size, length = draft.instance, route.first, route.size, route.length
        tally = assess(instance, route.kind, draft.tried, first, size, length, route.load, route.since, route.until)
        set_tally(draft, route, corrected(instance.rules, route.kind, tally, route.accepted_tally))
        route.since, route.until = NEVER, 0
    elif draft.instance.timed:
        last = route.first + route.size + 1
        draft.tried.departure[route.first], draft.tried.latest[last] = draft.sites[0].opens, draft.sites[0].closes
        time_backwards(draft, route, last - 1, False)
        warp = time_forwards(draft, route, route.first + 1, False)
        set_totals(draft, route, route.size, route.length, route.load, warp)


@inline
def set_totals(draft: Draft, route: DraftRoute, size: int, length: int, load: int, time_warp: int) -> None:
    """Set a route's totals. In the full build the rest must follow, by `retime` or `set_tally`."""
    opened = (size > 0) - (route.size > 0)
    draft.used += opened
    if FULL:
        draft.spare[route.kind.number] -= opened
        draft.penalty -= opened * draft.subsidy
        route.size, route.length, route.load = size, length, load
        return
    draft.length += length - route.length
    draft.excess += excess(draft.instance, load) - excess(draft.instance, route.load)
    draft.time_warp += time_warp - route.time_warp
    draft.penalty += price_load(draft, route, load - route.load)
    draft.penalty += route.warp_weight * charged_warp(draft.penalties, route.time_warp, time_warp)
    route.size, route.length, route.load, route.time_warp = size, length, load, time_warp


@inline
def added_penalty(draft: Draft, route: DraftRoute, tally: Tally, capped: bool) -> float:
    """Return the penalty that would be added if this were the route's tally.

    It is `capped` if an ejection could follow.
    """
    penalties, old = draft.penalties, route.tally
    for_load = route.load_weight * (tally.excess - old.excess)
    if penalties.stiffness > 0:
        for_load -= route.load_weight * (max(tally.overload, 0) - max(old.overload, 0))
        for_load += price_overload(penalties, 0.0, route.load_price, old.overload, tally.overload - old.overload)
    for_warp = route.warp_weight * charged_warp(penalties, old.time_warp, tally.time_warp)
    if capped:
        for_load = min(for_load, penalties.load_cap if old.excess == 0 else UNCAPPED)
        for_warp = min(for_warp, penalties.warp_cap if old.time_warp == 0 else UNCAPPED)
    balance = draft.balance
    return for_load + for_warp + (balance_penalty(balance, tally.duration) - balance_penalty(balance, old.duration))


@inline
def set_tally(draft: Draft, route: DraftRoute, tally: Tally) -> None:
    draft.penalty += added_penalty(draft, route, tally, False)
    draft.cost += tally.cost - route.tally.cost
    draft.excess += tally.excess - route.tally.excess
    draft.time_warp += tally.time_warp - route.tally.time_warp
    route.tally, route.time_warp = tally, tally.time_warp


@kernel
def rebuild(draft: Draft, route: DraftRoute, size: int) -> None:
    """Recompute a route's legs, totals and times from the places in its slots."""
    load, start, end = 0, route.kind.start if FULL else 0, route.kind.end if FULL else 0
    put(draft, route.first, start)
    put(draft, route.first + size + 1, end)
    length = measure(draft, route, route.first, start, draft.tried.place[route.first + 1])
    for slot in range(route.first + 1, route.first + size + 1):
        place = draft.tried.place[slot]
        put(draft, slot, place)
        draft.route_of[place] = route.number
        length += measure(draft, route, slot, place, draft.tried.place[slot + 1])
        load += draft.sites[place].demand
    set_totals(draft, route, size, length, load, route.time_warp)
    route.since, route.until = -1, NEVER
    retime(draft, route)


@inline
def _is_as_accepted(draft: Draft, route: DraftRoute) -> bool:
    same = route.size == route.accepted_size and route.kind is route.accepted_kind
    for offset in range(1, (route.size + 1) * same):
        same &= draft.tried.place[route.first + offset] == draft.accepted.place[route.accepted_first + offset]
    return same


@kernel
def settle(draft: Draft) -> None:
    """Give the touched routes their exact tallies. This is for the full build."""
    rules = draft.instance.rules
    for index in range(draft.touched_count):
        route = draft.routes[draft.touched[index]]
        if not is_unsettled(rules, route.kind, route.tally):
            continue
        if _is_as_accepted(draft, route):
            set_tally(draft, route, route.accepted_tally)
            continue
        for offset in range(0, route.size + 2, WIDTH):
            move(draft.tried.place, route.first + offset, rules.scratch.place, offset)
            move(draft.tried.travel, route.first + offset, rules.scratch.travel, offset)
        if rules.has_break_loads:
            excess_load(draft.instance, route.kind, rules.scratch, 0, route.size + 1, -1, route.size + 2)
        if draft.instance.timed:
            note(rules.scratch, rules.busy_notes, route.size + 1, route.tally.busy)
        set_tally(draft, route, settled(draft.instance, route.kind, route.tally, route.size))
