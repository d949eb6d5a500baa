"""Problems whose impossibility is cheap to prove, so that nobody is told to search for longer."""

import pytest

import islands
from islands import Vehicle

MONDAY, TUESDAY, WEDNESDAY = "2031-06-02", "2031-06-03", "2031-06-04"
DAILY = [Vehicle("van", opens="8:00", closes="17:00", capacity=10)]
ONLY_TUESDAY = [Vehicle(date=TUESDAY, opens="8:00", closes="17:00")]
MIXED = [Vehicle("van", count=9, capacity=10), Vehicle("cooler", capacity=10, skills="cold")]


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"fleet": DAILY, "dates": [None, MONDAY, TUESDAY, None], "after": [(1, 2)]}, ["'after'", MONDAY, TUESDAY]),
        ({"fleet": DAILY, "dates": [None, MONDAY, TUESDAY, None], "together": [(1, 2)]}, ["'together'", TUESDAY]),
        ({"fleet": DAILY, "dates": [None, MONDAY, TUESDAY, None], "shipments": [(1, 2)]}, ["stop '2'"]),
        ({"fleet": ONLY_TUESDAY, "dates": [None, [MONDAY, WEDNESDAY], None, None]}, ["stop '1'"]),
        ({"time_windows": [None, (100, 200), (0, 90), None], "after": [(1, 2)]}, ["'after'", "from 100 to 200"]),
        ({"fleet": [Vehicle(count=3, max_stops=2)], "together": [(1, 2, 3)]}, ["so many stops"]),
        ({"fleet": MIXED, "skills": [None, "cold", "cold", None], "demands": [0, 6, 6, 6]}, ["only 'cooler'", "12"]),
        ({"fleet": DAILY, "dates": [None, MONDAY, MONDAY, TUESDAY], "demands": [0, 6, 6, 1]}, [MONDAY, "12"]),
        ({"fleet": [Vehicle(count=2, max_duration=130)], "service_times": 90}, ["service takes 270"]),
        ({"vehicles": 2, "service_times": 30, "time_windows": [None, *[(60, 70)] * 3]}, ["at once"]),
    ],
)
def test_the_reason_is_named_before_any_search(keywords, words):
    result = islands.solve(islands.Problem(coordinates=[(0, 0), (5, 0), (6, 0), (7, 0)], **keywords), iterations=5)
    assert (result.has_plan, result.stats.stop_reason) == (False, "impossible")
    assert [word for word in words if word not in str(result.violations[0])] == []
