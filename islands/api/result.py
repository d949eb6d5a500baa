"""`islands.Result`: a plan that can also write and draw itself."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any
from warnings import warn

from islands.api.forwarding import Face, Forwarded, unwrap, wrap
from islands.api.problem import Problem, model_of
from islands.errors import InputError
from islands.formats.text import FilePath
from islands.model.route import Route
from islands.plans.diagnosis.unserved import Unserved
from islands.plans.evaluation.evaluated import Itinerary
from islands.plans.evaluation.violation import Violation
from islands.plans.move import Move
from islands.plans.plan import Plan
from islands.plans.replanning.day import check_plan
from islands.plans.saved.given import GivenPlan
from islands.plans.stats import Stats
from islands.report.comparison import Comparison, compare
from islands.report.plan_text import costs_by_name
from islands.report.tables.frame import frame_of
from islands.report.writing import doubts, write
from islands.vroom.answer import answer_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


class Result(Face[Plan]):
    """A plan, recomputed from the problem's own numbers. `solve` and `check` make these.

    Attributes:
        feasible: Whether the plan keeps every rule.
        has_plan: False if no plan can exist, or the run stopped before its first. The cost is then infinite.
        cost: What the vehicles cost, by distance, by the hour and for being used, plus the prizes of those left out.
        costs: The same by its parts: distance, vehicles, hours, prizes, changes, overtime and lateness.
        moves: Each stop that is not where `initial` had it.
        routes: Each vehicle's stops and times.
        unserved: The `id` of each stop that is left out, and the `reason`.
        violations: All that the plan breaks, or why no plan can exist.
        assumptions: How a table was read: its depot, the columns that bind nothing, and any unit that was inferred.
        warnings: What is doubtful in the input, and what went wrong in the run.
        settings: All settings as resolved: `solve(problem, config=result.settings)` runs again.
    """

    feasible = Forwarded[bool]()
    has_plan = Forwarded[bool]()
    cost = Forwarded[float]()
    distance = Forwarded[float]()
    vehicles = Forwarded[int]()
    rounding = Forwarded[str]()
    routes = Forwarded[list[Route]]()
    unserved = Forwarded[list[Unserved]]()
    violations = Forwarded[list[Violation]]()
    warnings = Forwarded[list[str]]()
    assumptions = Forwarded[list[str]]()
    stats = Forwarded[Stats]()
    settings = Forwarded[dict[str, Any]]()

    def __init__(self, problem: Problem, routes: Iterable[Iterable[int]]) -> None:
        self.problem = problem
        self._inner = Plan(model_of(problem), [Itinerary(list(rows)) for rows in routes])

    @property
    def costs(self) -> dict[str, float]:
        return costs_by_name(self._inner)

    @property
    def moves(self) -> list[Move]:
        return self._inner.moves or []

    def compare(self, other: Result | GivenPlan | DataFrame) -> Comparison:
        """From this plan to the other, which is anything that `check` takes. Print it for a table."""
        given = without_face(other)
        return compare(self._inner, given if isinstance(given, Plan) else check_plan(model_of(self.problem), given))

    def write(self, path: FilePath) -> None:
        """Saves the plan in the format that the path's ending names. With {route} in it, each route gets a file."""
        known = len(self.warnings)
        write(self._inner, path)
        for doubt in (*self.warnings[known:], *doubts(self._inner.model, [path])):
            if doubt not in self.warnings:
                self.warnings.append(doubt)
            warn(doubt, stacklevel=2)

    def to_pandas(self) -> DataFrame:
        """Return a frame with a row for each visit and the CSV's columns.

        Times are numbers, except in `start_time` and the like.
        """
        return frame_of(self._inner)

    def to_vroom(self) -> dict[str, Any]:
        """Return the answer in VROOM's form, if the problem was a VROOM request."""
        if self._inner.model.request is None:
            raise InputError("only a VROOM request is answered in VROOM's JSON")
        return answer_of(self._inner)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the routes on a map, or on a timeline if there are no coordinates.

        Without `ax` it opens a pyplot figure, which a notebook shows by itself and a script by `pyplot.show()`.
        """
        from islands.report.maps import picture

        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.figure(figsize=picture.INCHES, layout="constrained").add_subplot()
        picture.draw(self._inner, ax)
        return ax

    def __repr__(self) -> str:
        return f"Result(feasible={self.feasible}, cost={self.cost}, vehicles={self.vehicles})"


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended `solve`. `result` holds the best plan so far."""

    def __init__(self, result: Result) -> None:
        super().__init__("the search was interrupted: the best plan so far is this exception's .result")
        self.result = result


def result_of(problem: Problem, plan: Plan) -> Result:
    return wrap(Result, plan, problem=problem)


def without_face(given: Any) -> Any:
    """Return the plan inside a result. Anything else is returned as it is."""
    return unwrap(given) if isinstance(given, Result) else given
