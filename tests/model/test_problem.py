"""Cases that trip other solvers."""

import re

import numpy as np
import pandas as pd
import pytest

import islands
from tests.helpers import MEDIUM, PRESETS, SMALL


def solve(preset="default", iterations=150, **fields):
    return islands.solve(islands.Problem(**fields), iterations=iterations, islands=1, preset=preset)


def test_arrays_are_not_rounded():
    result = solve(coordinates=[(0, 0), (1, 1)])
    assert (result.cost, result.rounding) == (pytest.approx(2 * 2**0.5), "exact")


@pytest.mark.parametrize(
    ("points", "cost"), [([(0, 0)], 0), ([(0, 0), (3, 4)], 10), ([(1, 1)] * 9, 0), ([(0, 0)] + [(3, 4)] * 9, 10)]
)
def test_a_trivial_problem_does_not_wait_for_its_time_limit(points, cost):
    result = islands.solve(islands.Problem(coordinates=points, demands=[0] * len(points), capacity=0), time_limit=600)
    assert (result.feasible, result.cost, result.stats.stop_reason) == (True, cost, "optimal")


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize(("demands", "routes"), [([0, 0.1, 0.2], 1), ([0, 0.1, 0.200001], 2)])
def test_decimal_loads_are_judged_in_decimals(preset, dtype, demands, routes):
    result = solve(preset, 1500, coordinates=[(0, 0), (5, 0), (5, 1)], demands=np.array(demands, dtype), capacity=0.3)
    assert (result.feasible, result.vehicles) == (True, routes)


@pytest.mark.parametrize("origin", [0, 1_700_000_000.1])
@pytest.mark.parametrize(("closes", "routes"), [(0.6, 1), (0.5999, 2)])
def test_a_window_that_is_met_to_the_digit_is_met(origin, closes, routes):
    windows = origin + np.array([(0, 10), (0, 0.1), (0, closes)])
    result = solve(coordinates=[(0, 0), (0.1, 0), (0.3, 0)], service_times=0.3, time_windows=windows)
    assert (result.feasible, result.vehicles) == (True, routes)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"demands": [0, 11, 1], "capacity": 10}, "stop 'a' needs 11, above the capacity of 10"),
        ({"demands": [0, 8, 8], "capacity": 10, "vehicles": 1}, "total demand is 16, but 1 vehicle of 10"),
        ({"time_windows": [None, (0, 4), None]}, "stop 'a' cannot be reached before 5, but it closes at 4"),
        ({"time_windows": [(0, 30), None, (25, 26)]}, "after stop 'b' no vehicle is back before 35"),
        ({"distances": [[0, 1, np.inf], [1, 0, np.inf], [1, 1, 0]]}, "no road leads from the depot to stop 'b'"),
    ],
)
def test_an_impossible_problem_is_explained_before_any_search(fields, message):
    result = solve(coordinates=[(0, 0), (3, 4), (6, 8)], ids=["depot", "a", "b"], **fields)
    assert (result.feasible, result.has_plan, result.stats.islands) == (False, False, [])
    assert message in str(result.violations[0])


@pytest.mark.parametrize("preset", PRESETS)
def test_a_stop_may_be_in_time_only_by_way_of_another(preset):
    result = solve(preset, durations=[[0, 1, 50], [1, 0, 1], [1, 1, 0]], time_windows=[None, None, (0, 5)])
    assert (result.feasible, result.routes[0].customers) == (True, [1, 2])


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("missing", [np.inf, None, 999_999_999])
def test_a_missing_road_is_never_driven(preset, missing):
    ring = [[0.25 if column == (row + 1) % 7 else missing for column in range(7)] for row in range(7)]
    result = solve(preset, distances=ring)
    assert (result.feasible, result.cost) == (True, 1.75)


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize(("scale", "origin"), [(1e6, 0), (1e-3, 0), (1, 1.7e9), (1e-3, 1.7e9)])
def test_plans_are_as_good_at_any_scale(preset, scale, origin):
    base = islands.read(SMALL)

    def cost(scale, origin):
        times = {"time_windows": base.time_windows * scale + origin, "service_times": base.service_times * scale}
        result = solve(preset, 400, coordinates=base.coordinates * scale, demands=base.demands, capacity=200, **times)
        assert result.feasible
        return result.cost / scale

    assert cost(scale, origin) == pytest.approx(cost(1, 0))


def test_cost_follows_distance_and_windows_follow_duration():
    distances, durations = [[0, 1, 9], [9, 0, 1], [1, 9, 0]], [[0, 30, 2], [2, 0, 30], [30, 2, 0]]
    assert solve(distances=distances, durations=durations).cost == 3
    assert solve(distances=distances, durations=durations, time_windows=[None, None, (0, 10)]).cost == 20


