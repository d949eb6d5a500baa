"""Runs under a real mpiexec, with all ranks on this machine."""

import contextlib
import json
import os
import shutil
import signal
import subprocess
import sys
import sysconfig

import psutil
import pytest

import islands
from islands.cluster.cores import share_out
from tests.helpers import COMMAND, DIMACS, INSTANCES, MEDIUM, ROOT, SMALL, is_gone, posix_only, run, start, wait_for

MPIEXEC = shutil.which("mpiexec", path=sysconfig.get_path("scripts"))  # MPICH's, from the extra `test`
LOOPBACK = "-launcher", "fork", "-iface", "lo" if sys.platform == "linux" else "lo0"
SHARED_MEMORY_ONLY = {**os.environ, "UCX_TLS": "sm,self", "FI_PROVIDER": "shm"}
HOPELESS = "{annealing: {seeding: 1, division: false, seed_temperature: 1000, final_temperature: 1000, blinks: 0.8}}"

needs_mpi = pytest.mark.skipif(MPIEXEC is None, reason="no mpiexec beside this Python: pip install mpich")


def mpi(ranks, *arguments, launch=run, command=COMMAND, **options):
    job = *LOOPBACK, "-n", ranks, command, *arguments
    return launch(*job, program=MPIEXEC, env=SHARED_MEMORY_ONLY, stdin=subprocess.DEVNULL, **options)


@contextlib.contextmanager
def searching(ranks, *options):
    """A job that has printed its first plan, its ranks in order, and all its processes."""
    with mpi(ranks, MEDIUM, 600, "--mpi", "--islands", 1, *options, launch=start, command=DIMACS) as job:
        family = []
        try:
            while not (line := job.stdout.readline()).startswith("Cost"):
                assert line, job.stderr.read()

            def everyone():
                found = psutil.Process(job.pid).children(recursive=True)
                return found if sum("islands.parallel.workers.island" in p.cmdline() for p in found) == ranks else None

            family = wait_for(everyone)
            leaders = [process for process in family if str(DIMACS) in process.cmdline()[:2]]
            yield job, sorted(leaders, key=lambda process: process.environ()["PMI_RANK"]), family
            wait_for(lambda: all(map(is_gone, family)), 10)
        finally:
            for process in family:
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.kill()
            job.kill()


@pytest.mark.parametrize(
    ("allowed", "shares"),
    [
        ([[0, 1, 2, 3]] * 2, [[0, 2], [1, 3]]),
        ([[0, 1], [2, 3]], [[0, 1], [2, 3]]),
        ([[0, 1, 2, 3], [0, 1]], [[2, 3], [0, 1]]),
        ([[0, 1]] * 3, [[0], [1], [0]]),
    ],
)
def test_ranks_share_out_a_machines_cores(allowed, shares):
    assert share_out(allowed) == shares


@needs_mpi
def test_an_elite_crosses_ranks_and_the_result_is_the_best_of_all(tmp_path):
    """Rank 0's only island is hopeless, and rank 1 runs where there is no such file."""
    (tmp_path / "elsewhere").mkdir()
    shutil.copy(MEDIUM, tmp_path / "day.txt")
    costs = {}
    for topology in ("ring", "none"):
        options = "solve", "day.txt", "--mpi", "--islands", 1, "--time-limit", 4, "--output", "plan.json"
        options += "--set", f"per_island.0={HOPELESS}", "--set", f"migration.topology={topology}"
        done = mpi(1, *options, ":", "-n", 1, "-wdir", tmp_path / "elsewhere", COMMAND, *options, cwd=tmp_path)
        assert (done.returncode, done.stdout, done.stderr.count("Feasible plan")) == (0, "", 1), done.stderr
        plan = json.loads((tmp_path / "plan.json").read_text())
        first, second = plan["stats"]["islands"]
        assert [(island["island"], island["rank"]) for island in (first, second)] == [(0, 0), (1, 1)]
        assert plan["cost"] == islands.check(islands.read(MEDIUM), tmp_path / "plan.json").cost
        assert plan["cost"] <= min(first["cost"], second["cost"])
        assert (first["migrants"] > 0) == (topology == "ring")
        assert first["schedule"] != second["schedule"]
        costs[topology] = first["cost"]
    assert costs["ring"] < 0.9 * costs["none"]
    assert not any((tmp_path / "elsewhere").iterdir())


@needs_mpi
def test_all_ranks_finish_their_iterations_with_seeds_of_their_own(write, tmp_path):
    config = write("mpi: true\niterations: 30\nislands: 1\noutput: plan.json\nmigration: {topology: none}", "run.yaml")
    assert mpi(3, "solve", MEDIUM, "--config", config).returncode == 0
    found = json.loads((tmp_path / "plan.json").read_text())["stats"]["islands"]
    assert [island["iterations"] for island in found] == [30] * 3
    assert len({island["cost"] for island in found}) == 3


