"""Traffic and priced lateness as users meet them: typed, read, planned, checked and written."""

import gzip
import json
import tracemalloc

import numpy as np
import pytest
from openpyxl import Workbook, load_workbook

import islands
from islands.api.problem import model_of
from islands.encoding.choice import encode
from tests.helpers import DATA, INSTANCES, needs_data, run

STOPS = "id,x,y,opens,closes,service\ndepot,0,0,08:00,18:00,0\nInn,30,0,08:00,08:40,10\nMill,60,0,08:00,09:30,10\n"
RUSH = "start,end,factor\n08:00,08:30,2\n"


def starts(result):
    return [stop.start for stop in result.routes[0].stops]


@pytest.fixture
def stops(write):
    return write(STOPS, "stops.csv")


def test_the_rest_of_a_leg_is_driven_at_the_next_pace(stops, write):
    result = islands.check(islands.read(stops, traffic=write(RUSH, "rush.csv")), [["Inn", "Mill"]])
    assert (starts(result), [fault.kind for fault in result.violations]) == ([525, 565], ["late"])


def test_lateness_within_its_terms_is_feasible_and_paid(stops, write):
    def checked(**terms):
        return islands.check(islands.read(stops, traffic=write(RUSH, "rush.csv"), **terms), [["Inn", "Mill"]])

    result = checked(late_cost=120)
    assert (result.feasible, result.cost, result.costs["lateness"]) == (True, 130, 10)
    assert [(stop.late, stop.late_cost) for stop in result.routes[0].stops] == [(5, 10), (0, None)]
    assert [checked(late_cost=120, max_late=most).feasible for most in (4, 5)] == [False, True]
    assert checked(late_cost=120, margin=3).costs["lateness"] == 16


def test_a_little_lateness_saves_a_vehicle_only_while_it_is_cheaper():
    def vehicles(price):
        windows = [(0, 500), (0, 10), (0, 12)]
        problem = islands.Problem(coordinates=[(0, 0), (10, 0), (10, 5)], time_windows=windows, late_costs=price)
        return islands.solve(problem, iterations=10, islands=1).vehicles

    assert [vehicles(price) for price in (60, 6000, None)] == [1, 2, 2]


@pytest.mark.parametrize(
    "table",
    [
        "From;To;Factor\r\n8:00 AM;8:30 AM;2,0\r\n",
        "\ufeffnote,start,end,factor,matrix\nschool run,08:00,08:15,2,\n\nmore,08:15,08:30,2,\n",
        "start,end,factor\n22:00,08:30,2\n",
        "start,end,matrix\n08:00,08:30,slow.csv\n",
    ],
    ids=["another locale", "in two", "through the night", "a matrix in another order"],
)
def test_a_table_of_traffic_as_people_type_it(stops, write, table):
    write(",Mill,depot,Inn\nMill,0,120,60\ndepot,120,0,60\nInn,60,60,0\n", "slow.csv")
    assert starts(islands.check(islands.read(stops, traffic=write(table, "rush.csv")), [["Inn", "Mill"]])) == [525, 565]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("07:00,09:00,2,\n08:30,10:00,3,", "line 3: the period overlaps that of line 2"),
        ("23:00,07:30,2,\n07:00,10:00,3,", "line 3: the period overlaps that of line 2"),
        ("07:00,09:00,0,", "line 2: the factor 0 is not between"),
        ("07:00,09:00,160,", "line 2: the factor 160 is not between"),
        ("07:00,07:00,2,", "line 2: the period must end after it starts"),
        ("07:00,,2,", "line 2: the period has no end"),
        ("07:00,09:00,,", "line 2: a period needs a factor or a matrix"),
        ("07:00,09:00,2,other.csv", "line 2: .* but not both"),
        ("07:00,09:00,,other.csv", "line 2: .*other.csv.*Mill"),
        ("07:00,09:00,,gone.csv", "line 2: .*gone.csv"),
    ],
)
def test_bad_traffic_gets_its_place_and_cause(stops, write, rows, message):
    write(",depot,Inn,Farm\ndepot,0,30,9\nInn,30,0,30\nFarm,9,30,0\n", "other.csv")
    with pytest.raises(islands.InputError, match=f"rush.csv, {message}"):
        islands.read(stops, traffic=write(f"start,end,factor,matrix\n{rows}\n", "rush.csv"))


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"traffic": [(0, 5, np.ones((3, 3)))]}, r"traffic\[0\]: the matrix is 3 by 3, but there are 2 stops"),
        ({"traffic": [(0, 5)]}, r"traffic\[0\]: must be"),
        ({"late_costs": [None, -1]}, "late_cost"),
        ({"max_late": 5}, "late_cost"),
    ],
)
def test_bad_keywords_get_their_place_and_cause(keywords, message):
    with pytest.raises(islands.InputError, match=message):
        islands.Problem(coordinates=[(0, 0), (3, 4)], time_windows=[(0, 99), (0, 9)], **keywords)


