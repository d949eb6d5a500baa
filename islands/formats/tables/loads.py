"""The columns of goods in a table of stops."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np

from islands.errors import quoted
from islands.formats.naming import IGNORE, flag
from islands.formats.tables.cells import Cells
from islands.formats.tables.contents import DELIVERIES, PICKUPS
from islands.model.arrays import Numbers
from islands.model.measures import is_same_measure


def the_one(cells: Cells, name: str) -> float | None:
    """The one value of a column that describes the vehicles."""
    given = [(row, value) for row, value in enumerate(cells.parse(name, None)) if value is not None]
    for row, value in given:
        if value != given[0][1]:
            raise cells.error(row, name, "has more than one value: give a mixed fleet a table of its own (--fleet)")
    return given[0][1] if given else None


def loads_of(cells: Cells) -> dict[str, Any]:
    demands, pickups, capacities = map(cells.header.measures, ("demand", "pickup", "capacity"))
    if len(demands) == len(pickups) == 1 and "" in (*demands, *pickups):
        unit = max(*demands, *pickups)
        demands, pickups = {unit: "demand"}, {unit: "pickup"}
    pickups = {next((own for own in demands if is_same_measure(own, unit)), unit): at for unit, at in pickups.items()}
    units = list(demands | pickups) or [""]
    if len(units) > max(len(demands), 1) and demands:
        odd = next(column for unit, column in pickups.items() if unit not in demands)
        raise cells.text.error(
            cells.header.line, f"{quoted(cells.header.title(odd))} has no demand column in the same unit"
        )

    def table(columns: dict[str, str]) -> Numbers:
        return np.array([cells.parse(columns.get(unit, ""), 0.0) for unit in units]).T

    delivered, collected = table(demands), table(pickups)
    for name in ("kind", "type"):
        _collect(cells, name, delivered, collected)
    most = {unit: value for unit, column in capacities.items() if (value := the_one(cells, column)) is not None}
    return {
        "demands": delivered,
        "pickups": collected if pickups or collected.any() else None,
        "measures": units,
        "capacity": most or None,
    }


def _collect(cells: Cells, name: str, delivered: Numbers, collected: Numbers) -> None:
    """In a row that this column calls a pickup, the demand is collected."""
    sorts = [cell.lower() for cell in cells.columns.get(name, ())]
    if not (rows := [row for row, sort in enumerate(sorts) if sort in PICKUPS]):
        return
    for row, sort in enumerate(sorts):
        if delivered[row].any() and sort not in {"", *PICKUPS, *DELIVERIES}:
            raise cells.error(row, name, f"{quoted(cells.columns[name][row])} is neither a pickup nor a delivery")
    sources, ids = set(cells.filled("pickup_at")), cells.columns.get("id", [""] * len(sorts))
    if not sources:
        _refuse_pairs(cells, rows, [row for row, sort in enumerate(sorts) if sort in DELIVERIES], delivered)
    backhauls = [row for row in rows if ids[row] not in sources]  # a shipment's amount is its delivery's
    collected[backhauls] += delivered[backhauls] * ~collected[backhauls].astype(bool)
    delivered[rows] = 0


def _refuse_pairs(cells: Cells, pickups: list[int], deliveries: list[int], amounts: Numbers) -> None:
    """A column that gives each pickup one delivery of the same amount elsewhere may mean shipments."""
    places = [own for name, own in cells.columns.items() if name in ("x", "y", "lat", "lon")]
    for title, values in cells.details().items():
        counts, partners = Counter(values), {values[row]: row for row in deliveries}
        pairs = [
            (row, partners[own]) for row in pickups if (own := values[row]) in partners and own and counts[own] == 2
        ]
        is_whole = len(pairs) == len(pickups) and all((amounts[one] == amounts[other]).all() for one, other in pairs)
        if is_whole and any(own[one] != own[other] for own in places for one, other in pairs):
            raise cells.text.error(
                cells.header.line,
                f"{quoted(title)} pairs each pickup with a delivery. If those are shipments, name each delivery's "
                f"pickup in a column 'pickup_at'. If not, say {flag(title, IGNORE)}",
            )
