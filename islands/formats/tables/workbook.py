"""The sheets of an .xlsx, .xls or .ods file."""

from __future__ import annotations

import io
import re
from datetime import date, datetime, time, timedelta
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from islands.errors import InputError, counted, printable, quoted, some
from islands.formats.tables.grid import Grid, cell_text
from islands.formats.tables.survey import Surveyor

LONGEST_NIGHT = date(1900, 1, 31)  # a time past 24:00 comes as a date this early
ODS_SPAN = re.compile(r"PT(\d{1,4})H(\d\d?)M(\d\d?(?:\.\d+)?)S")  # or as this text
SHEETS = "stops", "fleet"


def _text(value: Any) -> str:
    """Times are fractions of a day there, and so a little off."""
    if isinstance(value, str) and (span := ODS_SPAN.fullmatch(value)):
        value = timedelta(hours=int(span[1]), minutes=int(span[2]), seconds=float(span[3]))
    if isinstance(value, time):
        value = datetime.combine(date(1899, 12, 31), value)
    if isinstance(value, date) and date(value.year, value.month, value.day) < LONGEST_NIGHT:
        value = (value if isinstance(value, datetime) else datetime.combine(value, time())) - datetime(1899, 12, 31)
    if isinstance(value, timedelta):
        value = timedelta(seconds=round(value.total_seconds()))
    elif isinstance(value, datetime) and value.year < datetime.max.year:
        value = (value + timedelta(seconds=0.5)).replace(microsecond=0)
    elif isinstance(value, float) and not value.is_integer():
        value = float(f"{value:.15g}")
    return cell_text(value)


class Workbook:
    def __init__(self, name: str, data: bytes) -> None:
        self._name, self._surveyor = name, Surveyor(name, data)
        self._book = self._guarded(CalamineWorkbook.from_filelike, io.BytesIO(data))
        sheets = [own for own in self._book.sheets_metadata if own.typ == SheetTypeEnum.WorkSheet]
        self._all = [own.name for own in sheets]
        self._visible = [own.name for own in sheets if own.visible == SheetVisibleEnum.Visible]

    def _guarded(self, read: Any, *arguments: Any) -> Any:
        try:
            return read(*arguments)
        except PasswordError:
            raise InputError(f"{self._name}: the workbook has a password: save a copy without it") from None
        except BaseException as error:  # a panic in Rust is no Exception
            if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
                raise
            raise InputError(f"{self._name}: is damaged, or not a workbook: {quoted(error)}") from None

    def called(self, name: str) -> str | None:
        return next((own for own in self._all if own.strip().lower() == name), None)

    def sheet(self, name: str) -> Grid:
        """The one of that name, or else the first."""
        if (title := self.called(name)) is not None:
            return self._grid(title)
        others = [own for own in self._visible if own.strip().lower() not in SHEETS]
        if not others:
            raise InputError(f"{self._name}: there is no sheet '{name}'")
        grid = self._grid(others[0])
        if unread := [quoted(own) for own in others[1:] if self._surveyor.survey(own, self._all.index(own)).cells]:
            grid.notes.append(
                f"{self._name}: only the first sheet is read, and not {some(unread)}. To choose, call a sheet '{name}'"
            )
        return grid

    def _grid(self, title: str) -> Grid:
        survey = self._surveyor.survey(title, self._all.index(title))
        self._surveyor.require_room(survey, title)
        sheet = self._guarded(self._book.get_sheet_by_name, title)
        rows = [list(map(_text, row)) for row in self._guarded(sheet.to_python, False)]
        for (row, column), fault in survey.faults.items():
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = rows[row][column] or fault
        for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
            for cells in rows[top + 1 : bottom + 1]:  # a value that spans rows holds for each
                if left < min(len(cells), len(rows[top])) and any(cells):
                    cells[left] = rows[top][left]
        grid = Grid(f"{self._name}, sheet '{printable(title)}'", "", rows=rows)
        if not any(map(any, rows)):
            raise grid.error(None, "the sheet is empty")
        if hidden := sum(any(rows[row]) for row in survey.hidden if row < len(rows)):
            grid.notes.append(f"{grid.name}: what is hidden or filtered out is read too: {counted(hidden, 'row')}")
        return grid
