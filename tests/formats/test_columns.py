"""No column that matters is dropped."""

import math
import re

import pytest

import islands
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


@pytest.mark.parametrize("title", ["kg", "Boxes", "Order weight (lbs)", "m³"])
def test_a_column_of_loads_is_the_demand_beside_a_capacity(write, title):
    problem = islands.read(path := write(table(title, 0, 6, 7)), capacity=10)
    assert (problem.demands.tolist(), "is read as the demand" in warnings_of(problem)) == ([0, 6, 7], True)
    assert not islands.read(path).demands.any()


@pytest.mark.parametrize(
    ("title", "cells"),
    [("type", ("Shop", "Shop", "Depot")), ("Role", ("", "", "depot")), ("is_depot", ("FALSE", "FALSE", "TRUE"))],
)
def test_a_column_that_marks_the_depot_is_understood(write, title, cells):
    assert islands.read(write(table(title, *cells))).ids == ("Mill", "Yard", "Inn")


@pytest.mark.parametrize(
    ("title", "cells", "meaning"),
    [
        ("Deliver by", ("", "09:30", "11:00"), "closes"),
        ("Not before", ("", "9 am", ""), "opens"),
        ("Termin", ("", "2030-01-31 09:30", ""), "closes"),
        ("Latest drop", ("", "570", "600"), "closes"),
        ("Zeitfenster", ("", "09:00-10:00", ""), "window"),
        ("Closed hours", ("", "12:00-13:00", ""), "window"),
        ("Bis", ("1800", "930", "1200"), "closes"),
        ("Zeit", ("", "8.30-12.30", ""), "window"),
        ("Uren", ("", "8-12", "13-17"), "window"),
        ("TW", ("0-1000", "100-200", ""), "window"),
        ("Location type", ("C", "C", "Main depot"), "depot"),
        ("Slot", ("", "8-12", "13-17"), "window"),
        ("Slot", ("", "morning", "afternoon"), "window"),
        ("Unloading", ("", "10", "15"), "service"),
        ("Dauer", ("", "10 min", "1 h"), "service"),
        ("Menge", ("0", "6", "7"), "demand"),
        ("Category", ("Shop", "Shop", "Warehouse"), "depot"),
    ],
)
def test_a_column_in_doubt_is_refused_with_a_remedy_that_works(write, title, cells, meaning):
    path = write(table(title, *cells))
    with pytest.raises(islands.InputError, match=re.escape(f"--column '{title}={meaning}'")):
        islands.read(path, capacity=10)
    assert "not used" not in warnings_of(islands.read(path, capacity=10, columns={title: "detail"}))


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
def test_a_column_that_cannot_matter_is_only_named(write, title, cells):
    problem = islands.read(write(table(title, *cells)), capacity=10)
    assert (problem.ids[0], problem.time_windows.tolist()) == ("Yard", [ANY] * 3)
    assert f"columns not used: '{title}'" in warnings_of(problem)


def test_nor_does_one_for_what_the_table_has(write):
    known = {"known": ",demand,opens,closes", "values": (",0,8:00,18:00", ",1,9:00,10:00", ",2,,")}
    for title, cells in (("kg", (0, 60, 70)), ("Promised", ("", "09:30", "")), ("Sort", ("", "", "Warehouse"))):
        problem = islands.read(write(table(title, *cells, **known)), capacity=10)
        assert (problem.ids[0], problem.demands[1], problem.time_windows[1, 1]) == ("Yard", 1, 600)


def test_days_in_a_column_of_their_own_are_not_dropped(write):
    known = {"known": ",window", "values": (",", ",9:00-10:00", ",9:00-10:00")}
    path = write(table("Delivery date", "", "30.01.2030", "31.01.2030", **known))
    with pytest.raises(islands.InputError, match="'Delivery date=date'"):
        islands.read(path)
    assert islands.read(path, columns={"delivery date": "date"}).time_windows[1:].tolist() == [[540, 600], [1980, 2040]]


def test_a_fleets_columns_are_held_to_the_same(write):
    stops = write("id,x,y,demand\nYard,0,0,0\nInn,30,40,5\n")
    for title, cell, meaning, fault in (
        ("Off duty", "01:00", "closes", "late"),
        ("Payload", "4", "capacity", "capacity"),
    ):
        fleet = write(f"id,count,{title}\nvan,1,{cell}\n", "fleet.csv")
        with pytest.raises(islands.InputError, match=f"'{title}={meaning}'"):
            islands.read(stops, fleet=fleet)
        problem = islands.read(stops, fleet=fleet, columns={title: meaning})
        assert [own.kind for own in islands.check(problem, [[1]]).violations] == [fault]
    shift = islands.read(stops, fleet=write("id,Shift\nvan,06:00-07:00\n", "fleet.csv"))
    assert "after its shift ends at 07:00" in str(islands.check(shift, [[1]]).violations[0])


def test_flags_and_yaml_name_any_column(write, tmp_path):
    stops = write("Kunde;Ost;Nord;Bis (h);Preis\nHof;0;0;;\nWirt;30;40;0,5;7\n")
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
        ({"Price": "x", "y": "x"}, "could both be the x"),
    ],
)
def test_a_wrong_naming_is_refused(write, columns, message):
    with pytest.raises(islands.InputError, match=message):
        islands.read(write(table("Price", 1, 2, 3)), columns=columns)


def test_degrees_under_x_and_y_get_a_warning(write):
    path = write("id,X,Y\nYard,5.1214,52.0907\nInn,5.1302,52.1013\n")
    assert "--column 'X=lon' --column 'Y=lat'" in warnings_of(islands.read(path))
    assert islands.read(path, columns={"X": "lon", "Y": "lat"}).geographic
    assert warnings_of(islands.read(write("x,y\n0.1234,0.9876\n0.7531,0.2468\n"))) == ""
