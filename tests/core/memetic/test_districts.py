import itertools
import math
import time

import numpy as np
import pytest

import islands
from islands_core.evolution.base import Budget
from islands_core.memetic.districts import CUSTOMERS, ROUTES, District, favours_districts, split_off
from islands_core.memetic.runs import Runs
from islands_core.memetic.search import MemeticSearch
from islands_core.parameters import Annealing, Proximity, Search
from islands_core.routing.solution import pack
from islands_core.routing.subproblem import subproblem
from tests.core.reference import is_complete, random_instance, routes_of, solution_of, totals
from tests.helpers import KINDS, random_problem


def search_of(instance, iterations, **annealing):
    budget = Budget(iterations, math.inf, time.monotonic)
    return MemeticSearch(instance, Search(annealing=Annealing(**annealing)), 0, (1,), budget, Proximity())


def in_routes_of(instance, length):
    return [list(range(first, min(first + length, instance.size))) for first in range(1, instance.size, length)]


@pytest.mark.parametrize("kind", KINDS)
def test_a_route_costs_and_breaks_the_same_in_a_subproblem(kind):
    whole, rng = random_instance(1, 60, kind), np.random.default_rng(1)
    places = np.r_[0, np.sort(rng.choice(np.arange(1, 61), 20, replace=False))].astype(np.int32)
    part = subproblem(whole, places, 4, Proximity())
    routes = rng.permutation(np.arange(1, 21)).reshape(2, 10)
    solution = solution_of(part, routes.tolist())
    assert (solution.cost, solution.excess, solution.time_warp) == totals(whole, places[routes].tolist())
    lists = part.neighbours.values.reshape(21, 19)
    assert all(sorted([customer, *lists[customer]]) == list(range(1, 21)) for customer in range(1, 21))


def test_districts_are_whole_routes_and_take_turns():
    instance, rng = random_instance(1, 1_600, "untimed"), np.random.default_rng(1)
    routes, turns = pack(solution_of(instance, in_routes_of(instance, 10))), np.zeros(instance.size)
    for _ in range(10):
        inside, outside = split_off(instance, routes, turns, CUSTOMERS, rng)
        assert len(inside.tour) == CUSTOMERS
        assert sorted([*inside.tour, *outside.tour]) == list(range(1, 1_601))
        assert set(np.diff(inside.starts)) == {10}
        turns[inside.tour] += 1
    assert turns[1:].all()
    assert len(split_off(instance, routes, turns, 1, rng)[0].starts) - 1 == ROUTES


@pytest.mark.parametrize(
    ("customers", "kind", "length", "effort", "breeds", "favoured"),
    [
        (1_600, "untimed", 10, 300, False, True),
        (1_400, "untimed", 10, 300, False, False),
        (1_600, "untimed", 10, 299, False, False),
        (1_600, "untimed", 301, 300, False, False),
        (1_600, "planar", 10, 300, False, False),
        (1_600, "planar", 10, 4_000, True, True),
    ],
)
def test_districts_are_for_large_problems_with_time_to_spare(customers, kind, length, effort, breeds, favoured):
    instance = random_instance(1, customers, kind)
    best = pack(solution_of(instance, in_routes_of(instance, length)))
    assert favours_districts(instance, best, effort, breeds) == favoured


@pytest.mark.parametrize("customers", [1, 2, 3, 40])
def test_a_district_of_any_size_ends_feasible_and_no_dearer(customers):
    whole, ticks = random_instance(1, 60, "planar"), itertools.count()
    search = search_of(whole, 1)
    instance = subproblem(whole, np.arange(customers + 1, dtype=np.int32), 60, Proximity())
    start = pack(solution_of(instance, in_routes_of(instance, 1)))
    district = District(Runs(search, None, lambda: next(ticks) / 100), instance, start, 1, 1.0)
    assert len(list(district.work())) > 10
    routes = routes_of(district.record.best)
    cost, excess, time_warp = totals(whole, routes)
    assert is_complete(instance, routes) and (excess, time_warp) == (0, 0)
    assert cost < start.cost if customers == 40 else cost <= start.cost


@pytest.mark.parametrize(
    ("annealing", "by_district"), [({}, True), ({"division": False}, False), ({"seeding": 1.0}, False)]
)
def test_districts_improve_a_lone_islands_plan_while_its_annealer_rests(annealing, by_district):
    instance = random_instance(1, 1_600, "untimed")
    search, improved_at_rest = search_of(instance, 1_300, **annealing), False
    for _ in range(1_000):
        steps, cost = search.annealer.steps, search.record.best.cost
        search.iterate()
        improved_at_rest |= search.annealer.steps == steps and search.record.best.cost < cost
    assert improved_at_rest == by_district
    assert totals(instance, routes_of(search.record.best)) == (search.record.best.cost, 0, 0)


@pytest.mark.parametrize("kind", ["two matrices", "vehicle cost"])
def test_a_run_by_districts_is_feasible_and_repeats(kind):
    problem = random_problem(1, 1_600, kind)
    config = {"migration": {"interval_iterations": 20}, "search": {"annealing": {"breeding_steps": 300, "seeds": 0.2}}}
    one, again = (islands.solve(problem, islands=2, iterations=1_300, config=config) for _ in range(2))
    assert one.feasible
    assert [route.customers for route in one.routes] == [route.customers for route in again.routes]
