"""The clock: windows, shifts, setups, releases, and how long a route lasts if it leaves as late as helps.

For the last, each window is restated as the times at which the route could end if it never waited after that visit.
The wait that cannot be avoided is by how much the latest of their openings follows the earliest of their closings.
"""

from __future__ import annotations

from typing import NamedTuple

from islands_core.native.jit import inline, kernel
from islands_core.native.lanes import Lanes, larger, load, smaller
from islands_core.routing.instance import NEVER, Instance
from islands_core.routing.rules.windows import latest_start, next_window, wait_between_windows
from islands_core.routing.slots import LENIENCE, Slots, note, notes_from
from islands_core.routing.terms import DURATION_NOTES, RELEASE_NOTES, Kind, Rules, Visit

REMAINING, OPENS_UP_TO, CLOSES_UP_TO, OPENS_FROM, CLOSES_FROM = range(DURATION_NOTES)
TRIP_BUSY, TRIP_LEAVES_BY = range(RELEASE_NOTES)  # driving and service since the depot; the latest to leave it


class Times(NamedTuple):
    time_warp: int
    duration: int
    driving: int
    busy: int  # all but the waiting


@inline
def _set(visit: Visit, opens: int, closes: int, service: int, remaining: int) -> None:
    visit.opens, visit.closes, visit.service, visit.remaining, visit.windows = opens, closes, service, remaining, 1


@inline
def release_for(rules: Rules, kind: Kind, place: int) -> int:
    return rules.terms[place].release * (rules.terms[place].loaded_on != kind.number)


@inline
def _backwards(instance: Instance, kind: Kind, slots: Slots, first: int, last: int) -> int:
    """Lists the visits and their latest arrivals. Returns the time warp of releases after a depot has closed."""
    rules, latest = instance.rules, kind.ends_by
    remaining = release = warp = 0
    _set(rules.visits[last - first], kind.ends_from, latest, 0, 0)
    slots.latest[last] = latest
    for slot in range(last - 1, first, -1):
        place, visit = slots.place[slot], rules.visits[slot - first]
        opens, closes, service = instance.opens[place], instance.closes[place], rules.services[kind.work + place]
        if rules.has_setups and rules.terms[place].location != rules.terms[slots.place[slot - 1]].location:
            service += rules.setups[kind.work + place]
        if rules.has_releases and place < instance.depots:
            warp += max(release - service - closes, 0)
            opens, release = min(max(opens, release - service), closes), 0
        elif rules.has_releases:
            release = max(release, release_for(rules, kind, place))
        remaining += slots.travel[slot] + service
        latest = max(min(latest - slots.travel[slot] - service, closes), opens)
        _set(visit, opens, closes, service, remaining)
        if rules.has_choices and rules.terms[place].windows > 1:
            visit.first_window, visit.windows = rules.terms[place].first_window, rules.terms[place].windows
            latest = latest_start(rules, visit.first_window, visit.windows, latest)
        slots.latest[slot] = latest
    leaving = max(kind.leaves_from, release)
    _set(
        rules.visits[0],
        min(leaving, kind.leaves_by),
        kind.leaves_by,
        kind.lead,
        remaining + slots.travel[first] + kind.lead,
    )
    return warp + max(leaving - kind.leaves_by, 0)


@inline
def _note_releases(instance: Instance, slots: Slots, first: int, last: int) -> None:
    rules = instance.rules
    busy, left, leaves_by = rules.visits[0].service, rules.visits[0].opens, rules.visits[0].closes
    for slot in range(first, last):
        visit = rules.visits[slot - first]
        if slots.place[slot] >= instance.depots:
            busy += slots.travel[slot - 1]
            leaves_by, busy = max(min(leaves_by, visit.closes - busy), left), busy + visit.service
        elif slot > first:
            busy, left, leaves_by = 0, slots.departure[slot], visit.closes + visit.service
        note(slots, rules.release_notes + TRIP_BUSY, slot, busy)
        note(slots, rules.release_notes + TRIP_LEAVES_BY, slot, leaves_by)


