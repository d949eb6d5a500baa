"""Opens a table wherever it comes from: a text file, a workbook or a data frame."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

from islands.errors import InputError, printable
from islands.formats.options import ProblemOptions
from islands.formats.tables.grid import grid_of, is_frame
from islands.formats.text import WORKBOOKS, Text, decode, read_bytes


def is_table(given: object) -> bool:
    return is_frame(given) or isinstance(given, str | os.PathLike)


def open_tables(given: Any, table: str, options: ProblemOptions, also: Sequence[str] = ()) -> dict[str, Text]:
    """The stops, the fleet, the depots or the matrix; and from a workbook `also` these, if it has sheets for them."""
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
    return {table: decode(printable(os.fspath(given)), data, options.encoding)}


def open_sheets(given: Any) -> dict[str, Text]:
    """A workbook's by their titles, or else the one table under no title."""
    if is_frame(given):
        return {"": grid_of(given, "the frame", any_size=True)}
    if not (data := read_bytes(given)).startswith(WORKBOOKS):
        return {"": decode(printable(os.fspath(given)), data, None)}
    from islands.formats.tables.workbook import Workbook

    return Workbook(printable(os.fspath(given)), data, "read").sheets()
