"""A group's member was chosen before its neighbours on the route were known. This chooses again."""

from __future__ import annotations

from islands_core.annealing.candidates import worth
from islands_core.annealing.removal import account, leave_out
from islands_core.annealing.state.totals import rebuild
from islands_core.annealing.state.trial import price_written, write_one, write_visits
from islands_core.annealing.state.working import WorkingRoute, WorkingSolution
from islands_core.native.jit import inline, kernel
from islands_core.routing.instance import leg


@inline
def _is_new(working: WorkingSolution, slot: int) -> bool:
    return working.removed_in[working.instance.rules.terms[working.tried.place[slot]].order] == working.step


@inline
def _closest_member(working: WorkingSolution, route: WorkingRoute, slot: int) -> int:
    slots, terms = working.tried, working.instance.rules.terms
    current = closest = slots.place[slot]
    least = slots.edge[slot - 1] + slots.edge[slot]
    member = terms[current].alternative
    while member != current:
        length = leg(working.instance, route.vehicle_type, slots.place[slot - 1], member)[0]
        length += leg(working.instance, route.vehicle_type, member, slots.place[slot + 1])[0]
        if length < least and terms[member].partner == 0:
            least, closest = length, member
        member = terms[member].alternative
    return closest


@kernel
def choose_members(working: WorkingSolution, route: WorkingRoute) -> None:
    """Choose again among the alternatives of a group, at and beside the visits that this step has inserted."""
    for index in range(route.size):
        slot = route.first + 1 + index
        member_place = working.tried.place[slot]
        if working.instance.rules.terms[member_place].partner > 0:
            continue
        if _is_new(working, slot - 1) | _is_new(working, slot) | _is_new(working, slot + 1):
            member = _closest_member(working, route, slot)
            if member == member_place:
                continue
            size = write_one(working, member, write_visits(working, route, 0, index, 0))
            price = price_written(
                working, route, route.vehicle_type, write_visits(working, route, index + 1, route.size, size)
            )
            if price + worth(working, member_place) < worth(working, member):
                leave_out(working, member_place)
                account(working, member, -1)
                working.tried.place[slot] = member
                rebuild(working, route, route.size)
