"""What is on board on each leg of a route."""

from __future__ import annotations

from decimal import Decimal
from itertools import accumulate, pairwise

from islands.model.model import Model
from islands.model.past import Commitment
from islands.model.values.arrays import Numbers

Exact = int | Decimal


def _exact(amounts: Numbers | list[float]) -> list[Exact]:
    """Return the amounts as integers or decimals, so that loading and unloading them leaves no rounding error."""
    return [int(amount) if amount.is_integer() else Decimal(repr(amount)) for amount in map(float, amounts)]


def loads_along(model: Model, rows: list[int], past: Commitment | None, measure: int) -> list[float]:
    """Return the load on each leg of a route, in one measure."""
    orders = model.orders
    rows = rows[len(past.rows) :] if past else rows
    deliveries, pickups, shipped = (
        _exact(amounts[rows, measure].tolist()) for amounts in (orders.deliveries, orders.pickups, orders.shipped)
    )
    loads: list[float] = []
    in_transit: Exact = 0  # stays on board through a reload
    for_depot: Exact = 0
    if past:
        loads = [past.facts.load[measure], *(visit.load[measure] for visit in past.facts.visits[:-1])]
        in_transit += sum(_exact(orders.deliveries[sorted(past.aboard), measure]))
        in_transit -= sum(_exact(orders.shipped[shipments_aboard(model, past), measure]))
        for_depot += sum(_exact([past.ballast[measure], past.facts.collected[measure]]))
        for at, row in enumerate(rows):
            if row in past.aboard:
                shipped[at] -= deliveries[at]
                deliveries[at] = 0
    reloads = [at for at, row in enumerate(rows) if row < model.depots]
    for before, after in pairwise([-1, *reloads, len(rows)]):
        trip = slice(before + 1, after)
        changes = [pickups[at] + shipped[at] - deliveries[at] for at in range(before + 1, after)]
        loads += map(float, accumulate(changes, initial=in_transit + for_depot + sum(deliveries[trip])))
        in_transit += sum(shipped[trip])
        for_depot = 0
    return loads


def shipments_aboard(model: Model, commitment: Commitment) -> list[int]:
    """Return the delivery rows of the shipments that a vehicle has picked up and not yet delivered."""
    partner = model.orders.partner
    gone = {*commitment.rows, *model.dispatch.lost}
    return [partner[row] for row in commitment.rows if row in partner and partner[row] not in gone]
