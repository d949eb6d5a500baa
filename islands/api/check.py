"""`islands.check`."""

from __future__ import annotations

from islands.api.problem import Problem, model_of
from islands.api.result import Result, result_of, without_face
from islands.plans.given import GivenPlan
from islands.plans.replanning import check_plan


def check(problem: Problem, routes: Result | GivenPlan) -> Result:
    """Recomputes a plan, and lists all that it breaks in the result's `violations`.

    `routes` is a result, a .sol or .json file, or lists of the problem's rows or ids, with or without the
    depots at their ends. With several kinds of vehicle, map each kind's id to such lists.
    """
    return result_of(problem, check_plan(model_of(problem), without_face(routes)))
