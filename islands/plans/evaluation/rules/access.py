"""Who may serve whom, and where a vehicle may reload."""

from __future__ import annotations

from collections.abc import Iterator

from islands.errors import quoted, some
from islands.plans.evaluation.evaluated import EvaluatedRoute
from islands.plans.evaluation.violation import Violation


def access(route: EvaluatedRoute) -> Iterator[Violation]:
    model, vehicle_type, number = route.model, route.vehicle_type, route.number
    restricted = model.orders.restricted
    for row in route.rows:
        if row >= model.depots and row not in restricted:
            continue
        stop = model.ids[row]
        if row < model.depots:
            if row not in vehicle_type.reload:
                yield Violation("reload", f"{route.called} may not reload at {quoted(stop)}", number, stop)
        elif model.vehicle_types and not model.may_drive_to(route.itinerary.vehicle_type, number, row):
            lacking = some(map(quoted, sorted(model.orders.skills[row] - vehicle_type.skills)))
            fault = f"lacks the skill {lacking}" if lacking else "is not one that may serve it"
            message = f"{route.called} visits {quoted(stop)}, but the vehicle {quoted(vehicle_type.id)} {fault}"
            yield Violation("skill", message, number, stop)
