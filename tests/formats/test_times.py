"""Times in every form, and back in the form that was typed."""

import csv
import json
import math
import re

import pytest

import islands
from islands.api.problem import model_of
from tests.helpers import warnings_of

UNIX = 1_900_022_400  # a midnight: 18 March 2030


def day(write, *times, places="lat,lon", more=("", "", ""), **options):
    """A depot's hours, and one stop's. It is 30 minutes away on the plane, and 50 on the globe."""
    away = "0.3,0" if places == "lat,lon" else "30,0"
    rows = f"id,{places},opens,closes{more[0]}", "depot,0,0,{},{}" + more[1], f"Inn,{away}" + ",{},{}" + more[2]
    return islands.read(write("\n".join(rows).format(*times) + "\n"), **options)


def written(result, tmp_path):
    result.write(tmp_path / "plan.csv")
    result.write(tmp_path / "plan.json")
    rows = list(csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines()))
    return rows[1], json.loads((tmp_path / "plan.json").read_text())["routes"][0]["stops"][0]


@pytest.mark.parametrize("places", ["lat,lon", "x,y"])
@pytest.mark.parametrize(
    "times",
    [
        ("0800", "1700", "0930", "1200"),
        (800, 1700, 930, 1200),
        (8, 17, 9.5, 12),
        ("8.00", "17.00", "9.30", "12.00"),
        (8, "17:00", "9:30", "noon"),
        ("8 am", "5 pm", "9.30 a.m.", "12 pm"),
        ("0800h", "17h", "9h30", "12.00 Uhr"),
        (47560 + 8 / 24, 47560 + 17 / 24, 47560 + 9.5 / 24, 47560.5),
        ("18/03/2030 08:00", "18/03/2030 17:00", "18/03/2030 09:30", "12:00"),
        ("3/18/30 8:00 AM", "3/18/30 5:00 PM", "3/18/30 9:30 AM", "3/18/30 12:00 PM"),
        (203003180800, 20300318170000, "20300318T0930", "2030-03-18 1200"),
        ("18 Mar 2030 08:00", "18-mar-2030 17:00", '"March 18, 2030 9:30"', "Mon 2030/03/18 12:00"),
        ("2030-03-18T08:00+01:00", "2030-03-18T16:00Z", "2030-03-18T03:30-05:00", "2030-03-18 12:00:00+0100"),
    ],
    ids=lambda times: str(times[2]),
)
def test_one_day_in_many_forms(write, times, places):
    problem = day(write, *times, places=places)
    assert (problem.time_windows.tolist(), problem.clock_times) == ([[480, 1020], [570, 720]], True)


@pytest.mark.parametrize("times", [(28800, 61200, 34200, 43200), (1 / 3, 17 / 24, 9.5 / 24, 0.5)])
def test_other_units_are_taken_only_where_driving_is_known_to_be_minutes(write, times):
    assert day(write, *times).time_windows.tolist() == [[480, 1020], [570, 720]]
    with pytest.raises(islands.InputError, match=r"or minutes: say .* or --column 'opens=opens \(min\)'"):
        day(write, *times, places="x,y")
    assert day(write, *times, places="x,y", columns={"opens": "opens (min)"}).time_windows.ravel().tolist() == list(
        times
    )


@pytest.mark.parametrize("places", ["lat,lon", "x,y"])
@pytest.mark.parametrize(
    "times", [(0, 1000, 100, 200), (480, 1020, 540, 600), (600, 1200, 900, 930), (0, 99999, 0, 9999)]
)
def test_minutes_stay_minutes(write, times, places):
    assert day(write, *times, places=places).time_windows.ravel().tolist() == list(times)


def test_a_named_unit_wins_over_every_guess(write):
    assert day(write, 800, 1700, 930, 1200, columns={"opens": "opens (min)"}).time_windows[1].tolist() == [930, 1200]
    assert day(write, 0, 2400, 0, 1200, columns={"closes": "closes (hhmm)"}).time_windows[1].tolist() == [0, 720]


