"""A matrix as a square table, perhaps with labels."""

from __future__ import annotations

from collections import Counter

import numpy as np

from islands.errors import StopError, counted
from islands.formats.delimited import DELIMITERS, Row, cells_of
from islands.formats.matrices.labels import find_stops, is_counting, match_sides
from islands.formats.numbers import decimal_marks, parse_number
from islands.formats.places import Places, Roads
from islands.formats.tables.grid import Grid, Number, rows_below
from islands.formats.text import Text
from islands.model.values.arrays import Numbers, to_matrix

NO_ROAD = {"null", "none", "-", "∞"}


def read_square(text: Text, places: Places) -> Roads:
    stops = places.listed or len(places.ids)
    rows = [Row(row.line, _trimmed(row.cells)) for row in rows_below(text, _delimiter(text, stops))]
    while len(rows) > 1 and len(rows[0].cells) == 1 < stops:  # a title
        del rows[0]
    margin = min(next(at for at, cell in enumerate(row.cells) if cell) for row in rows) if isinstance(text, Grid) else 0
    rows = [Row(row.line, row.cells[margin:]) for row in rows] if margin else rows
    size = len(rows) - (bool(rows) and _is_heading(rows, places))
    across = rows.pop(0).cells[-size:] if size < len(rows) else None
    width = Counter(len(row.cells) for row in rows).most_common(1)[0][0] if rows else 0
    labelled = width == size + 1
    if across and not labelled and sum(not is_number(row.cells[0]) for row in rows) > max(size / 2, 2):
        shape = f"{size} rows of {counted(width - 1, 'value')}"
        raise text.error(None, f"the matrix has {shape}, and must be square: remove any sums, units or notes")
    down = [row.cells[0] for row in rows] if labelled else None
    is_named = any(
        labels and len(labels) == size and (places.labels or not is_counting(labels)) for labels in (across, down)
    )
    if places.in_file_order(size) is None and not is_named:
        raise text.error(
            rows[-1].line if rows else None, f"the matrix has {counted(size, 'row')}, but there are {stops} stops"
        )
    if down and across is None and all(map(is_number, down)) and not find_stops(down, places):
        raise text.error(rows[0].line, f"the matrix has {size} rows of {size + 1} columns, but there are {stops} stops")
    if across is not None and len(across) != size:
        raise text.error(None, f"the matrix has {len(across)} labels above its {size} rows")
    try:
        matches = match_sides(down, across, places, size)
    except ValueError as error:
        raise text.error(None, str(error)) from None
    text.notes += [f"{text.name}: {note}" for note in dict.fromkeys(matches[0].notes + matches[1].notes)]
    matrix = _numbers(text, rows, int(labelled), size)
    return Roads(
        matrix[np.ix_(*(match.order for match in matches))], matched=matches[0].by_label, doubt=matches[0].doubt
    )


def _delimiter(text: Text, size: int) -> str:
    last_line = next((line for _, line in reversed(text.lines()) if line.strip(",;")), "")
    fitting = [mark for mark in DELIMITERS if len(cells_of(last_line, mark)) in (size, size + 1)]
    return next(iter(fitting or [mark for mark in DELIMITERS if mark in text.content[:5000]]), ",")


def _trimmed(cells: list[str]) -> list[str]:
    while not cells[-1]:
        cells.pop()
    return cells


def is_number(cell: str) -> bool:
    return cell.lower() in NO_ROAD | {"inf", "nan"} or cell.lstrip("+-.")[:1].isdigit()


def _is_heading(rows: list[Row], places: Places) -> bool:
    """Return whether the first row holds labels. If those are numbers, the sign is that there is one row too many."""
    size = len(rows) - 1
    cells = rows[0].cells
    has_corner = size > 0 and not cells[0] and len(cells) == size + 1 and rows[1].cell(1) != ""  # not a blank diagonal
    if has_corner or not any(map(is_number, cells[1:] or "0")):
        return size > 0
    corner, labels = cells[:-size], cells[-size:]
    if size == 0 or places.in_file_order(size + 1) or len(labels) < size or any(map(is_number, corner)):
        return False
    return is_counting(labels) or find_stops(labels, places) is not None or (any(corner) and len(cells) == size + 1)


def _numbers(text: Text, rows: list[Row], first: int, size: int) -> Numbers:
    if not rows[0].cell(first) and len(rows[-1].cells) - first == size - 1:  # the end of a blank diagonal
        rows[-1].cells.append("")
    for row in rows:
        if len(row.cells) - first != size:
            raise text.error(
                row.line, f"this row has {counted(len(row.cells) - first, 'value')}, but there are {size} stops"
            )
    marks = decimal_marks(cell for row in rows[:50] for cell in row.cells[first:] if not isinstance(cell, Number))
    matrix = np.empty((size, size))
    for index, row in enumerate(rows):
        cells = row.cells[first:]
        joined = "\t".join(cells)
        try:
            if marks == "," and "." in joined:
                raise ValueError
            matrix[index] = np.array(joined.replace(",", ".").split("\t") if marks == "," else cells, np.float64)
        except ValueError:
            matrix[index] = [_cell(text, row.line, cell, marks, index == at) for at, cell in enumerate(cells)]
    try:
        return to_matrix("matrix", matrix)
    except StopError as error:
        raise text.error(rows[error.row].line, error.cause) from None


def _cell(text: Text, line: int, cell: str, marks: str, diagonal: bool) -> float:
    if cell.lower() in NO_ROAD or (diagonal and not cell):
        return np.inf
    try:
        return parse_number(cell, "." if isinstance(cell, Number) else marks)
    except ValueError as error:
        raise text.error(line, f"{error}. For a missing road write inf") from None
