"""Cancelled orders, weekdays, dates with times, and shipments in one row."""

import datetime
import json

import pytest

import islands

WEEK = [islands.Vehicle("van", date="2030-03-04 to 2030-03-08", shift="8:00-17:00")]


def solved(problem, **more):
    return islands.solve(problem, iterations=20, islands=1, **more)


@pytest.mark.parametrize(
    ("title", "kept", "dropped", "reason"),
    [
        ("Cancelled", "no", "yes", "cancelled"),
        ("Canceled at", "", "2030-03-01 10:15", "cancelled"),
        ("Storniert", "nein", "ja", "cancelled"),
        ("active", "TRUE", "FALSE", "inactive"),
    ],
)
def test_a_cancelled_row_is_listed_in_every_output_and_not_planned(write, tmp_path, title, kept, dropped, reason):
    stops = write(f"id,x,y,demand,{title}\ndepot,0,0,,\nInn,,,lots,{dropped}\nMill,10,0,1,{kept}\n")
    result = solved(islands.read(stops, capacity=5))
    assert (result.feasible, result.cost, [(item.id, item.reason) for item in result.unserved]) == (
        True,
        20,
        [("Inn", reason)],
    )
    for name in ("plan.csv", "plan.json", "plan.html", "plan.geojson", "plan.xlsx", "{route}.html"):
        if name.endswith("geojson"):
            with pytest.warns(match="GeoJSON"):
                result.write(tmp_path / name)
        else:
            result.write(tmp_path / name)
    for name in ("plan.csv", "plan.json", "plan.xlsx"):
        assert islands.check(result.problem, tmp_path / name).feasible
    assert all("Inn" in (tmp_path / f"plan.{ending}").read_text() for ending in ("csv", "json", "html"))
    assert ">Inn<" not in (tmp_path / "1.html").read_text()


def test_a_status_is_read_through_answers_and_never_inverted(write):
    stops = write("id,x,y,Status\ndepot,0,0,\nInn,5,0,Active\nMill,10,0,Cancelled\n")
    with pytest.raises(islands.InputError, match="'Active' is not yes or no"):
        islands.read(stops, columns={"Status": "cancelled"})
    assert islands.read(stops, columns={"Status": "active"}).ids == ("depot", "Inn")


@pytest.mark.parametrize("cells", [("yes", ""), ("", "yes")])
def test_a_shipment_is_cancelled_as_a_whole(write, cells):
    stops = write("id,x,y,pickup_at,cancelled\ndepot,0,0,,\nP,1,0,,{}\nD,2,0,P,{}\nInn,3,0,,\n".format(*cells))
    assert [item.id for item in solved(islands.read(stops)).unserved] == ["P", "D"]


def test_an_order_that_is_cancelled_during_the_day_is_unserved_only_if_it_was_not_served(write):
    table = "id,x,y,closes,cancelled\ndepot,0,0,,\nA,10,0,10,{0}\nB,20,0,20,\nC,30,0,,{0}\n"
    morning = solved(islands.read(write(table.format(""))))
    later = solved(islands.read(write(table.format("yes"))), initial=morning, now=15)
    assert ([stop.id for stop in later.routes[0].stops], [item.id for item in later.unserved]) == (["A", "B"], ["C"])


def days_of(problem, row=1):
    model = vars(problem)["_inner"]
    return [model.calendar.day_of(opens).day for opens, _ in model.windows[row]]


@pytest.mark.parametrize(
    ("cell", "days"),
    [
        ("Tue, Thu", [5, 7]),
        ("Mondays & friday", [4, 8]),
        ("Wed-Fri", [6, 7, 8]),
        ("Fri to Mon", [4, 8]),
        ("weekdays", [4, 5, 6, 7, 8]),
        ("2030-03-05 to 2030-03-08 (Mon, Wed)", [6]),
        ("Mon 03/04/2030", [4]),
        ("Di/Do", [5, 7]),
    ],
)
def test_weekdays_select_among_the_problems_dates(write, cell, days):
    stops = write(f'id,x,y,day,window\ndepot,0,0,,\nInn,10,0,"{cell}",9:00-10:00\n')
    assert days_of(islands.read(stops, fleet=WEEK, values={"Di": "Tue", "Do": "Thu"})) == days


