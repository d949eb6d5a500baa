"""Fits all orders into a given fleet, after Christiaens and Vanden Berghe (2020).

Rules are hard here, and an order that fits nowhere stays out. Each counts the steps that it has been out, and a step
stands if it lowers the sum of those absences. So the hard orders get in, and easy ones take their turn outside.
"""

from __future__ import annotations

import math

from islands_core.annealing.annealer import Annealer, ruin_around
from islands_core.annealing.draft import is_overloaded, plain_cost
from islands_core.annealing.history import accept, undo
from islands_core.annealing.recreate import recreate
from islands_core.annealing.removal import enlist
from islands_core.native.jit import entry, inline
from islands_core.routing.instance import INFINITY, neighbour
from islands_core.routing.rng import below, uniform

TEMPERATURE = 0.2  # for steps that leave the same orders out. Short routes have time to spare
NEAR, REACH = 0.5, 20  # this share of the steps ruins around one of so many neighbours of an order that is out


@inline
def _step(annealer: Annealer) -> None:
    draft, instance, rng, out = annealer.draft, annealer.draft.instance, annealer.rng, annealer.placer.absentees
    limit = plain_cost(draft) - TEMPERATURE * annealer.unit * math.log(uniform(rng))
    centre = instance.depots + below(rng, instance.size - instance.depots)
    if uniform(rng) < NEAR:
        absentee = out.orders[below(rng, out.count)]
        centre = neighbour(instance, absentee, below(rng, min(REACH, instance.neighbour_count)))
    ruin_around(annealer, centre)
    out.allowance = out.tried_count = 0
    for index in range(out.count):
        enlist(draft, out.orders[index])
        out.allowance += out.absences[out.orders[index]]
    kept = recreate(draft, annealer.placer, INFINITY) and draft.excess == 0 and draft.time_warp == 0
    if kept and (out.tried_count < out.count or out.allowance > 0 or plain_cost(draft) < limit):
        accept(draft, annealer.history)
        out.count = out.tried_count
        for index in range(out.count):
            out.orders[index] = out.tried[index]
    else:
        for index in range(out.count):
            draft.route_of[out.orders[index]] = instance.vehicles
        undo(draft)
    draft.touched_count = 0
    for index in range(out.count):
        out.absences[out.orders[index]] += 1


@entry
def fit_absentees(annealer: Annealer, steps: int) -> bool:
    """Stops as soon as nobody is out, and tells whether that is so."""
    out = annealer.placer.absentees
    out.allowed = True
    for _ in range(steps):
        if out.count > 0:
            _step(annealer)
    out.allowed = False
    return out.count == 0


@entry
def focus_on_broken(annealer: Annealer) -> None:
    """On the customers of the routes that break a rule. If there are none, the focus stays."""
    draft, count = annealer.draft, 0
    for place in range(draft.instance.depots, draft.instance.size):
        route = draft.routes[draft.route_of[place]]
        if route.size > 0 and (route.time_warp > 0 or is_overloaded(draft, route)):
            annealer.focus[count] = place
            annealer.focus_count = count = count + 1
