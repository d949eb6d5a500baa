"""What one leg, stop or break does to the clock. Every scalar timer of a route is built from these steps.

`times.py` uses them with time warp, `lateness.py` with delays that carry on, and `schedule.py` to sweep departures.
"""

from __future__ import annotations

from typing import NamedTuple

from islands_core.native.jit import inline, kernel
from islands_core.routing.instance import Instance
from islands_core.routing.rules.loads import is_too_laden
from islands_core.routing.rules.traffic import leg_time
from islands_core.routing.rules.windows import find_window, previous_window
from islands_core.routing.slots import NEVER, Slots
from islands_core.routing.terms import Rules, VehicleData


class Activity(NamedTuple):
    """What a stop or a break asks of the clock."""

    opens: int
    closes: int
    length: int
    first_window: int
    windows: int  # at most 1 if `opens` and `closes` say it all
    warp: int  # that it has at any time


class Window(NamedTuple):
    opens: int
    closes: int
    deadline: int  # later than `closes` if the visit may start late
    is_last: bool


class TimeLabel(NamedTuple):
    """A moment on a route, and the time warp on the way to it, or from it on."""

    clock: int
    warp: int


@inline
def release_for(rules: Rules, vehicle_type: VehicleData, place: int) -> int:
    return rules.terms[place].release * (rules.terms[place].loaded_on != vehicle_type.number)


@kernel
def _trip_release(instance: Instance, vehicle_type: VehicleData, slots: Slots, slot: int) -> int:
    """Return the release time of the trip that begins at this slot."""
    release = 0
    slot = slot + 1
    while instance.rules.has_releases and slots.place[slot] >= instance.depots:
        release = max(release, release_for(instance.rules, vehicle_type, slots.place[slot]))
        slot = slot + 1
    return release


@inline
def visit_at(instance: Instance, vehicle_type: VehicleData, slots: Slots, slot: int, regular: bool) -> Activity:
    rules, place = instance.rules, slots.place[slot]
    opens = instance.opens[place]
    closes = instance.closes[place]
    service = rules.services[vehicle_type.work + place]
    if regular:
        return Activity(opens, closes, service, 0, 0, 0)
    terms = rules.terms[place]
    if rules.work_depends_on_order and terms.location != rules.terms[slots.place[slot - 1]].location:
        service += rules.setups[vehicle_type.work + place]
    if place < instance.depots:
        opens = max(opens, _trip_release(instance, vehicle_type, slots, slot) - service)
    return Activity(min(opens, closes), closes, service, terms.first_window, terms.windows, max(opens - closes, 0))


@inline
def break_at(rules: Rules, number: int, slots: Slots, leg: int, regular: bool) -> Activity:
    """Return a break as a visit on the leg from this slot."""
    rest = rules.breaks[number]
    if regular:
        return Activity(rest.opens, rest.closes, rest.length, 0, 0, 0)
    laden = rules.has_break_loads and is_too_laden(rules, number, slots, leg)
    return Activity(rest.opens, rest.closes, rest.length, rest.first_window, rest.windows, laden * (rest.length + 1))


@inline
def window_at(rules: Rules, visit: Activity, clock: int, deadline: int) -> Window:
    """Return the window that a visit uses if the vehicle is ready at this time.

    `deadline` is the latest start in the visit's last window.
    """
    if visit.windows < 2:
        return Window(visit.opens, visit.closes, deadline, True)
    index = find_window(rules, visit.first_window, visit.windows, clock)
    is_last = index == visit.first_window + visit.windows - 1
    return Window(
        rules.window_opens[index],
        rules.window_closes[index],
        deadline if is_last else rules.window_deadlines[index],
        is_last,
    )


@inline
def due_at(rules: Rules, visit: Activity, window: Window, place: int) -> int:
    """Return the time from which a start in this window has a price."""
    return min(rules.dues[place], window.closes) if visit.windows > 1 else rules.dues[place]


@inline
def after_visit(rules: Rules, arrival: TimeLabel, visit: Activity) -> TimeLabel:
    """Return the earliest departure from a visit, with time warp for arriving too late."""
    opens, closes, _, _ = window_at(rules, visit, arrival.clock, visit.closes)
    warp = arrival.warp + max(arrival.clock - closes, 0) + visit.warp
    return TimeLabel(max(min(arrival.clock, closes), opens) + visit.length, warp)


@inline
def before_visit(rules: Rules, departure: TimeLabel, visit: Activity) -> TimeLabel:
    """Return the latest arrival at a visit, with time warp for having to start it too early."""
    opens = visit.opens
    closes = visit.closes
    start = departure.clock - visit.length
    if visit.windows > 1:
        opens, closes = previous_window(rules, visit.first_window, visit.windows, start)
    return TimeLabel(max(min(start, closes), opens), departure.warp + max(opens - start, 0) + visit.warp)


@inline
def is_due(rules: Rules, number: int, leaving: float) -> bool:
    """Return whether a vehicle that leaves at this time must take this break."""
    return rules.breaks[number].spared_from > leaving


@kernel
def _travel_in_traffic(
    instance: Instance, vehicle_type: VehicleData, slots: Slots, slot: int, clock: int, way: int
) -> int:
    return leg_time(instance, vehicle_type, slots, slot, clock, way)


@inline
def travel_from(instance: Instance, vehicle_type: VehicleData, slots: Slots, slot: int, clock: int, way: int) -> int:
    """Return the time on the leg from this slot if it begins at `clock`, or with a `way` of -1 if it ends then."""
    return (
        _travel_in_traffic(instance, vehicle_type, slots, slot, clock, way)
        if vehicle_type.in_traffic
        else slots.travel[slot]
    )


@inline
def first_departure(instance: Instance, vehicle_type: VehicleData, slots: Slots, first: int) -> int:
    has_releases = instance.rules.has_releases
    return (
        max(vehicle_type.leaves_from, _trip_release(instance, vehicle_type, slots, first))
        if has_releases
        else vehicle_type.leaves_from
    )


@inline
def may_leave_at(vehicle_type: VehicleData, time: int) -> bool:
    return time <= min(vehicle_type.leaves_by, NEVER - 1)
