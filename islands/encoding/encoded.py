"""A problem's integer arrays, and the way back from the search's plans to the user's rows."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from islands.audit import Routes
from islands.encoding.positions import curve_order, positions
from islands.encoding.scales import choose_scales, round_down, round_up
from islands.problem import Problem
from islands.quantities import first_departure
from islands_core.instance import NEVER, Instance, new_instance
from islands_core.native.structs import Floats
from islands_core.neighbours import Proximity, fill_straight_lines, find_neighbours
from islands_core.parameters import MOST_NEIGHBOURS
from islands_core.solution import Plan

NO_ROAD = 2**31 - 1
BLOCK = 250_000  # matrix cells that are worked on at a time
ROUNDED_BY = {"dimacs": 1e-9, "floor": 1e-9, "nearest": 0.5 + 1e-9, "ceil": 1 - 1e-9, "exact": 1 - 1e-7}

Arrays = dict[str, NDArray[Any]]
Shapes = dict[str, tuple[str, int]]  # each array's type and length


class Encoding:
    """The search's place `p` is the problem's row `order[p]`."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.scales = problem, choose_scales(problem)
        points = positions(problem)
        self.order = curve_order(points)
        self._places = np.argsort(self.order)
        self._points = points[self.order] * self.scales.cost
        self.vectors = self._vectors()
        self.numbers = self._numbers(min(MOST_NEIGHBOURS, problem.customers - 1))

    def _vectors(self) -> Arrays:
        problem, scales = self.problem, self.scales
        opens, closes = problem.time_windows[self.order].T
        opens[0] = first_departure(problem)
        # Differences of large clock values carry the error of those values.
        noise = 2 * np.spacing(scales.horizon) if scales.origin else 0.0
        endless = closes > scales.horizon
        closes = round_down(np.minimum(closes, scales.horizon) - scales.origin + noise, scales.time)
        opens = round_up(np.maximum(opens - scales.origin - noise, 0), scales.time)
        # A missing road takes longer than the horizon, which must then be a real limit.
        closes = np.where(endless & (not scales.missing_roads), NEVER, closes)
        service = round_up(problem.service_times[self.order], scales.time)
        service[0] = 0
        whole = {"opens": np.minimum(opens, closes), "closes": closes, "service": service}
        whole["demand"] = round_up(problem.demands[self.order], scales.load)
        x, y = self._points.T
        return {name: values.astype(np.int64) for name, values in whole.items()} | {"x": x, "y": y}

    def _numbers(self, neighbours: int) -> dict[str, Any]:
        problem, scales, travel = self.problem, self.scales, self.problem._travel
        fleet = min(problem.vehicles or problem.customers, problem.customers)
        total = int(self.vectors["demand"].sum())
        unlimited = problem.capacity >= math.fsum(problem.demands)
        longest = math.ceil(scales.longest * scales.cost) + 1
        # For the fewest vehicles first, one must cost more than any plan's distance.
        deterrent = (problem.customers + fleet) * longest if problem.objective == "vehicles" else 0
        self.deterrent = deterrent
        straight = travel.distances is None and not travel.geographic and scales.one_matrix
        return {
            "size": problem.customers + 1,
            "vehicles": fleet,
            "capacity": total if unlimited else int(round_down(np.array(problem.capacity), scales.load)),
            "vehicle_cost": round(problem.vehicle_cost * scales.cost) + deterrent,
            "timed": bool((self.vectors["closes"] < NEVER).any()),
            "symmetric": all(m is None or np.array_equal(m, m.T) for m in (travel.distances, travel.durations)),
            "one_matrix": scales.one_matrix,
            "planar": straight and (problem.rounding == "exact" or scales.cost == travel.rounding.steps),
            "rounding": ROUNDED_BY[problem.rounding],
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
        travel, scales, size = self.problem._travel, self.scales, len(self.order)
        ends = self.order[rows.start : rows.stop, None], self.order[None, :]
        for name, lengths, scale in (
            ("distance", travel.distance, scales.cost),
            ("duration", travel.duration, scales.time),
        ):
            if name in arrays:
                scaled = np.minimum(round_up(lengths(*ends), scale), NO_ROAD)
                arrays[name][rows.start * size : rows.stop * size] = scaled.reshape(-1)

    def routes(self, plan: Plan) -> list[list[int]]:
        rows, starts = self.order[plan.tour].tolist(), plan.starts.tolist()
        return [rows[first:stop] for first, stop in pairwise(starts)]

    def plan(self, routes: Routes) -> Plan:
        """Not yet evaluated. Routes beyond the fleet are left out, the shortest first."""
        kept = sorted((route for route in routes if route), key=len, reverse=True)[: self.numbers["vehicles"]]
        tour = self._places[np.array([row for route in kept for row in route], int)]
        return Plan(tour.astype(np.int32), np.cumsum([0, *map(len, kept)], dtype=np.int32))

    def cost(self, plan: Plan) -> float:
        """In the user's units, to within the rounding of the integers."""
        return (plan.cost - self.deterrent * (len(plan.starts) - 1)) / self.scales.cost


def _in_blocks(work: Callable[[range], int], size: int, threads: int, poll: Callable[[], None]) -> Iterator[int]:
    step = max(BLOCK // size, 1)
    pool = ThreadPoolExecutor(threads)
    try:
        for outcome in pool.map(work, (range(first, min(first + step, size)) for first in range(0, size, step))):
            poll()
            yield outcome
    finally:
        pool.shutdown(cancel_futures=True)
