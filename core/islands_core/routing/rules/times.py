"""Times a route with time warp, under windows, shifts, releases and breaks (after Vidal et al., 2014).

Each slot stores the earliest departure from it for each number of breaks already taken, and the latest arrival at it
for each number of breaks still to take. After a change to a route, the departures before the change and the arrivals
after it are still valid, so only the others are recomputed.
"""

from __future__ import annotations

from islands_core.native.jit import inline, kernel
from islands_core.routing.instance import Instance
from islands_core.routing.rules.traffic import leg_time
from islands_core.routing.rules.transitions import (
    Activity,
    TimeLabel,
    after_visit,
    before_visit,
    break_at,
    is_due,
    may_leave_at,
    travel_from,
    visit_at,
)
from islands_core.routing.slots import (
    DEPARTURE,
    LATEST,
    NEVER,
    TIME_COLUMNS,
    WARP_AFTER,
    WARP_BEFORE,
    Slots,
    get_data,
    set_data,
)
from islands_core.routing.terms import RELEASE_COLUMNS, Rules, VehicleData

TRIP_BUSY, TRIP_LEAVES_BY = range(RELEASE_COLUMNS)  # driving and service since the depot; the latest to leave it
BUSY_AHEAD, BUSY_AFTER = 1, 2  # in traffic, all being as late as can be: from the arrival on, and from the departure


@inline
def _is_earlier(one: TimeLabel, other: TimeLabel) -> bool:
    return (one.warp < other.warp) | ((one.warp == other.warp) & (one.clock < other.clock))


@inline
def _is_later(one: TimeLabel, other: TimeLabel) -> bool:
    return (one.warp < other.warp) | ((one.warp == other.warp) & (one.clock > other.clock))


@inline
def _earlier(one: TimeLabel, other: TimeLabel) -> TimeLabel:
    return TimeLabel(one.clock if _is_earlier(one, other) else other.clock, min(one.warp, other.warp))


@inline
def _later(one: TimeLabel, other: TimeLabel) -> TimeLabel:
    return TimeLabel(one.clock if _is_later(one, other) else other.clock, min(one.warp, other.warp))


@inline
def departure_from(slots: Slots, behind: int, slot: int, travel: int) -> TimeLabel:
    """Return the departure from a slot with so many breaks taken, plus `travel`."""
    column = TIME_COLUMNS * behind
    return TimeLabel(get_data(slots, column + DEPARTURE, slot) + travel, get_data(slots, column + WARP_BEFORE, slot))


@inline
def arrival_at(slots: Slots, ahead: int, slot: int, travel: int) -> TimeLabel:
    """Return the latest arrival at a slot with so many breaks still to take, less `travel`."""
    column = TIME_COLUMNS * ahead
    return TimeLabel(get_data(slots, column + LATEST, slot) - travel, get_data(slots, column + WARP_AFTER, slot))


@inline
def _store_departure(slots: Slots, behind: int, slot: int, label: TimeLabel) -> None:
    set_data(slots, TIME_COLUMNS * behind + DEPARTURE, slot, label.clock)
    set_data(slots, TIME_COLUMNS * behind + WARP_BEFORE, slot, label.warp)


@inline
def _store_arrival(slots: Slots, ahead: int, slot: int, label: TimeLabel) -> None:
    set_data(slots, TIME_COLUMNS * ahead + LATEST, slot, label.clock)
    set_data(slots, TIME_COLUMNS * ahead + WARP_AFTER, slot, label.warp)


@inline
def _onward(instance: Instance, vehicle_type: VehicleData, slots: Slots, behind: int, slot: int) -> TimeLabel:
    """Return the earliest arrival at the slot after this one."""
    clock, warp = departure_from(slots, behind, slot, 0)
    return TimeLabel(clock + travel_from(instance, vehicle_type, slots, slot, clock, 1), warp)


@inline
def _back(instance: Instance, vehicle_type: VehicleData, slots: Slots, ahead: int, slot: int) -> TimeLabel:
    """Return the latest departure from the slot before this one."""
    clock, warp = arrival_at(slots, ahead, slot, 0)
    return TimeLabel(clock - travel_from(instance, vehicle_type, slots, slot - 1, clock, -1), warp)


