"""What is locked stays, and a vehicle that is out does no more."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from islands.errors import quoted
from islands.model.model import Model
from islands.plans.evaluation.drive import Drive
from islands.plans.evaluation.violation import Violation


def dispatch(model: Model, drives: Sequence[Drive]) -> Iterator[Violation]:
    decisions, routes, names = model.dispatch, {drive.number: drive.rows for drive in drives}, model.names
    for number, (kind, rows) in decisions.locked_routes.items():
        if tuple(routes.get(number, ())) != rows:
            yield Violation("lock", f"the route of {quoted(names.of(kind, number))} is locked, but has changed", number)
    for row, number in decisions.locked_stops.items():
        if row not in routes.get(number, ()):
            name = quoted(names.of_number(number))
            yield Violation(
                "lock", f"{quoted(model.ids[row])} is locked to {name}, but is not on its route", number, model.ids[row]
            )
    for drive in drives:
        if decisions.is_out(drive.number) and len(drive.rows) > drive.settled:
            stop = model.ids[drive.rows[drive.settled]]
            yield Violation("past", f"{drive.called} visits {quoted(stop)}, but its vehicle is out", drive.number, stop)
        for row in (row for row in drive.rows if row in decisions.lost):
            yield Violation(
                "past",
                f"{drive.called} visits {quoted(model.ids[row])}, but {decisions.lost[row]}",
                drive.number,
                model.ids[row],
            )
