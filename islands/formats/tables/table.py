"""A table in which every column is accounted for: it is understood, carried to the outputs, or asked about."""

from __future__ import annotations

import contextlib
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import compress, islice
from operator import itemgetter
from typing import Any

from islands.errors import InputError, LimitError, quoted, shortened, some
from islands.fields.field import Type
from islands.fields.tables import TABLES
from islands.formats.answers import DETAIL, IGNORE
from islands.formats.delimited import Row
from islands.formats.tables.column import PLAIN_NUMBERS, SAID, Column, marks_of
from islands.formats.tables.grid import NOT_CALCULATED, Grid
from islands.formats.tables.header import MOST_COLUMNS, Header, data_rows, find_header
from islands.formats.tables.inquiry import Inquiry, Question
from islands.formats.tables.titles import close_meanings, is_harmless, meaning_of, split_unit
from islands.formats.tables.values import BLANKS, is_clock_or_date
from islands.formats.text import Text
from islands.formats.times.days import UnknownWords
from islands.model.model import MAX_STOPS, require_size
from islands.model.values.measures import is_same_measure

TOTALS = {"total", "totals", "grand total", "sum"}
MOST_ODD_CELLS = 5  # If no cell parses and there are more different ones, the title most likely means something else.
NO_HEADER = {
    "stops": "not a benchmark file, or a table with a header such as id,x,y,demand,opens,closes",
    "depots": "not a table of depots: there is no header such as id,lat,lon",
    "fleet": "not a fleet: there is no header such as id,count,capacity",
    "traffic": "not a table of traffic: there is no header such as start,end,factor",
    "matrix": "not a list of legs: there is no header such as from,to,km",
}


