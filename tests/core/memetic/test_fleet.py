import numpy as np
import pytest

import islands
from tests.core.memetic.searches import search_of
from tests.core.reference import instance_of, is_complete, routes_of
from tests.helpers import DATA, MEDIUM, needs_data

with_and_without_rules = pytest.mark.parametrize(
    "rules", [None, {"max_duration": 900, "break": 5, "break_opens": 0, "break_closes": 900}]
)


def exactly_full(loads, vehicles=None, rules=None, **fields):
    """Random loads, each of which fills a vehicle, cut into five orders and scattered."""
    rng = np.random.default_rng(1)
    cuts = [np.diff([0, *sorted(rng.choice(np.arange(1, 60), 4, replace=False)), 60]) for _ in range(loads)]
    demands = np.r_[0, np.concatenate(cuts)]
    if rules:
        fields["fleet"] = [islands.Vehicle("van", count=vehicles or 2 * loads, capacity=60, **rules)]
    else:
        fields |= {"capacity": 60, "vehicles": vehicles}
    return islands.Problem(coordinates=rng.random((len(demands), 2)) * 100, demands=demands, **fields)


@with_and_without_rules
def test_fewest_vehicles_reaches_a_perfect_packing(rules):
    free, fewest = (
        islands.solve(exactly_full(30, rules=rules, objective=objective), islands=1, iterations=400)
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


@with_and_without_rules
@pytest.mark.parametrize(("vehicles", "soft"), [(60, True), (70, False)])
def test_load_prices_are_for_a_tight_fleet_alone(vehicles, soft, rules):
    instance = instance_of(exactly_full(60, vehicles, rules))
    search = search_of(instance, 600)
    for _ in range(300):
        search.iterate()
    assert search.annealer.working.routes.column("load_price").any() == soft


@pytest.mark.parametrize("objective", ["distance", "vehicles"])
def test_a_vehicle_less_is_tried_only_when_vehicles_come_first(objective):
    instance = instance_of(islands.read(MEDIUM, objective=objective))
    search = search_of(instance, 300)
    shortfalls = set()
    for _ in range(300):
        search.iterate()
        working, fleet = search.annealer.working, search.annealer.inserter.fleet
        assert sum(working.routes[number].size > 0 for number in range(working.opened)) <= fleet
        shortfalls.add(search.record.best.routes - fleet)
    assert (1 in shortfalls) == (objective == "vehicles")
    assert all(is_complete(instance, routes_of(member)) for member in search.members())


@needs_data
@pytest.mark.parametrize(("name", "vehicles"), [("C1_10_8", 95), ("C1_10_10", 90)])
def test_a_fleet_that_is_scarce_in_room_and_in_time_is_met_early_in_a_long_run(name, vehicles):
    search = search_of(instance_of(islands.read(DATA / "homberger" / f"{name}.txt", vehicles=vehicles)), 30_000)
    while search.iterations < 700 and not (search.iterations and search.best().feasible):
        search.iterate()
    assert search.best().feasible
