"""Files that users stored with format 1. Every later release must open them: never write them again."""

import json
import shutil

import pytest

import islands
from tests.helpers import ROOT, SMALL

FIXTURES = ROOT / "tests" / "fixtures"


def test_a_result_of_format_1_opens_and_its_settings_run():
    problem, stored = islands.read(SMALL), json.loads((FIXTURES / "format-1.json").read_text())
    assert islands.check(problem, FIXTURES / "format-1.json").cost == stored["cost"]
    assert islands.solve(problem, config={**stored["settings"], "output": [], "checkpoint": None}).feasible


def test_a_checkpoint_of_format_1_resumes(tmp_path):
    stored = json.loads((FIXTURES / "format-1.json").read_text())
    path = shutil.copy(FIXTURES / "format-1.checkpoint", tmp_path)
    result = islands.solve(islands.read(SMALL), iterations=1, islands=2, checkpoint=path)
    assert result.cost <= stored["cost"]
    assert [island.schedule for island in result.stats.islands] == [i["schedule"] for i in stored["stats"]["islands"]]


DATED = FIXTURES / "dated-day"  # written by d190199, with the fleet, `--iterations 20 --islands 1` and `--now` at 09:20


def dated_day():
    return islands.read(DATED / "stops.csv", fleet=DATED / "fleet.csv")


def test_a_replanned_day_of_format_1_has_its_past_and_can_be_planned_again(write):
    stored, checked = json.loads((DATED / "later.json").read_text()), islands.check(dated_day(), DATED / "later.json")
    assert (checked.feasible, checked.cost, checked.routes[0].past.fixed) == (True, stored["cost"], 2)
    first = stored["routes"][0]["stops"][0]
    rows = [row for row in (DATED / "stops.csv").read_text().splitlines() if not row.startswith(first["id"])]
    problem = islands.read(write("\n".join([*rows, "Quay,1,1,,1,04.03.2030 12:00,,5\n"])), fleet=DATED / "fleet.csv")
    again = islands.solve(problem, initial=DATED / "later.json", now="05.03.2030 09:40", iterations=10, islands=1)
    kept = again.routes[0].stops[0]
    assert (again.feasible, kept.id, kept.start, kept.load) == (True, first["id"], first["start"] + 1440, first["load"])


@pytest.mark.parametrize(("name", "options"), [("morning", {}), ("later", {"now": "05.03.2030 09:20"})])
def test_checkpoints_with_a_fleet_and_with_a_past_resume(tmp_path, name, options):
    path, initial = shutil.copy(DATED / f"{name}.checkpoint", tmp_path), DATED / "morning.json"
    assert islands.solve(dated_day(), iterations=1, islands=1, checkpoint=path, initial=initial, **options).feasible
