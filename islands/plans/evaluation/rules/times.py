"""Roads exist, and windows, shifts and releases are kept, when a vehicle does everything as early as it can."""

from __future__ import annotations

import math
from collections.abc import Iterator

from islands.errors import quoted
from islands.model.quantities import closer, show_span, show_time, tolerance
from islands.plans.evaluation.drive import Drive, due_breaks
from islands.plans.evaluation.timetable import Timetable
from islands.plans.evaluation.timing import remaining_calls
from islands.plans.evaluation.violation import Violation


def late(drive: Drive, position: int, time: float, closes: float, by: float) -> Violation:
    """Return the violation for a late call. Positions count from 0 at the route's start."""
    model, row, number = drive.model, drive.path[position], drive.number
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
    ids, path, number = drive.model.ids, drive.path, drive.number
    for leg in (leg for leg, duration in enumerate(drive.durations) if duration == math.inf):
        here, there = ids[path[leg] or 0], ids[path[leg + 1] or 0]
        yield Violation("road", f"{drive.called} has no road from {quoted(here)} to {quoted(there)}", number, there)


def windows(drive: Drive) -> Iterator[Violation]:
    if drive.commitment and drive.commitment.home is not None and len(drive.rows) == drive.settled:
        return
    calls, durations = remaining_calls(drive)
    # Time is counted from the last wait, so that large clock values cost no precision.
    since, elapsed = calls[0].windows[0][0], 0.0
    for position, (call, duration) in enumerate(zip(calls, [0.0, *durations], strict=True), drive.settled):
        elapsed += duration
        for opens, closes in call.windows:
            by = max(elapsed, opens - since) - (closes - since)
            if by <= tolerance(closes, elapsed):
                break
        else:
            yield late(drive, position, max(since + elapsed, opens), closes, by)
        if elapsed < opens - since:
            since, elapsed = opens, 0.0
        elapsed += call.work


def late_breaks(drive: Drive, table: Timetable) -> Iterator[Violation]:
    """Yield a violation for each break that begins after its window, as a delay during the day can cause."""
    model = drive.model
    for rest, rule in zip(table.breaks, due_breaks(drive.kind, table.departure, table.breaks), strict=False):
        if (by := rest.start - (closes := rule.windows[-1][1])) > 100 * tolerance(closes, 1):
            message = f"{drive.called} begins its break at {show_time(model, rest.start)}, {show_span(model, by)} late"
            yield Violation("break", message, drive.number, amount=by)


def missed_breaks(drive: Drive, table: Timetable) -> Iterator[Violation]:
    """Yield a violation for a break that is due and not in the timetable, or for a long route that has none."""
    model, kind = drive.model, drive.kind
    if kind.rests_on_road or (drive.commitment and drive.commitment.stranded):
        return
    for rule in due_breaks(kind, table.departure, table.breaks)[len(table.breaks) :]:
        opens = rule.windows[0][0]
        if table.arrival - opens > 100 * tolerance(opens, 1):
            yield Violation("break", f"{drive.called} misses its break of {show_time(model, opens)}", drive.number)
            return
    overrun = table.duration - kind.max_without_break
    if not table.breaks and overrun > tolerance(8 * table.departure, table.duration):
        message = (
            f"{drive.called} lasts {show_span(model, table.duration)} without a break, "
            f"above the limit of {show_span(model, kind.max_without_break)}"
        )
        yield Violation("break", message, drive.number, amount=overrun)


def in_timetable(drive: Drive, table: Timetable) -> Iterator[Violation]:
    starts = [table.departure, *(stay.start for stay in table.stays), table.arrival]
    for position in range(drive.settled + (drive.commitment is not None), len(starts)):
        closes = drive.calls[position].windows[-1][1]
        if (by := starts[position] - closes) > 8 * tolerance(closes, 1):
            yield late(drive, position, starts[position], closes, by)
