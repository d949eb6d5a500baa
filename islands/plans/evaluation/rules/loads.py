"""The load fits at every moment."""

from __future__ import annotations

import math
from collections.abc import Iterator

from islands.errors import quoted
from islands.model.quantities import exceeds, show_load
from islands.plans.evaluation.evaluated import EvaluatedRoute
from islands.plans.evaluation.violation import Violation


def capacity(route: EvaluatedRoute) -> Iterator[Violation]:
    model, orders, number = route.model, route.model.orders, route.number
    only_falls = not (
        orders.shipments
        or route.commitment
        or len(route.customers) < len(route.rows)
        or orders.pickups[route.rows].any()
    )
    for measure, most in enumerate(route.vehicle_type.capacity):
        loads = [math.fsum(orders.deliveries[route.rows, measure].tolist())] if only_falls else route.loads[measure]
        if exceeds(peak := max(loads), most):
            stop = model.ids[route.rows[loads.index(peak) - 1]] if loads[0] < peak else None
            where = "" if stop is None else f" after {quoted(stop)}"
            message = (
                f"{route.called} carries {show_load(model, measure, peak)}{where}, "
                f"above the capacity of {show_load(model, measure, most)}"
            )
            yield Violation("capacity", message, number, stop, peak - most)
