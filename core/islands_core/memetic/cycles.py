"""How the default search spends its time: the length of each cycle, and the seeds that it can afford.

The last cycle ends with the run, and each is several times as long as the one before. So a good solution
comes early, and yet nearly all of the time goes to one cycle that is sized to it.

Lengths are shares of the run. An effort is a number of annealing steps for each customer.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from msgspec.structs import replace

from islands_core.annealing.cooling import STEPS_PER_ITERATION
from islands_core.evolution.base import Budget
from islands_core.parameters import Annealing
from islands_core.routing.instance import Instance

STEPS_PER_SECOND = 300_000  # a guess for the first and shortest cycle. Later ones go by the rate so far
FINISH = 0.98  # the last cycle ends this far into the run, so that its solution is repaired and sent in time
LEAST_EFFORT = 10  # of a cycle
LEAST_BREEDING = 0.15  # the share of `breeding_steps` that each island needs, however many breed together
# Below this many customers, hot runs all settle in one valley, which need not be the deepest. So seeds
# are then colder, shorter and more, and offspring get less benefit of the doubt.
SMALL = 300
MANY_WINDOWS = 500  # customers
LONG_ROUTE = 25  # customers
LEAST_TOLLED = 400  # the effort that tolls need to settle


class Seeding(NamedTuple):
    seeds: int  # of each island
    members: int  # of the population that they share
    share: float  # of the cycle
    hottest: float


def smallness_of(size: int) -> float:
    return max(SMALL / size, 1.0)


def effort_of(budget: Budget, customers: int) -> float:
    steps = budget.iterations * STEPS_PER_ITERATION if budget.iterations else budget.seconds * STEPS_PER_SECOND
    return steps / customers


def for_plain_problem(rules: Annealing) -> Annealing:
    """Its exchanges are chosen among several, and so they get through a larger population."""
    return replace(rules, seeds=2 * rules.seeds)


def has_many_windows(instance: Instance) -> bool:
    return bool(instance.timed) and instance.size > MANY_WINDOWS and not instance.in_full_build


def for_many_windows(rules: Annealing) -> Annealing:
    """Windows freeze a large solution early, and steps below that temperature are wasted."""
    return replace(rules, final_temperature=2 * rules.final_temperature)


def for_long_routes(rules: Annealing) -> Annealing:
    """Their offspring have many seams and slow steps, so a short, hot annealing leaves time for more generations."""
    return replace(
        rules,
        seeds=2 * rules.seeds,
        seed_temperature=rules.seed_temperature * 5 / 3,
        offspring_steps=max(rules.offspring_steps // 6, 1),
        offspring_rounds=2 * rules.offspring_rounds,
        offspring_temperature=3 * rules.offspring_temperature,
    )


def for_crammed_fleet(rules: Annealing) -> Annealing:
    """Offspring have too little time for tolls, so the work is left to fewer and longer seeds."""
    return replace(
        rules,
        breeding_steps=6 * rules.breeding_steps,
        seeds=rules.seeds / 4,
        seeding=1 - (1 - rules.seeding) / 2,
        seed_temperature=rules.seed_temperature * 2 / 3,
    )


def cycle_lengths(start: float, effort: float, growth: float) -> list[float]:
    """Shortest first, and each counted from `start`. `effort` is the whole run's."""
    lengths = [max(FINISH - start, 0)]
    while lengths[0] * effort >= growth * LEAST_EFFORT:
        lengths.insert(0, lengths[0] / growth)
    return lengths


def seeding_of(rules: Annealing, effort: float, smallness: float, most: int, islands: int = 2) -> Seeding | None:
    """None if a cycle is too short to breed. The rules are for a pair, and more islands pool their effort."""
    pairs = max(islands / 2, 1)
    by_pair = min(round(rules.seeds * smallness * math.sqrt(max(effort * pairs, 0))), most)
    if effort * smallness < rules.breeding_steps * max(1 / pairs, LEAST_BREEDING) or rules.seeding == 1 or by_pair < 2:
        return None
    seeds = max(round(by_pair / pairs), 1)
    hottest = max(rules.seed_temperature / smallness**3, rules.final_temperature)
    return Seeding(seeds, round(2 * pairs * seeds), rules.seeding / smallness, hottest)
