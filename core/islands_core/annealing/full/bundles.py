"""Keeps the customers of a bundle on one route while they leave it and come back."""

from __future__ import annotations

from islands_core.annealing.removal import close_gaps, enlist, lift
from islands_core.annealing.state.draft import Draft, touch
from islands_core.native.jit import inline, kernel
from islands_core.routing.rng import Rng, below
from islands_core.routing.rules.links import relation


@inline
def _is_served(draft: Draft, place: int) -> bool:
    return draft.route_of[place] != draft.instance.vehicles


@kernel
def is_needed(draft: Draft, place: int) -> bool:
    """Return whether a stop that is served needs this one."""
    rules, sibling = draft.instance.rules, draft.instance.rules.siblings[place]
    while sibling != place and not (_is_served(draft, sibling) and relation(rules, sibling, place) > 0):
        sibling = rules.siblings[sibling]
    return sibling != place


@kernel
def enlist_needed(draft: Draft, place: int) -> None:
    """Queue for insertion the stops that this one needs, unless this step has already dealt with them."""
    rules, sibling = draft.instance.rules, draft.instance.rules.siblings[place]
    while sibling != place:
        order = rules.terms[sibling].order
        if (
            relation(rules, place, sibling) > 0
            and not _is_served(draft, order)
            and draft.removed_in[order] != draft.step
        ):
            enlist(draft, order)
        sibling = rules.siblings[sibling]


@kernel
def lift_bundles(draft: Draft, rng: Rng) -> None:
    """Remove the rest of each bundle that has lost a stop, since only a whole bundle can change its route.

    That seldom pays for a large bundle, which is therefore seldom removed.
    """
    siblings, lifted = draft.instance.rules.siblings, draft.removed_count
    for index in range(draft.removed_count):
        place, count, sibling = draft.removed[index], 1, siblings[draft.removed[index]]
        while sibling != place:
            count, sibling = count + 1, siblings[sibling]
        for _ in range(count * (count > 1 and below(rng, count) == 0)):
            route = draft.routes[draft.route_of[sibling]]
            route.cut *= route.touched
            touch(draft, route)
            lift(draft, sibling)
            sibling = siblings[sibling]
    for index in range(draft.touched_count * (draft.removed_count > lifted)):
        close_gaps(draft, draft.routes[draft.touched[index]])
