"""All that a problem can say beyond the plain one: its kinds of vehicle, and the terms of its orders.

A limit that does not bind is NEVER. Only the full build reads any of this.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from numpy.typing import NDArray

from islands_core.native.lanes import WIDTH
from islands_core.native.structs import Floats, Ints, Longs, Struct, Table, over
from islands_core.routing.slots import Slots, new_slots

LOAD_NOTES, DURATION_NOTES, RELEASE_NOTES, SEQUENCE_NOTES = 5, 5, 2, 2  # columns that each rule keeps


class Kind(Struct):
    number: int
    count: int
    start: int  # a depot's place. An open end is a depot at no distance from anywhere
    end: int
    leaves_from: int
    leaves_by: int
    lead: int  # time that passes before its first leg. This and the next are for a vehicle that is already out
    elapsed: int  # of its duration, before it leaves
    ends_from: int
    ends_by: int
    capacity: int  # in the first measure
    max_distance: int
    max_duration: int
    max_driving: int
    max_stops: int
    fixed_cost: int
    distance_rate: float
    duration_rate: float
    driving_rate: float
    work_rate: float  # for setup and service
    overall_rate: float  # about what all of these come to for a unit of distance
    distances: int  # where its matrix begins in `Instance.distance`
    odometer: int  # and the one that `max_distance` counts in, which differs if the first holds tolls
    durations: int
    work: int  # where its times begin in `Rules.services` and `Rules.setups`
    reloads: bool
    first_break: int
    breaks: int
    rests_on_road: bool  # it then takes every break, and may do so partway along a leg


class Break(Struct):
    length: int
    first_window: int
    windows: int
    opens: int  # its first window
    closes: int  # its last


class Terms(Struct):
    """Of one customer. An order is a customer, a shipment, or a group of those of which one is served."""

    order: int  # the customer that stands for its order
    lead: int  # its shipment's pickup, or else itself
    partner: int  # the other end of its shipment, or 0
    alternative: int  # of a lead: the next one in its group, round and round
    optional: bool
    prize: int  # of a lead, as are the next two: what serving it takes off the cost
    shortfall: int  # and off what is left undone, which counts before any cost
    loss: float  # how much annealing minds that shortfall, as a cost
    stake: float  # of an order: the most prize and loss of any of its alternatives
    release: int
    loaded_on: int  # the kind that is loading its goods already, and so need not wait for their release; or -1
    first_window: int
    windows: int
    location: int  # there is no setup after a customer at the same one
    delivers: bool
    collects: bool


class Visit(Struct):
    """One slot's demands on the clock."""

    opens: int
    closes: int
    service: int
    first_window: int
    windows: int  # 1 if `opens` and `closes` say it all
    remaining: int  # driving and service from here to the route's end


class Progress(NamedTuple):
    """How a vehicle stands partway through its route."""

    clock: int
    time_warp: int
    waited: int
    slack: int  # how much later it could have left


class Stage(Struct):
    progress: Progress


class Rules(Struct):
    in_full_build = True

    kinds: Table[Kind]
    kind_count: int
    breaks: Table[Break]
    terms: Table[Terms]
    allowed: Ints  # by kind, then place: whether it may serve that customer, or reload at that depot
    window_opens: Longs
    window_closes: Longs
    services: Longs
    setups: Longs
    measures: int
    deliveries: Longs  # by place, then measure: from the depot
    pickups: Longs  # to the depot
    shipped: Longs  # loaded for a shipment, and negative where it is unloaded
    capacities: Longs  # by kind, then measure
    carried: Longs  # on board at the start, for customers of its own
    collected: Longs  # on board at the start, for the depot
    break_loads: Longs  # by break, then measure: the most on board during it
    all_prizes: int
    all_shortfall: int
    required: int  # orders
    usual_visits: int  # about how many customers a solution serves
    breach: int  # the excess load that a rule without an amount counts as
    stop_load: int  # and that one stop too many does
    time_per_distance: float  # the time warp that a unit of distance too many counts as
    dearest: int  # the most that one customer can add to the cost
    restricted: bool
    loads_vary: bool  # whether more is needed than the sum of one measure
    deliveries_first: bool
    needs_delivery: bool  # whether a route must not only collect
    has_reloads: bool
    has_shipments: bool
    has_optional: bool
    has_groups: bool
    has_releases: bool
    has_setups: bool
    has_windows: bool
    has_choices: bool  # of windows, or of where to rest
    has_break_loads: bool
    durations_matter: bool
    driving_matters: bool
    balance: bool
    dear: bool  # whether lanes only estimate a price, which must then be worked out in full
    load_notes: int  # the first of its columns
    duration_notes: int
    release_notes: int
    sequence_notes: int
    columns: int
    scratch: Slots  # for a route that is only being considered
    visits: Table[Visit]  # scratch, as are the rest
    stages: Table[Stage]
    leg_loads: Longs
    peaks: Floats


def new_rules(arrays: Mapping[str, NDArray[Any]], numbers: Mapping[str, Any], places: int) -> Rules:
    rules = Rules(**{name: over(Rules, name, values) for name, values in arrays.items()}, **numbers)
    for name, count in (
        ("load_notes", LOAD_NOTES * rules.measures * rules.loads_vary),
        ("duration_notes", DURATION_NOTES * rules.durations_matter),
        ("release_notes", RELEASE_NOTES * rules.has_releases),
        ("sequence_notes", SEQUENCE_NOTES * rules.deliveries_first),
    ):
        setattr(rules, name, rules.columns)
        rules.columns += count
    slots = 2 * places + 3 * WIDTH  # each customer may come with a reload
    rules.scratch, rules.visits = new_slots(slots, rules.columns), Table(Visit, slots)
    rules.stages = Table(Stage, int(rules.kinds.column("breaks").max()) + 1)
    rules.leg_loads, rules.peaks = Longs.zeros(slots * rules.measures), Floats.zeros(rules.measures)
    return rules
