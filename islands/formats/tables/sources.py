"""Opens a table wherever it comes from: a text file, a workbook or a data frame."""

from __future__ import annotations

import csv
import dataclasses
import io
import os
from collections.abc import Mapping, Sequence
from typing import Any

from islands.errors import InputError, printable
from islands.formats.options import ProblemOptions
from islands.formats.tables.grid import Grid, grid_of, is_frame
from islands.formats.tables.header import Header, find_header
from islands.formats.tables.inquiry import Inquiry
from islands.formats.text import STANDARD_INPUT, WORKBOOKS, Text, decode, read_bytes


def is_table(given: object) -> bool:
    return is_frame(given) or isinstance(given, str | os.PathLike)


def open_tables(given: Any, table: str, options: ProblemOptions, also: Sequence[str] = ()) -> dict[str, Text]:
    """Return the wanted table by its name, and from a workbook `also` these tables if it has sheets for them."""
    if isinstance(given, Text):
        return {table: given}
    chosen = options.sheet if table == "stops" else None
    data = b"" if is_frame(given) else read_bytes(given)
    if data.startswith(WORKBOOKS):
        from islands.formats.tables.workbook import Workbook

        hidden = "read" if table == "matrix" else options.hidden_rows
        return Workbook(printable(os.fspath(given)), data, hidden).tables(table, also, chosen)
    if chosen is not None:
        raise InputError("sheet: the stops are not in a workbook")
    if is_frame(given):
        return {table: grid_of(given, f"the frame of {table}", any_size=table == "matrix")}
    name = "standard input" if given == STANDARD_INPUT else printable(os.fspath(given))
    return {table: decode(name, data, options.encoding)}


def open_sheets(given: Any) -> dict[str, Text]:
    """Return a workbook's sheets by their titles, or the one table of any other file under an empty title."""
    if is_frame(given):
        return {"": grid_of(given, "the frame", any_size=True)}
    if not (data := read_bytes(given)).startswith(WORKBOOKS):
        return {"": decode(printable(os.fspath(given)), data, None)}
    from islands.formats.tables.workbook import Workbook

    return Workbook(printable(os.fspath(given)), data, "read").sheets()


def header_of(text: Text, options: ProblemOptions) -> Header:
    """Return the header of a table of stops."""
    header = find_header(text, "stops", Inquiry(options.columns))
    if header is None or header.delimiter == " " or text.content.lstrip().startswith("{"):
        raise text.error(None, "an order can be added only to a table of stops")
    return header


def with_rows(text: Text, options: ProblemOptions, rows: Sequence[Mapping[str, str]]) -> Text:
    """Return the table of stops with these rows added, each of which is given by its titles."""
    header = header_of(text, options)
    cells = [[row.get(title, "") for title in header.titles] for row in rows]
    if isinstance(text, Grid):
        return dataclasses.replace(text, rows=[*text.rows, *cells])
    csv.writer(lines := io.StringIO(), delimiter=header.delimiter, lineterminator="\n").writerows(cells)
    return dataclasses.replace(text, content=f"{text.content.rstrip(chr(10))}\n{lines.getvalue()}")
