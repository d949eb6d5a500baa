"""A basic problem in integers."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any

import numpy as np

from islands.encoding.encoded import ROUNDED_BY, Arrays, Encoding, is_planar, is_symmetric
from islands.encoding.positions import curve_order, positions
from islands.encoding.scales import choose_scales, round_down, round_up
from islands.model.model import Model
from islands.model.quantities import first_departure
from islands.plans.evaluation.evaluated import Itinerary, Routes
from islands_core.parameters import MOST_NEIGHBOURS
from islands_core.routing.slots import NEVER
from islands_core.routing.solution import Packed


class BasicEncoding(Encoding):
    def __init__(self, model: Model) -> None:
        self._rate = model.fleet[0].cost_per_distance
        self._vehicle_cost = model.fleet[0].fixed_cost / self._rate
        self.model = model
        self.scales = choose_scales(model, self._vehicle_cost)
        points = positions(model)
        self.order = np.r_[0, 1 + curve_order(points[1:])]
        self._places = np.argsort(self.order)
        self.points = points[self.order] * self.scales.distance
        self.matrices = {"distance": [model.travel]} | ({} if self.scales.one_matrix else {"duration": [model.travel]})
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
        x, y = self.points.T
        return {name: values.astype(np.int64) for name, values in whole.items()} | {"x": x, "y": y}

    def _numbers(self, neighbours: int) -> dict[str, Any]:
        model, scales, travel = self.model, self.scales, self.model.travel
        fleet = min(model.vehicles or model.customers, model.customers)
        total = int(self.vectors["demand"].sum())
        unlimited = model.fleet[0].capacity[0] >= math.fsum(model.demands)
        longest = math.ceil(scales.longest * scales.distance) + 1
        # For the fewest vehicles first, one must cost more than any plan's distance.
        deterrent = min((model.customers + fleet) * longest, 2**62 // fleet) if model.objective == "vehicles" else 0
        self.deterrent = deterrent
        return {
            "size": model.customers + 1,
            "depots": 1,
            "vehicles": fleet,
            "cost_per_distance": 1.0,
            "capacity": total if unlimited else int(round_down(np.array(model.fleet[0].capacity[0]), scales.load)),
            "vehicle_cost": round(self._vehicle_cost * scales.distance) + deterrent,
            "timed": bool((self.vectors["closes"] < NEVER).any()),
            "symmetric": is_symmetric(travel),
            "one_matrix": scales.one_matrix,
            "planar": is_planar(travel, scales),
            "rounding": ROUNDED_BY[model.rounding],
            "cost_per_time": 1.0 if scales.one_matrix else longest / max(scales.slowest * scales.time, 1),
            "longest": longest,
            "neighbour_count": neighbours,
        }

    def routes(self, solution: Packed) -> Routes:
        rows = self.order[solution.tour].tolist()
        starts = solution.starts.tolist()
        vehicle_types = (index for index, vehicle_type in enumerate(self.model.fleet) for _ in vehicle_type.numbers)
        return [Itinerary(rows[first:stop], next(vehicle_types, 0)) for first, stop in pairwise(starts)]

    def solution(self, routes: Routes) -> Packed:
        kept = sorted((route.rows for route in routes if route.rows), key=len, reverse=True)[: self.numbers["vehicles"]]
        tour = self._places[np.array([row for route in kept for row in route], int)]
        return Packed(tour.astype(np.int32), np.cumsum([0, *map(len, kept)], dtype=np.int32))

    def cost(self, solution: Packed) -> float:
        return (solution.cost - self.deterrent * (len(solution.starts) - 1)) / self.scales.distance * self._rate
