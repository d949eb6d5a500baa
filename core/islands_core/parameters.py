"""What can be set about one island's search. The defaults are the paper's, where it has any."""

from __future__ import annotations

from typing import Annotated, Literal

from msgspec import Meta, Struct, field

MOST_NEIGHBOURS = 120


def about(description: str) -> Meta:
    return Meta(description=description)


Share = Annotated[float, Meta(ge=0, le=1)]
Weight = Annotated[float, Meta(ge=0, le=1_000_000)]
Positive = Annotated[float, Meta(ge=0.0001, le=1_000_000)]
Factor = Annotated[float, Meta(ge=1, le=1_000)]
Count = Annotated[int, Meta(ge=1, le=10**15)]
Size = Annotated[int, Meta(ge=1, le=1_000)]
Step = Annotated[int, Meta(ge=0, le=100)]
Tolerance = Annotated[int, Meta(ge=0, le=10**9)]


class Construction(Struct):
    nearest: Annotated[Weight | None, about("Share built around the customer nearest to the depot.")] = None
    farthest: Annotated[Weight | None, about("Share built around the customer farthest from it.")] = None
    sweep: Annotated[Weight | None, about("Share built by a sweep around the depot.")] = None
    random: Annotated[Weight | None, about("Share cut by SPLIT from a random order.")] = None
    greedy: Annotated[Weight | None, about("Share built by cheapest insertion into all routes at once.")] = None
    load_tolerance: Annotated[Tolerance, about("Most excess load that nearest and farthest may allow.")] = 50
    warp_tolerance: Annotated[Tolerance, about("Most time warp that they may allow, in integer steps.")] = 100
    sweep_reduction: Annotated[Share, about("Most of the capacity that a sweep may leave unused.")] = 0.4

    def shares(self) -> tuple[float | None, ...]:
        return self.nearest, self.farthest, self.sweep, self.random, self.greedy


class Schedule(Struct):
    population: Annotated[Size | None, about("Solutions that a pool keeps: the paper's mu.")] = None
    population_step: Annotated[Step | None, about("What each growth adds to the population.")] = None
    neighbours: Annotated[
        Annotated[int, Meta(ge=1, le=MOST_NEIGHBOURS)] | None,
        about("Closest customers that a move may involve: the paper's gamma."),
    ] = None
    neighbours_step: Annotated[Step | None, about("What each growth adds to the neighbours.")] = None
    growth_interval: Annotated[Count | None, about("Iterations between growths.")] = None
    intensification: Annotated[Share | None, about("Share of descents with SWAP*: the paper's theta.")] = None


class Proximity(Struct):
    wait_weight: Annotated[Weight, about("How much unavoidable waiting counts beside distance.")] = 0.2
    warp_weight: Annotated[Weight, about("How much unavoidable time warp counts.")] = 1.0


class Descent(Struct):
    initial_solutions: Annotated[Size, about("Solutions built at the start and at each restart.")] = 100
    generation: Annotated[Size, about("Offspring that a pool takes before it is culled: lambda.")] = 40
    elite: Annotated[Size, about("About this many of the cheapest survive whatever their diversity.")] = 4
    close: Annotated[Size, about("Diversity is the mean distance to this many closest others.")] = 5
    warp_penalty: Annotated[Positive, about("The first price of a unit of time warp.")] = 1.0
    penalty_interval: Annotated[Count, about("Iterations between adjustments of the penalties.")] = 100
    feasible_target: Annotated[Share, about("Share of solutions that should keep each rule, +/- 0.05.")] = 0.2
    penalty_increase: Annotated[Factor, about("Multiplies a penalty when too few keep its rule.")] = 1.2
    penalty_decrease: Annotated[Share, about("Multiplies it when too many do.")] = 0.85
    penalty_booster: Annotated[Factor, about("Multiplies it when at most 1% do.")] = 2.0
    repair_probability: Annotated[Share, about("Share of infeasible offspring that are searched again.")] = 0.5
    repair_factor: Annotated[Factor, about("Multiplies the penalties for that second search.")] = 10.0
    sector_degrees: Annotated[
        Annotated[float, Meta(ge=0, le=360)], about("The narrowest sector that a route counts as covering.")
    ] = 15.0


class Annealing(Struct):
    removals: Annotated[Annotated[float, Meta(ge=1, le=1_000)], about("Mean customers that a step removes.")] = 10.0
    longest_string: Annotated[Size, about("Most customers that it removes from one route.")] = 7
    sparing: Annotated[Share, about("Chance that a split string spares one more in its middle.")] = 0.9
    tail_swaps: Annotated[Share, about("Share of steps that may exchange two routes' tails.")] = 1.0
    blinks: Annotated[Share, about("Share of places that an insertion overlooks.")] = 0.02
    broken_share: Annotated[
        Annotated[float, Meta(ge=0.002, le=1)], about("Share of routes that may break a rule early in a run.")
    ] = 0.03
    cycle_growth: Annotated[
        Annotated[float, Meta(ge=2, le=1_000)], about("How many times as long each cycle is as the one before.")
    ] = 8.0
    division: Annotated[bool, about("Work on parts of the best solution in short cycles and large problems.")] = True
    breeding_steps: Annotated[Count, about("Steps a customer that two islands need to breed, if plain.")] = 4_000
    seeds: Annotated[Positive, about("Initial solutions, for each root of those steps. Twice if plain.")] = 0.08
    seeding: Annotated[Share, about("Share of a cycle that goes to initial solutions. 1 is no breeding.")] = 0.35
    seed_temperature: Annotated[Positive, about("At their start, in mean distances to near customers.")] = 3.0
    offspring_temperature: Annotated[Positive, about("At the start of an offspring's annealing.")] = 0.35
    final_temperature: Annotated[Positive, about("At the end of either.")] = 0.05
    offspring_steps: Annotated[Size, about("Steps for each customer on an offspring's seams.")] = 25
    offspring_rounds: Annotated[Step, about("Further rounds of those steps, while it looks promising.")] = 3
    offspring_penalties: Annotated[Positive, about("Its first penalties, as a share of the last run's.")] = 0.6


class Search(Struct):
    method: Annotated[
        Literal["annealing", "descent"],
        about("How solutions are improved: by ruin and recreate, or by the paper's local search."),
    ] = "descent"
    construction: Annotated[
        Construction, about("How initial solutions are made. A share that is null differs from island to island.")
    ] = field(default_factory=Construction)
    schedule: Annotated[
        Schedule, about("What grows in a run. Null suits the instance, and differs from island to island.")
    ] = field(default_factory=Schedule)
    descent: Annotated[Descent, about("For the method 'descent'.")] = field(default_factory=Descent)
    annealing: Annotated[Annealing, about("For the method 'annealing'.")] = field(default_factory=Annealing)
