"""Plans that come from outside: to be checked, or to start from."""

from __future__ import annotations

import numbers
import os
from collections.abc import Iterable
from typing import Any

from islands.audit import Violation
from islands.errors import InputError, quoted
from islands.formats.plans import read_plan
from islands.formats.text import FilePath
from islands.problem import Problem, spelling
from islands.result import Result
from islands.timetable import Route

GivenPlan = Result | FilePath | Iterable[Route | Iterable[int]]


def require_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"problem: must come from islands.read or islands.Problem, but is {quoted(problem)}")


def check(problem: Problem, routes: GivenPlan) -> Result:
    """Recomputes a plan, and lists all that it breaks in the result's `violations`.

    `routes` is lists of rows of the problem without the depot, a result, or a .sol or .json file.
    """
    require_problem(problem)
    rows, unknown = to_rows(problem, routes)
    result = Result(problem, rows)
    result.violations[:0] = unknown
    return result


def starting_routes(problem: Problem, plan: GivenPlan) -> tuple[list[list[int]], int]:
    """The plan with each known customer once, and how many visits that leaves out."""
    rows, unknown = to_rows(problem, plan)
    first = {row: number for number, route in reversed(list(enumerate(rows))) for row in route}
    kept = [[row for row in dict.fromkeys(route) if first[row] == number] for number, route in enumerate(rows)]
    return kept, len(unknown) + sum(map(len, rows)) - len(first)


def to_rows(problem: Problem, plan: GivenPlan) -> tuple[list[list[int]], list[Violation]]:
    """The routes as rows of the problem, and a violation for each stop that it does not have."""
    routes: list[list[Any]]
    if isinstance(plan, Result):
        routes, by_id = [[plan.problem.ids[row] for row in route] for route in plan._routes], True
    elif isinstance(plan, str | os.PathLike):
        routes, by_id = read_plan(plan)
    else:
        routes, by_id = _numbered(plan), False
    known = {spelling(problem.ids[row] if by_id else row): row for row in range(1, problem.customers + 1)}
    hint = "" if by_id else f": they are numbered 1 to {problem.customers}, with the depot left out"
    unknown = [
        Violation("unknown", f"route {number} visits {quoted(stop)}, which is not a customer{hint}", number, stop)
        for number, route in enumerate(routes, 1)
        for stop in route
        if spelling(stop) not in known
    ]
    return [[known[key] for key in map(spelling, route) if key in known] for route in routes], unknown


def _numbered(plan: Any) -> list[list[Any]]:
    try:
        routes = [list(route.customers if isinstance(route, Route) else route) for route in plan]
    except TypeError:
        raise InputError("routes: must be a list of lists of customers' rows, as in [[1, 2], [3]]") from None
    for number, route in enumerate(routes):
        for index, stop in enumerate(route):
            if not isinstance(stop, numbers.Real) or isinstance(stop, bool) or not float(stop).is_integer():
                raise InputError(f"routes[{number}][{index}]: {quoted(stop)} is not the number of a row")
    return [[int(stop) for stop in route] for route in routes]
