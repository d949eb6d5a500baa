"""The page, in a real browser."""

import http.server
import io
import threading

import numpy as np
import pytest
from playwright.sync_api import expect

import islands
from tests.browser import LAPTOP, PHONE, TABLET, dots, is_on_screen, labels, stops_shown, touch
from tests.helpers import INSTANCES, LARGE, MEDIUM, run


def chosen(page):
    return page.eval_on_selector_all(".chosen", "all => all.map(e => [e.closest('section').id, e.dataset.route])")


def test_choosing_a_route_marks_it_everywhere_and_shows_its_stops(show):
    config = {"migration": {"interval_iterations": 20}, "restart": {"after": 1}}
    result = islands.solve(islands.read(MEDIUM), iterations=1500, islands=2, config=config)
    page = show(result)
    assert page.inner_text("#cost") == f"{result.cost:.2f}"
    assert (page.locator("#routes tbody tr").count(), page.is_visible("#stops")) == (result.vehicles, False)

    page.click("#routes [data-route='3']")
    assert chosen(page) == [[section, "3"] for section in ("map", "timeline", "routes", "stops")]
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
    page.click("#violations a:has-text('$x$')")
    assert (page.inner_text("#stops .picked .name"), "3. $x$" in labels(page)) == ("$x$", True)
    page.fill("#find input", "<script>")
    assert page.inner_text(".found bdi") == hostile.problem.ids[1]
    assert stops_shown(page) == list(hostile.problem.ids[1:4])
    assert page.inner_text("#stops .faulty bdi") == "$x$"
    assert page.locator("script").count() == 1


def test_a_degree_of_longitude_is_half_as_long_at_60_north_and_the_map_takes_a_click(show):
    points = [(60, 179.99), (60, -179.99), (60.01, -179.99)]  # across the date line
    page = show(islands.check(islands.Problem(coordinates=points, geographic=True), [[1, 2]]))
    box = page.locator("#map .ends").bounding_box()
    assert box["width"] == pytest.approx(box["height"], rel=0.02)
    page.mouse.click(box["x"] + box["width"] - 2, box["y"] + box["height"] / 2)
    assert stops_shown(page) == ["1", "2"]


@pytest.fixture(scope="module")
def large():
    return islands.solve(islands.read(LARGE), iterations=20, islands=1)


@pytest.fixture(scope="module")
def day():
    problem = islands.read(INSTANCES / "fleet-day.csv", fleet=INSTANCES / "fleet-day-vehicles.csv", speed=25)
    return islands.solve(problem, iterations=30, islands=1)


def test_served_stops_have_labels_on_a_desktop(show, hostile):
    assert {"$x$", 'a"b&c', "depot"} <= set(labels(show(hostile)))


