"""Roads exist, and the timetable keeps every window, shift, release and break."""

from __future__ import annotations

import math
from collections.abc import Iterator

from islands.errors import quoted
from islands.model.quantities import closer, show_span, show_time, tolerance
from islands.plans.evaluation.drive import Drive, due_breaks
from islands.plans.evaluation.violation import Violation


def _late(drive: Drive, position: int, time: float, closes: float) -> Violation:
    """Return the violation for a late call. Positions count from 0 at the route's start."""
    model, row, number = drive.model, drive.path[position], drive.number
    by = time - closes
    place = "its end" if row is None else "the depot" if row == 0 and model.depots == 1 else quoted(model.ids[row])
    action, ending = "reaches", closer(model, row)
    if position == 0 or (position <= len(drive.rows) and drive.rows[position - 1] < model.depots):
        work = drive.calls[position].work
        action, place, time, closes = "can leave", place.replace("its end", "its start"), time + work, closes + work
    if closes == drive.kind.closes and position in (0, len(drive.rows) + 1):
        ending = "its shift ends"
    message = (
        f"{drive.called} {action} {place} at {show_time(model, time)}, "
        f"{show_span(model, by)} after {ending} at {show_time(model, closes)}"
    )
    return Violation("late", message, number, None if row is None else model.ids[row], by)


def roads(drive: Drive) -> Iterator[Violation]:
    """Yield a violation for each leg that has no road."""
    if math.inf not in drive.durations:
        return
    ids, path = drive.model.ids, drive.path
    for leg, duration in enumerate(drive.durations):
        if duration == math.inf:
            here, there = ids[path[leg] or 0], ids[path[leg + 1] or 0]
            message = f"{drive.called} has no road from {quoted(here)} to {quoted(there)}"
            yield Violation("road", message, drive.number, there)


def times(drive: Drive) -> list[Violation]:
    """Return a violation for each late call, and for each break that is late or missing."""
    is_on_time = drive.timetable.is_on_time
    found = [] if is_on_time else list(_late_calls(drive))
    if drive.kind.breaks:
        found += _break_faults(drive)
    if is_on_time:
        return found
    if drive.kind.breaks and not (found and (drive.model.past or not drive.is_on_time_without_breaks())):
        how = f": it {found[0].message.removeprefix(drive.called).strip()}" if found else ""
        return [Violation("break", f"{drive.called} cannot take its breaks and be on time{how}", drive.number)]
    return found or [Violation("late", f"{drive.called} cannot be on time", drive.number)]


def _late_calls(drive: Drive) -> Iterator[Violation]:
    table = drive.timetable
    starts = [table.departure, *(stay.start for stay in table.stays), table.arrival]
    first = drive.settled + 1 if drive.commitment else 0  # Another rule judges the past.
    for position in range(first, len(starts)):
        closes = drive.calls[position].windows[-1][1]
        if starts[position] - closes > table.tolerance:
            yield _late(drive, position, starts[position], closes)


def _break_faults(drive: Drive) -> Iterator[Violation]:
    model, kind, table = drive.model, drive.kind, drive.timetable
    due = due_breaks(kind, table.departure, table.breaks)
    if drive.itinerary.breaks is not None:
        due = [kind.breaks[index] for _, index in drive.itinerary.breaks]
    for taken, rule in zip(table.breaks, due, strict=False):
        closes = rule.windows[-1][1]
        # The time of a break is rounded, and one in the past has been read from a file.
        if (by := taken.start - closes) > table.tolerance + 100 * tolerance(closes, 1):
            message = f"{drive.called} begins its break at {show_time(model, taken.start)}, {show_span(model, by)} late"
            yield Violation("break", message, drive.number, amount=by)
    if kind.rests_on_road or (drive.commitment and drive.commitment.stranded):
        return
    for rule in due[len(table.breaks) :]:
        opens = rule.windows[0][0]
        if table.arrival - opens > table.tolerance + 100 * tolerance(opens, 1):
            yield Violation("break", f"{drive.called} misses its break of {show_time(model, opens)}", drive.number)
            return
    overrun = table.duration - kind.max_without_break
    if not table.breaks and overrun > 2 * table.tolerance:
        message = (
            f"{drive.called} lasts {show_span(model, table.duration)} without a break, "
            f"above the limit of {show_span(model, kind.max_without_break)}"
        )
        yield Violation("break", message, drive.number, amount=overrun)
