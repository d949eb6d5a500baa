"""Decides how the default search spends a cycle, from the problem, the best solution so far and the time.

An effort is a number of annealing steps for each customer. Temperatures are in the annealer's unit.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from msgspec.structs import asdict, replace

from islands_core.annealing.cooling import STEPS_PER_ITERATION
from islands_core.evolution.base import Budget
from islands_core.parameters import Annealing
from islands_core.routing.instance import Instance, points_of
from islands_core.routing.slots import NEVER
from islands_core.routing.solution import Packed, Solution, is_feasible

STEPS_PER_SECOND = 300_000  # a guess for the first and shortest cycle. Later cycles use the measured rate.
FINISH = 0.98  # The last cycle ends at this share of the run, so that its solution is repaired and sent in time.
LEAST_EFFORT = 10  # the effort of the shortest cycle
LEAST_BREEDING = 0.15  # the share of `breeding_steps` that each island needs, however many breed together
SMALL, LARGE = 300, 1_500  # customers
ANNEALED, BRED = 1_000, 400  # customers in a subproblem
LONGEST_ROUTE = 300  # customers. A subproblem of longer routes would copy too much of the matrix
LEAST_ROOM = 0.25  # in mean demands for each vehicle. With less, the fleet is tight
LEAST_PRICED, LEAST_BRED, LEAST_REPAIRED = 400, 300, 2_500  # efforts: for load prices, and for subproblems
SCARCE_TEMPERATURE = 10  # a factor on the start temperature, if not all stops fit

LEAST_BRED_PIECES, LEAST_DRAINED = 1_500, 400  # efforts of all islands together
MELTING_EFFORT = 100  # the effort that a compact plan needs to recover from the full start temperature
USUAL_ROUTE = 30  # in customers. Longer routes need a higher temperature to change their shape.
SHORTEST_DECOMPOSED = 60_000  # the fewest steps for which it pays to wait for a part from the coordinator
FEWEST_ROUTES, FEWEST_REPAIRED = 50, 24  # with fewer, a part cannot spare one
# Each round's share of the time, and its factor on the start temperature.
COOLING_ROUNDS = (0.25, 1.0), (0.25, 0.67), (0.2, 0.4), (0.15, 0.23), (0.15, 0.13)


class Round(NamedTuple):
    """One pass over the best solution, a subproblem at a time."""

    share: float  # of the cycle
    customers: int  # in each subproblem
    hottest: float
    breeds: bool = False


@dataclass
class Strategy:
    """How one cycle is spent, and why."""

    effort: int
    annealing: Annealing  # the settings, suited to the problem
    why: list[str] = field(default_factory=list)
    whole: float = 1.0  # the share of the cycle for whole solutions. The rest goes to the `rounds`.
    initial_solutions: int = 1  # for each island
    members: int = 2  # the size of the population that the islands share
    breeding: float = 0.0  # the share of `whole` that follows the initial solutions
    hottest: float = 0.0  # the start temperature of the initial solutions
    promising: float = 4.0  # An offspring gets more annealing while it trails its parent by at most this.
    holds_fleet: bool = False  # whether no solution may have more routes than the best one
    soft_capacity: bool = False
    soft_limits: bool = False
    hard_capacity: bool = False
    priced: int = 12  # in a piece of a basic problem: the neighbours whose routes an insertion tries
    rounds: list[Round] = field(default_factory=list)

    def scale(self, why: str, **factors: float) -> None:
        """Multiply the settings of these names, and record why."""
        scaled = {name: factor * getattr(self.annealing, name) for name, factor in factors.items()}
        counts = {name: max(round(value), 1) for name, value in scaled.items() if name.endswith("_steps")}
        self.annealing = replace(self.annealing, **scaled | counts)
        self.why.append(why)

    def summary(self) -> dict[str, Any]:
        rounds = [{"count": len(list(same)), **round_._asdict()} for round_, same in groupby(self.rounds)]
        return vars(self) | {"annealing": asdict(self.annealing), "rounds": rounds}


def effort_of(budget: Budget, customers: int) -> float:
    steps = budget.iterations * STEPS_PER_ITERATION if budget.iterations else budget.seconds * STEPS_PER_SECOND
    return steps / customers


def cycle_lengths(start: float, effort: float, growth: float) -> list[float]:
    """Return the cycles' lengths as shares of the run, shortest first. Each is counted from `start`."""
    lengths = [max(FINISH - start, 0)]
    while lengths[0] * effort >= growth * LEAST_EFFORT:
        lengths.insert(0, lengths[0] / growth)
    return lengths


