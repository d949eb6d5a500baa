"""The public files with fleets and orders."""

import re

import pytest

import islands
from tests.helpers import DATA, needs_data

pytestmark = needs_data
# What each family's published cost must be multiplied by.
UNITS = {"mdvrptw": 0.001, "sdvrptw": 0.001, "pcvrptw": 0.1, "mtvrptwr": 0.1, "pdptw": 0.001, "hfvrp": 100}
FAMILIES = [*UNITS, "ovrp", "dcvrp", "gvrp", "vrpspd", "vrpb"]


def files_of(family):
    found = (path for path in (DATA / "rich" / family).iterdir() if path.suffix not in (".sol", ".tour"))
    return sorted(found, key=lambda path: path.stat().st_size)


@pytest.mark.parametrize("family", FAMILIES)
def test_check_gives_the_published_costs(family):
    assert files_of(family)
    for path in files_of(family):
        result = islands.check(islands.read(path), path.with_suffix(".sol"))
        published = float(re.search(r"Cost:? (\S+)", path.with_suffix(".sol").read_text())[1])
        assert (path.name, result.violations) == (path.name, [])
        unit = 0.001 if family == "hfvrp" and published > 1e9 else UNITS.get(family, 1)
        assert result.cost == pytest.approx(published * unit, rel=2e-6)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_plan_of_ours_reads_back_at_its_cost(family, tmp_path):
    problem = islands.read(files_of(family)[0])
    result = islands.solve(problem, iterations=60, islands=1)
    for name in ("plan.sol", "plan.json"):
        result.write(tmp_path / name)
        again = islands.check(problem, tmp_path / name)
        assert (again.feasible, again.cost) == (True, pytest.approx(result.cost))