@needs_mpi
def test_a_fleet_crosses_ranks(tmp_path):
    options = "--config", INSTANCES / "fleet-day.yaml", "--islands", 1, "--output", tmp_path / "plan.json"
    assert mpi(2, "solve", "--mpi", *options, "--iterations", 450, "--time-limit", 600).returncode == 0
    plan = json.loads((tmp_path / "plan.json").read_text())
    assert "cooler" in {route["vehicle"] for route in plan["routes"]}
    assert all(island["migrants"] for island in plan["stats"]["islands"])


@needs_mpi
def test_a_target_stops_all_ranks():
    done = mpi(2, "solve", MEDIUM, "--mpi", "--time-limit", 600, "--target", 1e6)
    assert (done.returncode, done.stdout.count("Cost"), done.stderr.count("the target was reached")) == (0, 1, 1)


@needs_mpi
@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["absent.txt"], 2, "absent.txt: cannot be read"),
        ([SMALL, "--no-such-flag"], 2, "unrecognized arguments"),
        ([SMALL, "--capacity", 1], 1, "No plan can exist"),
    ],
)
def test_bad_input_ends_every_rank_with_one_message(arguments, status, message):
    done = mpi(3, "solve", "--mpi", *arguments)
    assert (done.returncode, done.stdout, done.stderr.count(message)) == (status, "", 1)
    assert "Traceback" not in done.stderr


@needs_mpi
@pytest.mark.parametrize("rank", [0, 1])
def test_a_signal_to_any_rank_stops_all_and_writes_the_plan(tmp_path, rank):
    with searching(2, "--output", tmp_path / "plan.json") as (job, ranks, _):
        ranks[rank].terminate()
        _, errors = job.communicate(timeout=60)
    assert (job.returncode, errors) == (143, "")
    assert json.loads((tmp_path / "plan.json").read_text())["stats"]["stop_reason"] == "signal"


@needs_mpi
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signal_to_mpiexec_stops_all_and_writes_the_plan(tmp_path, name):
    with searching(2, "--output", tmp_path / "plan.json") as (job, _, _):
        job.send_signal(getattr(signal, name))
        _, errors = job.communicate(timeout=60)
    assert "Traceback" not in errors
    assert json.loads((tmp_path / "plan.json").read_text())["stats"]["stop_reason"] == "signal"


@needs_mpi
def test_a_frozen_rank_holds_up_neither_the_search_nor_the_plan(tmp_path):
    path, checkpoint = tmp_path / "plan.json", tmp_path / "run.checkpoint"
    with searching(3, "--output", path, "--checkpoint", checkpoint, "--set", "checkpoint_interval=0.3") as running:
        job, ranks, _ = running
        ranks[1].suspend()
        for _ in range(4):
            checkpoint.unlink(missing_ok=True)
            wait_for(checkpoint.exists)
        ranks[0].terminate()
        wait_for(lambda: path.exists() and "did not answer" in path.read_text())
        ranks[1].resume()
        job.communicate(timeout=60)
    plan = json.loads(path.read_text())
    assert plan["feasible"]
    assert plan["warnings"] == ["rank 1 did not answer at the end, so an earlier report stands"]


@needs_mpi
def test_after_a_rank_dies_another_number_of_ranks_goes_on_from_the_best_of_all(tmp_path):
    path, problem = tmp_path / "run.checkpoint", islands.read(MEDIUM)
    alone = islands.solve(problem, iterations=20, islands=1).cost  # far beyond a hopeless island

    def saved_cost():
        return islands.check(problem, json.loads(path.read_text())["state"]["best"]).cost

    options = "--checkpoint", path, "--set", f"per_island.0={HOPELESS}", "--set", "migration.topology=none"
    with searching(2, *options, "--set", "checkpoint_interval=0.3") as (job, ranks, _):
        wait_for(lambda: path.exists() and saved_cost() < alone)
        ranks[1].kill()
        job.communicate(timeout=60)
    before = saved_cost()
    done = mpi(3, "solve", MEDIUM, "--mpi", "--iterations", 1, "--checkpoint", path)
    assert (done.returncode, done.stderr.count("Going on from the checkpoint")) == (0, 1)
    assert float(done.stdout.split()[-1]) <= before


