"""A table whose cells came apart already, and with types of their own: a workbook's sheet, or a data frame."""

from __future__ import annotations

import numbers
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from islands.errors import InputError, printable
from islands.formats.delimited import Row, rows_of
from islands.formats.text import Text
from islands.formats.times.natives import time_text
from islands.model.model import require_size
from islands.model.values.scalars import is_blank

# What a workbook's cell reads as, if it has no value that can be used.
ERROR = "#ERROR"
NOT_CALCULATED = "#FORMULA"


class Number(str):
    """A cell that held a real number, so that its point is a decimal one whatever its neighbours are."""


@dataclass
class Grid(Text):
    rows: list[list[str]] = field(default_factory=list)
    index: Sequence[Any] | None = None  # a frame's, for the rows below its header

    def error(self, line: int | None, cause: str) -> InputError:
        row = line if self.index is None else self.index[line - 2] if line and line > 1 else None
        return self.placed(f"{self.name}{'' if row is None else f', row {printable(row)}'}: {cause}", line)

    def rows_at(self, *lines: int) -> list[list[str]]:
        return [list(self.rows[line - 1]) if line <= len(self.rows) else [] for line in lines]


def cell_text(value: Any) -> str:
    if isinstance(value, str):
        return value.replace("\ufeff", "").replace("\u200b", "").replace("\r\n", "\n").strip()
    if is_blank(value):
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if (time := time_text(value)) is not None:
        return time
    if isinstance(value, numbers.Integral):
        return Number(value)
    if isinstance(value, float | np.floating):
        return Number(int(value)) if value.is_integer() and abs(float(value)) < 2**63 else Number(value)
    if hasattr(value, "left") or (isinstance(value, tuple) and len(value) == 2):  # an interval
        ends = value if isinstance(value, tuple) else (value.left, value.right)
        return " - ".join(map(cell_text, ends)).strip()
    return "; ".join(map(cell_text, value)) if isinstance(value, list | tuple | set | np.ndarray) else str(value)


def is_frame(given: object) -> bool:
    return hasattr(given, "columns") and hasattr(given, "iloc")


def grid_of(frame: Any, name: str, *, any_size: bool = False) -> Grid:
    """Return a frame as cells of text. An index that is more than the rows' numbers becomes a column."""
    require_size(0 if any_size else len(frame), name)
    titles = list(map(cell_text, frame.columns))
    columns = [frame.iloc[:, at] for at in range(len(titles))]
    for level, title in enumerate(frame.index.names):
        labels = frame.index.get_level_values(level)
        title = "id" if title is None and labels.dtype.kind not in "iu" else title
        if title is not None and str(title).lower() not in map(str.lower, titles):
            titles, columns = [*titles, str(title)], [*columns, labels]
    cells = [list(map(cell_text, column.to_numpy() if column.dtype.kind == "f" else column)) for column in columns]
    return Grid(name, "", rows=[titles, *map(list, zip(*cells, strict=True))], index=frame.index)


def rows_below(text: Text, delimiter: str, line: int = 0) -> Iterator[Row]:
    """Yield the rows below this line that are not empty."""
    if not isinstance(text, Grid):
        return rows_of(text, delimiter, line)
    return (Row(number, list(cells)) for number, cells in enumerate(text.rows[line:], line + 1) if any(cells))
