"""Every column is understood, carried or asked about."""

import math
import re
import shlex

import pytest

import islands
from islands.api.problem import model_of
from islands.formats.tables.titles import meaning_of
from tests.helpers import run, warnings_of

FLEET, STOPS = "fleet", "stops"
ANY = [0, math.inf]


def table(title, *cells, known="", values=("", "", "")):
    rows = zip(("Yard,0,0", "Inn,3,4", "Mill,6,8"), values, cells, strict=True)
    return f'id,x,y{known},"{title}"\n' + "".join(f'{place}{item},"{cell}"\n' for place, item, cell in rows)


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
        (STOPS, ("demand", ""), ["Menge", "Quantité", "Cantidad", "Quantidade", "Aantal", "Quantità"]),
        (STOPS, ("lon", ""), ["Längengrad", "Longitud", "dst_lng", "dropoff.lon"]),
        (FLEET, ("opens", ""), ["Beginn", "Heure de début", "hora_inicio", "Begintijd", "Ora di inizio"]),
        (FLEET, ("cost_per_distance", "km"), ["Cost per km", "km cost", "Rate/km"]),
        (FLEET, ("max_duration", "hours"), ["max hours", "Hours (max)"]),
        (FLEET, ("capacity", "kg"), ["Capacity (kg)", "kg capacity", "Max weight (kg)", "payload_kg"]),
        (FLEET, ("start", ""), ["start_depot_id", "Depot (start)", "Home depot"]),
        (FLEET, ("break_from", ""), ["Break from", "break_start", "Lunch start"]),
    ],
    ids=lambda item: item[0] if isinstance(item, tuple) else "",
)
def test_everyday_titles_are_understood(vocabulary, meaning, titles):
    found = [meaning_of(vocabulary, title) for title in titles]
    assert {(item.field.name + "2" * (item.number == 2), item.unit) for item in found} == {meaning}


@pytest.mark.parametrize(
    ("title", "cells"),
    [("type", ("Shop", "Shop", "Depot")), ("Role", ("", "", "depot")), ("is_depot", ("FALSE", "FALSE", "TRUE"))],
)
def test_a_column_that_marks_the_depot_is_understood(write, title, cells):
    assert islands.read(write(table(title, *cells))).ids == ("Mill", "Yard", "Inn")


def questions(path, **options):
    """Return the suggestion for each column and each cell that is asked about."""
    with pytest.raises(islands.InputError) as refusal:
        islands.read(path, **options)
    flags = re.findall(r"^  (--(?:column|value).*)", str(refusal.value), re.M)
    pairs = (re.sub("^--(column|value)=?", "", word) for line in flags for word in shlex.split(line))
    return dict(pair.rsplit("=", 1) for pair in pairs if pair)


@pytest.mark.parametrize(
    ("title", "cells", "suggestion"),
    [
        ("Promised by", ("", "09:30", "11:00"), "MEANING"),
        ("Bay", ("", "1-2", "3-4"), "MEANING"),
        ("Status", ("", "open", "Cancelled"), "MEANING"),
        ("State", ("", "open", "Cancelled"), "MEANING"),
        ("Docks", ("2", "", ""), "MEANING"),
        ("Depot", ("North", "North", "South"), "MEANING"),
        ("skills", ("", "cold", ""), "MEANING"),
        ("not vehicle", ("", "van", ""), "MEANING"),
        ("Position (never)", ("", "first", ""), "MEANING"),
        ("No delivery", ("", "Monday", ""), "MEANING"),
        ("time", ("", "10:00", ""), "MEANING"),
        ("Pickup address", ("", "1 Mill Way", ""), "MEANING"),
        ("Service (mm:ss)", ("", "10:00", ""), "MEANING"),
        ("Inactive", ("", "yes", ""), "MEANING"),
        ("Dedline", ("", "9:30", ""), "closes"),
        ("Dedline", ("", "soon", ""), "MEANING"),
        ("Quant. (kg)", ("0", "6", "7"), "demand (kg)"),
        ("Servce time", ("", "10 min", "5"), "service"),
    ],
)
def test_an_unknown_column_is_asked_about_and_gets_a_suggestion_only_from_a_close_title(
    write, title, cells, suggestion
):
    path = write(table(title, *cells))
    assert questions(path, capacity=10) == {title: suggestion}
    for columns in ({title: suggestion.replace("MEANING", "detail")}, {"*": "detail"}, {title: "ignore"}):
        assert islands.read(path, capacity=10, columns=columns).customers == 2


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Ordered at", ("", "2030-01-30 16:20", "2030-01-29 08:00")),
        ("Order date", ("", "2030-01-30", "2030-01-29")),
        ("Delivery instructions", ("", "after 14:00", "")),
        ("Phone (mobile)", ("", "0301234", "0305678")),
        ("Postcode", ("1011", "0930", "1200")),
        ("Address line 2", ("", "Flat 3", "")),
        ("Straße", ("", "Mühlweg 3", "")),
        ("Customer PO", ("", "17", "18")),
        ("Contact name", ("", "Reception", "")),
        ("Max ride", ("", "", "-")),
    ],
)
def test_a_harmless_or_empty_column_is_carried(write, title, cells):
    result = islands.check(islands.read(write(table(title, *cells))), [[1, 2]])
    assert (result.problem.time_windows.tolist(), result.warnings) == ([ANY] * 3, [])
    assert f"these columns of the stops bind nothing: '{title}'" in result.assumptions


