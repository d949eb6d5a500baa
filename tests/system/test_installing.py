"""The package as users get it, and its one-time compile."""

import os
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from islands.system.code_cache import cached, store
from islands.system.machine_code import file_name
from tests.helpers import ROOT, SMALL, is_gone, posix_only, run, start, wait_for

PIP = "-m", "pip", "--disable-pip-version-check"
OFFLINE = "--no-deps", "--no-index", "--no-build-isolation"


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_solves_outside_the_checkout(tmp_path, source):
    if source == "wheel":
        run(*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, ROOT, program=sys.executable, check=True)
    elif not (ROOT / ".git").exists() or not shutil.which("git"):
        pytest.skip("not a git checkout")
    requirement = next(tmp_path.glob("*.whl")) if source == "wheel" else f"git+{ROOT.as_uri()}"
    site = tmp_path / "site"
    run(*PIP, "install", *OFFLINE, "--target", site, requirement, program=sys.executable, check=True)
    options = {
        "cwd": tmp_path,
        "env": {**os.environ, "PYTHONPATH": str(site), "ISLANDS_CACHE_DIR": str(cached(file_name())[0].parent)},
    }
    homes = run(
        "-c",
        "import islands, islands_core as c; print(islands.__file__, c.__file__)",
        program=sys.executable,
        **options,
    )
    assert homes.stdout.count(str(site)) == 2
    assert run("solve", SMALL, "--iterations", 20, program=site / "bin" / "islands", **options).returncode == 0


def test_a_first_run_mends_a_damaged_cache_and_is_not_charged_for_it(tmp_path, tmp_path_factory):
    (tmp_path / file_name()).write_bytes(cached(file_name())[0].read_bytes()[:-1000])
    environment = {**os.environ, "ISLANDS_CACHE_DIR": str(tmp_path)}
    # Either of these would stop the compilers, if they reached them.
    (work := tmp_path_factory.mktemp("work")).joinpath(".numba_config.yaml").write_text("disable_jit: [")
    (work / "scipy.py").write_text("raise SystemExit(9)")
    environment["PYTHONPATH"] = str(work)
    done = run("solve", SMALL, "--time-limit", 1, "--islands", 1, env=environment, cwd=work)
    assert (done.returncode, "Compiling the search" in done.stderr) == (0, True)
    assert [path.name for path in tmp_path.iterdir()] == [file_name()]
    shutil.copy(cached(file_name(rich=True))[0], tmp_path)
    assert run("compile", env=environment).stderr.count("Already compiled") == 2


def test_runs_that_store_the_search_at_once_leave_one_whole_file(tmp_path, monkeypatch):
    monkeypatch.setenv("ISLANDS_CACHE_DIR", str(tmp_path))
    codes = [bytes([number]) * 2_000_000 for number in range(8)]
    with ThreadPoolExecutor(8) as pool:
        assert all(pool.map(lambda code: store("search-a.bin", code) and cached("search-a.bin")[1] in codes, codes))
    assert [path.name for path in tmp_path.iterdir()] == ["search-a.bin"]


@posix_only
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_while_compiling_ends_the_compiler_too(tmp_path, number):
    with start("solve", SMALL, env={**os.environ, "ISLANDS_CACHE_DIR": str(tmp_path)}) as process:
        compilers = wait_for(psutil.Process(process.pid).children)
        process.send_signal(number)
        try:
            _, errors = process.communicate(timeout=10)
        except subprocess.TimeoutExpired:
            process.kill()
            raise
    assert process.returncode == (-number if number == signal.SIGKILL else 128 + number)
    assert "Traceback" not in errors
    wait_for(lambda: all(map(is_gone, compilers)), 10)
