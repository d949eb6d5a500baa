"""The service and setup times of each vehicle type, in integers."""

from __future__ import annotations

from typing import Any

import numpy as np

from islands.encoding.places import PlaceIndex
from islands.encoding.units import Units
from islands.model.fleet import VehicleType
from islands.model.model import Model


class WorkTables:
    """Collects the tables of times. Vehicle types that work alike share one."""

    def __init__(self, model: Model, units: Units, places: PlaceIndex) -> None:
        self._model, self._units, self._places = model, units, places
        self._offsets: dict[tuple[int, ...], int] = {}
        self._tables: list[list[Any]] = []

    def offset_of(self, vehicle_type: VehicleType) -> int:
        """Return where the times of this vehicle type begin."""
        parts = self._model.work.parts(vehicle_type)
        places = self._places
        key = tuple(map(id, parts))
        if key not in self._offsets:
            self._offsets[key] = len(self._tables) * len(places.rows)
            self._tables.append([self._units.span(times[places.rows]) * places.is_real for times in parts])
        return self._offsets[key]

    def arrays(self) -> dict[str, Any]:
        """Return the arrays of the core's `Rules`."""
        services, setups = zip(*self._tables, strict=True)
        return {"services": np.array(services), "setups": np.array(setups)}

    def depends_on_order(self) -> bool:
        """Return whether the work at some stop depends on the stop before it."""
        return any(setups.any() for _, setups in self._tables)
