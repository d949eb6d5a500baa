"""A matrix is the stops' own, or it is refused."""

import json
import re

import numpy as np
import pandas as pd
import pytest

import islands
from islands.api.problem import model_of
from islands.formats.places import straight_lines
from tests.helpers import warnings_of

RANDOM = np.random.default_rng(5)
POINTS = ((48.1, 11.5) + RANDOM.random((30, 2)) / 10).round(5)
KM = (straight_lines(POINTS, POINTS) * RANDOM.uniform(1.1, 1.5, (30, 30))).round(3)
SORTED = [0, *range(29, 0, -1)]
SMALL = [[0, 10, 30], [11, 0, 20], [31, 21, 0]]


def sheet(write, rows):
    return write(
        "id,lat,lon\n" + "".join("s{},{},{}\n".format(row, *POINTS[row]) for row in rows).replace("s0", "depot")
    )


def distances(problem):
    return model_of(problem).travel.distances


def osrm(points=POINTS):
    located = [{"location": [east, north + 0.0001], "distance": 11.1} for north, east in points.tolist()]
    matrices = {"durations": (KM * 120).tolist(), "distances": (KM * 1000).tolist()}
    return {"code": "Ok", **matrices, "sources": located, "destinations": located}


def openrouteservice():
    located = [{"location": item["location"], "snapped_distance": 11.1} for item in osrm()["sources"]]
    matrices = {"durations": (KM * 120).tolist(), "distances": (KM / 1.609344).tolist()}
    return {**matrices, "sources": located, "destinations": located, "metadata": {"query": {"units": "mi"}}}


def valhalla(concise=False):
    located = [{"lat": north, "lon": east} for north, east in POINTS.tolist()]
    rows = [[{"time": km * 120, "distance": km, "to_index": at} for at, km in enumerate(row)][::-1] for row in KM]
    table = {"durations": (KM * 120).tolist(), "distances": KM.tolist()} if concise else rows
    return {"sources_to_targets": table, "sources": located, "targets": located, "units": "kilometers"}


@pytest.mark.parametrize("reply", [osrm(), openrouteservice(), valhalla(), valhalla(concise=True)])
@pytest.mark.parametrize("rows", [range(30), SORTED, [0, 7, 3, 12]], ids=["as asked", "sorted", "fewer"])
def test_a_reply_is_matched_by_its_locations_and_read_in_its_units(write, reply, rows):
    problem = islands.read(sheet(write, rows), matrix=write(json.dumps(reply), "roads.json"))
    assert distances(problem) == pytest.approx(KM[np.ix_(rows, rows)])
    assert model_of(problem).travel.durations == pytest.approx(2 * distances(problem))
    assert bool(warnings_of(problem)) == (rows != range(30))


def test_a_reply_for_other_places_is_refused(write):
    moved = POINTS.copy()
    moved[4] += 0.2
    at_sea = osrm() | {"sources": [{"location": [11.5, 48.1], "distance": 4e6}] * 30}
    for reply, message in (
        (osrm(moved), "it has no location at 's4'"),
        (osrm(POINTS[:, ::-1]), "Are latitude and longitude swapped"),
        (at_sea, "4,000 km from the nearest road. Are latitude and longitude swapped"),
        ({"error": {"code": 6004, "message": "Too many"}}, "the server answered .*Too many"),
    ):
        with pytest.raises(islands.InputError, match=message):
            islands.read(sheet(write, range(30)), matrix=write(json.dumps(reply), "roads.json"))


@pytest.mark.parametrize("unit", [1, 2], ids=["km", "minutes"])
def test_a_matrix_without_names_is_held_against_straight_lines(write, unit):
    matrix = write(pd.DataFrame(KM * unit).to_csv(header=False, index=False), "roads.csv")
    assert warnings_of(islands.read(sheet(write, range(30)), matrix=matrix)) == ""
    with pytest.raises(islands.InputError, match="Was the table sorted"):
        islands.read(sheet(write, SORTED), matrix=matrix)
    rows, (one, other) = list(range(30)), np.unravel_index(KM.argmax(), KM.shape)
    rows[one], rows[other] = other, one
    with pytest.raises(islands.InputError, match=r"Was the table sorted.* say --trust-matrix"):
        islands.read(sheet(write, rows), matrix=matrix)
    assert islands.read(sheet(write, rows), matrix=matrix, trust_matrix=True).customers == 29


