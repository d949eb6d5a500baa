"""Our own tables, after a planner has been at them."""

import csv

import openpyxl
import pytest

import islands
from tests.helpers import run

STOPS = "id,x,y,demand,opens\ndepot,0,0,0,08:00\n" + "".join(
    f"{name},{10 * at},{at},1,\n" for at, name in enumerate(["A", "B", "C", "D", "E", "=F", "007"], 1)
)
FLEET = "id,count,capacity,break,break_opens\nvan,3,9,10 min,08:30\ntruck,1,9,,\n"
PLAN = {"van 1": "A B C D", "van 3": "E =F 007"}


@pytest.fixture
def problem(tmp_path):
    (tmp_path / "stops.csv").write_text(STOPS)
    (tmp_path / "fleet.csv").write_text(FLEET)
    return islands.read(tmp_path / "stops.csv", fleet=tmp_path / "fleet.csv")


@pytest.fixture
def plan(problem):
    return islands.check(problem, {name: [item.split()] for name, item in PLAN.items()})


def stops_of(result):
    return {route.name: " ".join(stop.id for stop in route.stops) for route in result.routes}


def row_of(rows, name):
    return next(row for row in rows if row["id"].lstrip("'") == name)


def move(name, before):
    def edit(rows):
        rows.remove(row := row_of(rows, name))
        rows.insert(rows.index(row_of(rows, before)), row)

    return edit


def change(name, **cells):
    return lambda rows: row_of(rows, name).update(cells)


def edited(plan, path, *edits):
    plan.write(path)
    with path.open(encoding="utf-8-sig", newline="") as file:
        titles, rows = (reader := csv.DictReader(file)).fieldnames, list(reader)
    for edit in edits:
        edit(rows)
    with path.open("w", newline="") as file:
        (writer := csv.DictWriter(file, titles, delimiter=";")).writeheader()
        writer.writerows(rows)
    return path


def hand_over(rows):
    for row in rows:
        row["vehicle_name"] = row["vehicle_name"].replace("van 3", "truck")


def forget_times(rows):
    for row in rows:
        row["start"] = ""


EDITS = {
    "nothing": ([], PLAN),
    "rows within a route": ([move("D", "B")], PLAN | {"van 1": "A D B C"}),
    "a row to another route": ([move("B", "007")], {"van 1": "A C D", "van 3": "E =F B 007"}),
    "two rows swapped": ([move("A", "007"), move("007", "B")], {"van 1": "007 B C D", "van 3": "E =F A"}),
    "a position": ([change("D", position="1.5")], PLAN | {"van 1": "A D B C"}),
    "a position that is taken": ([change("D", position="2")], PLAN | {"van 1": "A D B C"}),
    "a route's cell": ([change("B", route="3")], {"van 1": "A C D", "van 3": "E B =F 007"}),
    "a name's cell": ([change("B", vehicle_name="Van 3")], {"van 1": "A C D", "van 3": "E B =F 007"}),
    "both cells": ([change("B", route="3", vehicle_name="van 3")], {"van 1": "A C D", "van 3": "E B =F 007"}),
    "a route and a position": ([change("D", route="3", position="1")], {"van 1": "A B C", "van 3": "D E =F 007"}),
    "two rows' cells swapped": (
        [
            change("A", route="3", vehicle_name="van 3", position="3"),
            change("007", route="1", vehicle_name="van 1", position="1"),
        ],
        {"van 1": "007 B C D", "van 3": "E =F A"},
    ),
    "an idle vehicle": ([change("B", vehicle_name="truck")], PLAN | {"van 1": "A C D", "truck": "B"}),
    "a kind's cell": ([change("B", vehicle="truck")], PLAN | {"van 1": "A C D", "truck": "B"}),
    "a whole route": ([hand_over], {"van 1": PLAN["van 1"], "truck": PLAN["van 3"]}),
    "sorted by id": ([lambda rows: rows.sort(key=lambda row: row["id"].lower(), reverse=True)], PLAN),
    "zeros lost": ([change("007", id="7")], PLAN),
}


