"""What a reader hands to the model."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from islands.fields.field import Type
from islands.fields.stops import MATRICES, STOPS, Keywords
from islands.fields.vehicles import Vehicle
from islands.model.calendar import Calendar
from islands.model.fleet import VehicleType, Window
from islands.model.travel.legs import Travel
from islands.model.travel.traffic import Traffic
from islands.model.values.scalars import Id
from islands.model.values.tiled import reordered

# The keywords that have a value for each stop, and those that hold lists of rows.
BY_ROWS = [field.keyword for field in STOPS.values() if field.type in (Type.STOPS, Type.GROUP)]
BY_STOP = [*dict.fromkeys(field.keyword for field in STOPS.values() if field.keyword not in ("", *BY_ROWS))]


class Cancelled(NamedTuple):
    """An order of the table that is not planned."""

    id: Id
    reason: str


@dataclass(kw_only=True)
class ProblemData(Keywords):
    """The keywords of `islands.Problem`, and what only readers give. The model takes times only as numbers."""

    vehicle_types: Sequence[Vehicle | VehicleType] = ()  # the fleet, once it has been read
    periods: Traffic | None = None  # the traffic, once it has been read
    travel: Travel | None = None  # in place of coordinates and matrices
    rounding_steps: int | None = None  # to each unit of distance, where a benchmark has its own
    server: str | None = None  # that knows the roads
    in_km: bool = False  # whether the distances are known to be kilometres
    measures: Sequence[str] | None = None  # the units of load
    calendar: Calendar | None = None
    minute: float = 1.0  # in the unit of its times
    depot_hours: Mapping[int, Sequence[Window]] = field(default_factory=dict)  # of those that open every day
    locations: Sequence[int] = ()  # the address of each row, if a VROOM request gives it
    needs_delivery: bool = False  # the benchmarks' backhauls: no route only collects
    usual_late_cost: float | None = None  # for the stops that have none of their own
    usual_max_late: float | None = None
    details: dict[str, list[str]] = field(default_factory=dict)  # the columns that bind nothing
    cancelled: Sequence[Cancelled] = ()
    is_table: bool = False
    has_ids: bool = True  # whether the user has said which row is which

    def reordered(self, order: Sequence[int]) -> ProblemData:
        """Return a copy that has the stops of these rows, in this order."""
        data = dataclasses.replace(self)
        moved = np.argsort(order).tolist()
        for name, value in vars(self).items():
            if value is None or np.isscalar(value):
                continue
            if name in BY_STOP:
                setattr(data, name, value[order] if isinstance(value, np.ndarray) else [value[row] for row in order])
            elif name in BY_ROWS:
                setattr(data, name, [[moved[row] for row in rows] for rows in value])
            elif name in MATRICES:
                setattr(data, name, reordered(value, order))
        data.details = {title: [cells[row] for row in order] for title, cells in self.details.items()}
        return data
