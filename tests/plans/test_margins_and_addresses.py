import itertools

import numpy as np
import pytest

import islands
from islands.api.forwarding import unwrap
from islands.plans.editing.addresses import gathered
from tests.helpers import run, warnings_of

NIGHT = "id,x,y,window\ndepot,0,0,7:00-18:00\nBakery,30,0,8:00-9:00\nSchool,30,40,12:00-13:00\n"


@pytest.mark.parametrize("margin", [0, 15])
def test_a_plan_arrives_the_margin_before_each_closing_and_shows_its_slack(write, margin):
    problem = islands.read(write(NIGHT), margin=margin)
    (route,) = islands.solve(problem, iterations=5, islands=1).routes
    assert [(stop.arrival, stop.slack) for stop in route.stops] == [
        (540 - margin, margin),
        (580 - margin, 200 + margin),
    ]
    assert problem.time_windows[1].tolist() == [480, 540]


@pytest.mark.parametrize(("margin", "ending"), [(0, ["slack", "0"]), (15, ["slack", "15"])])
def test_the_csv_has_the_slack(write, tmp_path, margin, ending):
    islands.check(islands.read(write(NIGHT), margin=margin), [[1, 2]]).write(tmp_path / "plan.csv")
    titles, _, bakery, *_ = (tmp_path / "plan.csv").read_text("utf-8-sig").splitlines()
    assert [titles.split(",")[-1], bakery.split(",")[-1]] == ending


def test_a_margin_that_cannot_be_kept_is_told_apart_from_a_closing(write):
    done = run("solve", write(NIGHT.replace("7:00", "8:20")), "--margin", 15)
    assert "before 08:50, but the margin before it closes begins at 08:45" in done.stderr
    short = islands.read(write(NIGHT.replace("8:00-9:00", "8:00-8:05; 10:00-11:00")), margin=15)
    assert "shorter than the margin at 'Bakery'" in warnings_of(short)
    assert islands.check(short, [[1, 2]]).routes[0].stops[0].slack == 15


def calls(routes, places):
    return sum(len(list(itertools.groupby(places[row] for row in route.customers))) for route in routes)


@pytest.mark.parametrize("as_matrix", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_orders_at_one_address_stay_together(seed, as_matrix):
    along = np.array([0, 10, 20, 10, 30, 20, 10, 20, 30])
    places = {"distances": abs(along - along[:, None])} if as_matrix else {"coordinates": np.c_[along, 0 * along]}
    result = islands.solve(islands.Problem(**places), iterations=10, islands=1, seed=seed)
    assert (result.cost, calls(result.routes, along)) == (60, 3)


def test_but_only_where_that_breaks_nothing_and_costs_nothing():
    along = [0, 10, 20, 10, 30]
    points = [(x, 0) for x in along]
    for rules, routes, count in (
        ({"demands": [0, 1, 2, 1, 2], "capacity": 4}, [[1, 2], [3, 4]], 3),
        ({"demands": [0, 1, 2, 1, 2], "capacity": 3}, [[1, 2], [3, 4]], 4),
        ({"time_windows": [None, (0, 10), None, (50, 60), (0, 30)]}, [[1, 2, 4, 3]], 4),
        ({"shipments": [(1, 2), (4, 3)]}, [[1, 2, 4, 3]], 4),
    ):
        before = unwrap(islands.check(islands.Problem(coordinates=points, **rules), routes))
        after = gathered(before)
        assert (after.feasible, after.cost, calls(after.routes, along)) == (True, before.cost, count)