@needs_mpi
def test_a_benchmark_shares_its_runs_among_the_ranks(tmp_path):
    options = "--seeds", 1, 2, 3, "--cores", 1, "--set", "configurations.short.iterations=200", "--output", tmp_path
    done = mpi(2, "bench", SMALL, "--mpi", "--time-limit", 60, *options)
    rows = json.loads((tmp_path / "results.json").read_text())["runs"]
    assert (done.returncode, done.stdout.count("shared among 2 ranks")) == (0, 1)
    assert [(row["seed"], row["failure"]) for row in rows] == [(1, None), (2, None), (3, None)]
    assert {row["rank"] for row in rows} == {0, 1}


def test_mpi_is_needed_only_for_mpi(write, tmp_path):
    write("raise ImportError('No module named mpi4py')", "mpi4py.py")
    without = {**os.environ, "PYTHONPATH": str(tmp_path)}
    assert run("solve", SMALL, "--iterations", 1, env=without).returncode == 0
    done = run("solve", SMALL, "--mpi", env=without)
    assert (done.returncode, "pip install '.[mpi]'" in done.stderr) == (2, True)
    with pytest.raises(islands.InputError, match="only the commands"):
        islands.solve(islands.read(SMALL), config={"mpi": True})


@posix_only
@needs_mpi
def test_the_slurm_script_gives_a_command_that_runs(write, tmp_path):
    """There is no Slurm here: a stand-in for srun drops its options and starts two ranks."""
    srun = f'#!/bin/sh\nwhile [ "$1" != islands ]; do shift; done\nexec mpiexec {" ".join(LOOPBACK)} -n 2 "$@"\n'
    write(srun, "srun").chmod(0o755)
    path = os.pathsep.join([str(tmp_path), str(COMMAND.parent), os.environ["PATH"]])
    options = {"env": {**SHARED_MEMORY_ONLY, "PATH": path}, "stdin": subprocess.DEVNULL}
    done = run(SMALL, "--iterations", 5, program=ROOT / "scripts/solve.slurm", cwd=tmp_path, **options)
    assert done.returncode == 0
    assert {file.name for file in tmp_path.glob("plan.*")} == {"plan.checkpoint", "plan.json", "plan.html"}


@needs_mpi
@pytest.mark.parametrize("variable", ["SLURM_STEP_NUM_TASKS", "PMI_SIZE", "OMPI_COMM_WORLD_SIZE"])
def test_a_task_that_mpi_has_not_joined_to_the_others_writes_nothing(tmp_path, variable):
    done = run("solve", SMALL, "--mpi", "--output", "plan.json", cwd=tmp_path, env=SHARED_MEMORY_ONLY | {variable: "4"})
    assert (done.returncode, list(tmp_path.iterdir())) == (2, [])
    assert f"the launcher started 4 tasks ({variable})" in done.stderr


@needs_mpi
def test_after_a_signal_the_plan_is_written_before_any_rank_is_waited_for(tmp_path):
    """With rank 1 frozen, the last write warns of it. So a file with no warning is from before that wait."""
    path = tmp_path / "plan.json"
    with searching(2, "--output", path) as (job, ranks, _):
        ranks[1].suspend()
        ranks[0].terminate()
        plan = json.loads(wait_for(lambda: path.exists() and path.read_text()))
        ranks[1].resume()
        job.communicate(timeout=60)
    assert (plan["feasible"], plan["stats"]["stop_reason"], plan["warnings"]) == (True, "signal", [])


@needs_mpi
def test_locks_links_and_progress_hold_on_every_rank(tmp_path):
    rows = [f"s{row},{row % 7 * 9},{row % 5 * 9},{f's{row - 1}' * (row % 4 == 0)}" for row in range(1, 25)]
    (tmp_path / "day.csv").write_text("\n".join(["id,x,y,after", "depot,0,0,", *rows]))
    (tmp_path / "fleet.csv").write_text("id,count,max_stops\nvan,4,12\n")
    (tmp_path / "own.csv").write_text(
        "vehicle,stop\n" + "".join(f"van {(row + 7) // 8},s{row}\n" for row in range(1, 25))
    )
    (tmp_path / "events.csv").write_text("vehicle,stop,event,time\nvan 3,,out,1\n")
    options = "--fleet fleet.csv --initial own.csv --now 2 --progress events.csv --change-cost 1 --output plan.json"
    done = mpi(
        2,
        "solve",
        "day.csv",
        "--mpi",
        "--islands",
        1,
        "--iterations",
        20,
        "--lock",
        "van 1",
        *options.split(),
        cwd=tmp_path,
    )
    assert done.returncode == 0, done.stderr
    plan = json.loads((tmp_path / "plan.json").read_text())
    assert plan["routes"][0]["customers"] == list(range(1, 9)) and "van 3" not in [
        item["name"] for item in plan["routes"]
    ]
    assert all(island["cost"] is not None for island in plan["stats"]["islands"])
