"""Shares out the routes of the best plan among the islands that ask, and puts their parts together again."""

from __future__ import annotations

import time
from collections.abc import Sequence

import numpy as np

from islands.parallel.messages import Assignment, IslandReport
from islands_core.crossover.partition import absorb, new_partition
from islands_core.evolution.base import Part
from islands_core.routing.instance import Instance, type_counts
from islands_core.routing.record import BestFound
from islands_core.routing.solution import Packed, new_solution, pack, some_routes, unpack

FEWEST_ROUTES, FEWEST_CUSTOMERS = 6, 100  # in a part
PATIENCE = 0.15  # seconds that a request waits for those of the other islands
TURN = 0.618  # of a part, by which the borders move each time


def divide(solution: Packed, islands: int, vehicles: int, turns: int, vehicle_types: Sequence[int] = ()) -> list[Part]:
    """Return a sector of the plan for each island, with about as many customers in each.

    If the sectors would be too small, several islands get the same one.
    `vehicle_types` has the number of vehicles of each type.
    """
    routes = len(solution.starts) - 1
    customers = len(solution.tour)
    count = max(min(islands, routes // FEWEST_ROUTES, customers // FEWEST_CUSTOMERS), 1)
    sectors = ((solution.starts[:-1] / customers * count + turns * TURN) % count).astype(int)
    parts = []
    spare = (vehicles - routes) // count
    idle = np.array(vehicle_types, int) - np.bincount(solution.vehicle_types, minlength=len(vehicle_types))
    for sector in np.unique(sectors):
        inside, others = np.flatnonzero(sectors == sector), np.flatnonzero(sectors != sector)
        mine = some_routes(solution, inside)
        allotted = (
            np.bincount(mine.vehicle_types, minlength=len(vehicle_types)) + (idle + (sector + turns) % count) // count
        )
        parts.append(Part(mine, some_routes(solution, others), len(inside) + spare, allotted.tolist()))
    return [parts[island % len(parts)] for island in range(islands)]


class Division:
    def __init__(self, instance: Instance, team: int) -> None:
        self._instance, self._team = instance, team
        self._record = BestFound(instance=instance, best=new_solution(instance))
        self._partition = new_partition(instance)
        self._arrival = new_solution(instance)
        self._unmerged: dict[int, Packed] = {}
        self._requests: dict[int, int] = {}
        self._served: dict[int, int] = {}
        self._since, self._turns = 0.0, 0

    def note(self, island: int, report: IslandReport) -> None:
        if report.best is not None:
            self._unmerged[island] = report.best
        if report.request > self._served.get(island, 0):
            self._since = self._since if self._requests else time.monotonic()
            self._requests[island] = report.request
        else:
            self._requests.pop(island, None)

    def forget(self, island: int) -> None:
        """Forget an island's requests, since those of its new process count from 1 again."""
        self._requests.pop(island, None)
        self._served.pop(island, None)

    def merge(self) -> Packed | None:
        """Return the solution made of the best parts of all plans so far, if it has changed."""
        before = self._record.improvements
        for island in sorted(self._unmerged):
            unpack(self._instance, self._unmerged.pop(island), self._arrival)
            absorb(self._record, self._partition, self._arrival)
        return pack(self._record.best) if self._record.improvements > before else None

    def is_due(self) -> bool:
        return len(self._requests) >= self._team or time.monotonic() > self._since + PATIENCE

    def assignments(self) -> dict[int, Assignment]:
        requests = sorted(self._requests.items())
        self._requests = {}
        if not requests:
            return {}
        self._served.update(requests)
        self._turns += 1
        parts = divide(
            pack(self._record.best), len(requests), self._instance.vehicles, self._turns, type_counts(self._instance)
        )
        return {island: Assignment(request, part) for (island, request), part in zip(requests, parts, strict=True)}
