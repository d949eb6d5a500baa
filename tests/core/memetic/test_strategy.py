import itertools
import json

import numpy as np
import pytest

import islands
from islands_core.evolution.base import Budget
from islands_core.memetic.search import MemeticSearch
from islands_core.memetic.strategy import FINISH, LEAST_EFFORT, choose_strategy, cycle_lengths
from islands_core.parameters import Annealing, Proximity, Search
from tests.core.memetic.searches import full_vans, search_of
from tests.core.reference import instance_of
from tests.helpers import MEDIUM


def strategy_for(instance, effort, *, team=1, breeders=2, most=100, **settings):
    """After the first construction, or with a tight fleet after as long as it takes to fit."""
    search = search_of(instance, 300)
    while not (search.iterations and search.best().feasible) and search.iterations < 300:
        search.iterate()
    budget = Budget(1, 1.0, float, team, breeders)
    return choose_strategy(instance, Annealing(**settings), budget, effort, search.record.best, False, most)


def scattered(customers, vehicle=None, **fields):
    """Ten fill a vehicle."""
    places = np.random.default_rng(1).random((customers + 1, 2)) * 100
    fleet = (
        {"fleet": [islands.Vehicle("van", count=customers, capacity=10, **vehicle)]} if vehicle else {"capacity": 10}
    )
    return instance_of(islands.Problem(coordinates=places, demands=[0] + [1] * customers, **fleet, **fields))


@pytest.mark.parametrize("start", [0, 0.3])
def test_cycles_grow_from_a_short_one_to_one_that_ends_with_the_run(start):
    lengths = cycle_lengths(start, 20_000, 8)
    assert start + lengths[-1] == pytest.approx(FINISH)
    assert [later / earlier for earlier, later in itertools.pairwise(lengths)] == [8, 8, 8]
    assert LEAST_EFFORT <= lengths[0] * 20_000 < 8 * LEAST_EFFORT


def test_a_run_that_is_over_has_one_empty_cycle():
    assert cycle_lengths(1.0, 20_000, 8) == [0]


def test_initial_solutions_grow_with_the_root_of_the_effort_up_to_a_limit():
    counts = [strategy_for(scattered(300), effort, most=80).initial_solutions for effort in (10_000, 40_000, 160_000)]
    assert counts == [16, 32, 40]


@pytest.mark.parametrize(
    ("effort", "settings", "breeds"),
    [(4_000, {}, True), (3_999, {}, False), (10**6, {"seeding": 1}, False), (10**6, {"most": 3}, False)],
)
def test_a_cycle_breeds_only_with_time_and_room(effort, settings, breeds):
    assert (strategy_for(scattered(300), effort, **settings).breeding > 0) == breeds


def test_runs_start_hotter_only_where_not_all_stops_fit():
    def hottest(vans):
        places, fleet = np.random.default_rng(1).random((51, 2)), [islands.Vehicle("van", count=vans, capacity=10)]
        problem = islands.Problem(coordinates=places, demands=[0] + [1] * 50, fleet=fleet, serve_most=True)
        return strategy_for(instance_of(problem), 100).hottest

    assert hottest(4) == 10 * hottest(6)


def test_small_problems_get_more_initial_solutions_that_are_shorter_and_colder():
    small, large = (strategy_for(scattered(size), 10_000) for size in (100, 400))
    assert small.initial_solutions > large.initial_solutions
    assert small.breeding > large.breeding
    assert small.hottest < large.hottest


@pytest.mark.parametrize(("breeders", "effort", "members"), [(2, 1_500, 2), (16, 1_500, 32), (256, 500, 2)])
def test_islands_that_breed_together_pool_their_effort(breeders, effort, members):
    assert strategy_for(scattered(300), effort, breeders=breeders).members == members


@pytest.mark.parametrize(("seconds_an_iteration", "breeds"), [(0.002, True), (0.1, False)])
def test_whether_a_cycle_breeds_follows_the_measured_rate(seconds_an_iteration, breeds):
    def clock():
        return search.iterations * seconds_an_iteration

    instance, budget = instance_of(islands.read(MEDIUM)), Budget(None, 6.0, clock)
    search = MemeticSearch(instance, Search(method="annealing"), 0, (1,), budget, Proximity())
    while clock() < 1.0:  # into the last cycle, which the guessed rate would let breed
        search.iterate()
    assert (search.strategy["breeding"] > 0) == breeds


@pytest.mark.parametrize(
    ("vehicle", "fields", "soft"),
    [
        ({"max_distance": 200}, {}, True),
        ({"max_duration": 200}, {}, True),
        ({"max_stops": 8}, {}, False),
        ({"max_distance": 200}, {"time_windows": [(0, 500)] * 61}, False),
    ],
)
def test_limits_start_soft_where_there_are_no_windows(vehicle, fields, soft):
    assert strategy_for(scattered(60, vehicle, **fields), 100).soft_limits == soft


def test_paid_hours_breed_in_a_cycle_that_is_too_short_for_others():
    paid, unpaid = (strategy_for(scattered(300, rule), 700) for rule in ({"cost_per_hour": 20}, {"max_stops": 9}))
    assert paid.breeding > unpaid.breeding == 0
    assert paid.hottest > unpaid.hottest


@pytest.mark.parametrize("vehicle", [None, {"max_stops": 9}])
@pytest.mark.parametrize(
    ("customers", "effort", "settings", "bred"),
    [
        (1_600, 300, {"team": 1}, [False, True, True, True]),
        (1_600, 299, {"team": 1}, []),
        (1_400, 300, {"team": 1}, []),
        (1_400, 300, {"team": 2}, [False] * 5),
        (1_600, 300, {"team": 2, "seeding": 1}, [False] * 5),
        (1_600, 300, {"team": 2, "division": False}, []),
        (400, 300, {"team": 2}, []),
    ],
)
def test_large_problems_are_decomposed_whatever_their_rules(vehicle, customers, effort, settings, bred):
    assert [item.breeds for item in strategy_for(scattered(customers, vehicle), effort, **settings).rounds] == bred


@pytest.mark.parametrize("vehicle", [None, {"max_stops": 20}])
@pytest.mark.parametrize(
    ("spare", "effort", "soft", "mended"), [(0, 2_500, True, True), (0, 2_499, True, False), (2, 2_500, False, False)]
)
def test_a_tight_fleet_starts_soft_and_ends_in_small_subproblems(vehicle, spare, effort, soft, mended):
    strategy = strategy_for(instance_of(full_vans(30, spare=spare, vehicle=vehicle)), effort)
    assert (strategy.soft_capacity, bool(strategy.rounds)) == (soft, mended)


def test_a_saved_plan_tells_what_each_island_did_and_why(tmp_path):
    islands.solve(full_vans(30), islands=1, iterations=300).write(tmp_path / "plan.json")
    (island,) = json.loads((tmp_path / "plan.json").read_text())["stats"]["islands"]
    assert island["strategy"]["soft_capacity"]
    assert "Soft capacity at first: the fleet is tight." in island["strategy"]["why"]
