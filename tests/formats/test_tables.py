import csv
import json
import re

import pytest

import islands
from tests.helpers import INSTANCES, run

CLEAN = """id,x,y,demand,opens,closes,service
depot,0,0,0,08:00,18:00,0
Bäckerei,3,4,2.5,09:00,09:30,10
School,6.5,8,1,,13:00,5
"""
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
SAVED_AS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-32": CLEAN.encode("utf-32"),
    "code page": CLEAN.encode("cp1252"),
    "old line ends": CLEAN.replace("\n", "\r"),
    "decimal commas": "sep=;\r\n" + SEMICOLONS.replace("\n", ";\r\n"),
    "tabs": CLEAN.replace(",", "\t"),
    "title and empty rows": "Stops for Monday,,,,,,\n\n" + CLEAN.replace("\n", "\n,,,,,,\n"),
    "other names": CLEAN.replace(
        "id,x,y,demand,opens,closes,service", "Name,X,Y,Weight (kg),ready_time,Due Date,Service [min]"
    ),
    "extra column": "".join(f'"a,\nb",{line}\n' for line in CLEAN.splitlines()).replace('"a,\nb"', "note", 1),
    "other times": CLEAN.replace("09:00", "9:00 AM")
    .replace("09:30", "09:30:00")
    .replace("13:00", "1 pm")
    .replace(",10\n", ",0:10\n"),
    "depot last": "\n".join(CLEAN.splitlines()[index] for index in (0, 2, 3, 1)),
}


@pytest.mark.parametrize("content", [CLEAN, *SAVED_AS.values()], ids=["clean", *SAVED_AS])
def test_a_table_reads_the_same_however_it_was_saved(write, content):
    problem = islands.read(write(content), capacity=5)
    assert problem.ids == ("depot", "Bäckerei", "School")
    assert problem.coordinates.tolist() == [[0, 0], [3, 4], [6.5, 8]]
    assert problem.time_windows.tolist() == [[480, 1080], [540, 570], [0, 780]]
    assert (problem.demands.tolist(), problem.service_times.tolist()) == ([0, 2.5, 1], [0, 10, 5])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("2.5", "lots"), "line 3: column 'demand': 'lots' is not a number"),
        (CLEAN.replace("6.5", ""), "line 4: there is no value for the x of 'School'"),
        (CLEAN.replace("2.5", "2,5"), "line 3: 8 values for 7 columns"),
        (CLEAN.replace("09:30", "08:30"), "line 3: the window closes before it opens"),
        (CLEAN.replace("09:30", "9.30"), "'9.30' could be hours or minutes"),
        (CLEAN.replace("09:30", "09:75"), "'09:75' is not a time of day"),
        (CLEAN.replace("School", "Bäckerei"), "line 4: the id 'Bäckerei' is repeated"),
        (CLEAN.replace("Bäck", '"Bäck'), "line 3: a quotation mark is opened here and never closed"),
        (CLEAN[:-12], "line 4: only 3 of 7 values. Is the file cut short?"),
        ("id;x;y;demand\nd;0;0;0\na;1;1;1,250\n", "'1,250' is ambiguous"),
        (
            "id,lat,lon\ndepot,1,2\na,120,30\n",
            "line 3: the latitude 120 is not between -90 and 90: are latitude and longitude swapped",
        ),
        ("x,y,weight,quantity\n0,0,0,0\n", "'quantity' and 'weight' could each be the demand"),
        (CLEAN + "Total,9.5,12,3.5,,,15\n", "line 5: 'Total' looks like a row of sums"),
        (CLEAN.encode("utf-16-le"), "If it is UTF-16 without a mark, say --encoding utf-16-le"),
        ("Name,Street,Postcode\nInn,Mill Way 4,1011\n", "'Street', 'Postcode' cannot be looked up here. Run the table"),
        ("id,demand\nd,0\n", "give a --matrix"),
        (b"PK\x03\x04", "the workbook is damaged or cut short"),
    ],
    ids=lambda value: str(value)[-25:],
)
def test_a_bad_table_is_refused_with_its_line(write, content, message):
    with pytest.raises(islands.InputError, match=re.escape(message)):
        islands.read(write(content), capacity=5)


def test_a_guessed_code_page_is_a_warning_and_can_be_given(write):
    path = write(CLEAN.replace("Bäckerei", "Пекарня").encode("cp1251"))
    assert "not UTF-8" in islands.check(islands.read(path, capacity=5), [[1, 2]]).warnings[0]
    assert islands.read(path, capacity=5, encoding="cp1251").ids[1] == "Пекарня"


