"""Each route's vehicle survives processes, migration, division, checkpoints and a given start."""

import pytest

import islands
from tests.mixes import random_problem

RULES = {"kinds", "depots", "open", "reloads", "shipments", "groups", "pickups", "hours"}


def routes(result):
    return [(route.vehicle, [stop.id for stop in route.stops]) for route in result.routes]


@pytest.mark.parametrize("customers", [30, 300])
def test_a_run_on_two_islands_repeats_exactly(customers):
    problem = random_problem(4, customers, RULES - {"reloads"} if customers > 100 else RULES)
    config = {"migration": {"interval_iterations": 10}}
    one, other = (islands.solve(problem, iterations=80, islands=2, config=config) for _ in range(2))
    assert (one.feasible, routes(one)) == (True, routes(other))


def test_a_checkpoint_and_a_given_plan_are_starts_that_are_never_lost(tmp_path):
    problem, path = random_problem(4, 30, RULES | {"prizes"}), tmp_path / "run.checkpoint"
    first = islands.solve(problem, iterations=100, islands=2, checkpoint=path)
    assert islands.solve(problem, iterations=1, islands=1).cost > first.cost
    for start in ({"checkpoint": path}, {"initial": first}):
        again = islands.solve(problem, iterations=1, islands=1, **start)
        assert again.feasible
        assert again.cost <= first.cost
    with pytest.raises(islands.InputError, match="another problem"):
        islands.solve(random_problem(4, 30, RULES), iterations=1, checkpoint=path)
