"""What has moved from one plan to another."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from typing import NamedTuple

from islands.errors import InputError
from islands.formats.plans.written import WrittenRoute
from islands.model.model import Model
from islands.model.quantities import tidy
from islands.model.values.scalars import Id, spelling
from islands.plans.evaluation.evaluated import label_of
from islands.plans.move import Move
from islands.plans.plan import Plan
from islands.plans.saved.given import to_routes
from islands.plans.saved.record import record_of
from islands.system.memory import without_garbage_collection


class Placing(NamedTuple):
    id: Id
    vehicle: str
    start: float | None


Placings = dict[str, Placing]  # by the spelling of the stop's id


def placings_of(plan: Plan) -> Placings:
    model = plan.model
    found = Placings()
    for route in plan.evaluated:
        label = label_of(model, route.itinerary.vehicle_type, route.number)
        for row, stay in zip(route.rows, route.timetable.stays, strict=True):
            if row >= model.depots:
                found[spelling(model.ids[row])] = Placing(model.ids[row], label, stay.start)
    return found


def written_placings(model: Model, written: Sequence[WrittenRoute]) -> Placings:
    """Return each stop's vehicle and time. A plan that has no times gets those that it would have today."""
    written = [route for route in written if route.until is None]
    routes = to_routes(model, written)[0]
    depots = set(map(spelling, model.ids[: model.depots]))
    found = Placings()
    today = {} if all(route.has_times for route in written) else placings_of(Plan(model, routes))
    for number, (written_route, route) in enumerate(zip(written, routes, strict=True), 1):
        ids = (
            written_route.stops
            if written_route.by_id
            else [model.ids[row] if 0 <= row < model.size else row for row in written_route.stops]
        )
        starts = [today[key].start if key in today else None for key in map(spelling, ids)]
        with contextlib.suppress(InputError):  # its stops were moved about by hand
            starts = starts if today else [stop.start for stop in record_of(model, number, written_route).stops]
        label = (
            str(written_route.name or written_route.vehicle or written_route.number)
            if route.number is None
            else label_of(model, route.vehicle_type, route.number)
        )
        found |= {spelling(stop): Placing(stop, label, start) for stop, start in zip(ids, starts, strict=True)}
    return {key: placing for key, placing in found.items() if key not in depots}


@without_garbage_collection()
def moves_between(before: Placings, plan: Plan) -> list[Move]:
    model = plan.model
    after = placings_of(plan)
    moves = []
    listed = set(map(spelling, model.ids[: model.size - model.former]))
    former = set(map(spelling, model.ids[model.size - model.former :]))
    for key in (key for key in after | before if key not in former):
        old = before.get(key)
        new = after.get(key)
        if old is None or new is None:
            change = "added" if old is None else "left out" if key in listed else "cancelled"
        elif old.vehicle != new.vehicle:
            change = "moved"
        elif old.start is not None and new.start is not None and abs(old.start - new.start) >= model.minute:
            change = "retimed"
        else:
            continue
        vehicles = [placing and placing.vehicle for placing in (old, new)]
        starts = [None if placing is None or placing.start is None else tidy(placing.start) for placing in (old, new)]
        moves.append(Move((new or before[key]).id, change, *vehicles, *starts))  # type: ignore[arg-type]
    return moves
