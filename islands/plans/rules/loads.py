"""What is on board at every moment, and that it fits."""

from __future__ import annotations

import math
from collections.abc import Iterator
from decimal import Decimal

from islands.errors import quoted
from islands.model.quantities import exceeds, show_load
from islands.plans.drive import Drive
from islands.plans.violation import Violation


def _loads_in(drive: Drive, measure: int) -> list[float]:
    """In decimals, so that what is loaded and unloaded again leaves no trace."""
    model, own = drive.model, drive.commitment
    deliveries, pickups, shipped = (
        [Decimal(repr(amount)) for amount in amounts[drive.rows, measure].tolist()]
        for amounts in (model.orders.deliveries, model.orders.pickups, model.orders.shipped)
    )
    reloads = [at for at, row in enumerate(drive.rows) if row < model.depots]
    loads, in_transit = [], Decimal(0)
    for first, stop in zip([0, *(at + 1 for at in reloads)], [*reloads, len(drive.rows)], strict=True):
        on_board = sum(deliveries[first:stop], Decimal(0))
        if own and first <= drive.settled <= stop:  # goods stay on board that the trip no longer delivers
            kept = [at for at in range(stop, len(drive.rows)) if drive.rows[at] in own.aboard]
            unserved = model.orders.deliveries[sorted(own.aboard - set(drive.rows)), measure].tolist()
            in_transit += sum((Decimal(repr(amount)) for amount in unserved), Decimal(0))
            on_board += Decimal(repr(own.ballast[measure]))
            for at in kept:
                in_transit, shipped[at], deliveries[at] = (
                    in_transit + deliveries[at],
                    shipped[at] - deliveries[at],
                    Decimal(0),
                )
        loads.append(float(on_board + in_transit))
        for at in range(first, stop):
            on_board, in_transit = on_board - deliveries[at] + pickups[at], in_transit + shipped[at]
            loads.append(float(on_board + in_transit))
    return loads


def loads_of(drive: Drive) -> list[list[float]]:
    """On each leg, by measure."""
    return [list(leg) for leg in zip(*(_loads_in(drive, m) for m in range(len(drive.model.measures))), strict=True)]


def capacity(drive: Drive) -> Iterator[Violation]:
    model, orders, number = drive.model, drive.model.orders, drive.number
    only_falls = not (
        orders.shipments
        or drive.commitment
        or len(drive.customers) < len(drive.rows)
        or orders.pickups[drive.rows].any()
    )
    for measure, most in enumerate(drive.kind.capacity):
        loads = (
            [math.fsum(orders.deliveries[drive.rows, measure].tolist())] if only_falls else _loads_in(drive, measure)
        )
        if exceeds(peak := max(loads), most):
            stop = model.ids[drive.rows[loads.index(peak) - 1]] if loads[0] < peak else None
            where = "" if stop is None else f" after {quoted(stop)}"
            message = f"route {number} carries {show_load(model, measure, peak)}{where}, above the capacity of {show_load(model, measure, most)}"
            yield Violation("capacity", message, number, stop, peak - most)
