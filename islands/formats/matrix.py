"""Road distances and times: a square CSV, or a saved reply of OSRM's table service."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np

from islands.errors import InputError, StopError, quoted
from islands.formats.delimited import DELIMITERS, Row, cells_of, rows_of
from islands.formats.json_text import parse_json
from islands.formats.numbers import decimal_marks, parse_number
from islands.formats.text import Text
from islands.model.arrays import Numbers, to_matrix
from islands.model.values import Id

NO_ROAD = {"null", "none", "-", "∞"}
OSRM_UNITS = {"durations": 60, "distances": 1000}  # in a minute, and in a kilometre


def read_matrix(text: Text, ids: list[Id]) -> dict[str, Numbers]:
    """Problem's `distances`, `durations` or both, in the order of `ids`."""
    if text.content.lstrip().startswith("{") or '"durations":' in text.content:
        return _read_osrm(text, len(ids))
    return {"distances": _read_csv(text, [str(name) for name in ids])}


def _read_osrm(text: Text, size: int) -> dict[str, Numbers]:
    reply = {key.lower(): value for key, value in parse_json(text).items()}
    if str(reply.get("code", "ok")).strip().lower() != "ok":
        raise text.error(None, f"OSRM answered {quoted(reply['code'])}: {quoted(reply.get('message', ''))}")
    if reply.get("durations") is None:
        raise text.error(None, "there are no 'durations': ask OSRM for annotations=duration,distance")
    matrices = {}
    for name, unit in OSRM_UNITS.items():
        if reply.get(name) is not None:
            try:
                matrices[name] = to_matrix(name, _without_nulls(reply[name])) / unit
            except InputError as error:
                raise text.error(None, str(error)) from None
            if len(matrices[name]) != size:
                raise text.error(None, f"'{name}' has {len(matrices[name])} rows, but there are {size} stops")
    return matrices


def _without_nulls(rows: Any) -> Any:
    if not (isinstance(rows, list) and all(isinstance(row, list) for row in rows)):
        raise InputError("the matrix must be a list of rows")
    return [[np.inf if value is None else value for value in row] if None in row else row for row in rows]


def _read_csv(text: Text, ids: list[str]) -> Numbers:
    size, last_line = len(ids), next((line for _, line in reversed(text.lines()) if line.strip(",;")), "")
    counts = {delimiter: len(cells_of(last_line, delimiter)) for delimiter in DELIMITERS}
    fitting = [delimiter for delimiter, count in counts.items() if count in (size, size + 1)]
    delimiter = next(iter(fitting or [mark for mark in DELIMITERS if mark in text.content[:5000]]), ",")
    rows = [Row(row.line, _trimmed(row.cells)) for row in rows_of(text, delimiter)]
    while len(rows) > 1 and len(rows[0].cells) == 1 < size:  # a title
        del rows[0]
    across = rows.pop(0).cells[-size:] if rows and _is_heading(rows[0], ids, len(rows)) else None
    if len(rows) != size:
        line = rows[-1].line if rows else None
        raise text.error(line, f"the matrix has {len(rows)} rows, but there are {size} stops")
    labelled = Counter(len(row.cells) for row in rows).most_common(1)[0][0] == size + 1
    down = [row.cells[0] for row in rows] if labelled else None
    if down is not None and across is None and not (_names(down, ids) or not all(map(_is_number, down))):
        raise text.error(rows[0].line, f"the matrix has {size + 1} columns, but there are {size} stops")
    matrix = _numbers(text, rows, int(labelled), size)
    return matrix[np.ix_(_order(text, down or across, ids), _order(text, across or down, ids))]


def _trimmed(cells: list[str]) -> list[str]:
    while not cells[-1]:
        cells.pop()
    return cells


def _is_number(cell: str) -> bool:
    return cell.lower() in NO_ROAD | {"inf", "nan"} or cell.lstrip("+-.")[:1].isdigit()


def _names(labels: list[str], ids: list[str]) -> bool:
    return sorted(label.casefold() for label in labels) == sorted(name.casefold() for name in ids)


def _is_heading(row: Row, ids: list[str], rows: int) -> bool:
    corner, labels = row.cells[: -len(ids)], row.cells[-len(ids) :]
    if not any(map(_is_number, row.cells[1:] or "0")):
        return True
    counting = labels in ([str(n + first) for n in range(len(ids))] for first in (0, 1))
    return rows == len(ids) + 1 and not any(map(_is_number, corner)) and (counting or _names(labels, ids))


def _order(text: Text, labels: list[str] | None, ids: list[str]) -> list[int]:
    """Where each stop is in the matrix: by its id if the labels are the ids, or else as in the table."""
    if labels is not None and _names(labels, ids):
        fold = str if sorted(labels) == sorted(ids) else str.casefold
        places = {fold(label): index for index, label in enumerate(labels)}
        return [places[fold(name)] for name in ids]
    known = set(ids)
    if labels is not None and not all(map(_is_number, labels)) and known & set(labels):
        odd = next((label for label in labels if label not in known), None)
        raise text.error(None, "a label is repeated" if odd is None else f"the label {quoted(odd)} is no stop's id")
    return list(range(len(ids)))


def _numbers(text: Text, rows: list[Row], first: int, size: int) -> Numbers:
    for row in rows:
        if len(row.cells) - first != size:
            raise text.error(row.line, f"this row has {len(row.cells) - first} values, but there are {size} stops")
    marks = decimal_marks(cell for row in rows[:50] for cell in row.cells[first:])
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
        return parse_number(cell, marks)
    except ValueError as error:
        raise text.error(line, f"{error}. For a missing road write inf") from None
