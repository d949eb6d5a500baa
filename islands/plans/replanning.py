"""Planning again during the day: what an earlier plan has fixed by now, and what has moved since."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from typing import Annotated, Any

import msgspec
import numpy as np

from islands.errors import InputError, counted, quoted, some
from islands.formats.plans import WrittenRoute
from islands.model.model import Model
from islands.model.past import Break, Commitment, Past, Stay
from islands.model.quantities import show_time
from islands.model.values import spelling
from islands.plans.given import check_written, rows_by_name, to_routes, written_routes
from islands.plans.plan import Plan

Time = Annotated[float, msgspec.Meta(ge=0, le=1e15)]


class _Stop(msgspec.Struct):
    id: str | int
    arrival: Time
    start: Time
    departure: Time
    demand: float | list[float] = 0.0


class _Record(msgspec.Struct):
    stops: list[_Stop]
    departure: Time
    arrival: Time
    breaks: list[Break] = []


def with_times(model: Model, written: list[WrittenRoute]) -> list[WrittenRoute]:
    """A plan that has no times of its own gets those that it would have now."""
    for fault in (fault for fault in to_routes(model, written)[1] if fault.kind == "fleet"):
        raise InputError(f"initial: {fault}, so its past cannot be kept")
    if all("departure" in route.record for route in written):
        return written
    plan = check_written(model, written)
    if any(fault.kind == "unknown" for fault in plan.violations):
        raise InputError(
            "initial: has stops that are gone, and no times to tell whether they were served: give a .json plan"
        )
    return written_routes(model, plan)


def _record(number: int, route: WrittenRoute) -> _Record:
    try:
        return msgspec.convert(route.record, _Record)
    except msgspec.ValidationError as error:
        raise InputError(f"initial: the times of route {number} cannot be read: {error}") from None


def under_way(model: Model, written: list[WrittenRoute], now: float) -> Model:
    """The same problem, with all that has happened by that plan's times."""
    rows, later = rows_by_name(model, by_id=True), copy.copy(model)
    commitments, gone, seen = [], list[Any](), set[int]()
    for number, (route, itinerary) in enumerate(zip(written, to_routes(model, written)[0], strict=True), 1):
        record = _record(number, route)
        gone += [stop.id for stop in record.stops if stop.start <= now and spelling(stop.id) not in rows]
        if record.departure < now and (own := _commitment(model, itinerary.kind, record, rows, now)):
            fixed = [row for row in (*own.rows, *own.aboard) if row >= model.depots]
            if seen & set(fixed) or len(set(fixed)) < len(fixed):
                raise InputError(
                    f"initial: route {number} visits a stop that is visited already, so its past cannot be kept"
                )
            seen.update(fixed)
            commitments.append(own)
    later.past, later.notes = Past(now, tuple(commitments)), list(model.notes)
    if gone:
        later.notes.append(
            f"{some(map(quoted, gone))}: served by now, but no longer among the stops, "
            f"so the day's distance lacks that way"
        )
    return later


def _commitment(model: Model, kind: int, record: _Record, rows: dict[str, int], now: float) -> Commitment | None:
    stops, known = record.stops, [rows.get(spelling(stop.id)) for stop in record.stops]
    count = sum(stop.departure < now for stop in stops) + 1
    while count <= len(stops) and known[count - 1] is None:
        count += 1  # the place of a cancelled stop is not known, so it goes on to the next
    count += sum(stop.start <= now for stop in stops[count:])
    first = next((at for at, row in enumerate(known[:count]) if row is not None and row >= model.depots), None)
    if first is None:
        return None
    kept = [(at, row) for at, row in enumerate(known[:count]) if row is not None and at >= first]
    stays = [Stay(stops[at].arrival, stops[at].start, stops[at].departure) for at, _ in kept]
    if stays[-1].start > now and kept[-1][1] >= model.depots:
        stays[-1] = _by_todays_window(model, kept[-1][1], stays[-1])
    taken = [rest for rest in record.breaks if rest.after < count or rest.start <= now]
    breaks = tuple(Break(rest.start, rest.end, sum(at < rest.after for at, _ in kept)) for rest in taken)
    reloads = [at for at, row in enumerate(known) if row is not None and row < model.depots]
    begun = max((at for at in reloads if at < count), default=-1)
    left_depot = begun < 0 or stops[begun].departure < now
    trip = range(begun + 1, min((at for at in reloads if at >= count), default=len(stops))) if left_depot else range(0)
    aboard = frozenset(
        row for at in trip if at >= count and (row := known[at]) is not None and model.orders.deliveries[row].any()
    )
    cancelled = [
        np.resize(stops[at].demand, len(model.measures)) for at in trip if known[at] is None and stops[at].start > now
    ]
    ballast = tuple(np.sum([np.zeros(len(model.measures)), *cancelled], axis=0).tolist())
    ready, home = (
        max([stays[-1].departure, *(rest.end for rest in breaks)]),
        record.arrival if count > len(stops) else None,
    )
    return Commitment(
        kind, record.departure, tuple(row for _, row in kept), tuple(stays), breaks, ready, home, aboard, ballast
    )


