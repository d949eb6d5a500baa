"""Chooses how many integers stand for one unit of cost, of time and of load.

The coarsest scale that loses nothing is best. Where there is none, the finest that fits is taken
and everything is rounded to the safe side, so that what the search calls feasible is feasible.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from islands.model.model import Model
from islands.model.quantities import first_departure
from islands.model.travel.legs import Travel
from islands.model.values.arrays import Numbers
from islands.model.values.tiled import UNITS, Matrix, Tiled

MATRIX_LIMIT = 2.0**30  # half of what 32 bits hold; the top value marks a missing road
SUM_LIMIT = 2.0**44  # leaves room to add up a value for each stop in 64 bits
LOSSLESS = sorted(base * 10.0**power for base in (1, 6) for power in range(10))  # sixes hold seconds
NOISE = 4e-16


@dataclass(frozen=True)
class Scales:
    distance: float
    time: float
    load: float
    one_matrix: bool
    origin: float  # the user's time at the search's time 0
    horizon: float  # no route that keeps to the roads can end later
    longest: float  # distance, at most
    slowest: float  # duration, at most
    missing_roads: bool


def round_up(values: Numbers, scale: float) -> Numbers:
    scaled: Numbers = np.ceil(values * (scale * (1 - NOISE)))
    return scaled


def round_down(values: Numbers, scale: float) -> Numbers:
    scaled: Numbers = np.floor(values * (scale * (1 + NOISE)))
    return scaled


def _is_whole(values: Numbers, scale: float) -> bool:
    return bool((round_up(values, scale) <= round_down(values, scale)).all())


def lossless_scale(blocks: Iterable[Numbers] | None, most: float) -> float:
    """Return the first scale up to `most` at which all values are whole. None stands for irrational values."""
    usable = [scale for scale in LOSSLESS if scale <= most and blocks is not None]
    for block in blocks or ():
        while usable and not _is_whole(block, usable[0]):
            usable = [scale for scale in usable[1:] if scale % usable[0] == 0 or _is_whole(block, scale)]
        if not usable:
            break
    return usable[0] if usable else 6 * 10.0 ** math.floor(math.log10(min(most, 1e200) / 6))


def room(limit: float, value: float) -> float:
    return limit / max(value, 1e-100)


def largest(matrix: Matrix) -> float:
    if isinstance(matrix, Tiled):
        return matrix.tiles.most[matrix.which]
    return float(matrix.max(where=np.isfinite(matrix), initial=0))


def lengths_of(travel: Travel, matrix: Matrix | None, pace: float, *more: Numbers) -> Iterator[Numbers] | None:
    """Return blocks of values such that every length is whole if they all are, or None for irrational lengths."""
    rounding = travel.rounding
    if rounding.name != "exact":
        return iter([np.array([pace / rounding.steps]), *more])
    if matrix is None:
        return None
    if isinstance(matrix, Tiled):
        return iter([np.array([pace * UNITS[matrix.which]]), *more])
    rows = (matrix[first : first + 64] * pace for first in range(0, len(matrix), 64))
    return (block for blocks in (more, rows) for block in blocks)


def longest_distance(travel: Travel, size: int) -> float:
    step = 0.0 if travel.rounding.name == "exact" else 1.0
    if travel.distances is not None:
        return largest(travel.distances) + step
    rows = np.arange(size)
    return 2 * float(replace(travel, durations=None).distance(rows[:1], rows).max()) + 2 * step


def longest_duration(travel: Travel, longest: float) -> float:
    return longest * travel.pace if travel.durations is None else largest(travel.durations) + 1


def lacks_roads(travel: Travel) -> bool:
    return any(
        matrix.tiles.lacks_roads if isinstance(matrix, Tiled) else np.isinf(matrix).any() for matrix in travel.matrices
    )


def time_scale(travels: Sequence[Travel], times: Iterable[Numbers], most: float) -> float:
    blocks = [lengths_of(travel, *travel.time_source) for travel in travels]
    return lossless_scale(None if None in blocks else chain(times, *filter(None, blocks)), most)


def choose_scales(model: Model, vehicle_cost: float = 0.0) -> Scales:
    """Return the factors that turn the model's numbers into integers. `vehicle_cost` is given as a distance."""
    travel = model.travel
    longest = longest_distance(model.travel, model.size)
    slowest = longest_duration(travel, longest)
    missing = lacks_roads(travel)
    span = float(model.service_times.sum()) + (model.customers + 1) * slowest
    start = first_departure(model)
    windows = model.time_windows
    horizon = max(start, float(windows[:, 0].max())) + span + 1
    events = windows[(windows > start) & (windows < horizon)]
    # Time before the first window matters only as far back as one route can last.
    origin = max(start, math.floor(events.min() - span)) if len(events) else start
    horizon = min(horizon, float(windows[0, 1]))

    most = min(room(MATRIX_LIMIT, slowest), room(MATRIX_LIMIT if missing else SUM_LIMIT, horizon - origin))
    time = time_scale([travel], [np.r_[events, origin], model.service_times], most)

    most = min(room(MATRIX_LIMIT, longest), room(SUM_LIMIT, vehicle_cost))
    cost = lossless_scale(lengths_of(travel, travel.distances, 1.0, np.array([vehicle_cost])), most)
    shared = time * travel.pace
    one_matrix = travel.durations is None and shared <= most and (shared % cost == 0 or shared * longest > 1e6)

    total = float(model.demands.sum())
    load = lossless_scale([model.demands, np.array([min(model.fleet[0].capacity[0], total)])], room(2.0**53, total))
    return Scales(shared if one_matrix else cost, time, load, one_matrix, origin, horizon, longest, slowest, missing)
