import itertools
import math
import time

import numpy as np
import pytest

import islands
from islands_core.evolution.base import Budget
from islands_core.memetic.niches import new_niches
from islands_core.memetic.patches import CUSTOMERS, ROUTES, anneal_patches, choose_patch, favours_patches
from islands_core.memetic.runs import Runs
from islands_core.memetic.search import MemeticSearch
from islands_core.parameters import Proximity, Search
from islands_core.routing.solution import pack
from tests.core.reference import instance_of, is_complete, routes_of, solution_of, totals


def full_vans(vans, stops=10, apart=0):
    """Each van is filled by one order of each size. Those of every second van lie in a town `apart` from the rest."""
    demands, towns = np.r_[0, np.tile(np.arange(1, stops + 1), vans)], np.r_[0, np.repeat(np.arange(vans) % 2, stops)]
    coordinates = np.random.default_rng(1).random((len(demands), 2)) * 100 + apart * towns[:, None]
    return islands.Problem(coordinates=coordinates, demands=demands, capacity=sum(range(stops + 1)), vehicles=vans)


def strips(instance):
    """A feasible plan: the first van takes the westernmost order of each size, and so on."""
    return np.lexsort((instance.x.values, instance.demand.values))[1:].reshape(-1, instance.vehicles).T.tolist()


def search_of(instance, iterations):
    search = MemeticSearch(instance, Search(), 0, (1,), Budget(iterations, math.inf, time.monotonic), Proximity())
    search.receive(pack(solution_of(instance, strips(instance))))
    return search


@pytest.mark.parametrize(("vans", "stops"), [(200, 2), (40, 10), (24, 50), (3, 5)])
def test_a_patch_has_enough_routes_and_customers_and_no_more(vans, stops):
    instance, rng = instance_of(full_vans(vans, stops)), np.random.default_rng(1)
    solution = pack(solution_of(instance, strips(instance)))
    least, most = (min(max(math.ceil(customers / stops), ROUTES), vans) for customers in CUSTOMERS)
    patches = np.array([choose_patch(instance, solution, rng) for _ in range(10 * vans)])
    assert least <= patches.sum(axis=1).min() <= patches.sum(axis=1).max() <= most
    assert patches.any(axis=0).all()


def test_a_patch_keeps_to_routes_that_pass_each_other():
    instance, rng = instance_of(full_vans(30, apart=1_000)), np.random.default_rng(1)
    solution, x = pack(solution_of(instance, strips(instance))), instance.x.values
    is_east = x[solution.tour[solution.starts[:-1]]] > x.mean()
    assert {is_east[choose_patch(instance, solution, rng)].mean() for _ in range(20)} == {0, 1}


@pytest.mark.parametrize(
    ("vans", "effort", "overloaded", "favoured"),
    [(24, 2_500, False, True), (23, 2_500, False, False), (24, 2_499, False, False), (24, 2_500, True, False)],
)
def test_patches_need_a_feasible_plan_with_many_routes_and_time(vans, effort, overloaded, favoured):
    instance = instance_of(full_vans(vans))
    routes = strips(instance)
    if overloaded:
        routes[0].append(routes[1].pop())
    assert favours_patches(solution_of(instance, routes), effort) == favoured


def test_patches_only_ever_make_a_full_plan_cheaper():
    instance, ticks = instance_of(full_vans(30)), itertools.count()
    search = search_of(instance, 1)
    runs = Runs(search, new_niches(instance, search.record), lambda: next(ticks) / 300)
    runs.niches.room = 1
    costs = [search.record.best.cost, *(search.record.best.cost for _ in anneal_patches(runs, 1.0, 500))]
    assert costs == sorted(costs, reverse=True)
    assert search.record.best.cost < 0.8 * costs[0]
    routes = routes_of(search.record.best)
    assert is_complete(instance, routes)
    assert (len(routes), *totals(instance, routes)) == (30, search.record.best.cost, 0, 0)


def test_an_island_joins_its_patches_with_those_of_a_migrant():
    instance = instance_of(full_vans(30))
    search = search_of(instance, 2_000)
    for _ in range(1_500):
        search.iterate()
    best = routes_of(search.record.best)
    halves = [[r[::2] + r[1::2] if k % 2 == half else r for k, r in enumerate(best)] for half in (0, 1)]
    search.record.improvements = 0
    for plan in halves:
        search.receive(pack(solution_of(instance, plan)))
    assert search.record.best.cost <= totals(instance, best)[0] < min(totals(instance, plan)[0] for plan in halves)


def test_a_run_that_ends_in_patches_repeats():
    one, other = (islands.solve(full_vans(30), islands=2, iterations=2_000) for _ in range(2))
    assert one.feasible
    assert one.routes == other.routes
