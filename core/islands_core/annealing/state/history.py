"""Keeps or undoes a step, and remembers the best solution, at the cost of the routes that changed."""

from __future__ import annotations

from islands_core.annealing.state.draft import Draft, copy_slots, plain_cost
from islands_core.annealing.state.totals import set_tally, set_totals
from islands_core.native.build import FULL
from islands_core.native.jit import inline, kernel
from islands_core.native.lanes import WIDTH, move
from islands_core.native.structs import Ints, Struct
from islands_core.routing.slots import NEVER


class History(Struct):
    best_cost: int  # of a feasible solution; NEVER while there is none
    best_shortfall: int
    best_longest: int
    best_places: Ints  # by slot
    unsaved: Ints  # the routes that have changed since
    unsaved_count: int


@inline
def longest_duration(draft: Draft) -> int:
    longest = draft.instance.rules.longest_elsewhere
    for number in range(draft.opened * draft.instance.rules.balance):
        longest = max(longest, draft.routes[number].tally.duration)
    return longest


@inline
def _is_best(draft: Draft, history: History) -> bool:
    if FULL:
        if history.best_cost == NEVER or draft.shortfall != history.best_shortfall:
            return history.best_cost == NEVER or draft.shortfall < history.best_shortfall
        if longest_duration(draft) != history.best_longest:
            return longest_duration(draft) < history.best_longest
    return plain_cost(draft) < history.best_cost


@kernel
def _save_best(draft: Draft, history: History) -> None:
    history.best_cost = plain_cost(draft)
    if FULL:
        history.best_shortfall, history.best_longest = draft.shortfall, longest_duration(draft)
    for index in range(history.unsaved_count):
        route = draft.routes[history.unsaved[index]]
        route.unsaved, route.best_first, route.best_size = False, route.first, route.size
        if FULL:
            route.best_kind = route.kind.number
        for slot in range(route.first, route.first + route.size + 1, WIDTH):
            move(draft.tried.place, slot, history.best_places, slot)
    history.unsaved_count = 0


@kernel
def accept(draft: Draft, history: History) -> None:
    if FULL:
        draft.accepted_prizes, draft.accepted_shortfall = draft.prizes, draft.shortfall
    for index in range(draft.touched_count):
        route = draft.routes[draft.touched[index]]
        copy_slots(draft, draft.tried, route.first, draft.accepted, route.first, route.size)
        route.touched, route.accepted_first, route.accepted_size = False, route.first, route.size
        route.accepted_length, route.accepted_load, route.accepted_warp = route.length, route.load, route.time_warp
        if FULL:
            route.accepted_kind, route.accepted_tally = route.kind, route.tally
        if not route.unsaved:
            route.unsaved = True
            history.unsaved[history.unsaved_count] = route.number
            history.unsaved_count += 1
    draft.removed_count = 0
    if draft.excess == 0 and draft.time_warp == 0 and _is_best(draft, history):
        _save_best(draft, history)


@inline
def _undo_rules(draft: Draft) -> None:
    """Empty the touched routes, since some of their customers may have had no route before."""
    draft.prizes, draft.shortfall = draft.accepted_prizes, draft.accepted_shortfall
    for index in range(draft.touched_count):
        route = draft.routes[draft.touched[index]]
        for slot in range(route.first + 1, route.first + route.size + 1):
            draft.route_of[draft.tried.place[slot]] = draft.instance.vehicles
        set_totals(draft, route, 0, 0, 0, 0)
        set_tally(draft, route, route.accepted_tally)
        route.kind = route.accepted_kind


@kernel
def undo(draft: Draft) -> None:
    if FULL:
        _undo_rules(draft)
    for index in range(draft.touched_count):
        route = draft.routes[draft.touched[index]]
        route.touched = False
        copy_slots(draft, draft.accepted, route.accepted_first, draft.tried, route.first, route.accepted_size)
        set_totals(draft, route, route.accepted_size, route.accepted_length, route.accepted_load, route.accepted_warp)
        for slot in range(route.first + 1, route.first + route.size + 1):
            draft.route_of[draft.tried.place[slot]] = route.number
    draft.removed_count = 0
