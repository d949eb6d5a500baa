"""Keeps or undoes a step, and remembers the best solution, at the cost of the routes that changed."""

from __future__ import annotations

from islands_core.annealing.draft import Draft, copy_slots, plain_cost, set_totals
from islands_core.native.jit import kernel
from islands_core.native.lanes import WIDTH, move
from islands_core.native.structs import Ints, Struct


class History(Struct):
    best_cost: int  # of a feasible solution; NEVER while there is none
    best_places: Ints  # by slot
    unsaved: Ints  # the routes that have changed since
    unsaved_count: int


def new_history(draft: Draft) -> History:
    return History(best_places=Ints.zeros(draft.slot_count), unsaved=Ints.zeros(draft.instance.vehicles))


@kernel
def _save_best(draft: Draft, history: History) -> None:
    history.best_cost = plain_cost(draft)
    for index in range(history.unsaved_count):
        route = draft.routes[history.unsaved[index]]
        route.unsaved, route.best_first, route.best_size = False, route.first, route.size
        for slot in range(route.first, route.first + route.size + 1, WIDTH):
            move(draft.tried.place, slot, history.best_places, slot)
    history.unsaved_count = 0


@kernel
def accept(draft: Draft, history: History) -> None:
    for index in range(draft.touched_count):
        route = draft.routes[draft.touched[index]]
        copy_slots(draft, draft.tried, route.first, draft.accepted, route.first, route.size)
        route.touched, route.accepted_first, route.accepted_size = False, route.first, route.size
        route.accepted_length, route.accepted_load, route.accepted_warp = route.length, route.load, route.time_warp
        if not route.unsaved:
            route.unsaved = True
            history.unsaved[history.unsaved_count] = route.number
            history.unsaved_count += 1
    draft.removed_count = 0
    if draft.excess == 0 and draft.time_warp == 0 and plain_cost(draft) < history.best_cost:
        _save_best(draft, history)


@kernel
def undo(draft: Draft) -> None:
    for index in range(draft.touched_count):
        route = draft.routes[draft.touched[index]]
        route.touched = False
        copy_slots(draft, draft.accepted, route.accepted_first, draft.tried, route.first, route.accepted_size)
        set_totals(draft, route, route.accepted_size, route.accepted_length, route.accepted_load, route.accepted_warp)
        for slot in range(route.first + 1, route.first + route.size + 1):
            draft.route_of[draft.tried.place[slot]] = route.number
    draft.removed_count = 0
