"""The periods of each vehicle type's traffic, in integers."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from islands.encoding.units import Units
from islands.model.fleet import VehicleType
from islands.model.travel.legs import Travel
from islands.model.travel.traffic import Traffic
from islands_core.routing.slots import NEVER
from islands_core.routing.terms import PeriodData

EVER = 4 * NEVER
SAMPLED, RARE = 300, 0.01  # rows and columns of a matrix; and the share of its legs that may be quicker than `quickest`


def _quickest(traffic: Traffic, usual: Travel, size: int) -> float:
    rows = np.arange(0, size, size // SAMPLED + 1)
    times = usual.duration(rows[:, None], rows)
    real = np.isfinite(times) & (times > 0)
    shares = traffic.quickest(times, rows[:, None], rows)[real] / times[real]
    return float(np.quantile(shares, RARE, method="lower")) if len(shares) else 1.0


class Periods:
    def __init__(self, units: Units, size: int, matrix_of: Callable[[Travel], int]) -> None:
        self._units, self._size, self._matrix_of = units, size, matrix_of
        self.listed = [PeriodData(begins=-EVER, ends=EVER, factor=1.0, matrix=-1)]
        self._known: dict[tuple[Traffic, Travel], dict[str, float]] = {}

    def fields_of(self, vehicle_type: VehicleType) -> dict[str, float]:
        """Return the fields of the core's `VehicleData` that describe its traffic."""
        if vehicle_type.traffic is None:
            return {"quickest": 1.0}
        if (key := (vehicle_type.traffic, vehicle_type.travel)) not in self._known:
            first = len(self.listed)
            quickest = _quickest(*key, self._size)
            self._list(vehicle_type.traffic)
            self._known[key] = {"first_period": first, "last_period": len(self.listed) - 1, "quickest": quickest}
        return {"in_traffic": True, **self._known[key]}

    def _list(self, traffic: Traffic) -> None:
        scales = self._units.scales
        begins = -EVER
        paces = list[tuple[int, float, int]]()
        time = scales.origin
        while time <= scales.horizon:
            period = traffic.at(time)
            pace = period.factor, self._matrix_of(period.travel) if period.travel else -1
            if not paces or paces[-1][1:] != pace:
                paces.append((begins, *pace))
            time = period.end
            begins = int(self._units.opening(period.end))
        for (begins, factor, matrix), ends in zip(paces, [*(pace[0] for pace in paces[1:]), EVER], strict=True):
            if begins < ends:
                self.listed.append(PeriodData(begins=begins, ends=ends, factor=factor, matrix=matrix))
