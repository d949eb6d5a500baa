"""The columns that say how a stop is to be served, and those that link it to others."""

from __future__ import annotations

import re
from typing import Any

from islands.errors import nearest, quoted
from islands.formats.numbers import MINUTES_IN
from islands.formats.tables.cells import Cells
from islands.model.values import spelling

NUMBERS = {"prize": "prizes", "priority": "priorities"}
WORDS = {
    "skills": "skills",
    "vehicle": "allowed",
    "prefer": "preferred",
    "position": "positions",
    "loaded_at": "loaded_at",
}
ADVICE = {"pickup_at": "leave this empty, and name it in a column 'depot'", "after": "leave this empty"}


def _parts(cell: str | None) -> list[str]:
    return list(filter(None, map(str.strip, re.split("[,;]", cell or ""))))


def _lateness(cells: Cells) -> dict[str, Any]:
    found = {"max_late": cells.spans("max_late", None)} if "max_late" in cells.columns else {}
    if "late_cost" in cells.columns:
        per_hour = 60 / MINUTES_IN.get(cells.header.units["late_cost"].removeprefix("per ").rpartition("/")[2], 60)
        found["late_costs"] = [cost and cost * per_hour for cost in cells.parse("late_cost", None)]
    return found


def orders_of(cells: Cells, ids: list[Any], depots: list[int], first: int) -> dict[str, Any]:
    """Its rows are counted from `first`."""
    rows = {spelling(name): row for row, name in enumerate(ids)}
    words = {name: cells.words(name) for name in ("pickup_at", "after", "one_of", "together", "position")}
    for name, row in ((name, row) for name in words for row in depots if words[name][row]):
        raise cells.error(row, name, "must be empty for a depot")

    def named(name: str, row: int, cell: str) -> int:
        if spelling(cell) not in rows:
            raise cells.error(row, name, f"{quoted(cell)} is no stop. Did you mean {quoted(nearest(cell, rows))}?")
        if rows[spelling(cell)] in depots:
            raise cells.error(row, name, f"{quoted(cell)} is a depot: {ADVICE[name]}")
        return first + rows[spelling(cell)]

    def alike(name: str) -> list[list[int]]:
        found: dict[str, list[int]] = {}
        for row, word in ((row, word) for row, cell in enumerate(words[name]) for word in _parts(cell)):
            found.setdefault(spelling(word).casefold(), []).append(first + row)
        return list(found.values())

    earlier = (
        (row, [cell] if cell and spelling(cell) in rows else _parts(cell)) for row, cell in enumerate(words["after"])
    )
    return {
        "shipments": [
            (named("pickup_at", row, cell), first + row) for row, cell in enumerate(words["pickup_at"]) if cell
        ],
        "after": [(named("after", row, cell), first + row) for row, own in earlier for cell in own],
        "groups": alike("one_of"),
        "together": alike("together"),
        **{field: cells.parse(name, None) for name, field in NUMBERS.items() if name in cells.columns},
        **_lateness(cells),
        **{field: cells.words(name) for name, field in WORDS.items() if name in cells.columns},
    }
