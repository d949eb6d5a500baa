"""Fills in what the settings leave open: by the instance's class (paper, section 2.5), and by island."""

from __future__ import annotations

from typing import NamedTuple

import msgspec

from islands_core.parameters import Search
from islands_core.routing.instance import Instance


class Growth(msgspec.Struct):
    """What a search has learnt, apart from its solutions. It outlives restarts, and checkpoints hold it."""

    iterations: int
    population: int
    neighbours: int
    load_penalty: float
    warp_penalty: float


class IslandSchedule(NamedTuple):
    population: int
    population_step: int
    neighbours: int
    neighbours_step: int
    growth_interval: int
    intensification: float


LONG_ROUTES = IslandSchedule(25, 5, 40, 5, 10_000, 0.15)
SHORT_ROUTES = IslandSchedule(25, 5, 40, 0, 10_000, 1.0)
SHORT_ROUTES_LARGE_WINDOWS = IslandSchedule(25, 5, 20, 0, 20_000, 1.0)
# Annealing sizes its population to each cycle's budget: this is the size at which that stops.
ANNEALED = IslandSchedule(100, 5, 24, 0, 100_000, 0.0)

# nearest, farthest, sweep, random, greedy
MIXES = {"descent": (0.05, 0.05, 0.05, 0.85, 0.0), "annealing": (0.0, 0.0, 0.1, 0.1, 0.8)}


def instance_class(instance: Instance) -> IslandSchedule:
    demand = instance.demand.values[1:]
    opens = instance.opens.values
    closes = instance.closes.values
    if instance.capacity > 25 * demand.mean() or not demand.any():
        return LONG_ROUTES
    widths = closes.clip(max=closes[0]) - opens
    return SHORT_ROUTES_LARGE_WINDOWS if (10 * widths[1:] > 7 * widths[0]).any() else SHORT_ROUTES


def _spread(island: int, axis: int) -> float:
    """Return a value between -1 and 1, which is 0 for island 0. Irrational strides keep any number of islands apart."""
    stride = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31)[axis] ** 0.5
    return 2 * ((0.5 + island * stride) % 1) - 1


def schedule_of(instance: Instance, search: Search, island: int) -> IslandSchedule:
    usual = instance_class(instance) if search.method == "descent" else ANNEALED
    *counts, share = (value * 1.3 ** _spread(island, axis) for axis, value in enumerate(usual))
    spread = IslandSchedule._make([*map(round, counts), min(share, 1.0)])
    given = {name: value for name, value in msgspec.structs.asdict(search.schedule).items() if value is not None}
    return spread._replace(**given)


def construction_mix(search: Search, island: int) -> list[float]:
    """Return the share of each construction method.

    Shares that are set stay as they are, and the others fill the rest.
    """
    given = search.construction.shares()
    usual = [share * 2 ** _spread(island, 6 + axis) for axis, share in enumerate(MIXES[search.method])]
    open_total = sum(share for share, fixed in zip(usual, given, strict=True) if fixed is None)
    rest = max(1 - sum(share or 0 for share in given), 0) / (open_total or 1)
    shares = [share * rest if fixed is None else fixed for share, fixed in zip(usual, given, strict=True)]
    return [share / (sum(shares) or 1) for share in shares]
