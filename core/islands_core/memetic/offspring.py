"""One offspring of the default search: exchange routes, anneal around the seams, compete."""

from __future__ import annotations

from islands_core.annealing.annealer import Annealer, anneal, begin, outcome
from islands_core.annealing.state.balance import vary_balance
from islands_core.annealing.state.working import unpenalised_cost
from islands_core.crossover.srex import exchange_runs
from islands_core.memetic.mating import Mating, choose_exchange
from islands_core.memetic.niches import admit
from islands_core.native.build import RICH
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
    working, instance, count = annealer.working, annealer.working.instance, 0
    places = working.tried.place
    for number in range(working.opened):
        route = working.routes[number]
        for slot in range(route.first + 1, route.first + route.size + 1):
            before = places[slot - 1]
            place = places[slot]
            after = places[slot + 1]
            if RICH:
                if place < instance.depots:
                    continue
                before, after = before * (before >= instance.depots), after * (after >= instance.depots)
            annealer.focus[count] = place
            new_after = (after != one.successor[place]) & (after != other.successor[place])
            count += new_after | ((before != one.predecessor[place]) & (before != other.predecessor[place]))
    if count < LEAST_FOCUS:
        centre = instance.depots + below(annealer.rng, instance.size - instance.depots)
        if RICH:  # it may have no neighbours
            annealer.focus[count] = centre
            count += 1
        for rank in range(min(MUTATED, instance.neighbour_count, instance.size - 1 - count)):
            annealer.focus[count] = neighbour(instance, centre, rank)
            count += 1
    annealer.focus_count = count


@kernel
def _educate(breeder: Breeder, parent_cost: int) -> None:
    """Anneal an offspring briefly, and spend more only while it has a chance against its parent."""
    annealer, working = breeder.annealer, breeder.annealer.working
    working.penalties.rise, working.penalties.fall = RISE, 1.0
    steps = breeder.steps * annealer.focus_count
    anneal(annealer, steps, breeder.hottest, breeder.coldest)
    for _ in range(breeder.rounds):
        if unpenalised_cost(working) > parent_cost + breeder.margin * annealer.unit:
            break
        anneal(annealer, steps, 0.6 * breeder.hottest, breeder.coldest)
    working.penalties.rise = LAST_RISE
    for _ in range(REPAIRS):
        feasible = working.excess == 0 and working.time_warp == 0
        if feasible or unpenalised_cost(working) >= min(parent_cost, annealer.history.best_cost):
            break
        anneal(annealer, 2 * annealer.focus_count, breeder.coldest, breeder.coldest)


@entry
def breed_annealed(breeder: Breeder) -> bool:
    """Breed and anneal one offspring, and return whether it got a place in the population."""
    annealer, working, rng = breeder.annealer, breeder.annealer.working, breeder.annealer.rng
    exchange = choose_exchange(breeder.mating)
    one, other = exchange.leaving.parent, exchange.arriving.parent
    if RICH and min(one.routes, other.routes) == 0:
        copy(working.instance, one, breeder.child)
    else:
        exchange_runs(exchange, below(rng, 2) == 0, breeder.child)
    complete = is_feasible(one) and not (RICH and one.shortfall > 0 and below(rng, 2) == 0)
    annealer.inserter.fleet = one.routes if breeder.keeps_fleet and complete else working.instance.vehicles
    if RICH and working.instance.rules.balance:
        vary_balance(working.instance, working.balance, rng, one.longest)
    begin(annealer, breeder.child, breeder.load_weight, breeder.warp_weight)
    _focus_on_seams(annealer, one, other)
    parent_cost = one.cost - one.routes * (working.instance.vehicle_cost - working.vehicle_cost)
    _educate(breeder, NEVER if RICH and (one.shortfall > 0 or one.longest > 0) else parent_cost)
    outcome(annealer, breeder.child)
    breeder.feasible += annealer.history.best_cost < NEVER
    return admit(breeder.mating.niches, breeder.child)
