"""Reads a VRPLIB file. What it does not model, it refuses by name."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from islands.errors import figure, quoted, some
from islands.formats.benchmarks.lines import numbers_on_line, words_of
from islands.formats.benchmarks.vrplib.entries import (
    HEADERS,
    Entry,
    entries_of,
    listed_nodes,
    number_of,
    numbered_rows,
    rows_in,
    whole_of,
    word_of,
)
from islands.formats.benchmarks.vrplib.vehicles import COLUMNS, LISTS, read_vehicles
from islands.formats.findings import Findings
from islands.formats.text import Text
from islands.model.data import ProblemData
from islands.model.travel.legs import Rounding
from islands.model.values.arrays import Numbers

THOUSANDTHS = Rounding("nearest", 1000)
PLAIN_TYPES = {"CVRP", "ACVRP", "VRP", "VRPTW", "CVRPTW", "AVRPTW", "ACVRPTW"}
# The other families, and how their published costs round the legs of EUC_2D or EXACT_2D.
FAMILIES = {
    **{name: {"EUC_2D": THOUSANDTHS} for name in ("HFVRP", "MDVRPTW", "SDVRPTW")},
    **{name: {"EUC_2D": Rounding("dimacs")} for name in ("PCVRPTW", "MTVRPTWR")},
    **{name: {"EUC_2D": Rounding("nearest")} for name in ("GVRP", "VRPB")},
    **{name: {"EXACT_2D": THOUSANDTHS} for name in ("OVRP", "VRPSPD", "DCVRP")},
}
# The section without which a file of that family must have been cut short.
NEEDED = {
    "HFVRP": "CAPACITY_SECTION",
    "MDVRPTW": "VEHICLES_DEPOT_SECTION",
    "SDVRPTW": "VEHICLES_ALLOWED_CLIENTS_SECTION",
    "PCVRPTW": "PRIZE_SECTION",
    "MTVRPTWR": "VEHICLES_RELOAD_DEPOT_SECTION",
    "GVRP": "MUTUALLY_EXCLUSIVE_GROUP_SECTION",
    "VRPB": "BACKHAUL_SECTION",
}
ROUNDINGS = {"EUC_2D": "nearest", "EXACT_2D": "exact", "FLOOR_2D": "floor", "CEIL_2D": "ceil", "EXPLICIT": "exact"}
# Each section that has a row for each node: Problem's argument, and how many values follow the node.
NODE_SECTIONS = {
    "DISPLAY_DATA_SECTION": ("coordinates", 2),
    "NODE_COORD_SECTION": ("coordinates", 2),
    "DEMAND_SECTION": ("demands", 1),
    "TIME_WINDOW_SECTION": ("time_windows", 2),
    "SERVICE_TIME_SECTION": ("service_times", 1),
    "BACKHAUL_SECTION": ("pickups", 1),
    "PRIZE_SECTION": ("prizes", 1),
    "RELEASE_TIME_SECTION": ("release_times", 1),
}
GROUPS, BOTH_WAYS = "MUTUALLY_EXCLUSIVE_GROUP_SECTION", "PICKUP_AND_DELIVERY_SECTION"
SECTIONS = {*NODE_SECTIONS, *COLUMNS, *LISTS, GROUPS, "EDGE_WEIGHT_SECTION", "DEPOT_SECTION"}
_SIGN = re.compile(r"^[^\w\n]*(DIMENSION\s*[:=\s]\s*\d|(NODE_COORD|EDGE_WEIGHT|DEMAND)_SECTION)", re.I | re.M)


def is_vrplib(text: Text) -> bool:
    return _SIGN.search(text.content, 0, 20_000) is not None


def read_vrplib(text: Text) -> Findings:
    entries = entries_of(text)
    family = word_of(entries, "TYPE", "")
    _refuse_unsupported(text, entries, family)
    loads = BOTH_WAYS if family == "VRPSPD" else "DEMAND_SECTION"
    size = whole_of(text, entries, "DIMENSION") if "DIMENSION" in entries else rows_in(text, entries, loads)
    kind = word_of(entries, "EDGE_WEIGHT_TYPE", "EXPLICIT" if "EDGE_WEIGHT_SECTION" in entries else "EUC_2D")
    rounding = _rounding(text, entries, kind, family)
    first = _first_node(entries)
    data = ProblemData(rounding=rounding.name, rounding_steps=rounding.scale)
    findings = Findings(data)
    if "SERVICE_TIME" in entries:
        data.service_times = number_of(text, entries, "SERVICE_TIME")
    for name, (keyword, columns) in NODE_SECTIONS.items():
        if name in entries:
            values, findings.lines[keyword] = numbered_rows(text, name, entries[name], size, columns, first)
            setattr(data, keyword, np.where(values == 0, np.nan, values)[:, 0] if keyword == "prizes" else values)
    if "EDGE_WEIGHT_SECTION" in entries:
        if kind != "EXPLICIT":
            raise text.error(entries["EDGE_WEIGHT_SECTION"].line, f"a matrix contradicts EDGE_WEIGHT_TYPE {kind}")
        data.distances, findings.lines["distances"] = _matrix(text, entries, size)
    needed = ["EDGE_WEIGHT_SECTION" if kind == "EXPLICIT" else "NODE_COORD_SECTION", loads]
    if "TW" in family:
        needed.append("TIME_WINDOW_SECTION")
    for name in filter(None, [*needed, NEEDED.get(family)]):
        rows_in(text, entries, name)
    data.ids = list(range(first, first + size))
    if "CAPACITY" in entries:
        data.capacity = number_of(text, entries, "CAPACITY")
    if "VEHICLES" in entries:
        data.vehicles = whole_of(text, entries, "VEHICLES")
    if "DEPOT_SECTION" in entries:
        findings.depots = _depots(text, entries, size, first)
    _read_orders(text, entries, findings, size, first)
    read_vehicles(text, entries, findings, size, first)
    return findings


def _read_orders(text: Text, entries: dict[str, Entry], findings: Findings, size: int, first: int) -> None:
    data = findings.data
    if BOTH_WAYS in entries:
        for name in ("time_windows", "service_times", "pickups", "demands"):
            if getattr(data, name) is not None:
                raise text.error(entries[BOTH_WAYS].line, f"{BOTH_WAYS} gives the {name.replace('_', ' ')} again")
        table, findings.lines[""] = numbered_rows(text, BOTH_WAYS, entries[BOTH_WAYS], size, 6, first)
        data.time_windows = table[:, 1:3]
        data.service_times, data.pickups, data.demands = table[:, 3:].T
    if "BACKHAUL_SECTION" in entries and word_of(entries, "TYPE", "") == "VRPB":
        data.deliveries_first = data.needs_delivery = True
    if GROUPS in entries:
        groups = list(listed_nodes(text, entries[GROUPS], size, first))
        data.groups = [nodes for _, _, nodes in groups]
        line_of = {node: line for line, _, nodes in groups for node in nodes}
        for line, _, nodes in groups:
            if not nodes or set(nodes) & set(findings.depots):
                raise text.error(line, "a group must have customers, and no depot")
        findings.lines["groups"] = [line_of.get(row, 0) for row in range(size)]


def _refuse_unsupported(text: Text, entries: dict[str, Entry], family: str) -> None:
    known = HEADERS | SECTIONS | ({BOTH_WAYS} if family == "VRPSPD" else set())
    found = {entry.line: name[:60] for name, entry in entries.items() if name not in known}
    for name, valid in (("TYPE", PLAIN_TYPES | FAMILIES.keys()), ("EDGE_WEIGHT_TYPE", ROUNDINGS)):
        if name in entries and word_of(entries, name, "") not in valid:
            found[entries[name].line] = f"{name} {quoted(entries[name].value)}"
    if found:
        listed = some(found[line] for line in sorted(found))
        raise text.error(min(found), f"not supported: {listed}. A plan that ignored this would be wrong")


def _rounding(text: Text, entries: dict[str, Entry], kind: str, family: str) -> Rounding:
    scale = whole_of(text, entries, "SCALE") if "SCALE" in entries else 1
    if scale != 1 and kind == "EXPLICIT":
        raise text.error(entries["SCALE"].line, "not supported: SCALE beside an explicit matrix")
    usual = FAMILIES.get("DCVRP" if family in PLAIN_TYPES and "DISTANCE" in entries else family, {}).get(kind)
    if usual is not None:
        return Rounding("nearest", scale) if "SCALE" in entries else usual
    timed = kind == "EUC_2D" and "TIME_WINDOW_SECTION" in entries and "SCALE" not in entries
    return Rounding("dimacs") if timed or (kind, scale) == ("FLOOR_2D", 10) else Rounding(ROUNDINGS[kind], scale)


def _first_node(entries: dict[str, Entry]) -> int:
    """Return the number of the first node. Most files count from 1, and a few from 0."""
    rows = next((entries[name].rows for name in NODE_SECTIONS if name in entries), [])
    return 0 if any(words_of(line)[:1] == ["0"] for _, line in rows) else 1


def _matrix(text: Text, entries: dict[str, Entry], size: int) -> tuple[Numbers, list[int]]:
    section = entries["EDGE_WEIGHT_SECTION"]
    layout = word_of(entries, "EDGE_WEIGHT_FORMAT", "FULL_MATRIX")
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


def _depots(text: Text, entries: dict[str, Entry], size: int, first: int) -> list[int]:
    entry = entries["DEPOT_SECTION"]
    nodes = [n for number, line in entry.rows for n in numbers_on_line(text, number, words_of(line)) if n != -1]
    if len(nodes) > 1 and "VEHICLES_DEPOT_SECTION" not in entries:
        raise text.error(
            entry.line, f"not supported: several depots ({some(map(figure, nodes))}) without a VEHICLES_DEPOT_SECTION"
        )
    if (
        not nodes
        or len(set(nodes)) < len(nodes)
        or not all(node.is_integer() and first <= node < first + size for node in nodes)
    ):
        raise text.error(
            entry.line, f"DEPOT_SECTION must name a node between {first} and {first + size - 1}, each once"
        )
    return [int(node) - first for node in nodes]