class Table:
    def __init__(self, text: Text, name: str, inquiry: Inquiry, measures: Sequence[str] = ()) -> None:
        """Find what each column means. `measures` are the fleet's units of load, which tell which loads count."""
        if (header := find_header(text, name, inquiry)) is None:
            raise text.error(None, NO_HEADER[name])
        self.text, self.name, self.header, self.inquiry = text, name, header, inquiry
        rows = _rows(text, name, header)
        self.lines = [row.line for row in rows]
        inquiry.tables.append(self)
        self.columns: list[Column] = []
        self.details: dict[str, list[str]] = {}  # the columns that are carried, by their titles
        self.unknown: dict[str, list[str]] = {}
        self.is_in_doubt = False  # whether a column has been asked about
        self._values: dict[Column, list[Any]] = {}
        claims: dict[tuple[str, int], list[Column]] = defaultdict(list)
        for title, cells in _columns(text, header, rows).items():
            inquiry.titles.setdefault(name, []).append(title)
            if column := self._recognise(title, cells):
                claims[column.field.name, column.number].append(column)
        for rivals in claims.values():
            self._settle(rivals, measures)
        numeric = [column.cells for column in self.columns if column.field.type in (*PLAIN_NUMBERS, Type.MOMENT)]
        self._marks = "."
        if any("," in "".join(cells) for cells in numeric):
            self._marks = "".join(sorted({mark for cells in numeric for mark in marks_of(cells)}))

    def _recognise(self, title: str, cells: list[str]) -> Column | None:
        said = self.inquiry.said(self.name, title)
        if said in (DETAIL, IGNORE):
            if said == DETAIL:
                self.details[title] = cells
            return None
        if (meaning := meaning_of(self.name, said or title)) is None:
            self.unknown[title] = cells
            return None
        unit = (meaning.unit or split_unit(title)[1]) if said else meaning.unit
        column = Column(title, cells, meaning.field, SAID if said else meaning.rank, unit, meaning.number)
        for field in TABLES[self.name].values():
            if column.field.name in field.replaces and _fits_better(other := replace(column, field=field), column):
                return other
        return column

    def _settle(self, rivals: list[Column], measures: Sequence[str]) -> None:
        """Choose among the columns that claim one field, and account for the others."""
        chosen = _chosen([column for column in rivals if column.is_filled] or rivals[:1], measures)
        self.columns += chosen
        name = rivals[0].field.name
        for column in (column for column in rivals if column not in chosen):
            if chosen and name == "id":  # a further name or reference
                self.details[column.title] = column.cells
            elif chosen or not column.is_filled:
                self.unknown[column.title] = column.cells
            else:
                others = some(quoted(other.title) for other in rivals if other is not column)
                self.ask(column.title, column.cells, f"and {others} could each be the {name}")

    def account_for_unknown(self, is_carried: Callable[[str, list[str], bool], bool] | None = None) -> None:
        """Carry or ask about each unknown column. `is_carried` may overrule what its title says of it."""
        for title, cells in self.unknown.items():
            if self.inquiry.others == IGNORE:
                continue
            is_empty = BLANKS.issuperset(map(str.lower, set(cells)))
            harmless = is_harmless(self.name, title)
            if is_empty or self.inquiry.others or (is_carried(title, cells, harmless) if is_carried else harmless):
                self.details[title] = cells
            else:
                self.ask(title, cells, "is not understood", self._suggestion(title, cells))
        order = {title: index for index, title in enumerate(self.inquiry.titles[self.name])}
        self.details = dict(sorted(self.details.items(), key=lambda detail: order.get(detail[0], len(order))))
        self.unknown = {}

    def _suggestion(self, title: str, cells: list[str]) -> str:
        for field, _, unit, _ in close_meanings(self.name, title):
            is_taken = any(field.type is not Type.LOAD or column.unit in ("", unit) for column in self.find(field.name))
            if not is_taken and not Column(title, cells, field, SAID, unit).parse(self._marks)[1]:
                return f"{field.name} ({unit})" if unit else field.name
        return ""

    def ask(self, title: str, cells: list[str], cause: str, suggestion: str = "") -> None:
        examples = [shortened(cell, 40) for cell in islice(dict.fromkeys(filter(None, cells)), 3)]
        error = self.text.error(self.header.line, f"{quoted(title)} {cause}. It holds {some(map(quoted, examples))}")
        names = [name for name, field in TABLES[self.name].items() if field.type is not Type.DATA]
        question = Question("columns", title, error, examples, [*names, DETAIL, IGNORE], suggestion, self.name)
        self.inquiry.questions.append(question)
        self.is_in_doubt = True

    def set_aside(self, column: Column, cause: str = "") -> None:
        """Carry a column instead of using it, or with a cause ask about it."""
        self.columns.remove(column)
        if cause and column.is_filled and (column.rank == SAID or not self.inquiry.others):
            self.ask(column.title, column.cells, cause)
        else:
            self.details[column.title] = column.cells

    def find(self, name: str) -> list[Column]:
        """Return the columns of a field. There may be one for each number, or for each measure of load."""
        return [column for column in self.columns if column.field.name == name]

    def parsed(self, column: Column) -> list[Any]:
        """Return a column's values. A cell that is empty or does not parse is None, and the latter is reported."""
        if column not in self._values:
            self._values[column], failures = column.parse(self._marks, self.inquiry.values)
            if len(failures) > MOST_ODD_CELLS and column.rank != SAID and set(self._values[column]) == {None}:
                self.ask(column.title, column.cells, f"does not hold {column.field.type.value}")
            elif failures:
                self._report(column, failures)
        return self._values[column]

    def _report(self, column: Column, failures: dict[str, ValueError]) -> None:
        rows = defaultdict(list)
        for row, cell in enumerate(column.cells):
            if cell in failures:
                rows[cell].append(row)
        choices = ["yes", "no"] if column.field.type is Type.FLAG else list(column.field.choices)
        for cell, (first, *others) in rows.items():
            failure = failures[cell]
            more = f" (also in line {some((self.lines[row] for row in others), 5)})"
            fault = self.fault(first, column.title, f"{failure}{more if others else ''}")
            if cell == NOT_CALCULATED:  # no answer could be right for all such cells
                continue
            for subject in failure.words if isinstance(failure, UnknownWords) else [cell]:
                question = Question("values", subject, fault, (), choices, "", self.name, column.title, column.field)
                self.inquiry.questions.append(question)

    def values(self, name: str) -> list[Any]:
        """Return the values of a field that has at most one column."""
        return next(map(self.parsed, self.find(name)), [None] * len(self.lines))

    def fault(self, row: int | None, title: str, cause: str) -> InputError:
        """Report a fault in a cell, or with no row in a whole column."""
        error = self.text.error(
            self.header.line if row is None else self.lines[row], f"column {quoted(title)}: {cause}"
        )
        self.inquiry.faults.append(error)
        return error

    def keep(self, is_kept: Sequence[bool]) -> None:
        """Drop the other rows."""
        self.lines = list(compress(self.lines, is_kept))
        for column in self.columns:
            column.cells = list(compress(column.cells, is_kept))
        self._values = {column: list(compress(values, is_kept)) for column, values in self._values.items()}
        for columns in (self.details, self.unknown):
            columns.update({title: list(compress(cells, is_kept)) for title, cells in columns.items()})

    def pair(self, prefix: str = "") -> tuple[str, ...]:
        """Return the names of its two coordinates, if it has any."""
        found = tuple(name for name in ("x", "y", "lat", "lon") if self.find(prefix + name))
        if found in ((), ("x", "y"), ("lat", "lon")) or self.is_in_doubt:
            return found if len(found) == 2 else ()
        if len(found) == 4:
            cause = "there are both x,y and lat,lon: ignore a pair, as in --column x=ignore --column y=ignore"
        else:
            cause = (
                f"a place needs x and y, or lat and lon, but there is {' and '.join(prefix + name for name in found)}"
            )
        raise self.text.error(self.header.line, cause)

    def refuse_sums(self, noun: str) -> None:
        for last in (column.cells[-1] for column in self.find("id")):
            if last.lower().rstrip(":") in TOTALS:
                cause = f"{quoted(last)} looks like a row of sums: remove it, or rename the {noun}"
                raise self.text.error(self.lines[-1], cause)


