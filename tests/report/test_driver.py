"""What a driver is handed: a sheet of the workbook, a page on the phone, or paper."""

import csv
import io
from datetime import datetime

import openpyxl
import pypdf
import pytest

import islands
from islands.report.html.phones import linked
from tests.browser import LAPTOP, PHONE, SIDEWAYS, TABLET, dots, is_on_screen, stops_shown
from tests.helpers import run

DIRECTIONS = "https://www.google.com/maps/dir/?api=1&destination="
STOPS = """id,lat,lon,demand,window,address,phone,notes,route,price
depot,52.08,5.1,0,18.03.2030 08:00-18:00,Yard Road 1,,,,
Bakery,52.09,5.11,6,18.03.2030 09:00-10:00,Oven Lane 2,+31 30 1234567,"Back door
<b>ring</b> twice",,99.5
=Inn,-0.00001,5.13,6,,Inn Street 3,030-7654321,=HYPERLINK("x"),,
<r>Mill</r>,52.1,5.12,1,,Mill Way 4,,,,
"""


@pytest.fixture
def result(write):
    problem = islands.read(write(STOPS), capacity=10, speed=4000, columns={"price": "ignore"})
    return islands.check(problem, [[1, 3], [2]])


def test_details_travel_to_the_csv(result, tmp_path):
    result.write(tmp_path / "plan.csv")
    rows = list(csv.DictReader(io.StringIO((tmp_path / "plan.csv").read_text("utf-8-sig"))))
    assert list(rows[0])[-5:] == ["slack", "address", "phone", "notes", "route (given)"]
    assert (rows[1]["address"], rows[1]["notes"]) == ("Oven Lane 2", "Back door\n<b>ring</b> twice")
    assert rows[5]["notes"] == '\'=HYPERLINK("x")'


