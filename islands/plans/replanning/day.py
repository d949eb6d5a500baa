"""Planning again during the day: the problem as it stands, with all that an earlier plan has fixed by now."""

from __future__ import annotations

import dataclasses
import math
from collections import Counter
from collections.abc import Sequence
from itertools import count

from islands.errors import InputError, counted, quoted
from islands.fields.vehicles import ANYWHERE
from islands.formats.plans.progress import ProgressEvent
from islands.formats.plans.written import WrittenRoute
from islands.model.model import Model
from islands.model.past import Commitment, Past
from islands.model.quantities import show_time
from islands.model.route import Route
from islands.model.values.scalars import spelling
from islands.plans.locks import dispatched
from islands.plans.moments import moment_of
from islands.plans.plan import Plan
from islands.plans.replanning.commitments import Committing
from islands.plans.replanning.former_stops import with_former_stops
from islands.plans.replanning.progress import ProgressUpdate
from islands.plans.replanning.retracing import without_stop
from islands.plans.saved.changes import moves_between, written_placings
from islands.plans.saved.given import (
    GivenPlan,
    check_written,
    followed_routes,
    starting_routes,
    to_routes,
    written_routes,
)
from islands.plans.saved.record import record_of
from islands.plans.vehicles import vehicle_of
from islands.system.memory import without_garbage_collection

NO_PAST = (
    "this table is of a day that was planned again, and does not hold that day's past. Make a whole plan of it with: "
    "islands check PROBLEM TABLE --initial PLAN.json --output edited.json"
)


def with_times(model: Model, written: list[WrittenRoute]) -> list[WrittenRoute]:
    """Return the routes with times. A plan that has none gets those that it would have now."""
    if all(route.has_times or route.until is not None for route in written):
        return written
    if any(route.has_past for route in written):
        raise InputError(f"initial: {NO_PAST}")
    for fault in to_routes(model, written)[1]:
        raise InputError(f"initial: {fault}, and there are no times to tell what was done: give a .json plan")
    return written_routes(model, check_written(model, written))


def _refuse_other_ends(model: Model, index: int, record: Route, homing: bool) -> None:
    vehicle_type = model.fleet[index]
    for key, row, name in (("start", vehicle_type.start, record.start), ("end", vehicle_type.end, record.end))[
        : 1 + homing
    ]:
        if name != "" and spelling(name) != spelling(ANYWHERE if row is None else model.ids[row]):
            raise InputError(
                f"the vehicle {quoted(vehicle_type.id)} is out, and its {key} was {quoted(name)}: keep that"
            )


class _SavedDay:
    """A plan's records and absences, by the numbers of today's vehicles."""

    def __init__(self, model: Model, written: list[WrittenRoute], now: float) -> None:
        self.records = dict[int, Route]()
        self.vehicle_types = dict[int, int]()
        self.absences = dict[int, float]()
        names = model.names
        driven = [route for route in written if route.until is None]
        for place, (route, itinerary) in enumerate(zip(driven, to_routes(model, driven)[0], strict=True), 1):
            record = record_of(model, place, route)
            if record.past and now < record.past.now - 1e-6:
                raise InputError(
                    f"the plan was made at {show_time(model, record.past.now)}, and 'now' cannot be earlier"
                )
            is_other = isinstance(route.vehicle, str) and not names.vehicle_types(route.vehicle)
            if itinerary.number is not None and not is_other:
                self.records[itinerary.number], self.vehicle_types[itinerary.number] = record, itinerary.vehicle_type
            elif record.departure < now:
                raise InputError(
                    f"the vehicle {quoted(route.vehicle)} is out, but the fleet no longer has it: keep its row"
                )
        for route in (route for route in written if route.until is not None):
            number = vehicle_of(model, names, route)[1]
            until = moment_of(model, route.until or 0.0)
            self.absences |= {number: until} if number is not None and until > now else {}


def _lost(model: Model, commitments: Sequence[Commitment], absences: dict[int, float]) -> dict[int, str]:
    """Return a reason for each stop that depends on a failed pickup, or on a vehicle that is out of service."""
    orders = model.orders
    lost = dict[int, str]()
    done = {row for commitment in commitments for row in commitment.rows}
    for commitment in commitments:
        lost |= {
            orders.partner[row]: f"its pickup at {quoted(model.ids[row])} has failed"
            for row in commitment.failed & orders.partner.keys()
        }
        if absences.get(commitment.number) == math.inf:
            name = quoted(model.names.of(commitment.vehicle_type, commitment.number))
            lost |= {
                row: f"it belongs on the route of {name}, which is out"
                for row, needs in model.links.needs.items()
                if not needs.isdisjoint(commitment.rows)
            }
            lost |= {
                orders.partner[row]: f"its goods are on {name}, which is out"
                for row in commitment.rows
                if row in orders.partner and row not in commitment.failed
            }
    lost = {row: why for row, why in lost.items() if row not in done}
    for row, needs in model.links.needs.items():
        if row not in done and (gone := needs & lost.keys()):
            lost.setdefault(row, f"it depends on {quoted(model.ids[min(gone)])}, which cannot be served")
    return lost


