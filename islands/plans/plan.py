"""A plan with its verdict, and how it was found."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from islands.model.model import Model
from islands.model.route import Route
from islands.model.values.arrays import Numbers
from islands.model.values.scalars import spelling
from islands.plans.diagnosis.unserved import Unserved, unserved_of
from islands.plans.evaluation.audit import audit
from islands.plans.evaluation.costs import Costs, costs_of
from islands.plans.evaluation.describing import route_of
from islands.plans.evaluation.evaluated import Routes, driven, evaluate
from islands.plans.evaluation.violation import Violation
from islands.plans.move import Move
from islands.plans.stats import Stats
from islands.system.memory import without_garbage_collection


class Plan:
    """Routes, with all that follows from them by the model's own numbers."""

    @without_garbage_collection()
    def __init__(self, model: Model, routes: Routes, like: Plan | None = None, *, is_part: bool = False) -> None:
        """Evaluate routes, reusing what is known of the same routes in the plan given as `like`.

        If the routes are only a part of that plan, nothing counts as left out and they are not audited.
        """
        self.model = model
        self.evaluated = evaluate(model, routes)
        self._routes: dict[int, Route] = {}  # by number, once they have been asked for
        if like is not None and like.model is model:
            self._reuse(like)
        if is_part:
            self.left_out = []
        self.violations = [] if is_part else audit(model, self.evaluated)
        self.distance = driven([distance for route in self.evaluated for distance in route.distances])
        self.costs = self._costs()
        self.cost = float(f"{sum(self.costs):.15g}")
        self.has_plan = True
        self.rows: Sequence[int] = range(model.size)  # the rows that its outputs may show
        self.stats = Stats()
        self.settings: dict[str, Any] = {}
        self.warnings = list(model.notes)
        self.assumptions = [] if is_part else list(model.assumptions)
        # An order that was served before it was cancelled is still on its route.
        cancelled = (order for order in model.cancelled if spelling(order.id) not in model.rows_by_id)
        self.cancelled = [] if is_part else [Unserved(*order) for order in cancelled]
        self.moves: list[Move] | None = None  # the changes from the plan that it started from, if any
        self.tiles: tuple[str | None, str | None] = None, None  # the address and the credit of its street map
        # For each route, the shape of each leg, once a map needs them.
        self.streets: dict[int, list[Numbers]] | None = None

    @classmethod
    def missing(cls, model: Model, obstacles: Sequence[Violation]) -> Plan:
        plan = cls(model, [])
        plan.has_plan, plan.cost = False, math.inf
        plan.violations = list(obstacles) or [Violation("missing", "the run stopped before it had any plan")]
        return plan

    def _reuse(self, other: Plan) -> None:
        """Take over what another plan has worked out about the routes that are the same in both."""
        for index, route in enumerate(self.evaluated):
            at = other.indexes.get(route.number)
            if at is not None and other.evaluated[at].itinerary == route.itinerary:
                self.evaluated[index] = other.evaluated[at]
                if route.number in other._routes:
                    self._routes[route.number] = other._routes[route.number]

    def route(self, index: int) -> Route:
        route = self.evaluated[index]
        if route.number not in self._routes:
            self._routes[route.number] = route_of(route)
        return self._routes[route.number]

    def _costs(self) -> Costs:
        model = self.model
        priced = not np.isnan(self.model.orders.prizes).all()
        prizes = float(np.nansum(model.orders.prizes[self.left_out])) if priced else 0.0
        if not (model.vehicle_types or model.dispatch or model.orders.late_rates.any()):
            return Costs(self.distance, model.vehicle_cost * self.vehicles, 0.0, prizes)
        by_route = list(map(costs_of, self.evaluated))
        return Costs(*map(math.fsum, zip(*by_route, Costs(prizes=prizes), strict=True)))

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def vehicles(self) -> int:
        return len(self.evaluated)

    @property
    def rounding(self) -> str:
        return self.model.rounding

    @property
    def itineraries(self) -> Routes:
        return [route.itinerary for route in self.evaluated]

    @property
    def numbers(self) -> list[int]:
        """Return the routes' numbers, by which violations refer to them."""
        return [route.number for route in self.evaluated]

    @cached_property
    def indexes(self) -> dict[int, int]:
        """Return the index of each route by its number."""
        return {route.number: index for index, route in enumerate(self.evaluated)}

    @property
    def longest(self) -> float:
        return max((route.timetable.duration for route in self.evaluated), default=0.0)

    @cached_property
    @without_garbage_collection()
    def routes(self) -> list[Route]:
        return list(map(self.route, range(self.vehicles)))

    @cached_property
    def failed(self) -> set[int]:
        """Return the rows whose visits have failed."""
        rows = (row for route in self.evaluated if route.commitment for row in route.commitment.failed)
        return {row for row in rows if row < self.model.size - self.model.former}

    @cached_property
    def left_out(self) -> list[int]:
        absent = set(range(self.model.depots, self.model.size)).difference(*(route.rows for route in self.evaluated))
        return sorted(absent | self.failed)

    @cached_property
    def unserved(self) -> list[Unserved]:
        """Return an entry for each row that is left out, and then one for each order that is cancelled."""
        return unserved_of(self.model, self.evaluated, self.left_out) + self.cancelled

    def rank(self) -> tuple[float, ...]:
        """Return the key by which plans are compared. Lower is better."""
        model, orders = self.model, self.model.orders
        served = [row for route in self.evaluated for row in route.customers] if orders.serve_most else []
        most = -float(f"{math.fsum(orders.priorities[served]):.12g}"), -sum(not orders.has_prize[row] for row in served)
        aim = (
            self.vehicles
            if model.objective == "vehicles"
            else float(f"{self.longest:.10g}")
            if model.objective == "balance"
            else 0
        )
        return len(self.violations), *most, aim, self.cost
