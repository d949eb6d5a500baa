"""One offspring of the default search: exchange routes, anneal around the seams, compete."""

from __future__ import annotations

from islands_core.annealing.annealer import Annealer, anneal, begin, outcome
from islands_core.annealing.state.balance import vary_balance
from islands_core.annealing.state.draft import plain_cost
from islands_core.crossover.srex import exchange_runs
from islands_core.memetic.mating import Mating, choose_exchange
from islands_core.memetic.niches import admit
from islands_core.native.build import FULL
from islands_core.native.jit import entry, kernel
from islands_core.native.structs import Struct
from islands_core.routing.instance import neighbour
from islands_core.routing.rng import below
from islands_core.routing.slots import NEVER
from islands_core.routing.solution import Solution, copy, is_feasible

RISE, LAST_RISE = 1.03, 1.2  # penalties start low, to let an offspring through infeasible ground
REPAIRS = 5
LEAST_FOCUS = 5
MUTATED = 20  # customers that are annealed when the parents leave no seams


class Breeder(Struct):
    annealer: Annealer
    mating: Mating
    child: Solution
    load_weight: float  # at the start of an offspring's annealing
    warp_weight: float
    rounds: int  # more of annealing, for an offspring that stays promising
    margin: float  # how much more than its parent it may then cost, in units of temperature
    steps: int  # for each customer in focus
    hottest: float
    coldest: float
    keeps_fleet: bool  # whether an offspring may not have more routes than its first parent
    feasible: int  # offspring so far


@kernel
def _focus_on_seams(annealer: Annealer, one: Solution, other: Solution) -> None:
    """Focus on the customers that have a leg which neither parent has."""
    draft, instance, count = annealer.draft, annealer.draft.instance, 0
    places = draft.tried.place
    for number in range(draft.opened):
        route = draft.routes[number]
        for slot in range(route.first + 1, route.first + route.size + 1):
            before, place, after = places[slot - 1], places[slot], places[slot + 1]
            if FULL:
                if place < instance.depots:
                    continue
                before, after = before * (before >= instance.depots), after * (after >= instance.depots)
            annealer.focus[count] = place
            new_after = (after != one.successor[place]) & (after != other.successor[place])
            count += new_after | ((before != one.predecessor[place]) & (before != other.predecessor[place]))
    if count < LEAST_FOCUS:
        centre = instance.depots + below(annealer.rng, instance.size - instance.depots)
        if FULL:  # it may have no neighbours
            annealer.focus[count] = centre
            count += 1
        for rank in range(min(MUTATED, instance.neighbour_count, instance.size - 1 - count)):
            annealer.focus[count] = neighbour(instance, centre, rank)
            count += 1
    annealer.focus_count = count


@kernel
def _educate(breeder: Breeder, parent_cost: int) -> None:
    """Anneal an offspring briefly, and spend more only while it has a chance against its parent."""
    annealer, draft = breeder.annealer, breeder.annealer.draft
    draft.penalties.rise, draft.penalties.fall = RISE, 1.0
    steps = breeder.steps * annealer.focus_count
    anneal(annealer, steps, breeder.hottest, breeder.coldest)
    for _ in range(breeder.rounds):
        if plain_cost(draft) > parent_cost + breeder.margin * annealer.unit:
            break
        anneal(annealer, steps, 0.6 * breeder.hottest, breeder.coldest)
    draft.penalties.rise = LAST_RISE
    for _ in range(REPAIRS):
        feasible = draft.excess == 0 and draft.time_warp == 0
        if feasible or plain_cost(draft) >= min(parent_cost, annealer.history.best_cost):
            break
        anneal(annealer, 2 * annealer.focus_count, breeder.coldest, breeder.coldest)


@entry
def breed_annealed(breeder: Breeder) -> bool:
    """Breed and anneal one offspring, and return whether it got a place in the population."""
    annealer, draft, rng = breeder.annealer, breeder.annealer.draft, breeder.annealer.rng
    exchange = choose_exchange(breeder.mating)
    one, other = exchange.leaving.parent, exchange.arriving.parent
    if FULL and min(one.routes, other.routes) == 0:
        copy(draft.instance, one, breeder.child)
    else:
        exchange_runs(exchange, below(rng, 2) == 0, breeder.child)
    complete = is_feasible(one) and not (FULL and one.shortfall > 0 and below(rng, 2) == 0)
    annealer.placer.fleet = one.routes if breeder.keeps_fleet and complete else draft.instance.vehicles
    if FULL and draft.instance.rules.balance:
        vary_balance(draft.instance, draft.balance, rng, one.longest)
    begin(annealer, breeder.child, breeder.load_weight, breeder.warp_weight)
    _focus_on_seams(annealer, one, other)
    parent_cost = one.cost - one.routes * (draft.instance.vehicle_cost - draft.vehicle_cost)
    _educate(breeder, NEVER if FULL and (one.shortfall > 0 or one.longest > 0) else parent_cost)
    outcome(annealer, breeder.child)
    breeder.feasible += annealer.history.best_cost < NEVER
    return admit(breeder.mating.niches, breeder.child)
