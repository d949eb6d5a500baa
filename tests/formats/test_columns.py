"""No column that matters is dropped."""

import math
import re
import shlex

import pytest

import islands
from islands.api.problem import model_of
from islands.formats.tables.titles import FLEET, STOPS
from tests.helpers import run, warnings_of

ANY = [0, math.inf]


def table(title, *cells, known="", values=("", "", "")):
    rows = zip(("Yard,0,0", "Inn,3,4", "Mill,6,8"), values, cells, strict=True)
    return f'id,x,y{known},"{title}"\n' + "".join(f'{place}{own},"{cell}"\n' for place, own, cell in rows)


@pytest.mark.parametrize("title", ["time window", "Delivery slot", "Opening hours", "deliveryWindow"])
@pytest.mark.parametrize("cell", ["09:00-13:00", "9:00 to 13:00", "0900-1300", "9am \N{EN DASH} 1pm", "9-1 pm"])
def test_a_column_of_ranges_is_understood(write, title, cell):
    problem = islands.read(write(table(title, "", cell, "")))
    assert problem.time_windows.tolist() == [ANY, [540, 780], ANY]


@pytest.mark.parametrize("title", ["kg", "Boxes", "Order weight (lbs)", "m³", "No of pallets"])
def test_a_column_of_loads_is_the_demand(write, title):
    problem = islands.read(path := write(table(title, 0, 6, 7)), capacity=10)
    assert (problem.demands.tolist(), warnings_of(problem)) == ([0, 6, 7], "")
    with pytest.raises(islands.InputError, match="give a vehicle's capacity"):
        islands.read(path)


@pytest.mark.parametrize(
    ("vocabulary", "meaning", "titles"),
    [
        (STOPS, ("lat", ""), ["GPS (Latitude)", "latitude_gps", "Customer Lat"]),
        (STOPS, ("opens", ""), ["Window (start)", "START TIME", "timeFrom", "Not before"]),
        (STOPS, ("service", "min"), ["Service [min]", "service_time_min", "Time on site (min)"]),
        (STOPS, ("closes2", ""), ["closes2", "TW 2 end"]),
        (FLEET, ("cost_per_distance", "km"), ["Cost per km", "km cost", "Rate/km"]),
        (FLEET, ("max_duration", "hours"), ["max hours", "Hours (max)"]),
        (FLEET, ("capacity", "kg"), ["Capacity (kg)", "kg capacity", "Max weight (kg)", "payload_kg"]),
        (FLEET, ("start", ""), ["start_depot_id", "Depot (start)", "Home depot"]),
        (FLEET, ("break_from", ""), ["Break from", "break_start", "Lunch start"]),
    ],
    ids=lambda own: own[0] if isinstance(own, tuple) else "",
)
def test_everyday_titles_are_understood(vocabulary, meaning, titles):
    assert {vocabulary.meaning(title)[::2] for title in titles} == {meaning}


@pytest.mark.parametrize(
    ("title", "cells"),
    [("type", ("Shop", "Shop", "Depot")), ("Role", ("", "", "depot")), ("is_depot", ("FALSE", "FALSE", "TRUE"))],
)
def test_a_column_that_marks_the_depot_is_understood(write, title, cells):
    assert islands.read(write(table(title, *cells))).ids == ("Mill", "Yard", "Inn")


