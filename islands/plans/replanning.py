"""Planning again during the day: the problem as it stands, with all that an earlier plan has fixed by now."""

from __future__ import annotations

import dataclasses
from collections import Counter
from itertools import count

from islands.errors import InputError, counted, quoted
from islands.formats.plans import WrittenRoute
from islands.formats.times.forms import Written
from islands.formats.times.moments import Moments
from islands.formats.times.nights import after_midnight
from islands.model.former_stops import with_former_stops
from islands.model.model import Model
from islands.model.past import Past
from islands.model.quantities import show_time
from islands.model.values import amount, spelling
from islands.model.vehicle import ANYWHERE
from islands.plans.commitments import Committing
from islands.plans.given import GivenPlan, check_written, kind_of, to_routes, written_routes
from islands.plans.plan import Plan
from islands.plans.record import Record, record_of


def moment_of(model: Model, given: str | float) -> float:
    if not isinstance(given, str):
        return given
    cell, calendar = given.strip(), model.calendar
    try:
        if model.minute != 1 and cell.isdigit():  # a VROOM request counts in seconds
            return amount("now", cell)
        minutes = Moments([Written(cell)], calendar).minutes(cell)
    except ValueError as error:
        raise InputError(f"now: {str(error).removeprefix('now: ')}") from None
    return amount("now", after_midnight(calendar, minutes) * model.minute)


def with_times(model: Model, written: list[WrittenRoute]) -> list[WrittenRoute]:
    """A plan that has no times of its own gets those that it would have now."""
    if all("departure" in route.record for route in written):
        return written
    for fault in to_routes(model, written)[1]:
        raise InputError(f"initial: {fault}, and there are no times to tell what was done: give a .json plan")
    return written_routes(model, check_written(model, written))


def _kind(model: Model, route: WrittenRoute, record: Record, now: float) -> int | None:
    """None if its vehicle is gone, and has not left yet."""
    index = kind_of(model, route)
    is_other = index is None or (
        isinstance(route.vehicle, str) and spelling(route.vehicle) != spelling(model.fleet[index].id)
    )
    if index is not None and not is_other:
        return index
    if record.departure < now:
        raise InputError(f"the vehicle {quoted(route.vehicle)} is out, but the fleet no longer has it: keep its row")
    return None


def _refuse_other_ends(model: Model, index: int, record: Record, homing: bool) -> None:
    kind = model.fleet[index]
    for key, row, name in (("start", kind.start, record.start), ("end", kind.end, record.end))[: 1 + homing]:
        if name is not None and spelling(name) != spelling(ANYWHERE if row is None else model.ids[row]):
            raise InputError(f"the vehicle {quoted(kind.id)} is out, and its {key} was {quoted(name)}: keep that")


def under_way(model: Model, written: list[WrittenRoute], now: float) -> tuple[Model, list[WrittenRoute]]:
    """The same problem with its past, and the same routes in its terms."""
    rows, parts = {spelling(name): row for row, name in enumerate(model.ids)}, dict[int, Committing]()
    for at, route in enumerate(written):
        record = record_of(model, at + 1, route)
        if record.past and now < record.past.now - 1e-6:
            raise InputError(f"the plan was made at {show_time(model, record.past.now)}, and 'now' cannot be earlier")
        if (index := _kind(model, route, record, now)) is not None and (
            own := Committing(model, rows, index, record, now)
        ).fixed:
            _refuse_other_ends(model, index, record, record.stops[-1].departure < now)
            own.refuse_contradictions()
            parts[at] = own
    former, free = {at: own.former_stops() for at, own in parts.items()}, count(model.size)
    stops = [stop for own in former.values() for stop in own.values()]
    if stops and model.request is not None:
        raise InputError(f"{quoted(stops[0].id)} has begun or is being driven to: keep it in the request")
    commitments = [own.commitment(dict(zip(former[at], free, strict=False))) for at, own in parts.items()]
    for index, out in Counter(own.kind for own in commitments).items():
        if (kind := model.fleet[index]).count is not None and out > kind.count:
            named = f" of the kind {quoted(kind.id)}" * bool(model.kinds)
            raise InputError(f"{counted(out, 'vehicle')}{named} left already, but the fleet now has {kind.count}")
    fixed = Counter(row for own in commitments for row in (*own.rows, *own.aboard) if row >= model.depots)
    for row in (row for row, times in fixed.items() if times > 1):
        raise InputError(f"{quoted(model.ids[row])} is visited twice, so the past cannot be kept")
    later = with_former_stops(model, stops)
    later.past = Past(now, tuple(commitments))
    renamed = [
        [former[at][place].id if place in former.get(at, ()) else stop for place, stop in enumerate(route.stops)]
        for at, route in enumerate(written)
    ]
    return later, [dataclasses.replace(route, stops=own) for route, own in zip(written, renamed, strict=True)]


def check_plan(model: Model, given: GivenPlan) -> Plan:
    """A day that was planned again is judged with its past."""
    written = written_routes(model, given)
    for number, route in enumerate(written, 1):
        if route.record.get("past") is not None and (past := record_of(model, number, route).past):
            return check_written(*under_way(model, written, past.now))
        if route.now is not None:
            return check_written(*under_way(model, written, moment_of(model, route.now)))
    return check_written(model, written)
