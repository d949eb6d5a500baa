"""VROOM's requests and answers."""

import itertools
import json
import os
import sys

import pytest

import islands
from tests.helpers import DATA, needs_data, run, start, warnings_of

LINE = [[abs(one - other) * 100 for other in range(4)] for one in range(4)]


def request(vehicle=(), job=(), **more):
    jobs = [{"id": index, "location_index": index, "service": 10, **dict(job)} for index in (1, 2, 3)]
    van = {"id": 7, "start_index": 0, "end_index": 0, **dict(vehicle)}
    return json.dumps({"vehicles": [van], "jobs": jobs, "matrices": {"car": {"durations": LINE}}} | more)


@pytest.fixture
def answer(write, tmp_path):
    def answer(text):
        problem, path = islands.read(write(text, "request.json")), tmp_path / "answer.vroom.json"
        result = islands.solve(problem, iterations=10)
        result.write(path)
        assert islands.check(problem, path).cost == result.cost
        return json.loads(path.read_text())

    return answer


def test_hours_are_paid_for_driving_at_the_vehicles_pace(answer):
    summary = answer(request({"speed_factor": 2, "costs": {"fixed": 5, "per_hour": 7200}}, {"setup": 4}))["summary"]
    assert [summary[key] for key in ("cost", "duration", "setup", "service")] == [605, 300, 12, 30]


def test_a_break_is_taken_even_partway_along_a_leg(answer):
    rest = {"id": 1, "service": 20, "time_windows": [[50, 50]]}
    route = answer(request({"time_window": [0, 650], "breaks": [rest]}))["routes"][0]
    assert [step["type"] for step in route["steps"]] == ["start", "break", "job", "job", "job", "end"]
    assert route["steps"][-1]["arrival"] == 650


