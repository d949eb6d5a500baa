"""The board, in a real browser on a real service."""

import base64
import io
import json
import re
import signal
import zipfile

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.browser import LAPTOP, PHONE, TABLET, chromium, dots, is_on_screen, labels, screen, stops_shown, touch
from tests.helpers import LARGE, run

ODD = "<img src=x onerror=alert(1)>"
STOPS = f"""id,x,y,demand,opens,closes,service,notes
depot,0,0,,8:00,18:00,,
a,10,0,1,,,5,
b,20,0,1,,9:00,5,<b>ring</b>
c,20,10,1,,,5,
d,-10,0,1,,,5,
{ODD},-20,0,1,,,5,
f,-20,-10,1,,,5,
"""
FLEET = "id,count,capacity,reload,cost_per_hour\nvan,3,4,yes,6\n"
GIVEN = f"vehicle,stop\nvan 1,a\nvan 1,b\nvan 1,c\nvan 2,d\nvan 2,{ODD}\nvan 2,f\n"
POOR = f"vehicle,stop\nvan 1,a\nvan 1,f\nvan 1,c\nvan 2,b\nvan 2,{ODD}\nvan 3,d\n"


@pytest.fixture(scope="module")
def browser():
    with chromium() as item:
        yield item


@pytest.fixture
def visit(browser):
    """Afterwards asserts that no script failed, and that nothing was asked of any other server."""
    contexts, trouble = {}, []

    def visit(address, size=LAPTOP):
        page = (contexts.get(size) or contexts.setdefault(size, browser.new_context(**screen(size)))).new_page()
        origin = re.match("http://[^/]+", address)[0]
        page.on("pageerror", trouble.append)
        page.on("dialog", lambda item: item.accept() if item.type == "confirm" else trouble.append(item))
        page.on("console", lambda item: "Failed to load resource" in item.text or trouble.append(item))
        page.on("request", lambda item: origin in item.url or trouble.append(item))
        page.goto(address)
        return page

    yield visit
    for context in contexts.values():
        context.close()
    assert trouble == []


def planned(service, plan=GIVEN):
    """The address of a day with just that plan, which locks keep through its run."""
    parts = {"stops": ("day.csv", STOPS), "fleet": ("vans.csv", FLEET), "initial": ("plan.csv", plan)}
    job = service.job({"iterations": 20, "islands": 1, "lock": ["van 1", "van 2", "van 3"]}, **parts)
    service.until(job)
    service.job({"lock": []}, f"{job}/solve", solve="false")
    return f"{service.url}/?day={job.removeprefix('/jobs/')}"


@pytest.fixture
def board(service, visit):
    return visit(planned(service) + "#route-1")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).locator("visible=true").last.click()


def has_stops(page, *names):
    expect(page.locator("#stops .name:visible")).to_have_text(names)


def row(page, name):
    return page.locator("#stops tbody, #unserved li").filter(has=page.get_by_role("link", name=name, exact=True))


def choose(page, number):
    page.click(f"#routes [data-route='{number}']")
    expect(page.locator("#stops h3:visible")).to_contain_text(f"Route {number}")


def saved(page, name):
    with page.expect_download() as download:
        press(page, name)
    return download.value


def drop(page, **files):
    page.wait_for_selector("#drop")
    transfer = page.evaluate_handle(
        """files => {
            const transfer = new DataTransfer();
            const bytes = text => Uint8Array.from(atob(text), letter => letter.charCodeAt(0));
            for (const [name, text] of files) transfer.items.add(new File([bytes(text)], name));
            return transfer;
        }""",
        [
            (name.replace("_", "."), base64.b64encode(item if isinstance(item, bytes) else item.encode()).decode())
            for name, item in files.items()
        ],
    )
    page.dispatch_event("#drop", "drop", {"dataTransfer": transfer})


