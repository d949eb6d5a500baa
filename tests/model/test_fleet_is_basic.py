"""A fleet that says no more than a capacity, a count and prices gets the plain search."""

import numpy as np
import pytest

import islands
from islands.api.problem import model_of
from islands.encoding.basic import BasicEncoding
from islands.encoding.choice import encode

PLACES, DEMANDS = np.random.default_rng(1).random((41, 2)) * 100, [0] + [3] * 40


def problem(*fleet, **fields):
    return islands.Problem(coordinates=PLACES, demands=DEMANDS, fleet=list(fleet) or None, **fields)


def van(name="van", count=6, **keys):
    return islands.Vehicle(name, count=count, **{"capacity": 30} | keys)


@pytest.mark.parametrize(
    ("fleet", "plain"),
    [
        ([van()], True),
        ([van(fixed_cost=20, cost_per_distance=0.5)], True),
        ([van("Ada", 3), van("Ben", 3)], True),
        ([van("small", 3), van("large", 3, capacity=40)], False),
        ([van("own", 3), van("hired", 3, fixed_cost=9)], False),
        *[([van(**{key: 500})], False) for key in ("max_stops", "max_duration", "max_distance", "cost_per_hour")],
        ([van(closes=500)], False),
        ([van(end="anywhere")], False),
        ([van(reload=[0])], False),
    ],
)
def test_only_like_vehicles_with_no_further_rule_are_plain(fleet, plain):
    assert isinstance(encode(model_of(problem(*fleet))), BasicEncoding) == plain


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_a_plain_fleet_gets_the_plan_of_the_short_form_with_its_own_names_and_prices(preset):
    short = islands.solve(problem(capacity=30, vehicles=6), iterations=120, islands=1, preset=preset)
    fleet = problem(van("Ada", 2, cost_per_distance=0.5), van("Ben", 4, cost_per_distance=0.5))
    named = islands.solve(fleet, iterations=120, islands=1, preset=preset)
    assert [route.customers for route in named.routes] == [route.customers for route in short.routes]
    assert named.feasible and named.cost == pytest.approx(short.cost / 2)
    assert [route.vehicle for route in named.routes][:3] == ["Ada", "Ada", "Ben"]


def test_a_fixed_cost_counts_against_the_price_of_distance():
    """A second vehicle saves 96 in distance."""
    distances = [[0, 1, 1], [1, 0, 98], [1, 98, 0]]

    def vehicles(**prices):
        fleet = [islands.Vehicle("van", count=2, **prices)]
        return len(islands.solve(islands.Problem(distances=distances, fleet=fleet), iterations=20, islands=1).routes)

    assert [vehicles(fixed_cost=50, cost_per_distance=rate) for rate in (1, 0.5)] == [2, 1]


def test_a_given_plan_keeps_its_drivers(tmp_path):
    first = islands.solve(problem(van("Ben", 5)), iterations=100, islands=1)
    first.write(tmp_path / "plan.json")
    again = islands.solve(
        problem(van("Ada", 5), van("Ben", 5)), initial=tmp_path / "plan.json", iterations=1, islands=1
    )
    assert again.cost <= first.cost
    assert {route.vehicle for route in again.routes} == {"Ben"}
