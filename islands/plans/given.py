"""Plans that come from outside: to be checked, or to start from."""

from __future__ import annotations

import numbers
import os
from collections.abc import Iterable
from typing import Any

from islands.errors import InputError, quoted
from islands.formats.plans import read_plan
from islands.formats.text import FilePath
from islands.model.model import Model, spelling
from islands.plans.audit import Violation
from islands.plans.plan import Plan
from islands.plans.timetable import Route

GivenPlan = Plan | FilePath | Iterable[Route | Iterable[int]]


def check_plan(model: Model, given: GivenPlan) -> Plan:
    rows, unknown = to_rows(model, given)
    plan = Plan(model, rows)
    plan.violations[:0] = unknown
    return plan


def starting_routes(model: Model, given: GivenPlan) -> tuple[list[list[int]], int]:
    """The plan with each known customer once, and how many visits that leaves out."""
    rows, unknown = to_rows(model, given)
    first = {row: number for number, route in reversed(list(enumerate(rows))) for row in route}
    kept = [[row for row in dict.fromkeys(route) if first[row] == number] for number, route in enumerate(rows)]
    return kept, len(unknown) + sum(map(len, rows)) - len(first)


def to_rows(model: Model, given: GivenPlan) -> tuple[list[list[int]], list[Violation]]:
    """The routes as rows of the problem, and a violation for each stop that it does not have."""
    routes: list[list[Any]]
    if isinstance(given, Plan):
        routes, by_id = [[given.model.ids[row] for row in route] for route in given.rows], True
    elif isinstance(given, str | os.PathLike):
        routes, by_id = read_plan(given)
    else:
        routes, by_id = _numbered(given), False
    known = {spelling(model.ids[row] if by_id else row): row for row in range(1, model.customers + 1)}
    hint = "" if by_id else f": they are numbered 1 to {model.customers}, with the depot left out"
    unknown = [
        Violation("unknown", f"route {number} visits {quoted(stop)}, which is not a customer{hint}", number, stop)
        for number, route in enumerate(routes, 1)
        for stop in route
        if spelling(stop) not in known
    ]
    return [[known[key] for key in map(spelling, route) if key in known] for route in routes], unknown


def _numbered(given: Any) -> list[list[Any]]:
    try:
        routes = [list(route.customers if isinstance(route, Route) else route) for route in given]
    except TypeError:
        raise InputError("routes: must be a list of lists of customers' rows, as in [[1, 2], [3]]") from None
    for number, route in enumerate(routes):
        for index, stop in enumerate(route):
            if not isinstance(stop, numbers.Real) or isinstance(stop, bool) or not float(stop).is_integer():
                raise InputError(f"routes[{number}][{index}]: {quoted(stop)} is not the number of a row")
    return [[int(stop) for stop in route] for route in routes]
