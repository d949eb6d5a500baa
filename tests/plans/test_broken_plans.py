"""The audit rejects a plan for each rule that it breaks, and accepts it once the rule is just wide enough."""

import pytest

import islands
from islands import Vehicle

LINE = {"coordinates": [(0, 0), (10, 0), (20, 0), (30, 0)], "demands": [0, 2, 2, 2]}
ALL, APART = [[1, 2, 3]], [[1, 2], [3]]


def van(**keys):
    return {"fleet": [Vehicle("van", **{"count": 2} | keys)]}


def window(row, *windows):
    return {"time_windows": [list(windows) if item == row else None for item in range(4)]}


def rest(closes):
    return van(break_=5, break_opens=10, break_closes=15, opens=0) | window(3, (0, closes))


def two_measures(most):
    return {"demands": [[0, 0], [1, 2], [1, 2], [1, 2]]} | van(capacity=[9, most])


def released(time):
    return van() | window(1, (0, 15)) | {"release_times": [None, None, None, time]}


TIED = {"fleet": [Vehicle("van"), Vehicle("bike")], "allowed": [None, None, None, "bike"]}
FIRST = van() | {"demands": [0, 2, 0, 2], "pickups": [0, 0, 1, 0], "deliveries_first": True}
SHIPPED, GROUPED = van() | {"shipments": [(1, 3)]}, van() | {"groups": [[2, 3]]}
# The kind of violation, then a problem and a plan that have it, and nearly the same without it.
CASES = {
    "count": ("fleet", van(count=1), APART, van(count=2), APART),
    "capacity": ("capacity", van(capacity=5), ALL, van(capacity=6), ALL),
    "second measure": ("capacity", two_measures(5), ALL, two_measures(6), ALL),
    "pickup": (
        "capacity",
        van(capacity=6) | {"pickups": [0, 3, 0, 0]},
        ALL,
        van(capacity=6) | {"pickups": [0, 0, 3, 0]},
        ALL,
    ),
    "shift": ("late", van(opens=1, closes=60), ALL, van(opens=1, closes=61), ALL),
    "open end": ("late", van(closes=30), ALL, van(closes=30, end="anywhere"), ALL),
    "speed": ("late", van(closes=60, speed=59), ALL, van(closes=60, speed=60), ALL),
    "duration": ("duration", van(max_duration=59), ALL, van(max_duration=60) | window(3, (500, 600)), ALL),
    "distance": ("distance", van(max_distance=59), ALL, van(max_distance=60), ALL),
    "stops": ("stops", van(max_stops=2), ALL, van(max_stops=3), ALL),
    "skill": (
        "skill",
        van(skills="a") | {"skills": [None, "a b", None, None]},
        ALL,
        van(skills="a b") | {"skills": [None, "a b", None, None]},
        ALL,
    ),
    "vehicle": ("skill", TIED, {"van": ALL}, TIED, {"bike": ALL}),
    "windows": (
        "late",
        van(closes=60) | window(2, (0, 19), (21, 99)),
        ALL,
        van(closes=60) | window(2, (0, 5), (20, 99)),
        ALL,
    ),
    "release": ("late", released(6), ALL, released(5), ALL),
    "reload": (
        "reload",
        {"fleet": [Vehicle("van"), Vehicle(reload=True)]},
        {"van": [[1, 2, 0, 3]]},
        van(capacity=4, reload=True),
        [[1, 2, 0, 3]],
    ),
    "deliveries first": ("sequence", FIRST, ALL, FIRST, [[1, 3, 2]]),
    "shipment backwards": ("shipment", SHIPPED, [[3, 2, 1]], SHIPPED, ALL),
    "shipment split": ("shipment", SHIPPED, APART, SHIPPED, [[1, 3], [2]]),
    "two of a group": ("group", GROUPED, ALL, GROUPED, [[1, 3]]),
    "no prize": (
        "missing",
        van() | {"prizes": [None, 5, None, None]},
        [[1, 2]],
        van() | {"prizes": [None, None, None, 5]},
        [[1, 2]],
    ),
    "break": ("break", rest(34), ALL, rest(35), ALL),
}


@pytest.mark.parametrize("name", CASES)
def test_each_rule_is_judged_at_its_edge(name):
    kind, tight, broken, wide, sound = CASES[name]
    assert {fault.kind for fault in islands.check(islands.Problem(**LINE | tight), broken).violations} == {kind}
    assert islands.check(islands.Problem(**LINE | wide), sound).violations == []


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        (van() | {"skills": [None, None, "cold", None]}, "skill"),
        (van(capacity=1), "above"),
        (van(opens=50) | window(2, (0, 60)), "60"),
        (van(max_distance=50), "50"),
    ],
)
def test_what_no_vehicle_can_serve_is_explained_and_may_be_left(keywords, cause):
    result = islands.solve(islands.Problem(**LINE | keywords))
    assert (result.has_plan, result.stats.stop_reason) == (False, "impossible")
    assert cause in str(result.violations[0])
    most = islands.solve(islands.Problem(**LINE | keywords, serve_most=True), iterations=5)
    assert most.feasible
    assert cause in most.unserved[0].reason
