"""`islands.check`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from islands.api.problem import Problem, model_of
from islands.api.result import Result, result_of, without_face
from islands.model.values.scalars import amount, items_of
from islands.plans.replanning.day import check_plan
from islands.plans.saved.given import GivenPlan

if TYPE_CHECKING:
    from pandas import DataFrame


def check(
    problem: Problem,
    routes: Result | GivenPlan | DataFrame,
    *,
    initial: Result | GivenPlan | DataFrame | None = None,
    lock: str | int | Iterable[str | int] | None = None,
    change_cost: float = 0.0,
) -> Result:
    """Recomputes a plan, and lists all that it breaks in the result's `violations`.

    `routes` is a result, a plan's file or frame, or lists of the problem's rows or ids, with or without the depots at
    their ends. With several vehicle types, map each kind's id or each vehicle's name to such lists. The keywords
    are those of `solve`: the plan is then held against `initial`, which also gives an edited table its past.
    """
    locks = [lock] if isinstance(lock, str) else list(map(str, items_of(lock)))
    given = without_face(routes), without_face(initial), locks, amount("change_cost", change_cost)
    return result_of(problem, check_plan(model_of(problem), *given))
