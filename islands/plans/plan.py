"""A plan with its verdict, and how it was found."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from islands.model.model import Model
from islands.plans.audit import Routes, Violation, audit
from islands.plans.stats import Stats
from islands.plans.timetable import Route, timetable


class Plan:
    """Routes, with all that follows from them by the model's own numbers."""

    def __init__(self, model: Model, routes: Routes) -> None:
        self.model = model
        self.rows = [list(route) for route in routes]
        self.distance, self.violations = audit(model, self.rows)
        self.numbers = [number for number, route in enumerate(self.rows, 1) if route]  # as violations have them
        self.rows = [route for route in self.rows if route]
        self.cost = float(f"{self.distance + model.vehicle_cost * self.vehicles:.15g}")
        self.has_plan = True
        self.stats = Stats()
        self.settings: dict[str, Any] = {}
        self.warnings = list(model.notes)

    @classmethod
    def missing(cls, model: Model, obstacles: Sequence[Violation]) -> Plan:
        plan = cls(model, [])
        plan.has_plan, plan.cost = False, math.inf
        plan.violations = list(obstacles) or [Violation("missing", "the run stopped before it had any plan")]
        return plan

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def vehicles(self) -> int:
        return len(self.rows)

    @property
    def rounding(self) -> str:
        return self.model.rounding

    @cached_property
    def routes(self) -> list[Route]:
        return timetable(self.model, self.rows)

    def rank(self) -> tuple[float, ...]:
        """Lower is better."""
        return len(self.violations), self.vehicles * (self.model.objective == "vehicles"), self.cost
