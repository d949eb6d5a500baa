"""A day that differs from its plan. All stops lie on one line, and a unit takes a minute."""

import itertools

import numpy as np
import pandas as pd
import pytest

import islands
from islands.api.result import without_face
from islands.plans.evaluation.evaluated import Itinerary
from islands.plans.plan import Plan
from tests import mixes

PLACES = {"depot": 0, "A": 10, "B": 20, "C": 30, "D": -10, "E": -20}
PLAN = {"van 1": [["A", "B", "C"]], "van 2": [["D", "E"]]}


def day(van=None, **more):
    fleet = [islands.Vehicle("van", count=3, capacity=10, opens="08:00", **van or {})]
    points = [(x, 0) for x in PLACES.values()]
    keys = {"ids": list(PLACES), "coordinates": points, "demands": [0, 1, 2, 3, 1, 1], "service_times": 5}
    return islands.Problem(**keys | {"fleet": fleet, "clock_times": True} | more)


def replanned(problem, now, *rows, initial=None, **more):
    frame = pd.DataFrame([row.split(",") for row in rows], columns=["vehicle", "stop", "event", "time"])
    initial = initial or islands.check(problem, PLAN)
    return islands.solve(problem, initial=initial, now=now, progress=frame, iterations=20, islands=1, **more)


def visits(result, name):
    return [(stop.id, stop.start - 480) for route in result.routes if route.name == name for stop in route.stops]


def test_done_rows_are_the_whole_past_in_their_order():
    result = replanned(day(), "08:50", "van 1,B,done,08:30", "van 1,A,done,08:48")
    assert visits(result, "van 1") == [("B", 25), ("A", 43), ("C", 68)] and result.feasible


def test_a_stop_that_is_not_reported_is_not_done_though_the_plan_says_so():
    assert visits(replanned(day(), "10:00", "van 1,A,done,08:15"), "van 1") == [("A", 10), ("B", 120), ("C", 135)]


def test_a_stop_done_by_another_vehicle_leaves_its_route():
    result = replanned(day(), "08:12", "van 3,B,done,08:11")
    assert [name for name, _ in visits(result, "van 1")] == ["A", "C"] and visits(result, "van 3") == [("B", 6)]


def test_a_driver_may_begin_with_the_second_trip():
    problem = day({"reload": True}, demands=[0, 9, 8, 1, 1, 1])
    initial = islands.check(problem, {"van 1": [["A", "depot", "B", "C"]], "van 2": [["D", "E"]]})
    result = replanned(problem, "08:26", "van 1,B,done,08:25", initial=initial)
    assert result.feasible and result.routes[0].load == 9 and visits(result, "van 1")[:2] == [("B", 20), ("C", 35)]


def test_a_failed_stop_is_unserved_and_its_goods_stay_on_board(tmp_path):
    result = replanned(day(), "08:31", "van 1,A,done,08:15", "van 1,B,failed,08:30")
    assert [(item.id, item.reason) for item in result.unserved] == [("B", "failed: 'van 1' left it at 08:30")]
    assert [stop.load for stop in result.routes[0].stops] == [5, 5, 2] and result.feasible
    result.write(tmp_path / "plan.json")
    later = islands.solve(day(), initial=tmp_path / "plan.json", now="08:45", iterations=5, islands=1)
    assert later.unserved == result.unserved and later.routes[0].stops[-1].load == 2


def test_a_delay_moves_only_what_is_still_to_come():
    assert visits(replanned(day(), "08:40", "van 1,,delayed,0:20"), "van 1") == [("A", 10), ("B", 45), ("C", 60)]


def test_a_vehicle_that_is_late_to_start_hands_its_urgent_stop_on(tmp_path):
    problem = day({"fixed_cost": 1}, time_windows=[None, (0, 500), None, None, None, None])
    result = replanned(problem, "07:50", "van 1,,delayed,40 min", lock="B")
    assert result.feasible and visits(result, "van 1")[0][1] >= 60 and "A" not in dict(visits(result, "van 1"))
    result.write(tmp_path / "plan.json")
    assert islands.check(problem, tmp_path / "plan.json").routes == result.routes


def test_a_vehicle_that_is_out_ends_where_it_is_and_others_load_its_deliveries(tmp_path):
    result = replanned(day(), "08:20", "van 1,,out,08:17")
    assert visits(result, "van 1") == [("A", 10)] and (result.routes[0].end, result.routes[0].distance) == (
        "anywhere",
        10,
    )
    assert {name for name, _ in visits(result, "van 3")} == {"B", "C"} and result.routes[2].departure == 500
    result.write(tmp_path / "plan.json")
    later = islands.solve(day(), initial=tmp_path / "plan.json", now="08:21", iterations=5, islands=1)
    assert later.feasible and (visits(later, "van 1"), later.cost) == ([("A", 10)], result.cost)


def test_an_idle_vehicle_that_is_out_stays_out_in_later_plans(tmp_path):
    replanned(day(), "07:00", "van 1,,out,06:55", "van 2,,out,").write(tmp_path / "plan.json")
    later = islands.solve(day(), initial=tmp_path / "plan.json", now="07:05", iterations=5, islands=1)
    assert [route.name for route in later.routes] == ["van 3"]
    again = replanned(day(), "07:10", "van 3,,out,07:10", initial=tmp_path / "plan.json")
    assert "locked or out" in str(again.violations[0])


