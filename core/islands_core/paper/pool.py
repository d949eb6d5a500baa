"""One pool of solutions, ranked by cost and by diversity together (Vidal, 2022)."""

from __future__ import annotations

import numpy as np

from islands_core.native.jit import inline, kernel
from islands_core.native.structs import Floats, Ints, Struct, StructArray
from islands_core.paper.penalties import PenaltyControl, penalised_cost
from islands_core.routing.instance import INFINITY, Instance
from islands_core.routing.solution import Solution, broken_pairs, copy, new_solution
from islands_core.routing.sorting import sort_by


class Pool(Struct):
    """A member keeps its slot for life. All arrays but `members` and the scratch are by slot."""

    slots: StructArray[Solution]
    capacity: int  # the paper's μ + λ
    survivors: int  # its μ
    elite: int
    close: int  # how many of the closest others count towards diversity
    size: int
    members: Ints  # the slots in use, cheapest first once ranked; then the free slots
    apart: Floats  # broken-pairs distances, capacity * capacity
    nearest: Floats  # to the closest other
    reach: Floats  # to the last that counts; INFINITY while these three are out of date
    crowding: Floats  # minus the mean of those that count
    cost: Floats
    fitness: Floats  # lower is better
    ranked: bool
    by_diversity: Ints  # scratch
    closest: Floats  # scratch


def new_pool(instance: Instance, survivors: int, generation: int, elite: int, close: int) -> Pool:
    capacity = survivors + generation
    by_slot = {name: Floats.zeros(capacity) for name in ("nearest", "reach", "crowding", "cost", "fitness")}
    return Pool(
        slots=StructArray.of([new_solution(instance) for _ in range(capacity)]),
        capacity=capacity,
        survivors=survivors,
        elite=elite,
        close=close,
        members=Ints(np.arange(capacity)),
        apart=Floats.zeros(capacity * capacity),
        by_diversity=Ints.zeros(capacity),
        closest=Floats.zeros(close),
        **by_slot,
    )


@inline
def member(pool: Pool, index: int) -> Solution:
    return pool.slots[pool.members[index]]


@kernel
def _measure_diversity(pool: Pool, slot: int) -> None:
    closest, found = pool.closest, 0
    for index in range(pool.size):
        apart = pool.apart[slot * pool.capacity + pool.members[index]]
        if pool.members[index] != slot and (found < pool.close or apart < closest[found - 1]):
            found = min(found + 1, pool.close)
            rank = found - 1
            while rank > 0 and closest[rank - 1] > apart:
                closest[rank] = closest[rank - 1]
                rank -= 1
            closest[rank] = apart
    total = 0.0
    for rank in range(found):
        total += closest[rank]
    pool.nearest[slot] = closest[0]
    pool.crowding[slot] = -total / max(found, 1)
    pool.reach[slot] = closest[found - 1] if found == pool.close else INFINITY


@kernel
def rank_members(pool: Pool, penalties: PenaltyControl) -> None:
    """Bring the members' fitness up to date."""
    if pool.ranked:
        return
    for index in range(pool.size):
        slot = pool.members[index]
        pool.cost[slot] = penalised_cost(penalties, pool.slots[slot])
        if pool.reach[slot] == INFINITY:
            _measure_diversity(pool, slot)
    sort_by(pool.members, pool.cost, pool.size)
    step = 1.0 / max(pool.size - 1, 1)
    for index in range(pool.size):
        pool.fitness[pool.members[index]] = index * step
        pool.by_diversity[index] = pool.members[index]
    sort_by(pool.by_diversity, pool.crowding, pool.size)
    for index in range(pool.size):
        pool.fitness[pool.by_diversity[index]] += max(1.0 - pool.elite / pool.size, 0.0) * index * step
    pool.ranked = True


@kernel
def _disturb(pool: Pool, slot: int) -> None:
    """Mark the members whose diversity changes as this one comes or goes."""
    pool.ranked = False
    for index in range(pool.size):
        other = pool.members[index]
        if pool.apart[slot * pool.capacity + other] <= pool.reach[other]:
            pool.reach[other] = INFINITY


@kernel
def _remove_worst(pool: Pool, penalties: PenaltyControl) -> None:
    """Remove the worst member. A clone goes first, and the cheapest member never goes."""
    rank_members(pool, penalties)
    worst, worst_score = 1, -1.0
    for index in range(1, pool.size):
        slot = pool.members[index]
        score = pool.fitness[slot] + (10.0 if pool.nearest[slot] == 0.0 else 0.0)
        if score > worst_score:
            worst, worst_score = index, score
    slot = pool.members[worst]
    pool.size -= 1
    for index in range(worst, pool.size):
        pool.members[index] = pool.members[index + 1]
    pool.members[pool.size] = slot
    _disturb(pool, slot)


@kernel
def add_member(instance: Instance, pool: Pool, penalties: PenaltyControl, solution: Solution) -> None:
    slot = pool.members[pool.size]
    copy(instance, solution, pool.slots[slot])
    for index in range(pool.size):
        other = pool.members[index]
        apart = broken_pairs(instance, solution, pool.slots[other])
        pool.apart[slot * pool.capacity + other] = pool.apart[other * pool.capacity + slot] = apart
    _disturb(pool, slot)
    pool.reach[slot] = INFINITY
    pool.size += 1
    if pool.size == pool.capacity:
        while pool.size > pool.survivors:
            _remove_worst(pool, penalties)
