"""What is on board on each leg of a route."""

from __future__ import annotations

from decimal import Decimal

from islands.plans.drive import Drive


def loads_in(drive: Drive, measure: int) -> list[float]:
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
    return [list(leg) for leg in zip(*(loads_in(drive, m) for m in range(len(drive.model.measures))), strict=True)]
