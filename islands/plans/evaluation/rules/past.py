"""When a day is planned again, what has happened stays, and so do the goods on board."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from islands.errors import quoted
from islands.model.model import Model
from islands.model.past import Commitment
from islands.model.quantities import show_span, show_time, tolerance
from islands.plans.evaluation.evaluated import EvaluatedRoute, ending_hours
from islands.plans.evaluation.violation import Violation


def past(model: Model, routes: Sequence[EvaluatedRoute]) -> Iterator[Violation]:
    if model.past is None:
        return
    continuing = {route.commitment.number: route for route in reversed(routes) if route.commitment}
    visitors = {row: route for route in routes for row in route.customers}
    for commitment in model.commitments:
        route = continuing.get(commitment.number)
        if route is None:
            stop = model.ids[commitment.first_customer(model.depots)]
            yield Violation(
                "past", f"the vehicle that began with {quoted(stop)} no longer does what it has done", stop=stop
            )
            continue
        yield from _was_late(route, commitment)
        yield from goods(route, commitment)
        for row in sorted(commitment.aboard):
            if (other := visitors.get(row, route)) is not route:
                message = f"the goods for {quoted(model.ids[row])} are on {route.called}, not on {other.called}"
                yield Violation("past", message, other.number, model.ids[row])


def _was_late(route: EvaluatedRoute, commitment: Commitment) -> Iterator[Violation]:
    model, number = route.model, route.number
    times = [
        (row, stay.start, model.allowed_windows[row])
        for row, stay in zip(commitment.rows, commitment.stays, strict=True)
    ]
    if commitment.home is not None and len(route.rows) == route.settled:
        times.append((route.vehicle_type.end or 0, commitment.home, (ending_hours(model, route.vehicle_type),)))
    for row, start, windows in times:
        closed = [closes for opens, closes in windows if opens <= start]
        if closed and start - closed[-1] > tolerance(100 * start, 0):
            by = start - closed[-1]
            message = (
                f"in the past, {route.called} reached {quoted(model.ids[row])} at "
                f"{show_time(model, start)}, {show_span(model, by)} late"
            )
            yield Violation("past", message, number, model.ids[row], by)


def goods(route: EvaluatedRoute, commitment: Commitment) -> Iterator[Violation]:
    model = route.model
    number = route.number
    rest = route.rows[route.settled :]
    assert model.past is not None
    if commitment.home is not None and rest[:1] not in ([], [route.vehicle_type.end]):
        yield Violation("past", f"{route.called} was on its way to its end, and cannot turn away", number)
    loading = commitment.is_loading(model.depots)
    on_board = commitment.aboard | (commitment.facts.loading or set())
    for row in rest:
        if row < model.depots:
            return
        is_new = row not in on_board and (
            model.orders.deliveries[row].any() or model.orders.releases[row] >= model.past.now > 0
        )
        if model.orders.releases[row] > commitment.ready if loading else is_new:
            message = f"{route.called} is out, and cannot have the goods for {quoted(model.ids[row])} without a reload"
            yield Violation("past", message, number, model.ids[row])