@pytest.mark.parametrize("factor", [1, 1000])
def test_unix_times_keep_their_numbers_and_get_dates(write, tmp_path, factor):
    times = [(UNIX + 3600 * hours) * factor for hours in (8, 17, 10, 11)]
    row, stop = written(islands.check(day(write, *times), [[1]]), tmp_path)
    assert (row["start"], row["start (UTC)"]) == (str(times[2]), "2030-03-18 10:00")
    assert (stop["start"], stop["start_time"]) == (pytest.approx(UNIX / 60 + 600), "2030-03-18 10:00")
    with pytest.raises(islands.InputError, match=r"'service' could be seconds, or minutes"):
        day(write, *times, more=(",service", ",0", ",300"))
    shift = day(write, *times, fleet=write(f"id,closes\nvan,{times[2]}\n", "fleet.csv"))
    assert "after its shift ends at 2030-03-18 10:00" in str(islands.check(shift, [[1]]).violations[0])


def test_unix_times_beside_a_matrix_of_seconds_can_stay_as_they_are(write):
    options = {"matrix": write("0,1800\n1800,0\n", "m.csv"), "columns": {"opens": "opens (min)"}}
    problem = day(write, UNIX, UNIX + 9000, UNIX, UNIX + 1900, places="x,y", **options)
    assert islands.check(problem, [[1]]).routes[0].arrival == UNIX + 3600


@pytest.mark.parametrize(
    ("times", "window"),
    [
        (("20:00", "05:00", "23:00", "01:00"), [1380, 1500]),
        (("20:00", "05:00", "02:00", "03:00"), [1560, 1620]),
        (("20:00", "29:00", "02:00", "03:00"), [1560, 1620]),
        (("20:00", "05:00", "02:00", ""), [1560, math.inf]),
        (("20:00", "05:00", "", "03:00"), [0, 1620]),
        (("20:00", "05:00", "08:00", "22:00"), [480, 1320]),
        (("20:00", "05:00", "00:00", "23:59"), [0, math.inf]),
        (("2000", "0500", "0200", "0300"), [1560, 1620]),
        ((20, 5, 2, 3), [1560, 1620]),
        (("", "", "22:00", "02:00"), [1320, 1560]),
        (("08:00", "00:00", "18:00", "00:00"), [1080, 1440]),
        (("04:00", "14:00", "22:00", "06:00"), [0, 360]),
    ],
)
def test_a_night_passes_midnight(write, times, window):
    problem = day(write, *times)
    assert (problem.time_windows[1].tolist(), "past midnight" in warnings_of(problem)) == (window, True)


def test_a_night_shift_moves_its_break_and_the_stops_and_now(write):
    fleet = write("id,opens,closes,break,break_opens,break_closes\nvan,22:00,06:00,30,02:00,02:10\n", "fleet.csv")
    problem = day(write, "", "", "01:30", "01:30", places="x,y", fleet=fleet, more=(",service", ",", ",20"))
    result = islands.check(problem, [[1]])
    assert (result.feasible, result.routes[0].stops[0].start, result.routes[0].breaks[0].start) == (True, 1530, 1560)
    later = islands.solve(problem, initial=result, now="01:40", iterations=3, islands=1)
    assert (later.feasible, later.routes[0].stops[0].start) == (True, 1530)


@pytest.mark.parametrize(
    ("times", "message"),
    [
        (("9:00", "5:00", "10:00", "11:00"), "line 2: the window closes before it opens. For a night"),
        (("08:00", "18:00", "14:00", "11:00"), "line 3: the window closes before it opens"),
        (("20:00", "05:00", "23:30", "23:00"), "line 3: the window closes before it opens"),
        (("0800", "1700", "0975", "1200"), "'0975' is not a time of day"),
        (("13/03/2030 08:00", "03/14/2030 17:00", "", ""), "with the day first as in the others"),
        (
            ("2030-03-18 20:00", "2030-03-19 05:00", "02:00", ""),
            "line 3: a time has no date, and the work passes midnight",
        ),
        (("", "", "", "2030-03-18"), "has a date, but no time of day"),
        (("", "", "2030-03-18 09:00-11:00", "12:00"), "holds whole windows"),
    ],
)
def test_a_slip_is_no_night_and_no_date(write, times, message):
    with pytest.raises(islands.InputError, match=re.escape(message)):
        day(write, *times)


