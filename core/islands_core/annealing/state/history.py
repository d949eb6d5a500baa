"""Keeps or undoes a step, and remembers the best solution, at the cost of the routes that changed."""

from __future__ import annotations

from islands_core.annealing.state.totals import set_score, set_totals
from islands_core.annealing.state.working import WorkingSolution, copy_slots, unpenalised_cost
from islands_core.native.build import RICH
from islands_core.native.jit import inline, kernel
from islands_core.native.simd import WIDTH, move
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
def longest_duration(working: WorkingSolution) -> int:
    longest = working.instance.rules.longest_elsewhere
    if working.instance.rules.balance:
        for number in range(working.opened):
            longest = max(longest, working.routes[number].score.duration)
    return longest


@inline
def _is_best(working: WorkingSolution, history: History) -> bool:
    if RICH:
        if history.best_cost == NEVER or working.shortfall != history.best_shortfall:
            return history.best_cost == NEVER or working.shortfall < history.best_shortfall
        if longest_duration(working) != history.best_longest:
            return longest_duration(working) < history.best_longest
    return unpenalised_cost(working) < history.best_cost


@kernel
def _save_best(working: WorkingSolution, history: History) -> None:
    history.best_cost = unpenalised_cost(working)
    if RICH:
        history.best_shortfall = working.shortfall
        history.best_longest = longest_duration(working)
    for index in range(history.unsaved_count):
        route = working.routes[history.unsaved[index]]
        route.unsaved, route.best_first, route.best_size = False, route.first, route.size
        if RICH:
            route.best_type = route.vehicle_type.number
        for slot in range(route.first, route.first + route.size + 1, WIDTH):
            move(working.tried.place, slot, history.best_places, slot)
    history.unsaved_count = 0


@kernel
def accept(working: WorkingSolution, history: History) -> None:
    if RICH:
        working.accepted_prizes, working.accepted_shortfall = working.prizes, working.shortfall
    for index in range(working.touched_count):
        route = working.routes[working.touched[index]]
        copy_slots(working, working.tried, route.first, working.accepted, route.first, route.size)
        route.touched, route.accepted_first, route.accepted_size = False, route.first, route.size
        route.accepted_length, route.accepted_load, route.accepted_warp = route.length, route.load, route.time_warp
        if RICH:
            route.accepted_type, route.accepted_score = route.vehicle_type, route.score
        if not route.unsaved:
            route.unsaved = True
            history.unsaved[history.unsaved_count] = route.number
            history.unsaved_count += 1
    working.removed_count = 0
    if working.excess == 0 and working.time_warp == 0 and _is_best(working, history):
        _save_best(working, history)


@inline
def _undo_rules(working: WorkingSolution) -> None:
    """Empty the touched routes, since some of their customers may have had no route before."""
    working.prizes, working.shortfall = working.accepted_prizes, working.accepted_shortfall
    for index in range(working.touched_count):
        route = working.routes[working.touched[index]]
        for slot in range(route.first + 1, route.first + route.size + 1):
            working.route_of[working.tried.place[slot]] = working.instance.vehicles
        set_totals(working, route, 0, 0, 0, 0)
        set_score(working, route, route.accepted_score)
        route.vehicle_type = route.accepted_type


@kernel
def undo(working: WorkingSolution) -> None:
    if RICH:
        _undo_rules(working)
    for index in range(working.touched_count):
        route = working.routes[working.touched[index]]
        route.touched = False
        copy_slots(working, working.accepted, route.accepted_first, working.tried, route.first, route.accepted_size)
        set_totals(working, route, route.accepted_size, route.accepted_length, route.accepted_load, route.accepted_warp)
        for slot in range(route.first + 1, route.first + route.size + 1):
            working.route_of[working.tried.place[slot]] = route.number
    working.removed_count = 0
