"""How long a vehicle works at a stop: its service, and its setup unless the stop before was at the same address."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from islands.model.data import ProblemData
from islands.model.fleet import VehicleType
from islands.model.travel.addresses import locations_of
from islands.model.travel.legs import Travel
from islands.model.values.arrays import Numbers, per_stop, refuse_rows, require_numbers, to_floats


@dataclasses.dataclass(frozen=True)
class Work:
    """The times that the problem gives. A vehicle type from a VROOM request has its own."""

    service_times: Numbers
    setup_times: Numbers
    locations: Sequence[int]  # the address of each row, if any vehicle has setups

    @classmethod
    def of(cls, data: ProblemData, travel: Travel, depots: int, size: int) -> Work:
        """Return the checked times of a problem."""
        service = _times("service_times", "service time", data.service_times, depots, size)
        setups = _times("setup_times", "setup time", data.setup_times, depots, size)
        advice = "a depot has no setup: add its {} to its service time"
        refuse_rows("setup_times", setups[:depots] > 0, setups[:depots], advice)
        return cls(service, setups, locations_of(travel, depots, size) if setups.any() else data.locations)

    def given_to(self, vehicle_type: VehicleType) -> VehicleType:
        """Return a vehicle type with these setups, if there are any."""
        return dataclasses.replace(vehicle_type, setups=self.setup_times) if self.setup_times.any() else vehicle_type

    def with_rows(self, count: int) -> Work:
        """Return the times with further rows, which take no time and each have an address of their own."""
        size = len(self.service_times)
        service, setups = (np.pad(times, (0, count)) for times in (self.service_times, self.setup_times))
        return Work(service, setups, self.locations and [*self.locations, *range(size, size + count)])

    def parts(self, vehicle_type: VehicleType) -> tuple[Numbers, Numbers]:
        """Return a vehicle type's service times and its setups."""
        service = self.service_times if vehicle_type.service_times is None else vehicle_type.service_times
        return service, self.setup_times if vehicle_type.setups is None else vehicle_type.setups

    def along(self, vehicle_type: VehicleType, rows: list[int]) -> tuple[Numbers, Numbers]:
        """Return the service and the setup at each stop of a route."""
        service, setups = (times[rows] for times in self.parts(vehicle_type))
        if self.locations:
            places = [None if row is None else self.locations[row] for row in (vehicle_type.start, *rows)]
            setups[[before == place for before, place in pairwise(places)]] = 0
        return service, setups


def _times(name: str, noun: str, given: object, depots: int, size: int) -> Numbers:
    times = to_floats(name, 0 if given is None else given)
    if times.ndim == 0:
        times = np.r_[np.zeros(depots), np.full(size - depots, times)]
    times = per_stop(name, times, size)
    require_numbers(name, noun, times)
    return times
