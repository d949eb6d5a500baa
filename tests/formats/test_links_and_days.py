"""The columns that say where on a route a stop must be, and on which day."""

import datetime

import pandas as pd
import pytest

import islands

MONDAY, TUESDAY, WEDNESDAY = (datetime.date(2030, 3, day) for day in (4, 5, 6))
WEEK = "id,date,shift\nvan,2030-03-04 to 2030-03-06,08:00-17:00\n"


def read(tmp_path, stops, fleet=None, **options):
    (tmp_path / "stops.csv").write_text(stops)
    (tmp_path / "fleet.csv").write_text(fleet or "")
    return islands.read(tmp_path / "stops.csv", fleet=fleet and tmp_path / "fleet.csv", **options)


def solved(problem, **more):
    result = islands.solve(problem, iterations=30, islands=1, **more)
    assert result.feasible, result.violations
    return result


def orders(result):
    return [" ".join(str(stop.id) for stop in route.stops) for route in result.routes]


@pytest.mark.parametrize(
    ("title", "cells", "routes"),
    [
        ("position", ["", "First", "last"], ["B A C"]),
        ("after", ["C", "A", ""], ["C A B"]),
        ("after", ["B; C", "C", ""], ["C B A"]),
    ],
)
def test_the_order_of_a_route(tmp_path, title, cells, routes):
    rows = "".join(f"{name},{10 * at},0,{cell}\n" for at, (name, cell) in enumerate(zip("ABC", cells, strict=True), 1))
    assert orders(solved(read(tmp_path, f"id,x,y,{title}\ndepot,0,0,\n{rows}", vehicles=1))) == routes


def test_rows_with_one_word_ride_together_or_stay_out_together(tmp_path):
    stops = "id,x,y,demand,together,prize\nA,10,0,1,x1,{}\nB,11,0,1,,\ndepot,0,0,0,,\nC,-10,0,1,X1,{}\n"
    assert sorted(map(sorted, map(str.split, orders(solved(read(tmp_path, stops.format("", ""), capacity=2)))))) == [
        ["A", "C"],
        ["B"],
    ]
    result = solved(read(tmp_path, stops.format(5, 0), capacity=2))
    assert [(item.id, "must ride with" in item.reason) for item in result.unserved] == [("A", True), ("C", True)]


def test_a_setup_is_spent_once_at_one_address(tmp_path):
    problem = read(tmp_path, "id,x,y,service,setup\ndepot,0,0,,\nA,10,0,3,20\nB,10,0,3,20\nC,15,0,3,0:05\n")
    assert [islands.check(problem, [item]).routes[0].duration for item in ([1, 2, 3], [1, 3, 2])] == [64, 84]


@pytest.mark.parametrize(
    ("fleet", "cost"),
    [("id,start,capacity\nw,West,9\ne,East,9\n", 200), ("id,start,capacity,reload\nw,West,9,East\n", 200)],
)
@pytest.mark.parametrize("columns", [{}, {"depot": "depot"}])
def test_goods_are_loaded_at_their_own_depot(tmp_path, fleet, cost, columns):
    stops = "id,kind,x,y,demand,depot\nWest,depot,0,0,,\nEast,depot,100,0,,\nA,,20,0,5,east\nB,,20,0,1,West\n"
    problem = read(tmp_path, stops, fleet, columns=columns)
    assert solved(problem).cost == cost
    assert [item.kind for item in islands.check(problem, {"w": [["A", "B"]]}).violations] == ["depot"]


def test_a_day_that_begins_by_fetching_goods_can_be_planned_again(tmp_path):
    stops = "id,kind,x,y,demand,depot\nWest,depot,0,0,,\nEast,depot,100,0,,\nA,,20,0,5,East\n"
    problem = read(tmp_path, stops, "id,start,capacity,reload\nw,West,9,East\n")
    assert [orders(solved(problem, initial=solved(problem), now=now)) for now in (50, 150)] == [["East A"]] * 2


@pytest.mark.parametrize(
    ("title", "cells", "message"),
    [
        ("after", "B,C,A", r"line \d: there is a circle: '\w' after '\w' after '\w' after"),
        ("after", ",Aa,", "line 4: column 'after': 'Aa' is no stop that is planned. Did you mean 'A'"),
        ("after", "depot,,", "line 3: column 'after': 'depot' is a depot"),
        ("position", "first,,first", "line 5: 'A', 'C' are each first, but only 1 vehicle could serve them"),
        ("position", "first,second,", "line 4: column 'position': 'second' is not one of first, last"),
        ("position,after", "first|B,|,|", "line 3: 'A' cannot be first, as it must be after 'B'"),
        ("position,together", "last|t,last|t,|", "line 3: 'A' cannot be last, as it must be on one route with 'B'"),
        ("one_of,together", "g|t,g|,|t", "line 3: 'A' cannot have one_of beside together or after"),
        ("prefer", "van 2,,", "line 3: there is no vehicle or kind of vehicle 'van 2'"),
        ("date", "2030-03-04,2030-03-06 to 2030-03-05,", "line 4: .* ends before it begins"),
        ("date", "2030-03-04,2030-03-04 to 2099-03-05,", "line 4: .* more days than the limit of 366"),
        ("date", "2030-03-04,2030-03-05 maybe,", "line 4: .* has 'maybe' where a date or a weekday must be"),
    ],
)
def test_a_bad_link_is_refused_with_its_line(tmp_path, title, cells, message):
    rows = "".join(
        f"{name},{at},0,{cell.replace('|', ',')}\n"
        for at, (name, cell) in enumerate(zip("ABC", cells.split(","), strict=True), 1)
    )
    with pytest.raises(islands.InputError, match=message):
        read(tmp_path, f"id,x,y,{title}\ndepot,0,0,\n{rows}", "id,count\nvan,1\n")


