"""All that a problem can say beyond the basic one: its vehicle types, and the terms of its orders.

A limit that does not bind is NEVER. Only the rich build reads any of this.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from islands_core.native.simd import WIDTH
from islands_core.native.structs import Floats, Ints, Longs, Struct, StructArray, over
from islands_core.routing.limits import RouteLimits
from islands_core.routing.slots import TIME_COLUMNS, Slots, new_slots
from islands_core.routing.sweep_labels import Sweep, new_sweep

LOAD_COLUMNS, RELEASE_COLUMNS, SEQUENCE_COLUMNS, SOURCE_COLUMNS = 5, 2, 2, 2  # columns that each rule keeps
FORBIDDEN, USUAL, CHANGED = range(3)  # in `Rules.allowed`
ALONG, EARLIER = 1, 2  # in `Rules.relations`


# How each array is indexed, so that a subproblem can take its part without knowing what the array holds.
BY_PLACE, BY_TYPE, BY_TYPE_AND_PLACE, BY_WORK_AND_PLACE, WHOLE = range(5)


class VehicleData(RouteLimits):
    number: int
    count: int
    start: int  # a depot's place. An open end is a depot at no distance from anywhere
    end: int
    source: int  # the depot that its first trip is loaded at
    leaves_from: int
    leaves_by: int
    lead: int  # time that passes before its first leg. This and the next are for a vehicle that is already out
    elapsed: int  # of its duration, before it leaves
    ends_from: int
    ends_by: int
    capacity: int  # in the first measure
    fixed_cost: int
    distance_rate: float
    duration_rate: float
    overtime_after: int
    overtime_rate: float  # on top of `duration_rate`
    driving_rate: float
    work_rate: float  # for setup and service
    overall_rate: float  # about what all of these come to for a unit of distance
    distances: int  # where its matrix begins in `Instance.distance`
    odometer: int  # and the one that `max_distance` counts in, which differs if the first holds costs
    durations: int
    work: int  # where its times begin in `Rules.services` and `Rules.setups`
    reloads: bool
    first_break: int
    breaks: int
    max_without_break: int  # the longest duration of a route that takes no break
    shortest_break: int
    rests_on_road: bool  # it then takes every break, and may do so partway along a leg
    in_traffic: bool
    first_period: int
    last_period: int
    quickest: float  # about the least share of its usual time that a leg takes
    restricted: bool  # whether it may not serve some customer or reload at some depot, or would be a change for one
    duration_matters: bool
    has_choices: bool  # of windows, of where to rest, or of the hour for a leg
    regular: bool  # whether each stop and break has one window and one length, and each break is at a stop


class BreakData(Struct):
    length: int
    first_window: int
    windows: int
    opens: int  # its first window
    closes: int  # its last
    spared_from: int  # a vehicle that leaves at this time or later goes without it


class PeriodData(Struct):
    """A vehicle type's periods follow each other without positions, and cover all time."""

    begins: int
    ends: int
    factor: float  # on a leg's usual time
    matrix: int  # where its own times begin in `Instance.duration`, or -1


class OrderTerms(Struct):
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
    loaded_on: int  # the vehicle type that is loading its goods already, and so need not wait for their release; or -1
    first_window: int
    windows: int
    location: int  # there is no setup after a customer at the same one
    delivers: bool
    collects: bool


class Link(Struct):
    """Where on a route one customer must be. A bundle is the customers that need each other on their route."""

    anchor: bool  # whether it stands for where a vehicle is
    first: bool
    last: bool
    source: int  # the depot that its trip must begin at, or -1
    bundle: int  # or 0
    member: int  # its number in the bundle
    relations: int  # where its own begin in `Rules.relations`
    needs: int  # how many of those are not 0