@pytest.mark.parametrize(
    ("cell", "is_carried"),
    [
        ("{n} Mill Way", True),
        ("Shop {n}", True),
        ("{n}", False),
        ("{n} kg", False),
        ("{n}:30 am", False),
        ("9:00-{n}:00 h", False),
        ("{n} Mar 2030", False),
        ("s{other}", False),
        ("van, Shop {n}", False),
        ("Shop {few}", False),
    ],
)
def test_text_that_differs_from_row_to_row_is_carried_unless_it_names_something(write, cell, is_carried):
    cells = [cell.format(n=n, other=n % 12 + 1, few=n % 4) for n in range(1, 13)]
    rows = "".join(f's{n},{n},0,"{text}"\n' for n, text in enumerate(cells, 1))
    path, fleet = write(f"id,x,y,Extra\ndepot,0,0,\n{rows}"), [islands.Vehicle("van")]
    if is_carried:
        assert list(model_of(islands.read(path, fleet=fleet)).details) == ["Extra"]
    else:
        assert list(questions(path, fleet=fleet)) == ["Extra"]


def test_a_second_column_for_one_field_is_asked_about(write):
    known = {"known": ",demand", "values": (",0", ",1", ",2")}
    assert list(questions(write(table("kg", 0, 60, 70, **known)), capacity=10)) == ["kg"]
    assert islands.read(write(table("Quantity", "", "", "", **known)), capacity=10).demands[1] == 1


def test_a_repeated_title_can_be_answered_for_by_itself(write):
    path = write("id,x,y,closes,city,closes,city\ndepot,0,0,,,,\nInn,3,4,9:00,A,10:00,B\n")
    assert list(questions(path)) == ["closes (column 6)"]
    assert islands.read(path, columns={"closes (column 6)": "ignore"}).time_windows[1, 1] == 540


def test_a_time_of_day_is_no_length_of_service(write):
    assert list(questions(write(table("Service time", "", "14:30", "0:10")))) == ["14:30"]


def test_all_bad_cells_are_listed_at_once_and_each_can_be_answered(write):
    path = write("id,x,y,demand,deadline\ndepot,0,0,,\nA,1,1,lots,EOD\nB,2,two,-1,EOD\nC,3,3,1,10:30\n")
    assert set(questions(path, capacity=9)) == {"two", "lots", "-1", "EOD"}
    problem = islands.read(path, capacity=9, values={"two": 2, "Lots": "8", "-1": "1", "eod": ""})
    assert (problem.demands.tolist(), problem.time_windows[1:, 1].tolist()) == ([0, 8, 1, 1], [math.inf] * 2 + [630])
    rows = "".join(f"s{n},1,1,bad {n}\n" for n in range(500))
    with pytest.raises(islands.InputError, match="and 480 more") as refusal:
        islands.read(write(f"id,x,y,demand\ndepot,0,0,0\n{rows}"), capacity=9)
    assert len(str(refusal.value).splitlines()) < 30


def test_an_answer_changes_only_cells_that_do_not_parse(write):
    problem = islands.read(write("id,x,y,active\ndepot,0,0,\nAtivo,1,1,Ativo\n"), values=["Ativo=yes"])
    assert problem.ids == ("depot", "Ativo")


def test_all_windows_that_close_before_they_open_are_listed_at_once(write):
    with pytest.raises(islands.InputError, match=r"line 3: the window closes.*\n.*line 5: the window closes"):
        islands.read(write("id,x,y,window\ndepot,0,0,\nA,1,1,11:00-10:00\nB,1,1,\nC,1,1,12:00-9:00\n"))


def test_further_rows_of_one_order_are_named_as_the_cause(write):
    with pytest.raises(islands.InputError, match="line 4: the order '#7' has several rows"):
        islands.read(write("Name,Item,x,y\ndepot,,0,0\n#7,1,3,4\n#7,2,,\n"))


def test_days_in_a_column_of_their_own_are_not_dropped(write):
    known = {"known": ",window", "values": (",", ",9:00-10:00", ",")}
    windows = islands.read(write(table("Delivery date", "", "30.01.2030", "31.01.2030", **known))).time_windows
    assert windows[1:].round().tolist() == [[540, 600], [1440, 2880]]


def test_a_type_that_says_pickup_collects_the_demand(write):
    known = {"known": ",demand", "values": (",0", ",8", ",8")}
    problem = islands.read(write(table("Type", "", "Delivery", "Collection", **known)), capacity=10)
    assert [islands.check(problem, [route]).feasible for route in ([1, 2], [2, 1])] == [True, False]
    with pytest.raises(islands.InputError, match="'exchange' is not one of depot, pickup, delivery"):
        islands.read(write(table("Type", "", "exchange", "pickup", **known)), capacity=10)
    known = {"known": ",demand,Reference", "values": (",0,", ",8,R1", ",8,R1")}
    with pytest.raises(islands.InputError, match="'Reference' pairs each pickup with a delivery"):
        islands.read(write(table("Type", "", "delivery", "pickup", **known)), capacity=10)