def choose_strategy(
    instance: Instance, rules: Annealing, budget: Budget, effort: float, best: Solution, holds_fleet: bool, most: int
) -> Strategy:
    """Return the strategy for one cycle. `most` is the largest size that a population may have."""
    plan = Strategy(round(effort), rules, holds_fleet=holds_fleet)
    smallness = 1.0 if holds_fleet else max(SMALL / instance.size, 1.0)  # A held fleet needs hot runs.
    plan.promising /= max(SMALL / instance.size, 1.0) ** 2
    _suit_the_rules(plan, instance)
    if effort >= LEAST_PRICED and instance.size >= SMALL and _is_tight(instance, best, holds_fleet):
        _suit_tight_fleet(plan, best)
    _size_population(plan, smallness, most, budget.breeders)
    if best.shortfall:
        why = "Higher temperatures and lower penalties: not all stops fit, and room for one takes a long detour."
        looser = min(8, 1 / plan.annealing.broken_share)
        plan.scale(why, offspring_temperature=3, final_temperature=3, broken_share=looser)
        plan.hottest *= SCARCE_TEMPERATURE
    if not plan.soft_capacity and rules.division and _is_divisible(instance, best, effort):
        _decompose(plan, instance, budget.team)
    return plan


def choose_large_strategy(
    instance: Instance, rules: Annealing, effort: float, best: Packed, holds_fleet: bool
) -> Strategy:
    """Return the strategy for a plan in pieces. The effort is that of all islands together."""
    plan = Strategy(
        round(effort), rules, ["The plan is large, so each island gets pieces of it."], holds_fleet=holds_fleet
    )
    _suit_the_rules(plan, instance)
    if effort < LEAST_BRED_PIECES:
        plan.scale("Higher final temperature: there are too few iterations for the coldest part.", final_temperature=2)
    length = max(len(best.tour) / max(len(best.starts) - 1, 1) / USUAL_ROUTE, 1)
    plan.hottest = plan.annealing.seed_temperature * min(length if instance.timed else length**0.5, 2)
    if (coolness := max(_local_share(instance, best) * math.sqrt(max(effort, 0) / MELTING_EFFORT), 0.1)) < 1:
        plan.why.append("Lower start temperature: there are too few iterations to recover from a high one.")
        plan.hottest = max(plan.hottest * coolness, min(plan.hottest, 2 * plan.annealing.final_temperature))
    if instance.timed and length > 1:
        more = min(length**8, 1 / plan.annealing.broken_share)
        plan.scale(
            "More infeasible routes allowed: a long route with windows seldom changes its shape otherwise.",
            broken_share=more,
        )
        plan.priced = max(round(plan.priced / length), 8)
    if holds_fleet and best.feasible and effort < LEAST_DRAINED:
        plan.why.append("Hard capacity: no vehicle is spare, and there are too few iterations to repair excess load.")
        plan.hard_capacity = True
    least = 2 * plan.annealing.breeding_steps if _has_windows(instance) else LEAST_BRED_PIECES
    if effort >= least and rules.seeding < 1:
        plan.scale("There is time to breed subproblems after the annealing.", offspring_steps=0.4)
        plan.whole = 0.6
    return plan


def _local_share(instance: Instance, best: Packed) -> float:
    """Return the share of the routes' straight-line length that is not on the way from a depot or back."""
    if not len(best.tour):
        return 1.0
    points = points_of(instance)
    homes = points[instance.rules.vehicle_types.column("start")[best.vehicle_types] if instance.in_rich_build else 0]
    firsts, lasts = points[best.tour[best.starts[:-1]]], points[best.tour[best.starts[1:] - 1]]
    local = abs(np.diff(points[best.tour])).sum() - abs(firsts[1:] - lasts[:-1]).sum()
    return float(local / (local + abs(firsts - homes).sum() + abs(lasts - homes).sum() + 1e-9))


def _has_windows(instance: Instance) -> bool:
    return bool((instance.closes.values[instance.depots :] < NEVER).any())


def _suit_the_rules(plan: Strategy, instance: Instance) -> None:
    vehicle_types = instance.rules.vehicle_types if instance.in_rich_build else None
    limits = ("distance", "duration", "driving")
    if vehicle_types is not None and vehicle_types.column("duration_rate").any():
        why = "Higher temperatures and earlier breeding: one move shifts the paid waiting of a whole route."
        plan.scale(why, seed_temperature=3, offspring_temperature=3, final_temperature=3, breeding_steps=0.1)
    elif vehicle_types is not None:
        plan.scale("Earlier breeding: steps are slow under these rules.", breeding_steps=0.25)
    else:
        plan.scale("More initial solutions: the problem is basic, so steps are quick.", seeds=2)
    limited = vehicle_types is not None and any((vehicle_types.column(f"max_{name}") < NEVER).any() for name in limits)
    if limited and not _has_windows(instance):
        plan.scale("Soft limits at first: most routes are at their limit.", seed_temperature=2.5)
        plan.soft_limits = True


