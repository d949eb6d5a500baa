"""Li and Lim's format for pickup and delivery with time windows."""

from __future__ import annotations

import re

import numpy as np

from islands.errors import figure
from islands.formats.benchmarks.lines import numbers_on_line, words_of
from islands.formats.findings import Findings
from islands.formats.text import Text
from islands.model.data import ProblemData
from islands.model.model import require_size

COLUMNS = "number, x, y, amount, opens, closes, service, pickup, delivery"
_NUMBER = r"[-+]?[\d.]+"


def _rows(text: Text, most: int | None = None) -> list[tuple[int, list[str]]]:
    """Return the file's rows from the first line of numbers on."""
    lines = Text("", text.content[:most]).lines()
    rows = [
        (number, words)
        for number, line in lines
        if (words := words_of(line)) and line[0] != "#" and line.upper() != "EOF"
    ]
    first = next((index for index, (_, words) in enumerate(rows[:5]) if re.fullmatch(_NUMBER, words[0])), 0)
    return rows[first:]


def is_li_lim(text: Text) -> bool:
    head = [words for _, words in _rows(text, 2000)[:2]]
    return list(map(len, head)) == [3, 9] and all(re.fullmatch(_NUMBER, word) for word in head[0])


def read_li_lim(text: Text) -> Findings:
    (line, words), *rows = _rows(text)
    require_size(len(rows), text.name)
    vehicles, capacity, _ = numbers_on_line(text, line, words)
    for number, words in rows:
        if len(words) != 9:
            cut = " Is the file cut short?" if number == rows[-1][0] else ""
            raise text.error(number, f"expected 9 numbers ({COLUMNS}), but found {len(words)}.{cut}")
    table = np.array([numbers_on_line(text, *row) for row in rows])
    lines = [number for number, _ in rows]
    shipments = []
    for row, (node, amount, pickup, delivery) in enumerate(table[:, [0, 3, 7, 8]].tolist()):
        other = pickup or delivery
        if node != row:
            raise text.error(lines[row], f"expected node {row} here, not {figure(node)}")
        if row and (other not in range(1, len(table)) or (pickup and delivery)):
            raise text.error(lines[row], f"a node must name its pickup or its delivery, among 1 to {len(table) - 1}")
        if row and (table[int(other), 8 if pickup else 7] != row or table[int(other), 3] != -amount):
            raise text.error(lines[row], f"node {figure(other)} does not name this one back, with the opposite amount")
        if row and delivery:
            shipments.append((row, int(delivery)))
    data = ProblemData(
        ids=list(range(len(table))),
        coordinates=table[:, 1:3],
        demands=np.where(table[:, 8] > 0, 0, -table[:, 3]) + 0.0,
        time_windows=table[:, 4:6],
        service_times=table[:, 6],
        shipments=shipments,
        vehicles=vehicles,
        capacity=capacity,
        rounding="nearest",
        rounding_steps=1000,
    )
    return Findings(data, {"": lines})
