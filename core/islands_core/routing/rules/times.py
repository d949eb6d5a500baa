"""The clock: windows, shifts, releases and breaks.

Each slot notes the earliest departure from it for each number of breaks behind it, and the latest arrival at it for
each number of breaks ahead (after Vidal et al., 2014). A change to a route then leaves the notes before it true going
forwards, and those after it going backwards.
"""

from __future__ import annotations

from islands_core.native.jit import inline, kernel
from islands_core.routing.instance import Instance
from islands_core.routing.rules.traffic import leg_time
from islands_core.routing.rules.transitions import (
    Label,
    Visit,
    after_visit,
    before_visit,
    break_at,
    is_due,
    may_leave_at,
    travel_from,
    visit_at,
)
from islands_core.routing.slots import DEPARTURE, LATEST, NEVER, NOTES, WARP_AFTER, WARP_BEFORE, Slots, note, noted
from islands_core.routing.terms import RELEASE_NOTES, Kind, Rules

TRIP_BUSY, TRIP_LEAVES_BY = range(RELEASE_NOTES)  # driving and service since the depot; the latest to leave it
BUSY_AHEAD, BUSY_AFTER = 1, 2  # in traffic, all being as late as can be: from the arrival on, and from the departure


@inline
def _is_earlier(one: Label, other: Label) -> bool:
    return (one.warp < other.warp) | ((one.warp == other.warp) & (one.clock < other.clock))


@inline
def _is_later(one: Label, other: Label) -> bool:
    return (one.warp < other.warp) | ((one.warp == other.warp) & (one.clock > other.clock))


@inline
def _earlier(one: Label, other: Label) -> Label:
    return Label(one.clock if _is_earlier(one, other) else other.clock, min(one.warp, other.warp))


@inline
def _later(one: Label, other: Label) -> Label:
    return Label(one.clock if _is_later(one, other) else other.clock, min(one.warp, other.warp))


@inline
def departure_from(slots: Slots, behind: int, slot: int, travel: int) -> Label:
    """Return the departure from a slot with so many breaks taken, plus `travel`."""
    column = NOTES * behind
    return Label(noted(slots, column + DEPARTURE, slot) + travel, noted(slots, column + WARP_BEFORE, slot))


@inline
def arrival_at(slots: Slots, ahead: int, slot: int, travel: int) -> Label:
    """Return the latest arrival at a slot with so many breaks still to take, less `travel`."""
    column = NOTES * ahead
    return Label(noted(slots, column + LATEST, slot) - travel, noted(slots, column + WARP_AFTER, slot))


@inline
def _note_departure(slots: Slots, behind: int, slot: int, label: Label) -> None:
    note(slots, NOTES * behind + DEPARTURE, slot, label.clock)
    note(slots, NOTES * behind + WARP_BEFORE, slot, label.warp)


@inline
def _note_arrival(slots: Slots, ahead: int, slot: int, label: Label) -> None:
    note(slots, NOTES * ahead + LATEST, slot, label.clock)
    note(slots, NOTES * ahead + WARP_AFTER, slot, label.warp)


@inline
def _onward(instance: Instance, kind: Kind, slots: Slots, behind: int, slot: int) -> Label:
    """Return the earliest arrival at the slot after this one."""
    clock, warp = departure_from(slots, behind, slot, 0)
    return Label(clock + travel_from(instance, kind, slots, slot, clock, 1), warp)


@inline
def _back(instance: Instance, kind: Kind, slots: Slots, ahead: int, slot: int) -> Label:
    """Return the latest departure from the slot before this one."""
    clock, warp = arrival_at(slots, ahead, slot, 0)
    return Label(clock - travel_from(instance, kind, slots, slot - 1, clock, -1), warp)


