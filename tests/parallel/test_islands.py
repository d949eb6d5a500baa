"""Real processes and real shared memory. That none is left is asserted after every test."""

import contextlib
import json
import os
import signal
import sys

import psutil
import pytest

import islands
from tests.helpers import DIMACS, LARGE, MEDIUM, PRESETS, SMALL, is_gone, posix_only, run, start, wait_for


def test_a_migrant_carries_a_good_plan_to_a_hopeless_island():
    hopeless = {"annealing": {"division": False, "seed_temperature": 1000, "final_temperature": 1000, "blinks": 0.8}}
    problem, costs = islands.read(MEDIUM), {}
    for topology in ("ring", "none"):
        config = {"per_island": {1: hopeless}, "migration": {"topology": topology, "interval_iterations": 50}}
        stats = islands.solve(problem, iterations=200, islands=2, config=config).stats
        costs[topology] = stats.islands[1].cost
        assert (stats.islands[1].migrants > 0) == (topology == "ring")
    assert costs["ring"] < 0.9 * costs["none"]


def test_migrants_arrive_under_a_time_limit_too():
    def stop_at_a_migrant(result):
        if result.stats.migrations:
            raise StopIteration

    with pytest.raises(StopIteration):
        islands.solve(islands.read(MEDIUM), time_limit=60, islands=2, on_improvement=stop_at_a_migrant)


def test_a_divided_plan_is_cheaper_than_either_islands_and_repeats():
    problem = islands.read(LARGE)

    def solve(division, seed=1):
        config = {"search": {"annealing": {"division": division}}, "migration": {"interval_iterations": 20}}
        result = islands.solve(problem, iterations=410, islands=2, seed=seed, config=config)
        return result, min(island.cost for island in result.stats.islands)

    (divided, best), (again, _), (undivided, best_undivided) = solve(True), solve(True), solve(False)
    assert divided.feasible
    # Now and then the last round finds nothing in one of the parts.
    assert divided.cost < best or any(joined.cost < alone for joined, alone in map(solve, [True] * 4, range(2, 6)))
    assert [route.customers for route in again.routes] == [route.customers for route in divided.routes]
    assert undivided.cost == best_undivided


@pytest.mark.parametrize("preset", PRESETS)
def test_a_restart_is_ordered_and_keeps_grown_parameters(preset):
    schedule = {"population": 10, "population_step": 1, "neighbours": 5, "neighbours_step": 1, "growth_interval": 100}
    config = {"search": {"schedule": schedule}, "restart": {"after": 50}, "migration": {"interval_iterations": 25}}
    result = islands.solve(islands.read(SMALL), iterations=1000, islands=2, preset=preset, config=config)
    for island in result.stats.islands:
        assert island.restarts > 0
        assert island.schedule == {"population": 20, "neighbours": 15}
    assert result.cost <= min(cost for island in result.stats.islands for _, cost in island.history)


@pytest.mark.parametrize("count", [1, 7])
def test_any_number_of_islands_works(count):
    result = islands.solve(islands.read(SMALL), iterations=250, islands=count)
    assert result.feasible
    assert [island.iterations for island in result.stats.islands] == [250] * count


@pytest.mark.skipif(sys.platform != "linux", reason="needs an affinity mask")
def test_the_default_is_one_island_for_each_allowed_core():
    one_core = {min(os.sched_getaffinity(0))}
    assert (
        "on 1 island,"
        in run("solve", SMALL, "--iterations", 1, preexec_fn=lambda: os.sched_setaffinity(0, one_core)).stderr
    )


@contextlib.contextmanager
def searching(*options, seconds=600, problem=MEDIUM):
    """A run that has printed its first plan, and its islands."""
    with start(problem, seconds, "--islands", 2, *options, program=DIMACS) as process:
        try:
            while not (line := process.stdout.readline()).startswith("Cost"):
                assert line, process.stderr.read()
            yield process, psutil.Process(process.pid).children()
        finally:
            process.kill()


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_islands_map_one_copy_of_the_matrix_read_only():
    with searching() as (_, pool):

        def mapping(island):
            with open(f"/proc/{island.pid}/maps") as maps:
                return next((line.split() for line in maps if "/dev/shm/islands_" in line), None)

        maps = [wait_for(lambda island=island: mapping(island)) for island in pool]
    assert [fields[1] for fields in maps] == ["r--s", "r--s"]
    assert maps[0][4:] == maps[1][4:]


