import zipfile
from datetime import datetime, time, timedelta

import openpyxl
import pytest
import xlsxwriter

import islands
from tests.formats.workbooks import ABOVE, ERROR, Hidden, save_workbook
from tests.helpers import run

HEADER = ["id", "x", "y", "demand", "opens", "closes", "service"]
STOPS = [
    ["Monday's round"],
    [],
    HEADER,
    [100, 0, 0, 0, time(8), timedelta(hours=26), None],
    [101, 3, 4, 1.125, time(9, 20), time(10), time(0, 10)],
    ["Bäckerei", "6,5", 8, "2,5", None, "13:00", 5],
]
FLEET = [["id", "capacity", "closes"], ["van", 3, time(18)]]
every_format = pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])


@every_format
def test_cells_keep_their_types_and_sheets_are_found_by_name(tmp_path, ending):
    sheets = {"Read me": [["Hello"]], "Fleet": FLEET, "Stops": STOPS}
    problem = islands.read(save_workbook(tmp_path / f"day.{ending}", sheets))
    assert (problem.ids, problem.coordinates[2, 0]) == (("100", "101", "Bäckerei"), 6.5)
    assert problem.time_windows.tolist() == [[480, 1560], [560, 600], [0, 780]]
    assert (problem.demands.tolist(), problem.service_times.tolist()) == ([0, 1.125, 2.5], [0, 10, 5])
    assert "above the capacity of 3" in str(islands.check(problem, [[1, 2]]).violations[0])


@every_format
def test_or_else_the_first_sheet_is_read_with_its_dates(tmp_path, ending):
    night = [HEADER, ["Yard", 0, 0, 0, datetime(2030, 3, 18, 20), datetime(2030, 3, 19)]]
    path = save_workbook(tmp_path / f"day.{ending}", {"Monday": night, "Read me": [["Hello"]]})
    assert islands.read(path).time_windows.tolist() == [[1200, 1440]]


@every_format
def test_no_sheet_that_looks_like_a_table_is_passed_over(tmp_path, ending):
    for name, rows in (("Tuesday", STOPS), ("Lorries", FLEET)):
        path = save_workbook(tmp_path / f"day.{ending}", {"Monday": STOPS, name: rows})
        with pytest.raises(islands.InputError, match=f"the sheet '{name}' may hold .* say --sheet 'Monday'"):
            islands.read(path, capacity=9)
        assert islands.read(path, capacity=9, sheet="monday").customers == 2


def test_orders_vehicles_and_depots_are_sheets_too(tmp_path):
    depots = [["Depot", "x", "y", "Gate code"], ["North", 0, 5, "B"]]
    sheets = {"Depots": depots, "Vehicles": FLEET, "Orders": [["Order No", "x", "y", "Pallets"], ["A1", 0, 9, 2]]}
    (route,) = islands.check(islands.read(save_workbook(tmp_path / "day.xlsx", sheets)), [["A1"]]).routes
    assert (route.start, route.vehicle, route.distance, route.load) == ("North", "van", 8, 2)


@pytest.mark.parametrize("epoch", [openpyxl.utils.datetime.WINDOWS_EPOCH, openpyxl.utils.datetime.MAC_EPOCH])
def test_a_time_past_midnight_is_the_same_from_1900_and_from_1904(tmp_path, epoch):
    book = openpyxl.Workbook()
    book.epoch = epoch
    for row in (HEADER, ["depot", 0, 0, 0, 20 / 24, 26 / 24]):
        book.active.append(row)
    book.active["E2"].number_format = book.active["F2"].number_format = "hh:mm"
    book.save(tmp_path / "night.xlsx")
    assert islands.read(tmp_path / "night.xlsx").time_windows.tolist() == [[1200, 1560]]


@pytest.mark.parametrize(("ending", "cell"), [("xlsx", ERROR), ("xls", ERROR), ("xlsx", "=1+1"), ("ods", "lots")])
def test_an_error_cell_is_no_blank_and_is_named_by_its_row(tmp_path, ending, cell):
    path = save_workbook(tmp_path / f"day.{ending}", {"Fleet": FLEET, "Monday": [*STOPS, ["Mill", 1, 1, cell]]})
    with pytest.raises(
        islands.InputError, match=r"sheet 'Monday', row 7: column 'demand': .*(an error|never been calc|not a number)"
    ):
        islands.read(path)


@every_format
def test_a_merged_cell_holds_for_each_row(tmp_path, ending):
    path = save_workbook(tmp_path / f"day.{ending}", {"stops": [*STOPS, ["Mill", 1, 1, 1, None, ABOVE]]})
    assert islands.read(path, capacity=9).time_windows[3, 1] == 780


@every_format
def test_hidden_rows_are_read_or_skipped_as_the_user_says(tmp_path, ending):
    path = save_workbook(tmp_path / f"day.{ending}", {"stops": [*STOPS, Hidden(["Mill", 1, 1, 1]), Hidden()]})
    with pytest.raises(islands.InputError, match=r"1 row hidden or filtered out \(7\): say --hidden-rows skip"):
        islands.read(path, capacity=9)
    assert [islands.read(path, capacity=9, hidden_rows=item).customers for item in ("read", "skip")] == [3, 2]


def test_a_matrix_and_a_fleet_may_be_workbooks_too(tmp_path, write):
    matrix = save_workbook(tmp_path / "roads.xlsx", {"km": [[None, None, 8, 7], [None, 8, 0, 1.125], [None, 7, 2, 0]]})
    fleet = save_workbook(tmp_path / "vans.ods", {"vans": [["id", "fixed cost"], ["van", 10]]})
    assert islands.check(islands.read(write("id\n7\n8\n"), matrix=matrix, fleet=fleet, depot=7), [[1]]).cost == 13.125


def test_a_workbook_that_would_fill_the_memory_is_refused(tmp_path):
    book = openpyxl.load_workbook(path := save_workbook(tmp_path / "day.xlsx", {"stops": STOPS}))
    book.active["XFD1048576"] = 1
    book.save(path)
    assert "more than the limit of 10,000,000 cells" in run("solve", path).stderr
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/padding.xml", bytes(101_000_000))
    with pytest.raises(islands.InputError, match="unpacks to 101 MB, which is more than the limit of 100 MB"):
        islands.read(path)
    with zipfile.ZipFile(path := tmp_path / "day.ods", "w") as archive:
        cell = '<table:table-cell office:value-type="float" office:value="1" table:number-columns-repeated="9000"/>'
        row = f'<table:table-row table:number-rows-repeated="9000">{cell}</table:table-row>'
        archive.writestr("content.xml", f'<table:table table:name="stops">{row}</table:table>')
    with pytest.raises(islands.InputError, match="spans 9,000 rows and 9,000 columns"):
        islands.read(path)


@pytest.mark.parametrize(("saved", "demand"), [(0, None), (6, 6)])
def test_formulas_that_a_program_left_at_0_are_refused(tmp_path, saved, demand):
    with xlsxwriter.Workbook(path := tmp_path / "day.xlsx") as book:
        sheet = book.add_worksheet()
        for line, row in enumerate((HEADER[:4], ["depot", 0, 0], ["Inn", 3, 4])):
            sheet.write_row(line, 0, row)
        sheet.write_formula("D3", "=2*3", None, saved)
    if demand is None:
        with pytest.raises(islands.InputError, match=r"row 3: column 'demand': .* open and save the workbook first$"):
            islands.read(path, capacity=9)
    else:
        assert islands.read(path, capacity=9).demands[1] == demand
