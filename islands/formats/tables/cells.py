"""A table's rows under its header, and its columns' values, with errors that name the line and the column."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import compress
from typing import Any

from islands.errors import InputError, LimitError, quoted, some
from islands.formats.delimited import Row
from islands.formats.naming import IGNORE, Naming
from islands.formats.numbers import decimal_marks, parse_length_of_time, parse_number
from islands.formats.tables.columns import MEASURED, MOST_COLUMNS, Header, find_header, meaning_of, plain_rows
from islands.formats.tables.contents import BLANKS
from islands.formats.tables.grid import Grid, Number
from islands.formats.tables.titles import DIMENSIONS, SAID, VOCABULARIES, Meaning
from islands.formats.text import Text
from islands.model.measures import is_same_measure
from islands.model.model import MAX_STOPS, require_size

TOTALS = {"total", "totals", "grand total", "sum"}
NO_HEADER = {
    "stops": "not a benchmark file, or a table with a header such as id,x,y,demand,opens,closes",
    "depots": "not a table of depots: there is no header such as id,lat,lon",
    "fleet": "not a fleet: there is no header such as id,count,capacity",
    "traffic": "not a table of traffic: there is no header such as start,end,factor",
}


class Cells:
    def __init__(
        self,
        text: Text,
        name: str,
        naming: Naming,
        words: tuple[str, ...],
        refine: Callable[[Meaning, list[str]], Meaning | None],
        capacities: Sequence[str] = (),
    ) -> None:
        """`words` are the columns that hold no numbers. `refine` tells what a title means over its cells."""
        if (header := find_header(text, name, naming)) is None:
            raise text.error(None, NO_HEADER[name] + ". --column names other titles" * (name != "traffic"))
        self.text, self.name, self.header, self.vocabulary = text, name, header, VOCABULARIES[name]
        self._rows = _rows(text, header)
        self.lines, said = [row.line for row in self._rows], []
        header.meanings += [None] * (len(header.titles) - len(header.meanings))
        for index in _used_columns(text, header, self._rows):
            title = header.titles[index]
            cells = [cell for cell in self.at(index) if cell.lower() not in BLANKS]
            if not title and cells and not (index == 0 and all(map(str.isdigit, cells))):  # as pandas numbers its rows
                header.titles[index] = title = f"column {index + 1}"
            header.meanings[index] = own = meaning_of(name, title, naming)
            if own and own.rank == SAID:
                said.append(title)
            elif own:
                header.meanings[index] = refine(own, cells)
        naming.record(name, header.titles, said, self.vocabulary.names)
        header.assign(capacities)
        header.aside |= dict.fromkeys(header.unknown(), IGNORE) if naming.others == IGNORE else {}
        self.columns = {name: self.at(index) for name, index in header.columns.items()}
        for name in (name for name in self.columns if name.partition("/")[0] in (*MEASURED, "max_distance")):
            self._drop_unit(name)
        self.marks = _marks(cell for name, cells in self.columns.items() if name not in words for cell in cells)

    def _drop_unit(self, name: str) -> None:
        """From cells such as '450 kg', if the title and all others agree with it."""
        parts = [re.fullmatch(r"(.*\d) ?([A-Za-z]+[3³]?)", cell[:50]) for cell in self.columns[name]]
        units = {own[2].lower().replace("³", "3") for own in parts if own}
        if (
            len(units) == 1
            and (unit := units.pop()) in DIMENSIONS
            and is_same_measure(unit, self.header.units[name] or unit)
        ):
            self.columns[name] = [own[1] if own else cell for own, cell in zip(parts, self.columns[name], strict=True)]
            self.header.units[name] = unit

    def at(self, index: int) -> list[str]:
        return [row.cell(index) for row in self._rows]

    def row(self, row: int) -> list[str]:
        return self._rows[row].cells

    def details(self) -> dict[str, list[str]]:
        """The columns that bind nothing, by their titles."""
        details: dict[str, list[str]] = {}
        for index, title in enumerate(self.header.titles):
            if title and index not in self.header.columns.values() and self.header.aside.get(index) != IGNORE:
                details[f"{title} ({index + 1})" if title in details else title] = self.at(index)
        return details

    def naming_of(self, name: str) -> tuple[str, str]:
        """As --column would have it."""
        return self.header.title(name), name

    def pair(self, prefix: str = "") -> tuple[str, ...]:
        """The columns of its coordinates, if it has any."""
        found = [prefix + name for name in ("x", "y", "lat", "lon") if prefix + name in self.columns]
        if found in ([], [f"{prefix}x", f"{prefix}y"], [f"{prefix}lat", f"{prefix}lon"]):
            return tuple(found)
        if len(found) == 4:
            cause = "there are both x,y and lat,lon: ignore a pair, as in --column x=ignore --column y=ignore"
        else:
            cause = f"a place needs x and y, or lat and lon, but there is {' and '.join(found)} among "
            cause += some(map(quoted, self.header.titles))
        raise self.text.error(self.header.line, cause)

    def points(self, pair: Sequence[str], blank: Any) -> list[tuple[Any, ...]]:
        parse = _degrees if pair[0].endswith("lat") else parse_number
        return list(zip(*(self.parse(name, blank, parse) for name in pair), strict=True))

    def rename(self, name: str, other: str | None) -> None:
        """None makes the column a detail."""
        for names in (self.columns, self.header.columns, self.header.units):
            own: Any = names.pop(name)
            names |= {} if other is None else {other: own}

    def error(self, row: int, name: str, cause: str) -> InputError:
        """Row -1 is the header."""
        line = self.header.line if row < 0 else self.lines[row]
        return self.text.error(line, f"column {quoted(self.header.title(name))}: {cause}")

    def refuse_sums(self, noun: str) -> None:
        last = self.columns.get("id", [""])[-1]
        if last.lower().rstrip(":") in TOTALS:
            raise self.text.error(
                self.lines[-1], f"{quoted(last)} looks like a row of sums: remove it, or rename the {noun}"
            )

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


def _used_columns(text: Text, header: Header, rows: Sequence[Row]) -> list[int]:
    """Return the indexes of the columns that have a title or a value."""
    indexes, used = range(len(header.titles)), set[int]()
    for cells in (header.titles, *(row.cells for row in rows)):
        used.update(compress(indexes, cells))
        if len(used) > MOST_COLUMNS:
            raise LimitError(f"{text.name}: the table has more columns than the limit of {MOST_COLUMNS:,}")
        if len(used) == len(indexes):
            break
    return sorted(used)


def _degrees(cell: str, _: str) -> float:
    return parse_number(cell.removesuffix("°"), "," if "," in cell else ".")


def _marks(cells: Iterable[str]) -> str:
    return decimal_marks(cell for cell in cells if not isinstance(cell, Number))


def _rows(text: Text, header: Header) -> list[Row]:
    rows: list[Row] = []
    for row in plain_rows(text, header):
        if row.cells[0].startswith("#") and not any(row.cells[1:]):
            continue
        if isinstance(text, Grid):
            header.titles += [""] * (len(row.cells) - len(header.titles))
        rows.append(row)
        if len(rows) > MAX_STOPS:
            require_size(
                max(len(rows), (len(text.rows) if isinstance(text, Grid) else text.content.count("\n")) - header.line),
                text.name,
            )
    if not rows:
        raise text.error(header.line, "the table has no rows")
    last, needed = rows[-1], max((at for at, own in enumerate(header.meanings) if own), default=0) + 1
    if len(last.cells) < needed and text.content[-1:] not in "\n" and all(len(r.cells) >= needed for r in rows[:-1]):
        raise text.error(last.line, f"only {len(last.cells)} of {needed} values. Is the file cut short?")
    return rows