@inline
def _drive_resting(rules: Rules, kind: Kind, slots: Slots, slot: int, visit: Visit) -> None:
    """Time the leg to this slot for a vehicle that may rest partway, and so drives instead of waiting for a break."""
    travel = slots.travel[slot - 1]
    arrival, free = departure_from(slots, 0, slot - 1, travel), departure_from(slots, 0, slot - 1, 0)
    for behind in range(1, kind.breaks + 1):
        rest, without_break = break_at(rules, kind.first_break + behind - 1, slots, slot - 1, False), free
        free = after_visit(rules, without_break, rest)
        arrival = Label(
            max(arrival.clock + rest.length - (free.warp - without_break.warp - rest.warp), free.clock), free.warp
        )
        if not _is_earlier(arrival, departure_from(slots, behind, slot - 1, travel)):
            arrival, free = departure_from(slots, behind, slot - 1, travel), departure_from(slots, behind, slot - 1, 0)
        _note_departure(slots, behind, slot, after_visit(rules, arrival, visit))


@inline
def _leave_resting(rules: Rules, kind: Kind, slots: Slots, slot: int, visit: Visit) -> None:
    """Do the same as `_drive_resting`, but backwards from this slot."""
    travel = slots.travel[slot]
    departure, due = arrival_at(slots, 0, slot + 1, travel), arrival_at(slots, 0, slot + 1, 0)
    for ahead in range(1, kind.breaks + 1):
        rest, without_break = break_at(rules, kind.first_break + kind.breaks - ahead, slots, slot, False), due
        due = before_visit(rules, without_break, rest)
        departure = Label(
            min(departure.clock - rest.length + (due.warp - without_break.warp - rest.warp), due.clock), due.warp
        )
        if not _is_later(departure, arrival_at(slots, ahead, slot + 1, travel)):
            departure, due = arrival_at(slots, ahead, slot + 1, travel), arrival_at(slots, ahead, slot + 1, 0)
        _note_arrival(slots, ahead, slot, before_visit(rules, departure, visit))


@inline
def _walk_forwards(
    instance: Instance, kind: Kind, slots: Slots, since: int, last: int, left: int, regular: bool, traffic: bool
) -> None:
    rules, rested = instance.rules, departure_from(slots, 0, since, 0)
    busy = noted(slots, rules.busy_notes, since)
    for slot in range(since + 1, last):
        travel, visit = slots.travel[slot - 1], visit_at(instance, kind, slots, slot, regular)
        if traffic:
            travel = leg_time(instance, kind, slots, slot - 1, rested.clock, 1)
        arrival = Label(rested.clock + travel, rested.warp)
        if traffic and busy == 0 and arrival.clock < visit.opens:  # it would leave later
            travel = travel_from(instance, kind, slots, slot - 1, visit.opens, -1)
        rested = departure = after_visit(rules, arrival, visit)
        busy += travel + visit.length
        _note_departure(slots, 0, slot, departure)
        note(slots, rules.busy_notes, slot, busy)
        if not regular and kind.rests_on_road:
            _drive_resting(rules, kind, slots, slot, visit)
            continue
        for behind in range(1, kind.breaks + 1):
            number = kind.first_break + behind - 1
            if regular or is_due(rules, number, left):
                arrival = after_visit(rules, arrival, break_at(rules, number, slots, slot - 1, regular))
                departure = after_visit(rules, departure, break_at(rules, number, slots, slot, regular))
            if traffic:
                travel = leg_time(instance, kind, slots, slot - 1, departure_from(slots, behind, slot - 1, 0).clock, 1)
            arrival = _earlier(arrival, departure_from(slots, behind, slot - 1, travel))
            departure = _earlier(departure, after_visit(rules, arrival, visit))
            _note_departure(slots, behind, slot, departure)


