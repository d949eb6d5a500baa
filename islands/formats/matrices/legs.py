"""Roads as a list, with a row for each leg: from, to, and a distance, a time or both."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from islands.errors import counted, quoted
from islands.formats.delimited import Row
from islands.formats.matrices.labels import find_stops, match_labels, one_spelling
from islands.formats.matrices.square import NO_ROAD
from islands.formats.numbers import KILOMETRES_IN, MINUTES_IN, decimal_marks, parse_length_of_time, parse_number
from islands.formats.places import Places, Roads
from islands.formats.tables.columns import Header, header_candidates
from islands.formats.tables.grid import Number, rows_below
from islands.formats.text import Text
from islands.model.arrays import Numbers, to_matrix

ENDS = {"from", "origin", "source", "start"}, {"to", "destination", "dest", "target", "end"}
FILLERS = {"id", "stop", "name", "location", "node", "place", "in", "travel", "drive", "driving", "total", "road"}
QUANTITIES = {"distances": {"distance", "dist", "length", "cost"}, "durations": {"duration", "time", "traveltime"}}
UNITS = {"distances": KILOMETRES_IN, "durations": MINUTES_IN}


class Column(NamedTuple):
    at: int
    factor: float | None  # to kilometres or minutes, if its title has a unit


def _words(title: str) -> set[str]:
    return set(re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", title[:100]).lower())) - FILLERS


def _ends(header: Header) -> list[int]:
    words = list(map(_words, header.titles))
    return [found[0] for end in ENDS if (found := [at for at, own in enumerate(words) if own and own <= end])]


def legs_header(text: Text, places: Places) -> Header | None:
    headers = (own for own in itertools.islice(header_candidates(text), 25) if not set(own.titles) >= set(places.ids))
    return next((own for own in headers if 3 <= len(own.titles) <= 30 and len(_ends(own)) == 2), None)


def _columns(text: Text, header: Header) -> dict[str, Column]:
    columns: dict[str, Column] = {}
    others = [at for at, title in enumerate(header.titles) if title and at not in _ends(header)]
    for at in others:
        words = _words(header.titles[at])
        named = [name for name in UNITS if words & QUANTITIES[name]]
        for name in (named or [name for name in UNITS if words & UNITS[name].keys()])[:1]:
            units = words - QUANTITIES[name]
            if name in columns or len(units) > 1 or not units <= UNITS[name].keys():
                wanted = "call the columns as in 'distance (km)' and 'duration (min)', and have one of each"
                raise text.error(header.line, f"the column {quoted(header.titles[at])} is not clear: {wanted}")
            columns[name] = Column(at, UNITS[name][units.pop()] if units else None)
    if not columns and len(others) != 1:
        raise text.error(header.line, "there is no column such as 'distance (km)' or 'duration (min)'")
    columns = columns or {"distances": Column(others[0], None)}
    return columns


def _value(cell: str, marks: str, name: str, factor: float) -> float:
    if cell.lower() in NO_ROAD:
        return np.inf
    if name == "durations" and (span := parse_length_of_time(cell, marks)) is not None:
        return span
    number, _, unit = cell.rpartition(" ")
    if name == "distances" and unit.lower() in KILOMETRES_IN:
        cell, factor = number, KILOMETRES_IN[unit.lower()]
    if not (value := parse_number(cell, "." if isinstance(cell, Number) else marks)) >= 0:
        raise ValueError(f"{quoted(cell)} is negative, or not a number")
    return value * factor


def _values(text: Text, rows: list[Row], name: str, column: Column) -> Iterator[float]:
    cells, known = [row.cell(column.at) for row in rows], dict[str, float]()
    marks = decimal_marks(cell for cell in cells[:5000] if not isinstance(cell, Number))
    for row, cell in zip(rows, cells, strict=True):
        try:
            yield (
                known[cell] if cell in known else known.setdefault(cell, _value(cell, marks, name, column.factor or 1))
            )
        except ValueError as error:
            raise text.error(row.line, f"{error}. For a missing road write inf") from None


def read_legs(text: Text, header: Header, places: Places) -> Roads:
    columns, rows = _columns(text, header), list(rows_below(text, header.delimiter, header.line))
    for row in (row for row in rows if any(row.cells[len(header.titles) :])):
        raise text.error(row.line, f"{len(row.cells)} values for {len(header.titles)} columns")
    origins, targets = ([row.cell(at) for row in rows] for at in _ends(header))
    for row in (row for row, *ends in zip(rows, origins, targets, strict=True) if not all(ends)):
        raise text.error(row.line, "a leg needs both its ends")
    spelt = one_spelling({*origins, *targets}, places)
    origins, targets = ([spelt[label] for label in own] for own in (origins, targets))
    labels = sorted(set(spelt.values()), key=lambda label: (len(label), label))
    try:
        match = find_stops(labels, places, numbering=False) or match_labels(labels, places, len(labels))
        if not match.by_label and not all(map(str.isdigit, labels)):
            raise ValueError(f"the places that it names, such as {quoted(labels[0])}, are not the stops' ids")
    except ValueError as error:
        raise text.error(None, str(error)) from None
    notes = list(match.notes)
    stops = dict.fromkeys(labels, -1) | {labels[at]: row for row, at in enumerate(match.order)}
    ends = np.array([[stops[label] for label in own] for own in (origins, targets)])
    matrices = {
        name: _matrix(text, rows, ends, np.fromiter(_values(text, rows, name, own), float), places, notes)
        for name, own in columns.items()
    }
    text.notes += [f"{text.name}: {note}" for note in dict.fromkeys(notes)]
    in_km, in_minutes = (name in columns and columns[name].factor is not None for name in UNITS)
    return Roads(
        matrices.get("distances"), matrices.get("durations"), in_km, in_minutes, match.by_label, doubt=match.doubt
    )


def _matrix(text: Text, rows: list[Row], ends: Numbers, values: Numbers, places: Places, notes: list[str]) -> Numbers:
    size, kept = len(places.ids), np.flatnonzero((ends >= 0).all(axis=0) & (ends[0] != ends[1]))
    matrix, cells = np.full((size, size), np.nan), tuple(ends[:, kept].astype(int))
    matrix[cells] = values[kept]
    for at in kept[matrix[cells] != values[kept]][:1]:
        raise text.error(rows[at].line, "this leg is given again further down, with another value")
    given = ~np.isnan(matrix)
    if len(kept) and not (given & given.T).any():
        matrix = np.where(given, matrix, matrix.T)
        notes.append("each leg is given one way only, and is taken to be the same the other way")
    np.fill_diagonal(matrix, 0)
    if len(missing := np.argwhere(np.isnan(matrix))):
        example = "from {} to {}".format(*(quoted(places.ids[row]) for row in missing[0]))
        notes.append(f"{counted(len(missing), 'leg')} not listed, such as {example}: there is taken to be no road")
    return to_matrix("matrix", np.where(np.isnan(matrix), np.inf, matrix))