@pytest.mark.parametrize(
    ("title", "cells", "meaning"),
    [
        ("Promised by", ("", "09:30", "11:00"), "closes"),
        ("Access from", ("", "9 am", ""), "opens"),
        ("Termin", ("", "2030-01-31 09:30", ""), "detail"),
        ("Latest drop", ("", "570", "600"), "closes"),
        ("Zeitfenster", ("", "09:00-10:00", ""), "window"),
        ("Closed hours", ("", "12:00-13:00", ""), "detail"),
        ("Bis", ("1800", "930", "1200"), "detail"),
        ("Zeit", ("", "8.30-12.30", ""), "window"),
        ("Uren", ("", "8-12", "13-17"), "window"),
        ("Preferred slot", ("", "morning", "afternoon"), "detail"),
        ("Wanted on day", ("", "2030-01-30", "2030-01-31"), "date"),
        ("Handling", ("", "10", "15"), "service"),
        ("Dauer", ("", "10 min", "1 h"), "service"),
        ("Menge", ("0", "6", "7"), "detail"),
        ("Gross weight", ("0", "6", "7"), "demand"),
        ("Sort", ("Shop", "Shop", "Warehouse"), "depot"),
        ("Direction", ("", "Delivery", "Pick-up"), "type"),
        ("Status", ("", "open", "Cancelled"), "detail"),
        ("skills", ("", "cold", ""), "detail"),
        ("Vehicle", ("", "van", ""), "detail"),
    ],
)
def test_a_column_in_doubt_is_refused_with_a_remedy_that_works(write, title, cells, meaning):
    path = write(table(title, *cells))
    with pytest.raises(islands.InputError, match=re.escape(f"--column '{title}={meaning}'")):
        islands.read(path, capacity=10)
    for columns in ({title: meaning}, {"*": "detail"}):
        assert islands.read(path, capacity=10, columns=columns).customers == 2


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Ordered at", ("", "2030-01-30 16:20", "2030-01-29 08:00")),
        ("Notes", ("", "after 14:00", "")),
        ("Phone", ("", "0301234", "0305678")),
        ("Postcode", ("1011", "0930", "1200")),
        ("Bay", ("", "1-2", "3-4")),
        ("Depot", ("North", "North", "South")),
        ("Order date", ("", "2030-01-30", "2030-01-29")),
    ],
)
def test_a_column_that_cannot_matter_is_a_detail(write, title, cells):
    problem = islands.read(write(table(title, *cells)))
    assert (problem.ids[0], problem.time_windows.tolist(), warnings_of(problem)) == ("Yard", [ANY] * 3, "")
    assert list(model_of(problem).details) == [title]


def test_numbers_are_details_where_the_table_lacks_nothing_and_times_never_are(write):
    known = {"known": ",demand,closes,service", "values": (",0,18:00,0", ",1,10:00,5", ",2,,5")}
    for title in ("kg", "Menge"):
        assert islands.read(write(table(title, 0, 60, 70, **known)), capacity=10).demands[1] == 1
    with pytest.raises(islands.InputError, match="'Promised' has times such as '09:30'"):
        islands.read(write(table("Promised", "", "09:30", "", **known)), capacity=10)


def test_days_in_a_column_of_their_own_are_not_dropped(write):
    known = {"known": ",window", "values": (",", ",9:00-10:00", ",")}
    windows = islands.read(write(table("Delivery date", "", "30.01.2030", "31.01.2030", **known))).time_windows
    assert windows[1:].round().tolist() == [[540, 600], [1440, 2880]]


def test_a_type_that_says_pickup_collects_the_demand(write):
    known = {"known": ",demand", "values": (",0", ",8", ",8")}
    problem = islands.read(write(table("Type", "", "Delivery", "Collection", **known)), capacity=10)
    assert [islands.check(problem, [route]).feasible for route in ([1, 2], [2, 1])] == [True, False]
    with pytest.raises(islands.InputError, match="'exchange' is neither a pickup nor a delivery"):
        islands.read(write(table("Type", "", "exchange", "pickup", **known)), capacity=10)
    known = {"known": ",demand,Reference", "values": (",0,", ",8,R1", ",8,R1")}
    with pytest.raises(islands.InputError, match="'Reference' pairs each pickup with a delivery"):
        islands.read(write(table("Type", "", "delivery", "pickup", **known)), capacity=10)


STOPS_WITH_DEPOTS = "id,kind,x,y,demand,service,skills{}\nN,depot,0,0\nS,depot,9,0\nInn,,3,4,5,5,cold{}\n"


@pytest.mark.parametrize(
    ("title", "cell", "hint"),
    [
        ("Off duty", "01:00", "detail"),
        ("Home by", "17:00", "closes"),
        ("Rota", "06:00-14:00", "shift"),
        ("Driver hours", "8", "detail"),
        ("Range", "200 km", "detail"),
        ("Tail lift", "yes", "detail"),
        ("Status", "in repair", "available"),
        ("Next check", "2030-01-31", "detail"),
        ("Pallets", "6", "capacity (pallets)"),
        ("Max stopps", "6", "max_stops"),
        ("Finish at", "S", "end"),
        ("Equipment", "cold", "detail"),
        ("Cost per stop", "2", "detail"),
    ],
)
def test_a_fleets_column_that_could_be_a_rule_is_refused(write, title, cell, hint):
    stops, fleet = write(STOPS_WITH_DEPOTS.format("", "")), f"id,start,skills,{title}\nvan,N,cold,{cell}\n"
    with pytest.raises(islands.InputError, match=re.escape(f"--column '{title}={hint}'")):
        islands.read(stops, fleet=write(fleet, "fleet.csv"))
    assert islands.read(stops, fleet=write(fleet, "fleet.csv"), columns={"*": "detail"}).customers == 1