def test_a_click_on_a_dot_picks_that_stop_among_a_thousand(show, large):
    page = show(large)
    page.mouse.move(*dots(page, ".depot")[0])
    page.mouse.wheel(0, -240)
    expect(page.locator(".sheet")).to_have_css("transform", "none")
    box, places = (
        page.locator("#map").bounding_box(),
        [tuple(stop.place) for item in large.routes for stop in item.stops],
    )
    stops = zip([stop for item in large.routes for stop in item.stops], dots(page), strict=True)
    in_view = [
        (stop, (x, y))
        for stop, (x, y) in stops
        if 0.1 < (x - box["x"]) / box["width"] < 0.9 and 0.1 < (y - box["y"]) / box["height"] < 0.9
        if places.count(tuple(stop.place)) == 1
    ]
    assert 100 < len(in_view) < 800
    for stop, point in in_view[:: len(in_view) // 25]:
        page.mouse.click(*point)
        picked = page.locator("#stops .picked .name")
        assert (picked.inner_text(), is_on_screen(picked)) == (str(stop.id), True)


def test_the_map_zooms_and_pans_by_mouse_buttons_keys_and_fingers(show, day):
    page = show(day, TABLET)

    def seen():
        expect(page.locator(".sheet")).to_have_css("transform", "none")
        (left, top), (right, bottom) = dots(page, ".depot")
        return pytest.approx((left, np.hypot(right - left, bottom - top)), abs=0.5)

    (left, apart), bar = seen().expected, page.inner_text(".scale")
    page.mouse.move(100, 200)
    page.mouse.down()
    page.mouse.move(160, 200, steps=3)
    page.mouse.up()
    assert seen() == (left + 60, apart)
    page.keyboard.press("ArrowRight")
    assert seen() == (left - 20, apart)
    touch(page, [(350, 200), (325, 200), (300, 200)], [(450, 200), (475, 200), (500, 200)])
    assert (seen().expected[1], page.inner_text(".scale") != bar) == (pytest.approx(2 * apart, abs=1), True)
    page.click("[aria-label='Zoom out']")
    assert seen().expected[1] == pytest.approx(apart, abs=1)
    page.click(".zoom >> text=All")
    assert seen() == (left, apart)


def test_a_stop_is_found_by_keyboard_and_a_link_leads_to_it(show, day):
    page = show(day)
    page.keyboard.press("/")
    page.keyboard.type("inn ANCH")
    page.keyboard.press("Enter")
    link = "#" + page.url.partition("#")[2]
    for item in (page, show(None, link=link)):
        picked = item.locator("#stops .picked .name")
        assert (picked.inner_text(), is_on_screen(picked), item.is_visible(".pick")) == ("Anchor Inn", True, True)
    assert "Anchor Inn" in stops_shown(show(None, link=link, scripts=False))
    page.fill("#find input", "nowhere")
    expect(page.locator(".found")).to_have_text("No stop matches.")


@pytest.mark.parametrize("size", [LAPTOP, (1024, 768), TABLET])
def test_a_chosen_route_is_on_the_screen_with_all_its_columns(show, day, size):
    page = show(day, size)
    page.click("#routes tbody tr >> nth=-1")
    shown = ["#map .frame", "#routes .chosen", "#stops .chosen th:last-child", "#stops .chosen .stop .name"]
    assert [is_on_screen(page.locator(item).first) for item in shown] == [True] * 4
    assert page.eval_on_selector_all("html, .scroll", "all => all.every(own => own.scrollWidth <= own.clientWidth)")


@pytest.mark.parametrize("scripts", [True, False])
def test_a_link_to_no_route_shows_none(show, day, scripts):
    page = show(day, link="#route-77", scripts=scripts)
    assert (stops_shown(page), "This plan has no route 77" in page.inner_text("body")) == ([], scripts)


def test_tiles_lie_under_their_stops_with_their_credit(show, write, tmp_path):
    from matplotlib import image

    image.imsave(tile := io.BytesIO(), np.zeros((1, 1)))

    class Tiles(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.end_headers()
            self.wfile.write(tile.getvalue())

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        threading.Thread(target=server.serve_forever).start()
        address = f"http://127.0.0.1:{server.server_port}/"
        flags = "--tiles", address + "{z}/{x}/{y}.png?key=secret", "--tiles-credit", "<b>Mappers</b>", "--iterations", 1
        outputs = [f"--output={tmp_path}/plan.{ending}" for ending in ("html", "json")]
        try:
            assert run("solve", write("id,lat,lon\ndepot,60,25\na,60.1,25.3\n"), *flags, *outputs).returncode == 0
            page = show(None, may_ask=address)
            page.evaluate("Promise.all([...document.images].map(own => own.decode()))")
        finally:
            server.shutdown()
    level = int(page.get_attribute(".tiles img", "src").split("/")[3])
    x, y = 2**level * np.array([(25.3 + 180) / 360, (1 - np.log(np.tan(np.radians(45 + 60.1 / 2))) / np.pi) / 2])
    box = page.locator(f".tiles img[src*='/{level}/{int(x)}/{int(y)}.png']").bounding_box()
    assert dots(page)[0] == pytest.approx([box["x"] + x % 1 * box["width"], box["y"] + y % 1 * box["height"]], abs=1)
    assert (page.inner_text(".credit"), "secret" in (tmp_path / "plan.json").read_text()) == ("<b>Mappers</b>", False)
    assert "tiles: give an address" in run("solve", MEDIUM, "--tiles", "https://a;b/{z}/{x}/{y}").stderr


def test_a_large_plan_fits_a_phone_and_prints_whole(show, large):
    page = show(large, PHONE)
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
    assert show(islands.solve(islands.Problem(coordinates=[(5, 5)]))).inner_text("#cost") == "0.00"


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
    assert "Inn on route 1: 5 min late, for 10.00" in page.inner_text("#late")


def test_a_very_large_plan_gets_an_overview(show, day, monkeypatch):
    monkeypatch.setattr("islands.report.html.page.MOST_SHOWN", 3)
    page = show(day)
    assert page.locator("#map .tour").count() == page.locator("#routes [data-route]").count() == day.vehicles
    page.click("#routes tbody tr >> nth=-1")
    assert (page.locator("#map .chosen").count(), page.locator("#stops .stop").count()) == (1, 0)
    assert "{route}.html" in page.inner_text("#overview")


def test_a_very_large_plan_gets_a_workbook_only_for_each_route(day, monkeypatch, tmp_path):
    monkeypatch.setattr("islands.report.writing.MOST_IN_WORKBOOK", 3)
    with pytest.raises(islands.InputError, match="limit of 3 for one workbook"):
        day.write(tmp_path / "plan.xlsx")
    day.write(tmp_path / "{route}.xlsx")
    assert len(list(tmp_path.glob("*.xlsx"))) == day.vehicles
