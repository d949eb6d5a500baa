"""The page's map, as whole coordinates for its SVG."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import groupby

import numpy as np

from islands.model.travel.legs import EARTH_RADIUS_KM
from islands.model.values.arrays import Numbers
from islands.plans.plan import Plan
from islands.plans.shapes import Trace, trace_of

SIZE = 1_000_000  # of the longer side
MOST_POINTS = 150_000
LAST_LATITUDE = 85.05  # of street maps
LEAST_EXTENT = 1e-5  # of the world, for stops that are all in one place


class Map:
    """With north up. The globe is in Mercator's projection, as street maps are, and the world is then 1 wide."""

    def __init__(self, plan: Plan) -> None:
        assert plan.model.coordinates is not None
        self._plan, self._points, self._is_globe = plan, plan.model.coordinates, plan.model.geographic
        self._meridian = self._points.item(plan.rows[0], 1)
        shown = self._projected(self._points[plan.rows])
        self._corner = shown.min(axis=0)
        spans = np.ptp(shown, axis=0)
        self._scale = SIZE / (float(spans.max()) or (LEAST_EXTENT if self._is_globe else 1))
        self.width, self.height = (spans * self._scale).round().astype(int).tolist()
        equator = 2 * math.pi * EARTH_RADIUS_KM if self._is_globe else None
        self.frame = {"corner": self._corner.tolist(), "scale": self._scale, "equator": equator}
        self.frame |= {"width": self.width, "height": self.height}

    def _projected(self, points: Numbers) -> Numbers:
        if not self._is_globe:
            return points * (1, -1)
        east = self._meridian + (points[:, 1] - self._meridian + 180) % 360 - 180  # also across the date line
        north = np.arcsinh(np.tan(np.radians(points[:, 0].clip(-LAST_LATITUDE, LAST_LATITUDE))))
        return np.column_stack([east / 360 + 0.5, 0.5 - north / (2 * math.pi)])

    def _placed(self, points: Numbers) -> list[list[int]]:
        placed: list[list[int]] = ((self._projected(points) - self._corner) * self._scale).round().astype(int).tolist()
        return placed

    def places(self, rows: Iterable[int]) -> list[list[int]]:
        return self._placed(self._points[list(rows)])

    def trace(self, index: int) -> Trace:
        return trace_of(self._plan, index)

    def lines(self, lines: Iterable[Numbers]) -> str:
        return "".join(f"M{' '.join(f'{x},{y}' for (x, y), _ in groupby(self._placed(line)))}" for line in lines)

    def outline(self, index: int) -> str:
        """Return a line through so few of a route's customers that a browser can draw all routes."""
        rows = self._plan.evaluated[index].customers
        step = math.ceil(len(self._points) / MOST_POINTS)
        return self.lines([self._points[rows[:-1:step] + rows[-1:]]])

    def dots(self, rows: Iterable[int]) -> str:
        return "".join(f"M{x},{y}h0" for x, y in self.places(rows))
