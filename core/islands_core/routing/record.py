"""The best solution that an island has ever seen."""

from __future__ import annotations

from islands_core.native.build import RICH
from islands_core.native.jit import entry, inline
from islands_core.native.structs import Struct
from islands_core.routing.instance import Instance
from islands_core.routing.solution import Solution, copy, violation


class BestFound(Struct):
    instance: Instance
    best: Solution  # the nearest miss while none has been feasible
    improvements: int  # how often it has changed


@inline
def is_better(instance: Instance, one: Solution, other: Solution) -> bool:
    broken, other_broken = violation(instance, one), violation(instance, other)
    if RICH and broken == other_broken and (one.shortfall != other.shortfall or one.longest != other.longest):
        return one.shortfall < other.shortfall or (one.shortfall == other.shortfall and one.longest < other.longest)
    return broken < other_broken or (broken == other_broken and one.cost < other.cost)


@entry
def keep_if_best(record: BestFound, solution: Solution) -> None:
    if record.improvements == 0 or is_better(record.instance, solution, record.best):
        copy(record.instance, solution, record.best)
        record.improvements += 1