@inline
def _drive_resting(rules: Rules, vehicle_type: VehicleData, slots: Slots, slot: int, visit: Activity) -> None:
    """Time the leg to this slot for a vehicle that may rest partway, and so drives instead of waiting for a break."""
    travel = slots.travel[slot - 1]
    arrival, free = departure_from(slots, 0, slot - 1, travel), departure_from(slots, 0, slot - 1, 0)
    for behind in range(1, vehicle_type.breaks + 1):
        rest = break_at(rules, vehicle_type.first_break + behind - 1, slots, slot - 1, False)
        without_break = free
        free = after_visit(rules, without_break, rest)
        arrival = TimeLabel(
            max(arrival.clock + rest.length - (free.warp - without_break.warp - rest.warp), free.clock), free.warp
        )
        if not _is_earlier(arrival, departure_from(slots, behind, slot - 1, travel)):
            arrival, free = departure_from(slots, behind, slot - 1, travel), departure_from(slots, behind, slot - 1, 0)
        _store_departure(slots, behind, slot, after_visit(rules, arrival, visit))


@inline
def _leave_resting(rules: Rules, vehicle_type: VehicleData, slots: Slots, slot: int, visit: Activity) -> None:
    """Do the same as `_drive_resting`, but backwards from this slot."""
    travel = slots.travel[slot]
    departure, due = arrival_at(slots, 0, slot + 1, travel), arrival_at(slots, 0, slot + 1, 0)
    for ahead in range(1, vehicle_type.breaks + 1):
        rest = break_at(rules, vehicle_type.first_break + vehicle_type.breaks - ahead, slots, slot, False)
        without_break = due
        due = before_visit(rules, without_break, rest)
        departure = TimeLabel(
            min(departure.clock - rest.length + (due.warp - without_break.warp - rest.warp), due.clock), due.warp
        )
        if not _is_later(departure, arrival_at(slots, ahead, slot + 1, travel)):
            departure, due = arrival_at(slots, ahead, slot + 1, travel), arrival_at(slots, ahead, slot + 1, 0)
        _store_arrival(slots, ahead, slot, before_visit(rules, departure, visit))


@inline
def _walk_forwards(
    instance: Instance,
    vehicle_type: VehicleData,
    slots: Slots,
    since: int,
    last: int,
    left: int,
    regular: bool,
    traffic: bool,
) -> None:
    rules = instance.rules
    rested = departure_from(slots, 0, since, 0)
    busy = get_data(slots, rules.busy_column, since)
    for slot in range(since + 1, last):
        travel = slots.travel[slot - 1]
        visit = visit_at(instance, vehicle_type, slots, slot, regular)
        if traffic:
            travel = leg_time(instance, vehicle_type, slots, slot - 1, rested.clock, 1)
        arrival = TimeLabel(rested.clock + travel, rested.warp)
        if traffic and busy == 0 and arrival.clock < visit.opens:  # it would leave later
            travel = travel_from(instance, vehicle_type, slots, slot - 1, visit.opens, -1)
        rested = departure = after_visit(rules, arrival, visit)
        busy += travel + visit.length
        _store_departure(slots, 0, slot, departure)
        set_data(slots, rules.busy_column, slot, busy)
        if not regular and vehicle_type.rests_on_road:
            _drive_resting(rules, vehicle_type, slots, slot, visit)
            continue
        for behind in range(1, vehicle_type.breaks + 1):
            number = vehicle_type.first_break + behind - 1
            if regular or is_due(rules, number, left):
                arrival = after_visit(rules, arrival, break_at(rules, number, slots, slot - 1, regular))
                departure = after_visit(rules, departure, break_at(rules, number, slots, slot, regular))
            if traffic:
                travel = leg_time(
                    instance, vehicle_type, slots, slot - 1, departure_from(slots, behind, slot - 1, 0).clock, 1
                )
            arrival = _earlier(arrival, departure_from(slots, behind, slot - 1, travel))
            departure = _earlier(departure, after_visit(rules, arrival, visit))
            _store_departure(slots, behind, slot, departure)


