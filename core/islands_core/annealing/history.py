"""Keeps or undoes a step, and remembers the best solution, at the cost of the routes that changed."""

from __future__ import annotations

from islands_core.annealing.draft import Draft, copy_slots, plain_cost, set_totals
from islands_core.native.jit import kernel
from islands_core.native.lanes import WIDTH, move
from islands_core.native.structs import Ints, Struct


class History(Struct):
    best_cost: int  # of a feasible solution; NEVER while there is none
    best_places: Ints  # by slot
    unsaved: Ints  # the trips that have changed since
    unsaved_count: int


def new_history(draft: Draft) -> History:
    return History(best_places=Ints.zeros(draft.slot_count), unsaved=Ints.zeros(draft.instance.vehicles))


@kernel
def _save_best(draft: Draft, history: History) -> None:
    history.best_cost = plain_cost(draft)
    for index in range(history.unsaved_count):
        trip = draft.trips[history.unsaved[index]]
        trip.unsaved, trip.best_first, trip.best_size = False, trip.first, trip.size
        for slot in range(trip.first, trip.first + trip.size + 1, WIDTH):
            move(draft.tried.place, slot, history.best_places, slot)
    history.unsaved_count = 0


@kernel
def accept(draft: Draft, history: History) -> None:
    for index in range(draft.touched_count):
        trip = draft.trips[draft.touched[index]]
        copy_slots(draft, draft.tried, trip.first, draft.accepted, trip.first, trip.size)
        trip.touched, trip.accepted_first, trip.accepted_size = False, trip.first, trip.size
        trip.accepted_length, trip.accepted_load, trip.accepted_warp = trip.length, trip.load, trip.time_warp
        if not trip.unsaved:
            trip.unsaved = True
            history.unsaved[history.unsaved_count] = trip.number
            history.unsaved_count += 1
    draft.removed_count = 0
    if draft.excess == 0 and draft.time_warp == 0 and plain_cost(draft) < history.best_cost:
        _save_best(draft, history)


@kernel
def undo(draft: Draft) -> None:
    for index in range(draft.touched_count):
        trip = draft.trips[draft.touched[index]]
        trip.touched = False
        copy_slots(draft, draft.accepted, trip.accepted_first, draft.tried, trip.first, trip.accepted_size)
        set_totals(draft, trip, trip.accepted_size, trip.accepted_length, trip.accepted_load, trip.accepted_warp)
        for slot in range(trip.first + 1, trip.first + trip.size + 1):
            draft.trip_of[draft.tried.place[slot]] = trip.number
    draft.removed_count = 0
