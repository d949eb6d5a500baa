"""A problem's integer arrays, and the way back from the search's plans to the user's rows."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from islands.encoding.positions import curve_order, positions
from islands.encoding.scales import choose_scales, round_down, round_up
from islands.model.model import Model
from islands.model.quantities import first_departure
from islands.plans.audit import Routes
from islands_core.native.structs import Floats
from islands_core.parameters import MOST_NEIGHBOURS
from islands_core.routing.instance import NEVER, Instance, new_instance
from islands_core.routing.neighbours import Proximity, fill_straight_lines, find_neighbours
from islands_core.routing.solution import Packed

NO_ROAD = 2**31 - 1
BLOCK = 250_000  # matrix cells that are worked on at a time
ROUNDED_BY = {"dimacs": 1e-9, "floor": 1e-9, "nearest": 0.5 + 1e-9, "ceil": 1 - 1e-9, "exact": 1 - 1e-7}

Arrays = dict[str, NDArray[Any]]
Shapes = dict[str, tuple[str, int]]  # each array's type and length


class Encoding:
    """The search's place `p` is the problem's row `order[p]`."""

    def __init__(self, model: Model) -> None:
        self.model, self.scales = model, choose_scales(model)
        points = positions(model)
        self.order = curve_order(points)
        self._places = np.argsort(self.order)
        self._points = points[self.order] * self.scales.cost
        self.vectors = self._vectors()
        self.numbers = self._numbers(min(MOST_NEIGHBOURS, model.customers - 1))

    def _vectors(self) -> Arrays:
        model, scales = self.model, self.scales
        opens, closes = model.time_windows[self.order].T
        opens[0] = first_departure(model)
        # Differences of large clock values carry the error of those values.
        noise = 2 * np.spacing(scales.horizon) if scales.origin else 0.0
        endless = closes > scales.horizon
        closes = round_down(np.minimum(closes, scales.horizon) - scales.origin + noise, scales.time)
        opens = round_up(np.maximum(opens - scales.origin - noise, 0), scales.time)
        # A missing road takes longer than the horizon, which must then be a real limit.
        closes = np.where(endless & (not scales.missing_roads), NEVER, closes)
        service = round_up(model.service_times[self.order], scales.time)
        service[0] = 0
        whole = {"opens": np.minimum(opens, closes), "closes": closes, "service": service}
        whole["demand"] = round_up(model.demands[self.order], scales.load)
        x, y = self._points.T
        return {name: values.astype(np.int64) for name, values in whole.items()} | {"x": x, "y": y}

    def _numbers(self, neighbours: int) -> dict[str, Any]:
        model, scales, travel = self.model, self.scales, self.model.travel
        fleet = min(model.vehicles or model.customers, model.customers)
        total = int(self.vectors["demand"].sum())
        unlimited = model.capacity >= math.fsum(model.demands)
        longest = math.ceil(scales.longest * scales.cost) + 1
        # For the fewest vehicles first, one must cost more than any plan's distance.
        deterrent = (model.customers + fleet) * longest if model.objective == "vehicles" else 0
        self.deterrent = deterrent
        straight = travel.distances is None and not travel.geographic and scales.one_matrix
        return {
            "size": model.customers + 1,
            "vehicles": fleet,
            "capacity": total if unlimited else int(round_down(np.array(model.capacity), scales.load)),
            "vehicle_cost": round(model.vehicle_cost * scales.cost) + deterrent,
            "timed": bool((self.vectors["closes"] < NEVER).any()),
            "symmetric": all(m is None or np.array_equal(m, m.T) for m in (travel.distances, travel.durations)),
            "one_matrix": scales.one_matrix,
            "planar": straight and (model.rounding == "exact" or scales.cost == travel.rounding.steps),
            "rounding": ROUNDED_BY[model.rounding],
            "cost_per_time": 1.0 if scales.one_matrix else longest / max(scales.slowest * scales.time, 1),
            "longest": longest,
            "neighbour_count": neighbours,
        }

    def shapes(self) -> Shapes:
        size = self.numbers["size"]
        matrices = ["distance"] if self.scales.one_matrix else ["distance", "duration"]
        shapes: Shapes = {name: (values.dtype.str, size) for name, values in self.vectors.items()}
        shapes["neighbours"] = "i4", size * self.numbers["neighbour_count"]
        return shapes | dict.fromkeys(matrices, ("i4", size * size))

    def fill(self, arrays: Arrays, weights: tuple[float, float], threads: int, poll: Callable[[], None]) -> Instance:
        """Writes the matrices and the neighbours straight into `arrays`. `poll` may raise to give up."""
        for name, values in self.vectors.items():
            arrays[name][:] = values
        instance, size = new_instance(arrays, self.numbers), self.numbers["size"]

        def fill_rows(rows: range) -> int:
            if instance.planar:
                fill_straight_lines(instance, rows.start, rows.stop)
            else:
                self._convert_rows(arrays, rows)
            block = arrays["distance"][rows.start * size : rows.stop * size]
            return int(block.max(where=block < NO_ROAD, initial=1) if self.scales.missing_roads else block.max())

        def list_neighbours(rows: range) -> int:
            closest = Floats.zeros(instance.neighbour_count)
            proximity = Proximity(wait_weight=weights[0], warp_weight=weights[1], closest=closest)
            find_neighbours(instance, proximity, max(rows.start, 1), rows.stop)
            return 0

        self.numbers["longest"] = max(1, *_in_blocks(fill_rows, size, threads, poll))
        list(_in_blocks(list_neighbours, size, threads, poll))
        return new_instance(arrays, self.numbers)

    def _convert_rows(self, arrays: Arrays, rows: range) -> None:
        travel, scales, size = self.model.travel, self.scales, len(self.order)
        ends = self.order[rows.start : rows.stop, None], self.order[None, :]
        for name, lengths, scale in (
            ("distance", travel.distance, scales.cost),
            ("duration", travel.duration, scales.time),
        ):
            if name in arrays:
                scaled = np.minimum(round_up(lengths(*ends), scale), NO_ROAD)
                arrays[name][rows.start * size : rows.stop * size] = scaled.reshape(-1)

    def routes(self, solution: Packed) -> list[list[int]]:
        rows, starts = self.order[solution.tour].tolist(), solution.starts.tolist()
        return [rows[first:stop] for first, stop in pairwise(starts)]

    def solution(self, routes: Routes) -> Packed:
        """Not yet evaluated. Routes beyond the fleet are left out, the shortest first."""
        kept = sorted((route for route in routes if route), key=len, reverse=True)[: self.numbers["vehicles"]]
        tour = self._places[np.array([row for route in kept for row in route], int)]
        return Packed(tour.astype(np.int32), np.cumsum([0, *map(len, kept)], dtype=np.int32))

    def cost(self, solution: Packed) -> float:
        """In the user's units, to within the rounding of the integers."""
        return (solution.cost - self.deterrent * (len(solution.starts) - 1)) / self.scales.cost


def _in_blocks(work: Callable[[range], int], size: int, threads: int, poll: Callable[[], None]) -> Iterator[int]:
    step = max(BLOCK // size, 1)
    pool = ThreadPoolExecutor(threads)
    try:
        for outcome in pool.map(work, (range(first, min(first + step, size)) for first in range(0, size, step))):
            poll()
            yield outcome
    finally:
        pool.shutdown(cancel_futures=True)
