"""The annealing loop: ruin, recreate, and accept or undo."""

from __future__ import annotations

import math

import numpy as np

from islands_core.annealing.candidates import Inserter, new_inserter
from islands_core.annealing.recreate import recreate
from islands_core.annealing.removal import account, drop_needless_reload, is_unserved, queue_order, queue_unserved
from islands_core.annealing.rich.bundles import remove_bundles
from islands_core.annealing.rich.reversal import reverse_part
from islands_core.annealing.rich.vehicle_types import choose_partner, refit, trade_types
from islands_core.annealing.ruin import Ruin, ruin, ruin_route
from islands_core.annealing.state.history import History, accept, undo
from islands_core.annealing.state.insertion import open_route
from islands_core.annealing.state.totals import rebuild, settle
from islands_core.annealing.state.working import WorkingSolution, new_working_solution, touch, unpenalised_cost
from islands_core.annealing.steering import steer, steer_balance
from islands_core.annealing.tails import is_undirected, may_reverse, reverse_route, swap_cheapest_tails
from islands_core.native.build import RICH
from islands_core.native.jit import entry, inline, kernel
from islands_core.native.structs import Ints, Singles, Struct
from islands_core.parameters import Annealing
from islands_core.routing.instance import INFINITY, Instance, order_of, points_of
from islands_core.routing.rng import Rng, below, uniform
from islands_core.routing.route_order import RouteOrder, new_route_order, put_in_order
from islands_core.routing.slots import NEVER
from islands_core.routing.solution import Solution, append, clear, end_route

TAIL_ALLOWANCE = 10.0  # the most that exchanging two tails may cost before reinsertion, in units of temperature
TYPE_TRADES = 0.1  # the share of steps that try another vehicle type for a route
# A vehicle pays only once it serves many optional orders. So this share of the steps around an unserved order opens a
# route, and tries all the unserved orders nearby.
NEW_ROUTES = 0.005
REVERSALS = 0.4  # the share of steps that try to reverse a part of a route
# A hot search drops optional orders and whole routes more easily than it wins them back. So each served order and each
# route in use earns a bonus, which is this multiple of the temperature.
ORDER_BONUS, ROUTE_BONUS = 0.15, 3.0
LEEWAY = 3.0  # how far a step may overspend on a group's first member, in units of temperature
WINDOW = 16  # Each step's centre is among the next so many customers in focus, whose data is likely to be cached.


class Annealer(Struct):
    """All the state of one simulated annealing."""

    working: WorkingSolution
    history: History
    ruin: Ruin
    inserter: Inserter
    rng: Rng
    order: RouteOrder
    unit: float  # the unit of temperature: the mean cost of a leg to one of a customer's five closest neighbours
    temperature_scale: Singles  # for each customer, a factor on the temperature of the steps around it
    tail_swaps: float
    batch: int  # how many orders `begin` inserts at once. Each is tried on every route that the batch has touched.
    focus: Ints  # the customers around which a step may remove strings
    focus_count: int
    steps: int


def _unit(instance: Instance) -> float:
    size = instance.size
    customers = np.arange(instance.depots, instance.size)[:, None]
    closest = instance.neighbours.values.reshape(size, instance.neighbour_count)[instance.depots :, :5]
    if instance.computed:
        points = points_of(instance)
        lengths, from_depot = np.abs(points[customers] - points[closest]), np.abs(points[customers] - points[0])
    else:
        lengths, from_depot = instance.distance.values[customers * size + closest], instance.distance.values[customers]
    ordinary = lengths[lengths <= instance.longest]  # not missing roads
    # Where many customers share an address, their closest say nothing about the scale.
    from_depot = np.minimum(from_depot, instance.longest)
    unit = max(float(ordinary.mean()) if len(ordinary) else 0, float(np.median(from_depot)) / 200, 0.1)
    return unit * instance.cost_per_distance


