"""A VRPLIB file as its headers and sections."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from islands.errors import figure, quoted
from islands.formats.benchmarks.lines import numbers_on_line, words_of
from islands.formats.text import Text
from islands.model.model import require_size
from islands.model.values.arrays import Numbers

HEADERS = {
    *("TYPE", "DIMENSION", "CAPACITY", "VEHICLES", "SERVICE_TIME", "SCALE", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"),
    *("NAME", "COMMENT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "BEST_KNOWN", "OPTIMAL_VALUE", "AUTHOR", "SOURCE"),
    *("DISTANCE", "VEHICLES_MAX_DURATION"),
}
_KEYWORD = re.compile(r"([A-Za-z]\w*)\s*([:=]?)\s*(.*)")


@dataclass
class Entry:
    """A header with its value, or a section with its lines."""

    line: int
    value: str = ""
    rows: list[tuple[int, str]] = field(default_factory=list)


def entries_of(text: Text) -> dict[str, Entry]:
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
        name = match[1].upper()
        value = match[3].strip(',;:"\t ')
        if name == "EOF":
            break
        known = name in HEADERS or name.endswith("_SECTION")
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
            require_size(whole_of(text, entries, name), f"{text.name}, line {number}")
    return entries


def word_of(entries: dict[str, Entry], name: str, default: str) -> str:
    return entries[name].value.upper() if name in entries else default


def number_of(text: Text, entries: dict[str, Entry], name: str) -> float:
    entry = entries[name]
    values = numbers_on_line(text, entry.line, entry.value.split())
    if len(values) != 1 or not 0 <= values[0] < np.inf or re.fullmatch(r"[1-9]\d*,\d{3}", entry.value):
        raise text.error(entry.line, f"{name} must be one plain number, 0 or more, not {quoted(entry.value)}")
    return float(values[0])


def whole_of(text: Text, entries: dict[str, Entry], name: str) -> int:
    value = number_of(text, entries, name)
    if not (1 <= value <= 1e15 and value.is_integer()):
        raise text.error(entries[name].line, f"{name} must be a whole number from 1 to 1e15, not {figure(value)}")
    return int(value)


def rows_in(text: Text, entries: dict[str, Entry], name: str) -> int:
    if name not in entries or (not entries[name].rows and name != "EDGE_WEIGHT_SECTION"):
        raise text.error(text.lines()[-1][0], f"the file ends with no {name}. Is it cut short?")
    return len(entries[name].rows)


def numbered_rows(
    text: Text, name: str, entry: Entry, size: int, columns: int, first: int, noun: str = "node"
) -> tuple[Numbers, list[int]]:
    values = np.zeros((size, columns))
    lines = [0] * size
    for number, line in entry.rows:
        row = numbers_on_line(text, number, words_of(line))
        if len(row) != columns + 1:
            raise text.error(number, f"a row of {name} has {columns + 1} numbers, but this one has {len(row)}")
        if not (row[0].is_integer() and first <= row[0] < first + size):
            raise text.error(number, f"{noun} {figure(row[0])} is not between {first} and {first + size - 1}")
        index = int(row[0]) - first
        if lines[index]:
            raise text.error(number, f"{noun} {index + first} is repeated, after line {lines[index]}")
        values[index] = row[1:]
        lines[index] = number
    if len(entry.rows) < size:
        last = entry.rows[-1][0] if entry.rows else entry.line
        raise text.error(last, f"{name} ends after {len(entry.rows)} of {size} {noun}s. Is the file cut short?")
    return values, lines


def listed_nodes(text: Text, entry: Entry, size: int, first: int) -> Iterator[tuple[int, int, list[int]]]:
    """Yield the line, the leading number and the nodes of each row that lists nodes for a vehicle or a group.

    The nodes are counted from 0.
    """
    for number, line in entry.rows:
        row = numbers_on_line(text, number, words_of(line))
        row = row[:-1] if len(row) and row[-1] == -1 else row
        bad = (row != np.floor(row)) | ~(row >= first) | (row >= first + size)
        if bad[1:].any():
            raise text.error(
                number, f"node {figure(row[1:][bad[1:]][0])} is not between {first} and {first + size - 1}"
            )
        if len(row) and not row[0].is_integer():
            raise text.error(number, f"a row must start with a whole number, not {figure(row[0])}")
        if len(row):
            yield number, int(row[0]), (row[1:] - first).astype(int).tolist()
