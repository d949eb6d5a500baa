"""Finds all that a plan breaks, by the user's own numbers.

Nothing here is shared with the search, so a fault there cannot hide itself.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence

from islands.model.model import Model
from islands.plans.evaluation.drive import Drive
from islands.plans.evaluation.rules import access, coverage, dispatch, limits, links, loads, past, sequence, times
from islands.plans.evaluation.timetable import Timetable
from islands.plans.evaluation.violation import Violation

PLAN_RULES = coverage.visits, coverage.shipments, coverage.vehicles, past.past, dispatch.dispatch
ROUTE_RULES = access.access, loads.capacity, sequence.sequence, links.links, times.roads


def audit(model: Model, drives: Sequence[Drive], timetable: Callable[[int], Timetable]) -> list[Violation]:
    """Return all violations of a plan.

    A timetable takes long to work out, so it is asked for only where a rule needs it.
    """
    return [violation for rule in PLAN_RULES for violation in rule(model, drives)] + audit_routes(drives, timetable)


def audit_routes(drives: Sequence[Drive], timetable: Callable[[int], Timetable]) -> list[Violation]:
    """Return the violations of the rules that concern a single route."""
    found = [violation for rule in ROUTE_RULES for drive in drives for violation in rule(drive)]
    return found + [violation for index, drive in enumerate(drives) for violation in _clock(drive, index, timetable)]


def _clock(drive: Drive, index: int, timetable: Callable[[int], Timetable]) -> Iterator[Violation]:
    kind, late = drive.kind, [] if drive.time_varies else list(times.windows(drive))
    is_under_way = bool(kind.breaks and drive.model.past)
    has_late_timetable = (kind.breaks and late) or (
        (is_under_way or drive.time_varies) and not timetable(index).is_possible
    )
    if has_late_timetable:  # by more than that, as it has the breaks too
        late = list(times.in_timetable(drive, timetable(index))) or late
    if is_under_way or has_late_timetable:
        late += times.late_breaks(drive, timetable(index))
    yield from late
    if (kind.breaks or drive.time_varies) and not late and not timetable(index).is_possible:
        fault = "take its breaks and be on time" if kind.breaks else "be on time"
        yield Violation("break" if kind.breaks else "late", f"{drive.called} cannot {fault}", drive.number)
    elif kind.breaks and timetable(index).is_possible:
        yield from times.missed_breaks(drive, timetable(index))
    if kind.max_duration < math.inf:
        yield from limits.limits(drive, timetable(index).departure, timetable(index).duration)
    elif min(kind.max_distance, kind.max_driving, kind.max_stops) < math.inf:
        yield from limits.limits(drive, 0, 0)