def new_annealer(instance: Instance, rng: Rng, settings: Annealing) -> Annealer:
    working = new_working_solution(instance, unit := _unit(instance))
    return Annealer(
        working=working,
        history=History(best_places=Ints.zeros(working.slot_count), unsaved=Ints.zeros(instance.vehicles)),
        ruin=Ruin(slight=0.25, **{key: getattr(settings, key) for key in ("removals", "longest_string", "sparing")}),
        inserter=new_inserter(instance, rng, settings.blinks, unit),
        rng=rng,
        order=new_route_order(instance),
        unit=unit,
        temperature_scale=Singles(np.ones(instance.size)),
        tail_swaps=settings.tail_swaps,
        batch=NEVER,
        focus=Ints.zeros(instance.size),
    )


@kernel
def _take_routes(annealer: Annealer, solution: Solution, load_weight: float, warp_weight: float) -> None:
    working, instance = annealer.working, annealer.working.instance
    working.opened = working.used = working.length = working.excess = working.time_warp = working.free_slot = 0
    working.load_weight, working.warp_weight, working.penalty = load_weight, warp_weight, 0.0
    working.routes[instance.vehicles].touched = True  # so that ruin passes over customers without a route
    annealer.history.best_cost, annealer.history.unsaved_count, annealer.inserter.empty = NEVER, 0, 0
    for place in range(1, instance.size):
        working.route_of[place] = instance.vehicles
    if RICH:
        working.routes[instance.vehicles].vehicle_type = instance.rules.vehicle_types[0]
        for vehicle_type in range(instance.rules.type_count):
            working.spare[vehicle_type] = instance.rules.vehicle_types[vehicle_type].count
        working.order_bonus = working.route_bonus = 0.0
        working.cost, working.prizes, working.shortfall = 0, instance.rules.all_prizes, instance.rules.all_shortfall
    for number in range(max(solution.routes, 1)):
        first, route = solution.starts[number], working.routes[number]
        size = solution.starts[number + 1] - first if solution.routes > 0 else 0
        open_route(working, size + 1)
        for offset in range(size):
            working.tried.place[route.first + 1 + offset] = solution.tour[first + offset]
            if RICH:
                route.vehicle_type = instance.rules.vehicle_types[solution.vehicle_types[number]]
                account(working, solution.tour[first + offset], -1)
        rebuild(working, route, size)
        touch(working, route)


@entry
def begin_part(annealer: Annealer, solution: Solution, load_weight: float, warp_weight: float) -> None:
    """Start from a solution, with its customers in focus. Customers that it lacks stay out throughout."""
    working = annealer.working
    _take_routes(annealer, solution, load_weight, warp_weight)
    annealer.focus_count = 0
    for place in range(working.instance.depots, working.instance.size):
        annealer.focus[annealer.focus_count] = place
        annealer.focus_count += working.route_of[place] != working.instance.vehicles
    if RICH:
        settle(working)
    accept(working, annealer.history)
    working.touched_count = 0


@kernel
def _insert_queued(annealer: Annealer) -> None:
    recreate(annealer.working, annealer.inserter, INFINITY)
    annealer.history.best_cost = NEVER  # The best solution so far lacks these orders.
    accept(annealer.working, annealer.history)
    annealer.working.touched_count = 0


@entry
def begin(annealer: Annealer, solution: Solution, load_weight: float, warp_weight: float) -> None:
    """Start from a solution, after inserting any customers that it lacks. All customers are in focus."""
    working, instance = annealer.working, annealer.working.instance
    _take_routes(annealer, solution, load_weight, warp_weight)
    if RICH:
        for number in range(working.opened):  # An offspring may use more vehicles of a type than exist.
            if working.spare[working.routes[number].vehicle_type.number] < 0:
                refit(working, working.routes[number])
    annealer.focus_count = instance.size - instance.depots
    for place in range(instance.depots, instance.size):
        if working.removed_count == annealer.batch or 8 * working.touched_count > annealer.batch:
            _insert_queued(annealer)
        annealer.focus[place - instance.depots] = place
        if order_of(instance, place) == place and is_unserved(working, place):
            queue_order(working, place)
    _insert_queued(annealer)