@inline
def _walk_backwards(
    instance: Instance, kind: Kind, slots: Slots, first: int, until: int, left: int, regular: bool, traffic: bool
) -> None:
    rules, rested = instance.rules, arrival_at(slots, 0, until, 0)
    busy = noted(slots, rules.busy_notes + BUSY_AHEAD, until) if traffic else 0
    for slot in range(until - 1, first, -1):
        travel, visit = slots.travel[slot], visit_at(instance, kind, slots, slot, regular)
        if traffic:
            travel = leg_time(instance, kind, slots, slot, rested.clock, -1)
            note(slots, rules.busy_notes + BUSY_AFTER, slot, busy + travel)
            busy += travel + visit.length
            note(slots, rules.busy_notes + BUSY_AHEAD, slot, busy)
        departure = Label(rested.clock - travel, rested.warp)
        rested = arrival = before_visit(rules, departure, visit)
        _note_arrival(slots, 0, slot, arrival)
        if not regular and kind.rests_on_road:
            _leave_resting(rules, kind, slots, slot, visit)
            continue
        for ahead in range(1, kind.breaks + 1):
            number = kind.first_break + kind.breaks - ahead
            if regular or is_due(rules, number, left):
                departure = before_visit(rules, departure, break_at(rules, number, slots, slot, regular))
                arrival = before_visit(rules, arrival, break_at(rules, number, slots, slot - 1, regular))
            if traffic:
                travel = leg_time(instance, kind, slots, slot, arrival_at(slots, ahead, slot + 1, 0).clock, -1)
            departure = _later(departure, arrival_at(slots, ahead, slot + 1, travel))
            arrival = _later(arrival, before_visit(rules, departure, visit))
            _note_arrival(slots, ahead, slot, arrival)


@inline
def _note_start(rules: Rules, kind: Kind, slots: Slots, first: int, leaving: int) -> None:
    """Note the earliest time to drive off for each number of breaks that are spared or taken at the depot."""
    left = spared_from = min(leaving, kind.leaves_by)
    ready = Label(left + kind.lead, leaving - left)
    note(slots, rules.busy_notes, first, kind.lead)
    _note_departure(slots, 0, first, ready)
    for behind in range(1, kind.breaks + 1):
        number = kind.first_break + behind - 1
        spared_from = max(spared_from, rules.breaks[number].spared_from)
        if kind.rests_on_road:
            ready = Label(0, NEVER)  # `_drive_resting` places its breaks on the first leg
        elif is_due(rules, number, left):
            ready = after_visit(rules, ready, break_at(rules, number, slots, first, kind.regular))
            if may_leave_at(kind, spared_from):
                ready = _earlier(ready, Label(spared_from + kind.lead, leaving - left))
        _note_departure(slots, behind, first, ready)


@kernel
def earliest_end(
    instance: Instance, kind: Kind, slots: Slots, first: int, last: int, since: int, leaving: int
) -> Label:
    """Return the earliest end of a route that leaves at this time or later. The notes up to the slot `since` must hold.

    A break is spared by leaving late enough, or by ending before its window opens. The limit on a route that takes no
    break at all is left to `settled`.
    """
    rules, left = instance.rules, min(leaving, kind.leaves_by)
    if since < first:
        since = first
        _note_start(rules, kind, slots, first, leaving)
    if kind.in_traffic:
        _walk_forwards(instance, kind, slots, since, last, left, kind.regular, True)
    elif kind.regular:
        _walk_forwards(instance, kind, slots, since, last, left, True, False)
    else:
        _walk_forwards(instance, kind, slots, since, last, left, False, False)
    travel = travel_from(instance, kind, slots, last - 1, slots.departure[last - 1], 1)
    home = Visit(kind.ends_from, kind.ends_by, 0, 0, 0, 0)
    note(slots, rules.busy_notes, last, noted(slots, rules.busy_notes, last - 1) + travel)
    if kind.rests_on_road and kind.breaks > 0:
        _drive_resting(rules, kind, slots, last, home)
        return departure_from(slots, kind.breaks, last, 0)
    end = after_visit(rules, _onward(instance, kind, slots, kind.breaks, last - 1), home)
    for behind in range(kind.breaks):
        early = Visit(0, rules.breaks[kind.first_break + behind].opens, 0, 0, 0, 0)
        end = _earlier(
            end, after_visit(rules, after_visit(rules, _onward(instance, kind, slots, behind, last - 1), home), early)
        )
    return end