STOPS_WITH_DEPOTS = "id,kind,x,y,demand,service,skills{}\nN,depot,0,0\nS,depot,9,0\nInn,,3,4,5,5,cold{}\n"


@pytest.mark.parametrize(
    ("title", "cell", "suggestion"),
    [
        ("Driver hours", "8", "MEANING"),
        ("Tail lift", "yes", "MEANING"),
        ("Loading", "LIFO", "MEANING"),
        ("Home address", "1 Mill Way", "MEANING"),
        ("Unavailable", "yes", "MEANING"),
        ("Speed (m/s)", "10", "MEANING"),
        ("Location ID", "S", "MEANING"),
        ("Cap", "6", "MEANING"),
        ("Pallets", "6", "capacity (pallets)"),
        ("Capac. Kg", "6", "capacity (kg)"),
        ("Max stoppes", "6", "max_stops"),
    ],
)
def test_a_fleets_unknown_column_is_asked_about(write, title, cell, suggestion):
    stops, fleet = write(STOPS_WITH_DEPOTS.format("", "")), f"id,start,skills,{title}\nvan,N,cold,{cell}\n"
    assert questions(stops, fleet=write(fleet, "fleet.csv")) == {title: suggestion}
    assert islands.read(stops, fleet=write(fleet, "fleet.csv"), columns={"*": "detail"}).customers == 1


@pytest.mark.parametrize(
    ("title", "cell"),
    [("capacity", "NaN"), ("capacity", "n/a"), ("max_stops", "-"), ("overtime from", "5:00 PM"), ("Range", "null")],
)
def test_a_limit_is_never_lifted_or_misread_in_silence(write, title, cell):
    stops = write(STOPS_WITH_DEPOTS.format("", ""))
    assert list(questions(stops, fleet=write(f"id,start,{title}\nvan,N,{cell}\n", "fleet.csv"))) == [cell]


@pytest.mark.parametrize("capacity", [math.nan, "n/a", [math.nan]])
def test_nor_is_a_capacity_from_python(capacity):
    with pytest.raises(islands.InputError, match=r"fleet\[0\]\.capacity: .*not a number"):
        islands.Problem(coordinates=[(0, 0), (1, 1)], demands=[0, 1], fleet=[islands.Vehicle(capacity=capacity)])


def test_a_driver_among_the_stops_is_asked_about_if_the_fleet_has_that_driver(write):
    fleet = write("id,start,skills,Driver\nvan,N,cold,badge 7\n", "fleet.csv")
    assert list(questions(write(STOPS_WITH_DEPOTS.format(",Driver", ",Badge 7")), fleet=fleet)) == ["stops.Driver"]


def test_one_refusal_has_every_table_and_its_flags_can_be_completed(write):
    stops = write("id,x,y,weight,Driver's deadline\nInn,3,4,5,09:00\n", "stops.csv")
    command = [
        *("solve", stops, "--fleet", write("id,capacity,Weight\nvan,4,2100\n", "fleet.csv")),
        *("--depots", write("id,x,y,Docks\nN,0,0,2\n", "depots.csv")),
        *("--traffic", write("start,end,factor,Weekday\n7:00,9:00,2,Mon\n", "traffic.csv")),
    ]
    refusal = run(*command)
    assert (refusal.returncode, refusal.stderr.count("line 1"), "=detail" in refusal.stderr) == (2, 4, False)
    flags = shlex.split(refusal.stderr.splitlines()[-1])
    assert "cannot mean 'MEANING'" in run(*command, *flags).stderr
    flags = [item.replace("MEANING", "detail") for item in flags]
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
        ({"x": "x", "y": "x"}, "could each be the x"),
        ({"Price": "overtime_rate"}, "'Price' cannot mean 'overtime_rate' in the table 'stops'"),
    ],
)
def test_a_wrong_naming_is_refused(write, columns, message):
    with pytest.raises(islands.InputError, match=message):
        islands.read(write(table("Price", "", "", "")), columns=columns)


def test_degrees_under_x_and_y_are_refused_until_the_user_says_what_they_are(write):
    path = write("id,X,Y\nYard,5.1214,52.0907\nInn,5.1302,52.1013\n")
    with pytest.raises(islands.InputError, match=r"--column 'X=lon' --column 'Y=lat'.* --column 'X=x'"):
        islands.read(path)
    assert [islands.read(path, columns=item).geographic for item in ({"X": "lon", "Y": "lat"}, {"X": "x"})] == [
        True,
        False,
    ]
    assert warnings_of(islands.read(write("x,y\n0.1234,0.9876\n0.7531,0.2468\n"), depot=0)) == ""
    points = [(52.0907, 5.1214), (52.1013, 5.1302)]
    with pytest.raises(islands.InputError, match="they look like degrees"):
        islands.Problem(coordinates=points)
    assert islands.Problem(coordinates=points, geographic=False).customers == 1