def test_a_vehicle_leaves_late_enough_not_to_wait_for_nothing():
    problem = islands.Problem(coordinates=[(0, 0), (3, 4), (6, 8)], time_windows=[None, (20, 30), (50, 60)])
    (route,) = islands.check(problem, [[1, 2]]).routes
    assert (route.departure, [(stop.arrival, stop.start) for stop in route.stops]) == (25, [(30, 30), (35, 50)])


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize(("fields", "routes"), [({}, 3), ({"objective": "vehicles"}, 2), ({"vehicle_cost": 500}, 2)])
def test_vehicles_can_come_first_or_have_a_price(preset, fields, routes):
    points = [(0, 0), (100, 0), (100, 1), (-100, 0), (-100, 1)]
    result = solve(preset, coordinates=points, demands=[0, 6, 6, 4, 4], capacity=10, **fields)
    assert (result.vehicles, result.cost) == (
        routes,
        pytest.approx(result.distance + routes * fields.get("vehicle_cost", 0)),
    )


@pytest.mark.parametrize("preset", PRESETS)
def test_an_initial_plan_is_never_beaten_by_a_worse_one_and_follows_changes(preset):
    problem = islands.read(MEDIUM)
    good = islands.solve(problem, iterations=300)
    assert islands.solve(problem, iterations=1, initial=good, preset=preset).cost <= good.cost

    def part(rows):
        arrays = {
            name: getattr(problem, name)[rows] for name in ("coordinates", "demands", "time_windows", "service_times")
        }
        return islands.Problem(**arrays, ids=rows, capacity=200)

    yesterday = islands.solve(part([0, *range(4, 301)]), iterations=300)
    today = islands.solve(part(list(range(299))), iterations=1, initial=yesterday, preset=preset)
    assert today.feasible
    assert today.cost < 1.1 * yesterday.cost
    assert today.warnings == ["the initial plan had 2 stops removed and 3 added to fit the problem"]


def test_any_array_is_taken_and_left_unchanged():
    frame = pd.DataFrame({"x": [0, 3], "y": [0, 4], "q": pd.array([0, 2], "Int64"), "id": ["d", "e"]}, index=[7, 3])
    matrix = np.asfortranarray([[9.0, 999_999_999], [5, 9]])
    problem = islands.Problem(coordinates=frame[["x", "y"]], demands=frame.q, ids=frame.id, capacity=np.uint8(2))
    islands.Problem(distances=matrix)
    assert islands.solve(problem).routes[0].stops[0].id == "e"
    assert (matrix.tolist(), matrix.flags.writeable) == ([[9, 999_999_999], [5, 9]], True)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"coordinates": [(0, 0), (np.nan, 1)]}, "coordinates[1]: the coordinate is NaN"),
        ({"coordinates": [(0, 0), (1,)]}, "row 1 has 1 values, but row 0 has 2"),
        ({"coordinates": [(0, 0), (120, 30)], "geographic": True}, "are latitude and longitude swapped?"),
        ({"coordinates": np.zeros((2_000_001, 2))}, "more than the limit of 2,000,000"),
        ({"distances": np.broadcast_to(0.0, (40_001, 40_001))}, "more than the limit of 40,000 for a matrix"),
        ({"service_times": [0, -1]}, "service_times[1]: the service time -1 is negative"),
        ({"time_windows": [(0, 9), (5, 4)]}, "time_windows[1]: the window closes before it opens"),
        ({"ids": ["a", "a"]}, "ids[1]: the id 'a' is repeated"),
        ({"distances": np.ones((3, 3))}, "the matrix is 3 by 3, but coordinates has 2 stops"),
        ({"durations": [[0, np.nan], [1, 0]]}, "at [0, 1] is NaN"),
        ({"demands": [0, "x"], "capacity": 1}, "demands[1]: 'x' is not a number"),
        ({"demands": [0, 1]}, "give a vehicle's capacity"),
        ({"vehicles": 1.5}, "vehicles: must be a whole number"),
    ],
)
def test_bad_arrays_are_refused_with_their_index(fields, message):
    with pytest.raises(islands.InputError, match=re.escape(message)):
        islands.Problem(**{"coordinates": [(0, 0), (1, 1)], **fields})


def test_a_masked_number_is_not_read_from_under_its_mask():
    points = np.ma.array([(0, 0), (3, 4), (5, 5)], mask=[(0, 0), (0, 0), (0, 1)])
    with pytest.raises(islands.InputError, match="coordinates"):
        islands.Problem(coordinates=points)
    assert solve(coordinates=points[:2]).cost == 10
