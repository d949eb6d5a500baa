"""The annealing loop: ruin, recreate, and accept or undo."""

from __future__ import annotations

import math

import numpy as np

from islands_core.annealing.full.bundles import lift_bundles
from islands_core.annealing.full.kinds import choose_partner, refit, trade_kinds
from islands_core.annealing.full.reversal import reverse_part
from islands_core.annealing.offers import Placer, new_placer
from islands_core.annealing.recreate import recreate
from islands_core.annealing.removal import account, drop_needless_reload, enlist, enlist_unserved, is_unserved
from islands_core.annealing.ruin import Ruin, ruin, ruin_route
from islands_core.annealing.state.draft import Draft, new_draft, plain_cost, touch
from islands_core.annealing.state.history import History, accept, undo
from islands_core.annealing.state.insertion import open_route
from islands_core.annealing.state.totals import rebuild, settle
from islands_core.annealing.steering import steer, steer_balance
from islands_core.annealing.tails import is_undirected, may_reverse, reverse_route, swap_cheapest_tails
from islands_core.native.build import FULL
from islands_core.native.jit import entry, inline, kernel
from islands_core.native.structs import Ints, Singles, Struct
from islands_core.parameters import Annealing
from islands_core.routing.instance import INFINITY, Instance, order_of, points_of
from islands_core.routing.rng import Rng, below, uniform
from islands_core.routing.route_order import RouteOrder, new_route_order, put_in_order
from islands_core.routing.slots import NEVER
from islands_core.routing.solution import Solution, append, clear, end_route

TAIL_ALLOWANCE = 10.0  # the most that an exchange of tails may cost before the recreation, in units
KIND_TRADES = 0.1  # the share of steps that give a route another kind of vehicle
REVERSALS = 0.4  # and that may turn a part of a route round
# Heat sheds optional orders and whole routes more easily than it wins them back, so each earns some temperatures.
BOUNTY, SUBSIDY = 0.15, 3.0
LEEWAY = 3.0  # in units
WINDOW = 16  # centres move along the focus, this far apart, so that a step finds the last one's data cached


class Annealer(Struct):
    draft: Draft
    history: History
    ruin: Ruin
    placer: Placer
    rng: Rng
    order: RouteOrder
    unit: float  # of temperatures: the mean distance to a customer's five closest
    heat: Singles  # by customer: multiplies the temperature of a step around it
    tail_swaps: float
    batch: int  # orders that `begin` inserts at once. Each is tried on every route that those have touched
    focus: Ints  # the customers around which to ruin
    focus_count: int
    steps: int


def _unit(instance: Instance) -> float:
    size, customers = instance.size, np.arange(instance.depots, instance.size)[:, None]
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
    draft = new_draft(instance, unit := _unit(instance))
    return Annealer(
        draft=draft,
        history=History(best_places=Ints.zeros(draft.slot_count), unsaved=Ints.zeros(instance.vehicles)),
        ruin=Ruin(slight=0.25, **{key: getattr(settings, key) for key in ("removals", "longest_string", "sparing")}),
        placer=new_placer(instance, rng, settings.blinks, unit),
        rng=rng,
        order=new_route_order(instance),
        unit=unit,
        heat=Singles(np.ones(instance.size)),
        tail_swaps=settings.tail_swaps,
        batch=NEVER,
        focus=Ints.zeros(instance.size),
    )


@kernel
def _take_routes(annealer: Annealer, solution: Solution, load_weight: float, warp_weight: float) -> None:
    draft, instance = annealer.draft, annealer.draft.instance
    draft.opened = draft.used = draft.length = draft.excess = draft.time_warp = draft.free_slot = 0
    draft.load_weight, draft.warp_weight, draft.penalty = load_weight, warp_weight, 0.0
    draft.routes[instance.vehicles].touched = True  # so that ruin passes over customers without a route
    annealer.history.best_cost, annealer.history.unsaved_count, annealer.placer.empty = NEVER, 0, 0
    for place in range(1, instance.size):
        draft.route_of[place] = instance.vehicles
    if FULL:
        draft.routes[instance.vehicles].kind = instance.rules.kinds[0]
        for kind in range(instance.rules.kind_count):
            draft.spare[kind] = instance.rules.kinds[kind].count
        draft.bounty = draft.subsidy = 0.0
        draft.cost, draft.prizes, draft.shortfall = 0, instance.rules.all_prizes, instance.rules.all_shortfall
    for number in range(max(solution.routes, 1)):
        first, route = solution.starts[number], draft.routes[number]
        size = solution.starts[number + 1] - first if solution.routes > 0 else 0
        open_route(draft, size + 1)
        for offset in range(size):
            draft.tried.place[route.first + 1 + offset] = solution.tour[first + offset]
            if FULL:
                route.kind = instance.rules.kinds[solution.kinds[number]]
                account(draft, solution.tour[first + offset], -1)
        rebuild(draft, route, size)
        touch(draft, route)


@entry
def begin_part(annealer: Annealer, solution: Solution, load_weight: float, warp_weight: float) -> None:
    """Start from a solution, with its customers in focus. Customers that it lacks stay out throughout."""
    draft = annealer.draft
    _take_routes(annealer, solution, load_weight, warp_weight)
    annealer.focus_count = 0
    for place in range(draft.instance.depots, draft.instance.size):
        annealer.focus[annealer.focus_count] = place
        annealer.focus_count += draft.route_of[place] != draft.instance.vehicles
    if FULL:
        settle(draft)
    accept(draft, annealer.history)
    draft.touched_count = 0


