"""What one route costs and breaks, under all rules."""

from __future__ import annotations

from typing import NamedTuple

from islands_core.native.jit import inline, kernel
from islands_core.routing.instance import Instance
from islands_core.routing.rules.access import trespasses
from islands_core.routing.rules.breaks import time_choices
from islands_core.routing.rules.limits import count_stops, too_far
from islands_core.routing.rules.loads import excess_load
from islands_core.routing.rules.sequence import misplaced
from islands_core.routing.rules.times import time_route
from islands_core.routing.slots import Slots
from islands_core.routing.terms import Kind


class Tally(NamedTuple):
    """Whatever is broken counts as excess load or as time warp, so two penalties steer all rules."""

    cost: int
    excess: int
    time_warp: int
    duration: int
    driving: int
    stops: int


@inline
def no_tally() -> Tally:
    return Tally(0, 0, 0, 0, 0, 0)


@kernel
def assess(instance: Instance, kind: Kind, slots: Slots, first: int, size: int, length: int, load: int) -> Tally:
    """For a route whose legs are in its slots. `length` and `load` are the sums of its edges and demands."""
    if size == 0:
        return no_tally()
    rules, last = instance.rules, first + size + 1
    stops = count_stops(instance, slots, first, last)
    excess = excess_load(instance, kind, slots, first, last) if rules.loads_vary else max(load - kind.capacity, 0)
    excess += max(stops - kind.max_stops, 0) * rules.stop_load
    if rules.restricted:
        excess += trespasses(instance, kind, slots, first, last) * rules.breach
    if rules.deliveries_first:
        excess += misplaced(instance, slots, first, last) * rules.breach
    cost, warp, duration, driving = (
        kind.distance_rate * length,
        too_far(instance, kind, slots, first, last, length),
        0,
        0,
    )
    if instance.timed:
        late, duration, driving, busy = time_route(instance, kind, slots, first, last)
        if rules.has_choices and (kind.breaks > 0 or rules.durations_matter):
            late_with_breaks, duration = time_choices(instance, kind, slots, first, last)
            late = max(late, late_with_breaks)
        duration += kind.elapsed
        warp += late + max(duration - kind.max_duration, 0) + max(driving - kind.max_driving, 0)
        cost += kind.duration_rate * duration + kind.driving_rate * driving + kind.work_rate * (busy - driving)
    return Tally(kind.fixed_cost + int(cost + 0.5), excess, warp, duration, driving, stops)


@kernel
def assess_scratch(instance: Instance, kind: Kind, size: int) -> Tally:
    """For the places that have been written to `rules.scratch`, from slot 1 on."""
    slots, length, load = instance.rules.scratch, 0, 0
    slots.place[0], slots.place[size + 1] = kind.start, kind.end
    for slot in range(size + 1):
        cell = slots.place[slot] * instance.size + slots.place[slot + 1]
        length += instance.distance[kind.distances + cell]
        load += instance.demand[slots.place[slot]]
        slots.travel[slot] = instance.duration[kind.durations + cell]
    return assess(instance, kind, slots, 0, size, length, load)