class Rules(Struct):
    in_rich_build = True

    vehicle_types: Annotated[StructArray[VehicleData], BY_TYPE]
    type_count: int
    breaks: Annotated[StructArray[BreakData], WHOLE]
    terms: Annotated[StructArray[OrderTerms], BY_PLACE]
    links: Annotated[StructArray[Link], BY_PLACE]
    siblings: Ints  # by customer: the next of its bundle, round and round
    relations: Annotated[
        Ints, WHOLE
    ]  # by customer, then member of its bundle: whether it needs that one, and whether before itself
    allowed: Annotated[
        Ints, BY_TYPE_AND_PLACE
    ]  # by vehicle type, then place: whether it may serve that customer, or reload at that depot
    change_cost: int
    window_opens: Annotated[Longs, WHOLE]
    window_closes: Annotated[Longs, WHOLE]
    window_deadlines: Annotated[Longs, WHOLE]  # later than its closing if service may start late on that day
    dues: Annotated[Longs, BY_PLACE]  # by place, for its last window: a later start has a price
    deadlines: Annotated[Longs, BY_PLACE]  # and a later one than this is not allowed
    late_rates: Annotated[Floats, BY_PLACE]
    late_rate: float  # the least of those above 0, or 0 if all windows are hard
    periods: Annotated[StructArray[PeriodData], WHOLE]
    day: int  # after which the periods repeat, or NEVER
    services: Annotated[Longs, BY_WORK_AND_PLACE]
    setups: Annotated[Longs, BY_WORK_AND_PLACE]
    measures: int
    deliveries: Annotated[Longs, BY_PLACE]  # by place, then measure: from the depot
    pickups: Annotated[Longs, BY_PLACE]  # to the depot
    shipped: Annotated[Longs, BY_PLACE]  # loaded for a shipment, and negative where it is unloaded
    capacities: Annotated[Longs, BY_TYPE]  # by vehicle type, then measure
    carried: Annotated[Longs, BY_TYPE]  # on board at the start, for customers of its own
    collected: Annotated[Longs, BY_TYPE]  # on board at the start, for the depot
    break_loads: Annotated[Longs, WHOLE]  # by break, then measure: the most on board during it
    all_prizes: int
    all_shortfall: int
    required: int  # orders
    usual_visits: int  # about how many customers a solution serves
    breach: int  # the excess load that a rule without an amount counts as
    stop_load: int  # and that one stop too many does
    time_per_distance: float  # the time warp that a unit of distance too many counts as
    longest_elsewhere: int  # for a subproblem under `balance`: a shorter duration gains nothing
    costliest: int  # the most that one customer can add to the cost
    restricted: bool
    loads_vary: bool  # whether more is needed than the sum of one measure
    deliveries_first: bool
    needs_delivery: bool  # whether a route must not only collect
    has_reloads: bool
    has_shipments: bool
    has_optional: bool
    has_groups: bool
    has_links: bool
    has_bundles: bool
    has_sources: bool
    under_way: bool
    has_releases: bool
    work_depends_on_order: bool  # whether there are setups
    has_windows: bool
    has_break_loads: bool
    changes_reach_back: bool  # whether an insertion can change the times before it, as well as those after it
    has_traffic: bool
    time_varies: bool  # whether it has traffic or soft windows
    driving_matters: bool
    balance: bool
    needs_exact: bool  # whether vectors only estimate a price, which must then be worked out in full
    exact_on_time: bool  # whether only lateness makes that so
    load_column: int  # the first of its columns
    busy_column: int
    release_column: int
    sequence_column: int
    source_column: int
    columns: int
    scratch: Slots  # for a route that is only being considered
    peaks: Floats  # scratch
    labels: Longs  # scratch
    sweep: Sweep  # scratch
    period: int  # the last that was looked up


def _rings(bundles: NDArray[Any]) -> NDArray[Any]:
    order = np.argsort(bundles, kind="stable")
    sorted_bundles = bundles[order]
    onward = np.arange(1, len(order) + 1)
    following = np.where(
        onward < sorted_bundles.searchsorted(sorted_bundles, "right"),
        onward,
        sorted_bundles.searchsorted(sorted_bundles),
    )
    return np.where(sorted_bundles > 0, order[following], order)[np.argsort(order)]


def new_rules(arrays: Mapping[str, NDArray[Any]], numbers: Mapping[str, Any]) -> Rules:
    """Return the rules over these arrays. `numbers` are the instance's, with those of the rules under "rules"."""
    places, depots, timed = numbers["size"], numbers["depots"], numbers["timed"]
    rules = Rules(**{name: over(Rules, name, values) for name, values in arrays.items()}, **numbers["rules"])
    terms = rules.terms.column
    customers = slice(depots, places)
    leads = terms("order")[customers] == np.arange(depots, places)
    most_shortfall = np.zeros(places, np.int64)
    np.maximum.at(most_shortfall, terms("order"), terms("shortfall"))
    rules.all_prizes, rules.all_shortfall = int(terms("prize").sum()), int(most_shortfall.sum())
    rules.required = int((leads & (terms("optional")[customers] == 0)).sum())
    rules.usual_visits = int(leads.sum() + (leads & (terms("partner")[customers] > 0)).sum())
    rules.type_count = len(rules.vehicle_types)
    counts = int(rules.vehicle_types.column("breaks").max()) + 1
    rules.columns = TIME_COLUMNS * counts * timed
    rules.labels = Longs.zeros(3 * counts)
    rules.sweep = new_sweep()
    rules.siblings = Ints(_rings(rules.links.column("bundle")))
    for name, count in (
        ("busy_column", timed + 2 * rules.has_traffic),
        ("load_column", LOAD_COLUMNS * rules.measures * rules.loads_vary),
        ("release_column", RELEASE_COLUMNS * rules.has_releases),
        ("sequence_column", SEQUENCE_COLUMNS * rules.deliveries_first),
        ("source_column", SOURCE_COLUMNS * rules.has_sources),
    ):
        setattr(rules, name, rules.columns)
        rules.columns += count
    slots = 2 * places + 3 * WIDTH  # each customer may come with a reload
    rules.scratch = new_slots(slots, rules.columns, timed)
    rules.peaks = Floats.zeros(rules.measures)
    return rules
