"""The load fits at every moment."""

from __future__ import annotations

import math
from collections.abc import Iterator

from islands.errors import quoted
from islands.model.quantities import exceeds, show_load
from islands.plans.evaluation.drive import Drive
from islands.plans.evaluation.violation import Violation


def capacity(drive: Drive) -> Iterator[Violation]:
    model, orders, number = drive.model, drive.model.orders, drive.number
    only_falls = not (
        orders.shipments
        or drive.commitment
        or len(drive.customers) < len(drive.rows)
        or orders.pickups[drive.rows].any()
    )
    for measure, most in enumerate(drive.kind.capacity):
        loads = [math.fsum(orders.deliveries[drive.rows, measure].tolist())] if only_falls else drive.loads[measure]
        if exceeds(peak := max(loads), most):
            stop = model.ids[drive.rows[loads.index(peak) - 1]] if loads[0] < peak else None
            where = "" if stop is None else f" after {quoted(stop)}"
            message = (
                f"{drive.called} carries {show_load(model, measure, peak)}{where}, "
                f"above the capacity of {show_load(model, measure, most)}"
            )
            yield Violation("capacity", message, number, stop, peak - most)