def test_the_sample_is_planned_and_handed_over(service, visit):
    page = visit(service.url)
    press(page, "Try the sample")
    expect(page.locator(".verdict")).to_have_text("Not planned yet")
    assert len(dots(page, ".left")) == 72
    press(page, "Settings")
    page.get_by_label("Seconds to search").fill("0.5")
    press(page, "Apply")
    press(page, "Plan")
    expect(page.get_by_role("button", name="Plan again")).to_be_visible()
    expect(page.locator(".verdict")).to_have_text("Feasible")
    press(page, "Download")
    assert f"{json.loads(saved(page, 'JSON').path().read_text())['cost']:.2f}" == page.inner_text("#cost")
    assert "Summary" in openpyxl.load_workbook(io.BytesIO(saved(page, "Workbook").path().read_bytes())).sheetnames
    files = zipfile.ZipFile(saved(page, "Pages for phones").path()).namelist()
    assert len(files) == page.locator("#routes [data-route]").count()
    press(page, "Close")
    page.click("#routes [data-route]:has-text('cooler')")
    item = saved(page, "Save for the driver")
    assert (item.suggested_filename, stops_shown(page)[0] in item.path().read_text()) == ("driver-cooler.html", True)
    assert "van 1" not in item.path().read_text()


def test_cells_that_do_not_parse_are_asked_about_too(service, visit):
    page = visit(service.url)
    drop(page, day_csv="id,x,y,deadline,active,Dock\ndepot,0,0,,,2\nInn,30,0,soon,Ativo,\nMill,9,0,EOD,,\n")
    expect(page.get_by_label("The meaning of Dock")).to_have_value("")
    for title, answer in (("Dock", "ignore"), ("Ativo", "yes"), ("EOD", "empty"), ("soon", "other")):
        page.get_by_label(f"The meaning of {title}").select_option(answer)
    page.get_by_label("The value of soon").fill("9:15")
    press(page, "Open")
    press(page, "Plan")
    choose(page, 1)
    expect(row(page, "Inn")).to_contain_text("until 09:15")


def test_a_doubtful_column_is_asked_about_once_and_an_error_shows_its_row(service, visit):
    table = "id,x,y,demand,Gate <i>shuts</i>\ndepot,0,0,0,18:00\nInn,30,0,{},9:30\n"
    page = visit(service.url)
    drop(page, day_csv=table.format("<b>lots</b>"))
    expect(page.locator("#doubts samp")).to_have_text(["18:00", "9:30"])
    page.get_by_label("The meaning of Gate <i>shuts</i>").select_option("closes")
    press(page, "Open")
    expect(page.locator(".error td:visible")).to_have_text(["3", "Inn", "30", "0", "<b>lots</b>", "9:30"])

    page = visit(service.url)
    drop(page, day_csv=table.format(4))
    expect(page.get_by_label("What a vehicle carries")).to_be_focused()
    expect(page.locator("#remembered")).to_contain_text("'Gate <i>shuts</i>' as closes")
    page.keyboard.type("10")
    page.keyboard.press("Enter")
    press(page, "Plan")
    choose(page, 1)
    expect(row(page, "Inn")).to_contain_text("until 09:30")
    page.get_by_role("link", name="Days").click()
    expect(page.locator("#days tr").first).to_contain_text("day.csv")
    count = page.locator("#days tr").count()
    page.locator("#days button").first.click()
    expect(page.locator("#days tr")).to_have_count(count - 1)


def test_files_get_their_roles_and_a_workbook_brings_its_fleet(service, visit):
    book = openpyxl.Workbook()
    for sheet, table in ((book.active, STOPS), (book.create_sheet("fleet"), FLEET)):
        for line in table.splitlines():
            sheet.append(line.split(","))
    book.save(file := io.BytesIO())
    for files in ({"day_xlsx": file.getvalue()}, {"ours_csv": FLEET, "monday_csv": STOPS}):
        drop(page := visit(service.url), **files)
        expect(page.locator(".verdict")).to_have_text("Not planned yet")
        assert ("depot" in labels(page), len(dots(page, ".left"))) == (True, 6)


