import math
import time

import numpy as np
import pytest

import islands
from islands_core.evolution.base import Budget
from islands_core.memetic.rings import favours_rings
from islands_core.memetic.search import MemeticSearch
from islands_core.parameters import Proximity, Search
from tests.core.reference import instance_of, is_complete, routes_of

PLACES = np.r_[[[0, 0]], np.random.default_rng(1).uniform(-50, 50, (60, 2))]


def problem(vehicle, **fields):
    return islands.Problem(coordinates=PLACES, fleet=[islands.Vehicle("van", count=20, **vehicle)], **fields)


@pytest.mark.parametrize(
    ("vehicle", "fields", "rings"),
    [
        ({"max_distance": 180}, {}, True),
        ({"max_duration": 180}, {}, True),
        ({"max_stops": 8}, {}, False),
        ({"max_distance": 180}, {"time_windows": [(0, 500)] * 61}, False),
        ({"max_distance": 180}, {"prizes": [0] + [30] * 60}, False),
    ],
)
def test_rings_are_for_limits_on_length_alone(vehicle, fields, rings):
    assert favours_rings(instance_of(problem(vehicle, **fields))) == rings


def test_a_seed_that_leaves_near_customers_for_later_passes_on_only_whole_plans():
    instance = instance_of(problem({"max_distance": 180}))
    search = MemeticSearch(instance, Search(), 0, (1,), Budget(400, math.inf, time.monotonic), Proximity())
    focused = set()
    for _ in range(100):
        search.iterate()
        focused.add(search.annealer.focus_count)
        assert all(is_complete(instance, routes_of(plan)) for plan in (search.record.best, *search.members()))
    assert focused & set(range(36, 58))
