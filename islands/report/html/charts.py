"""The page's timelines and cost curves, as coordinates for its SVG."""

from __future__ import annotations

from typing import NamedTuple

from islands.model.quantities import show_cost
from islands.plans.plan import Plan
from islands.plans.stats import Stats
from islands.report import scene

SIZE = 1000  # of every drawing's longer side
LEAST_SERVICE = 3  # so that a stop that takes no time can be seen
SETTLED = 0.05  # the share of a run whose costs may lie above the chart


class Timeline:
    """Each route is a staircase, with a step of height 10 for each stop."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._faults = scene.faults(plan)
        self._first, self._last = self.hours = scene.working_hours(plan)
        self.marks = [(self._across(time) / SIZE * 100, label) for time, label in scene.time_marks(plan)]

    def _across(self, time: float) -> float:
        return round(min(max((time - self._first) / (self._last - self._first), 0), 1) * SIZE, 1)

    def paths(self, index: int) -> dict[str, str]:
        """Return a route's SVG paths by what the vehicle does, in the order in which to draw them."""
        paths = dict.fromkeys((*scene.KEY, "broken"), "")
        for span in scene.busy_hours(self._plan, index, (self._first, self._last)):
            left, right = map(self._across, span)
            paths["traffic"] += f"M{left:g},0H{right:g}v{10 * len(self._plan.evaluated[index].rows) + 10}H{left:g}z"
        for position, visit in enumerate(scene.visits(self._plan, index)):
            for kind, span in visit.spans:
                left, right = map(self._across, span)
                width = max(right - left, (LEAST_SERVICE if kind == "service" else 0))
                is_faulty = kind == "service" and (self._plan.evaluated[index].number, visit.row) in self._faults
                paths["broken" if is_faulty else kind] += f"M{left:g},{10 * position + 5}h{width:.1f}" if width else ""
        return {kind: path for kind, path in paths.items() if path}


class Curve(NamedTuple):
    island: int
    costs: str
    migrations: str
    restarts: list[float]  # per cent across


class CostChart:
    def __init__(self, stats: Stats) -> None:
        histories = [island.history for island in stats.islands if island.history]
        self._seconds = max(stats.seconds, 1e-3)
        lowest = min(cost for history in histories for _, cost in history)
        # First plans are so expensive that they would flatten all the rest.
        settled = min(history[0][0] for history in histories) + SETTLED * self._seconds
        highest = max(
            next((cost for time, cost in reversed(history) if time <= settled), history[0][1]) for history in histories
        )
        spread = max(highest - lowest, lowest / 200) or 1
        self._low, self._high = lowest - spread / 12, lowest + 1.3 * spread
        self.times = [(self._across(time) / SIZE * 100, f"{time:g} s") for time in scene.ticks(0, self._seconds, 6)]
        self.costs = [
            (self._down(cost) / SIZE * 100, show_cost(cost)) for cost in scene.ticks(self._low, self._high, 6)
        ]
        self.curves = [
            Curve(
                island.island,
                self._steps(island.history),
                "".join(f"M{self._across(time):g},0v1" for time in island.migrant_times),
                [self._across(time) / SIZE * 100 for time in island.restart_times],
            )
            for island in stats.islands
        ]

    def _across(self, seconds: float) -> float:
        return round(seconds / self._seconds * SIZE, 1)

    def _down(self, cost: float) -> float:
        return round(max((self._high - cost) / (self._high - self._low), -1) * SIZE, 1)

    def _steps(self, history: list[tuple[float, float]]) -> str:
        if not history:
            return ""
        start = f"M{self._across(history[0][0]):g},{self._down(history[0][1]):g}"
        return start + "".join(f"H{self._across(t):g}V{self._down(cost):g}" for t, cost in history[1:]) + f"H{SIZE}"