def test_the_routes_improve_as_the_search_goes_until_it_is_stopped(service, visit):
    page = visit(f"{service.url}/?day={service.job({'time_limit': 600}, stops=LARGE, solve='false')[6:]}")
    press(page, "Plan")
    first = page.inner_text("#cost")
    lines = page.locator("#map .tour").evaluate_all("all => all.map(own => own.getAttribute('d'))")
    expect(page.locator("#cost")).not_to_have_text(first)
    assert page.locator("#map .tour").evaluate_all("all => all.map(own => own.getAttribute('d'))") != lines
    expect(page.get_by_role("progressbar")).to_be_visible()
    press(page, "Stop")
    expect(page.locator("#said")).to_have_text("Stopped")
    assert (float(page.inner_text("#cost")) < float(first), len(dots(page))) == (True, 1000)


def test_dragging_changes_times_loads_cost_and_faults_and_can_be_undone(board):
    has_stops(board, "a", "b", "c")
    cost, before = board.inner_text("#cost"), row(board, "c").inner_text()
    row(board, "c").drag_to(row(board, "a"), target_position={"x": 90, "y": 3})
    has_stops(board, "c", "a", "b")
    assert (board.inner_text("#cost") != cost, row(board, "c").inner_text() != before) == (True, True)
    row(board, "a").drag_to(board.locator("#unserved"))
    expect(board.locator("#violations")).to_contain_text("stop 'a' is not visited")
    row(board, "a").drag_to(board.locator("#routes [data-route='2']"))
    expect(board.locator(".verdict")).to_have_text("Feasible")
    assert board.locator("#routes [data-route] td:nth-child(3)").all_inner_texts() == ["2", "4"]
    row(board, "c").drag_to(board.locator("#routes .idle"))
    expect(board.locator("#routes [data-route]")).to_have_count(3)

    choose(board, 1)
    press(board, "All")
    board.mouse.move(*dots(board, "[data-route='1'] .dots")[0])
    board.mouse.down()
    board.mouse.move(*dots(board, "[data-route='2'] .dots")[-1], steps=4)
    expect(board.locator("#ghost")).to_contain_text("route 2, van 2, beside")
    board.mouse.up()
    expect(board.locator("#violations")).to_contain_text("route 2 (van 2) carries 5")
    for _ in range(5):
        press(board, "Undo")
    expect(board.locator("#cost")).to_have_text(cost)
    choose(board, 1)
    press(board, "Redo")
    has_stops(board, "c", "a", "b")


@pytest.mark.parametrize("size", [TABLET, PHONE])
def test_a_finger_drags_a_stop_by_its_number(service, visit, size):
    page = visit(planned(service) + "#route-1", size)
    has_stops(page, "a", "b", "c")
    row(page, "b").evaluate("own => own.scrollIntoView({block: 'center'})")
    grip, target = row(page, "b").locator(".number").bounding_box(), row(page, "a").bounding_box()
    touch(page, [(grip["x"] + 9, grip["y"] + 9), (grip["x"] + 9, grip["y"] - 9), (grip["x"] + 9, target["y"] + 4)])
    has_stops(page, "b", "a", "c")
    assert page.evaluate("document.documentElement.scrollWidth") <= size[0]
    assert is_on_screen(page.get_by_role("button", name="Earlier"))


def test_all_of_it_works_by_keyboard(board):
    def keys(*names):
        for name in names:
            board.keyboard.press(name)

    has_stops(board, "a", "b", "c")
    keys("ArrowDown", "Alt+ArrowDown", "Alt+ArrowDown")
    has_stops(board, "b", "c", "a")
    expect(row(board, "a").get_by_role("link")).to_be_focused()
    keys("Delete")
    has_stops(board, "b", "c")
    keys("m", "2", "Tab", "ArrowDown", "Tab", "Enter")
    has_stops(board, "a", "d", ODD, "f")
    keys("l")
    expect(board.get_by_role("button", name="Unlock stop")).to_be_visible()
    keys("Delete")
    expect(board.locator("#trouble")).to_contain_text("'a' is locked to its vehicle")
    keys("Control+z", "Control+z", "Control+z", "Control+y")
    expect(board.locator("#unserved .name")).to_have_text("a")
    keys("/", "r", "i", "n", "g", "Enter")
    has_stops(board, "b", "c")
    expect(row(board, "b").get_by_role("link")).to_be_focused()


