"""A spreadsheet's table of stops."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from islands.errors import quoted, some
from islands.formats.columns import Header, find_header
from islands.formats.delimited import Row, rows_of
from islands.formats.findings import Findings
from islands.formats.numbers import decimal_marks, parse_clock, parse_length_of_time, parse_number, split_date
from islands.formats.text import Text
from islands.model.arrays import Numbers
from islands.model.model import MAX_STOPS, require_size

BLANKS = {"", "-", "n/a", "na", "null", "none"}
TOTALS = {"total", "totals", "grand total", "sum"}
UNIX_TIME = 1e9


class _Table:
    def __init__(self, text: Text, header: Header, rows: list[Row]) -> None:
        self.text, self.header = text, header
        self.lines = [row.line for row in rows]
        self.columns = {name: [row.cell(index) for row in rows] for name, index in header.columns.items()}
        self.marks = decimal_marks(cell for name, cells in self.columns.items() if name != "id" for cell in cells)

    def parse(self, name: str, blank: Any, parse: Callable[[str, str], Any] = parse_number) -> list[Any]:
        """A column's values. An empty cell is `blank`, or an error if that is an ellipsis."""
        cells = self.columns.get(name, [""] * len(self.lines))
        marks, values = decimal_marks(cells) or self.marks, []
        for line, cell in zip(self.lines, cells, strict=True):
            try:
                if blank is ... and cell.lower() in BLANKS:
                    raise ValueError("there is no value")
                values.append(blank if cell.lower() in BLANKS else parse(cell, marks))
            except ValueError as error:
                raise self.text.error(line, f"column {quoted(self.header.title(name))}: {error}") from None
        return values

    def coordinates(self) -> Numbers | None:
        if "lat" in self.columns:
            return np.array([self.parse(name, ..., _degrees) for name in ("lat", "lon")]).T
        return np.array([self.parse(name, ...) for name in "xy"]).T if "x" in self.columns else None

    def windows(self) -> tuple[Numbers, bool]:
        """The windows in minutes, and whether any was written as a clock time."""
        cells = [cell for name in ("opens", "closes") for cell in self.columns.get(name, ())]
        clocked = any(":" in cell or (cell[:1].isdigit() and cell[-1].lower() in "mhr") for cell in cells)
        days = [day for name in ("opens", "closes") for day in self.parse(name, None, _day) if day is not None]
        first_day, last_day = min(days, default=0), max(days, default=0)

        def minutes(name: str, cell: str, marks: str) -> float:
            day, time = split_date(cell)
            if day is None and first_day != last_day:
                raise ValueError(f"{quoted(cell)} has no date, but the other times fall on several days")
            if (clock := parse_clock(time)) is not None:
                return clock + 1440 * ((day or first_day) - first_day)
            number = parse_number(cell, marks)
            if clocked and 0 < number <= 24 and name not in self.header.minutes:
                raise ValueError(f"{quoted(cell)} could be hours or minutes beside clock times: write it as 9:30")
            return number * self.header.minutes.get(name, 1.0)

        opens = self.parse("opens", 0.0, lambda cell, marks: minutes("opens", cell, marks))
        closes = self.parse("closes", np.inf, lambda cell, marks: minutes("closes", cell, marks))
        return np.array([opens, closes]).T, clocked

    def service(self, cell: str, marks: str) -> float:
        written = parse_length_of_time(cell, marks)
        return parse_number(cell, marks) * self.header.minutes.get("service", 1.0) if written is None else written

    def fleet(self, name: str) -> float | None:
        """The one value of a column that describes the vehicles."""
        given = [(line, v) for line, v in zip(self.lines, self.parse(name, None), strict=True) if v is not None]
        for line, value in given:
            if value != given[0][1]:
                raise self.text.error(line, f"not supported: more than one value for {name} (a mixed fleet)")
        return given[0][1] if given else None


def _degrees(cell: str, _: str) -> float:
    return parse_number(cell.removesuffix("°"), "," if "," in cell else ".")


def _day(cell: str, _: str) -> int | None:
    return split_date(cell)[0]


def _stops(text: Text, header: Header) -> list[Row]:
    rows: list[Row] = []
    for row in rows_of(text, header.delimiter, header.line):
        if row.cells == header.titles or (row.cells[0].startswith("#") and not any(row.cells[1:])):
            continue
        if any(row.cells[len(header.titles) :]):
            advice = "Does a name or a number hold the separator? Put it in quotes"
            raise text.error(row.line, f"{len(row.cells)} values for {len(header.titles)} columns. {advice}")
        rows.append(row)
        if len(rows) > MAX_STOPS:
            require_size(max(len(rows), text.content.count("\n") - header.line), text.name)
    if not rows:
        raise text.error(header.line, "the table has no rows: the depot at least is needed")
    last, needed = rows[-1], max(header.columns.values()) + 1
    if len(last.cells) < needed and not text.content.endswith("\n") and all(len(r.cells) >= needed for r in rows[:-1]):
        raise text.error(last.line, f"only {len(last.cells)} of {needed} values. Is the file cut short?")
    return rows


def read_table(text: Text) -> Findings:
    header = find_header(text)
    table = _Table(text, header, _stops(text, header))
    ids: list[Any] = table.columns.get("id", list(range(len(table.lines))))
    if "" in ids:
        raise text.error(table.lines[ids.index("")], f"column {quoted(header.title('id'))}: there is no id")
    depots = [row for row, name in enumerate(ids) if str(name).lower() == "depot"]
    if len(depots) > 1:
        raise text.error(table.lines[depots[1]], "the id 'depot' is repeated, and several depots are not supported")
    if len(ids) > 2 and str(ids[-1]).lower().rstrip(":") in TOTALS:
        raise text.error(table.lines[-1], f"{quoted(ids[-1])} looks like a row of sums: remove it, or rename the stop")
    windows, clocked = table.windows()
    fields = {
        "ids": ids,
        "coordinates": table.coordinates(),
        "demands": np.array(table.parse("demand", 0.0)),
        "time_windows": windows,
        "service_times": np.array(table.parse("service", 0.0, table.service)),
        "capacity": table.fleet("capacity"),
        "vehicles": table.fleet("vehicles"),
        "geographic": "lat" in header.columns,
        "clock_times": clocked,
    }
    if header.unused:
        text.notes.append(f"{text.name}: columns not used: {some(map(quoted, header.unused))}")
    if fields["geographic"] and windows[:, 0].max() > UNIX_TIME and not header.minutes:
        text.notes.append(f"{text.name}: times are read as minutes. For seconds, head the column 'opens (s)'")
    fields = {name: value for name, value in fields.items() if value is not None}
    return Findings(fields, dict.fromkeys(fields, table.lines), depots[0] if depots else 0)
