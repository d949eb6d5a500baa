"""A table's rows under its header, and its columns' values, with errors that name the line and the column."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from islands.errors import InputError, quoted, some
from islands.formats.delimited import Row
from islands.formats.numbers import decimal_marks, parse_length_of_time, parse_number
from islands.formats.tables.columns import Header
from islands.formats.tables.grid import Grid, Number
from islands.formats.tables.naming import IGNORE
from islands.formats.tables.sources import rows_below
from islands.formats.text import Text
from islands.model.model import MAX_STOPS, require_size

BLANKS = {"", "-", "n/a", "na", "null", "none"}
TOTALS = {"total", "totals", "grand total", "sum"}


class Cells:
    def __init__(self, text: Text, header: Header, words: tuple[str, ...]) -> None:
        """`words` are the columns that hold no numbers."""
        self.text, self.header, self._rows = text, header, _rows(text, header)
        self.lines = [row.line for row in self._rows]
        self.columns = {name: self.at(index) for name, index in header.columns.items()}
        self.marks = _marks(cell for name, cells in self.columns.items() if name not in words for cell in cells)
        for index in (index for index, title in enumerate(header.titles) if not title):
            cells = self.at(index)
            if any(cells) and not (index == 0 and all(map(str.isdigit, cells))):  # as pandas and R number their rows
                header.titles[index] = f"column {index + 1}"

    def at(self, index: int) -> list[str]:
        return [row.cell(index) for row in self._rows]

    def take(self, name: str, index: int, unit: str) -> None:
        self.header.columns[name], self.header.units[name], self.columns[name] = index, unit, self.at(index)

    def details(self) -> dict[str, list[str]]:
        """The columns that we do not use, by their titles."""
        details: dict[str, list[str]] = {}
        for index, title in enumerate(self.header.titles):
            if title and index not in self.header.columns.values() and self.header.aside.get(index) != IGNORE:
                details[f"{title} ({index + 1})" if title in details else title] = self.at(index)
        return details

    def note_unused(self) -> None:
        if unused := self.header.unused().values():
            self.text.notes.append(f"{self.text.name}: columns not used: {some(map(quoted, unused))}")

    def error(self, row: int, name: str, cause: str) -> InputError:
        return self.text.error(self.lines[row], f"column {quoted(self.header.title(name))}: {cause}")

    def refuse_sums(self, noun: str) -> None:
        last = self.columns.get("id", [""])[-1]
        if last.lower().rstrip(":") in TOTALS:
            raise self.text.error(
                self.lines[-1], f"{quoted(last)} looks like a row of sums: remove it, or rename the {noun}"
            )

    def ignore(self, name: str) -> None:
        self.header.columns.pop(name, None)
        self.columns.pop(name, None)

    def filled(self, name: str) -> list[str]:
        return [cell for cell in self.columns.get(name, ()) if cell.lower() not in BLANKS]

    def parse(self, name: str, blank: Any, parse: Callable[[str, str], Any] = parse_number) -> list[Any]:
        """A column's values. An empty cell is `blank`, or an error if that is an ellipsis."""
        cells = self.columns.get(name, [""] * len(self.lines))
        marks, values = _marks(cells) or self.marks, []
        for row, cell in enumerate(cells):
            try:
                if blank is ... and cell.lower() in BLANKS:
                    raise ValueError("there is no value")
                values.append(
                    blank if cell.lower() in BLANKS else parse(cell, "." if isinstance(cell, Number) else marks)
                )
            except ValueError as error:
                raise self.error(row, name, str(error)) from None
        return values

    def words(self, name: str) -> list[str | None]:
        return self.parse(name, None, lambda cell, _: cell)

    def spans(self, name: str, blank: Any) -> list[Any]:
        """Lengths of time, in minutes."""

        def minutes(cell: str, marks: str) -> float:
            written = parse_length_of_time(cell, marks)
            return parse_number(cell, marks) * (self.header.minutes(name) or 1.0) if written is None else written

        return self.parse(name, blank, minutes)


def _marks(cells: Iterable[str]) -> str:
    return decimal_marks(cell for cell in cells if not isinstance(cell, Number))


def _rows(text: Text, header: Header) -> list[Row]:
    rows: list[Row] = []
    for row in rows_below(text, header.delimiter, header.line):
        if row.cells == header.titles or (row.cells[0].startswith("#") and not any(row.cells[1:])):
            continue
        if isinstance(text, Grid):
            header.titles += [""] * (len(row.cells) - len(header.titles))
        if any(row.cells[len(header.titles) :]):
            advice = "Does a name or a number hold the separator? Put it in quotes"
            raise text.error(row.line, f"{len(row.cells)} values for {len(header.titles)} columns. {advice}")
        rows.append(row)
        if len(rows) > MAX_STOPS:
            require_size(
                max(len(rows), (len(text.rows) if isinstance(text, Grid) else text.content.count("\n")) - header.line),
                text.name,
            )
    if not rows:
        raise text.error(header.line, "the table has no rows")
    last, needed = rows[-1], max(header.columns.values(), default=0) + 1
    if len(last.cells) < needed and text.content[-1:] not in "\n" and all(len(r.cells) >= needed for r in rows[:-1]):
        raise text.error(last.line, f"only {len(last.cells)} of {needed} values. Is the file cut short?")
    return rows
