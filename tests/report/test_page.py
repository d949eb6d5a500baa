"""The page, in a real browser."""

import numpy as np
import pytest

import islands
from tests.helpers import LARGE, MEDIUM, run


def chosen(page):
    return page.eval_on_selector_all(".chosen", "all => all.map(e => [e.closest('section').id, e.dataset.route])")


def stops_shown(page):
    return page.locator("#stops bdi:visible").all_inner_texts()


def test_choosing_a_route_marks_it_everywhere_and_shows_its_stops(show):
    config = {"migration": {"interval_iterations": 20}, "restart": {"after": 1}}
    result = islands.solve(islands.read(MEDIUM), iterations=1500, islands=2, config=config)
    page = show(result)
    assert page.inner_text("#cost") == f"{result.cost:g}"
    assert (page.locator("#routes tbody tr").count(), stops_shown(page)) == (
        result.vehicles,
        [str(s.id) for s in result.routes[0].stops],
    )

    page.click("#routes [data-route='3']")
    assert chosen(page) == [[section, "3"] for section in ("map", "routes", "stops", "timeline")]
    assert stops_shown(page) == [str(stop.id) for stop in result.routes[2].stops]
    page.click("#timeline [data-route='5']")
    assert {route for _, route in chosen(page)} == {"5"}
    page.keyboard.press("Escape")
    assert chosen(page) == []

    assert page.locator(".costs path[d^=M]").count() == 2
    assert page.locator(".events path[d^=M]").count() == 2
    assert page.locator(".events .restart").count() == result.stats.restarts > 0
    page.click("summary")
    assert "iterations: 1500" in page.inner_text("pre")


def test_users_text_stays_text_and_what_is_broken_is_marked(show, hostile):
    page = show(hostile)
    assert page.title() == hostile.problem.name
    assert page.locator("#violations li").all_inner_texts() == [str(fault) for fault in hostile.violations]
    assert page.locator("#routes .faulty").get_attribute("data-route") == "1"
    assert page.locator("#map .broken").get_attribute("d").count("M") == 2
    assert page.locator("#timeline [data-route='1'] .broken").count() == page.locator("#timeline .broken").count() == 1
    page.click("#violations button >> nth=0")
    assert stops_shown(page) == list(hostile.problem.ids[1:4])
    assert page.inner_text("#stops .faulty bdi") == "$x$"
    assert page.locator("script").count() == 1


def test_a_degree_of_longitude_is_half_as_long_at_60_north_and_the_map_takes_a_click(show):
    points = [(60, 179.99), (60, -179.99), (60.01, -179.99)]  # across the date line
    page = show(islands.check(islands.Problem(coordinates=points, geographic=True), [[1, 2]]))
    box = page.locator("#map .ends").bounding_box()
    assert box["width"] == pytest.approx(box["height"], rel=0.02)
    page.mouse.click(box["x"] + box["width"] - 3, box["y"] + box["height"] / 2)
    assert stops_shown(page) == ["1", "2"]


def test_a_large_plan_fits_a_phone_and_prints_whole(show):
    result = islands.solve(islands.read(LARGE), iterations=20, islands=1)
    page = show(result, width=360)
    page.click("#routes [data-route='40']")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.click(".back:visible")
    page.emulate_media(media="print")
    assert len(stops_shown(page)) == 1000
    assert page.eval_on_selector_all(".scroll", "all => all.every(e => e.scrollHeight <= e.clientHeight + 2)")


def test_without_coordinates_or_customers_the_rest_is_there(show):
    page = show(islands.check(islands.Problem(distances=1 - np.eye(3)), [[2, 1]]))
    page.click("#timeline [data-route='1']")
    assert (page.locator("#map").count(), stops_shown(page)) == (0, ["2", "1"])
    assert show(islands.solve(islands.Problem(coordinates=[(5, 5)]))).inner_text("#cost") == "0"


def test_the_page_says_why_no_plan_can_exist(show, write, tmp_path):
    table = write("id,x,y,demand\ndepot,0,0,0\nPiano,1,1,90\nVase,2,0,1\n")
    done = run("solve", table, "--capacity", 10, "--output", tmp_path / "plan.html", "--output", tmp_path / "plan.sol")
    assert (done.returncode, (tmp_path / "plan.sol").exists()) == (1, False)
    assert "'Piano'" in show(None).inner_text("#violations")


def test_the_timeline_shows_lateness_overtime_and_the_busy_hours(show):
    problem = islands.Problem(
        coordinates=[(0, 0), (30, 0)],
        ids=["depot", "Inn"],
        time_windows=[("8:00", "18:00"), ("8:00", "8:40")],
        fleet=[islands.Vehicle("van", cost_per_hour=6, overtime_after=60, overtime_rate=12)],
        traffic=[("8:00", "8:30", 2)],
        late_costs=120,
    )
    page = show(islands.check(problem, [["Inn"]]))
    for mark in ("late", "overtime", "traffic"):
        assert page.locator(f"#timeline path.{mark}").evaluate("path => path.getBBox().width") > 0
    assert "Inn on route 1: 5 min late, for 10" in page.inner_text("#late")
