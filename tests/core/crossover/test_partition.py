import itertools

import numpy as np
import pytest

from islands.parallel.decomposition.division import divide
from islands_core.annealing.annealer import anneal, begin_part, new_annealer, outcome
from islands_core.crossover.partition import absorb, new_partition
from islands_core.parameters import Annealing
from islands_core.routing.record import BestFound
from islands_core.routing.rng import new_rng
from islands_core.routing.solution import Packed, joined, new_solution
from tests.core.reference import is_complete, random_instance, routes_of, solution_of, totals
from tests.helpers import KINDS, cut_at


def absorbed(instance, *plans):
    record, work = BestFound(instance=instance, best=new_solution(instance)), new_partition(instance)
    for routes in plans:
        absorb(record, work, solution_of(instance, routes))
    return record.best


@pytest.mark.parametrize("seed", range(30))
def test_the_record_becomes_the_cheapest_choice_of_both_plans_routes(seed):
    rng, instance = np.random.default_rng(seed), random_instance(seed, 12, "untimed")
    instance.capacity, instance.vehicle_cost = 1000, 15
    groups = cut_at(1 + rng.permutation(12), [4, 8])
    one, other = (
        [list(route) for group in groups for route in cut_at(rng.permutation(group), [rng.integers(4)]) if route]
        for _ in range(2)
    )
    choices = (routes for count in range(1, 7) for routes in itertools.combinations(one + other, count))
    cheapest = min(totals(instance, routes)[0] for routes in choices if is_complete(instance, routes))
    best = absorbed(instance, one, other)
    assert is_complete(instance, routes_of(best))
    assert best.cost == totals(instance, routes_of(best))[0] == cheapest


def test_a_combination_never_needs_more_vehicles_than_there_are():
    """Each plan has split one pair, and splitting pays; but splitting both would take four vehicles."""
    instance = random_instance(0, 4, "untimed")
    instance.capacity, instance.vehicle_cost = 1000, -1000
    plans = [[1], [2], [3, 4]], [[1, 2], [3], [4]]
    assert absorbed(instance, *plans).routes == 4
    instance.vehicles = 3
    assert absorbed(instance, *plans).routes == 3


@pytest.mark.parametrize("kind", KINDS)
def test_annealing_a_part_keeps_to_its_customers(kind):
    instance = random_instance(1, 60, kind)
    item = cut_at(list(range(1, 61, 2)), [10, 20])
    annealer, solution = new_annealer(instance, new_rng(1), Annealing()), new_solution(instance)
    annealer.inserter.neighbours, annealer.working.penalties.rise, annealer.working.penalties.fall = 20, 1.01, 1.0
    begin_part(annealer, solution_of(instance, item), 1.0, 1.0)
    anneal(annealer, 2000, 1.0, 0.05)
    outcome(annealer, solution)
    assert sorted(itertools.chain(*routes_of(solution))) == list(range(1, 61, 2))
    assert (solution.cost, solution.excess, solution.time_warp) == totals(instance, routes_of(solution))
    assert routes_of(solution) != item


@pytest.mark.parametrize(("islands", "sectors"), [(1, 1), (2, 2), (5, 5), (32, 10)])
def test_parts_cover_the_plan_once_and_share_the_spare_vehicles(islands, sectors):
    plan = Packed(np.arange(1, 1001, dtype=np.int32), np.arange(0, 1001, 10, dtype=np.int32))
    parts = divide(plan, islands, 110, turns=3)
    assert len(parts) == islands
    assert sorted(np.concatenate([part.assigned.tour for part in parts[:sectors]])) == plan.tour.tolist()
    assert sum(part.fleet for part in parts[:sectors]) == 110
    for part in parts:
        whole = joined(part.assigned, part.others)
        assert (sorted(whole.tour), whole.starts.tolist()) == (plan.tour.tolist(), plan.starts.tolist())
    assert islands == 1 or set(divide(plan, islands, 110, turns=4)[0].assigned.tour) != set(parts[0].assigned.tour)