@inline
def _walk_backwards(
    instance: Instance,
    vehicle_type: VehicleData,
    slots: Slots,
    first: int,
    until: int,
    left: int,
    regular: bool,
    traffic: bool,
) -> None:
    rules = instance.rules
    rested = arrival_at(slots, 0, until, 0)
    busy = get_data(slots, rules.busy_column + BUSY_AHEAD, until) if traffic else 0
    for slot in range(until - 1, first, -1):
        travel = slots.travel[slot]
        visit = visit_at(instance, vehicle_type, slots, slot, regular)
        if traffic:
            travel = leg_time(instance, vehicle_type, slots, slot, rested.clock, -1)
            set_data(slots, rules.busy_column + BUSY_AFTER, slot, busy + travel)
            busy += travel + visit.length
            set_data(slots, rules.busy_column + BUSY_AHEAD, slot, busy)
        departure = TimeLabel(rested.clock - travel, rested.warp)
        rested = arrival = before_visit(rules, departure, visit)
        _store_arrival(slots, 0, slot, arrival)
        if not regular and vehicle_type.rests_on_road:
            _leave_resting(rules, vehicle_type, slots, slot, visit)
            continue
        for ahead in range(1, vehicle_type.breaks + 1):
            number = vehicle_type.first_break + vehicle_type.breaks - ahead
            if regular or is_due(rules, number, left):
                departure = before_visit(rules, departure, break_at(rules, number, slots, slot, regular))
                arrival = before_visit(rules, arrival, break_at(rules, number, slots, slot - 1, regular))
            if traffic:
                travel = leg_time(instance, vehicle_type, slots, slot, arrival_at(slots, ahead, slot + 1, 0).clock, -1)
            departure = _later(departure, arrival_at(slots, ahead, slot + 1, travel))
            arrival = _later(arrival, before_visit(rules, departure, visit))
            _store_arrival(slots, ahead, slot, arrival)


@inline
def _store_start(rules: Rules, vehicle_type: VehicleData, slots: Slots, first: int, leaving: int) -> None:
    """Store the earliest time to drive off, for each number of breaks that are spared or taken at the depot."""
    left = spared_from = min(leaving, vehicle_type.leaves_by)
    ready = TimeLabel(left + vehicle_type.lead, leaving - left)
    set_data(slots, rules.busy_column, first, vehicle_type.lead)
    _store_departure(slots, 0, first, ready)
    for behind in range(1, vehicle_type.breaks + 1):
        number = vehicle_type.first_break + behind - 1
        spared_from = max(spared_from, rules.breaks[number].spared_from)
        if vehicle_type.rests_on_road:
            ready = TimeLabel(0, NEVER)  # `_drive_resting` places its breaks on the first leg
        elif is_due(rules, number, left):
            ready = after_visit(rules, ready, break_at(rules, number, slots, first, vehicle_type.regular))
            if may_leave_at(vehicle_type, spared_from):
                ready = _earlier(ready, TimeLabel(spared_from + vehicle_type.lead, leaving - left))
        _store_departure(slots, behind, first, ready)


@kernel
def earliest_end(
    instance: Instance, vehicle_type: VehicleData, slots: Slots, first: int, last: int, since: int, leaving: int
) -> TimeLabel:
    """Return the earliest end of a route that leaves at this time or later.

    The departures up to the slot `since` must be valid. A break is spared by leaving late enough, or by ending before
    its window opens. The limit on a route that takes no break at all is left to `settled`.
    """
    rules = instance.rules
    left = min(leaving, vehicle_type.leaves_by)
    if since < first:
        since = first
        _store_start(rules, vehicle_type, slots, first, leaving)
    if vehicle_type.in_traffic:
        _walk_forwards(instance, vehicle_type, slots, since, last, left, vehicle_type.regular, True)
    elif vehicle_type.regular:
        _walk_forwards(instance, vehicle_type, slots, since, last, left, True, False)
    else:
        _walk_forwards(instance, vehicle_type, slots, since, last, left, False, False)
    travel = travel_from(instance, vehicle_type, slots, last - 1, slots.departure[last - 1], 1)
    home = Activity(vehicle_type.ends_from, vehicle_type.ends_by, 0, 0, 0, 0)
    set_data(slots, rules.busy_column, last, get_data(slots, rules.busy_column, last - 1) + travel)
    if vehicle_type.rests_on_road and vehicle_type.breaks > 0:
        _drive_resting(rules, vehicle_type, slots, last, home)
        return departure_from(slots, vehicle_type.breaks, last, 0)
    end = after_visit(rules, _onward(instance, vehicle_type, slots, vehicle_type.breaks, last - 1), home)
    for behind in range(vehicle_type.breaks):
        early = Activity(0, rules.breaks[vehicle_type.first_break + behind].opens, 0, 0, 0, 0)
        end = _earlier(
            end,
            after_visit(
                rules, after_visit(rules, _onward(instance, vehicle_type, slots, behind, last - 1), home), early
            ),
        )
    return end