def test_a_road_that_is_much_shorter_than_the_straight_line_is_named(write):
    reply = write('{"durations": [[0, 60], [60, 0]], "distances": [[0, 900], [900, 0]]}', "roads.json")
    with pytest.raises(islands.InputError, match=r"is 0\.9 km, but they are 11\.1 km apart"):
        islands.read(write("lat,lon\n0,0\n0.1,0\n"), matrix=reply, depot=0)


@pytest.mark.parametrize("reply", [valhalla(), osrm()])
@pytest.mark.parametrize("kept", [29, 30], ids=["replaced", "added"])
def test_a_new_stop_never_gets_its_neighbours_roads(write, reply, kept):
    stops = write(sheet(write, range(kept)).read_text() + "New,{},{}\n".format(*POINTS[5] + 0.0004))
    with pytest.raises(islands.InputError, match="it has no location at 'New'"):
        islands.read(stops, matrix=write(json.dumps(reply), "roads.json"))


def test_a_stop_that_the_server_found_no_road_for_cannot_be_reached(write):
    reply = openrouteservice()
    reply["sources"][3] = None
    for name in ("durations", "distances"):
        reply[name] = [
            [None if 3 in (i, j) else item for j, item in enumerate(row)] for i, row in enumerate(reply[name])
        ]
    result = islands.solve(islands.read(sheet(write, SORTED), matrix=write(json.dumps(reply), "roads.json")))
    assert [(item.kind, item.stop) for item in result.violations] == [("road", "s3")]


def test_a_small_negative_is_zero_and_a_large_one_is_refused(write):
    stops, reply = write("id\nYard\nInn\n"), '{"durations": [[0, 6], [6, 0]], "distances": [[0, %s], [40, 0]]}'
    problem = islands.read(stops, matrix=write(reply % -12.5, "roads.json"))
    assert (distances(problem)[0, 1], "-12.5 m from 'Yard' to 'Inn'" in warnings_of(problem)) == (0, True)
    with pytest.raises(islands.InputError, match="-9000 m from 'Yard' to 'Inn', which is negative"):
        islands.read(stops, matrix=write(reply % -9000, "roads.json"))


def square(down, across=None, values=SMALL):
    return pd.DataFrame(values, down, across or down)


@pytest.mark.parametrize(
    ("ids", "down", "across"),
    [
        (["007", "120", "033"], [7, 33, 120], None),
        (["007", "120", "033"], [7, 33, 120], ["X7", "X33", "X120"]),
        (["7", "120", "33"], ["7.0", "33.0", "120.0"], None),
        (["Yard", "Old Mill", "Inn"], [1, 2, 3], ["Yard", "Inn", "Old.Mill"]),
        (["Yard", "Old Mill", "Inn"], ["YARD", "inn", "old  mill"], None),
    ],
)
def test_labels_match_however_they_were_respelt(write, ids, down, across):
    stops, frame = write("\n".join(["id", *ids, ""])), square(down, across)
    for problem in (
        islands.read(stops, matrix=write(frame.to_csv(), "roads.csv"), depot=ids[0]),
        islands.read(stops, matrix=frame, depot=ids[0]),
        islands.Problem(ids=ids, distances=frame),
    ):
        assert distances(problem).tolist() == [[0, 30, 10], [31, 0, 21], [11, 20, 0]]


def test_labels_may_be_another_columns_or_more_than_the_stops(write):
    matrix = write(square(["Yard", "Inn", "Mill"]).to_csv(), "roads.csv")
    assert distances(islands.read(write("id,name\n1,Yard\n2,Mill\n3,Inn\n"), matrix=matrix, depot=1))[0].tolist() == [
        0,
        30,
        10,
    ]
    assert distances(islands.read(write("id\nYard\nMill\n"), matrix=matrix)).tolist() == [[0, 30], [31, 0]]


