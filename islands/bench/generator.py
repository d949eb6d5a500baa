"""Seeded instances in the manner of Solomon's."""

from __future__ import annotations

import math
import random

from islands.model.data import ProblemData
from islands.model.model import Model

SERVICE = 10


def _points(rng: random.Random, customers: int, layout: str, side: int) -> list[tuple[int, int]]:
    # Only random() keeps its sequence across Python's releases, so all else is made from it.
    def anywhere() -> tuple[float, float]:
        return side * rng.random(), side * rng.random()

    def near(value: float) -> float:
        return min(max(value + 14 * (rng.random() + rng.random() + rng.random() - 1.5), 0), side)

    centres = [anywhere() for _ in range(customers // 25 + 2)]
    points = []
    for index in range(customers):
        if layout == "random" or (layout == "mixed" and index % 2):
            x, y = anywhere()
        else:
            x, y = map(near, centres[int(rng.random() * len(centres))])
        points.append((round(x), round(y)))
    return points


def generate(customers: int, seed: int, layout: str = "mixed", long_routes: bool = False, timed: float = 0.75) -> Model:
    """Return a random instance in which each customer can be served alone. `timed` is the share that have a window."""
    rng = random.Random(seed)
    side = 2 * round(5 * math.sqrt(max(customers, 25)))
    depot = side // 2, side // 2
    points = _points(rng, customers, layout, side)
    horizon = (2 * side + 150) * (3 if long_routes else 1)
    windows = []
    for point in points:
        travel = math.ceil(math.dist(depot, point))
        last = horizon - travel - SERVICE
        middle, half = travel + rng.random() * (last - travel), horizon * (0.02 + 0.08 * rng.random())
        windows.append(
            (max(round(middle - half), 0), min(round(middle + half), last)) if rng.random() < timed else (0, last)
        )
    data = ProblemData(
        coordinates=[depot, *points],
        demands=[0, *(1 + int(30 * rng.random()) for _ in points)],
        capacity=700 if long_routes else 200,
        time_windows=[(0, horizon), *windows],
        service_times=SERVICE,
        vehicles=max(customers // 3, min(customers, 25), 1),
        rounding="dimacs",
        name=f"{layout}-{customers}-seed{seed}",
    )
    return Model(data)
