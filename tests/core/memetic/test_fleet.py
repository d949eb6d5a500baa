import math
import time

import numpy as np
import pytest

import islands
from islands_core.evolution.base import Budget
from islands_core.memetic.search import MemeticSearch
from islands_core.parameters import Proximity, Search
from tests.core.reference import instance_of, is_complete, routes_of
from tests.helpers import DATA, MEDIUM, needs_data


def exactly_full(loads, **fields):
    """Random loads, each of which fills a vehicle, cut into five orders and scattered."""
    rng = np.random.default_rng(1)
    cuts = [np.diff([0, *sorted(rng.choice(np.arange(1, 60), 4, replace=False)), 60]) for _ in range(loads)]
    demands = np.r_[0, np.concatenate(cuts)]
    return islands.Problem(coordinates=rng.random((len(demands), 2)) * 100, demands=demands, capacity=60, **fields)


def test_fewest_vehicles_reaches_a_perfect_packing():
    free, fewest = (
        islands.solve(exactly_full(30, objective=objective), islands=1, iterations=400)
        for objective in ("distance", "vehicles")
    )
    assert fewest.feasible
    assert len(fewest.routes) == 30 < len(free.routes)


@needs_data
@pytest.mark.parametrize("limit", [{"objective": "vehicles"}, {"vehicles": 100}])
def test_a_fleet_that_windows_make_scarce_is_met(limit):
    problem = islands.read(DATA / "homberger" / "R1_10_1.txt", rounding="exact", **limit)
    result = islands.solve(problem, islands=1, iterations=400)
    assert (result.feasible, len(result.routes)) == (True, 100)


@pytest.mark.parametrize(("vehicles", "tolled"), [(60, True), (70, False)])
def test_tolls_are_for_a_crammed_fleet_alone(vehicles, tolled):
    instance = instance_of(exactly_full(60, vehicles=vehicles))
    search = MemeticSearch(instance, Search(), 0, (1,), Budget(600, math.inf, time.monotonic), Proximity())
    for _ in range(300):
        search.iterate()
    assert search.annealer.draft.routes.column("toll").any() == tolled


@pytest.mark.parametrize("objective", ["distance", "vehicles"])
def test_a_vehicle_less_is_tried_only_when_vehicles_come_first(objective):
    instance = instance_of(islands.read(MEDIUM, objective=objective))
    search = MemeticSearch(instance, Search(), 0, (1,), Budget(300, math.inf, time.monotonic), Proximity())
    shortfalls = set()
    for _ in range(300):
        search.iterate()
        draft, fleet = search.annealer.draft, search.annealer.recreate.fleet
        assert sum(draft.routes[number].size > 0 for number in range(draft.opened)) <= fleet
        shortfalls.add(search.record.best.routes - fleet)
    assert (1 in shortfalls) == (objective == "vehicles")
    assert all(is_complete(instance, routes_of(member)) for member in search.members())
