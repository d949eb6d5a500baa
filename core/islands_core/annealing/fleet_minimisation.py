"""Fits all orders into a given fleet, after Christiaens and Vanden Berghe (2020).

Rules are hard here, and an order that fits nowhere stays out. Each counts the steps that it has been out, and a step
stands if it lowers the sum of those absences. So the hard orders get in, and easy ones take their turn outside.
"""

from __future__ import annotations

import math

from islands_core.annealing.annealer import Annealer, ruin_around
from islands_core.annealing.recreate import recreate
from islands_core.annealing.removal import queue_order
from islands_core.annealing.ruin import remove_visits
from islands_core.annealing.state.history import accept, undo
from islands_core.annealing.state.working import is_overloaded, overload_of, touch, unpenalised_cost
from islands_core.native.build import RICH
from islands_core.native.jit import entry, inline
from islands_core.routing.instance import INFINITY, leg, neighbour
from islands_core.routing.rng import below, uniform
from islands_core.routing.slots import NEVER

TEMPERATURE = 0.2  # for steps that leave the same orders out. Short routes have time to spare
LOOKS = 300  # random customers, for one to trade with
NEAR, REACH = 0.5, 20  # this share of the steps ruins around one of so many neighbours of an order that is out


@inline
def _step(annealer: Annealer) -> None:
    working, instance, rng, out = annealer.working, annealer.working.instance, annealer.rng, annealer.inserter.absentees
    limit = unpenalised_cost(working) - TEMPERATURE * annealer.unit * math.log(uniform(rng))
    centre = instance.depots + below(rng, instance.size - instance.depots)
    if uniform(rng) < NEAR:
        absentee = out.orders[below(rng, out.count)]
        centre = neighbour(instance, absentee, below(rng, min(REACH, instance.neighbour_count)))
    ruin_around(annealer, centre)
    out.allowance = out.tried_count = 0
    for index in range(out.count):
        queue_order(working, out.orders[index])
        out.allowance += out.absences[out.orders[index]]
    kept = recreate(working, annealer.inserter, INFINITY) and working.excess == 0 and working.time_warp == 0
    if kept and (out.tried_count < out.count or out.allowance > 0 or unpenalised_cost(working) < limit):
        accept(working, annealer.history)
        out.count = out.tried_count
        for index in range(out.count):
            out.orders[index] = out.tried[index]
    else:
        for index in range(out.count):
            working.route_of[out.orders[index]] = instance.vehicles
        undo(working)
    working.touched_count = 0
    for index in range(out.count):
        out.absences[out.orders[index]] += 1


@entry
def fit_absentees(annealer: Annealer, steps: int) -> bool:
    """Ruin and recreate until no order is unassigned or the steps are used up. Return whether all are assigned."""
    out = annealer.inserter.absentees
    out.allowed = True
    for _ in range(steps):
        if out.count > 0:
            _step(annealer)
    out.allowed = False
    return out.count == 0


@inline
def _smaller_customer(annealer: Annealer, absentee: int) -> int:
    """Return a customer whose removal would make room for the unassigned one, or 0.

    Close and small ones are preferred.
    """
    working = annealer.working
    instance = annealer.working.instance
    need = annealer.working.sites[absentee].demand
    least = INFINITY
    found = 0
    for _ in range(LOOKS):
        place = 1 + below(annealer.rng, instance.size - 1)
        route = working.routes[working.route_of[place]]
        gain = need - working.sites[place].demand
        if route.size > 0 and overload_of(working, route) + (gain if gain > 0 else need) <= 0:
            price = leg(instance, route.vehicle_type, absentee, place)[0] / (gain if gain > 0 else need)
            least, found = min(least, price), place if price < least else found
    return found


@inline
def _trade(annealer: Annealer, index: int, place: int) -> bool:
    working, inserter, out = annealer.working, annealer.inserter, annealer.inserter.absentees
    route, absentee = working.routes[working.route_of[place]], out.orders[index]
    slot = route.first
    while working.tried.place[slot + 1] != place:
        slot += 1
    queue_order(working, absentee)
    touch(working, route)
    remove_visits(working, route, slot, 1)
    out.allowance, out.tried_count = NEVER, 0
    kept = (
        recreate(working, inserter, INFINITY) and working.excess == 0 and working.time_warp == 0 and out.tried_count < 2
    )
    kept = kept and (out.tried_count == 0 or working.sites[out.tried[0]].demand < working.sites[absentee].demand)
    if kept:
        accept(working, annealer.history)
        out.count -= out.tried_count == 0
        out.orders[index] = out.tried[0] if out.tried_count > 0 else out.orders[out.count]
    else:
        working.route_of[absentee] = working.instance.vehicles
        undo(working)
    working.touched_count = 0
    return kept


@entry
def trade_down(annealer: Annealer, steps: int) -> bool:
    """Let unassigned customers replace smaller ones anywhere, and return whether any has. This is for the basic build.

    In a large fleet that is nearly full, the spare capacity is scattered in small amounts, which no ruin would gather.
    """
    out, gained = annealer.inserter.absentees, False
    out.allowed = annealer.inserter.order.as_listed = True
    for _ in range(0 if RICH else steps):
        if out.count > 0:
            index = below(annealer.rng, out.count)
            place = _smaller_customer(annealer, out.orders[index])
            gained |= place > 0 and _trade(annealer, index, place)
    out.allowed = annealer.inserter.order.as_listed = False
    return gained


@entry
def focus_on_broken(annealer: Annealer) -> None:
    """Focus on the customers of the routes that break a rule. If there are none, the focus stays as it is."""
    working, count = annealer.working, 0
    for place in range(working.instance.depots, working.instance.size):
        route = working.routes[working.route_of[place]]
        if route.size > 0 and (route.time_warp > 0 or is_overloaded(working, route)):
            annealer.focus[count] = place
            annealer.focus_count = count = count + 1
