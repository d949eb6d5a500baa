"""A population in which a newcomer competes only with the member that is most like it.

So unlike solutions last. Good routes still spread through all of them, and a spacing keeps that from
ending the search before its time.
"""

from __future__ import annotations

from islands_core.native.jit import entry, kernel
from islands_core.native.structs import Struct, StructArray
from islands_core.routing.instance import INFINITY, Instance
from islands_core.routing.record import BestFound, is_better, keep_if_best
from islands_core.routing.solution import Solution, broken_pairs, copy, new_solution

SAME_NICHE = 0.05  # a newcomer this close to a member never gets a place of its own


class Niches(Struct):
    instance: Instance
    record: BestFound
    members: StructArray[Solution]
    size: int
    room: int  # the size up to which newcomers may be added
    spacing: float  # a newcomer may not replace a member, if it would be closer than this to a third


def new_niches(instance: Instance, record: BestFound) -> Niches:
    """Return an empty population with room for one member."""
    return Niches(instance=instance, record=record, members=StructArray.of([new_solution(instance)]), room=1)


@kernel
def _worst(niches: Niches) -> Solution:
    worst = niches.members[0]
    for index in range(1, niches.size):
        if is_better(niches.instance, worst, niches.members[index]):
            worst = niches.members[index]
    return worst


@entry
def _shrink(niches: Niches) -> None:
    while niches.size > niches.room:
        copy(niches.instance, niches.members[niches.size - 1], _worst(niches))
        niches.size -= 1


def resize(niches: Niches, room: int) -> None:
    """Change the population's size. Memory is taken only when needed, as a large problem never breeds many members."""
    if room > len(niches.members):
        members = [niches.members[index] for index in range(len(niches.members))]
        niches.members = StructArray.of(members + [new_solution(niches.instance) for _ in range(room - len(members))])
    niches.room = room
    _shrink(niches)


@kernel
def _nearest(niches: Niches, solution: Solution, but: int) -> tuple[int, float]:
    """Return the member that is most like the solution, and how far apart they are."""
    nearest, least = 0, INFINITY
    for index in range(niches.size):
        apart = broken_pairs(niches.instance, solution, niches.members[index])
        if apart < least and index != but:
            nearest, least = index, apart
    return nearest, least


@entry
def usual_spacing(niches: Niches) -> float:
    """Return the mean distance from a member to the one that is most like it."""
    total = 0.0
    if niches.size > 1:
        for index in range(niches.size):
            total += _nearest(niches, niches.members[index], index)[1] / niches.size
    return total


@kernel
def _closes_in(niches: Niches, solution: Solution, rival: int) -> bool:
    if niches.spacing == 0:
        return False
    apart = _nearest(niches, solution, rival)[1]
    return apart < niches.spacing and apart < _nearest(niches, niches.members[rival], rival)[1]


@entry
def admit(niches: Niches, solution: Solution) -> bool:
    """Offer a solution to the population, and return whether it got a place."""
    instance = niches.instance
    crowded = niches.size >= niches.room
    keep_if_best(niches.record, solution)
    if crowded and not is_better(instance, solution, _worst(niches)):
        return False
    place, apart = _nearest(niches, solution, -1)
    if not crowded and apart > SAME_NICHE:
        place = niches.size
        niches.size += 1
    elif not is_better(instance, solution, niches.members[place]) or _closes_in(niches, solution, place):
        return False
    copy(instance, solution, niches.members[place])
    return True