@kernel
def _vary_the_rest(annealer: Annealer, centre: int) -> None:
    """Make the changes that removing strings and inserting them again would never make."""
    working, rng, rules = annealer.working, annealer.rng, annealer.working.instance.rules
    allowance = TAIL_ALLOWANCE * annealer.unit
    if rules.has_bundles:
        remove_bundles(working, rng)
    if rules.type_count > 1 and working.touched_count > 0 and uniform(rng) < TYPE_TRADES:
        one = working.routes[working.touched[0]]
        other = choose_partner(working, rng)
        if one.size > 0 and one.vehicle_type is not other.vehicle_type:
            if not other.touched:
                ruin_route(working, annealer.ruin, rng, other)
            trade_types(working, one, other, allowance)
    if rules.has_reloads:
        for index in range(working.touched_count):
            if below(rng, 2) == 0:
                drop_needless_reload(working, working.routes[working.touched[index]], annealer.unit)
    if working.touched_count > 0 and is_undirected(working.instance) and uniform(rng) < REVERSALS:
        reverse_part(working, working.routes[working.touched[0]], annealer.unit)
    annealer.inserter.leeway = LEEWAY * annealer.unit if rules.has_groups else 0
    if rules.has_optional and not annealer.inserter.absentees.allowed:
        may_open = working.used < annealer.inserter.fleet and working.route_of[centre] == working.instance.vehicles
        annealer.inserter.opens_route = may_open and uniform(rng) < NEW_ROUTES
        if annealer.inserter.opens_route:
            queue_unserved(working, rng, centre, working.instance.size, 1)
        else:
            queue_unserved(working, rng, centre, 1 + below(rng, int(annealer.ruin.removals)), 1 + below(rng, 3))


@kernel
def ruin_around(annealer: Annealer, centre: int) -> None:
    working, rng = annealer.working, annealer.rng
    working.step += 1
    ruin(working, annealer.ruin, rng, centre)
    if RICH:
        _vary_the_rest(annealer, centre)
    if working.touched_count > 1 and uniform(rng) < annealer.tail_swaps:
        if may_reverse(working, working.routes[working.touched[0]], rng, TAIL_ALLOWANCE * annealer.unit):
            reverse_route(working, working.routes[working.touched[0]])
        swap_cheapest_tails(working, TAIL_ALLOWANCE * annealer.unit)


@inline
def _step(annealer: Annealer, temperature: float) -> None:
    working, rng = annealer.working, annealer.rng
    working.penalty = 0.0
    chance = uniform(rng)
    centre = annealer.focus[(annealer.steps + below(rng, WINDOW)) % annealer.focus_count]
    limit = unpenalised_cost(working) - temperature * annealer.temperature_scale[centre] * math.log(chance)
    if RICH and working.instance.rules.balance:
        steer_balance(working, temperature)
    if RICH and working.instance.rules.has_optional:
        working.order_bonus, working.route_bonus = ORDER_BONUS * temperature, ROUTE_BONUS * temperature
    ruin_around(annealer, centre)
    if recreate(working, annealer.inserter, limit):
        accept(working, annealer.history)
    else:
        undo(working)
    steer(working)
    working.touched_count = 0
    annealer.steps += 1


@entry
def anneal(annealer: Annealer, steps: int, hottest: float, coldest: float) -> None:
    temperature = hottest * annealer.unit
    cooling = math.exp(math.log(coldest / hottest) / max(steps, 1))
    for _ in range(steps):
        _step(annealer, temperature)
        temperature *= cooling


@entry
def outcome(annealer: Annealer, solution: Solution) -> None:
    """Write the best feasible solution since `begin` to `solution`, or else the current one."""
    working = annealer.working
    found = annealer.history.best_cost < NEVER
    places = annealer.history.best_places if found else working.tried.place
    clear(solution)
    for number in range(working.opened):
        route = working.routes[number]
        first, size = (route.best_first, route.best_size) if found else (route.first, route.size)
        for slot in range(first + 1, first + size + 1):
            append(solution, places[slot])
        if RICH and size > 0:
            solution.vehicle_types[solution.routes] = route.best_type if found else route.vehicle_type.number
        end_route(solution)
    put_in_order(working.instance, annealer.order, solution)