@pytest.mark.parametrize(
    ("cell", "hint"), [("S", "detail"), ("van", "vehicle"), ("cold", "detail"), ("badge 7", "detail")]
)
def test_a_stops_column_that_names_what_the_fleet_has_is_refused(write, cell, hint):
    fleet = write("id,start,skills,Driver\nvan,N,cold,badge 7\n", "fleet.csv")
    with pytest.raises(islands.InputError, match=f"'Wish' names .*\n.*\n.*'Wish={hint}'"):
        islands.read(write(STOPS_WITH_DEPOTS.format(",Wish", f",{cell}")), fleet=fleet)


def test_one_refusal_has_every_table_and_its_flags_can_be_pasted(write, tmp_path):
    stops = write("id,x,y,weight,Driver's deadline\nInn,3,4,5,09:00\n", "stops.csv")
    fleet, depots = (
        write("id,capacity,Weight\nvan,4,2100\n", "fleet.csv"),
        write("id,x,y,Docks\nN,0,0,2\n", "depots.csv"),
    )
    command = "solve", stops, "--fleet", fleet, "--depots", depots
    refusal = run(*command).stderr
    assert [own in refusal for own in ("stops.csv, line 1", "fleet.csv, line 1", "depots.csv, line 1")] == [True] * 3
    flags = [own.replace("capacity (weight)", "detail") for own in shlex.split(refusal.splitlines()[-1])]
    assert "stop 'Inn' needs 5, above the capacity of 4" in run(*command, *flags).stderr


def test_flags_and_yaml_name_any_column(write, tmp_path):
    stops = write("Kunde;Ost;Nord;Bis (h);Preis\nLager;0;0;;\nWirt;30;40;0,5;7\n")
    flags = [f"--column={pair}" for pair in ("Kunde=id", "Ost=x", "Nord=y", "Bis (h)=closes", "Preis=ignore")]
    config = write("problem:\n  columns: {Kunde: id, Ost: x, Nord: y, Bis (h): closes, Preis: ignore}\n", "run.yaml")
    for options in (flags, ["--config", config]):
        done = run("solve", stops, *options)
        assert "'Wirt' cannot be reached before 00:50, but it closes at 00:30" in done.stderr
        assert "warning" not in done.stderr


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"Prize money": "ignore"}, "no table has a column 'Prize money'. Did you mean 'Price'"),
        ({"Price": "closse"}, "'Price' cannot mean 'closse'. Did you mean 'closes'"),
        (["Price"], "needs a title and a meaning"),
        ({"Price": "x", "y": "x"}, "could each be the x"),
    ],
)
def test_a_wrong_naming_is_refused(write, columns, message):
    with pytest.raises(islands.InputError, match=message):
        islands.read(write(table("Price", 1, 2, 3)), columns=columns)


def test_degrees_under_x_and_y_are_refused_until_the_user_says_what_they_are(write):
    path = write("id,X,Y\nYard,5.1214,52.0907\nInn,5.1302,52.1013\n")
    with pytest.raises(islands.InputError, match=r"--column 'X=lon' --column 'Y=lat'.* --column 'X=x'"):
        islands.read(path)
    assert [islands.read(path, columns=own).geographic for own in ({"X": "lon", "Y": "lat"}, {"X": "x"})] == [
        True,
        False,
    ]
    assert warnings_of(islands.read(write("x,y\n0.1234,0.9876\n0.7531,0.2468\n"))) == ""
    points = [(52.0907, 5.1214), (52.1013, 5.1302)]
    with pytest.raises(islands.InputError, match="they look like degrees"):
        islands.Problem(coordinates=points)
    assert islands.Problem(coordinates=points, geographic=False).customers == 1
