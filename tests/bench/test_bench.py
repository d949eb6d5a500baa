import csv
import functools
import hashlib
import http.server
import json
import shutil
import sys
import threading

import pytest

import islands
from islands.bench.fetch import fetch
from islands.bench.public import Known, primal_integral
from islands.bench.tables import machine, markdown, row_of
from islands.bench.tasks import Bench, BenchmarkTask, tasks_of
from islands.bench.trial import Outcome, verify
from islands.config import layers
from tests.helpers import DATA, ROOT, SMALL, needs_data, run


@pytest.fixture
def instance(tmp_path):
    path = shutil.copy(SMALL, tmp_path / "=day.txt")
    islands.solve(islands.read(path), iterations=300, islands=1).write(tmp_path / "=day.sol")
    return path


def test_the_primal_integral_counts_ten_per_cent_until_something_is_better():
    """10% for 4 s (a plan 50% off is no better), 5% for 2 s, and -1% for 4 s."""
    assert primal_integral([(1, 150), (4, 105), (6, 99)], 100, 10) == pytest.approx(4.6)


def test_a_benchmark_scores_writes_and_resumes(tmp_path, write, instance):
    config = write(
        "instances: =day.txt\nconfigurations: {short: {iterations: 300}}\ntime_limit: 60\noutput: out", "b.yaml"
    )
    first = run(ROOT / "scripts/benchmark.py", "--config", config, "--cores", 1, program=sys.executable)
    second = run("bench", "--config", config, "--cores", 1, "--seeds", 1, 2)
    assert (first.returncode, second.returncode) == (0, 0)
    assert second.stderr.startswith("1 runs to do")
    results = json.loads((tmp_path / "out/results.json").read_text())
    assert [(row["seed"], row["gap"], row["failure"]) for row in results["runs"]] == [(1, 0, None), (2, 0, None)]
    assert results["machine"].keys() >= {"processor", "cores", "versions"}
    assert next(csv.DictReader((tmp_path / "out/results.csv").read_text().splitlines()))["instance"] == "'=day"
    assert (tmp_path / "out/results.md").read_text() == second.stdout


def test_a_failed_run_is_a_row_and_counts(tmp_path, instance):
    done = run("bench", instance, "--time-limit", 0.01, "--output", tmp_path)
    (row,) = json.loads((tmp_path / "results.json").read_text())["runs"]
    assert (done.returncode, row["gap"], row["integral"]) == (1, 10, 10)
    assert "no feasible plan in time" in done.stdout


def test_the_rival_runs_on_the_same_cores(tmp_path, instance):
    pytest.importorskip("pyvrp", reason="PyVRP is an optional extra")
    assert run("bench", instance, "--run", "pyvrp", "--time-limit", 5, "--output", tmp_path).returncode == 0
    (row,) = json.loads((tmp_path / "results.json").read_text())["runs"]
    assert 0 <= row["gap"] < 5
    assert row["peak_megabytes"] > 10


def test_wrong_and_late_plans_do_not_count(instance):
    (task,) = tasks_of(Bench(instances=[str(instance)], time_limit=5), 1)
    good = instance.with_suffix(".sol").read_bytes()
    trace, failure = verify(task, [(1, b"Route #1: 1\nCost 1\n"), (2, good), (3, good), (6, b"nonsense")])
    assert (trace, failure) == ([(2, task.reference)], "an invalid plan at 1.0 s: stop '2' is not visited")


def test_the_papers_figures_stand_beside_ours():
    task = BenchmarkTask("R1_10_3.txt", "", 1000, 100.0, "default", "{}", 1, 10, 2)
    text = markdown(Bench(), [row_of(task, Outcome("", [(1, 101)], None, 1, 1))], machine())
    assert "1.000 (0.174)" in text
    assert "1.900 (0.479)" in text


def test_a_gap_that_rounds_to_zero_has_no_sign():
    task = BenchmarkTask("R1_10_3.txt", "", 1000, 100.0, "default", "{}", 1, 10, 2)
    text = markdown(Bench(), [row_of(task, Outcome("", [(1, 99.9999)], None, 1, 1))], machine())
    assert "| 0.000 (0.174)" in text
    assert "-0.00" not in text


def test_the_ready_benchmark_runs_each_of_its_configurations():
    layer = layers.from_file(ROOT / "configs/bench.yaml", Bench) | {"instances": [str(SMALL)], "seeds": [1]}
    tasks = tasks_of(Bench(**layer), 1)
    assert [task.configuration for task in tasks] == ["default", *layer["configurations"]]
    assert len({task.settings for task in tasks}) == len(tasks)
    assert layer["configurations"]["apart"] == {"migration": {"topology": "none"}}


@pytest.mark.parametrize("name", ["no-tails", "No Tails", "NO_TAILS"])
def test_a_configuration_is_found_by_the_name_that_it_was_given(write, name):
    config = write(f"run: [{name}, Paper]\nconfigurations: {{{name}: {{iterations: 1}}}}")
    tasks = tasks_of(Bench(**layers.from_file(config, Bench), instances=[str(SMALL)]), 1)
    assert [(task.configuration, json.loads(task.settings)) for task in tasks] == [
        ("no_tails", {"iterations": 1}),
        ("paper", {"preset": "paper"}),
    ]


@needs_data
def test_official_limits_and_references():
    bench = Bench(instances=[str(DATA / "homberger/C1_10_2.txt")], passmark=4000, time_factor=0.1, reference="dimacs")
    assert [(task.seconds, task.reference) for task in tasks_of(bench, 1)] == [(360, 41392.7)]


@pytest.fixture
def mirror(tmp_path):
    folder = tmp_path / "mirror" / "Solomon"
    folder.mkdir(parents=True)
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=folder.parent)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        thread = threading.Thread(target=server.serve_forever)
        thread.start()
        yield folder, f"http://127.0.0.1:{server.server_port}"
        server.shutdown()
        thread.join()


def test_fetch_keeps_only_what_matches_its_checksum(tmp_path, mirror, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    (folder, address), target = mirror, tmp_path / "got"
    wanted = [Known("C101", "solomon", 1, 1, hashlib.sha256(b"right").hexdigest())]
    with pytest.raises(islands.InputError, match="404"):
        fetch(wanted, target, address, print)
    (folder / "C101.txt").write_bytes(b"wrong")
    with pytest.raises(islands.InputError, match="checksum"):
        fetch(wanted, target, address, print)
    assert not target.exists()
    (folder / "C101.txt").write_bytes(b"right")
    assert [fetch(wanted, target, address, print) for _ in range(2)] == [1, 0]
    assert (target / "C101.txt").read_bytes() == b"right"


@needs_data
def test_the_fetch_command_gets_a_whole_set(tmp_path, mirror, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    for path in (DATA / "solomon").glob("*.txt"):
        (mirror[0] / path.name).write_bytes(path.read_bytes())
    assert run("fetch", "solomon", "--source", mirror[1], cwd=tmp_path).returncode == 0
    assert len(list((tmp_path / "instances/solomon").iterdir())) == 56
