"""The sheets of an .xlsx, .xls or .ods file."""

from __future__ import annotations

import io
import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from islands.errors import InputError, counted, nearest, printable, quoted, some
from islands.formats.tables.grid import NOT_CALCULATED, Grid, Number, cell_text
from islands.formats.tables.header import named_columns
from islands.formats.tables.survey import MOST_CELLS, Survey, Surveyor
from islands.formats.text import Text

NIGHTS = (
    datetime(1899, 12, 31),
    datetime(1904, 1, 1),
)  # a time past 24:00 comes as a date in the month after one of these
ODS_SPAN = re.compile(r"PT(\d{1,4})H(\d\d?)M(\d\d?(?:\.\d+)?)S")  # or as this text
SHEETS = {
    "stops": ("stops", "orders", "jobs", "deliveries", "customers"),
    "fleet": ("fleet", "vehicles", "vans", "trucks"),
    "depots": ("depots", "depot", "warehouses"),
    "matrix": ("matrix",),
    "traffic": ("traffic",),
    "progress": ("progress", "events"),
}
# A sheet with one of these columns, and two that are known in all, is most likely such a table.
TELLING = {"stops": {"lat", "x"}, "fleet": {"capacity", "max_duration", "fixed_cost", "cost_per_distance", "shift"}}


def _texts(column: Sequence[Any]) -> list[str]:
    if bool in set(map(type, column)):  # True would be taken for 1 as a key
        return list(map(_text, column))
    texts = {value: _text(value) for value in set(column)}
    return list(map(texts.__getitem__, column))


def _text(value: Any) -> str:
    """Return a cell as text. Times are rounded to the second, since a workbook stores them as fractions of a day."""
    if type(value) is float:
        return Number(int(value) if value.is_integer() and abs(value) < 2**63 else f"{value:.15g}")
    if type(value) is str:
        if (span := ODS_SPAN.fullmatch(value)) is None:
            return cell_text(value)
        value = timedelta(hours=int(span[1]), minutes=int(span[2]), seconds=float(span[3]))
    if isinstance(value, time):
        value = datetime.combine(date(1899, 12, 31), value)
    if isinstance(value, date):
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        value = next((moment - zero for zero in NIGHTS if 0 <= (moment - zero).days < 31), value)
    if isinstance(value, timedelta):
        value = timedelta(seconds=round(value.total_seconds()))
    elif isinstance(value, datetime) and value.year < datetime.max.year:
        value = (value + timedelta(seconds=0.5)).replace(microsecond=0)
    return cell_text(value)


class Workbook:
    def __init__(self, name: str, data: bytes, hidden_rows: str | None) -> None:
        self._hidden_rows = hidden_rows
        self._name = name
        self._surveyor = Surveyor(name, data)
        self._book = self._guarded(CalamineWorkbook.from_filelike, io.BytesIO(data))
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self._all = [sheet.name for sheet in sheets]
        self._visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]

    def _guarded(self, read: Any, *arguments: Any) -> Any:
        try:
            return read(*arguments)
        except PasswordError:
            raise InputError(f"{self._name}: the workbook has a password: save a copy without it") from None
        except BaseException as error:  # a panic in Rust is no Exception
            if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
                raise
            raise InputError(f"{self._name}: is damaged, or not a workbook: {quoted(error)}") from None

    def _called(self, names: Sequence[str]) -> str | None:
        titles = {title.strip().lower(): title for title in (*self._all, *self._visible)}
        return next((titles[name] for name in names if name in titles), None)

    def tables(self, table: str, also: Sequence[str], chosen: str | None) -> dict[str, Text]:
        """Return each table from the sheet of its name.

        `table` may also be on the `chosen` sheet, or else on the first.
        """
        titles = {name: self._called(SHEETS[name]) for name in SHEETS}
        others = [title for title in self._visible if title not in titles.values()]
        if chosen is not None and not self._called([chosen.strip().lower()]):
            known = quoted(nearest(chosen, self._all))
            raise InputError(f"{self._name}: there is no sheet {quoted(chosen)}. Did you mean {known}?")
        title = self._called([chosen.strip().lower()]) if chosen else titles[table] or next(iter(others), None)
        if title is None:
            raise InputError(f"{self._name}: there is no sheet '{table}'")
        lacking = [name for name in also if not titles[name]]
        if title.strip().lower() != table:
            lacking.insert(0, table)
        for other in (other for other in others if other != title and chosen is None):
            self._refuse_unread(other, title, [name for name in lacking if name in TELLING])
        found = {name: titles[name] for name in also} | {table: title}
        return {name: self._table(sheet) for name, sheet in found.items() if sheet}

    def sheets(self) -> dict[str, Text]:
        """Return all visible sheets, with every row."""
        surveys = {title: self._surveyor.survey(title, self._all.index(title)) for title in self._visible}
        for title, survey in surveys.items():
            self._surveyor.require_room(survey, title)
        return {title: self._grid(title, survey) for title, survey in surveys.items()}

    def _refuse_unread(self, title: str, read: str, lacking: list[str]) -> None:
        survey = self._surveyor.survey(title, self._all.index(title))
        for table in lacking if 0 < survey.cells <= MOST_CELLS else ():
            known = named_columns(self._grid(title, survey), table)[1].keys()
            if len(known) > 1 and known & TELLING[table]:
                content = "the fleet" if table == "fleet" else table
                raise InputError(
                    f"{self._name}: the sheet {quoted(title)} may hold {content}. "
                    f"If it is to be read, call it '{table}'. If not, say --sheet {quoted(read)}"
                )

    def _grid(self, title: str, survey: Survey) -> Grid:
        sheet = self._guarded(lambda: self._book.get_sheet_by_name(title, load_merged_cells=not self._surveyor.is_ods))
        columns = map(_texts, zip(*self._guarded(sheet.to_python, False), strict=True))
        rows = list(map(list, zip(*columns, strict=True)))
        for (row, column), fault in survey.faults.items():
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = rows[row][column] or fault
        formulas = [place for place, fault in survey.faults.items() if fault == NOT_CALCULATED]
        if survey.recalculates and all(rows[row][column] in ("0", NOT_CALCULATED) for row, column in formulas):
            for row, column in formulas:  # the program that wrote them has put 0 for each
                rows[row][column] = NOT_CALCULATED
        for (top, left), (bottom, _) in survey.merged if self._surveyor.is_ods else sheet.merged_cell_ranges or ():
            for cells in rows[top + 1 : bottom + 1]:  # a value that spans rows holds for each
                if left < min(len(cells), len(rows[top])) and any(cells):
                    cells[left] = rows[top][left]
        return Grid(f"{self._name}, sheet '{printable(title)}'", "", rows=rows)

    def _table(self, title: str) -> Grid:
        survey = self._surveyor.survey(title, self._all.index(title))
        self._surveyor.require_room(survey, title)
        grid = self._grid(title, survey)
        if not any(map(any, grid.rows)):
            raise grid.error(None, "the sheet is empty")
        hidden = [
            row for rows in survey.hidden for row in rows[: len(grid.rows)] if any(map(any, grid.rows[row : row + 1]))
        ]
        if hidden and self._hidden_rows is None:
            rows = f"{counted(len(hidden), 'row')} hidden or filtered out ({some(row + 1 for row in hidden)})"
            raise grid.error(None, f"it has {rows}: say --hidden-rows skip, or --hidden-rows read")
        for row in hidden if self._hidden_rows == "skip" else ():
            grid.rows[row] = []
        return grid