@pytest.mark.parametrize(
    ("links", "row", "reason"),
    [
        ({"shipments": [(1, 3)]}, "van 1,,out,08:17", "its goods are on 'van 1', which is out"),
        ({"shipments": [(1, 3)]}, "van 1,A,failed,08:15", "its pickup at 'A' has failed"),
        ({"after": [(1, 3)]}, "van 1,,out,08:17", "it belongs on the route of 'van 1', which is out"),
    ],
)
def test_what_depends_on_a_lost_stop_is_unserved(links, row, reason):
    result = replanned(day(**links), "08:20", row)
    assert result.feasible and {item.id: item.reason for item in result.unserved}["C"] == reason


def test_a_break_that_a_delay_pushes_out_of_its_window_is_not_hidden():
    problem = day(
        {"break_": 10, "break_opens": "08:28", "break_closes": "08:32"},
        time_windows=[None, (0, 495), None, None, None, None],
    )
    assert islands.check(problem, PLAN).routes[0].breaks
    result = replanned(problem, "08:50", "van 1,,delayed,0:30")
    assert any("begins its break" in str(item) for item in result.violations)


def lateness(plan):
    return sum(item.amount for item in plan.violations)


@pytest.mark.parametrize("seed", range(12))
def test_the_plan_is_the_least_late_of_all(seed):
    rng = np.random.default_rng(seed)
    rest = {"break_": 15, "break_opens": 40, "break_closes": 90} if seed % 2 else {}
    problem = islands.Problem(
        coordinates=rng.integers(0, 30, (8, 2)),
        time_windows=[None, *((0, int(closes)) for closes in rng.integers(30, 90, 7))],
        service_times=10,
        rounding="nearest",
        fleet=[islands.Vehicle("van", count=2, **rest)],
    )
    events = pd.DataFrame({"vehicle": ["van 1", "van 2"], "event": "delayed", "time": 35})
    result = without_face(
        islands.solve(problem, initial=[[1, 2, 3, 4], [5, 6, 7]], now=36, progress=events, iterations=60, islands=1)
    )
    heads = [list(item.rows) for item in result.model.past.commitments]
    left = sorted(set(range(1, 8)).difference(*heads))
    every = (
        Plan(result.model, [Itinerary([*heads[0], *order[:cut]], 0, 1), Itinerary([*heads[1], *order[cut:]], 0, 2)])
        for order in itertools.permutations(left)
        for cut in range(len(left) + 1)
    )
    assert not result.feasible and lateness(result) == min(map(lateness, every))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("van 7,A,done,08:15", "line 2: there is no vehicle 'van 7'. Did you mean 'van "),
        ("van 1,Aa,done,08:15", "line 2: there is no stop 'Aa'. Did you mean 'A'"),
        ("van 1,A,done,08:15\nvan 2,A,failed,08:16", "line 3: 'A' is done already"),
        ("van 1,A,done,09:15", "line 2: 09:15 is after 'now', which is 08:30"),
        ("van 1,A,dne,08:15", "line 2: the event 'dne' is not one of .* Did you mean 'done'"),
        ("van 1,,done,08:15", "line 2: 'done' needs a stop"),
        ("van 1,,delayed,soon", "line 2: 'soon' is not a number"),
        ("van 1,,delayed,-5", "line 2: the time must be from 0"),
        ("van 1,A,done,08:20\nvan 1,B,done,08:15", "line 3: 'B' is listed after 'A', but has an earlier time"),
        ("van 1,,out,08:05\nvan 1,A,done,08:15", "line 3: 'van 1' is out since 08:05"),
    ],
)
def test_a_bad_event_is_refused_with_its_line(tmp_path, rows, message):
    (tmp_path / "events.csv").write_text(f"vehicle,stop,event,time\n{rows}\n")
    with pytest.raises(islands.InputError, match=f"events.csv, {message}"):
        islands.solve(day(), initial=PLAN, now="08:30", progress=tmp_path / "events.csv", iterations=1, islands=1)


def test_progress_needs_a_plan_and_a_time():
    with pytest.raises(islands.InputError, match=r"progress: needs .*--now"):
        replanned(day(), None, "van 1,,out,08:00")


@pytest.mark.parametrize("seed", range(60))
def test_under_any_rules_the_saved_plan_keeps_its_verdict_and_can_be_planned_again(seed, tmp_path):
    rng, problem = np.random.default_rng(seed), mixes.random_problem(seed, 12, mixes.mix(seed, always=["most"]))
    plan = islands.solve(problem, iterations=5, islands=1)
    for turn in range(2):
        times = [stop.departure for route in plan.routes for stop in route.stops] or [0]
        now, events = max(np.median(times) + 9 * turn, plan.settings["now"] or 0), []
        for route in (route for route in plan.routes if route.end != "anywhere" or not turn):
            left = [
                (item.id, "failed" if item.failed else "done", item.departure)
                for item in route.stops
                if item.departure <= now
            ]
            left = left[: len(left) - (rng.random() < 0.3 and not turn)]
            if left and left[-1][0] >= problem.depots and rng.random() < 0.4:
                left[-1] = left[-1][0], "failed", left[-1][2]
            choices = [
                [],
                left,
                [("", "delayed", 7)],
                [("", "out", now)],
                [*left, ("", "out", now)],
                [*left, ("", "delayed", 5)],
            ]
            events += [(route.name, *item) for item in choices[rng.integers(len(choices))]]
        frame = pd.DataFrame(events, columns=["vehicle", "stop", "event", "time"])
        plan.write(path := tmp_path / "plan.json")
        plan = islands.solve(problem, initial=path, now=now, progress=frame, iterations=10, islands=1)
        if not plan.has_plan:
            return
        plan.write(path)
        checked = islands.check(problem, path)
        assert (checked.cost, checked.violations, checked.unserved) == (
            pytest.approx(plan.cost),
            plan.violations,
            plan.unserved,
        )
        assert {item.kind for item in plan.violations}.isdisjoint({"repeated", "fleet", "unknown", "skill"})
