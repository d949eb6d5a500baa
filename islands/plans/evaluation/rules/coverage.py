"""Each order is served once, by a vehicle that exists."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from islands.errors import counted, quoted, some
from islands.model.model import Model
from islands.plans.evaluation.evaluated import EvaluatedRoute
from islands.plans.evaluation.violation import Violation


def visits(model: Model, routes: Sequence[EvaluatedRoute]) -> Iterator[Violation]:
    orders, ids = model.orders, model.ids
    counts = Counter(row for route in routes for row in route.customers)
    grouped = {row for group in orders.groups for member in group for row in orders.rows_of(orders.lead(member))}
    for row in range(model.depots, model.size):
        if counts[row] > 1:
            yield Violation("repeated", f"stop {quoted(ids[row])} is visited {counts[row]} times", stop=ids[row])
        elif not (
            counts[row] or orders.serve_most or orders.has_prize[row] or row in grouped or row in model.dispatch.lost
        ):
            yield Violation("missing", f"stop {quoted(ids[row])} is not visited", stop=ids[row])
    for group in orders.groups:
        served = sum(any(counts[row] for row in orders.rows_of(orders.lead(member))) for member in group)
        if served > 1 or not (served or orders.serve_most):
            message = (
                f"exactly one of {some(quoted(ids[row]) for row in group)} must be served, but {served or 'none'} are"
            )
            yield Violation("group", message, stop=ids[group[0]])


def shipments(model: Model, routes: Sequence[EvaluatedRoute]) -> Iterator[Violation]:
    if not model.orders.shipments:
        return
    places = {row: (index, at) for index, route in enumerate(routes) for at, row in enumerate(route.rows)}
    for pickup, delivery in model.orders.shipments:
        one, other = places.get(pickup), places.get(delivery)
        if one is None or other is None:
            fault = None if one is other else "is never picked up" if one is None else "is never delivered"
        else:
            fault = (
                "changes vehicle"
                if one[0] != other[0]
                else "is delivered before it is picked up"
                if one > other
                else None
            )
        if fault and delivery not in model.dispatch.lost and pickup not in model.dispatch.lost:
            message = f"the shipment from {quoted(model.ids[pickup])} to {quoted(model.ids[delivery])} {fault}"
            yield Violation("shipment", message, routes[(other or one or (0, 0))[0]].number, model.ids[delivery])


def vehicles(model: Model, routes: Sequence[EvaluatedRoute]) -> Iterator[Violation]:
    counts = Counter(route.itinerary.vehicle_type for route in routes)
    for index, vehicle_type in enumerate(model.fleet):
        if vehicle_type.count is not None and counts[index] > vehicle_type.count:
            named = f" of the kind {quoted(vehicle_type.id)}" if len(model.vehicle_types) > 1 else ""
            message = f"{counted(counts[index], 'route')}, but only {counted(vehicle_type.count, 'vehicle')}{named}"
            yield Violation("fleet", message, amount=counts[index] - vehicle_type.count)
