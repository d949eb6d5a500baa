"""Backhauls: on each trip, every pickup comes after the last delivery."""

from __future__ import annotations

from collections.abc import Iterator

from islands.errors import quoted
from islands.plans.evaluation.evaluated import EvaluatedRoute
from islands.plans.evaluation.violation import Violation


def sequence(route: EvaluatedRoute) -> Iterator[Violation]:
    orders, ids, number = route.model.orders, route.model.ids, route.number
    if not orders.deliveries_first:
        return
    for trip in route.trips():
        first = next((at for at, row in enumerate(trip) if orders.pickups[row].any()), len(trip))
        for row in (row for row in trip[first + 1 :] if orders.deliveries[row].any()):
            message = f"{route.called} delivers at {quoted(ids[row])} after its pickup at {quoted(ids[trip[first]])}"
            yield Violation("sequence", message, number, ids[row])
    if orders.needs_delivery and not orders.deliveries[route.rows].any():
        yield Violation("sequence", f"{route.called} only collects, but must deliver something first", number)
