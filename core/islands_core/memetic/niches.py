"""A population in which a newcomer competes only with the member that is most like it.

So lines of descent stay apart, and the population converges only as fast as it is made to shrink.
"""

from __future__ import annotations

from islands_core.native.jit import entry, kernel
from islands_core.native.structs import Struct, Table
from islands_core.routing.instance import INFINITY, Instance
from islands_core.routing.record import Record, is_better, keep_if_best
from islands_core.routing.solution import Solution, broken_pairs, copy, new_solution

SAME_NICHE = 0.05  # a newcomer this close to a member never gets a place of its own


class Niches(Struct):
    instance: Instance
    record: Record
    members: Table[Solution]
    size: int
    room: int  # the size up to which newcomers may be added


def new_niches(instance: Instance, record: Record, capacity: int) -> Niches:
    members = Table.of([new_solution(instance) for _ in range(capacity)])
    return Niches(instance=instance, record=record, members=members)


@kernel
def _worst(niches: Niches) -> Solution:
    worst = niches.members[0]
    for index in range(1, niches.size):
        if is_better(niches.instance, worst, niches.members[index]):
            worst = niches.members[index]
    return worst


@entry
def shrink(niches: Niches, room: int) -> None:
    niches.room = room
    while niches.size > room:
        copy(niches.instance, niches.members[niches.size - 1], _worst(niches))
        niches.size -= 1


@entry
def admit(niches: Niches, solution: Solution) -> bool:
    """Tells whether the solution got a place."""
    instance, crowded = niches.instance, niches.size >= niches.room
    keep_if_best(niches.record, solution)
    if crowded and not is_better(instance, solution, _worst(niches)):
        return False
    least, rival = INFINITY, niches.members[0]
    for index in range(niches.size):
        apart = broken_pairs(instance, solution, niches.members[index])
        if apart < least:
            least, rival = apart, niches.members[index]
    if not crowded and least > SAME_NICHE:
        rival = niches.members[niches.size]
        niches.size += 1
    elif not is_better(instance, solution, rival):
        return False
    copy(instance, solution, rival)
    return True
