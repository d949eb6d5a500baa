"""A group's member was chosen before its neighbours on the route were known. This chooses again."""

from __future__ import annotations

from islands_core.annealing.offers import worth
from islands_core.annealing.removal import account, leave_out
from islands_core.annealing.state.draft import Draft, DraftRoute
from islands_core.annealing.state.totals import rebuild
from islands_core.annealing.state.trial import price_written, write_one, write_visits
from islands_core.native.jit import inline, kernel
from islands_core.routing.instance import leg


@inline
def _is_new(draft: Draft, slot: int) -> bool:
    return draft.removed_in[draft.instance.rules.terms[draft.tried.place[slot]].order] == draft.step


@inline
def _closest_member(draft: Draft, route: DraftRoute, slot: int) -> int:
    slots, terms = draft.tried, draft.instance.rules.terms
    current = closest = slots.place[slot]
    least, member = slots.edge[slot - 1] + slots.edge[slot], terms[current].alternative
    while member != current:
        length = leg(draft.instance, route.kind, slots.place[slot - 1], member)[0]
        length += leg(draft.instance, route.kind, member, slots.place[slot + 1])[0]
        if length < least and terms[member].partner == 0:
            least, closest = length, member
        member = terms[member].alternative
    return closest


@kernel
def choose_members(draft: Draft, route: DraftRoute) -> None:
    """Choose again among the alternatives of a group, at and beside the visits that this step has inserted."""
    for index in range(route.size):
        slot = route.first + 1 + index
        member_place = draft.tried.place[slot]
        if draft.instance.rules.terms[member_place].partner > 0:
            continue
        if _is_new(draft, slot - 1) | _is_new(draft, slot) | _is_new(draft, slot + 1):
            member = _closest_member(draft, route, slot)
            if member == member_place:
                continue
            size = write_one(draft, member, write_visits(draft, route, 0, index, 0))
            price = price_written(draft, route, route.kind, write_visits(draft, route, index + 1, route.size, size))
            if price + worth(draft, member_place) < worth(draft, member):
                leave_out(draft, member_place)
                account(draft, member, -1)
                draft.tried.place[slot] = member
                rebuild(draft, route, route.size)
