"""Small problems on which a careless search or price goes wrong."""

import numpy as np
import pytest

import islands
from islands import Vehicle
from islands.api.result import without_face
from islands.report.summary import advice


def solve(**keywords):
    result = islands.solve(islands.Problem(**keywords), iterations=30, islands=1)
    assert result.feasible
    return result


def visits(result):
    return sorted([stop.id for stop in route.stops] for route in result.routes)


@pytest.mark.parametrize(("prize", "served"), [(70, 4), (60, 1)])
def test_three_far_stops_pay_only_together(prize, served):
    places = [(0, 0), (-1, 0), (100, 0), (101, 0), (102, 0)]
    result = solve(coordinates=places, prizes=[None, None, prize, prize, prize])
    assert sum(map(len, visits(result))) == served
    assert all("dearer than its prize" in stop.reason for stop in result.unserved)


def test_a_load_that_fits_at_both_ends_may_not_fit_in_the_middle():
    windows = [None, (0, 10), (20, 90)]  # the pickup must come first
    keywords = {"coordinates": [(0, 0), (10, 0), (20, 0)], "demands": [0, 0, 6], "pickups": [0, 6, 0]}
    assert visits(solve(**keywords, time_windows=windows, capacity=12)) == [[1, 2]]
    assert visits(solve(**keywords, time_windows=windows, capacity=11)) == [[1], [2]]


def test_a_delivery_that_is_nearer_than_its_pickup_still_comes_after_it():
    fleet = [Vehicle(end="anywhere")]
    result = solve(coordinates=[(0, 0), (10, 0), (50, 0)], demands=[0, 1, 0], shipments=[(2, 1)], fleet=fleet)
    assert (visits(result), result.cost) == ([[2, 1]], 90)


def test_a_release_delays_its_whole_trip():
    keywords = {"coordinates": [(0, 0), (10, 0), (11, 0)], "demands": [0, 1, 1], "fleet": [Vehicle(reload=True)]}
    keywords["time_windows"] = [None, (0, 40), None]
    assert solve(**keywords, release_times=[0, 0, 30]).cost == 22
    assert visits(solve(**keywords, release_times=[0, 0, 31])) == [[1, 0, 2]]


def test_a_large_vehicle_pays_only_once_it_is_full():
    fleet = [Vehicle("van", count=12, capacity=1, fixed_cost=10), Vehicle("truck", capacity=12, fixed_cost=300)]
    result = solve(coordinates=[(0, 0)] + [(10, 0)] * 12, demands=[0] + [1] * 12, fleet=fleet)
    assert ([route.vehicle for route in result.routes], result.cost) == (["truck"], 320)


@pytest.mark.parametrize("prizes", [(1e9, 1e9), (1e12, 1e12), (1e6, 1e14)])
def test_large_prizes_leave_the_routes_as_good(prizes):
    points = np.random.default_rng(2).uniform(-15, 15, (21, 2))
    keywords = {"coordinates": points, "demands": [0] + [1] * 20, "capacity": 10}
    priced = islands.solve(islands.Problem(**keywords, prizes=[None, *prizes * 10]), iterations=60, islands=1)
    assert priced.cost == pytest.approx(islands.solve(islands.Problem(**keywords), iterations=60, islands=1).cost)


def test_and_still_say_which_stops_are_worth_most():
    keywords = {
        "coordinates": [(0, 0), (1, 0), (50, 0), (0, 50)],
        "demands": [0, 2, 1, 1],
        "capacity": 2,
        "vehicles": 1,
    }
    for prizes, left in (([3e12, 1e12, 1e12], [2, 3]), ([3e12, 2e12, 2e12], [1])):
        result = islands.solve(islands.Problem(**keywords, prizes=[None, *prizes]), iterations=20, islands=1)
        assert [item.id for item in result.unserved] == left


def test_advice_names_only_what_could_help():
    keywords = {"coordinates": [(0, 0), (1, 0), (2, 0), (3, 0)], "demands": [0, 6, 6, 6], "capacity": 10, "vehicles": 2}
    (left,) = islands.solve(islands.Problem(**keywords, serve_most=True), iterations=5).unserved
    assert left.reason.endswith("full or out of time. Add one")
    missed = without_face(islands.solve(islands.Problem(**keywords), iterations=5))
    assert advice(missed).startswith("Every vehicle has a route: add a vehicle (--vehicles 3), or raise the capacity. ")
    assert advice(without_face(islands.solve(islands.Problem(**keywords | {"vehicles": 1})))).startswith(
        "The fleet is too"
    )


@pytest.mark.parametrize(
    ("times", "left"),
    [({"service_times": [0] + [60] * 40}, 8), ({"time_windows": [(0, 500)] + [(0, 9)] * 39 + [(400, 410)]}, 0)],
    ids=["service", "waiting"],
)
def test_paid_hours_keep_no_stop_out_that_fits(times, left):
    """The stops lie so close that their legs cost next to nothing."""
    van = Vehicle("van", count=4 if left else 1, max_duration=500, cost_per_hour=100, cost_per_distance=0.3)
    places = np.random.default_rng(1).random((41, 2)) / 10
    assert len(solve(coordinates=places, fleet=[van], serve_most=True, **times).unserved) == left