def test_labels_that_disagree_never_pass_in_silence(write):
    stops = write("id,kind\n5,depot\n8\n9\n")
    with pytest.raises(islands.InputError, match="no label is the stop '8', and the label '7' is no stop's id"):
        islands.read(stops, matrix=write(square([5, 9, 7]).to_csv(), "roads.csv"))
    for matrix in (square([*"abc"]), write(square([*"abc"]).to_csv(), "roads.csv")):
        with pytest.raises(islands.InputError, match=r"such as 'a', are not the stops' ids.* --trust-matrix"):
            islands.read(stops, matrix=matrix)
        assert distances(islands.read(stops, matrix=matrix, trust_matrix=True)).tolist() == SMALL
    numbered = write(square([0, 1, 2]).to_csv(), "roads.csv")
    assert warnings_of(islands.read(stops, matrix=numbered)) == ""
    with pytest.raises(islands.InputError, match="are not the stops' ids"):
        islands.read(write("id\ndepot\n2\n1\n"), matrix=numbered)


def test_a_row_of_sums_under_a_matrix_is_named_as_the_cause(write):
    stops = write("id,demand\nD,0\nA,1\nB,1\n")
    matrix = write(",D,A,B\nD,0,1,2\nA,1,0,3\nB,2,3,0\nTotal,3,4,5\n", "roads.csv")
    with pytest.raises(islands.InputError, match="4 rows of 3 values, and must be square"):
        islands.read(stops, capacity=5, matrix=matrix)


def test_a_frames_columns_follow_its_index_and_the_stops_index_counts_too():
    frame = square(["Yard", "Inn", "Mill"])
    assert distances(islands.Problem(distances=frame[["Mill", "Yard", "Inn"]])).tolist() == SMALL
    demands = pd.Series([0, 2, 1], ["Yard", "Mill", "Inn"])
    assert distances(islands.Problem(distances=frame, demands=demands, capacity=3))[0].tolist() == [0, 30, 10]
    item = islands.Problem(ids=demands.index, distances=np.ones((3, 3)), fleet=[islands.Vehicle(distances=frame)])
    assert islands.check(item, [[1, 2]]).cost == 30 + 21 + 11


@pytest.mark.parametrize(
    ("legs", "distance", "duration"),
    [
        ("from,to,minutes\nYard,Inn,10\nInn,Yard,12\n", 22, 22),
        ("To;From;Distance (m);Travel time (s)\nYard;Inn;1500;60\nInn;Yard;500,0;120\n", 2, 3),
        ("origin_id,destination_id,miles,hours\nYard,Inn,1,0.5\n", 3.218688, 60),
        ("from,to,km,duration\nYard,Inn,1000 m,0:10\nINN,Yard,2,5 min\nInn,Gone,7,7\n", 3, 15),
    ],
)
def test_a_list_of_legs(write, legs, distance, duration):
    (route,) = islands.check(islands.read(write("id\nYard\nInn\n"), matrix=write(legs, "legs.csv")), [[1]]).routes
    assert (route.distance, route.duration) == (distance, duration)


def test_a_leg_that_is_not_listed_is_no_road(write):
    legs = pd.DataFrame({"from": ["a", "b", "b", "c"], "to": ["b", "a", "c", "a"], "km": 1})
    problem = islands.read(write("id\na\nb\nc\n"), depot="a", matrix=legs)
    assert "2 legs not listed, such as from 'a' to 'c'" in warnings_of(problem)
    assert [islands.check(problem, [route]).feasible for route in ([1, 2], [2, 1])] == [True, False]


@pytest.mark.parametrize(
    ("legs", "message"),
    [
        ("from,to,km\nYard,Inn,1\nYard,Inn,2\n", "line 2: this leg is given again"),
        ("from,to,km\nYard,Ian,1\n", "no label is the stop 'Inn'"),
        ("from,to,km\nYard,Inn,far\n", "line 2: column 'km': 'far' is not a number"),
        ("from,to,distance (ft)\nYard,Inn,1\n", "'distance (ft)' is not understood"),
    ],
)
def test_bad_legs_are_refused(write, legs, message):
    with pytest.raises(islands.InputError, match=re.escape(message)):
        islands.read(write("id\nYard\nInn\n"), matrix=write(legs, "legs.csv"))


