"""Roads as a list, with a row for each leg: from, to, and a distance, a time or both."""

from __future__ import annotations

from itertools import islice

import numpy as np

from islands.errors import counted, quoted
from islands.formats.matrices.labels import find_stops, match_labels, one_spelling
from islands.formats.matrices.square import is_number
from islands.formats.places import Places, Roads
from islands.formats.tables.grid import rows_below
from islands.formats.tables.header import find_header
from islands.formats.tables.inquiry import Inquiry
from islands.formats.tables.table import Table
from islands.formats.tables.titles import meaning_of
from islands.formats.text import Text
from islands.model.values.arrays import Numbers, to_matrix

MOST_COLUMNS = 30


def is_list_of_legs(text: Text, inquiry: Inquiry) -> bool:
    """Return whether it has titles above rows that cannot be those of a square matrix."""
    header = find_header(text, "matrix", inquiry, most=5)
    if header is None or not 3 <= len(header.titles) <= MOST_COLUMNS:
        return False
    rows = [row.cells for row in islice(rows_below(text, header.delimiter, header.line), MOST_COLUMNS + 5)]
    if not rows or {row[0] for row in rows[:3]} <= set(filter(None, header.titles)):
        return False
    meanings = (meaning_of("matrix", inquiry.said("matrix", title) or title) for title in header.titles)
    if {"from", "to"} <= {meaning.field.name for meaning in meanings if meaning}:
        return True
    return len(rows) > len(header.titles) + 2 or all(
        sum(not is_number(cell) for cell in row if cell) > 1 for row in rows
    )


def open_legs(text: Text, inquiry: Inquiry) -> Table:
    table = Table(text, "matrix", inquiry)
    table.account_for_unknown()
    for column in table.columns:
        for row in (row for row, value in enumerate(table.parsed(column)) if value is None):
            if column.field.name in ("from", "to") and not column.cells[row]:
                table.fault(row, column.title, "a leg needs both its ends")
    if not (table.is_in_doubt or (table.find("from") and table.find("to") and len(table.columns) > 2)):
        raise text.error(
            table.header.line, "a list of legs needs 'from', 'to', and a 'distance (km)' or a 'duration (min)'"
        )
    return table


def read_legs(table: Table, places: Places) -> Roads:
    origins, targets = (table.find(name)[0].cells for name in ("from", "to"))
    spelt = one_spelling({*origins, *targets}, places)
    labels = sorted(set(spelt.values()), key=lambda label: (len(label), label))
    try:
        match = find_stops(labels, places, numbering=False) or match_labels(labels, places, len(labels))
        if not match.by_label and not all(map(str.isdigit, labels)):
            raise ValueError(f"the places that it names, such as {quoted(labels[0])}, are not the stops' ids")
    except ValueError as error:
        raise table.text.error(None, str(error)) from None
    used, order = np.unique(match.order, return_inverse=True)  # several stops may share a place
    indexes = {labels[place]: index for index, place in enumerate(used)}
    of_cell = {cell: indexes.get(label, -1) for cell, label in spelt.items()}
    ends = np.array([list(map(of_cell.get, cells)) for cells in (origins, targets)])
    notes = list(match.notes)
    matrices = {}
    for column in (*table.find("distance"), *table.find("duration")):
        values = np.nan_to_num(np.array(table.parsed(column), float), nan=np.inf, posinf=np.inf)
        matrices[column.field.name] = _matrix(table, ends, values, list(indexes), notes)[np.ix_(order, order)]
    table.text.notes += [f"{table.text.name}: {note}" for note in dict.fromkeys(notes)]
    in_km, in_minutes = (any(column.unit for column in table.find(name)) for name in ("distance", "duration"))
    return Roads(
        matrices.get("distance"), matrices.get("duration"), in_km, in_minutes, match.by_label, doubt=match.doubt
    )


def _matrix(table: Table, ends: Numbers, values: Numbers, labels: list[str], notes: list[str]) -> Numbers:
    kept = np.flatnonzero((ends >= 0).all(axis=0) & (ends[0] != ends[1]))
    matrix = np.full((len(labels), len(labels)), np.nan)
    cells = tuple(ends[:, kept].astype(int))
    matrix[cells] = values[kept]
    for row in kept[matrix[cells] != values[kept]][:1]:
        raise table.text.error(table.lines[row], "this leg is given again further down, with another value")
    given = ~np.isnan(matrix)
    if len(kept) and not (given & given.T).any():
        matrix = np.where(given, matrix, matrix.T)
        notes.append("each leg is given one way only, and is taken to be the same the other way")
    np.fill_diagonal(matrix, 0)
    if len(missing := np.argwhere(np.isnan(matrix))):
        example = "from {} to {}".format(*(quoted(labels[index]) for index in missing[0]))
        notes.append(f"{counted(len(missing), 'leg')} not listed, such as {example}: there is taken to be no road")
    return to_matrix("matrix", np.where(np.isnan(matrix), np.inf, matrix))