@pytest.mark.parametrize("name", EDITS)
def test_an_edited_csv_means_what_the_planner_meant(problem, plan, tmp_path, name):
    edits, meant = EDITS[name]
    result = islands.check(problem, edited(plan, tmp_path / "plan.csv", *edits))
    assert (stops_of(result), result.violations) == (meant, [])


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        ([move("B", "007"), move("=F", "C"), forget_times], r"line \d+: '=F' could be meant for 'van 1' or 'van 3'"),
        ([move("E", "B"), change("D", position="1")], "rows were moved into this route, and its positions changed"),
        ([change("B", route="3", vehicle_name="truck")], r"line \d+: 'B' could be meant for"),
        (
            [move("D", "B"), change("A", position="9")],
            r"line \d+: the rows are in one order and their positions in another",
        ),
        ([change("A", position="first")], "line 3: the position 'first' is not a number"),
    ],
)
def test_an_edit_that_has_two_meanings_is_refused(problem, plan, tmp_path, edits, message):
    with pytest.raises(islands.InputError, match=message):
        islands.check(problem, edited(plan, tmp_path / "plan.csv", *edits))


def test_a_deleted_row_is_a_missing_stop(problem, plan, tmp_path):
    result = islands.check(problem, edited(plan, tmp_path / "plan.csv", lambda rows: rows.remove(row_of(rows, "B"))))
    assert [(item.kind, item.stop) for item in result.violations] == [("missing", "B")]


def test_an_edited_frame_is_read_sorted_or_not(problem, plan):
    frame = plan.to_pandas()
    frame.loc[frame.id == "B", "route"] = 3
    for item in (frame, frame.sort_values(["route", "position"]), frame[frame.kind == "stop"]):
        assert {name: set(item.split()) for name, item in stops_of(islands.check(problem, item)).items()} == {
            "van 1": set("ACD"),
            "van 3": {"E", "B", "=F", "007"},
        }
    assert "B" in stops_of(islands.solve(problem, initial=frame, lock="B", iterations=5, islands=1))["van 3"]


def test_rows_moved_between_a_workbooks_sheets(problem, plan, tmp_path):
    plan.write(path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    source, target = book["Route 1"], book["Route 3"]
    old, new = (
        next(row[0].row for row in sheet if row[1].value == name) for sheet, name in ((source, "A"), (target, "007"))
    )
    target.insert_rows(new)
    for cell in source[old]:
        target.cell(new, cell.column, cell.value)
    source.delete_rows(old)
    source.delete_rows(next(row[0].row for row in source if row[1].value == "C"))
    added = book.create_sheet("truck")
    added.append(["id"])
    added.append(["C"])
    book.save(path)
    assert stops_of(islands.check(problem, path)) == {"van 1": "B D", "van 3": "E =F A 007", "truck": "C"}


def test_a_start_with_a_misspelt_vehicle_is_refused(problem, plan, tmp_path):
    with pytest.raises(islands.InputError, match="unknown vehicle 'trcuk'"):
        islands.solve(problem, initial=edited(plan, tmp_path / "plan.csv", change("B", vehicle_name="trcuk")))


def test_a_planners_own_table_needs_only_vehicles_and_stops(problem, tmp_path):
    (tmp_path / "own.csv").write_text("Van,Customer\nvan 2,B\ntruck,C\nvan 2,A\nlorry,D\n")
    result = islands.check(problem, tmp_path / "own.csv")
    assert stops_of(result) == {"van 2": "B A", "truck": "C"} and "unknown vehicle 'lorry'" in str(result.violations[0])


def test_check_writes_the_drivers_sheets_but_not_the_outputs_of_its_settings(plan, tmp_path):
    edited(plan, tmp_path / "plan.csv", move("B", "007"))
    (tmp_path / "day.yaml").write_text("output: [other.json]\nproblem: {fleet: fleet.csv}\n")
    command = "check", "stops.csv", "plan.csv", "--config", "day.yaml", "--output"
    assert run(*command, "sheet-{route}.csv", cwd=tmp_path).returncode == 0
    assert ",B," in (tmp_path / "sheet-van-3.csv").read_text() and not (tmp_path / "other.json").exists()
    assert run(*command, "plan.csv", cwd=tmp_path).returncode == 2


def test_an_edited_table_of_a_day_under_way_needs_that_days_past(problem, plan, tmp_path):
    later = islands.solve(problem, initial=plan, now="08:20", lock=list(PLAN), iterations=1, islands=1)
    path = edited(later, tmp_path / "plan.csv", move("D", "007"))
    for attempt in (lambda: islands.check(problem, path), lambda: islands.solve(problem, initial=path, now="08:30")):
        with pytest.raises(islands.InputError, match="does not hold that day's past"):
            attempt()
    assert "the goods for 'D' are on route 1 (van 1)" in " ".join(
        map(str, islands.check(problem, path, initial=later).violations)
    )
