"""Proofs that the stops which `together` and `after` put on one route fit no vehicle."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from islands.errors import quoted, some
from islands.model.fleet import VehicleType
from islands.model.model import Model
from islands.model.quantities import show_time, tolerance
from islands.plans.diagnosis.reach import is_direct_quickest
from islands.plans.evaluation.evaluated import ending_hours, leaving_hours
from islands.plans.evaluation.rules.limits import most_stops
from islands.plans.evaluation.violation import Violation


def impossible_bundles(model: Model, required: Sequence[tuple[int, ...]]) -> Iterator[Violation]:
    """Yield a violation for each set of required stops that must share a route, but that no vehicle can take."""
    if model.past is not None:
        return
    leads = {options[0] for options in required}
    seen = set[int]()
    for row, needs in model.links.needs.items():
        if row in leads and row not in seen:
            rows = sorted({row, *needs})
            seen.update(rows)
            if fault := _fault(model, rows):
                rule = "after" if any(later in rows for _, later in model.links.after) else "together"
                names = some(quoted(model.ids[member]) for member in rows)
                yield Violation(rule, f"{names} must be on one route ('{rule}'), but {fault}", stop=model.ids[row])


def _fault(model: Model, rows: list[int]) -> str | None:
    orders = model.orders
    vehicle_types = [
        vehicle_type
        for index, vehicle_type in enumerate(model.fleet)
        if vehicle_type.count != 0 and all(model.may_serve(index, row) for row in rows)
    ]
    if not vehicle_types:
        return "no vehicle may serve them all"
    loads = np.maximum(orders.deliveries[rows].sum(axis=0), orders.pickups[rows].sum(axis=0)) * (1 - 1e-12)
    vehicle_types = [
        vehicle_type for vehicle_type in vehicle_types if vehicle_type.reload or (loads <= vehicle_type.capacity).all()
    ]
    if not vehicle_types:
        return "no vehicle has room for them all"
    vehicle_types = [vehicle_type for vehicle_type in vehicle_types if len(rows) <= most_stops(vehicle_type)]
    if not vehicle_types:
        return "no vehicle may make so many stops"
    if not any(_has_time(model, vehicle_type, rows) for vehicle_type in vehicle_types):
        hours = some(
            _hours(model, row) for row in rows if np.isfinite(model.deadlines[row]) or model.windows[row][0][0]
        )
        return "no vehicle can serve them all in one shift" + (f": {hours}" if hours else "")
    return None


def _hours(model: Model, row: int) -> str:
    windows = (
        f"from {show_time(model, opens)}" + (f" to {show_time(model, closes)}" if closes < math.inf else "")
        for opens, closes in model.hours[row]
    )
    return f"{quoted(model.ids[row])} is open {some(windows, 3)}"


def _has_time(model: Model, vehicle_type: VehicleType, rows: list[int]) -> bool:
    """Return whether the stops fit into this vehicle's shift, when each is served as early as those before it allow."""
    earlier = model.links.earlier
    service = model.work.parts(vehicle_type)[0]
    leaves, ends_by = leaving_hours(model, vehicle_type)[0], ending_hours(model, vehicle_type)[1]
    finished: dict[int, float] = {}
    for row in sorted(rows, key=lambda row: len(earlier[row])):
        before = np.array(sorted(earlier[row]), int)
        arrivals = np.array([finished[other] for other in before.tolist()])
        if is_direct_quickest(vehicle_type) and vehicle_type.traffic is None:
            arrivals += vehicle_type.travel.duration(before, np.array([row]))
        ready = arrivals.max(initial=leaves)
        starts = (max(opens, ready) for opens, closes in model.allowed_windows[row] if not _is_after(ready, closes))
        finished[row] = next(starts, math.inf) + service.item(row)
        if finished[row] == math.inf or _is_after(finished[row], ends_by):
            return False
    span = max(finished.values()) - min(model.allowed_windows[row][-1][1] for row in rows)
    return not _is_after(max(span, service[rows].sum()), min(vehicle_type.max_duration, ends_by - leaves))


def _is_after(time: float, limit: float) -> bool:
    return time - limit > 1e3 * tolerance(limit, time)
