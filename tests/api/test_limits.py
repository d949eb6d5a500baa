"""A run always gives a plan, and does not go on for nothing."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import islands
from islands.parallel import runner
from tests.helpers import LARGE, PRESETS, SMALL, optimum, posix_only, random_problem, run


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize(("path", "count"), [(SMALL, 1), (LARGE, 2)])
def test_no_limit_is_too_short_for_a_first_plan(path, count, preset):
    result = islands.solve(islands.read(path), time_limit=1e-6, islands=count, preset=preset)
    assert (result.has_plan, result.stats.stop_reason) == (True, "time_limit")
    assert result.feasible or preset == "paper"
    assert "longer than the limit of 1e-06 s" in result.warnings[0]


def test_a_slow_start_takes_nothing_from_the_default_limit(write):
    """Three stops have a limit of 0.9 s, and here an island takes longer than that to start."""
    hook = write(
        'import sys, time\ntime.sleep(1.2 * ("islands.parallel.workers.island" in sys.orig_argv))', "sitecustomize.py"
    )
    table = write("id,x,y\ndepot,0,0\na,3,0\nb,3,4\nc,0,4\n")
    done = run("solve", table, "--islands", 2, env={**os.environ, "PYTHONPATH": str(hook.parent)})
    assert (done.returncode, "cost 14 " in done.stderr, "warning" in done.stderr) == (0, True, False)
    assert "the plan had stopped improving" in done.stderr


def test_only_a_run_with_no_limit_ends_when_it_stops_improving():
    problem = random_problem(1, 5, "planar")
    free, limited = islands.solve(problem), islands.solve(problem, time_limit=1, islands=1)
    assert (free.stats.stop_reason, free.cost) == ("converged", optimum(problem))
    assert limited.stats.stop_reason == "time_limit"


@pytest.mark.parametrize("preset", PRESETS)
def test_a_lone_island_needs_no_process_and_gives_the_same_plan(monkeypatch, preset):
    problem, children = islands.read(SMALL), []

    def solve(seed):
        def look(_):
            children.append(len(psutil.Process().children()))

        return islands.solve(problem, iterations=12, islands=1, seed=seed, preset=preset, on_improvement=look).routes

    with ThreadPoolExecutor(4) as pool:
        local = list(pool.map(solve, range(4)))
    assert set(children) == {0}
    monkeypatch.setattr(runner, "MOST_LOCAL_STOPS", 0)
    assert [solve(seed) for seed in range(4)] == local
    assert set(children) == {0, 1}


@posix_only
def test_ctrl_c_ends_a_search_in_the_calling_process():
    with pytest.raises(islands.Interrupted) as caught:
        islands.solve(
            islands.read(SMALL), time_limit=600, islands=1, on_improvement=lambda _: os.kill(os.getpid(), signal.SIGINT)
        )
    assert caught.value.result.feasible


def test_a_packed_program_starts_nothing(monkeypatch):
    problem = islands.read(SMALL)
    usual = islands.solve(problem, iterations=250, islands=2)
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setattr(subprocess, "Popen", None)
    packed = islands.solve(problem, iterations=250, islands=2)
    assert (packed.routes, packed.stats.migrations) == (usual.routes, usual.stats.migrations)


def test_a_packed_program_that_would_have_to_compile_says_so(tmp_path):
    script = f"import sys, islands; sys.frozen = True; islands.solve(islands.read({str(SMALL)!r}))"
    done = run("-c", script, program=sys.executable, env={**os.environ, "ISLANDS_CACHE_DIR": str(tmp_path)})
    assert "InputError: a packed program (sys.frozen) cannot compile" in done.stderr
