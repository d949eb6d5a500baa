"""What is locked stays, and a vehicle that is out does no more."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from islands.errors import quoted
from islands.model.model import Model
from islands.plans.evaluation.evaluated import EvaluatedRoute
from islands.plans.evaluation.violation import Violation


def dispatch(model: Model, evaluated_routes: Sequence[EvaluatedRoute]) -> Iterator[Violation]:
    decisions = model.dispatch
    routes = {route.number: route.rows for route in evaluated_routes}
    names = model.names
    for number, (vehicle_type, rows) in decisions.locked_routes.items():
        if tuple(routes.get(number, ())) != rows:
            yield Violation(
                "lock", f"the route of {quoted(names.of(vehicle_type, number))} is locked, but has changed", number
            )
    for row, number in decisions.locked_stops.items():
        if row not in routes.get(number, ()):
            name = quoted(names.of_number(number))
            yield Violation(
                "lock", f"{quoted(model.ids[row])} is locked to {name}, but is not on its route", number, model.ids[row]
            )
    for route in evaluated_routes:
        if decisions.is_out(route.number) and len(route.rows) > route.settled:
            stop = model.ids[route.rows[route.settled]]
            yield Violation("past", f"{route.called} visits {quoted(stop)}, but its vehicle is out", route.number, stop)
        for row in (row for row in route.rows if row in decisions.lost):
            yield Violation(
                "past",
                f"{route.called} visits {quoted(model.ids[row])}, but {decisions.lost[row]}",
                route.number,
                model.ids[row],
            )
