"""The dispatcher's word on a plan that exists: what must stay, what a change costs, and who is missing."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from islands.model.names import Choice


@dataclass(frozen=True)
class Dispatch:
    """Stops are rows, and vehicles are numbers."""

    change_cost: float = 0.0
    usual: Mapping[int, Choice] = field(default_factory=dict)  # the vehicles that serve a stop without that cost
    locked_routes: Mapping[int, tuple[int, tuple[int, ...]]] = field(
        default_factory=dict
    )  # its vehicle type, and its rows
    locked_stops: Mapping[int, int] = field(default_factory=dict)
    absences: Mapping[int, float] = field(default_factory=dict)  # until when. A vehicle that is out never comes back
    lost: Mapping[int, str] = field(default_factory=dict)  # the stops that can no longer be served, and why

    def __bool__(self) -> bool:
        """Return whether these decisions have any bearing on which plan is the best."""
        is_priced = self.change_cost and self.usual
        return bool(is_priced or self.locked_routes or self.locked_stops or self.absences or self.lost)

    def is_out(self, number: int | None) -> bool:
        return number is not None and self.absences.get(number) == math.inf

    def is_change(self, row: int, vehicle_type: int, number: int | None) -> bool:
        return row in self.usual and not self.usual[row].has(vehicle_type, number)
