import numpy as np
import pytest

from islands.encoding.choice import encode
from islands_core.annealing.annealer import anneal
from islands_core.parameters import Proximity
from islands_core.routing.solution import joined, new_solution, pack, some_routes
from islands_core.routing.subproblem import Subproblem
from tests import mixes
from tests.core.annealing.test_rich_build import current, evaluated, started
from tests.core.reference import filled, random_instance, solution_of, totals
from tests.helpers import KINDS


@pytest.mark.parametrize("kind", KINDS)
def test_a_route_costs_and_breaks_the_same_in_a_plain_subproblem(kind):
    whole, rng = random_instance(1, 60, kind), np.random.default_rng(1)
    routes = rng.choice(np.arange(1, 61), (2, 10), replace=False).tolist()
    packed = pack(solution_of(whole, routes))
    part = Subproblem(whole, packed, packed.tour[:0], 4, [], Proximity())
    solution = evaluated(part.instance, part.routes)
    assert (solution.cost, solution.excess, solution.time_warp) == totals(whole, routes)
    lists = part.instance.neighbours.values.reshape(21, 19)
    assert all(sorted([customer, *lists[customer]]) == list(range(1, 21)) for customer in range(1, 21))


def figures(solution):
    return np.array([solution.cost, solution.excess, solution.time_warp, solution.shortfall], object)


@pytest.mark.parametrize("seed", range(60))
def test_under_any_rules_a_change_to_a_subproblem_is_the_same_change_to_the_whole(seed):
    rules = mixes.mix(seed, always=["stops"], share=0.4)
    whole = filled(encode(mixes.priced(mixes.random_problem(seed, 24, rules))))
    before = current(started(whole, new_solution(whole), seed))
    plan, numbers = pack(before), np.arange(before.routes)
    inside, outside = some_routes(plan, numbers[::2]), some_routes(plan, numbers[1::2])
    counts = whole.rules.vehicle_types.column("count") - np.bincount(
        outside.vehicle_types, minlength=whole.rules.type_count
    )
    part = Subproblem(whole, inside, plan.tour[:0], whole.vehicles - before.routes // 2, counts, Proximity())
    start = evaluated(part.instance, part.routes)
    annealer = started(part.instance, start, seed)
    for _ in range(10):
        anneal(annealer, 20, 3.0, 3.0)
        changed = current(annealer)
        after = evaluated(whole, joined(part.in_whole(pack(changed)), outside))
        assert list(figures(after) - figures(before)) == list(figures(changed) - figures(start))
