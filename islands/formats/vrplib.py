"""The VRPLIB family: TSPLIB's format, with demands, windows and service times."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from islands.errors import figure, quoted, some
from islands.formats.findings import Findings, numbers_on_line, words_of
from islands.formats.text import Text
from islands.model.arrays import Numbers
from islands.model.model import require_size
from islands.model.travel import Rounding

TYPES = {"CVRP", "ACVRP", "VRP", "VRPTW", "CVRPTW", "AVRPTW", "ACVRPTW"}
ROUNDINGS = {"EUC_2D": "nearest", "EXACT_2D": "exact", "FLOOR_2D": "floor", "CEIL_2D": "ceil", "EXPLICIT": "exact"}
HEADERS = {
    *("TYPE", "DIMENSION", "CAPACITY", "VEHICLES", "SERVICE_TIME", "SCALE", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"),
    *("NAME", "COMMENT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "BEST_KNOWN", "OPTIMAL_VALUE", "AUTHOR", "SOURCE"),
}
# Each section that has a row for each node: Problem's argument, and how many values follow the node.
NODE_SECTIONS = {
    "DISPLAY_DATA_SECTION": ("coordinates", 2),
    "NODE_COORD_SECTION": ("coordinates", 2),
    "DEMAND_SECTION": ("demands", 1),
    "TIME_WINDOW_SECTION": ("time_windows", 2),
    "SERVICE_TIME_SECTION": ("service_times", 1),
}
SECTIONS = {*NODE_SECTIONS, "EDGE_WEIGHT_SECTION", "DEPOT_SECTION"}
MEANINGS = {
    "DISTANCE": "a limit on a route's length",
    "VEHICLES_MAX_DURATION": "a limit on a route's duration",
    "BACKHAUL_SECTION": "backhauls",
    "CAPACITY_SECTION": "a mixed fleet",
    "MUTUALLY_EXCLUSIVE_GROUP_SECTION": "groups of alternative customers",
    "PICKUP_AND_DELIVERY_SECTION": "pickups and deliveries",
    "PRIZE_SECTION": "optional customers",
    "RELEASE_TIME_SECTION": "release times",
    "VEHICLES_ALLOWED_CLIENTS_SECTION": "customers tied to vehicles",
    "VEHICLES_DEPOT_SECTION": "several depots",
    "VEHICLES_RELOAD_DEPOT_SECTION": "several trips for a vehicle",
}
_KEYWORD = re.compile(r"([A-Za-z]\w*)\s*([:=]?)\s*(.*)")
_SIGN = re.compile(r"^[^\w\n]*(DIMENSION\s*[:=\s]\s*\d|(NODE_COORD|EDGE_WEIGHT|DEMAND)_SECTION)", re.I | re.M)


@dataclass
class Entry:
    """A header with its value, or a section with its lines."""

    line: int
    value: str = ""
    rows: list[tuple[int, str]] = field(default_factory=list)


def is_vrplib(text: Text) -> bool:
    return _SIGN.search(text.content, 0, 20_000) is not None


def read_vrplib(text: Text) -> Findings:
    entries = _entries(text)
    _refuse_unsupported(text, entries)
    size = _whole(text, entries, "DIMENSION") if "DIMENSION" in entries else _rows_of(text, entries, "DEMAND_SECTION")
    kind = _value(entries, "EDGE_WEIGHT_TYPE", "EXPLICIT" if "EDGE_WEIGHT_SECTION" in entries else "EUC_2D")
    needed = ["EDGE_WEIGHT_SECTION" if kind == "EXPLICIT" else "NODE_COORD_SECTION", "DEMAND_SECTION"]
    findings = Findings({"rounding": _rounding(text, entries, kind)})
    if "SERVICE_TIME" in entries:
        findings.fields["service_times"] = _number(text, entries, "SERVICE_TIME")
    first = _first_node(entries)
    for name, (argument, columns) in NODE_SECTIONS.items():
        if name in entries:
            findings.fields[argument], findings.lines[argument] = _nodes(
                text, name, entries[name], size, columns, first
            )
    if "EDGE_WEIGHT_SECTION" in entries:
        if kind != "EXPLICIT":
            raise text.error(entries["EDGE_WEIGHT_SECTION"].line, f"a matrix contradicts EDGE_WEIGHT_TYPE {kind}")
        findings.fields["distances"], findings.lines["distances"] = _matrix(text, entries, size)
    for name in needed + ["TIME_WINDOW_SECTION"] * _value(entries, "TYPE", "").endswith("TW"):
        _rows_of(text, entries, name)
    findings.fields["ids"] = list(range(first, first + size))
    if "CAPACITY" in entries:
        findings.fields["capacity"] = _number(text, entries, "CAPACITY")
    if "VEHICLES" in entries:
        findings.fields["vehicles"] = _whole(text, entries, "VEHICLES")
    if "DEPOT_SECTION" in entries:
        findings.depot = _depot(text, entries["DEPOT_SECTION"], size, first)
    return findings


def _entries(text: Text) -> dict[str, Entry]:
    entries: dict[str, Entry] = {}
    section = None
    for number, line in text.lines():
        line = line.strip(',;"\t ')
        match = _KEYWORD.fullmatch(line)
        if not line or line.startswith("#"):
            continue
        if match is None or match[1].lower() in ("inf", "infinity", "nan"):
            if section is not None:
                section.rows.append((number, line))
            elif entries:
                raise text.error(number, f"{quoted(line)} stands outside any section")
            continue
        name, value = match[1].upper(), match[3].strip(',;:"\t ')
        if name == "EOF":
            break
        known = name in HEADERS or name in MEANINGS or name.endswith("_SECTION")
        if not (entries or known or (match[2] and re.fullmatch(r"[\d.]+", value))):
            continue  # a title
        if not (match[2] or known):
            raise text.error(number, f"{quoted(line)} is not a header, a section or a row of numbers")
        if name in entries and name != "COMMENT":
            raise text.error(number, f"{name} is given again, after line {entries[name].line}")
        entries[name] = Entry(number, value)
        section = entries[name] if name.endswith("_SECTION") else None
        if section is not None and value:
            section.rows.append((number, value))
        if name == "DIMENSION":
            require_size(_whole(text, entries, name), f"{text.name}, line {number}")
    return entries


def _refuse_unsupported(text: Text, entries: dict[str, Entry]) -> None:
    found = {
        entry.line: f"{name[:60]} ({MEANINGS[name]})" if name in MEANINGS else name[:60]
        for name, entry in entries.items()
        if name not in HEADERS | SECTIONS
    }
    for name, valid in (("TYPE", TYPES), ("EDGE_WEIGHT_TYPE", ROUNDINGS)):
        if name in entries and _value(entries, name, "") not in valid:
            found[entries[name].line] = f"{name} {quoted(entries[name].value)}"
    if found:
        listed = some(found[line] for line in sorted(found))
        raise text.error(min(found), f"not supported: {listed}. A plan that ignored this would be wrong")


def _value(entries: dict[str, Entry], name: str, default: str) -> str:
    return entries[name].value.upper() if name in entries else default


def _number(text: Text, entries: dict[str, Entry], name: str) -> float:
    entry = entries[name]
    values = numbers_on_line(text, entry.line, entry.value.split())
    if len(values) != 1 or not 0 <= values[0] < np.inf or re.fullmatch(r"[1-9]\d*,\d{3}", entry.value):
        raise text.error(entry.line, f"{name} must be one plain number, 0 or more, not {quoted(entry.value)}")
    return float(values[0])


def _whole(text: Text, entries: dict[str, Entry], name: str) -> int:
    value = _number(text, entries, name)
    if not (1 <= value <= 1e15 and value.is_integer()):
        raise text.error(entries[name].line, f"{name} must be a whole number from 1 to 1e15, not {figure(value)}")
    return int(value)


def _rows_of(text: Text, entries: dict[str, Entry], name: str) -> int:
    if name not in entries or (not entries[name].rows and name != "EDGE_WEIGHT_SECTION"):
        raise text.error(text.lines()[-1][0], f"the file ends with no {name}. Is it cut short?")
    return len(entries[name].rows)


def _rounding(text: Text, entries: dict[str, Entry], kind: str) -> Rounding:
    scale = _whole(text, entries, "SCALE") if "SCALE" in entries else 1
    if scale != 1 and kind == "EXPLICIT":
        raise text.error(entries["SCALE"].line, "not supported: SCALE beside an explicit matrix")
    timed = kind == "EUC_2D" and "TIME_WINDOW_SECTION" in entries and "SCALE" not in entries
    return Rounding("dimacs") if timed or (kind, scale) == ("FLOOR_2D", 10) else Rounding(ROUNDINGS[kind], scale)


def _first_node(entries: dict[str, Entry]) -> int:
    """Most files count from 1, and a few from 0."""
    rows = next((entries[name].rows for name in NODE_SECTIONS if name in entries), [])
    return 0 if any(words_of(line)[:1] == ["0"] for _, line in rows) else 1


def _nodes(text: Text, name: str, entry: Entry, size: int, columns: int, first: int) -> tuple[Numbers, list[int]]:
    values, lines = np.zeros((size, columns)), [0] * size
    for number, line in entry.rows:
        row = numbers_on_line(text, number, words_of(line))
        if len(row) != columns + 1:
            raise text.error(number, f"a row of {name} has {columns + 1} numbers, but this one has {len(row)}")
        if not (row[0].is_integer() and first <= row[0] < first + size):
            raise text.error(number, f"node {figure(row[0])} is not between {first} and {first + size - 1}")
        index = int(row[0]) - first
        if lines[index]:
            raise text.error(number, f"node {index + first} is repeated, after line {lines[index]}")
        values[index], lines[index] = row[1:], number
    if len(entry.rows) < size:
        last = entry.rows[-1][0] if entry.rows else entry.line
        raise text.error(last, f"{name} ends after {len(entry.rows)} of {size} nodes. Is the file cut short?")
    return values, lines


def _matrix(text: Text, entries: dict[str, Entry], size: int) -> tuple[Numbers, list[int]]:
    section, layout = entries["EDGE_WEIGHT_SECTION"], _value(entries, "EDGE_WEIGHT_FORMAT", "FULL_MATRIX")
    triangle = re.fullmatch(r"(UPPER|LOWER)(_DIAG)?_(ROW|COL)", layout)
    if layout != "FULL_MATRIX" and triangle is None:
        raise text.error(entries["EDGE_WEIGHT_FORMAT"].line, f"not supported: EDGE_WEIGHT_FORMAT {quoted(layout)}")
    rows = [numbers_on_line(text, number, words_of(line)) for number, line in section.rows]
    values = np.concatenate([[], *rows])
    expected = size * size if triangle is None else size * (size + (1 if triangle[2] else -1)) // 2
    if len(values) != expected:
        last = section.rows[-1][0] if section.rows else section.line
        cut = " Is the file cut short?" if len(values) < expected else ""
        raise text.error(last, f"a {layout} of {size} nodes has {expected} numbers, but this has {len(values)}.{cut}")
    if not (values >= 0).all():
        number, row = next(pair for pair in zip(section.rows, rows, strict=True) if not (pair[1] >= 0).all())
        raise text.error(number[0], f"the distance {figure(row[~(row >= 0)][0])} is negative or not a number")
    matrix: Any = values.reshape(size, size) if triangle is None else np.zeros((size, size))
    if triangle is not None:
        lower = np.tri(size, k=0 if triangle[2] else -1, dtype=bool)
        # One triangle by columns is the other by rows.
        matrix[lower if (triangle[1] == "LOWER") == (triangle[3] == "ROW") else lower.T] = values
        matrix = np.maximum(matrix, matrix.T)
    return matrix, [section.line] * size


def _depot(text: Text, entry: Entry, size: int, first: int) -> int:
    nodes = [n for number, line in entry.rows for n in numbers_on_line(text, number, words_of(line)) if n != -1]
    if len(nodes) > 1:
        raise text.error(entry.line, f"not supported: several depots ({some(map(figure, nodes))})")
    if not nodes or not (nodes[0].is_integer() and first <= nodes[0] < first + size):
        raise text.error(entry.line, f"DEPOT_SECTION must name a node between {first} and {first + size - 1}")
    return int(nodes[0]) - first