def test_keys_count_though_the_service_has_not_answered_those_before(service, board):
    has_stops(board, "a", "b", "c")
    board.keyboard.press("ArrowDown")
    service.process.suspend()
    try:
        for name in ("Alt+ArrowDown", "Control+z", "Control+y", "l", "l", "Delete"):
            board.keyboard.press(name)
    finally:
        service.process.resume()
    has_stops(board, "b", "c")
    board.keyboard.press("Control+z")
    has_stops(board, "b", "a", "c")


def test_locks_hold_and_a_run_says_what_it_moved_and_saved_before_it_counts(service, visit):
    page = visit(planned(service, POOR) + "#route-3")
    press(page, "Lock route")
    choose(page, 1)
    row(page, "f").click()
    press(page, "Lock stop")
    row(page, "a").drag_to(page.locator("#routes [data-route='3']"))
    expect(page.locator("#trouble")).to_contain_text("Route 3 is locked")
    cost = page.inner_text("#cost")
    for answer in ("Discard", "Accept"):
        press(page, "Plan again")
        expect(page.locator("#proposal")).to_contain_text(re.compile(rf"saves [\d.]+, from {cost} to"))
        assert page.inner_text("#cost") in page.inner_text("#proposal")
        assert (f"'{ODD}' from van 2 to van 1" in page.inner_text("#changes"), bool(dots(page, "path.moved"))) == (
            True,
            True,
        )
        expect(page.get_by_role("button", name="Download")).to_be_disabled()
        press(page, answer)
        expect(page.locator("#proposal")).to_be_hidden()
        assert (page.inner_text("#cost") == cost) == (answer == "Discard")
    assert "f" in stops_shown(page)
    choose(page, 3)
    has_stops(page, "d")
    press(page, "Unlock all")
    expect(page.get_by_role("button", name="Lock route")).to_be_visible()


def plan_on(page, time):
    press(page, "Plan on from now")
    page.get_by_label("It is now").fill(time)
    press(page, "Plan")
    press(page, "Accept")
    expect(page.locator("#proposal")).to_be_hidden()


def mark_done(page, name, time):
    row(page, name).click()
    press(page, "Mark done")
    page.get_by_label("The vehicle left it at").fill(time)
    press(page, "Mark")


def test_the_day_goes_on_from_what_is_done_late_out_and_new(board):
    mark_done(board, "b", "25 past")
    expect(board.locator("#visit .error")).to_contain_text("25 past")
    press(board, "Cancel")
    mark_done(board, "b", "8:36")
    expect(board.locator("#reports li")).to_have_text(
        [re.compile("van 1: a done at 08:18"), re.compile("b done at 08:36")]
    )
    choose(board, 2)
    press(board, "Vehicle is out")
    board.get_by_label("It stopped at").fill("8:20")
    press(board, "Mark")
    press(board, "Add an order")
    for title, cell in {"id": "=Rush", "demand": "heavy"}.items():
        board.locator("#order").get_by_label(title, exact=True).fill(cell)
    press(board, "Point at its place on the map")
    board.mouse.click(*dots(board, "[data-route='2'] .dots")[0])
    assert float(board.locator("#order").get_by_label("x", exact=True).input_value()) == pytest.approx(-10, abs=0.2)
    press(board, "Add")
    expect(board.locator("#order .error")).to_contain_text("heavy")
    board.locator("#order").get_by_label("demand").fill("1")
    press(board, "Add")
    expect(board.locator("#unserved .name")).to_have_text("=Rush")
    plan_on(board, "8:40")
    expect(board.locator(".verdict")).to_have_text("Feasible")
    choose(board, 2)
    has_stops(board, "d")
    choose(board, 1)
    assert board.locator("#stops .past .leaves").all_inner_texts()[:2] == ["08:18", "08:36"]

    mark_done(board, "c", "8:55")
    choose(board, 3)
    back = board.inner_text("#stops .end .when")
    press(board, "Running late")
    board.get_by_label("Minutes behind").fill("10")
    press(board, "Mark")
    expect(board.locator("#reports")).to_contain_text("van 3: 10 min late")
    plan_on(board, "8:56")
    assert board.inner_text("#stops .end .when") > back
    choose(board, 1)
    assert board.locator("#stops .past .leaves").all_inner_texts()[:3] == ["08:18", "08:36", "08:55"]
    press(board, "Download")
    sheet = openpyxl.load_workbook(
        io.BytesIO(saved(board, "The stops, with the orders added here").path().read_bytes())
    ).active
    assert (sheet["A9"].value, sheet["A9"].data_type, board.locator("#desk img").count()) == ("=Rush", "s", 0)


