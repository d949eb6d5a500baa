"""The limits on a route's distance, duration, driving and number of stops.

The audit, the reasons why no plan can exist and the search's encoding all work from the table `LIMITS`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from islands.fields.field import Unit
from islands.model.fleet import VehicleType
from islands.model.quantities import show_amount, show_span, tolerance
from islands.plans.evaluation.evaluated import EvaluatedRoute, driven
from islands.plans.evaluation.violation import Violation


class Limit(NamedTuple):
    attribute: str  # which holds it, both in a vehicle type and in the core's `RouteLimits`
    violation: str  # the `vehicle type` of its violation
    unit: Unit
    used: Callable[[EvaluatedRoute], float]
    wording: str  # for what a route has used
    per_stop: int = 0  # how much of it each stop uses for certain

    def of(self, vehicle_type: VehicleType) -> float:
        most: float = getattr(vehicle_type, self.attribute)
        return most


LIMITS = (
    Limit("max_distance", "distance", Unit.DISTANCE, lambda route: driven(route.distances), "drives {}"),
    Limit("max_duration", "duration", Unit.MINUTES, lambda route: route.timetable.duration, "lasts {}"),
    Limit("max_driving", "duration", Unit.MINUTES, lambda route: driven(route.durations), "drives for {}"),
    Limit("max_stops", "stops", Unit.NONE, lambda route: len(route.customers), "has {} stops", per_stop=1),
)


def limits(route: EvaluatedRoute) -> Iterator[Violation]:
    for limit in LIMITS:
        if (most := limit.of(route.vehicle_type)) == math.inf:
            continue
        used = limit.used(route)
        is_time = limit.unit is Unit.MINUTES
        if used - most > (2 * route.timetable.tolerance if is_time else tolerance(0, used)):
            shown = [show_span(route.model, amount) if is_time else show_amount(amount) for amount in (used, most)]
            message = f"{route.called} {limit.wording.format(shown[0])}, above its limit of {shown[1]}"
            yield Violation(limit.violation, message, route.number, amount=used - most)


def most_stops(vehicle_type: VehicleType) -> float:
    """Return how many stops the limits of a vehicle type allow, wherever those stops are."""
    return min(limit.of(vehicle_type) / limit.per_stop for limit in LIMITS if limit.per_stop)
