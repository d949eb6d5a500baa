import sys

import pytest

import islands
from tests.helpers import ROOT, run


@pytest.mark.parametrize("seed", [1, 2])
def test_each_working_day_has_a_plan_with_breaks_and_paid_hours(tmp_path, seed):
    run(ROOT / "scripts/working_days.py", tmp_path, "--stops", 90, "--seed", seed, program=sys.executable, check=True)
    for name in ("bakery", "drinks", "post", "repairs"):
        problem = islands.read(tmp_path / f"{name}.csv", fleet=tmp_path / f"{name}-fleet.csv")
        result = islands.solve(problem, iterations=10, islands=1)
        assert (result.feasible, result.warnings) == (True, [])
        assert any(route.breaks for route in result.routes)
        assert result.cost > result.distance * 0.8
