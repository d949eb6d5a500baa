"""Roads exist, and the timetable keeps every window, shift, release and break."""

from __future__ import annotations

import math
from collections.abc import Iterator

from islands.errors import quoted
from islands.model.quantities import closer, show_span, show_time, tolerance
from islands.plans.evaluation.evaluated import EvaluatedRoute, due_breaks
from islands.plans.evaluation.violation import Violation


def _late(route: EvaluatedRoute, position: int, time: float, closes: float) -> Violation:
    """Return the violation for a late call. Positions count from 0 at the route's start."""
    model, row, number = route.model, route.path[position], route.number
    by = time - closes
    place = "its end" if row is None else "the depot" if row == 0 and model.depots == 1 else quoted(model.ids[row])
    action = "reaches"
    ending = closer(model, row)
    if position == 0 or (position <= len(route.rows) and route.rows[position - 1] < model.depots):
        work = route.calls[position].work
        action = "can leave"
        place = place.replace("its end", "its start")
        time = time + work
        closes = closes + work
    if closes == route.vehicle_type.closes and position in (0, len(route.rows) + 1):
        ending = "its shift ends"
    message = (
        f"{route.called} {action} {place} at {show_time(model, time)}, "
        f"{show_span(model, by)} after {ending} at {show_time(model, closes)}"
    )
    return Violation("late", message, number, None if row is None else model.ids[row], by)


def roads(route: EvaluatedRoute) -> Iterator[Violation]:
    """Yield a violation for each leg that has no road."""
    if math.inf not in route.durations:
        return
    ids, path = route.model.ids, route.path
    for leg, duration in enumerate(route.durations):
        if duration == math.inf:
            here, there = ids[path[leg] or 0], ids[path[leg + 1] or 0]
            message = f"{route.called} has no road from {quoted(here)} to {quoted(there)}"
            yield Violation("road", message, route.number, there)


def times(route: EvaluatedRoute) -> list[Violation]:
    """Return a violation for each late call, and for each break that is late or missing."""
    is_on_time = route.timetable.is_on_time
    found = [] if is_on_time else list(_late_calls(route))
    if route.vehicle_type.breaks:
        found += _break_faults(route)
    if is_on_time:
        return found
    if not route.vehicle_type.breaks:
        return found or [Violation("late", f"{route.called} cannot be on time", route.number)]
    if found and (route.model.past or not route.is_on_time_without_breaks()):
        return found
    how = f": it {found[0].message.removeprefix(route.called).strip()}" if found else ""
    return [Violation("break", f"{route.called} cannot take its breaks and be on time{how}", route.number)]


def _late_calls(route: EvaluatedRoute) -> Iterator[Violation]:
    table = route.timetable
    starts = [table.departure, *(stay.start for stay in table.stays), table.arrival]
    first = route.settled + 1 if route.commitment else 0  # Another rule judges the past.
    for position in range(first, len(starts)):
        closes = route.calls[position].windows[-1][1]
        if starts[position] - closes > table.tolerance:
            yield _late(route, position, starts[position], closes)


def _break_faults(route: EvaluatedRoute) -> Iterator[Violation]:
    model, vehicle_type, table = route.model, route.vehicle_type, route.timetable
    due = due_breaks(vehicle_type, table.departure, table.breaks)
    if route.itinerary.breaks is not None:
        due = [vehicle_type.breaks[index] for _, index in route.itinerary.breaks]
    for taken, rule in zip(table.breaks, due, strict=False):
        closes = rule.windows[-1][1]
        # The time of a break is rounded, and one in the past has been read from a file.
        if (by := taken.start - closes) > table.tolerance + 100 * tolerance(closes, 1):
            message = f"{route.called} begins its break at {show_time(model, taken.start)}, {show_span(model, by)} late"
            yield Violation("break", message, route.number, amount=by)
    if vehicle_type.rests_on_road or (route.commitment and route.commitment.stranded):
        return
    for rule in due[len(table.breaks) :]:
        opens = rule.windows[0][0]
        if table.arrival - opens > table.tolerance + 100 * tolerance(opens, 1):
            yield Violation("break", f"{route.called} misses its break of {show_time(model, opens)}", route.number)
            return
    overrun = table.duration - vehicle_type.max_without_break
    if not table.breaks and overrun > 2 * table.tolerance:
        message = (
            f"{route.called} lasts {show_span(model, table.duration)} without a break, "
            f"above the limit of {show_span(model, vehicle_type.max_without_break)}"
        )
        yield Violation("break", message, route.number, amount=overrun)
