"""Opens a table wherever it comes from: a text file, a workbook or a data frame."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import Any

from islands.errors import printable
from islands.formats.delimited import Row, rows_of
from islands.formats.tables.grid import Grid, grid_of, is_frame
from islands.formats.text import WORKBOOKS, Text, decode, read_bytes


def open_tables(given: Any, sheet: str, encoding: str | None, also: str = "") -> tuple[Text, Text | None]:
    """A workbook's `sheet`, or else its first; and the one that is called `also`, if it has that."""
    if is_frame(given):
        return grid_of(given, f"the frame of {sheet}", any_size=sheet == "matrix"), None
    data, name = read_bytes(given), printable(os.fspath(given))
    if not data.startswith(WORKBOOKS):
        return decode(name, data, encoding), None
    from islands.formats.tables.workbook import Workbook

    book = Workbook(name, data)
    return book.sheet(sheet), book.sheet(also) if also and book.called(also) else None


def rows_below(text: Text, delimiter: str, line: int = 0) -> Iterator[Row]:
    """Those that are not empty."""
    if not isinstance(text, Grid):
        return rows_of(text, delimiter, line)
    return (Row(number, list(cells)) for number, cells in enumerate(text.rows[line:], line + 1) if any(cells))
