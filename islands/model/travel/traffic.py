"""Driving times that change with the hour. Each period drives its share of a leg at its own pace."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from islands.errors import InputError, figure
from islands.model.calendar import DAY
from islands.model.travel.legs import Rounding, Rows, Travel
from islands.model.values.arrays import Numbers

MOST_PERIODS = 500
FACTORS = 0.1, 20.0  # the least and the most. Beyond that it is likely a percentage


class Period(NamedTuple):
    start: float
    end: float
    factor: float = 1.0  # on a leg's usual time
    travel: Travel | None = None  # whose durations hold instead
    daily: bool = False  # it then starts within the first day, and may end in the second

    def time(self, usual: Any, origins: Any, targets: Any) -> Any:
        """Return how long legs take if they are driven wholly in this period."""
        if self.travel is None or self.travel.distances is None:
            return usual * self.factor
        return np.where(usual == math.inf, usual, self.travel.distances[origins, targets])


class PeriodError(ValueError):
    def __init__(self, index: int, cause: str, other: int | None = None) -> None:
        """Describe a faulty period. The name of the `other` period, if any, is to be added after the cause."""
        super().__init__(cause)
        self.index, self.other = index, other


@dataclass(frozen=True, eq=False)
class Traffic:
    periods: tuple[Period, ...] = ()
    _days: dict[int, tuple[list[float], list[Period]]] = field(default_factory=dict, compare=False, init=False)

    def __bool__(self) -> bool:
        return bool(self.periods)

    @cached_property
    def day(self) -> float:
        """Return the time after which the traffic repeats."""
        return DAY if any(period.daily for period in self.periods) else math.inf

    @cached_property
    def travels(self) -> list[Travel]:
        return list(dict.fromkeys(period.travel for period in self.periods if period.travel))

    @property
    def factors(self) -> list[float]:
        return [1.0, *(period.factor for period in self.periods)]

    def at(self, time: float) -> Period:
        """Return the period in force at this time. A gap between two periods is a period with the usual times."""
        number = 0 if self.day == math.inf else int(time // DAY)
        if number not in self._days:
            first, last = (-math.inf, math.inf) if self.day == math.inf else (number * DAY, (number + 1) * DAY)
            periods = list(self._between(first, last))
            self._days[number] = [period.start for period in periods], periods
        starts, periods = self._days[number]
        return periods[bisect_right(starts, time) - 1]

    def _between(self, first: float, last: float) -> Iterator[Period]:
        shifted = (
            period._replace(start=period.start + shift, end=period.end + shift)
            for period in self.periods
            for shift in ((first - DAY, first) if period.daily else (0,))
        )
        for period in sorted(
            (period for period in shifted if period.start < last and period.end > first),
            key=lambda period: period.start,
        ):
            if first < period.start:
                yield Period(first, period.start)
            yield period._replace(start=max(period.start, first), end=(first := min(period.end, last)))
        if first < last:
            yield Period(first, last)

    def arrival(self, clock: float, usual: float, origin: int, target: int) -> float:
        left = 1.0
        while True:
            period = self.at(clock)
            time = float(period.time(usual, origin, target))
            if clock + left * time <= period.end or time == math.inf:
                return clock + left * time
            left = left - (period.end - clock) / time
            clock = period.end

    def arrivals(self, clock: float, usual: Numbers, origins: Rows, targets: Rows) -> Numbers:
        """Return the arrival times of many legs that begin at the same time."""
        found = np.where(np.isinf(usual + clock), np.inf, np.nan)
        left = np.ones(len(usual))
        while (going := np.isnan(found)).any():
            period = self.at(clock)
            time = np.where(going, period.time(usual, origins, targets), 1.0)
            found = np.where(going & (clock + left * time <= period.end), clock + left * time, found)
            left = np.maximum(left - (period.end - clock) / np.maximum(time, 1e-300), 0)
            clock = period.end
        return found

    def durations(self, usual: Numbers, origins: Rows, targets: Rows) -> Numbers:
        """Return the legs' durations at each pace that occurs, with a row for each pace."""
        paces = {(period.factor, period.travel): period for period in self.periods}.values()
        return np.array([usual, *(pace.time(usual, origins, targets) for pace in paces)])

    def quickest(self, usual: Numbers, origins: Rows, targets: Rows) -> Numbers:
        """Return a lower bound on each leg's duration at any time."""
        least: Numbers = self.durations(usual, origins, targets).min(axis=0)
        return least


def timed_by(durations: Numbers) -> Travel:
    return Travel(None, False, durations, None, 1.0, Rounding("exact"), only_times=True)


def _overlap(one: Period, other: Period) -> bool:
    if not (one.daily or other.daily):
        return one.start < other.end and other.start < one.end
    apart = (other.start - one.start) % DAY
    return apart < one.end - one.start or DAY - apart < other.end - other.start


def traffic_of(periods: Sequence[Period]) -> Traffic:
    """Return the traffic of these periods, or raise PeriodError."""
    if len(periods) > MOST_PERIODS:
        raise PeriodError(MOST_PERIODS, f"{len(periods):,} periods are more than the limit of {MOST_PERIODS}")
    for index, period in enumerate(periods):
        if not period.start < period.end:
            raise PeriodError(index, "the period must end after it starts")
        if period.daily and period.end - period.start > DAY:
            raise PeriodError(index, "a period by the clock holds on every day, so it cannot be longer than one")
        if not FACTORS[0] <= period.factor <= FACTORS[1]:
            meaning = "1.5 means that a leg takes half as long again"
            cause = f"the factor {figure(period.factor)} is not between {FACTORS[0]:g} and {FACTORS[1]:g}: {meaning}"
            raise PeriodError(index, cause)
    for (first, one), (second, other) in combinations(enumerate(periods), 2):
        if _overlap(one, other):
            raise PeriodError(second, "the period overlaps that of", first)
    shifts = [period.start // DAY * DAY if period.daily else 0 for period in periods]
    moved = (
        period._replace(start=period.start - by, end=period.end - by)
        for period, by in zip(periods, shifts, strict=True)
    )
    return Traffic(
        tuple(
            sorted((period for period in moved if period.factor != 1 or period.travel), key=lambda period: period[:2])
        )
    )


def require_roads(traffic: Traffic, usual: Travel, name: Any) -> None:
    """Raise an error if a period's matrix lacks a road that exists at other times. `name` gives a row's id."""
    for travel in traffic.travels:
        assert travel.distances is not None
        origins, targets = np.nonzero(np.isinf(travel.distances))
        for at in np.flatnonzero(np.isfinite(usual.duration(origins, targets)))[:1]:
            way = f"from {name(origins[at])} to {name(targets[at])}"
            raise InputError(f"traffic: a period's matrix has no road {way}, though there is one at other times")
