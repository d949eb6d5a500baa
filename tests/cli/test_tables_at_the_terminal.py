"""Questions on a terminal, and the plan that is printed for a table."""

import contextlib
import json
import os
import subprocess

from tests.helpers import COMMAND, posix_only, run

EXPORT = "id,x,y,Quant.,Dock,deadline\nHof,0,0,,2,\nInn,30,40,2,,EOD\nMill,30,0,3,,9:00\n"
QUICK = "--capacity", 9, "--iterations", 5, "--islands", 1


def typing(replies, *arguments, cwd):
    """Return the exit status, and all that the terminal shows."""
    ours, theirs = os.openpty()
    shown, environment = b"", os.environ | {"TERM": "dumb"}
    command = [COMMAND, *map(str, arguments)]
    with subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs, cwd=cwd, env=environment) as process:
        os.close(theirs)
        os.write(ours, replies.encode())
        with open(ours, "rb", buffering=0) as terminal, contextlib.suppress(OSError):  # as Linux ends it
            while chunk := terminal.read(4096):
                shown += chunk
    return process.returncode, shown.decode()


@posix_only
def test_the_answers_are_typed_and_saved_so_that_the_next_run_needs_none(write, tmp_path):
    table, config = write(EXPORT, "day.csv"), write("problem:\n  vehicle_cost: 7\n", "old.yaml")
    replies = "\n?\ndetail\nHof\nempty\nold.yaml\nnew.yaml\n"
    status, shown = typing(replies, "solve", table, *QUICK, "--config", config, cwd=tmp_path)
    assert (status, "The fields are: id," in shown, "File exists" in shown) == (0, True, True)
    assert "Route 1: cost 127" in shown and "Hof (start)" in shown and "  Inn " in shown
    assert config.read_text() == "problem:\n  vehicle_cost: 7\n"
    again = run("solve", table, *QUICK, "--config", tmp_path / "new.yaml", "--output", tmp_path / "plan.json")
    plan = json.loads((tmp_path / "plan.json").read_text())
    assert (again.returncode, plan["cost"], plan["routes"][0]["load"]) == (0, 127, 5)
    assert plan["assumptions"][:2] == ["the depot is 'Hof'", "these columns of the stops bind nothing: 'Dock'"]


@posix_only
def test_a_user_who_stops_answering_gets_the_flags(write, tmp_path):
    status, shown = typing("\x04", "solve", write(EXPORT), *QUICK, cwd=tmp_path)
    assert (status, "--column 'Quant.=demand' --column 'Dock=MEANING'" in shown) == (2, True)


def test_a_tables_plan_goes_to_a_pipe_as_a_table_that_can_be_checked(write):
    table = write("id,x,y,opens\ndepot,0,0,8:00\nInn,30,40,\n", "day.csv")
    printed = run("solve", table, *QUICK[2:]).stdout
    assert "1,1,Inn,08:50,08:50" in printed
    assert run("check", table, write(printed, "plan.csv")).returncode == 0