def test_python_takes_weekdays_too():
    problem = islands.Problem(coordinates=[(0, 0), (9, 0)], dates=[None, "Tue"], fleet=WEEK)
    assert solved(problem).routes[0].date == datetime.date(2030, 3, 5)


@pytest.mark.parametrize(
    ("cell", "fleet", "message"),
    [
        ("Monday", None, "line 3: 'Monday' selects among the problem's dates, but it has none"),
        ("Di, Do", WEEK, "--value 'Di=MEANING' --value 'Do=MEANING'"),
        ("Tue 2030-03-04", WEEK, "line 3: 'Tue 2030-03-04' is a Monday"),
        ("Mon to 2030-03-05", WEEK, "is not a list or a range of days"),
    ],
)
def test_days_that_cannot_be_told_are_refused(write, cell, fleet, message):
    with pytest.raises(islands.InputError, match=message):
        islands.read(write(f'id,x,y,day\ndepot,0,0,\nInn,10,0,"{cell}"\n'), fleet=fleet)


@pytest.mark.parametrize(
    ("of_stop", "of_vehicles"),
    [
        ("2030-03-09", ["Mon-Fri"]),
        ("Sat", ["2030-03-04"]),
        ("Sat 9:00-10:00", ["2030-03-04 to 2030-03-08"]),
        ("Sat", ["2030-03-04", None]),
        ("Sat", ["2030-03-04", "Sat"]),
    ],
)
def test_nobody_drives_or_is_served_on_another_day(write, of_stop, of_vehicles):
    fleet = [islands.Vehicle(date=days, shift="8:00-17:00") for days in of_vehicles]
    result = solved(islands.read(write(f"id,x,y,day\ndepot,0,0,\nInn,10,0,{of_stop}\n"), fleet=fleet))
    assert (result.has_plan, result.stats.stop_reason) == (False, "impossible")


@pytest.mark.parametrize(
    ("cell", "window"),
    [
        ("05/03/2030 -  (19:00 - 21:30)", [1140, 1290]),
        ("2030-03-05 9:00-11:00", [540, 660]),
        ("2030-03-05 00:00-06:00", [0, 360]),
        ("2030-03-05T09:30", [570, 570]),
        ("Tue 1-3 pm", [780, 900]),
        ("2030-03-05 00:00:00", [0, 1440]),
    ],
)
def test_a_date_may_have_its_times_behind_it(write, cell, window):
    problem = islands.read(write(f"id,x,y,date\ndepot,0,0,\nInn,10,0,{cell}\n"), fleet=WEEK, dates="day-first")
    assert (problem.time_windows[1].round() - 1440).tolist() == window


SHIPMENTS = """\
id,pickup.address,dropoff.address,kg,pickup.x,pickup.y,dropoff.x,dropoff.y,pickup window,pickup service,prize,notes
depot,,,,,,0,0,,,,
Sofa,1 Mill Way,2 Inn Lane,5,20,0,10,0,9:00-9:30,15,{},Heavy
Box,,3 Inn Lane,1,,,5,0,,,,
"""


def test_a_row_with_a_pickup_is_a_whole_shipment(write, tmp_path):
    result = solved(islands.read(write(SHIPMENTS.format("")), capacity=5))
    visits = result.to_pandas().set_index("id")
    assert (result.cost, list(visits.index)) == (40, ["depot", "Box", "Sofa pickup", "Sofa", "depot"])
    assert visits.loc["Sofa pickup", ["start", "departure", "load", "dropoff.address"]].tolist() == [
        540,
        555,
        5,
        "1 Mill Way",
    ]
    result.write(tmp_path / "plan.json")
    assert json.loads((tmp_path / "plan.json").read_text())["routes"][0]["stops"][2]["pickup_at"] == "Sofa pickup"


def test_such_a_shipment_is_optional_as_a_whole_and_needs_its_whole_place(write):
    assert solved(islands.read(write(SHIPMENTS.format(3)), capacity=5)).cost == 13
    with pytest.raises(islands.InputError, match="line 3: there is no value for the y of 'Sofa pickup'"):
        islands.read(write(SHIPMENTS.format("").replace("5,20,0", "5,20,")), capacity=5)
