"""Names that last, locks, and a price on change."""

import json

import numpy as np
import pytest

import islands
from islands.api.problem import model_of
from islands.api.result import without_face
from islands.encoding.choice import encode
from islands.plans.locks import dispatched
from tests import mixes
from tests.helpers import run

QUICK = {"iterations": 30, "islands": 1}


def town(seed, stops=30, fleet=None, **more):
    rng = np.random.default_rng(seed)
    points, ids = rng.integers(-50, 50, (60, 2))[: stops + 1], ["depot", *(f"s{row}" for row in range(1, stops + 1))]
    fleet = fleet or [islands.Vehicle("van", count=5, capacity=8), islands.Vehicle("truck", capacity=12, fixed_cost=9)]
    return islands.Problem(coordinates=points, ids=ids, demands=[0] + [1] * stops, fleet=fleet, **more)


def stops_of(result):
    return {route.name: [stop.id for stop in route.stops] for route in result.routes}


def test_a_vehicle_has_one_number_and_one_name_in_every_output(tmp_path):
    result = islands.check(town(1, 2), {"truck": [["s1"]], "van 3": [["s2"]]})
    assert [(route.number, route.name) for route in result.routes] == [(6, "truck"), (3, "van 3")]
    for ending in ("sol", "json", "csv", "xlsx", "html", "geojson"):
        result.write(tmp_path / f"plan.{ending}")
    assert "Route #6: 1\n" in (tmp_path / "plan.sol").read_text()
    assert "Route 6, truck" in (tmp_path / "plan.html").read_text()
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    assert {(item["properties"]["route"], item["properties"]["name"]) for item in features[1:]} == {
        (6, "truck"),
        (3, "van 3"),
    }
    for ending in ("sol", "json", "csv", "xlsx"):
        assert stops_of(islands.check(town(1, 2), tmp_path / f"plan.{ending}")) == stops_of(result)


@pytest.mark.parametrize("seed", range(6))
def test_with_no_change_to_the_problem_every_vehicle_keeps_its_name(seed):
    fleet = [islands.Vehicle(name, capacity=8, count=1 + seed % 2) for name in ("red", "green", "blue", "grey")]
    problem = town(seed, 16, fleet, time_windows=[None] * 16 + [(0, 500)])
    routes = [route.customers for route in islands.solve(problem, iterations=200, islands=1).routes]
    names = ["grey", "green", "red"] if seed % 2 == 0 else ["grey 2", "red 2", "grey 1"]
    given = islands.check(problem, dict(zip(names, ([item] for item in routes), strict=False)))
    again = islands.solve(problem, initial=given, seed=9, **QUICK)
    assert {name: set(item) for name, item in stops_of(again).items()} == {
        name: set(item) for name, item in stops_of(given).items()
    }


def test_routes_without_a_fleet_keep_their_numbers():
    problem = islands.Problem(
        coordinates=[(0, 0), (9, 0), (9, 1), (-9, 0), (9, 2)], demands=[0, 1, 1, 3, 1], capacity=3
    )
    result = islands.solve(problem, initial=[[1], [2, 4], [3]], **QUICK)
    assert [(route.name, sorted(route.customers)) for route in result.routes] == [("2", [1, 2, 4]), ("3", [3])]
    assert [(item.id, item.old_vehicle, item.vehicle) for item in result.moves if item.change == "moved"] == [
        (1, "1", "2")
    ]


@pytest.mark.parametrize("seed", range(30))
def test_under_any_rules_what_is_locked_stays(seed):
    problem = mixes.random_problem(seed, 12, mixes.mix(seed, always=["most"], share=0.2))
    first = islands.solve(problem, iterations=1, islands=1)
    if not (first.feasible and first.routes):
        first = islands.solve(problem, **QUICK)
    route, stop = first.routes[0], first.routes[-1].customers[0]
    result = islands.solve(problem, initial=first, lock=[route.name, stop], seed=5, **QUICK)
    assert result.feasible and without_face(result).rank() <= without_face(first).rank()
    assert stops_of(result)[route.name] == stops_of(first)[route.name]
    assert stop in stops_of(result)[first.routes[-1].name]


