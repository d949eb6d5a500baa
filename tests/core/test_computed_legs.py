"""An instance without matrices against the same one with them."""

import numpy as np
import pytest

import islands
from islands.api.problem import model_of
from islands.encoding.choice import encode
from islands_core.construction.peeling import peel
from islands_core.routing.solution import is_feasible, new_solution
from tests.core.reference import filled, routes_of, solution_of
from tests.helpers import cut_at, random_problem


def both(problem):
    whole, computed = encode(model_of(problem)), encode(model_of(problem))
    computed.do_without_matrices()
    return filled(whole), filled(computed)


@pytest.mark.parametrize("rounding", ["exact", "nearest", "dimacs", "floor", "ceil"])
@pytest.mark.parametrize(("geographic", "spread"), [(False, 50), (True, 0.3), (True, 40)])
def test_routes_cost_and_break_the_same(rounding, geographic, spread):
    rng = np.random.default_rng(2)
    points, windows = (30, 160) + spread * rng.random((60, 2)), np.c_[np.zeros(60), np.r_[1e5, np.full(59, 30)]]
    problem = islands.Problem(
        coordinates=points, geographic=geographic, rounding=rounding, speed=47, time_windows=windows
    )
    routes = cut_at(rng.permutation(range(1, 60)).tolist(), [9, 30])
    whole, computed = (solution_of(instance, routes) for instance in both(problem))
    assert whole.time_warp > 0
    assert (computed.cost, computed.time_warp) == pytest.approx((whole.cost, whole.time_warp), rel=1e-8)


def test_the_tree_finds_the_closest_customers():
    points = np.random.default_rng(3).random((700, 2)) ** 3 * 1000
    instance = both(islands.Problem(coordinates=points))[1]
    places = (instance.x.values + 1j * instance.y.values)[1:]
    apart, lists = np.abs(places[:, None] - places), instance.neighbours.values.reshape(700, -1)[1:] - 1
    assert np.take_along_axis(apart, lists, 1) == pytest.approx(np.sort(apart)[:, 1 : lists.shape[1] + 1])


def test_peeling_serves_each_customer_once_within_the_capacity():
    instance = both(random_problem(4, 500, "untimed"))[1]
    solution = new_solution(instance)
    assert peel(instance, solution) and is_feasible(solution)
    assert sorted(place for route in routes_of(solution) for place in route) == list(range(1, 501))