def test_what_does_not_fit_is_unassigned(answer):
    assert [task["id"] for task in answer(request({"max_travel_time": 400}))["unassigned"]] == [3]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (request({"max_task": 3}), r"vehicles\[0\]\.max_task: .* Did you mean 'max_tasks'"),
        (request({"start_index": None, "end_index": None}), "needs a start, an end or both"),
        (request({"time_window": [0, 9], "breaks": [{"id": 1, "time_windows": [[20, 30]]}]}), "lies outside"),
        (request(job={"location_index": 9}), r"jobs\[0\]\.location_index"),
        (request({"max_distance": 3}), "max_distance"),
        ('// a note\n{\n"vehicles": []}', "not valid JSON"),
        (request(options={"g": True}), r"vehicles\[0\]\.start: .* geometry needs"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(write, text, message):
    with pytest.raises(islands.InputError, match=message):
        islands.read(write(text))


@needs_data
def test_the_example_gives_vrooms_result(answer):
    ours, theirs = answer((DATA / "vroom/example_2.json").read_text()), (DATA / "vroom/example_2_sol.json").read_text()

    def gist(plan):
        return [
            [(step["type"], step.get("id"), step["arrival"]) for step in route["steps"]] for route in plan["routes"]
        ]

    assert (ours["summary"]["cost"], gist(ours)) == (json.loads(theirs)["summary"]["cost"], gist(json.loads(theirs)))


@needs_data
@pytest.mark.parametrize("day", range(1, 7))
def test_an_independent_judge_agrees_with_our_answers(answer, tmp_path, day):
    path = DATA / f"vroom/day-{day}.json"
    ours = answer(path.read_text())
    done = run(DATA.parent / "vroom_referee.py", "check", path, tmp_path / "answer.vroom.json", program=sys.executable)
    assert done.returncode == 0, done.stdout
    judged = float(done.stdout.partition("cost")[2].split()[0].rstrip(",;"))
    assert ours["summary"]["cost"] == pytest.approx(judged, abs=1.5 * len(ours["routes"]))
    for route in ours["routes"]:
        first, last = route["steps"][0], route["steps"][-1]
        spent = sum(route[key] for key in ("duration", "setup", "service", "waiting_time"))
        assert last["arrival"] - first["arrival"] == spent
    theirs = path.with_suffix(".vroom.json")
    expected = json.loads(theirs.read_text())["summary"]
    assert islands.check(islands.read(path), theirs).cost == pytest.approx(
        expected["cost"], abs=1.5 * expected["routes"]
    )


def test_what_vroom_takes_is_answered_and_an_unknown_key_gets_a_warning(answer, write):
    steps = [{"type": "start", "arrival": 0}, {"type": "job", "id": 1, "job": 1, "arrival": 100}, {"type": "end"}]
    shipment = {"description": "x", **{end: {"id": 9, "location_index": 1} for end in ("pickup", "delivery")}}
    for text in (
        request({"start": [7.4, 43.7, 10]}, {"location": [450, 1000]}),
        request({"steps": steps}, shipments=[shipment]),
        request(job={"customer": "Ann"}),
    ):
        assert answer(text)["summary"]["cost"] == 600
    assert "not known, and bind nothing: jobs[0].customer" in warnings_of(islands.read(write(text)))


def test_a_vehicle_may_have_an_entry_for_each_shift(answer):
    shifts = [{"id": 7, "start_index": 0, "end_index": 0, "time_window": item} for item in ([0, 900], [5000, 5900])]
    jobs = [{"id": row, "location_index": row, "time_windows": [[at, at + 400]]} for row, at in ((1, 5000), (2, 0))]
    plan = answer(request(vehicles=shifts, jobs=jobs))
    assert ([route["vehicle"] for route in plan["routes"]], plan["summary"]["cost"]) == ([7, 7], 600)


def test_the_seconds_of_the_steps_add_up_at_any_pace(answer):
    (route,) = answer(request({"speed_factor": 0.73}, {"time_windows": [[333, 9000]]}).replace("100", "101"))["routes"]
    for before, step in itertools.pairwise(route["steps"]):
        left = sum(before[key] for key in ("arrival", "waiting_time", "setup", "service"))
        assert step["arrival"] == left + step["duration"] - before["duration"]


def test_the_answer_is_json_whatever_the_standard_output_can_take(write):
    path = write(request(job={"description": "caf\u00e9 \U0001f69a \ud83d"}))
    done = run("solve", path, "--iterations", 3, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert json.loads(done.stdout)["routes"][0]["steps"][1]["description"] == "caf\u00e9 \U0001f69a \ud83d"


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_behind_the_standard_output_is_an_error(write):
    with open("/dev/full", "w") as full, start("solve", write(request()), "--quiet", stdout=full) as process:
        said = process.stderr.read()
    assert (process.returncode, said) == (2, "error: the output cannot be written: No space left on device\n")


ENDS = {end: {"id": 9, "location_index": 1} for end in ("pickup", "delivery")}


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        (request(job={"demand": [1]}), "'delivery'"),
        (request(job={"tw": [0, 9]}), "'time_windows'"),
        (request(job={"time_window": [0, 9]}), "'time_windows'"),
        (request(job={"required_skills": [1]}), "'skills'"),
        (request(job={"serviceTime": 9, "service": None}), "'service'"),
        (request(job={"prioirty": 9}), "'priority'"),
        (request({"timeWindow": [0, 9]}), "'time_window'"),
        (request({"max_stops": 2}), "'max_tasks'"),
        (request({"fixed_cost": 2}), "'costs'"),
        (request(shipments=[ENDS | {"time_windows": [[0, 9]]}]), "'time_windows' on its 'pickup'"),
        (request(shipments=[ENDS | {"demand": [1]}]), "'amount'"),
        (request(shipments=[ENDS | {"pickup": ENDS["pickup"] | {"skills": [1]}}]), "'skills' on the shipment"),
    ],
)
def test_a_key_that_plainly_means_a_rule_is_refused(text, meant):
    with pytest.raises(islands.InputError, match=f"Did you mean {meant}"):
        islands.read(json.loads(text))


@pytest.mark.parametrize(
    "text",
    [
        request({"startDescription": "Yard", "endDescription": "Yard", "profile_id": 4, "descripton": "x"}),
        request(job={"location_id": 1, "service_type": "x", "pickup_id": 2, "delivery_note": "x", "state": "x"}),
        request(job={"time_windows": [[0, 900, 7]], "tw": "morning"}),
        request({"breaks": [{"id": 2**63}]}),
        request(matrices={"car": {"durations": LINE}, "note": "made on Monday"}),
        request({"costs": {"per_km": 7}}, matrices={"car": dict.fromkeys(("durations", "distances", "costs"), LINE)}),
    ],
)
def test_what_vroom_passes_over_is_passed_over(answer, text):
    assert answer(text)["summary"]["cost"] == 600


@pytest.mark.parametrize(("factor", "cost"), [(3, 200), (0.004, 150_000)])
def test_without_windows_the_speed_factor_counts_exactly_in_the_cost(answer, factor, cost):
    assert answer(request({"speed_factor": factor}))["summary"]["cost"] == cost


def test_distances_for_only_some_profiles_are_refused():
    vehicles = [{"id": number, "start_index": 0, "profile": name} for number, name in enumerate(("car", "bike"))]
    matrices = {"car": {"durations": LINE, "distances": LINE}, "bike": {"durations": LINE}}
    with pytest.raises(islands.InputError, match="no distances for 'bike'"):
        islands.read(json.loads(request(vehicles=vehicles, matrices=matrices)))