@kernel
def latest_start(
    instance: Instance,
    vehicle_type: VehicleData,
    slots: Slots,
    first: int,
    last: int,
    until: int,
    leaving: int,
    deadline: int,
) -> int:
    """Return the latest start, from `leaving` on, that ends by the deadline.

    The arrivals from the slot `until` on must be valid.
    """
    rules = instance.rules
    left = min(leaving, vehicle_type.leaves_by)
    if until > last:
        until = last
        _store_arrival(slots, 0, last, TimeLabel(deadline, 0))
        for ahead in range(1, vehicle_type.breaks + 1):
            by = min(deadline, rules.breaks[vehicle_type.first_break + vehicle_type.breaks - ahead].opens)
            _store_arrival(
                slots,
                ahead,
                last,
                TimeLabel(by, NEVER if vehicle_type.rests_on_road else max(vehicle_type.ends_from - by, 0)),
            )
    if vehicle_type.in_traffic:
        set_data(slots, rules.busy_column + BUSY_AHEAD, last, 0)
        set_data(slots, rules.busy_column + BUSY_AFTER, last, 0)
        _walk_backwards(instance, vehicle_type, slots, first, until, left, vehicle_type.regular, True)
        busy = travel_from(instance, vehicle_type, slots, first, slots.latest[first + 1], -1)
        set_data(
            slots,
            rules.busy_column + BUSY_AFTER,
            first,
            busy + get_data(slots, rules.busy_column + BUSY_AHEAD, first + 1),
        )
    elif vehicle_type.regular:
        _walk_backwards(instance, vehicle_type, slots, first, until, left, True, False)
    else:
        _walk_backwards(instance, vehicle_type, slots, first, until, left, False, False)
    out = Activity(left, vehicle_type.leaves_by, vehicle_type.lead, 0, 0, 0)
    if vehicle_type.rests_on_road and vehicle_type.breaks > 0:
        _leave_resting(rules, vehicle_type, slots, first, out)
        return arrival_at(slots, vehicle_type.breaks, first, 0).clock
    departure = _back(instance, vehicle_type, slots, 0, first + 1)
    for ahead in range(1, vehicle_type.breaks + 1):
        _store_arrival(slots, ahead - 1, first, departure)
        number = vehicle_type.first_break + vehicle_type.breaks - ahead
        if is_due(rules, number, left):  # it may be taken at the depot
            departure = before_visit(rules, departure, break_at(rules, number, slots, first, vehicle_type.regular))
        departure = _later(departure, _back(instance, vehicle_type, slots, ahead, first + 1))
    start = before_visit(rules, departure, out)
    for behind in range(1, vehicle_type.breaks + 1):
        left = max(left, rules.breaks[vehicle_type.first_break + behind - 1].spared_from)
        if may_leave_at(vehicle_type, left):
            out = Activity(left, vehicle_type.leaves_by, vehicle_type.lead, 0, 0, 0)
            start = _later(start, before_visit(rules, arrival_at(slots, vehicle_type.breaks - behind, first, 0), out))
    return start.clock


@kernel
def store_trips(instance: Instance, vehicle_type: VehicleData, slots: Slots, first: int, last: int) -> None:
    """Store what is needed to tell how a later release would hold each trip up."""
    busy = vehicle_type.lead
    left = slots.departure[first] - vehicle_type.lead
    leaves_by = vehicle_type.leaves_by
    for slot in range(first, last):
        if slot > first:
            visit = visit_at(instance, vehicle_type, slots, slot, False)
            travel = slots.travel[slot - 1]
            if slots.place[slot] >= instance.depots:
                leaves_by = max(min(leaves_by, visit.closes - busy - travel), left)
                busy = busy + travel + visit.length
            else:
                busy = 0
                left = slots.departure[slot]
                leaves_by = visit.closes + visit.length
        set_data(slots, instance.rules.release_column + TRIP_BUSY, slot, busy)
        set_data(slots, instance.rules.release_column + TRIP_LEAVES_BY, slot, leaves_by)


@inline
def warp_across(vehicle_type: VehicleData, head: Slots, slot: int, travel: int, tail: int) -> int:
    """Return the time warp of going from this slot straight to the slot `tail`, whose route has the same breaks."""
    least = NEVER
    for behind in range(vehicle_type.breaks + 1):
        arrival = departure_from(head, behind, slot, travel)
        latest = arrival_at(head, vehicle_type.breaks - behind, tail, 0)
        least = min(least, arrival.warp + max(arrival.clock - latest.clock, 0) + latest.warp)
    return least
