import numpy as np
import pytest

import islands
from islands_core.annealing.annealer import new_annealer
from islands_core.memetic.mating import learn_marginal_costs, new_mating
from islands_core.parameters import Annealing
from islands_core.routing.rng import new_rng
from islands_core.routing.solution import new_solution
from tests.core.reference import instance_of, niches_of, random_instance, routes_of, totals


def mating_of(instance, *members):
    mating = new_mating(niches_of(instance, members), new_annealer(instance, new_rng(1), Annealing()))
    learn_marginal_costs(mating)
    return mating


def test_marginal_costs_find_what_each_customer_adds_to_any_route():
    spokes = np.r_[0, np.arange(10, 130, 10)]  # every road leads through the depot
    instance = instance_of(islands.Problem(distances=np.add.outer(spokes, spokes) * (1 - np.eye(13))))
    rng = np.random.default_rng(0)
    members = [(1 + rng.permutation(12)).reshape(4, 3).tolist() for _ in range(30)]
    there_and_back = 2 * instance.distance.values[:13]
    assert mating_of(instance, *members).marginal_costs.values == pytest.approx(there_and_back, rel=0.01)


def test_of_several_draws_the_exchange_is_taken_that_brings_shorter_routes(probe):
    instance, rng = random_instance(0, 48, "untimed"), np.random.default_rng(0)
    instance.capacity = 10_000
    groups = np.arange(1, 49).reshape(8, 6)
    members = [rng.permuted(groups, axis=1).tolist() for _ in range(10)]
    child, mean = new_solution(instance), {}
    for draws in (1, 16):
        mating, costs = mating_of(instance, *members), []
        mating.draws = draws
        for _ in range(200):
            parent_cost = probe.mate(mating, child)
            costs.append(totals(instance, routes_of(child))[0] - parent_cost)
            assert sorted(child.tour.values[: child.filled]) == list(range(1, 49))
        mean[draws] = np.mean(costs), np.mean(np.less(costs, 0))
    assert mean[16][0] < mean[1][0]
    assert mean[1][1] < 0.7 < 0.9 < mean[16][1]
