"""Where the stops lie, for sweeps and sectors, and an order of them that suits the processor's cache."""

from __future__ import annotations

import numpy as np

from islands.model.model import Model
from islands.model.travel.legs import Rows
from islands.model.values.arrays import Numbers

CURVE_BITS = 18


def positions(model: Model) -> Numbers:
    """Return two coordinates for each stop, with the middle of the depots at the origin."""
    plane = model.travel.plane()
    if plane is None:
        assert model.travel.distances is not None
        plane = _classical_scaling(np.asarray(model.travel.distances))
    centred: Numbers = plane - plane[: model.depots].mean(axis=0)
    return centred


def _classical_scaling(distances: Numbers, landmarks: int = 12) -> Numbers:
    """Return points whose distances to a few distant landmarks resemble the matrix's (de Silva and Tenenbaum)."""
    chosen = [0]
    rows = list[Numbers]()
    for _ in range(min(landmarks, len(distances))):
        row = np.minimum(distances[chosen[-1]], distances[:, chosen[-1]])
        rows.append(np.where(np.isfinite(row), row, row[np.isfinite(row)].max()))
        chosen.append(int(np.argmax(np.min(rows, axis=0))))
    squares = np.array(rows) ** 2
    among = squares[:, chosen[:-1]]
    centring = np.eye(len(rows)) - 1 / len(rows)
    spreads, axes = np.linalg.eigh(-0.5 * centring @ among @ centring)
    weights = axes[:, -2:] / np.sqrt(np.maximum(spreads[-2:], 1e-9 * spreads[-1] + 1e-300))
    points: Numbers = -0.5 * (squares.T - among.mean(axis=1)) @ weights
    return points


def curve_order(points: Numbers) -> Rows:
    """Return the order of the points along a Hilbert curve, in which neighbours share cache lines of the matrix."""
    top, offsets = 2**CURVE_BITS - 1, points - points.min(axis=0)
    x, y = (offsets / max(offsets.max(), 1e-300) * top).astype(np.int64).T
    along = np.zeros_like(x)
    for bit in reversed(range(CURVE_BITS)):
        right, up = (x >> bit) & 1, (y >> bit) & 1
        along = 4 * along + (3 * right ^ up)
        mirror = top * (right & ~up)
        x, y = np.where(up, x, y ^ mirror), np.where(up, y, x ^ mirror)
    return np.argsort(along, kind="stable")