def test_the_workbook_has_a_sheet_for_each_route_with_real_times_and_no_formula(result, tmp_path):
    result.write(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert (book.sheetnames, book["Summary"]["A2"].value[:8]) == (["Summary", "Route 1", "Route 2"], "Feasible")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n", "d"}
    titles, _, bakery, mill, _ = book["Route 1"].iter_rows(min_row=3, values_only=True)
    visit = dict(zip(titles, bakery, strict=True))
    assert (visit["start"], visit["slack"], visit["phone"]) == (datetime(2030, 3, 18, 9), 60, "+31 30 1234567")
    assert (mill[1], book["Route 2"]["B5"].value) == ("<r>Mill</r>", "=Inn")


def test_a_route_of_a_broken_plan_says_so_wherever_it_goes(result, show, tmp_path):
    broken = islands.check(result.problem, [[1, 2], [3]])
    broken.write(tmp_path / "plan.xlsx")
    assert openpyxl.load_workbook(tmp_path / "plan.xlsx")["Route 2"]["A2"].value == "This plan is not feasible."
    assert "not feasible: route 1 carries 12" in show(broken, size=PHONE, link="#route-1").inner_text("body")


@pytest.mark.parametrize("scripts", [True, False])
def test_a_routes_link_shows_a_phone_that_route_alone(result, show, scripts):
    page = show(result, size=PHONE, link="#route-1", scripts=scripts)
    text = page.inner_text("body").partition("All routes")[2]
    assert text.index("Bakery") < text.index("Oven Lane 2") < text.index("<b>ring</b> twice") < text.index("<r>Mill")
    assert [word in text for word in ("09:00", "18.03.2030", "Inn Street", "99.5", "Cost")] == [True] * 2 + [False] * 3
    links = [link.get_attribute("href") for link in page.locator("#stops .stop a:not(.name):visible").all()]
    assert links[:3] == [f"{DIRECTIONS}52.09,5.11", "tel:+31301234567", f"{DIRECTIONS}52.1,5.12"]
    assert page.locator("#stops table:visible").bounding_box()["width"] < 360
    page.click(".back:visible")
    page.click("#routes [data-route='2'] a")
    assert (page.url.endswith("#route-2"), stops_shown(page)) == (True, ["=Inn"])
    assert page.locator(".stop .go:visible").get_attribute("href") == f"{DIRECTIONS}-0.00001,5.13"


@pytest.mark.parametrize("size", [PHONE, SIDEWAYS, TABLET])
def test_every_device_has_map_buttons_and_a_touch_on_the_map_keeps_the_route(result, show, size):
    page = show(result, size, "#route-1")
    assert page.locator(".stop .go:visible").count() == 2
    page.locator("#map").scroll_into_view_if_needed()
    box = page.locator("#map").bounding_box()
    page.touchscreen.tap(box["x"] + 30, box["y"] + box["height"] / 2)
    page.touchscreen.tap(*dots(page, ".chosen .dots")[1])
    assert (stops_shown(page), page.inner_text("#stops .picked .name")) == (["Bakery", "<r>Mill</r>"], "<r>Mill</r>")


def test_android_gets_a_link_that_any_of_its_map_apps_takes(result, show):
    page = show(result, PHONE, "#route-1", user_agent="Mozilla/5.0 (Linux; Android 14)")
    page.evaluate("addEventListener('click', event => event.preventDefault())")
    (link := page.locator(".stop .go:visible").first).click()
    assert link.get_attribute("href") == "geo:52.09,5.11?q=52.09,5.11"


@pytest.mark.parametrize(
    ("cell", "numbers"),
    [
        ("030-1234567 / 06-12345678", ["0301234567", "0612345678"]),
        ("030 123 4567 06 1234 5678", ["0301234567", "0612345678"]),
        ("555-1234/555-9876", ["5551234", "5559876"]),
        ("555-1234 555-9876", ["5551234", "5559876"]),
        ("+31 (0)30 1234567 +31 6 12345678", ["+31301234567", "+31612345678"]),
        ("Ann (020) 7946 0018, or 07700 900123 ext. 12", ["02079460018", "07700900123"]),
        ("030/1234567", ["0301234567"]),
        ("0049 151 12345678", ["004915112345678"]),
        ("12 34 56 78 12 34 56 78 12", []),
    ],
)
def test_each_telephone_number_in_a_cell_is_a_link_of_its_own(cell, numbers):
    pieces = list(linked("Phone", cell))
    assert ([link[4:] for _, link in pieces if link], "".join(text for text, _ in pieces)) == (numbers, cell)


@pytest.mark.parametrize("size", [PHONE, LAPTOP])
def test_the_driver_is_told_when_and_how_much_to_load_and_where_to_rest(write, show, size):
    stops = "id,x,y,demand (kg),opens,closes,service,notes\nyard,0,0,,8:00,18:00,20,Gate 2\n"
    stops += "a,10.9999,0,4,,8:31,5,\nb,20,0,5,,,5,\nc,0,10,7,,,5,\nd,0,20,1,,,5,\n"
    rest = {"break_": 15, "break_opens": "9:45", "break_closes": "9:46"}
    problem = islands.read(write(stops), fleet=[islands.Vehicle("van", capacity=10, reload=True, **rest)])
    page = show(islands.check(problem, [["a", "b", "yard", "c", "d"]]), size)
    assert size == PHONE or page.locator("#routes tbody td").nth(2).inner_text().split() == ["2", "trips,", "17"]
    page.click("#routes tbody a")
    lines = [" ".join(item.split()) for item in page.locator("#stops .place:visible").all_inner_texts()]
    assert lines == [
        "Load 9 kg at yard",
        "1 a",
        "2 b",
        "Reload 8 kg at yard",
        "3 c",
        "Break at c",
        "4 d",
        "End at yard",
    ]
    assert page.locator("#stops .when").all_inner_texts()[:2] == ["08:00", "08:31"]
    assert ["Gate 2" in page.inner_text(f"#stops .{kind}") for kind in ("start", "reload")] == [True, True]
    assert is_on_screen(page.locator("#stops .start .when"))


def test_printing_gives_the_planner_a_sheet_and_each_driver_one_with_nothing_else(write, show):
    problem = islands.read(write(STOPS), capacity=10, speed=4000, columns={"price": "ignore"}, serve_most=True)
    result = islands.check(problem, [[1], [2]])

    def sheets(link):
        return [sheet.extract_text() for sheet in pypdf.PdfReader(io.BytesIO(show(result, link=link).pdf())).pages]

    overview, first, second = sheets("")
    assert [word in overview for word in ("Mill</r>: no room", f"{result.cost:.2f} for distance")] == [True] * 2
    assert [word in first for word in ("Route 1", "Oven Lane", "Inn", "Cost", "Timeline")] == [True] * 2 + [False] * 3
    assert ("Inn Street" in second, "Bakery" in second, sheets("#route-2")) == (True, False, [second])


def test_the_button_saves_one_route_and_nothing_of_the_others(result, show, tmp_path):
    page = show(result, link="#route-2")
    with page.expect_download() as saved:
        page.click(".save:visible")
    text = saved.value.path().read_text()
    assert (saved.value.suggested_filename, "Bakery" in text, "Oven Lane" in text) == ("route-2.html", False, False)
    (tmp_path / "plan.html").write_text(text)
    for size in (PHONE, LAPTOP):
        shown = show(None, size=size, scripts=False).inner_text("body")
        assert ("Inn Street 3" in shown, "Save" in shown) == (True, False)


HOMES = "id,lat,lon,Driver\nvan 1/a,52.07,5.09,badge 417\nbike,52.11,5.14,badge 902\n"
ENDINGS = "html", "xlsx", "csv", "json", "geojson", "svg", "pdf", "sol"


def contents(path):
    if path.suffix == ".xlsx":
        return str([list(sheet.values) for sheet in openpyxl.load_workbook(path)])
    return pypdf.PdfReader(path).pages[0].extract_text() if path.suffix == ".pdf" else path.read_text()


def test_each_route_gets_a_file_with_its_driver_and_no_output_has_a_folder(write, show, tmp_path):
    (folder := tmp_path / "planner's desk").mkdir()
    jobs = "id,lat,lon,phone,notes\nBakery,52.071,5.091,030-111,caf\xe9\nMill,52.111,5.141,030-222,\n"
    (folder / "jobs.csv").write_text(jobs, "cp1252")
    (folder / "fleet.csv").write_text(HOMES)
    outputs = [f"--output={folder}/{name}.{ending}" for name in ("all", "for-{route}") for ending in ENDINGS]
    done = run("solve", folder / "jobs.csv", "--fleet", folder / "fleet.csv", "--iterations", 5, *outputs)
    assert (done.returncode, "van 1/a (badge 417)" in done.stderr) == (0, True)
    for ending in ENDINGS:
        whole, item = (contents(folder / f"{name}.{ending}") for name in ("all", "for-van-1-a"))
        assert [word for word in ("s desk", tmp_path.name) if word in whole + item] == []
        assert [word for word in ("Mill", "030-222", "badge 902", "bike", "52.11") if word in item] == []
        assert ending == "sol" or ("Bakery" in item and "badge 417" in item and "badge 902" in whole)
    assert "jobs.csv: not UTF-8" in contents(folder / "all.html")
    (folder / "for-bike.html").rename(tmp_path / "plan.html")
    assert "030-222" in show(None, size=PHONE).inner_text("body")
