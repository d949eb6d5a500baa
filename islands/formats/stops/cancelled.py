"""Takes the cancelled and the inactive rows out of a table of stops."""

from __future__ import annotations

from itertools import compress

from islands.errors import quoted
from islands.formats.tables.table import Table
from islands.model.data import Cancelled
from islands.model.values.scalars import Id


def drop_cancelled(table: Table, ids: list[Id]) -> tuple[list[Id], list[int], list[Cancelled]]:
    """Return the ids of the rows that remain, their positions in the table, and the orders that were dropped."""
    reasons = {row: "inactive" for row, is_active in enumerate(table.values("active")) if is_active is False}
    reasons |= {row: "cancelled" for row, is_cancelled in enumerate(table.values("cancelled")) if is_cancelled}
    if not reasons:
        return ids, list(range(len(ids))), []
    rows = {str(name): row for row, name in sorted(enumerate(ids), key=lambda pair: pair[0] not in reasons)}
    for delivery, name in enumerate(table.values("pickup_at")):
        if (pickup := rows.get(name)) is not None and (pickup in reasons) != (delivery in reasons):
            dropped, other = (pickup, delivery) if pickup in reasons else (delivery, pickup)
            reasons[other] = f"{reasons[dropped]}, with {quoted(ids[dropped])} at the other end of its shipment"
    if len(reasons) == len(ids):
        raise table.text.error(table.header.line, "every row is cancelled or inactive")
    cancelled = [Cancelled(ids[row], reason) for row, reason in sorted(reasons.items())]
    is_kept = [row not in reasons for row in range(len(ids))]
    table.keep(is_kept)
    return list(compress(ids, is_kept)), list(compress(range(len(ids)), is_kept)), cancelled
