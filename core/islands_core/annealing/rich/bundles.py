"""Keeps the customers of a bundle on one route while they leave it and come back."""

from __future__ import annotations

from islands_core.annealing.removal import compact, queue_order, remove_order
from islands_core.annealing.state.working import WorkingSolution, touch
from islands_core.native.jit import inline, kernel
from islands_core.routing.rng import Rng, below
from islands_core.routing.rules.links import relation


@inline
def _is_served(working: WorkingSolution, place: int) -> bool:
    return working.route_of[place] != working.instance.vehicles


@kernel
def is_needed(working: WorkingSolution, place: int) -> bool:
    """Return whether a stop that is served needs this one."""
    rules, sibling = working.instance.rules, working.instance.rules.siblings[place]
    while sibling != place and not (_is_served(working, sibling) and relation(rules, sibling, place) > 0):
        sibling = rules.siblings[sibling]
    return sibling != place


@kernel
def queue_needed(working: WorkingSolution, place: int) -> None:
    """Queue for insertion the stops that this one needs, unless this step has already dealt with them."""
    rules, sibling = working.instance.rules, working.instance.rules.siblings[place]
    while sibling != place:
        order = rules.terms[sibling].order
        if (
            relation(rules, place, sibling) > 0
            and not _is_served(working, order)
            and working.removed_in[order] != working.step
        ):
            queue_order(working, order)
        sibling = rules.siblings[sibling]


@kernel
def remove_bundles(working: WorkingSolution, rng: Rng) -> None:
    """Remove the rest of each bundle that has lost a stop, since only a whole bundle can change its route.

    That seldom pays for a large bundle, which is therefore seldom removed.
    """
    siblings, removed_any = working.instance.rules.siblings, working.removed_count
    for index in range(working.removed_count):
        place, count, sibling = working.removed[index], 1, siblings[working.removed[index]]
        while sibling != place:
            count = count + 1
            sibling = siblings[sibling]
        if count > 1 and below(rng, count) == 0:
            for _ in range(count):
                route = working.routes[working.route_of[sibling]]
                route.cut *= route.touched
                touch(working, route)
                remove_order(working, sibling)
                sibling = siblings[sibling]
    if working.removed_count > removed_any:
        for index in range(working.touched_count):
            compact(working, working.routes[working.touched[index]])
