"""The columns of goods in a table of stops."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from islands.errors import quoted
from islands.formats.tables.column import Column
from islands.formats.tables.table import Table
from islands.model.data import ProblemData
from islands.model.values.arrays import Numbers
from islands.model.values.measures import is_same_measure
from islands.model.values.scalars import Id


def read_loads(table: Table, data: ProblemData, ids: Sequence[Id], before: int, after: int) -> None:
    """Give the data its loads and its capacity. So many rows from elsewhere stand `before` and `after` the table's."""
    demands = {column.unit: column for column in table.find("demand")}
    pickups = {
        next((unit for unit in demands if is_same_measure(unit, column.unit)), column.unit): column
        for column in table.find("pickup")
    }
    if len(demands) == len(pickups) == 1 and "" in (*demands, *pickups):  # one of the two titles names their unit
        unit = max(*demands, *pickups)
        demands, pickups = {unit: table.find("demand")[0]}, {unit: table.find("pickup")[0]}
    for unit in pickups.keys() - demands.keys() if demands else ():
        table.fault(None, pickups[unit].title, "there is no demand column in the same unit")
    data.measures = units = list(demands | pickups) or [""]

    def amounts(columns: dict[str, Column]) -> Numbers:
        values = [table.parsed(columns[unit]) if unit in columns else table.values("") for unit in units]
        return np.array([[value or 0.0 for value in column] for column in values]).T

    delivered, collected = amounts(demands), amounts(pickups)
    _collect(table, ids, delivered, collected)
    data.demands = np.pad(delivered, ((before, after), (0, 0)))
    if pickups or collected.any():
        data.pickups = np.pad(collected, ((before, after), (0, 0)))
    capacities = {column.unit: _only_value(table, column) for column in table.find("capacity")}
    data.capacity = {unit: value for unit, value in capacities.items() if value is not None} or None
    for column in table.find("vehicles"):
        data.vehicles = _only_value(table, column)


def _only_value(table: Table, column: Column) -> float | None:
    """Return the one value of a column that describes the vehicles."""
    given = [(row, value) for row, value in enumerate(table.parsed(column)) if value is not None]
    for row in [row for row, value in given if value != given[0][1]][:1]:
        table.fault(row, column.title, "has more than one value: give a mixed fleet a table of its own (--fleet)")
    return given[0][1] if given else None


def _collect(table: Table, ids: Sequence[Id], delivered: Numbers, collected: Numbers) -> None:
    """Treat the demand as collected in each row that is called a pickup."""
    roles = zip(table.values("kind"), table.values("type"), strict=True)
    if not (rows := [row for row, role in enumerate(roles) if "pickup" in role]):
        return
    sources = set(table.values("pickup_at")) - {None}
    backhauls = [row for row in rows if str(ids[row]) not in sources]  # a shipment's amount is its delivery's
    collected[backhauls] = np.where(collected[backhauls] > 0, collected[backhauls], delivered[backhauls])
    # A reference that each pickup shares with one delivery of the same amount may mean shipments.
    for title, cells in () if sources else table.details.items():
        counts = Counter(cells)
        partners = {cells[row]: row for row in set(range(len(ids))).difference(rows)}
        others = [partners[cells[row]] for row in rows if cells[row] in partners and counts[cells[row]] == 2]
        is_paired = len(others) == len(rows) and (delivered[rows] == delivered[others]).all()
        if is_paired and not (table.inquiry.said(table.name, title) or table.inquiry.others):
            advice = f"If those are shipments, name each delivery's pickup in a column {quoted('pickup_at')}"
            table.ask(title, cells, f"pairs each pickup with a delivery. {advice}")
    delivered[rows] = 0
