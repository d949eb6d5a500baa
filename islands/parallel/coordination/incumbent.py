"""The best plan of a run. It is called feasible only once `check`'s code has said so."""

from __future__ import annotations

import math

from islands.encoding.encoded import Encoding
from islands.errors import RoutingError
from islands.plans.plan import Plan
from islands.plans.vehicles import with_vehicles
from islands_core.routing.instance import Instance, fewest_vehicles
from islands_core.routing.solution import Packed, merit, violation


def _least_cost(instance: Instance) -> int:
    size, distances = instance.size, instance.distance.values
    shortest_route = int(distances[1:size].min()) + int(distances[size::size].min()) + instance.vehicle_cost
    return fewest_vehicles(instance) * shortest_route


class Incumbent:
    def __init__(self, encoding: Encoding, instance: Instance, known: Plan | None, audited: Plan | None = None) -> None:
        """Start with no solution.

        `known` is a complete plan from before the search, which the result must at least equal. `audited` is any
        plan whose routes need no second audit where they recur.
        """
        self._encoding, self.instance, self._known = encoding, instance, known
        self._audited = audited
        self.is_news = True  # until the coordinator has looked at it
        self.solution: Packed | None = None  # the islands' best
        self._key: tuple[float, ...] | None = None
        self._checked: Plan | None = None
        self._least_cost = -math.inf if instance.in_rich_build or instance.computed else _least_cost(instance)

    def offer(self, solution: Packed, island: int) -> None:
        # A tie goes to the lower island, so that the order in which reports arrive does not matter.
        key = violation(self.instance, solution), *merit(solution), island
        if self._key is None or key < self._key:
            self.solution, self._key, self._checked, self.is_news = solution, key, None, True

    def exists(self) -> bool:
        return self.solution is not None or self._known is not None

    def plan(self) -> Plan | None:
        if self._checked is None and self.solution is not None:
            model = self._encoding.model
            try:
                routes = with_vehicles(model, self._encoding.routes(self.solution))
                self._checked = self._audited = Plan(model, routes, like=self._audited)
            except RoutingError:  # the server that knows its far legs is gone
                if self._known is None:
                    raise
                return self._known
            if self._checked.feasible and (self._known is None or self._checked.rank() <= self._known.rank()):
                self._known = self._checked
        if self._known is not None and (self._known.feasible or self._checked is None):
            return self._known
        return self._checked

    def is_unbeatable(self) -> bool:
        """Return whether the plan costs no more than the fewest vehicles do on their shortest way out and back."""
        return self.solution is not None and self.solution.feasible and self.solution.cost <= self._least_cost
