"""The rows of a plan's table: our own .csv, .xlsx or frame, or a planner's list of who visits whom."""

from __future__ import annotations

import re
from typing import NamedTuple

from islands.errors import InputError
from islands.formats.tables.header import data_rows, named_columns
from islands.formats.text import Text


class RouteLabel(NamedTuple):
    """What a row says of its route."""

    route: str = ""
    name: str = ""
    vehicle: str = ""
    date: str = ""


class VisitRow(NamedTuple):
    label: RouteLabel
    id: str
    kind: str
    position: str
    time: str
    in_past: str
    others: list[str]  # by which the table may have been sorted
    text: Text
    line: int

    def error(self, cause: str) -> InputError:
        return self.text.error(self.line, cause)


def _unescaped(cell: str) -> str:
    return cell[1:].strip() if re.match(r"'\s*[=+\-@]", cell) else cell


def _rows(text: Text, needed: set[str]) -> tuple[list[VisitRow], set[str]] | None:
    """Return a table's rows and the names of its columns, or None unless it has one of the `needed` columns."""
    header, columns = named_columns(text, "plan")
    if header is None or needed.isdisjoint(columns):
        return None
    found = []
    titles = ("route", "vehicle_name", "vehicle", "date", "id", "kind", "position", "start", "in_past")
    labelling = {columns.get(name) for name in titles[:4]}
    for row in data_rows(text, header):
        *label, name, kind, position, time, in_past = (
            _unescaped(row.cell(columns[title])) if title in columns else "" for title in titles
        )
        others = [row.cell(index) for index in range(len(header.titles)) if index not in labelling]
        found.append(VisitRow(RouteLabel(*label), name, kind.lower(), position, time, in_past, others, text, row.line))
    return found, set(columns)


def visit_rows(text: Text) -> list[VisitRow] | None:
    """Return the rows of a table of visits, or None if the text is no such table."""
    table = _rows(text, {"route", "vehicle_name", "vehicle"})
    return table[0] if table and "id" in table[1] else None


def route_sheets(sheets: dict[str, Text]) -> dict[RouteLabel, list[VisitRow]]:
    """Return the rows of a workbook that has a sheet for each route.

    Its summary names the numbered routes' vehicles.
    """
    listed = _rows(sheets["Summary"], {"route"}) if "Summary" in sheets else None
    labels = {row.label.route: row.label for row in reversed(listed[0] if listed else [])}
    found = {}
    for title, text in sheets.items():
        if title != "Summary" and (table := _rows(text, {"id"})):
            number = re.fullmatch(r"(?i)route (\d+)", title.strip())
            found[labels.get(number[1], RouteLabel(number[1])) if number else RouteLabel(name=title.strip())] = table[0]
    return found
