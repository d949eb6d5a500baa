"""What is on board on each leg of a route."""

from __future__ import annotations

from decimal import Decimal

from islands.model.model import Model
from islands.model.past import Commitment
from islands.plans.evaluation.drive import Drive


def _exact(amount: float) -> Decimal:
    """Return the amount as a decimal, so that loading and unloading it leaves no rounding error."""
    return Decimal(repr(float(amount)))


def loads_in(drive: Drive, measure: int) -> list[float]:
    orders, depots, commitment, rows = (
        drive.model.orders,
        drive.model.depots,
        drive.commitment,
        drive.rows[drive.settled :],
    )
    deliveries, pickups, shipped = (
        list(map(_exact, amounts[rows, measure].tolist()))
        for amounts in (orders.deliveries, orders.pickups, orders.shipped)
    )
    loads, in_transit, for_depot = [], Decimal(0), Decimal(0)
    if commitment:  # goods that are on board stay there until they are delivered, through any reload
        loads = [commitment.facts.load[measure], *(visit.load[measure] for visit in commitment.facts.visits[:-1])]
        held = [
            *orders.deliveries[sorted(commitment.aboard), measure],
            *(-orders.shipped[shipments_aboard(drive.model, commitment), measure]),
        ]
        in_transit = sum(map(_exact, held), Decimal(0))
        for_depot = _exact(commitment.ballast[measure]) + _exact(commitment.facts.collected[measure])
        for at in (at for at, row in enumerate(rows) if row in commitment.aboard):
            shipped[at], deliveries[at] = shipped[at] - deliveries[at], Decimal(0)
    reloads = [at for at, row in enumerate(rows) if row < depots]
    for first, stop in zip([0, *(at + 1 for at in reloads)], [*reloads, len(rows)], strict=True):
        on_board, for_depot = sum(deliveries[first:stop], for_depot), Decimal(0)
        loads.append(float(on_board + in_transit))
        for at in range(first, stop):
            on_board, in_transit = on_board - deliveries[at] + pickups[at], in_transit + shipped[at]
            loads.append(float(on_board + in_transit))
    return loads


def shipments_aboard(model: Model, commitment: Commitment) -> list[int]:
    """Return the delivery rows of the shipments that a vehicle has picked up and not yet delivered."""
    partner = model.orders.partner
    gone = {*commitment.rows, *model.dispatch.lost}
    return [partner[row] for row in commitment.rows if row in partner and partner[row] not in gone]


def loads_of(drive: Drive) -> list[list[float]]:
    """Return the load on each leg, with a value for each measure."""
    return [list(leg) for leg in zip(*(loads_in(drive, m) for m in range(len(drive.model.measures))), strict=True)]
