"""Files that users stored with format 1. Every later release must open them: never write them again."""

import json
import shutil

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
