"""VROOM's plan mode: each cause, and the choice of times."""

import itertools
import json
import math

import numpy as np
import pytest

import islands
from islands.vroom.least_violation import Event, least_violation
from tests.helpers import run

LINE = np.abs(np.arange(5)[:, None] - np.arange(5)) * 100
SHIPMENT = {"amount": [1], "pickup": {"id": 8, "location_index": 3}, "delivery": {"id": 9, "location_index": 4}}


def request(steps="job 1, job 2", van=(), first=(), second=()):
    """A step is its type, perhaps its id, and perhaps a key with its time."""
    words = [item.split() for item in steps.split(", ")]
    listed = [{"type": item[0], **({"id": int(item[1])} if len(item) % 2 == 0 else {})} for item in words]
    listed = [
        step | ({item[-2]: int(item[-1])} if len(item) > 2 else {}) for step, item in zip(listed, words, strict=True)
    ]
    jobs = [
        {"id": row, "location_index": row, "service": 10, "delivery": [2], **dict(item)}
        for row, item in ((1, first), (2, second))
    ]
    return {
        "vehicles": [{"id": 7, "start_index": 0, "end_index": 0, "capacity": [9], "steps": listed, **dict(van)}],
        "jobs": jobs,
        "shipments": [SHIPMENT],
        "matrices": {"car": {"durations": LINE, "distances": 10 * LINE}},
        "options": {"c": True},
    }


def answer(*arguments, **keywords):
    return islands.solve(islands.read(request(*arguments, **keywords))).to_vroom()


def starts(route):
    return [step["arrival"] + step["waiting_time"] for step in route["steps"]]


@pytest.mark.parametrize(
    ("given", "cause", "marked", "seconds"),
    [
        ({"steps": "job 1 service_before 150, job 2", "first": {"time_windows": [[200, 300]]}}, "lead_time", [1], 50),
        ({"steps": "start service_at 5, job 1", "van": {"time_window": [30, 999]}}, "lead_time", [0], 25),
        ({"second": {"time_windows": [[0, 50], [90, 200]]}}, "delay", [2], 10),
        ({"van": {"time_window": [0, 400]}}, "delay", [3], 20),
        ({"van": {"capacity": [1]}}, "load", [0, 1], None),
        ({"second": {"skills": [4]}, "van": {"skills": [3]}}, "skills", [2], None),
        ({"van": {"max_tasks": 1}}, "max_tasks", [2], None),
        ({"van": {"max_travel_time": 150}}, "max_travel_time", [2, 3], None),
        ({"van": {"max_distance": 3000}}, "max_distance", [3], None),
        ({"steps": "delivery 9, pickup 8"}, "precedence", [1, 2], None),
        ({"steps": "job 1, pickup 8"}, "precedence", [2], None),
        ({"steps": "job 1, break 1, job 2", "van": {"breaks": [{"id": 1, "max_load": [1]}]}}, "max_load", [2], None),
        ({"van": {"breaks": [{"id": 1}]}}, "missing_break", [], None),
    ],
)
def test_each_cause_is_marked_where_it_is(given, cause, marked, seconds):
    found, violation = answer(**given), {"cause": cause} | ({"duration": seconds} if seconds else {})
    (route,) = found["routes"]
    assert {at: step["violations"] for at, step in enumerate(route["steps"]) if step["violations"]} == {
        at: [violation] for at in marked
    }
    assert (found["code"], route["violations"], found["summary"]["violations"]) == (0, [violation], [violation])


def test_nothing_is_reordered_or_added():
    found = answer("job 2, pickup 8, job 1, delivery 9")
    (route,) = found["routes"]
    assert [step.get("id") for step in route["steps"]] == [None, 2, 8, 1, 9, None]
    assert ([step["load"] for step in route["steps"]], route["cost"]) == ([[4], [2], [3], [1], [0], [0]], 1200)
    assert [item["id"] for item in answer("job 1")["unassigned"]] == [2, 8, 9]
    assert answer("start, end")["routes"][0]["cost"] == found["summary"]["unassigned"] == 0


def test_it_leaves_late_enough_not_to_wait_and_rests_on_the_road():
    rest = {"id": 1, "service": 20, "time_windows": [[950, 950]]}
    (route,) = answer("break 1, job 1, job 2", {"breaks": [rest]}, {"time_windows": [[1000, 2000]]})["routes"]
    assert (starts(route), route["violations"], route["duration"]) == ([880, 950, 1000, 1110, 1320], [], 400)


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ("job 1 service_at 500, job 2 service_before 550", "vehicle 7 cannot all hold"),
        ("job 1, job 1", r"steps\[1\].id: job 1 is unknown, or is in the steps twice"),
        ("job 5", "job 5 is unknown"),
        ("break 1", "break 1 is unknown"),
        ("job 1, start", "must be the first step"),
    ],
)
def test_steps_that_cannot_be_are_refused(steps, message):
    with pytest.raises(islands.InputError, match=message):
        answer(steps)


@pytest.mark.parametrize("seed", range(30))
def test_the_times_are_the_best_of_all(seed):
    rng = np.random.default_rng(seed)
    edges = [sorted(rng.choice(9, 4, replace=False).tolist()) for _ in range(4)]
    bounds = [(0, math.inf) if rng.random() < 0.8 else sorted(rng.integers(0, 9, 2).tolist()) for _ in edges]
    events = [Event([item[:2], item[2:]][: rng.integers(1, 3)], hard) for item, hard in zip(edges, bounds, strict=True)]

    def score(times):
        pairs = zip(events, times, strict=True)
        missed = sum(min(max(opens - time, time - closes, 0) for opens, closes in item.windows) for item, time in pairs)
        return missed, times[-1] - times[0], times

    every = map(list, itertools.combinations_with_replacement(range(10), 4))
    held = [
        item for item in every if all(first <= time <= last for time, (first, last) in zip(item, bounds, strict=True))
    ]
    assert least_violation(events) == min(held, key=score, default=None)


def test_a_request_may_come_from_standard_input():
    done = run("solve", "-", input=json.dumps(request(van={"max_tasks": 1}), default=np.ndarray.tolist))
    assert json.loads(done.stdout)["summary"]["violations"] == [{"cause": "max_tasks"}]
