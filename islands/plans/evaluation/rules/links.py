"""A stop is first or last if it must be, rides with those that it needs, and has its goods from the right depot."""

from __future__ import annotations

from collections.abc import Iterator

from islands.errors import quoted, some
from islands.model.links import FIRST
from islands.plans.evaluation.evaluated import EvaluatedRoute
from islands.plans.evaluation.violation import Violation


def links(route: EvaluatedRoute) -> Iterator[Violation]:
    for rule, kind in ((_positions, "position"), (_together, "together"), (_after, "after"), (_sources, "depot")):
        for row, fault in rule(route) if route.model.links else ():
            stop = route.model.ids[row]
            yield Violation(kind, f"{route.called} visits {quoted(stop)}{fault}", route.number, stop)


def _positions(route: EvaluatedRoute) -> Iterator[tuple[int, str]]:
    for row in route.customers:
        position = route.model.links.positions.get(row)
        if position and row != (other := route.customers[0 if position == FIRST else -1]):
            side = "after" if position == FIRST else "before"
            yield row, f" {side} {quoted(route.model.ids[other])}, but it must be {position}"


def _together(route: EvaluatedRoute) -> Iterator[tuple[int, str]]:
    model = route.model
    customers = set(route.customers)
    for rows in (rows for rows in model.links.together if not customers.isdisjoint(rows)):
        if lacking := [
            quoted(model.ids[row]) for row in rows if row not in customers and row not in model.dispatch.lost
        ]:
            yield (
                next(row for row in rows if row in customers),
                f" without {some(lacking)}, which must be on the same route",
            )


def _after(route: EvaluatedRoute) -> Iterator[tuple[int, str]]:
    places = {row: at for at, row in enumerate(route.customers)}
    for earlier, later in route.model.links.after:
        if later in places and places.get(earlier, len(places)) > places[later]:
            how = "before" if earlier in places else "without"
            yield later, f" {how} {quoted(route.model.ids[earlier])}, which must come earlier on the same route"


def _sources(route: EvaluatedRoute) -> Iterator[tuple[int, str]]:
    model, source, commitment = route.model, route.vehicle_type.start, route.commitment
    for at, row in enumerate(route.rows):
        source = row if row < model.depots else source
        is_loaded = commitment is not None and (at < route.settled or row in commitment.aboard)
        if model.links.loaded_at.get(row, source) != source and not is_loaded:
            trip = "that begins at no depot" if source is None else f"from {quoted(model.ids[source])}"
            yield row, f" on a trip {trip}, but its goods are at {quoted(model.ids[model.links.loaded_at[row]])}"