@inline
def _least_wait(rules: Rules, slots: Slots, first: int, last: int) -> int:
    column, opens, closes = rules.duration_notes, 0, 2 * NEVER
    for slot in range(first, last):
        visit = rules.visits[slot - first]
        opens, closes = max(opens, visit.opens + visit.remaining), min(closes, visit.closes + visit.remaining)
        note(slots, column + OPENS_UP_TO, slot, opens)
        note(slots, column + CLOSES_UP_TO, slot, closes)
    later_opens, later_closes = 0, 2 * NEVER
    for slot in range(last, first, -1):
        visit = rules.visits[slot - first]
        later_opens = max(later_opens, visit.opens + visit.remaining)
        later_closes = min(later_closes, visit.closes + visit.remaining)
        note(slots, column + REMAINING, slot - 1, visit.remaining)
        note(slots, column + OPENS_FROM, slot - 1, later_opens)
        note(slots, column + CLOSES_FROM, slot - 1, later_closes)
    return max(max(opens, later_opens) - min(closes, later_closes), 0)


@kernel
def time_route(instance: Instance, kind: Kind, slots: Slots, first: int, last: int) -> Times:
    """Without breaks. The duration takes several windows as one, and is only the busy time unless durations matter."""
    rules, driving = instance.rules, 0
    warp = _backwards(instance, kind, slots, first, last)
    clock = slots.departure[first] = rules.visits[0].opens + kind.lead
    for slot in range(first + 1, last + 1):
        visit = rules.visits[slot - first]
        opens, closes = visit.opens, visit.closes
        driving += slots.travel[slot - 1]
        clock += slots.travel[slot - 1]
        if visit.windows > 1:
            opens, closes = next_window(rules, visit.first_window, visit.windows, clock)
        warp += max(clock - closes, 0)
        clock = slots.departure[slot] = max(min(clock, closes), opens) + visit.service
    if rules.has_releases:
        _note_releases(instance, slots, first, last)
    busy = rules.visits[0].remaining
    return Times(warp, busy + _least_wait(rules, slots, first, last) if rules.durations_matter else busy, driving, busy)


@inline
def serve(instance: Instance, kind: Kind, place: int, arrival: Lanes) -> tuple[Lanes, Lanes]:
    """The time warp at this place, and the departure from it."""
    late = larger(arrival - instance.closes[place] * LENIENCE, 0.0)
    start = larger(arrival - late, instance.opens[place])
    if instance.rules.has_choices:
        start = wait_between_windows(instance.rules, instance.rules.terms[place], start)
    return late, start + instance.rules.services[kind.work + place]


@inline
def rejoin(slots: Slots, slot: int, arrival: Lanes) -> Lanes:
    """The time warp that the rest of the route gains if it is reached at this time."""
    latest = load(slots.latest, slot + 1) * LENIENCE
    return larger(arrival - latest, 0.0) - larger(load(slots.departure, slot) + load(slots.travel, slot) - latest, 0.0)


@inline
def await_release(rules: Rules, kind: Kind, slots: Slots, slot: int, place: int) -> tuple[Lanes, Lanes]:
    """The time warp up to each slot, and the departure from it, if its trip must wait for this customer's goods."""
    departure = load(slots.departure, slot)
    if not rules.has_releases:
        return departure * 0.0, departure
    release = release_for(rules, kind, place)
    leaves_by = notes_from(slots, rules.release_notes + TRIP_LEAVES_BY, slot)
    held = smaller(leaves_by, release) + notes_from(slots, rules.release_notes + TRIP_BUSY, slot)
    return larger(leaves_by * -LENIENCE + release, 0.0), larger(departure, held)


@inline
def added_duration(
    instance: Instance, slots: Slots, slot: int, place: int, service: int, onward: Lanes, busy: Lanes
) -> Lanes:
    """`busy` is the driving and service that the insertion adds."""
    column = instance.rules.duration_notes
    if not instance.rules.has_windows:
        return busy
    opens_before, closes_before = (
        notes_from(slots, column + OPENS_UP_TO, slot),
        notes_from(slots, column + CLOSES_UP_TO, slot),
    )
    opens_after, closes_after = (
        notes_from(slots, column + OPENS_FROM, slot),
        notes_from(slots, column + CLOSES_FROM, slot),
    )
    remaining = notes_from(slots, column + REMAINING, slot) + onward + service
    opens = larger(larger(opens_before + busy, opens_after), remaining + instance.opens[place])
    closes = smaller(smaller(closes_before + busy, closes_after), remaining + instance.closes[place])
    waited = larger(larger(opens_before, opens_after) - smaller(closes_before, closes_after), 0.0)
    return busy + (larger(opens - closes, 0.0) - waited)