def test_stops_that_no_one_vehicle_can_take_together_are_named(tmp_path):
    result = islands.solve(read(tmp_path, "id,x,y,demand,together\ndepot,0,0,,\nA,1,0,6,t\nB,2,0,6,t\n", capacity=10))
    assert "'A', 'B' must be on one route ('together'), but no vehicle has room" in str(result.violations[0])


def days_of(result):
    return {stop.id: (route.date, stop.start % 1440) for route in result.routes for stop in route.stops}


@pytest.mark.parametrize(
    "fleet",
    [
        WEEK,
        "id,date,opens,closes\nvan,4.3.2030; 6.3.2030,08:00,17:00\nvan,5.3.2030,08:00,12:00\n",
        "id,opens,closes\nmon,2030-03-04 08:00,2030-03-04 17:00\n"
        "tue,2030-03-05 08:00,2030-03-05 17:00\nwed,2030-03-06 08:00,2030-03-06 17:00\n",
        "id,opens,closes\nvan,08:00,17:00\n",
        None,
    ],
)
def test_a_stop_is_served_on_one_of_its_dates_within_its_daily_hours(tmp_path, fleet):
    stops = "id,x,y,date,window,service\ndepot,0,0,,,\nA,10,0,2030-03-04,9:00-9:00,60\n"
    stops += "B,20,0,2030-03-04 to 2030-03-05,9:00-9:00,60\n"
    stops += "C,30,0,,9:00-9:00,60\nD,31,0,2030-03-06,,\n"
    result = solved(read(tmp_path, stops, fleet, vehicles=None if fleet else 1))
    assert {name: days_of(result)[name] for name in "ABC"} == {
        "A": (MONDAY, 540),
        "B": (TUESDAY, 540),
        "C": (WEDNESDAY, 540),
    }
    assert result.cost == 122 and [route.date for route in result.routes] == [MONDAY, TUESDAY, WEDNESDAY]


def test_a_depots_hours_and_a_break_hold_on_every_day(tmp_path):
    stops = "id,x,y,opens,closes,service\ndepot,0,0,10:00,14:00,\nA,10,0,,,150\nB,10,0,,,150\n"
    fleet = "id,date,shift,break,break_opens,break_closes\nvan,2030-03-04; 2030-03-06,08:00-17:00,30,10:05,10:15\n"
    result = solved(read(tmp_path, stops, fleet))
    assert [route.date for route in result.routes] == [MONDAY, WEDNESDAY]
    assert all(route.departure % 1440 >= 600 and route.arrival % 1440 <= 840 for route in result.routes)


def test_a_night_shift_on_several_days(tmp_path):
    fleet = "id,date,shift,max_stops\nvan,2030-03-04 to 2030-03-05,22:00-06:00,1\n"
    problem = read(tmp_path, "id,x,y,window\ndepot,0,0,\nA,10,0,02:00-03:00\nB,20,0,02:00-03:00\n", fleet)
    result = solved(problem)
    assert sorted(days_of(result).values()) == [(TUESDAY, 120), (WEDNESDAY, 120)]
    for ending in ("json", "csv", "xlsx"):
        result.write(tmp_path / f"plan.{ending}")
        assert islands.check(problem, tmp_path / f"plan.{ending}").routes == result.routes


def test_python_and_yaml_take_dates_too(tmp_path):
    problem = islands.Problem(
        coordinates=[(0, 0), (10, 0), (20, 0)],
        dates=[None, [MONDAY, WEDNESDAY], pd.Timestamp(WEDNESDAY)],
        time_windows=[None, (600, 700), None],
        fleet=[islands.Vehicle("van", date="2030-03-04 to 2030-03-06", opens=480, closes="17:00")],
    )
    result = solved(problem)
    assert result.cost == 40 and days_of(result)[1] == (WEDNESDAY, 600)
    assert set(result.to_pandas().date) == {pd.Timestamp(WEDNESDAY)}


def test_a_week_is_planned_again_on_its_second_day(tmp_path):
    stops = "id,x,y,date,service\ndepot,0,0,,\nA,10,0,2030-03-04,5\nB,20,0,2030-03-05,5\n"
    stops += "C,30,0,2030-03-05 to 2030-03-06,5\n"
    problem = read(tmp_path, stops, WEEK + "spare,2030-03-06,08:00-17:00\n")
    (tmp_path / "own.csv").write_text("vehicle,date,stop\nvan,2030-03-04,A\nvan,2030-03-05,B\nvan,2030-03-05,C\n")
    (tmp_path / "events.csv").write_text("vehicle,stop,event,time\nvan,B,done,08:30\nvan,,out,08:35\n")
    with pytest.raises(islands.InputError, match="has no date"):
        solved(problem, initial=tmp_path / "own.csv", now="08:40")
    result = solved(problem, initial=tmp_path / "own.csv", now="2030-03-05 08:40", progress=tmp_path / "events.csv")
    assert [(route.name, route.date) for route in result.routes] == [
        ("van", MONDAY),
        ("van", TUESDAY),
        ("spare", WEDNESDAY),
    ]
    result.write(tmp_path / "{route}.html")
    assert (tmp_path / "2030-03-05-van.html").exists()
