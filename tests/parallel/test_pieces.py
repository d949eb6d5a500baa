"""Large problems, which have no matrix and are searched in pieces."""

import json
import os
import signal

import numpy as np
import pytest

import islands
from islands.api.result import without_face
from islands.parallel import sizing
from tests import mixes
from tests.cluster.test_cluster import mpi, needs_mpi
from tests.helpers import is_gone, posix_only, run, wait_for
from tests.parallel.test_islands import searching


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    path = tmp_path_factory.mktemp("large") / "large.txt"
    assert run("generate", "--customers", sizing.MOST_WHOLE + 500, "--output", path).returncode == 0
    return path


def routes(result):
    return [route.customers for route in result.routes]


@pytest.mark.parametrize("seed", range(len(mixes.RULES)))
def test_every_rule_holds_in_pieces(seed, monkeypatch):
    """Orders may be left out, so that each mix has a plan."""
    rules = mixes.mix(seed, always=[mixes.RULES[seed], "most"], never=["roads"], share=0.15)
    problem = mixes.random_problem(seed, 50, rules)
    options = {"iterations": 20, "islands": 2, "seed": 1, "change_cost": mixes.CHANGE_COST}
    whole = islands.solve(problem, **options)
    monkeypatch.setattr(sizing, "MOST_WHOLE", 0)
    pieces = islands.solve(problem, **options)
    assert pieces.feasible == whole.feasible
    assert 50 - len(pieces.unserved) >= 0.7 * (50 - len(whole.unserved))


def test_iterations_repeat_and_more_of_them_gain(large):
    problem = islands.read(large)
    few, one, other = (islands.solve(problem, iterations=count, islands=2, seed=3) for count in (1, 150, 150))
    assert routes(one) == routes(other)
    assert few.feasible and one.feasible and one.cost < 0.98 * few.cost
    assert all(island.iterations > 0 for island in one.stats.islands)


@pytest.mark.parametrize("iterations", [60, 100])
def test_a_short_run_with_no_vehicle_to_spare_keeps_what_its_cooling_gains(large, iterations):
    problem = islands.read(large, objective="vehicles")
    first, result = (islands.solve(problem, iterations=count, islands=2, seed=1) for count in (1, iterations))
    assert result.feasible and result.vehicles < first.vehicles and result.distance < 0.95 * first.distance


def test_a_run_goes_on_from_a_plan_and_from_a_checkpoint(large, tmp_path):
    problem, path = islands.read(large), tmp_path / "run.checkpoint"
    first = islands.solve(problem, iterations=150, islands=2, checkpoint=path)
    for start in ({"checkpoint": path}, {"initial": first}):
        assert islands.solve(problem, iterations=1, islands=2, **start).cost <= first.cost


def test_a_globe_needs_no_matrix_even_across_the_date_line():
    rng, size = np.random.default_rng(1), 41_000
    points, demands = (-17, 179.8) + 0.4 * rng.random((size, 2)), np.r_[0, np.ones(size - 1)]
    problem = islands.Problem(coordinates=points, geographic=True, demands=demands, capacity=200)
    result = islands.solve(problem, iterations=1, islands=1)
    assert result.feasible and result.cost < 20_000
    with pytest.raises(islands.InputError, match="limit of 40,000 for the paper's search"):
        islands.solve(problem, preset="paper")


def test_a_problem_beyond_the_memory_is_refused(large, monkeypatch):
    monkeypatch.setattr(sizing, "free_memory", lambda: 50_000_000)
    with pytest.raises(islands.InputError, match=r"3,001 stops on 2 islands need about 0\.\d+ GB of memory, but"):
        islands.solve(islands.read(large), islands=2)


@posix_only
def test_a_lost_island_is_replaced_and_a_signal_writes_the_plan(large, tmp_path):
    with searching("--output", tmp_path / "plan.json", problem=large) as (process, pool):
        pool[1].kill()
        assert "and was replaced" in process.stderr.readline()
        os.killpg(process.pid, signal.SIGINT)
        process.communicate(timeout=30)
    assert process.returncode == 128 + signal.SIGINT
    assert islands.check(islands.read(large), tmp_path / "plan.json").feasible
    wait_for(lambda: all(map(is_gone, pool)))


@needs_mpi
def test_two_ranks_do_what_two_islands_do(large, tmp_path):
    options = "--iterations", 150, "--seed", 3, "--output", tmp_path / "plan.json"
    assert mpi(2, "solve", large, "--mpi", "--islands", 1, *options).returncode == 0
    plan = json.loads((tmp_path / "plan.json").read_text())
    assert [(item["rank"], item["iterations"] > 0) for item in plan["stats"]["islands"]] == [(0, True), (1, True)]
    alone = islands.solve(islands.read(large), iterations=150, islands=2, seed=3)
    assert plan["cost"] == without_face(alone).cost
