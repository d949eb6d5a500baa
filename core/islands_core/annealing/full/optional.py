"""Orders that may be left out: offering them again, and dropping those that did not pay after all."""

from __future__ import annotations

from islands_core.annealing.draft import Draft
from islands_core.annealing.full.offers import worth
from islands_core.annealing.full.removal import close_gaps, enlist, is_unserved, leave_out
from islands_core.annealing.full.trial import price_without
from islands_core.native.jit import kernel
from islands_core.routing.instance import neighbour
from islands_core.routing.rng import Rng, below


@kernel
def enlist_unserved(draft: Draft, rng: Rng, centre: int, most: int) -> None:
    """Some of those near the centre."""
    instance, wanted, skips = draft.instance, 1 + below(rng, most), 1 + below(rng, 3)
    for rank in range(-1, instance.neighbour_count):
        order = instance.rules.terms[centre if rank < 0 else neighbour(instance, centre, rank)].order
        if draft.removed_in[order] != draft.step and is_unserved(draft, order) and (rank < 0 or below(rng, skips) == 0):
            enlist(draft, order)
            wanted -= 1
            if wanted == 0:
                return


@kernel
def drop_if_unprofitable(draft: Draft, lead: int) -> None:
    route = draft.routes[draft.route_of[lead]]
    if price_without(draft, route, lead, draft.instance.rules.terms[lead].partner) + worth(draft, lead) < 0:
        leave_out(draft, lead)
        close_gaps(draft, route)
