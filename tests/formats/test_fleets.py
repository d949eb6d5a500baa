"""Fleets and orders from tables, YAML and Python."""

import pytest

import islands
from islands.api.problem import model_of
from tests.helpers import run

STOPS = "id,kind,x,y,demand (kg)\nnorth,depot,0,9,\nsouth,depot,0,0,\na,,3,4,5\nb,,6,8,5\n"


def test_a_table_yaml_and_python_say_the_same(write, tmp_path):
    stops = write(STOPS, "stops.csv")
    table = write(
        "id;count;capacity (kg);start;end;opens;cost_per_hour\nvan;2;5;south;anywhere;06:30;1,5\n", "fleet.csv"
    )
    keys = {"count": 2, "capacity": 5, "start": "south", "end": "anywhere", "opens": "06:30", "cost_per_hour": 1.5}
    for fleet in (table, [islands.Vehicle("van", **keys)]):
        result = islands.solve(islands.read(stops, fleet=fleet), iterations=5)
        assert (result.cost, {(route.start, route.departure) for route in result.routes}) == (15.375, {("south", 390)})
    lines = "".join(f"      {key}: {value}\n" for key, value in keys.items())
    done = run("solve", stops, "--iterations", 5, "--config", write(f"problem:\n  fleet:\n    - id: van\n{lines}"))
    assert "cost 15.375" in done.stderr


@pytest.mark.parametrize(
    ("fleet", "message"),
    [
        ("id,capacity,start\nvan,9,north\ntruck,9,west\n", r"line 3: start: .*'west'"),
        ("id,capacity (kg),capacity (m3)\nvan,9,2\n", r"line 2: capacity: .*'m3'"),
        ("id,opens,closes\nvan,14:00,08:00\n", r"line 2: closes: .*before"),
        ("id,count\nvan,1\nvan,2\n", r"line 3: id: .*'van'"),
        ("id,count\nvan,2\nTotal,2\n", r"line 3: 'Total' looks like a row of sums"),
        ("id,count\nvan,2\nAsk the garage first\n", r"line 3: .*without any limit"),
        ("id,count\nvan,1.5\n", r"line 2: count: .*whole"),
        ("id,fixed_cost\nvan,-1\n", r"line 2: column 'fixed_cost': '-1' is negative"),
        ("id,count,max_duraton\nvan,1,5\n", r"line 1: 'max_duraton' is not understood"),
        ("id,break,break_opens,break_closes\nvan,30,13:00,12:00\n", r"line 2: break"),
    ],
)
def test_a_bad_fleet_gets_its_file_line_and_cause(write, fleet, message):
    with pytest.raises(islands.InputError, match=rf"fleet\.csv, {message}"):
        islands.read(write(STOPS), fleet=write(fleet, "fleet.csv"))


@pytest.mark.parametrize(
    ("column", "cell", "message"),
    [
        ("vehicle", "lorry", "'lorry'"),
        ("pickup_at", "nowhere", "'nowhere' is no stop"),
        ("one_of", '"x, y"', "two groups"),
        ("window", "9:00-12:00; 11:00-14:00", "overlap"),
        ("prize", "-5", "negative"),
    ],
)
def test_a_bad_order_gets_its_file_line_and_cause(write, column, cell, message):
    stops = write(f"id,x,y,{column}\ndepot,0,0,\na,1,1,\nb,2,2,{cell}\n", "stops.csv")
    with pytest.raises(islands.InputError, match=rf"stops\.csv, line 4: .*{message}"):
        islands.read(stops, fleet=[islands.Vehicle("van")])


def test_a_fleet_is_refused_beside_the_short_way(write):
    with pytest.raises(islands.InputError, match=r"capacity.*fleet"):
        islands.read(write(STOPS), fleet=[islands.Vehicle(start="north")], capacity=9)


def test_a_priority_is_a_detail_where_all_must_be_served(write):
    result = islands.check(islands.read(write("id,x,y,priority\ndepot,0,0,\na,1,1,high\n")), [[1]])
    assert (result.warnings, result.to_pandas()["priority"][1]) == ([], "high")


def test_the_papers_search_names_the_rule_that_it_refuses(write):
    with pytest.raises(islands.InputError, match=r"only basic problems.*depots"):
        islands.solve(islands.read(write(STOPS), fleet=[{"start": "north"}]), preset="paper")


FAR_APART = "id,x,y,kg,service\ndepot,0,0,,\nInn,30,0,8,100\nMill,40,0,8,100\n"


