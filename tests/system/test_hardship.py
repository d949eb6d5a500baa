"""Machines and inputs that are against us. Mounts are made in a namespace that only the test's command sees."""

import json
import os
import shutil
import signal
import sys
import tracemalloc

import numpy as np
import pytest

import islands
from islands.system.machine import free_memory
from tests.helpers import COMMAND, LARGE, MEDIUM, ROOT, SMALL, posix_only, run, start, wait_for

UNSHARE = "unshare", "--map-root-user", "--mount"


@pytest.fixture
def confined():
    def confined(mounts, *arguments, **options):
        script = f'set -e; {mounts}; exec "$@"'
        return run(*UNSHARE[1:], "sh", "-c", script, "sh", COMMAND, *arguments, program=UNSHARE[0], **options)

    if not shutil.which(UNSHARE[0]) or confined("mount -t tmpfs none /dev/shm", "--version").returncode:
        pytest.skip("this system does not let a process have mounts of its own")
    return confined


def read_only(*folders):
    return "; ".join(f"mount --bind '{folder}' '{folder}'; mount -o remount,bind,ro '{folder}'" for folder in folders)


@pytest.mark.parametrize("options", ["size=64k", "ro"])
def test_without_room_in_shared_memory_a_mapped_file_serves(confined, tmp_path, options):
    arguments = "solve", LARGE, "--iterations", 3, "--islands", 2
    done = confined(f"mount -t tmpfs -o {options} none /dev/shm", *arguments, env={**os.environ, "TMPDIR": tmp_path})
    assert (done.returncode, done.stdout) == (0, run(*arguments).stdout)
    assert "so a mapped file is used" in done.stderr
    assert not any(tmp_path.iterdir())


def test_a_read_only_install_and_home_still_solve_and_draw(confined, tmp_path):
    (home := tmp_path / "home").mkdir()
    bare = {"HOME": home, "PATH": os.environ["PATH"]}
    done = confined(read_only(ROOT, home), "solve", SMALL, "--iterations", 3, "--output", tmp_path / "p.png", env=bare)
    assert (done.returncode, (tmp_path / "p.png").exists()) == (0, True)


def test_the_cache_falls_back_to_a_folder_that_can_be_written(confined, tmp_path):
    (home := tmp_path / "home").mkdir()
    script = "from islands.system import code_cache as m; m.store('x', b'code'); print(m.cached('x')[0])"
    bare = {"HOME": home, "TMPDIR": tmp_path, "PATH": os.environ["PATH"]}
    done = confined(f'{read_only(ROOT, home)}; exec {sys.executable} -c "{script}"', env=bare)
    assert done.stdout.startswith(str(tmp_path / "hgs-islands-"))


@pytest.mark.parametrize("flag", ["--output", "--checkpoint"])
def test_a_read_only_folder_is_refused_before_the_search(confined, tmp_path, flag):
    done = confined(read_only(tmp_path), "solve", SMALL, "--time-limit", 600, flag, tmp_path / "plan.json")
    assert (done.returncode, done.stderr) == (
        2,
        f"error: {tmp_path}/plan.json: cannot be written: Read-only file system\n",
    )


def sabotaged(write, sabotage):
    """An environment in which the first island to send its third report does this instead."""
    hook = f"""import os, pickle, sys, time
if "islands.parallel.workers.island" in sys.orig_argv:
    dumps, sent = pickle.dumps, []

    def faulty(report):
        sent.append(dumps(report))
        if len(sent) == 3:
            try:
                os.mkdir(__file__ + ".done")
            except FileExistsError:
                return sent[-1]
            half = sent[-1][: len(sent[-1]) // 2]
            {sabotage}
        return sent[-1]

    pickle.dumps = faulty
"""
    return {**os.environ, "PYTHONPATH": str(write(hook, "sitecustomize.py").parent)}


@pytest.mark.parametrize(
    ("sabotage", "fate"),
    [
        ("raise OverflowError('on purpose')", "failed with OverflowError: on purpose"),
        ("os.write(1, half); os._exit(7)", "ended with status 7"),
        ("os.write(1, half); time.sleep(600)", "hung"),
    ],
)
def test_an_island_that_fails_in_the_middle_of_a_message_is_replaced(write, tmp_path, sabotage, fate):
    options = "--islands", 2, "--iterations", 600, "--set", "migration.interval_iterations=50"
    done = run("solve", MEDIUM, *options, "--output", tmp_path / "plan.json", env=sabotaged(write, sabotage))
    plan = json.loads((tmp_path / "plan.json").read_text())
    assert (done.returncode, plan["stats"]["stop_reason"], plan["stats"]["iterations"]) == (0, "iterations", 1200)
    assert [warning[9:] for warning in plan["warnings"]] == [f"{fate}, and was replaced"]


@posix_only
def test_a_run_that_is_killed_while_saving_keeps_its_last_save(write, tmp_path):
    """The third save is on disk but not yet in place when the process dies."""
    hook = """import os, signal
fsync, saves = os.fsync, []
os.fsync = lambda file: os.kill(os.getpid(), signal.SIGKILL) if saves.append(1) or len(saves) == 3 else fsync(file)
"""
    path, problem = tmp_path / "saves" / "run.checkpoint", islands.read(MEDIUM)
    path.parent.mkdir()
    options = "solve", MEDIUM, "--time-limit", 600, "--checkpoint", path, "--set", "checkpoint_interval=0.5"
    with start(*options, env={**os.environ, "PYTHONPATH": str(write(hook, "sitecustomize.py").parent)}) as process:
        wait_for(lambda: process.poll() == -signal.SIGKILL)
    saved = islands.check(problem, json.loads(path.read_text())["state"]["best"])
    assert islands.solve(problem, iterations=1, checkpoint=path).cost <= saved.cost
    assert list(path.parent.iterdir()) == [path]


def test_more_memory_than_is_free_is_refused_before_any_large_allocation():
    points = np.random.default_rng(1).random((39_000, 2))
    islands_too_many = free_memory() // 200_000_000 + 1
    if islands_too_many > 1024:
        pytest.skip("this machine has room for any run")
    tracemalloc.start()
    try:
        with pytest.raises(islands.InputError, match=r"need about [\d.]+ GB of memory, 6\.1\d GB of it for the matrix"):
            islands.solve(islands.Problem(coordinates=points), islands=islands_too_many, preset="paper")
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()
