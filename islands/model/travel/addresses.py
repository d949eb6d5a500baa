"""Which customers share an address."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np

from islands.model.travel.legs import Travel


def locations_of(travel: Travel, depots: int, size: int) -> list[int]:
    """Return for each row the first customer at its address. A depot shares its address with nobody."""
    rows = np.arange(depots, size)
    if travel.coordinates is not None:
        keys: list[Hashable] = list(map(tuple, travel.coordinates[rows].tolist()))
    else:
        depot = np.zeros_like(rows)
        distance = travel.distance
        alike = zip(distance(depot, rows).tolist(), distance(rows, depot).tolist(), strict=True)
        firsts = dict[Hashable, list[int]]()
        keys = []
        for row, key in zip(rows.tolist(), alike, strict=True):
            others = np.array([*firsts.setdefault(key, [])[-20:], row])
            keys.append(others[(distance(others, np.full_like(others, row)) == 0).argmax()].item())
            if keys[-1] == row:
                firsts[key].append(row)
    first: dict[Hashable, int] = {}
    return [*range(depots), *(first.setdefault(key, row) for row, key in enumerate(keys, depots))]
