import json
import re

import pytest
import vrplib

from tests.helpers import DIMACS, INSTANCES, SMALL, posix_only, run

TINY = "id,x,y,demand,opens,closes\ndepot,0,0,0,0,100\na,3,4,6,0,6\nb,6,8,6,0,10\nc,0,5,6,0,50\n"


def test_a_plan_goes_to_standard_output_or_to_files_and_passes_check(tmp_path):
    sol, full = tmp_path / "plan.sol", tmp_path / "plan.json"
    printed = run("solve", SMALL, "--iterations", 50, "--quiet")
    written = run("solve", SMALL, "--iterations", 50, "--output", sol, "--output", full)
    assert (printed.returncode, printed.stderr, written.returncode, written.stdout) == (0, "", 0, "")
    assert sol.read_text() == printed.stdout
    plan, theirs = json.loads(full.read_text()), vrplib.read_solution(sol)
    assert (plan["format"], plan["feasible"], plan["rounding"], plan["cost"]) == (1, True, "dimacs", theirs["cost"])
    assert [[stop["id"] for stop in route["stops"]] for route in plan["routes"]] == theirs["routes"]
    assert plan["stats"].keys() >= {"seconds", "iterations", "migrations", "restarts", "islands"}
    for path in (sol, full):
        checked = run("check", SMALL, path)
        assert checked.returncode == 0
        assert f"cost {plan['cost']:g} " in checked.stdout


def test_the_summary_names_a_file_without_detours(tmp_path):
    (tmp_path / "configs").mkdir()
    done = run("solve", SMALL, "--iterations", 1, "--output", "configs/../plan.sol", cwd=tmp_path)
    assert done.stderr.endswith("Wrote plan.sol\n")


def test_check_lists_all_that_a_plan_breaks(write):
    done = run(
        "check", write(TINY), write("Route #1: 2 1\nRoute #2: 2 9\n", "p.sol"), "--capacity", 10, "--vehicles", 1
    )
    assert done.returncode == 1
    assert [line[4:] for line in done.stdout.splitlines()[1:-1]] == [
        "route 2 visits '9', which is not a customer: they are numbered 1 to 3, with the depot left out",
        "stop 'b' is visited 2 times",
        "stop 'c' is not visited",
        "2 routes, but only 1 vehicle",
        "route 1 carries 12, above the capacity of 10",
        "route 1 reaches 'a' at 15, 9 after it closes at 6",
    ]


def test_too_few_vehicles_give_the_nearest_miss_and_advice(write):
    done = run("solve", write(TINY), "--capacity", 10, "--vehicles", 2, "--iterations", 50)
    assert done.returncode == 1
    assert "carries 12, above the capacity of 10" in done.stderr
    assert "add a vehicle (--vehicles 3)" in done.stderr
    assert done.stdout.startswith("route,position,id,")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "absent.txt"], "absent.txt: cannot be read: No such file"),
        (["solve"], "name the problem's file"),
        (["solve", SMALL, "--time-limit", "-1"], "--time-limit: must be a number > 0"),
        (["solve", SMALL, "--preset", "papr"], "Did you mean 'paper'?"),
        (["solve", SMALL, "--set", "seed"], "write it as key=value"),
        (["solve", SMALL, "--output", "absent/plan.sol"], "does not exist"),
        (["solve", SMALL, "--output", "plan.doc"], "must end in one of .sol"),
        (["solve", SMALL, "--output", SMALL], "will not be overwritten"),
        (["check", SMALL, SMALL], "not a plan"),
        (["generate", "--customers", "0"], "--customers: must be from 1"),
    ],
)
def test_bad_input_exits_2_with_one_line(tmp_path, arguments, message):
    done = run(*arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert message in done.stderr


@posix_only
def test_the_plan_is_printed_if_it_cannot_be_written(tmp_path):
    (tmp_path / "plan.sol").symlink_to("/dev/full")
    done = run("solve", SMALL, "--iterations", 5, "--output", tmp_path / "plan.sol")
    assert done.returncode == 2
    assert done.stdout.startswith("Route #1: ")


def test_the_dimacs_protocol_works_in_an_empty_environment():
    done = run(SMALL, 600, "--iterations", 300, program=DIMACS, env={})
    assert re.fullmatch(r"((Route #\d+:( \d+)+\n)+Cost \d+(\.\d)?\n)+", done.stdout)
    costs = [float(cost) for cost in re.findall("Cost (.*)", done.stdout)]
    assert costs == sorted(set(costs), reverse=True)


def test_the_bundled_instances_are_the_generators():
    assert run("generate", "--customers", 300, "--seed", 3).stdout == (INSTANCES / "mixed-300.txt").read_text()
    assert run("generate", "--seed", 1).stdout != run("generate", "--seed", 2).stdout


@pytest.mark.parametrize("command", ["solve", "check", "config", "bench", "fetch", "generate", "compile"])
def test_help_has_an_example(command):
    assert f"example:\n  islands {command}" in run(command, "--help").stdout