@pytest.mark.parametrize(("unit", "size", "speed"), [("m", 1000, 5), ("m", 1000, None), ("s", 120, None)])
def test_a_unit_that_cannot_be_right_is_refused_until_it_is_given(write, unit, size, speed):
    stops, matrix = sheet(write, range(30)), write(pd.DataFrame(KM * size).to_csv(header=False, index=False), "m.csv")
    with pytest.raises(islands.InputError, match=r"times the straight lines.* --matrix-unit m"):
        islands.read(stops, matrix=matrix, speed=speed)
    problem = islands.read(stops, matrix=matrix, speed=speed, matrix_unit=unit)
    assert distances(problem) == pytest.approx(KM if unit == "m" else 2 * KM)
    assert distances(islands.read(stops, matrix=matrix, trust_matrix=True)) == pytest.approx(KM * size)


def test_so_are_metres_beside_durations_and_on_a_plane(write):
    legs = write("from,to,distance,duration\ndepot,A,14000,15\n", "legs.csv")
    with pytest.raises(islands.InputError, match="its distances are about 1,300 times"):
        islands.read(write("id,lat,lon\ndepot,50,4\nA,50.1,4\n"), matrix=legs)
    with pytest.raises(islands.InputError, match="its values are about 1,200 times"):
        islands.read(write("id,x,y\ndepot,0,0\nA,3,4\n"), matrix=write("0,6000\n6000,0\n", "m.csv"), speed=5)


def test_a_walk_is_no_wrong_unit(write):
    matrix = write(pd.DataFrame(KM * 15).to_csv(header=False, index=False), "m.csv")
    assert islands.read(sheet(write, range(30)), matrix=matrix).customers == 29


@pytest.mark.parametrize("title", ["place", "Location ID"])
@pytest.mark.parametrize(
    "matrix", [square([7, 8, 9]).to_csv(), "from,to,km\n7,8,10\n7,9,30\n8,7,11\n8,9,20\n9,7,31\n9,8,21\n"]
)
def test_orders_may_share_a_place(write, title, matrix):
    problem = islands.read(write(f"id,{title}\nA,9\ndepot,7\nB,8\nC,9\n"), matrix=write(matrix, "roads.csv"))
    assert distances(problem).tolist() == [[0, 30, 10, 30], [31, 0, 21, 0], [11, 20, 0, 20], [31, 0, 21, 0]]


def test_a_place_counts_even_among_labels_that_count_and_needs_labels(write):
    stops = write("id,place\ndepot,2\nA,0\nB,0\n")
    assert distances(islands.read(stops, matrix=write(square([0, 1, 2]).to_csv(), "m.csv")))[0].tolist() == [0, 31, 31]
    with pytest.raises(islands.InputError, match="needs those places as its labels"):
        islands.read(stops, matrix=write("0,1,2\n1,0,3\n2,3,0\n", "m.csv"))


@pytest.mark.parametrize("matrix", ["0,10,30\n11,0,20\n31,21,0\n", "0,30\n31,0\n"], ids=["all rows", "those planned"])
def test_a_matrix_without_labels_follows_the_table_past_a_cancelled_row(write, matrix):
    problem = islands.read(write("id,cancelled\nInn,\nMill,yes\ndepot,\n"), matrix=write(matrix, "m.csv"))
    assert distances(problem).tolist() == [[0, 31], [30, 0]]


def test_a_reply_that_does_not_tell_its_moves_may_have_moved_a_stop_to_its_road(write):
    reply, snapped = valhalla(), POINTS + 0.00003
    snapped[4] = POINTS[4] + (0.003, 0)
    reply["sources"] = reply["targets"] = [{"lat": north, "lon": east} for north, east in snapped.tolist()]
    assert distances(islands.read(sheet(write, range(30)), matrix=write(json.dumps(reply), "m.json"))) == pytest.approx(
        KM
    )


def test_the_titles_of_legs_are_asked_about_with_the_other_tables(write):
    stops, legs = write("id,Foo\nYard,\nInn,1\n"), write("Hier,Dort,Weite\nYard,Inn,5\n", "legs.csv")
    with pytest.raises(islands.InputError, match=r"'Hier=MEANING' .*'Weite=MEANING' --column 'Foo=MEANING'"):
        islands.read(stops, matrix=legs)
    answers = {"Hier": "from", "Dort": "to", "matrix.Weite": "distance (km)", "Foo": "ignore"}
    assert distances(islands.read(stops, matrix=legs, columns=answers)).tolist() == [[0, 5], [5, 0]]
