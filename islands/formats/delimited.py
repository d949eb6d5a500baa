"""Rows of cells, under any of the usual separators."""

from __future__ import annotations

import csv
from collections.abc import Iterator
from typing import NamedTuple

from islands.formats.text import Text

DELIMITERS = ("\t", ";", ",", "|", " ")


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


def cells_of(line: str, delimiter: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]
    except csv.Error:
        return []


def rows_of(text: Text, delimiter: str, after: int = 0) -> Iterator[Row]:
    """Yield the rows below line `after` that are not empty."""
    lines = text.content.split("\n")[after:]
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    line = after + 1
    try:
        for cells in reader:
            # A quote that is never closed would swallow the rest of the file.
            if cells and after + reader.line_num > line and reader.line_num == len(lines) and cells[-1][-1:] == "\n":
                raise text.error(line, "a quotation mark is opened here and never closed")
            cells = list(map(str.strip, cells))
            if any(cells):
                yield Row(line, cells)
            line = after + reader.line_num + 1
    except csv.Error as error:
        raise text.error(line, f"this row cannot be read: {error}") from None