def test_a_stops_own_terms_come_before_the_flags(write):
    rows = ["Late cost,max_late", ",", "600,", ",1"]
    table = "\n".join(f"{line},{more}" for line, more in zip(STOPS.splitlines(), rows, strict=True))
    problem = islands.read(write(table, "stops.csv"), late_cost=60, traffic=[("8:00", "8:30", 2)])
    assert islands.check(problem, [["Inn", "Mill"]]).costs["lateness"] == 50
    problem = islands.read(write(table, "stops.csv"), late_cost=60, traffic=[("8:00", "9:30", 2)])
    assert [fault.stop for fault in islands.check(problem, [["Inn", "Mill"]]).violations] == ["Mill"]


def test_a_bicycle_passes_the_queue(stops, write):
    write("start,end,factor\n08:00,08:30,3\n", "worse.csv")
    fleet = write("id,count,traffic\nvan,1,\nbike,1,none\nlorry,1,worse.csv\n", "fleet.csv")
    problem = islands.read(stops, fleet=fleet, traffic=write(RUSH, "rush.csv"))
    assert [starts(islands.check(problem, {item: [["Inn"]]})) for item in ("van", "bike", "lorry")] == [
        [525],
        [510],
        [530],
    ]
    assert {route.name for route in islands.solve(problem, iterations=10, islands=1).routes} == {"bike"}


def test_a_workbook_may_hold_its_traffic(tmp_path):
    book = Workbook()
    for sheet, table in ((book.active, STOPS), (book.create_sheet("Traffic"), RUSH)):
        for line in table.splitlines():
            sheet.append(line.split(","))
    book.save(tmp_path / "day.xlsx")
    assert starts(islands.check(islands.read(tmp_path / "day.xlsx"), [["Inn"]])) == [525]


def test_the_rush_comes_on_every_day(write):
    table = "id,x,y,date,opens,closes\ndepot,0,0,,08:00,18:00\n"
    table += "Inn,30,0,2030-03-04,08:00,08:45\nMill,0,30,2030-03-05,08:00,08:45\n"
    problem = islands.read(write(table, "stops.csv"), fleet=[islands.Vehicle("van")], traffic=write(RUSH, "rush.csv"))
    result = islands.solve(problem, iterations=10, islands=1)
    assert (result.feasible, [route.stops[0].start % 1440 for route in result.routes]) == (True, [525, 525])


def test_a_stop_that_the_rush_puts_out_of_reach_is_named(stops, write):
    problem = islands.read(stops, traffic=write(RUSH, "rush.csv"))
    result = islands.solve(problem, iterations=5, islands=1)
    assert (result.has_plan, [fault.stop for fault in result.violations]) == (False, ["Inn"])


def test_every_output_says_who_is_late(stops, write, tmp_path):
    outputs = [
        word for ending in ("json", "csv", "xlsx", "geojson", "svg") for word in ("--output", tmp_path / f"p.{ending}")
    ]
    done = run("solve", stops, "--traffic", write(RUSH, "rush.csv"), "--late-cost", 120, "--iterations", 5, *outputs)
    assert done.returncode == 0 and "'Inn' on route 1: 5 min late, at 08:45, for 10" in done.stderr
    plan = json.loads((tmp_path / "p.json").read_text())
    assert (plan["costs"]["lateness"], plan["routes"][0]["stops"][0]["late"]) == (10, 5)
    header, _, inn, *_ = (line.split(",") for line in (tmp_path / "p.csv").read_text().splitlines())
    assert inn[header.index("late")] == "5"
    assert "late stop" in [cell for row in load_workbook(tmp_path / "p.xlsx").worksheets[0].values for cell in row]
    features = json.loads((tmp_path / "p.geojson").read_text())["features"]
    assert [item["properties"].get("late") for item in features if item["properties"].get("id") == "Inn"] == [5]
    assert "1 stop late" in (tmp_path / "p.svg").read_text()


