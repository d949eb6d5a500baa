"""Backhauls: on each trip, every pickup comes after the last delivery."""

from __future__ import annotations

from collections.abc import Iterator

from islands.errors import quoted
from islands.plans.evaluation.drive import Drive
from islands.plans.evaluation.violation import Violation


def sequence(drive: Drive) -> Iterator[Violation]:
    orders, ids, number = drive.model.orders, drive.model.ids, drive.number
    if not orders.deliveries_first:
        return
    for trip in drive.trips():
        first = next((at for at, row in enumerate(trip) if orders.pickups[row].any()), len(trip))
        for row in (row for row in trip[first + 1 :] if orders.deliveries[row].any()):
            message = f"{drive.called} delivers at {quoted(ids[row])} after its pickup at {quoted(ids[trip[first]])}"
            yield Violation("sequence", message, number, ids[row])
    if orders.needs_delivery and not orders.deliveries[drive.rows].any():
        yield Violation("sequence", f"{drive.called} only collects, but must deliver something first", number)