def under_way(
    model: Model, written: list[WrittenRoute], now: float, events: Sequence[ProgressEvent] = ()
) -> tuple[Model, list[WrittenRoute]]:
    """Return the model with its past, and the routes that the vehicles are following in that model."""
    day = _SavedDay(model, written, now)
    if events:
        (progress := ProgressUpdate(model, day.records, now)).apply(events)
        day.absences = progress.absences | {
            number: until
            for number, until in day.absences.items()
            if until == math.inf or number not in progress.absences
        }
        day.vehicle_types |= {number: news.vehicle_type for number, news in progress.news.items()}
    rows = model.rows_by_id
    parts = dict[int, Committing]()
    depots = set(map(spelling, model.ids[: model.depots]))
    for number, record in day.records.items():
        stranded = day.absences.get(number) == math.inf and record.end == ANYWHERE
        part = Committing(model, rows, day.vehicle_types[number], record, now, stranded=stranded)
        while (at := part.without_goods()) is not None:  # it cannot have been served, so it is planned again
            record = day.records[number] = without_stop(record, at, depots, is_loaded=False)
            part = Committing(model, rows, day.vehicle_types[number], record, now, stranded=stranded)
        if part.fixed:
            _refuse_other_ends(
                model, day.vehicle_types[number], record, record.stops[-1].departure < now and not stranded
            )
            part.refuse_contradictions()
            parts[number] = part
    former = {number: part.former_stops() for number, part in parts.items()}
    free = count(model.size)
    stops = [stop for stops in former.values() for stop in stops.values()]
    if stops and model.request is not None:
        raise InputError(f"{quoted(stops[0].id)} has begun or is being driven to: keep it in the request")
    commitments = [
        part.commitment(number, dict(zip(former[number], free, strict=False))) for number, part in parts.items()
    ]
    _refuse_impossible(model, commitments)
    later = with_former_stops(model, stops)
    later.past = Past(now, tuple(commitments))
    later.dispatch = dataclasses.replace(
        model.dispatch, absences=day.absences, lost=_lost(later, commitments, day.absences)
    )
    renamed = {
        number: [
            former[number][at].id if at in former.get(number, ()) else stop.id for at, stop in enumerate(record.stops)
        ]
        for number, record in day.records.items()
    }
    fleet, names = model.fleet, model.names
    return later, [
        WrittenRoute(
            stops, by_id=True, vehicle=fleet[vehicle_type].id, number=number, name=names.of(vehicle_type, number)
        )
        for number, stops in renamed.items()
        for vehicle_type in [day.vehicle_types[number]]
    ]


def _refuse_impossible(model: Model, commitments: Sequence[Commitment]) -> None:
    for index, out in Counter(commitment.vehicle_type for commitment in commitments).items():
        if (vehicle_type := model.fleet[index]).count is not None and out > vehicle_type.count:
            named = f" of the kind {quoted(vehicle_type.id)}" if model.vehicle_types else ""
            raise InputError(
                f"{counted(out, 'vehicle')}{named} left already, but the fleet now has {vehicle_type.count}"
            )
    fixed = Counter(
        row
        for commitment in commitments
        for row in (*commitment.rows, *commitment.aboard)
        if model.depots <= row < model.size
    )
    for row in (row for row, times in fixed.items() if times > 1):
        raise InputError(f"{quoted(model.ids[row])} is visited twice, so the past cannot be kept")


def _own_now(model: Model, written: list[WrittenRoute]) -> float | None:
    """Return the time at which a plan was made, if that was during its day."""
    for number, route in enumerate(written, 1):
        saved = vars(route.record) if isinstance(route.record, Route) else route.record or {}
        if saved.get("past") is not None and (past := record_of(model, number, route).past):
            return past.now
        if route.now is not None:
            return moment_of(model, route.now)
    return None


@without_garbage_collection()
def check_plan(
    model: Model,
    given: GivenPlan,
    initial: GivenPlan | None = None,
    locks: Sequence[str] = (),
    change_cost: float = 0.0,
) -> Plan:
    """Return the evaluated plan.

    A day that was planned again is judged with its past. An edited table takes that from `initial`.
    """
    written = followed_routes(model, given, is_start=False)
    earlier = None if initial is None else followed_routes(model, initial, is_start=True)
    if (now := _own_now(model, written)) is not None:
        model, written = under_way(model, written, now)
    elif any(route.has_past for route in written):
        if earlier is None or (now := _own_now(model, earlier)) is None:
            raise InputError(NO_PAST)
        model = under_way(model, earlier, now)[0]
    routes = None if earlier is None else starting_routes(model, earlier)[0]
    plan = check_written(dispatched(model, routes, locks, change_cost), written)
    plan.moves = None if earlier is None else moves_between(written_placings(model, earlier), plan)
    return plan
