"""A plan with its verdict, and how it was found."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from islands.audit import Routes, Violation, audit
from islands.problem import Problem
from islands.timetable import Route, timetable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from islands.formats.text import FilePath


@dataclass
class IslandStats:
    island: int
    rank: int = 0  # of its machine, under MPI
    cost: float | None = None  # of its best feasible plan
    iterations: int = 0
    iterations_per_second: float = 0.0  # of late
    feasible_share: float | None = None  # of its recent solutions, once it has finished any
    migrants: int = 0
    restarts: int = 0
    replacements: int = 0  # of its process, after a failure
    schedule: dict[str, float] = field(default_factory=dict)  # as it has grown
    history: list[tuple[float, float]] = field(default_factory=list)  # seconds, cost
    migrant_times: list[float] = field(default_factory=list)
    restart_times: list[float] = field(default_factory=list)


@dataclass
class Stats:
    seconds: float = 0.0
    iterations: int = 0  # of all islands together
    migrations: int = 0
    restarts: int = 0
    stop_reason: str = ""
    islands: list[IslandStats] = field(default_factory=list)


class Result:
    """A plan, recomputed from the problem's own numbers. `solve` and `check` make these.

    Attributes:
        feasible: Whether the plan keeps every rule.
        has_plan: False if no plan can exist, or the run stopped before its first. The cost is then infinite.
        cost: The distance, plus the cost of the vehicles used.
        routes: Each vehicle's stops and times.
        violations: All that the plan breaks, or why no plan can exist.
        warnings: What was assumed about the input, and what went wrong in the run.
        settings: All settings as resolved: `solve(problem, config=result.settings)` runs again.
    """

    def __init__(self, problem: Problem, routes: Routes) -> None:
        self.problem = problem
        self._routes = [list(route) for route in routes]
        self.distance, self.violations = audit(problem, self._routes)
        self._numbers = [number for number, route in enumerate(self._routes, 1) if route]  # as violations have them
        self._routes = [route for route in self._routes if route]
        self.cost = float(f"{self.distance + problem.vehicle_cost * self.vehicles:.15g}")
        self.has_plan = True
        self.stats = Stats()
        self.settings: dict[str, Any] = {}
        self.warnings = list(problem._notes)

    @classmethod
    def _without_plan(cls, problem: Problem, obstacles: Sequence[Violation]) -> Result:
        result = cls(problem, [])
        result.has_plan, result.cost = False, math.inf
        result.violations = list(obstacles) or [Violation("missing", "the run stopped before it had any plan")]
        return result

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def vehicles(self) -> int:
        return len(self._routes)

    @property
    def rounding(self) -> str:
        return self.problem.rounding

    @cached_property
    def routes(self) -> list[Route]:
        return timetable(self.problem, self._routes)

    def _rank(self) -> tuple[float, ...]:
        """Lower is better."""
        return len(self.violations), self.vehicles * (self.problem.objective == "vehicles"), self.cost

    def write(self, path: FilePath) -> None:
        """Saves the plan in the format that the path's ending names."""
        from islands.formats.writing import write

        write(self, path)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the routes on a map, or on a timeline if there are no coordinates.

        Without `ax` it opens a pyplot figure, which a notebook shows by itself and a script by `pyplot.show()`.
        """
        from islands.report import picture

        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.figure(figsize=picture.INCHES, layout="constrained").add_subplot()
        picture.draw(self, ax)
        return ax

    def __repr__(self) -> str:
        return f"Result(feasible={self.feasible}, cost={self.cost}, vehicles={self.vehicles})"