@kernel
def _insert_enlisted(annealer: Annealer) -> None:
    recreate(annealer.draft, annealer.placer, INFINITY)
    annealer.history.best_cost = NEVER  # what it remembers lacks these
    accept(annealer.draft, annealer.history)
    annealer.draft.touched_count = 0


@entry
def begin(annealer: Annealer, solution: Solution, load_weight: float, warp_weight: float) -> None:
    """Start from a solution, after inserting any customers that it lacks. All customers are in focus."""
    draft, instance = annealer.draft, annealer.draft.instance
    _take_routes(annealer, solution, load_weight, warp_weight)
    if FULL:
        for number in range(draft.opened):  # an offspring may have more of a kind than there are
            if draft.spare[draft.routes[number].kind.number] < 0:
                refit(draft, draft.routes[number])
    annealer.focus_count = instance.size - instance.depots
    for place in range(instance.depots, instance.size):
        if draft.removed_count == annealer.batch or 8 * draft.touched_count > annealer.batch:
            _insert_enlisted(annealer)
        annealer.focus[place - instance.depots] = place
        if order_of(instance, place) == place and is_unserved(draft, place):
            enlist(draft, place)
    _insert_enlisted(annealer)


@kernel
def _vary_the_rest(annealer: Annealer, centre: int) -> None:
    """Make the changes that removing strings and inserting them again would never make."""
    draft, rng, rules = annealer.draft, annealer.rng, annealer.draft.instance.rules
    allowance = TAIL_ALLOWANCE * annealer.unit
    if rules.has_bundles:
        lift_bundles(draft, rng)
    if rules.kind_count > 1 and draft.touched_count > 0 and uniform(rng) < KIND_TRADES:
        one, other = draft.routes[draft.touched[0]], choose_partner(draft, rng)
        if one.size > 0 and one.kind is not other.kind:
            if not other.touched:
                ruin_route(draft, annealer.ruin, rng, other)
            trade_kinds(draft, one, other, allowance)
    for index in range(draft.touched_count * rules.has_reloads):
        if below(rng, 2) == 0:
            drop_needless_reload(draft, draft.routes[draft.touched[index]], annealer.unit)
    if draft.touched_count > 0 and is_undirected(draft.instance) and uniform(rng) < REVERSALS:
        reverse_part(draft, draft.routes[draft.touched[0]], annealer.unit)
    annealer.placer.leeway = LEEWAY * annealer.unit * rules.has_groups
    if rules.has_optional and not annealer.placer.absentees.allowed:
        enlist_unserved(draft, rng, centre, int(annealer.ruin.removals))


@kernel
def ruin_around(annealer: Annealer, centre: int) -> None:
    draft, rng = annealer.draft, annealer.rng
    draft.step += 1
    ruin(draft, annealer.ruin, rng, centre)
    if FULL:
        _vary_the_rest(annealer, centre)
    if draft.touched_count > 1 and uniform(rng) < annealer.tail_swaps:
        if may_reverse(draft, draft.routes[draft.touched[0]], rng, TAIL_ALLOWANCE * annealer.unit):
            reverse_route(draft, draft.routes[draft.touched[0]])
        swap_cheapest_tails(draft, TAIL_ALLOWANCE * annealer.unit)


@inline
def _step(annealer: Annealer, temperature: float) -> None:
    draft, rng = annealer.draft, annealer.rng
    draft.penalty = 0.0
    chance, centre = uniform(rng), annealer.focus[(annealer.steps + below(rng, WINDOW)) % annealer.focus_count]
    limit = plain_cost(draft) - temperature * annealer.heat[centre] * math.log(chance)
    if FULL and draft.instance.rules.balance:
        steer_balance(draft, temperature)
    if FULL and draft.instance.rules.has_optional:
        draft.bounty, draft.subsidy = BOUNTY * temperature, SUBSIDY * temperature
    ruin_around(annealer, centre)
    if recreate(draft, annealer.placer, limit):
        accept(draft, annealer.history)
    else:
        undo(draft)
    steer(draft)
    draft.touched_count = 0
    annealer.steps += 1


@entry
def anneal(annealer: Annealer, steps: int, hottest: float, coldest: float) -> None:
    temperature, cooling = hottest * annealer.unit, math.exp(math.log(coldest / hottest) / max(steps, 1))
    for _ in range(steps):
        _step(annealer, temperature)
        temperature *= cooling


@entry
def outcome(annealer: Annealer, solution: Solution) -> None:
    """Write the best feasible solution since `begin` to `solution`, or else the current one."""
    draft, found = annealer.draft, annealer.history.best_cost < NEVER
    places = annealer.history.best_places if found else draft.tried.place
    clear(solution)
    for number in range(draft.opened):
        route = draft.routes[number]
        first, size = (route.best_first, route.best_size) if found else (route.first, route.size)
        for slot in range(first + 1, first + size + 1):
            append(solution, places[slot])
        if FULL and size > 0:
            solution.kinds[solution.routes] = route.best_kind if found else route.kind.number
        end_route(solution)
    put_in_order(draft.instance, annealer.order, solution)
