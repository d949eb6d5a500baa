import math
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import islands
from tests.helpers import (
    DATA,
    KINDS,
    LARGE,
    MEDIUM,
    PRESETS,
    ROOT,
    SMALL,
    needs_data,
    optimum,
    posix_only,
    random_problem,
    run,
)


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("kind", KINDS)
def test_the_solver_matches_enumeration(kind, preset):
    for seed, customers in enumerate((2, 5, 7, 8)):
        problem = random_problem(seed, customers, kind)
        result = islands.solve(problem, iterations=400, islands=1, preset=preset)
        assert (result.cost if result.feasible else math.inf) == optimum(problem)


@needs_data
@pytest.mark.parametrize("preset", PRESETS)
def test_c101_reaches_its_proven_optimum(preset):
    result = islands.solve(islands.read(DATA / "solomon/C101.txt"), iterations=1000, target=827.3, preset=preset)
    assert (result.feasible, result.cost, result.rounding) == (True, 827.3, "dimacs")


@pytest.mark.parametrize("preset", PRESETS)
def test_a_run_repeats_under_load_and_from_its_own_settings(preset):
    problem, config = islands.read(MEDIUM), {"migration": {"interval_iterations": 20}}
    first = islands.solve(problem, iterations=130, islands=3, seed=5, preset=preset, config=config)
    with ThreadPoolExecutor() as pool:  # nine islands at once, from threads
        runs = list(pool.map(lambda seed: islands.solve(problem, config=first.settings, seed=seed), (5, 5, 6)))
    assert first.stats.migrations > 0
    assert [result.routes == first.routes for result in runs] == [True, True, False]
    assert first.stats.iterations == 3 * 130


def test_improvements_are_feasible_and_end_with_the_result():
    seen = []
    result = islands.solve(islands.read(MEDIUM), iterations=600, islands=2, on_improvement=seen.append)
    costs = [plan.cost for plan in seen]
    assert all(plan.feasible for plan in seen)
    assert len(costs) > 1
    assert costs == sorted(set(costs), reverse=True)
    assert costs[-1] == result.cost


@pytest.mark.parametrize("preset", PRESETS)
def test_the_first_iteration_gives_a_feasible_plan_when_there_are_vehicles_to_spare(preset):
    assert islands.solve(islands.read(LARGE), iterations=1, islands=1, preset=preset).feasible


def test_each_limit_stops_the_run():
    problem = islands.read(SMALL)
    assert islands.solve(problem, time_limit=600, target=1e6).stats.stop_reason == "target"
    assert islands.solve(problem, time_limit=600, iterations=5).stats.stop_reason == "iterations"
    assert islands.solve(problem, time_limit=0.5, iterations=10**9).stats.stop_reason == "time_limit"
    assert islands.solve(problem).settings["time_limit"] == 2.2


def test_an_exception_in_the_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        islands.solve(islands.read(SMALL), time_limit=600, on_improvement=lambda _: 1 / 0)


@posix_only
def test_ctrl_c_raises_with_the_best_plan():
    with pytest.raises(islands.Interrupted) as caught:
        islands.solve(
            islands.read(MEDIUM), time_limit=600, on_improvement=lambda _: os.kill(os.getpid(), signal.SIGINT)
        )
    assert caught.value.result.feasible
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@posix_only
def test_solves_in_a_row_leak_nothing(capfd):
    problem, process = islands.read(MEDIUM), psutil.Process()

    def held():
        islands.solve(problem, iterations=1, islands=1)
        return process.num_fds(), threading.active_count(), len(process.children())

    first, memory = held(), process.memory_info().rss
    assert {held() for _ in range(12)} == {first}
    assert process.memory_info().rss < memory + 20e6
    assert capfd.readouterr() == ("", "")


def test_a_plain_run_leaves_unloaded_what_would_hold_up_its_first_plan():
    script = f"""import islands, sys
islands.solve(islands.read({str(SMALL)!r}), iterations=20, islands=int(sys.argv[1]))
print(sorted({{"yaml", "numpy.random", "islands_core.paper", "islands_core.memetic"}} & set(sys.modules)))"""
    loaded = [subprocess.check_output([sys.executable, "-c", script, count], text=True) for count in "12"]
    assert loaded == ["['islands_core.memetic']\n", "[]\n"]


def test_a_script_needs_no_main_guard_and_never_imports_numba(write):
    script = f"""import islands, sys
print(islands.solve(islands.read({str(SMALL)!r}), iterations=20).feasible, "numba" in sys.modules)"""
    assert subprocess.check_output([sys.executable, write(script, "plan.py")], text=True) == "True False\n"


@posix_only
@pytest.mark.parametrize("side", ["before", "after"])
def test_no_kernel_leaves_its_arrays(side):
    """The script ends with an overrun of its own, to show that the fence holds."""
    done = run("-m", "tests.fenced", side, program=sys.executable, cwd=ROOT)
    assert (done.returncode, done.stdout) == (-signal.SIGSEGV, "all within bounds\n"), done.stderr


@pytest.mark.parametrize("count", [1, 2])
def test_another_thread_can_stop_a_solve_and_keep_its_best_plan(count):
    stop, found = threading.Event(), threading.Event()
    with ThreadPoolExecutor(1) as pool:
        problem, tell = islands.read(SMALL), lambda _: found.set()
        solving = pool.submit(islands.solve, problem, time_limit=600, islands=count, stop=stop, on_improvement=tell)
        assert found.wait(60)
        stop.set()
        assert (solving.result(60).feasible, solving.result().stats.stop_reason) == (True, "stopped")
    assert not islands.solve(problem, stop=stop).has_plan
