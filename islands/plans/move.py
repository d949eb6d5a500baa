"""One stop that is not where it was."""

from __future__ import annotations

from dataclasses import dataclass

from islands.model.values.scalars import Id


@dataclass(frozen=True)
class Move:
    """Vehicles are given by their names, with the date if there are several days."""

    id: Id
    change: str  # added, cancelled, left out, moved or retimed
    old_vehicle: str | None
    vehicle: str | None
    old_start: float | None
    start: float | None
