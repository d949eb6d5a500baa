import itertools
import math
from random import Random

import numpy as np
import pytest

import islands
from islands.api.problem import model_of
from islands.encoding.choice import encode
from islands.plans.plan import Plan
from islands_core.memetic.decomposition import FEWEST_ROUTES, Decomposition, Subsearch, choose_routes
from islands_core.memetic.niches import new_niches
from islands_core.memetic.runs import Runs
from islands_core.memetic.strategy import Round, Strategy
from islands_core.parameters import Annealing, Proximity
from islands_core.routing.solution import merit, pack
from islands_core.routing.subproblem import Subproblem
from tests import mixes
from tests.core.memetic.searches import full_vans, search_of
from tests.core.reference import filled, instance_of, is_complete, random_instance, routes_of, solution_of, totals
from tests.helpers import random_problem


def strips(instance):
    """A feasible plan for `full_vans`: the first van takes the westernmost order of each size, and so on."""
    routes = np.lexsort((instance.x.values, instance.demand.values))[1:].reshape(-1, instance.vehicles).T
    return pack(solution_of(instance, routes.tolist()))


def runs_of(search, ticks):
    """With a clock that moves on whenever it is read."""
    clock = itertools.count()
    return Runs(search, new_niches(search.instance, search.record), lambda: next(clock) / ticks)


def decompose(search, rounds):
    strategy = Strategy(0, Annealing(), rounds=rounds)
    for _ in Decomposition(runs_of(search, 100), 1, Proximity()).improve(strategy, 1.0):
        pass


@pytest.mark.parametrize(("vans", "stops"), [(200, 2), (40, 10), (24, 50), (3, 5)])
def test_subproblems_have_enough_routes_and_customers_and_take_turns(vans, stops):
    instance, rng = instance_of(full_vans(vans, stops)), Random(1)
    solution, turns = strips(instance), np.zeros(instance.size)
    routes = min(max(math.ceil(100 / stops), FEWEST_ROUTES), vans)
    for _ in range(3 * math.ceil(vans / routes)):
        inside = choose_routes(instance, solution, turns, 100, rng)
        assert inside.sum() == routes
        turns[solution.tour[np.repeat(inside, stops)]] += 1
    assert turns[1:].all()


def test_a_subproblem_keeps_to_routes_that_pass_each_other():
    instance, rng = instance_of(full_vans(30, apart=1_000)), Random(1)
    solution, x, turns = strips(instance), instance.x.values, np.zeros(instance.size)
    is_east = x[solution.tour[solution.starts[:-1]]] > x.mean()
    assert {is_east[choose_routes(instance, solution, turns, 100, rng)].mean() for _ in range(20)} == {0, 1}


@pytest.mark.parametrize("customers", [1, 2, 3, 40])
def test_a_bred_subproblem_of_any_size_ends_feasible(customers):
    whole = random_instance(1, 60, "planar")
    start = pack(solution_of(whole, [[customer] for customer in range(1, customers + 1)]))
    problem = Subproblem(whole, start, start.tour[:0], 60, [], Proximity())
    strategy, runs = Strategy(0, Annealing()), runs_of(search_of(whole, 1), 100)
    search = Subsearch(runs, problem, strategy, Round(1.0, customers, 1.0, breeds=True), 1, 1.0)
    assert len(list(search.work())) > 10
    routes = routes_of(search.record.best)
    cost, excess, time_warp = totals(problem.instance, routes)
    assert is_complete(problem.instance, routes) and (excess, time_warp) == (0, 0)
    assert cost < start.cost / 2 if customers == 40 else cost <= start.cost


def test_small_subproblems_mend_a_full_plan_within_its_fleet():
    instance = instance_of(full_vans(30))
    search, start = search_of(instance, 1), strips(instance)
    search.receive(start)
    decompose(search, [Round(0.25, 100, 0.55)] * 4)
    routes = routes_of(search.record.best)
    assert search.record.best.cost < 0.8 * start.cost
    assert is_complete(instance, routes)
    assert (len(routes), *totals(instance, routes)) == (30, search.record.best.cost, 0, 0)


@pytest.mark.parametrize(
    "rules", [{"prizes"}, {"balance"}, {"most", "kinds"}, {"groups"}, {"breaks", "hours", "shipments"}]
)
def test_subproblems_improve_a_first_plan_under_any_rules(rules):
    keywords = mixes.random_keywords(1, 150, rules)
    keywords["fleet"] = [
        islands.Vehicle(f"van {number}", count=20, capacity=10**6, max_stops=4 + number, cost_per_hour=60 * number)
        for number in range(2)
    ]
    model = model_of(islands.Problem(**keywords))
    encoding = encode(model)
    search = search_of(filled(encoding), 1)
    search.construct()
    first = search.best()
    assert first.feasible and len(first.starts) > 2 * FEWEST_ROUTES
    decompose(search, [Round(0.5, 40, 1.0), Round(0.5, 40, 1.0, breeds=True)])
    plan = Plan(model, encoding.routes(search.best()))
    assert merit(search.best()) < merit(first)
    assert not plan.violations
    assert plan.cost == pytest.approx(encoding.cost(search.best()), rel=1e-5)


def test_an_island_joins_its_subproblems_with_those_of_a_migrant():
    instance = instance_of(full_vans(30))
    search = search_of(instance, 1)
    search.receive(strips(instance))
    decompose(search, [Round(1.0, 100, 0.55)])
    best = routes_of(search.record.best)
    halves = [[r[::2] + r[1::2] if k % 2 == half else r for k, r in enumerate(best)] for half in (0, 1)]
    search.record.improvements = 0
    for plan in halves:
        search.runs.keep(solution_of(instance, plan))
    assert search.record.best.cost <= totals(instance, best)[0] < min(totals(instance, plan)[0] for plan in halves)


@pytest.mark.parametrize(
    ("problem", "iterations", "annealing"),
    [
        (lambda: full_vans(30), 1_800, {"removals": 4}),
        (lambda: random_problem(1, 1_600, "untimed"), 1_150, {"removals": 4}),
    ],
)
def test_a_run_that_ends_in_subproblems_is_feasible_and_repeats(problem, iterations, annealing):
    config = {"migration": {"interval_iterations": 20}, "search": {"annealing": annealing}}
    one, again = (islands.solve(problem(), islands=2, iterations=iterations, config=config) for _ in range(2))
    assert one.feasible
    assert all(island.strategy["rounds"] for island in one.stats.islands)
    assert one.routes == again.routes