def _fits_better(other: Column, column: Column) -> bool:
    """Return whether the cells are clearly those of the other field that may bear this title."""
    if column.field.type is not Type.TEXT:
        return len(other.parse()[1]) < len(column.parse()[1]) and not (column.rank == SAID and other.parse()[1])
    with contextlib.suppress(ValueError):
        return column.is_filled and all(
            is_clock_or_date(cell) for cell in set(column.cells) if cell.lower() not in BLANKS
        )
    return False


def _chosen(rivals: list[Column], measures: Sequence[str]) -> list[Column]:
    """Return the one column that wins, or for a load one for each measure. Return none if that is not clear."""
    field = rivals[0].field
    best = min(column.rank for column in rivals)
    firm = [column for column in rivals if column.rank == best or (best > 0 and field.name != "id")]
    if field.type is Type.LOAD:
        limited = [column for column in rivals if any(unit and is_same_measure(unit, column.unit) for unit in measures)]
        named = [column for column in rivals if column.rank <= 0 or column in limited or field.name != "demand"]
        for columns in (named, firm):
            units = {column.unit for column in columns}
            if columns and (len(columns) == 1 or (all(units) and len(units) == len(columns))):
                return columns
    return firm if len(firm) == 1 else []


def _rows(text: Text, name: str, header: Header) -> list[Row]:
    rows = data_rows(text, header)
    rows = islice(rows, None if name == "matrix" else MAX_STOPS + 1)
    kept = [row for row in rows if row.cells[0][:1] != "#" or any(row.cells[1:])]  # without comments
    if name != "matrix":
        require_size(len(kept), text.name)
    if not kept:
        raise text.error(header.line, "the table has no rows")
    last = kept[-1]
    needed = max(
        (index + 1 for index, title in enumerate(header.titles[:MOST_COLUMNS]) if meaning_of(name, title)), default=0
    )
    if (
        len(last.cells) < needed
        and text.content[-1:] not in "\n"
        and all(len(row.cells) >= needed for row in kept[:-1])
    ):
        raise text.error(last.line, f"only {len(last.cells)} of {needed} values. Is the file cut short?")
    return kept


def _columns(text: Text, header: Header, rows: list[Row]) -> dict[str, list[str]]:
    """Return the cells of each column that has a title or a value, by a title that no other has."""
    width = max(len(row.cells) for row in rows) if isinstance(text, Grid) else 0
    titles = header.titles + [""] * (width - len(header.titles))
    used = set[int]()
    for cells in (titles, *(row.cells for row in rows)):
        used.update(compress(range(len(titles)), cells))
        if len(used) > MOST_COLUMNS:
            raise LimitError(f"{text.name}: the table has more columns than the limit of {MOST_COLUMNS:,}")
        if len(used) == len(titles):
            break
    columns = dict[str, list[str]]()
    lists = [row.cells for row in rows]
    shortest = min(map(len, lists))
    for index in sorted(used):
        if index < shortest:
            cells = list(map(itemgetter(index), lists))
        else:
            cells = [row[index] if index < len(row) else "" for row in lists]
        is_row_number = index == 0 and re.fullmatch("|Unnamed: 0", titles[0]) and all(map(str.isdigit, cells))
        if not is_row_number:  # which pandas writes unasked
            title = titles[index] or f"column {index + 1}"
            columns[f"{title} (column {index + 1})" if title in columns else title] = cells
    return columns
