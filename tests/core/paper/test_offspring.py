import itertools

import numpy as np
import pytest

import islands
from islands_core.construction.constructor import FARTHEST, NEAREST, RANDOM, SWEEP, construct, new_constructor
from islands_core.construction.split import new_split
from islands_core.crossover.srex import new_exchange
from islands_core.parameters import Construction
from islands_core.routing.rng import new_rng
from islands_core.routing.solution import new_solution
from tests.core.reference import (
    instance_of,
    is_complete,
    penalised,
    random_instance,
    random_routes,
    routes_of,
    solution_of,
    totals,
)
from tests.helpers import KINDS, MEDIUM, cut_at


@pytest.mark.parametrize("kind", ["untimed", "asymmetric", "vehicle cost"])
@pytest.mark.parametrize("fleet", [1, 2, 3, 4, 9])
def test_split_is_as_cheap_as_the_best_of_all_cuts(probe, kind, fleet):
    for seed in range(12):
        rng, instance = np.random.default_rng(seed), random_instance(seed, 9, kind)
        instance.vehicles, instance.capacity = fleet, int(rng.integers(5, 20))
        tour, weight = (1 + rng.permutation(9)).tolist(), float(rng.choice([0.1, 4, 30, 1000]))
        solution = solution_of(instance, [tour])
        probe.cut(instance, new_split(instance), weight, solution)
        all_cuts = (cuts for count in range(fleet) for cuts in itertools.combinations(range(1, 9), count))
        least = min(penalised(instance, cut_at(tour, cuts), weight, 0) for cuts in all_cuts)
        assert is_complete(instance, routes_of(solution))
        assert solution.tour.values.tolist() == tour
        assert penalised(instance, routes_of(solution), weight, 0) == pytest.approx(least)


def test_split_uses_exactly_the_fleet_when_all_cuts_tie(probe):
    """No price for a route gives four: it is eight routes or one, and the two must be spliced."""
    problem = islands.Problem(coordinates=[(0, 0)] + [(3, 4)] * 8, demands=[0] + [1] * 8, capacity=1, vehicles=4)
    instance = instance_of(problem)
    solution = solution_of(instance, [list(range(1, 9))])
    probe.cut(instance, new_split(instance), 1e10, solution)
    assert is_complete(instance, routes_of(solution))
    assert (solution.routes, solution.excess) == (4, 4)


@pytest.mark.parametrize("kind", KINDS)
def test_crossovers_keep_each_customer_once(probe, kind):
    for seed in range(60):
        rng, instance = np.random.default_rng(seed), random_instance(seed, 2 + seed // 2, kind)
        one, other = (solution_of(instance, random_routes(rng, instance, 8)) for _ in range(2))
        child = new_solution(instance)
        probe.ox(new_rng(seed), one, other, child)
        assert sorted(child.tour.values) == list(range(1, instance.size))
        for trim in (False, True):
            probe.srex(instance, new_exchange(instance), new_rng(seed), one, other, trim, child)
            assert is_complete(instance, routes_of(child))
            assert (child.cost, child.excess, child.time_warp) == totals(instance, routes_of(child))


def test_srex_hands_on_whole_routes_of_both_parents(probe):
    instance = random_instance(0, 12, "planar")
    forwards = cut_at(range(1, 13), [3, 6, 9])
    backwards = [route[::-1] for route in forwards]
    parents, child = (solution_of(instance, forwards), solution_of(instance, backwards)), new_solution(instance)
    for seed in range(10):
        probe.srex(instance, new_exchange(instance), new_rng(seed), *parents, False, child)
        assert {(route in forwards, route in backwards) for route in routes_of(child)} == {(True, False), (False, True)}


def test_srex_chooses_the_same_routes_with_reloads_as_without(probe):
    """A depot is on many routes at once. If it counted as a customer, the runs could shift for ever."""
    instance, rng = random_instance(0, 60, "planar"), np.random.default_rng(0)
    exchange, child = new_exchange(instance), new_solution(instance)

    def chosen(parents, seed):
        probe.srex(instance, exchange, new_rng(seed), *(solution_of(instance, p) for p in parents), False, child)
        return exchange.leaving.first, exchange.arriving.first

    for seed in range(300):
        parents = [rng.permutation(np.arange(1, 19)).reshape(6, 3).tolist() for _ in range(2)]
        reloading = [[[a, 0, b, 0, c] if rng.random() < 0.5 else [a, b, c] for a, b, c in p] for p in parents]
        assert chosen(reloading, seed) == chosen(parents, seed)


def built(instance, method, tolerant):
    solution = new_solution(instance)
    construct(new_constructor(instance, new_rng(3), Construction()), method, tolerant, 10.0, solution)
    return solution


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("method", [NEAREST, FARTHEST, SWEEP, RANDOM])
def test_constructions_serve_everyone_within_the_fleet(method, kind):
    for seed in range(8):
        instance = random_instance(seed, 2 + 6 * seed, kind)
        assert is_complete(instance, routes_of(built(instance, method, seed % 2)))


@pytest.mark.parametrize(("method", "pick"), [(NEAREST, np.min), (FARTHEST, np.max)])
def test_nearest_and_farthest_bend_the_rules_only_within_their_tolerances(method, pick):
    instance = instance_of(islands.read(MEDIUM))
    strict, from_depot = built(instance, method, False), instance.distance.values[: instance.size]
    assert (strict.excess, strict.time_warp) == (0, 0)
    assert pick(from_depot[1:]) in from_depot[routes_of(strict)[0]]
    _, excesses, warps = zip(
        *(totals(instance, [route]) for route in routes_of(built(instance, method, True))), strict=True
    )
    assert 0 < max(excesses) <= 50
    assert 0 < max(warps) <= 100