@pytest.mark.parametrize("seed", range(20))
def test_locks_and_a_price_on_change_match_enumeration(seed):
    problem = mixes.random_problem(seed, 4, mixes.mix(seed, always=["most"], never=["reloads"], share=0.15))
    first = islands.solve(
        mixes.random_problem(seed, 4, mixes.mix(seed, always=["most", "stops"], never=["reloads"], share=0.15)), **QUICK
    )
    first = islands.check(problem, first)
    locks = [str(route.customers[0]) for route in first.routes[:1] if first.feasible]
    model = dispatched(model_of(problem), without_face(first).itineraries, locks, 6)
    result = islands.solve(problem, initial=first, lock=locks, change_cost=6, iterations=60, islands=1)
    assert without_face(result).rank() == pytest.approx(mixes.best_plan(problem, model).rank())


def test_a_locked_route_is_not_in_the_search():
    problem = town(1)
    first = islands.solve(problem, **QUICK)
    model = dispatched(model_of(problem), without_face(first).itineraries, [first.routes[0].name], 0)
    assert encode(model).numbers["size"] == 31 - len(first.routes[0].customers)


def test_an_idle_vehicle_that_is_locked_stays_idle_and_all_may_be_locked():
    problem, poor = town(1, 4), {"van 2": [["s1", "s3"]], "van 4": [["s2", "s4"]]}
    result = islands.solve(problem, initial=poor, lock=["van 2", "route 4"], **QUICK)
    assert result.feasible and stops_of(result) == {name: item for name, (item,) in poor.items()}
    idle = ["van 1", "van 2", "van 3", "van 4", "van 5"]
    assert stops_of(islands.solve(town(1, 5), initial=poor, lock=idle, **QUICK))["truck"] == ["s5"]
    stuck = islands.solve(town(1, 5), initial=poor, lock=[*idle, "truck"], **QUICK)
    assert "every vehicle that could serve stop 's5' is locked or out" in str(stuck.violations[0])


@pytest.mark.parametrize("seed", range(5))
def test_with_a_high_change_cost_only_what_must_move_does(seed):
    poor = {f"van {number + 1}": [[f"s{row}" for row in range(1 + number, 31, 5)]] for number in range(5)}
    problem = town(seed, 32, allowed=[None, "van 2"] + [None] * 31)
    result = islands.solve(problem, initial=poor, change_cost=1e9, **QUICK)
    moves = {item.id: item.change for item in result.moves if item.change != "retimed"}
    assert result.feasible and moves == {"s1": "moved", "s31": "added", "s32": "added"}
    assert result.costs["changes"] == 1e9 and sum(result.costs.values()) == pytest.approx(result.cost)


@pytest.mark.parametrize(("price", "drivers", "cost"), [(1, {"van 1"}, 23), (30, {"van 1", "van 2"}, 42)])
def test_a_preference_is_kept_where_that_costs_less_than_a_change(price, drivers, cost):
    fleet = [islands.Vehicle("van", count=2)]
    problem = islands.Problem(
        coordinates=[(0, 0), (10, 0), (11, 0), (10, 0)], fleet=fleet, preferred=[None, "van 1", "van 2", "van 1"]
    )
    result = islands.solve(problem, change_cost=price, **QUICK)
    assert (set(stops_of(result)), result.cost) == (drivers, cost)
    assert islands.check(problem, result, change_cost=price).cost == cost


@pytest.mark.parametrize(
    ("lock", "message"),
    [
        ("van 9", "'van 9' is neither a vehicle nor a stop. Did you mean 'van "),
        ("van", "'van' is a kind of vehicle. Did you mean 'van "),
        ("s3", "no vehicle serves 's3' in the initial plan"),
        ("s2", "'s2' would stay with 'van 1', which may not serve it"),
        ("van 2", "'s4' and 's3' must be on one route|'s3' and 's4' must be on one route"),
    ],
)
def test_a_lock_that_cannot_hold_is_refused(lock, message):
    problem = town(1, 4, allowed=[None, None, "truck", None, None], together=[[3, 4]])
    with pytest.raises(islands.InputError, match=message):
        islands.solve(problem, initial={"van 1": [["s1", "s2"]], "van 2": [["s4"]]}, lock=lock, **QUICK)


