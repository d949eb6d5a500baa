"""Fleets and orders from tables, YAML and Python."""

import pytest

import islands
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
        ("id,fixed_cost\nvan,-1\n", r"line 2: fixed_cost: "),
        ("id,count,max_duraton\nvan,1,5\n", r"line 1: .*Did you mean 'max_duration'"),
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
        islands.read(write(STOPS), fleet=[islands.Vehicle()], capacity=9)


def test_columns_that_need_a_fleet_or_an_option_are_named_when_they_do_not_count(write):
    problem = islands.read(write("id,x,y,skills,priority,group\ndepot,0,0,,,\na,1,1,cold,3,x\n"))
    result = islands.check(problem, [[1]])
    assert result.feasible
    assert "columns not used: 'skills', 'priority', 'group'" in result.warnings[0]


def test_the_papers_search_names_the_rule_that_it_refuses(write):
    with pytest.raises(islands.InputError, match=r"only plain problems.*depots"):
        islands.solve(islands.read(write(STOPS), capacity=9), preset="paper")
