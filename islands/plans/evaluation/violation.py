"""One broken rule."""

from __future__ import annotations

from dataclasses import dataclass

from islands.model.values.scalars import Id


@dataclass(frozen=True)
class Violation:
    """`route` is a route's number, `stop` is an id, and `amount` is by how much."""

    # missing, repeated, unknown, fleet, capacity, late, road, skill, reload, distance, duration, stops, group,
    # shipment, sequence, position, together, after, depot, break, lock, past or plan
    kind: str
    message: str
    route: int | None = None
    stop: Id | None = None
    amount: float | None = None

    def __str__(self) -> str:
        return self.message
