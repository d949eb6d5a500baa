"""What release 1b7f57d offered keeps working. The files in `first_release` change only by the changelog's steps."""

import os
import sys
from pathlib import Path

import yaml

import islands
from tests.helpers import COMMAND, SMALL, posix_only, run

FOLDER = Path(__file__).with_name("first_release")


def test_its_program_runs(tmp_path):
    done = run(FOLDER / "program.py", program=sys.executable, cwd=tmp_path, env={**os.environ, "MPLBACKEND": "agg"})
    assert (done.stdout, done.stderr) == ("kept True\n", "")


def leaves(settings, path=()):
    for key, value in settings.items():
        yield from leaves(value, (*path, key)) if isinstance(value, dict) else [((*path, key), value)]


def test_every_key_of_its_yaml_keeps_its_value():
    result = islands.solve(islands.read(SMALL), config=FOLDER / "settings.yaml", iterations=5, islands=1)
    stored = yaml.safe_load((FOLDER / "settings.yaml").read_text()) | {"iterations": 5, "islands": 1}
    assert [leaf for leaf in leaves(stored) if leaf not in leaves(result.settings)] == []


@posix_only
def test_its_commands_run(tmp_path):
    environment = {**os.environ, "PATH": f"{COMMAND.parent}{os.pathsep}{os.environ['PATH']}"}
    done = run(FOLDER / "commands.sh", FOLDER / "settings.yaml", program="sh", cwd=tmp_path, env=environment)
    assert done.returncode == 0, done.stderr