def test_where_day_and_month_could_be_either_it_asks_unless_the_plan_is_the_same(write):
    for first, second, order in (("01/03", "02/03", "day-first"), ("03/01", "03/02", "month-first")):
        times = f"{first}/2030 20:00", f"{second}/2030 05:00", "", ""
        with pytest.raises(islands.InputError, match="could be either way round: say --dates day-first"):
            day(write, *times)
        assert day(write, *times, dates=order).time_windows[0].tolist() == [1200, 1740]
    one_day = "01/03/2030 08:00", "01/03/2030 17:00", "", ""
    assert warnings_of(day(write, *one_day)) == ""
    with pytest.raises(islands.InputError, match="could be either way round"):
        day(write, *one_day, fleet=[{"opens": "2030-03-01 09:00"}])


@pytest.mark.parametrize(
    ("key", "value", "unit", "minutes"),
    [("break", 0.5, "h", 30), ("max_duration", 8, "h", 480), ("break", 1800, "s", 30)],
)
def test_a_span_that_can_hardly_be_minutes_needs_its_unit_beside_clock_times(write, key, value, unit, minutes):
    times, table = ("08:00", "17:00", "", ""), write(f"id,{key}\nvan,{value}\n", "fleet.csv")
    with pytest.raises(islands.InputError, match=re.escape(f"--column '{key}={key} ({unit})'")):
        day(write, *times, fleet=table)
    with pytest.raises(islands.InputError, match=f"say '{value} {unit}' or '{value} min'"):
        day(write, *times, fleet=[{key: value}])
    for options in ({"fleet": table, "columns": {key: f"{key} ({unit})"}}, {"fleet": [{key: f"{value} {unit}"}]}):
        (kind,) = model_of(day(write, *times, **options)).vehicle_types
        assert (kind.breaks[0].length if key == "break" else kind.max_duration) == minutes
    assert day(write, 0, 1000, "", "", places="x,y", fleet=table).customers == 1


def test_so_does_a_service(write):
    with pytest.raises(islands.InputError, match=re.escape("--column 'service=service (h)'")):
        day(write, "08:00", "17:00", "", "", more=(",service", ",", ",0.25"))


@pytest.mark.parametrize(
    ("times", "shown"),
    [
        (("20:00", "05:00", "02:00", "03:00"), "02:00"),
        (("20:00", "29:00", "26:00", "27:00"), "26:00"),
        (("8:00 PM", "5:00 AM", "2:00 AM", "3:00 AM"), "2:00 AM"),
        (("18.03.2030 20:00", "19.03.2030 05:00", "19.03.2030 02:00", ""), "19.03.2030 02:00"),
    ],
)
def test_people_see_their_own_form_and_programs_the_same_numbers(write, tmp_path, times, shown):
    row, stop = written(islands.check(day(write, *times), [[1]]), tmp_path)
    assert (row["start"], stop["start"], stop["start_clock"], stop.get("start_time", shown)) == (
        shown,
        1560,
        "26:00",
        shown,
    )


@pytest.mark.parametrize(
    ("cell", "window"),
    [
        ("before 10:00", [0, 600]),
        ("after 2 pm", [840, math.inf]),
        ("from 9:00 to 10:00", [540, 600]),
        ("9-11am", [540, 660]),
        ("1-3 pm", [780, 900]),
        ("9-17:30", [540, 1050]),
        ("any time", [0, math.inf]),
        ("18-03-2030 09:00 - 18-03-2030 10:00", [540, 600]),
        ("2030-03-18 09:00-10:00", [540, 600]),
        ("2030-03-18T09:00:00-05:00/2030-03-18T10:00:00-05:00", [540, 600]),
    ],
)
def test_a_window_in_one_cell(write, cell, window):
    assert (
        islands.read(write(f"x,y,window\n0,0,\n3,4,{cell}\n6,8,0:00-23:00\n"), depot=0).time_windows[1].tolist()
        == window
    )