def test_a_number_that_is_a_route_and_a_stop_must_say_which():
    problem = islands.Problem(coordinates=[(0, 0), (5, 0), (6, 0), (7, 0)])
    with pytest.raises(islands.InputError, match="say 'route 1' or 'stop 1'"):
        islands.solve(problem, initial=[[2], [1, 3]], lock=1, **QUICK)
    assert stops_of(islands.solve(problem, initial=[[2], [1, 3]], lock="route 1", **QUICK))["1"] == [2]
    with pytest.raises(islands.InputError, match="needs the plan"):
        islands.solve(problem, lock="route 1", **QUICK)


def test_check_holds_a_plan_against_its_locks():
    before, after = {"van 1": [["s1", "s2"]]}, {"van 1": [["s2"]], "van 2": [["s1"]]}
    result = islands.check(town(1, 2), after, initial=before, lock=["van 1", "s1"], change_cost=4)
    assert [item.kind for item in result.violations] == ["lock", "lock"] and result.costs["changes"] == 4


def test_a_checkpoint_keeps_who_drives_what(tmp_path):
    problem, keys = town(1), {"change_cost": 3, "checkpoint": tmp_path / "run", "islands": 1}
    poor = {f"van {5 - number}": [[f"s{row}" for row in range(1 + number, 31, 5)]] for number in range(5)}
    first = islands.solve(problem, initial=poor, lock="s1", iterations=50, **keys)
    again = islands.solve(problem, initial=poor, lock="s1", iterations=1, **keys)
    assert again.cost <= first.cost and "s1" in stops_of(again)["van 5"]
    with pytest.raises(islands.InputError, match="for another problem"):
        islands.solve(problem, initial=poor, lock="s2", iterations=1, **keys)


def test_the_files_list_every_move_and_the_terminal_some(tmp_path):
    rows = [f"s{row},{row % 2 * 100 - 50},{row},1" for row in range(1, 61)]
    (tmp_path / "day.csv").write_text("\n".join(["id,x,y,demand", "depot,0,0,0", *rows]))
    (tmp_path / "own.csv").write_text("route,stop\n" + "".join(f"{1 + (row > 30)},s{row}\n" for row in range(1, 61)))
    (tmp_path / "run.yaml").write_text("initial: own.csv\nlock: [s1]\nchange_cost: 0.01\nproblem: {capacity: 30}\n")
    outputs = [word for ending in ("json", "html", "csv") for word in ("--output", f"plan.{ending}")]
    done = run("solve", "day.csv", "--config", "run.yaml", "--iterations", 30, *outputs, cwd=tmp_path)
    moved = [
        item["id"] for item in json.loads((tmp_path / "plan.json").read_text())["moves"] if item["change"] == "moved"
    ]
    assert len(moved) == 30 and "and 20 more" in done.stderr
    assert all(f"&#39;{stop}&#39; from route" in (tmp_path / "plan.html").read_text() for stop in moved)
    compared = run("compare", "day.csv", "own.csv", "plan.csv", "--capacity", 30, cwd=tmp_path)
    assert compared.returncode == 0 and "less than own.csv" in compared.stdout
    assert all(f"'{stop}' from route" in compared.stdout for stop in moved)


def test_compare_gives_both_costs_by_their_parts():
    fleet = [islands.Vehicle("van", count=2, fixed_cost=7)]
    problem = islands.Problem(coordinates=[(0, 0), (3, 0), (5, 0)], fleet=fleet)
    found = islands.check(problem, [[1], [2]]).compare([[1, 2]])
    assert [(item["distance"], item["vehicles"]) for item in found.costs] == [(16, 14), (10, 7)]
    assert (found.saving, [(item.id, item.vehicle) for item in found.moves]) == (13, [(2, "van 1")])
    assert "second costs 13 (43.3%) less than first" in str(found)
