"""Turns an island's reports into the statistics that a user sees."""

from __future__ import annotations

from typing import TypeVar

from islands.parallel.messages import IslandReport
from islands.plans.stats import IslandStats

MOST_POINTS = 400
RATE_SECONDS = 1.0

T = TypeVar("T")


def _note(points: list[T], point: T) -> None:
    """Add a point. A long list is thinned, so that hours of running take no more room than minutes."""
    if len(points) >= MOST_POINTS:
        del points[1::2]
    points.append(point)


class StatsCollector:
    def __init__(self, stats: IslandStats) -> None:
        self.stats = stats
        self._last = self._marked = IslandReport()
        self._marked_at: float | None = None

    def replaced(self) -> None:
        self._last = self._marked = IslandReport()
        self._marked_at = None
        self.stats.replacements += 1

    def count(self, report: IslandReport, seconds: float, cost: float | None) -> None:
        """Add a report to the statistics. `cost` is that of a new feasible best plan, if the report has one."""
        stats = self.stats
        last = self._last
        marked = self._marked
        when = round(seconds, 3)
        stats.iterations += report.iterations - last.iterations
        stats.migrants += report.migrants - last.migrants
        stats.restarts += report.restarts - last.restarts
        if report.migrants > last.migrants:
            _note(stats.migrant_times, when)
        if report.restarts > last.restarts:
            _note(stats.restart_times, when)
        if cost is not None and (stats.cost is None or cost != stats.cost):
            stats.cost = cost
            _note(stats.history, (when, cost))
        if report.growth is not None:
            stats.schedule = {"population": report.growth.population, "neighbours": report.growth.neighbours}
        self._last = report
        stats.strategy = report.strategy or stats.strategy
        if self._marked_at is None:
            self._marked, self._marked_at = report, seconds
        elif seconds - self._marked_at >= RATE_SECONDS or (report.finished and not stats.iterations_per_second):
            stats.iterations_per_second = round(
                (report.iterations - marked.iterations) / max(seconds - self._marked_at, 1e-3), 1
            )
            if report.searched > marked.searched:
                stats.feasible_share = round(
                    (report.feasible - marked.feasible) / (report.searched - marked.searched), 3
                )
            self._marked, self._marked_at = report, seconds