def test_a_plans_ids_match_however_their_accents_are_stored(write):
    plan = '{"routes": [{"stops": [{"id": "Ba\\u0308ckerei"}, {"id": "School"}]}]}'
    problem = islands.read(write(CLEAN), capacity=5)
    assert islands.check(problem, write(plan, "plan.json")).feasible
    with pytest.raises(islands.InputError, match="line 1: not valid JSON"):
        islands.check(problem, write(f"// yesterday\n{plan}", "plan.json"))


def test_the_bundled_delivery_day_solves():
    done = run("solve", "--config", INSTANCES / "delivery-day.yaml", "--iterations", 50)
    assert (done.returncode, "warning" in done.stderr) == (0, False)


def test_a_degree_of_latitude_is_111_km_at_40_km_an_hour(write):
    (route,) = islands.check(islands.read(write("lat,lon\n10,20\n11,20\n"), depot=0), [[1]]).routes
    assert (route.distance, route.duration) == pytest.approx((222.39, 333.585), abs=0.001)


@pytest.mark.parametrize(
    ("matrix", "distance", "duration"),
    [
        ("0,2,1.5\ninf,0,3\n4,5,0\n", 9, 9),
        (",2,1.5\ninf,,3\n4,5,\n", 9, 9),
        ("Minutes\n;depot;b;a\ndepot;0;5;4\nb;3;;null\na;1,5;2;0\n", 9, 9),
        ('{"code": "Ok", "durations": [[0, 120, 90], [null, 0, 180], [240, 300, 0]]}', 9, 9),
        (
            '{"durations": [[0, 120, 90], [null, 0, 180], [240, 300, 0]],'
            '"distances": [[0, 500, 1], [null, 0, 250], [1000, 1, 0]]}',
            1.75,
            9,
        ),
    ],
)
def test_a_matrix_follows_the_tables_rows_or_its_own_labels(write, matrix, distance, duration):
    problem = islands.read(write("id,demand\na,0\nb,0\ndepot,0\n"), matrix=write(matrix, "roads"))
    (route,) = islands.check(problem, [[1, 2]]).routes
    assert (route.distance, route.duration) == (distance, duration)
    assert [violation.kind for violation in islands.check(problem, [[2, 1]]).violations] == ["road"]


@pytest.mark.parametrize("matrix", ["0,1\n1,0\n", "0,1,2,3\n" * 4, "0,1,2\n1,0\n1,2,0\n", '{"durations": [[0]]}'])
def test_a_matrix_of_the_wrong_size_is_refused(write, matrix):
    with pytest.raises(islands.InputError, match="but there are 3 stops"):
        islands.read(write(CLEAN), capacity=5, matrix=write(matrix, "roads"))


def test_output_has_the_users_ids_and_clock_times_and_no_formulas(write, tmp_path):
    table = CLEAN.replace("x,y", "lat,lon").replace("Bäckerei,3,4", "=1+1,0.1,0").replace("6.5,8", "0.1,0")
    result = islands.check(islands.read(write(table), capacity=5), [[1, 2]])
    for ending in ("csv", "json", "geojson"):
        result.write(tmp_path / f"plan.{ending}")
    rows = list(csv.reader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines()))
    assert rows[2] == ["1", "1", "'=1+1", "09:00", "09:00", "09:10", "2.5", "1", "0", "1", "stop", "", "", "30"]
    stop = json.loads((tmp_path / "plan.json").read_text())["routes"][0]["stops"][0]
    assert (stop["id"], stop["start"], stop["start_clock"]) == ("=1+1", 540, "09:00")
    line = json.loads((tmp_path / "plan.geojson").read_text())["features"][1]["geometry"]
    assert line == {"type": "LineString", "coordinates": [[0, 0], [0, 0.1], [0, 0.1], [0, 0]]}


def test_empty_columns_do_not_count_and_too_many_others_are_refused(write):
    gap = "," * 20_000
    problem = islands.read(write(f"id,x{gap}y{gap}\ndepot,0{gap}0{gap}\nInn,3{gap}4{gap}\n"))
    assert problem.coordinates.tolist() == [[0, 0], [3, 4]]
    titles = ",".join(f"note {number}" for number in range(1000))
    with pytest.raises(islands.InputError, match="more columns than the limit of 1,000"):
        islands.read(write(f"id,x,y,{titles}\ndepot,0,0\nInn,3,4\n"))