@pytest.mark.parametrize(
    ("fleet", "cost"),
    [
        ("id,count,max_shift,startup_cost\nvan,2,200,15\n", 170),
        ("id,count,Max hours\nvan,2,3.5\n", 140),
        ("id,capacity,count,is_available\nvan,10,2,1\ntruck,20,1,0\n", 140),
        ("id,Max weight,Available\nvan,10,yes\nbike,10,yes\ntruck,20,no\n", 140),
        ("id,count,capacity\nvan,2,10 kg\n", 140),
        ("id,Cost per km,Fixed cost\nvan,1,60\ntruck,3,20\n", 140),
        ("id,cost per km,Cost per minute\nvan,0,1\n", 280),
        ("id,count,Start,End\nvan,2,08:00,11:30\n", 140),
    ],
)
def test_a_fleet_as_people_keep_it_gives_the_right_plan(write, fleet, cost):
    problem = islands.read(write(FAR_APART), fleet=write(fleet, "fleet.csv"))
    result = islands.solve(problem, iterations=10, islands=1)
    assert (result.feasible, result.cost, result.warnings) == (True, cost, [])


@pytest.mark.parametrize(
    ("titles", "cells", "rule"),
    [
        ("break_start,break_end", "12:00,12:45", (45, ((720, 720),))),
        ("Break", "12:00-12:45", (45, ((720, 720),))),
        ("Break,Break from,Break to", "45,12:00,12:45", (45, ((720, 720),))),
        ("Break,Break from,Break to", "45,11:30,13:30", (45, ((690, 810),))),
    ],
)
def test_a_break_with_two_ends(write, titles, cells, rule):
    problem = islands.read(write(FAR_APART), fleet=write(f"id,{titles}\nvan,{cells}\n", "fleet.csv"))
    assert [item[:2] for item in model_of(problem).vehicle_types[0].breaks] == [rule]


def test_miles_become_kilometres_only_where_the_distances_are_known_to_be_those(write):
    fleet = write("id,Max miles,Cost per mile\nvan,100,1.609344\n", "fleet.csv")
    (kind,) = model_of(islands.read(write("lat,lon\n50,5\n51,5\n"), fleet=fleet, depot=0)).vehicle_types
    assert (kind.max_distance, kind.cost_per_distance) == pytest.approx((160.9344, 1))
    with pytest.raises(islands.InputError, match="give it in the unit of the problem's distances"):
        islands.read(write(FAR_APART), fleet=fleet)


@pytest.mark.parametrize(
    "roster",
    [
        "id,opens,closes\nmon,2030-03-04 08:00,2030-03-04 17:00\ntue,2030-03-05 08:00,2030-03-05 17:00\n",
        "id,date,shift\nmon,2030-03-04,08:00-17:00\ntue,2030-03-05,08:00-17:00\n",
    ],
)
def test_a_roster_may_begin_before_the_first_order(write, roster):
    fleet, stops = write(roster, "fleet.csv"), "id,x,y,{}\ndepot,0,0,\nInn,10,0,{}\n"
    problem = islands.read(write(stops.format("Delivery date", "2030-03-05")), fleet=fleet)
    (route,) = islands.solve(problem, iterations=5, islands=1).routes
    assert (route.vehicle, str(route.date)) == ("tue", "2030-03-05")
    daily = islands.read(write(stops.format("closes", "08:10")), fleet=fleet)
    assert all(islands.check(daily, {name: [["Inn"]]}).feasible for name in ("mon", "tue"))


@pytest.mark.parametrize(("rate", "routes", "cost"), [(90, 1, 225), (600, 2, 280)])
def test_overtime_is_paid_where_that_is_cheaper_than_another_vehicle(write, tmp_path, rate, routes, cost):
    fleet = write(
        f"count,fixed_cost,cost_per_hour,Overtime after,Overtime rate (h)\n2,40,60,1.5 h,{rate}\n", "fleet.csv"
    )
    problem = islands.read(write("id,x,y,service\ndepot,0,0,\nA,10,0,60\nB,10,0,60\n"), fleet=fleet)
    result = islands.solve(problem, iterations=10, islands=1)
    assert (result.vehicles, result.cost) == (routes, cost)
    assert (result.routes[0].overtime, result.costs["overtime"]) == ((50, 75) if routes == 1 else (0, 0))
    result.write(tmp_path / "plan.html")
    assert ("50.0 overtime" in (tmp_path / "plan.html").read_text()) == (routes == 1)


@pytest.mark.parametrize(
    ("cells", "message"),
    [("480,1.5", "line 2: overtime_rate: 1.5 is below the cost_per_hour of 20"), ("480,", "needs an overtime_rate")],
)
def test_overtime_that_makes_no_sense_is_refused(write, cells, message):
    fleet = write(f"cost_per_hour,overtime_after,overtime_rate\n20,{cells}\n", "fleet.csv")
    with pytest.raises(islands.InputError, match=message):
        islands.read(write("id,x,y\ndepot,0,0\nA,10,0\n"), fleet=fleet)