def test_a_reload_a_second_tab_and_a_restart_lose_nothing(serve, visit):
    service = serve()
    one, other = (visit(address) for address in [planned(service) + "#route-1"] * 2)
    has_stops(other, "a", "b", "c")
    other.route("**/jobs/*", lambda route: route.abort())  # so that it has not heard of the change
    row(one, "c").drag_to(one.locator("#unserved"))
    has_stops(one, "a", "b")
    row(other, "a").drag_to(other.locator("#unserved"))
    expect(other.locator("#trouble")).to_contain_text("changed meanwhile")
    has_stops(other, "a", "b")
    other.unroute("**/jobs/*")
    service.end(signal.SIGKILL)
    expect(one.locator("#offline")).to_be_visible()
    serve(port=service.port)
    expect(one.locator("#offline")).to_be_hidden()
    one.reload()
    has_stops(one, "a", "b")
    press(one, "Undo")
    has_stops(other, "a", "b", "c")


def test_a_day_on_the_command_line_opens_behind_its_token_and_is_the_same_next_time(serve, visit, write):
    flags = write(STOPS, "monday.csv"), "--fleet", write(FLEET, "fleet.csv"), "--time-limit", 0.3
    service = serve(*flags, token="secret")
    page = visit(service.url)
    for token in ("guess", "secret"):
        expect(page.locator("#signing .error")).to_be_visible(visible=token == "secret")
        page.get_by_label("Token", exact=True).fill(token)
        press(page, "Go on")
    press(page, "Plan")
    expect(page.get_by_role("button", name="Plan again")).to_be_visible()
    assert (page.title(), page.url in service.said, service.end()) == ("monday", True, 0)
    expect(visit(serve(*flags).url).locator("#cost")).to_have_text(page.inner_text("#cost"))
    assert "--capacity: is for a day" in run("serve", "--capacity", 5).stderr


def test_a_day_on_the_command_line_that_lacks_something_is_asked_about(serve, visit, write):
    page = visit(serve(write(STOPS)).url)
    page.get_by_label("What a vehicle carries").fill("0.5")
    expect(page.locator("#opening .error")).to_contain_text("capacity")
    press(page, "Open")
    press(page, "Plan")
    expect(page.locator("#trouble")).to_contain_text("No plan can exist")


def test_a_request_cannot_choose_the_tiles_and_the_services_go_to_its_pages(serve):
    service = serve("--tiles", "http://127.0.0.1:9/{z}/{x}/{y}.png")
    stops = "day.csv", "id,lat,lon\ndepot,52,5\na,52.1,5\n"
    assert service.send("/jobs", {"tiles": "http://127.0.0.1:8/{z}/{x}/{y}"}, stops=stops).status == 400
    service.until(job := service.job(stops=stops))
    assert "img-src data: http://127.0.0.1:9;" in service.get("/").headers["Content-Security-Policy"]
    for reply in (service.get(f"{job}/plan.html"), service.post(job.replace("jobs", "board"), {})):
        assert b"Map from 127.0.0.1" in reply.data