def test_a_checkpoint_belongs_to_its_traffic_and_prices(stops, tmp_path):
    def solve(factor, price):
        problem = islands.read(stops, traffic=[("8:00", "8:30", factor)], late_cost=price)
        return islands.solve(problem, iterations=3, islands=1, checkpoint=tmp_path / "run.checkpoint")

    assert solve(2, 60).cost == solve(2, 60).cost == 125
    for other in ((3, 60), (2, 61)):
        with pytest.raises(islands.InputError, match="another problem"):
            solve(*other)


def test_the_sample_day_in_the_rush_is_planned_on_from_now(tmp_path):
    day = {"fleet": INSTANCES / "fleet-day-vehicles.csv", "speed": 25}
    calm = islands.solve(islands.read(INSTANCES / "fleet-day.csv", **day), iterations=30, islands=1)
    day["traffic"] = INSTANCES / "rush-hours.csv"
    assert not islands.check(islands.read(INSTANCES / "fleet-day.csv", **day), calm).feasible
    problem = islands.read(INSTANCES / "fleet-day.csv", **day, late_cost=60, max_late=20)
    morning = islands.solve(problem, iterations=30, islands=1)
    later = islands.solve(problem, iterations=10, islands=1, initial=morning, now=540)
    later.write(tmp_path / "later.json")
    assert morning.feasible and later.feasible and calm.cost < later.cost <= morning.cost + 1e-6
    assert islands.check(problem, tmp_path / "later.json").cost == pytest.approx(later.cost)


def test_a_factor_takes_no_further_matrix():
    def peak(**more):
        points = np.random.default_rng(1).random((2500, 2)) * 100
        tracemalloc.start()
        problem = islands.Problem(coordinates=points, fleet=[islands.Vehicle(count=99, cost_per_hour=9)], **more)
        layout = encode(model_of(problem)).shapes()
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most + sum(np.prod(shape) * np.dtype(kind).itemsize for kind, shape in layout.values())

    traffic = [(0, 50, 2), (70, 90, 1.5)]
    assert peak(traffic=traffic) - peak() < 2500**2


def mamut(write, **changes):
    write(gzip.compress(json.dumps({"categories": ["01", "10"]}).encode()), "roads.json.gz")
    speeds = {"model": "igp-profile", "time_periods": [[0, 10], [10, 100]], "speeds": [[1, 1], [0.5, 2]]}
    fields = {"vehicle_capacity": 5, "coordinates": [[0, 0], [6, 8]], "demands": [0, 1], "service_times": [0, 3]}
    fields |= {"time_windows": [[0, 100], [0, 13]], "td": speeds | {"categories_path": "roads.json.gz"} | changes}
    return write(json.dumps(fields), "tiny.vrp.json")


def test_a_benchmark_file_with_speeds_costs_its_least_duration(write):
    result = islands.check(islands.read(mamut(write)), [[1]])
    assert (result.routes[0].departure, result.cost) == pytest.approx((2, 19))
    for change, message in (
        ({"speeds": [[1, 1], [0, 2]]}, r"speeds\[1\]\[0\]"),
        ({"speeds": [[1, 1]]}, "each below 1"),
    ):
        with pytest.raises(islands.InputError, match=message):
            islands.read(mamut(write, **change))


@needs_data
@pytest.mark.parametrize("name", ["R1_2_1-S2", "RC2_2_5-S3"])
def test_published_costs_under_changing_speeds(name):
    path = DATA / "traffic" / "lera" / f"Lera-{name}.vrp.json"
    record = json.loads(next(path.parent.glob(f"Lera-{name}.bks*")).read_text())
    result = islands.check(islands.read(path), record["routes"])
    assert (result.feasible, result.cost) == (True, pytest.approx(record["cost"]))