def _is_tight(instance: Instance, best: Solution, holds_fleet: bool) -> bool:
    demands = instance.demand.values[instance.depots :]
    in_use = holds_fleet and is_feasible(best)
    vehicles = best.routes if in_use else instance.vehicles
    capacity = float(instance.capacity) * vehicles
    if instance.in_rich_build:
        rules = instance.rules
        capacities = instance.rules.vehicle_types.column("capacity").astype(float)
        if rules.has_reloads or rules.required < len(demands):
            return False
        used = capacities[best.vehicle_types.values[: best.routes]]
        capacity = used.sum() if in_use else capacities @ rules.vehicle_types.column("count")
    return bool(capacity - demands.sum() < LEAST_ROOM * demands.mean() * vehicles)


def _suit_tight_fleet(plan: Strategy, best: Solution) -> None:
    """Shift the work to fewer and longer initial solutions, since offspring have too little time for load prices."""
    plan.scale("Soft capacity at first: the fleet is tight.", breeding_steps=6, seeds=1 / 4, seed_temperature=2 / 3)
    plan.soft_capacity = True
    plan.annealing.seeding = (1 + plan.annealing.seeding) / 2
    if is_feasible(best) and best.routes >= FEWEST_REPAIRED and plan.effort >= LEAST_REPAIRED:
        plan.why.append("Small subproblems at the end: fitting every load leaves flaws in many routes.")
        count = min(round(0.4 * plan.effort * 2 / 150), 200)
        plan.whole = 0.6
        plan.rounds = [Round(0.4 / count, 100, 0.55)] * count


def _size_population(plan: Strategy, smallness: float, most: int, islands: int) -> None:
    """Choose the population's size. The settings are for a pair of islands, and more islands pool their effort."""
    rules = plan.annealing
    effort = plan.effort * plan.whole
    pairs = max(islands / 2, 1)
    by_pair = min(round(rules.seeds * smallness * math.sqrt(max(effort * pairs, 0))), most // 2)
    plan.hottest = rules.seed_temperature
    if effort * smallness < rules.breeding_steps * max(1 / pairs, LEAST_BREEDING) or rules.seeding == 1 or by_pair < 2:
        plan.why.append("The cycle is too short to breed whole plans.")
        return
    if smallness > 1:
        plan.why.append("More and colder initial solutions: on a small problem, hot runs all end alike.")
    plan.initial_solutions = max(round(by_pair / pairs), 1)
    plan.members = round(2 * pairs * plan.initial_solutions)
    plan.breeding = 1 - rules.seeding / smallness
    plan.hottest = max(rules.seed_temperature / smallness**3, rules.final_temperature)


def _is_divisible(instance: Instance, best: Solution, effort: float) -> bool:
    is_restricted = instance.in_rich_build and instance.rules.restricted
    usable = instance.rules.allowed.values.astype(bool).mean() if is_restricted else 1.0
    sized = best.routes * usable >= FEWEST_ROUTES and best.filled <= LONGEST_ROUTE * best.routes
    return bool(sized and is_feasible(best) and effort * instance.size >= SHORTEST_DECOMPOSED)


def _decompose(plan: Strategy, instance: Instance, team: int) -> None:
    """Plan the rounds of subproblems. With windows, breeding those beats breeding the whole, but not annealing it."""
    rules = plan.annealing
    large = instance.size > LARGE and plan.effort >= LEAST_BRED and rules.seeding < 1
    balances = instance.in_rich_build and instance.rules.balance
    if large and not balances and (plan.breeding > 0 or not _has_windows(instance)):
        plan.scale(
            "Subproblems are bred: an offspring of a large plan would mix good and bad regions.", offspring_steps=0.4
        )
        plan.rounds = [Round(0.4, ANNEALED, rules.seed_temperature), *[Round(0.2, BRED, 1.0, breeds=True)] * 3]
    elif plan.breeding == 0 and team > 1:
        plan.why.append("Each island anneals a part of the best plan.")
        plan.rounds = [
            Round(share, ANNEALED, temperature_scale * rules.seed_temperature)
            for share, temperature_scale in COOLING_ROUNDS
        ]
    if plan.rounds:
        plan.whole = 0.5 * balances  # only a run of the whole shortens all long routes at once
        plan.rounds = [round_._replace(share=round_.share * (1 - plan.whole)) for round_ in plan.rounds]
        plan.initial_solutions = int(balances)
        plan.members = 2
        plan.breeding = 0.0