@kernel
def latest_start(
    instance: Instance, kind: Kind, slots: Slots, first: int, last: int, until: int, leaving: int, deadline: int
) -> int:
    """Return the latest start from `leaving` on that ends by the deadline.

    The notes from the slot `until` on must hold.
    """
    rules, left = instance.rules, min(leaving, kind.leaves_by)
    if until > last:
        until = last
        _note_arrival(slots, 0, last, Label(deadline, 0))
        for ahead in range(1, kind.breaks + 1):
            by = min(deadline, rules.breaks[kind.first_break + kind.breaks - ahead].opens)
            _note_arrival(slots, ahead, last, Label(by, NEVER if kind.rests_on_road else max(kind.ends_from - by, 0)))
    if kind.in_traffic:
        note(slots, rules.busy_notes + BUSY_AHEAD, last, 0)
        note(slots, rules.busy_notes + BUSY_AFTER, last, 0)
        _walk_backwards(instance, kind, slots, first, until, left, kind.regular, True)
        busy = travel_from(instance, kind, slots, first, slots.latest[first + 1], -1)
        note(slots, rules.busy_notes + BUSY_AFTER, first, busy + noted(slots, rules.busy_notes + BUSY_AHEAD, first + 1))
    elif kind.regular:
        _walk_backwards(instance, kind, slots, first, until, left, True, False)
    else:
        _walk_backwards(instance, kind, slots, first, until, left, False, False)
    out = Visit(left, kind.leaves_by, kind.lead, 0, 0, 0)
    if kind.rests_on_road and kind.breaks > 0:
        _leave_resting(rules, kind, slots, first, out)
        return arrival_at(slots, kind.breaks, first, 0).clock
    departure = _back(instance, kind, slots, 0, first + 1)
    for ahead in range(1, kind.breaks + 1):
        _note_arrival(slots, ahead - 1, first, departure)
        number = kind.first_break + kind.breaks - ahead
        if is_due(rules, number, left):  # it may be taken at the depot
            departure = before_visit(rules, departure, break_at(rules, number, slots, first, kind.regular))
        departure = _later(departure, _back(instance, kind, slots, ahead, first + 1))
    start = before_visit(rules, departure, out)
    for behind in range(1, kind.breaks + 1):
        left = max(left, rules.breaks[kind.first_break + behind - 1].spared_from)
        if may_leave_at(kind, left):
            out = Visit(left, kind.leaves_by, kind.lead, 0, 0, 0)
            start = _later(start, before_visit(rules, arrival_at(slots, kind.breaks - behind, first, 0), out))
    return start.clock


@kernel
def note_trips(instance: Instance, kind: Kind, slots: Slots, first: int, last: int) -> None:
    """Store what is needed to tell how a later release would hold each trip up."""
    busy, left, leaves_by = kind.lead, slots.departure[first] - kind.lead, kind.leaves_by
    for slot in range(first, last):
        if slot > first:
            visit, travel = visit_at(instance, kind, slots, slot, False), slots.travel[slot - 1]
            if slots.place[slot] >= instance.depots:
                leaves_by, busy = max(min(leaves_by, visit.closes - busy - travel), left), busy + travel + visit.length
            else:
                busy, left, leaves_by = 0, slots.departure[slot], visit.closes + visit.length
        note(slots, instance.rules.release_notes + TRIP_BUSY, slot, busy)
        note(slots, instance.rules.release_notes + TRIP_LEAVES_BY, slot, leaves_by)


@inline
def warp_across(kind: Kind, head: Slots, slot: int, travel: int, tail: int) -> int:
    """Return the time warp of going from this slot straight to the slot `tail`, whose route has the same breaks."""
    least = NEVER
    for behind in range(kind.breaks + 1):
        arrival, latest = departure_from(head, behind, slot, travel), arrival_at(head, kind.breaks - behind, tail, 0)
        least = min(least, arrival.warp + max(arrival.clock - latest.clock, 0) + latest.warp)
    return least
