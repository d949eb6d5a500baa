"""The best plan of a run. It is called feasible only once `check`'s code has said so."""

from __future__ import annotations

from islands.encoding.encoded import Encoding
from islands.result import Result
from islands_core.instance import Instance
from islands_core.solution import Plan, violation


class Incumbent:
    def __init__(self, encoding: Encoding, instance: Instance, known: list[Result]) -> None:
        """`known` are whole plans from before the search, which the result must not fall behind."""
        self._encoding, self._instance = encoding, instance
        self.plan: Plan | None = None  # the islands' best
        self._key: tuple[float, int, int] | None = None
        self._checked: Result | None = None
        self._known = min(known, key=Result._rank, default=None)

    def offer(self, plan: Plan, island: int) -> bool:
        # A tie goes to the lower island, so that the order in which reports arrive does not matter.
        key = violation(self._instance, plan), plan.cost, island
        if self._key is not None and key >= self._key:
            return False
        self.plan, self._key, self._checked = plan, key, None
        return True

    def result(self) -> Result | None:
        if self._checked is None and self.plan is not None:
            self._checked = Result(self._encoding.problem, self._encoding.routes(self.plan))
            if self._checked.feasible and (self._known is None or self._checked._rank() <= self._known._rank()):
                self._known = self._checked
        if self._known is not None and (self._known.feasible or self._checked is None):
            return self._known
        return self._checked

    def is_unbeatable(self) -> bool:
        """Whether the plan costs no more than its fewest vehicles do on their shortest way out and back."""
        instance, plan = self._instance, self.plan
        if plan is None or not plan.feasible:
            return False
        size, distances = instance.size, instance.distance.values
        fewest = max(-(-int(instance.demand.values.sum()) // max(instance.capacity, 1)), 1)
        trip = int(distances[1:size].min()) + int(distances[size::size].min()) + instance.vehicle_cost
        return plan.cost <= fewest * trip
