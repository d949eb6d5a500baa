from datetime import datetime, time, timedelta

import numpy as np
import pandas as pd
import pytest

import islands

POINTS, INF = [(0, 0), (30, 0), (30, 40)], float("inf")
HOURS = [(8, 18), (9, None), (None, 12)]
MIDNIGHT = datetime(2030, 3, 18)
FORMS = {
    "time": time,
    "datetime": lambda hour: MIDNIGHT + timedelta(hours=hour),
    "timestamp with a zone": lambda hour: pd.Timestamp(MIDNIGHT, tz="Asia/Tokyo") + pd.Timedelta(hours=hour),
    "datetime64": lambda hour: np.datetime64("2030-03-18", "ns") + np.timedelta64(hour, "h"),
    "timedelta": lambda hour: timedelta(hours=hour),
    "text": "{}:00".format,
    "minutes": lambda hour: 60 * hour,
}


@pytest.mark.parametrize("form", FORMS)
def test_windows_may_hold_any_kind_of_time_and_blanks(form):
    pairs = [tuple(hour and FORMS[form](hour) for hour in pair) for pair in HOURS]
    frame = pd.DataFrame(pairs, columns=["opens", "closes"])
    problems = [islands.Problem(coordinates=POINTS, time_windows=item) for item in (pairs, frame, frame.to_numpy())]
    problems += [islands.Problem(coordinates=POINTS, time_windows=frame.convert_dtypes())]
    for problem in (*problems, islands.read(frame.assign(x=[0, 30, 30], y=[0, 0, 40]), depot=0)):
        assert problem.time_windows.tolist() == [[480, 1080], [540, INF], [0, 720]]
        assert problem.clock_times == (form != "minutes")


def test_lengths_of_time_may_be_timedeltas_and_a_night_may_be_times():
    minutes = np.array([[0, 30], [30, 0]]) * np.timedelta64(60, "s")
    van = islands.Vehicle(opens=time(22), closes=time(6), max_duration=timedelta(hours=1))
    for service in (
        timedelta(minutes=5),
        pd.Series(pd.to_timedelta([0, 5], "min")),
        [timedelta(0), pd.Timedelta("5min")],
    ):
        windows = [None, (time(1), time(2))]
        problem = islands.Problem(durations=minutes, service_times=service, time_windows=windows, fleet=[van])
        result = islands.check(problem, [[1]])
        assert (result.routes[0].stops[0].start, result.routes[0].duration) == (1500, 65)
        assert [fault.kind for fault in result.violations] == ["duration"]
    with pytest.raises(islands.InputError, match=r"time_windows\[1\]: 'soon' is not a time"):
        islands.Problem(durations=minutes, time_windows=[None, (time(1), "soon")])


def test_a_frame_goes_in_and_a_frame_comes_out():
    stops = pd.DataFrame(
        {"x": [30, 0, 30], "y": [0, 0, 40], "kind": [None, "depot", None], "Phone": ["07", None, "08"]}
    )
    stops = stops.assign(kg=[1.125, None, 2], due=pd.to_datetime(["2030-03-18 09:00", None, "2030-03-18 12:00"]))
    stops.index = pd.Index([501, 500, 502], name="id")
    problem = islands.read(stops, fleet=pd.DataFrame({"id": ["van"], "capacity": [5], "opens": [time(8)]}))
    visits = islands.check(problem, [[500, 501, 502, 500]]).to_pandas()
    assert visits[["id", "kind", "start", "load", "slack", "Phone"]].iloc[1].tolist() == [501, "stop", 510, 2, 30, "07"]
    assert (len(visits), visits.start_time[2]) == (4, pd.Timestamp("2030-03-18 09:10"))
    with pytest.raises(islands.InputError, match="the frame of stops, row 502: column 'x': 'far' is not a number"):
        islands.read(stops.assign(x=[1, 2, "far"]))


@pytest.mark.parametrize(
    "routes",
    [[[2, 1]], [[0, 2, 1, 0]], [["Mill", "Inn"]], [["Yard", "Mill", "Inn", "Yard"]], np.array([["Mill", "Inn"]])],
)
def test_routes_may_be_ids_and_have_the_depot_at_their_ends(routes):
    problem = islands.Problem(distances=[[0, 5, 1], [1, 0, 5], [5, 1, 0]], ids=["Yard", "Inn", "Mill"])
    checked = islands.check(problem, routes)
    assert (checked.feasible, checked.routes[0].customers) == (True, [2, 1])
    assert islands.solve(problem, initial=routes, iterations=1, islands=1).warnings == []


def test_numbers_are_rows_unless_they_can_only_be_ids():
    problem = islands.Problem(coordinates=POINTS, ids=[0, 2, 1])
    assert [islands.check(problem, item).routes[0].customers for item in ([[1, 2]], [["1", "2"]])] == [[1, 2], [2, 1]]
    assert [fault.kind for fault in islands.check(problem, [[1, 0, 2]]).violations] == ["unknown"]