def _by_todays_window(model: Model, row: int, stay: Stay) -> Stay:
    """For the stop that it is driving to, whose order may have changed."""
    windows = model.windows[row]
    start = max(stay.start, next((own for own in windows if stay.start <= own[1] * (1 + 1e-13)), windows[-1])[0])
    work = max(stay.departure - stay.start, model.service_times.item(row))
    return stay if start + work <= stay.departure * (1 + 1e-13) else Stay(stay.arrival, start, start + work)


def compared(plan: Plan, earlier: Sequence[WrittenRoute]) -> Plan:
    """The same plan with its routes in the earlier one's order, and with what has changed."""
    model, old = plan.model, [[spelling(stop) for stop in route.stops] for route in earlier]
    assert model.past is not None
    kinds, depots = (
        [route.kind for route in to_routes(model, list(earlier))[0]],
        set(map(spelling, model.ids[: model.depots])),
    )
    new = [[spelling(model.ids[row]) for row in drive.customers] for drive in plan.drives]
    pairs = [
        (drive.commitment is not None and own[0] in stops, len(set(own) & set(stops)), -was, index)
        for index, (drive, own) in enumerate(zip(plan.drives, new, strict=True))
        for was, stops in enumerate(old)
        if kinds[was] == drive.itinerary.kind
    ]
    matched: dict[int, int] = {}
    for _, shared, was, index in sorted(pairs, reverse=True):
        if shared and index not in matched and -was not in matched.values():
            matched[index] = -was
    order = sorted(range(plan.vehicles), key=lambda index: matched.get(index, len(old)))
    ordered = Plan(model, [plan.drives[index].itinerary for index in order])
    before = {
        stop: (was, times)
        for was, route in enumerate(earlier)
        for stop, times in zip(old[was], route.record["stops"], strict=True)
        if stop not in depots
    }
    after = {
        spelling(stop.id): (number, index, stop.start)
        for number, index in enumerate(order, 1)
        for stop in plan.routes[index].stops
        if spelling(stop.id) not in depots
    }
    moved = [stop for stop in after if stop in before and before[stop][0] != matched.get(after[stop][1])]
    retimed = [
        stop
        for stop in after
        if stop in before and stop not in moved and abs(before[stop][1]["start"] - after[stop][2]) >= model.minute
    ]
    listed = set(map(spelling, model.ids))
    changes = {
        "Added": [f"{quoted(stop)} to route {after[stop][0]}" for stop in after if stop not in before],
        "Cancelled": [quoted(stop) for stop in before if stop not in listed],
        "Now left out": [quoted(stop) for stop in before if stop in listed and stop not in after],
        "Moved": [f"{quoted(stop)} to route {after[stop][0]}" for stop in moved],
        "At another time": [f"{quoted(stop)} at {show_time(model, after[stop][2])}" for stop in retimed],
    }
    kept = sum(row >= model.depots for own in model.past.commitments for row in own.rows)
    ordered.changes = [
        f"Kept up to {show_time(model, model.past.now)}: {counted(kept, 'stop')} "
        f"on {counted(len(model.past.commitments), 'vehicle')}."
    ]
    ordered.changes += [f"{what}: {some(stops)}." for what, stops in changes.items() if stops] or ["Nothing has moved."]
    return ordered