@posix_only
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_to_the_group_writes_the_best_plan(tmp_path, number):
    with searching("--output", tmp_path / "plan.json") as (process, pool):
        os.killpg(process.pid, number)
        _, errors = process.communicate(timeout=30)
    assert (process.returncode, errors) == (128 + number, "")
    assert islands.check(islands.read(MEDIUM), tmp_path / "plan.json").feasible
    assert all(map(is_gone, pool))


@posix_only
@pytest.mark.parametrize("end", [lambda process: process.kill(), lambda process: process.stdout.close()])
def test_islands_do_not_outlive_a_killed_or_unheard_coordinator(end):
    with searching() as (process, pool):
        end(process)
        process.wait(30)
        assert "Traceback" not in process.stderr.read()
    wait_for(lambda: all(map(is_gone, pool)), 10)


@posix_only
@pytest.mark.parametrize(("number", "fate"), [(signal.SIGKILL, "was killed by SIGKILL"), (signal.SIGSTOP, "hung")])
def test_a_lost_island_is_replaced(tmp_path, number, fate):
    with searching("--output", tmp_path / "plan.json") as (process, pool):
        pool[0].send_signal(number)
        assert f"{fate}, and was replaced" in process.stderr.readline()
        process.terminate()
        process.communicate(timeout=30)
    plan = json.loads((tmp_path / "plan.json").read_text())
    assert plan["feasible"]
    assert sum(island["replacements"] for island in plan["stats"]["islands"]) == 1


@posix_only
def test_repeated_deaths_end_the_run_with_the_cause_and_the_plan(tmp_path):
    with searching("--output", tmp_path / "plan.json") as (process, _):

        def kill_islands():
            with contextlib.suppress(psutil.NoSuchProcess):
                for island in psutil.Process(process.pid).children():
                    island.kill()
            return process.poll() is not None

        wait_for(kill_islands)
        assert "times in a row, and last it was killed by SIGKILL" in process.stderr.read()
    plan = json.loads((tmp_path / "plan.json").read_text())
    assert (plan["feasible"], plan["stats"]["stop_reason"]) == (True, "failure")


@posix_only
@pytest.mark.parametrize("preset", PRESETS)
def test_a_killed_run_goes_on_from_its_checkpoint(tmp_path, preset):
    path, problem = tmp_path / "run.checkpoint", islands.read(MEDIUM)
    growth = "search.schedule={population: 30, population_step: 1, growth_interval: 10}"
    with searching("--checkpoint", path, "--preset", preset, "--set", growth) as (_, pool):
        wait_for(lambda: path.exists() and len(json.loads(path.read_text())["state"]["islands"]) == 2)
    wait_for(lambda: all(map(is_gone, pool)))
    saved = json.loads(path.read_text())["state"]
    result = islands.solve(problem, iterations=1, islands=2, preset=preset, checkpoint=path)
    assert result.cost <= islands.check(problem, saved["best"]).cost
    assert [i.schedule["population"] for i in result.stats.islands] == [
        i["growth"]["population"] for i in saved["islands"]
    ]
    content = path.read_bytes()
    with pytest.raises(islands.InputError, match="another problem"):
        islands.solve(islands.read(MEDIUM, capacity=201), checkpoint=path)
    path.write_bytes(content[:-40])
    with pytest.raises(islands.InputError, match="damaged"):
        islands.solve(problem, checkpoint=path)
    assert path.read_bytes() == content[:-40]


@posix_only
def test_a_hung_island_is_seen_behind_a_busy_launcher(write, monkeypatch):
    """As in a Windows venv, our child only starts the island. Its being busy must not speak for the island."""
    script = f"""#!{sys.executable}
import subprocess, sys
island = subprocess.Popen([sys.executable, *sys.argv[1:]], close_fds=False)
while island.poll() is None:
    pass
"""
    (launcher := write(script, "launcher")).chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(launcher))
    frozen = []

    def freeze(_):
        if not frozen:
            frozen.extend(psutil.Process().children()[0].children())
            frozen[0].suspend()

    result = islands.solve(islands.read(MEDIUM), iterations=600, islands=1, on_improvement=freeze)
    assert result.warnings == ["island 0 hung, and was replaced"]
    wait_for(lambda: is_gone(frozen[0]))


def test_many_stops_at_one_address_with_a_setup_get_a_plan_and_no_island_is_replaced():
    count = 2400
    problem = islands.Problem(
        coordinates=[(0, 0), *[(30, 40)] * count],
        demands=[0, *(3 + row % 7 for row in range(count))],
        service_times=2,
        setup_times=6,
        fleet=[islands.Vehicle(count=110, capacity=140, closes=700)],
    )
    result = islands.solve(problem, iterations=4, islands=2)
    assert (result.feasible, result.warnings) == (True, [])
