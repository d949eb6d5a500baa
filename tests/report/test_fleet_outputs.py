"""Every output says who drives what, and what is left."""

import csv
import json

import pytest

import islands

ODD = "=<b>van</b>"


@pytest.fixture
def result():
    van = islands.Vehicle(
        ODD,
        start="south",
        end="anywhere",
        fixed_cost=7,
        cost_per_hour=60,
        break_=5,
        break_opens=10,
        break_closes=12,
        closes=99,
        opens=0,
    )
    problem = islands.Problem(
        ids=["north", "south", "a", "b", "far"],
        coordinates=[(0, 9), (0, 0), (10, 0), (20, 0), (40, 30)],
        depots=2,
        time_windows=[None, None, (0, 10), None, None],
        prizes=[None, None, None, None, 3],
        fleet=[van],
    )
    return islands.check(problem, [[2, 3]])


def test_the_json(result, tmp_path):
    result.write(tmp_path / "plan.json")
    plan = json.loads((tmp_path / "plan.json").read_text())
    route = plan["routes"][0]
    assert [route[key] for key in ("vehicle", "start", "end", "cost")] == [ODD, "south", "anywhere", 20 + 7 + 25]
    assert [(rest["start"], rest["end"]) for rest in route["breaks"]] == [(10, 15)]
    assert (plan["format"], plan["cost"], plan["unserved"][0]["id"]) == (1, 55, "far")


def test_the_sheet(result, tmp_path):
    result.write(tmp_path / "plan.csv")
    rows = list(csv.DictReader((tmp_path / "plan.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [row["kind"] for row in rows] == ["start", "stop", "break", "stop", "end", "unserved"]
    assert (rows[0]["vehicle"], rows[-1]["reason"][:21]) == (f"'{ODD}", "dearer than its prize")


def test_the_page(result, show):
    page = show(result)
    assert "20.00 for distance, 7.00 for vehicles, 25.00 for hours and 3.00 for the prizes" in page.inner_text("#costs")
    assert ODD in page.inner_text("#routes")
    assert (page.inner_text("#cost"), page.inner_text("#routes tbody td:last-child")) == ("55.00", "52.00")
    assert "far: dearer than its prize" in page.inner_text("#unserved")
    assert page.locator("#stops .break").count() == page.locator("#timeline path.break").count() == 1


def test_the_picture_names_the_vehicle(result):
    from matplotlib.figure import Figure
    from matplotlib.text import Text

    assert any(f"{ODD} from south" in text.get_text() for text in result.plot(Figure().add_subplot()).findobj(Text))
