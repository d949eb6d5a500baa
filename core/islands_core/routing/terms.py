"""The data of a rich problem: its vehicle types, the terms of its orders, and which rules are in force.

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
    """One vehicle type in integers. A vehicle that is already under way is a type of its own."""

    number: int
    count: int
    start: int  # the place of a depot. An open end is a depot at no distance from anywhere.
    end: int
    source: int  # the depot that its first trip is loaded at
    leaves_from: int
    leaves_by: int
    lead: int  # for a vehicle that is under way, the time that passes before its next leg
    elapsed: int  # for such a vehicle, how much of its duration has passed before `leaves_from`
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
    overall_rate: float  # roughly what all of these rates come to for one unit of distance
    distances: int  # where its matrix begins in `Instance.distance`
    odometer: int  # where the matrix for `max_distance` begins. It differs if the first one holds costs.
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
    quickest: float  # roughly the least share of its usual time that a leg takes in traffic
    restricted: bool  # whether some customer or reload depot is barred to it, or would cost a change
    duration_matters: bool
    has_choices: bool  # whether it can choose a window, a place for a break, or the hour for a leg
    regular: bool  # whether each stop and break has one window and one length, and each break is at a stop


class BreakData(Struct):
    """One break of one vehicle type."""

    length: int
    first_window: int
    windows: int
    opens: int  # when its first window opens
    closes: int  # when its last window closes
    spared_from: int  # A vehicle that leaves at this time or later need not take it.


class PeriodData(Struct):
    """One period of traffic. The periods of a vehicle type follow each other and cover all time."""

    begins: int
    ends: int
    factor: float  # on a leg's usual time
    matrix: int  # where its own times begin in `Instance.duration`, or -1


class OrderTerms(Struct):
    """The terms of one customer.

    An order is what is served or left out as a whole: a customer, a shipment, or a group of alternatives. Its lead is
    the customer itself, or the pickup of a shipment. Prizes and shortfalls are stored at the lead.
    """

    order: int  # the customer that stands for its order
    lead: int  # its shipment's pickup, or else itself
    partner: int  # the other end of its shipment, or 0
    alternative: int  # the next lead in its group, as a circular list
    optional: bool
    prize: int  # what serving it takes off the cost
    shortfall: int  # what serving it takes off the unserved work, which counts before any cost
    loss: float  # the cost that stands for that shortfall during annealing
    stake: float  # the highest sum of prize and loss among the order's alternatives
    release: int
    loaded_on: int  # the vehicle type that is already loading its goods and need not wait for their release, or -1
    first_window: int
    windows: int
    location: int  # its address. There is no setup after a customer at the same address.
    delivers: bool
    collects: bool


class Link(Struct):
    """Where on a route one customer must be. A bundle is the customers that need each other on their route."""

    anchor: bool  # whether it stands for where a vehicle is
    first: bool
    last: bool
    source: int  # the depot that its trip must begin at, or -1
    bundle: int  # the number of its bundle, or 0
    member: int  # its number in the bundle
    relations: int  # where its entries begin in `Rules.relations`
    needs: int  # how many of those entries are not 0


class Rules(Struct):
    """The arrays of all rules, and flags that let the search skip the rules that a problem lacks."""

    in_rich_build = True

    vehicle_types: Annotated[StructArray[VehicleData], BY_TYPE]
    type_count: int
    breaks: Annotated[StructArray[BreakData], WHOLE]
    terms: Annotated[StructArray[OrderTerms], BY_PLACE]
    links: Annotated[StructArray[Link], BY_PLACE]
    siblings: Ints  # for each customer, the next one of its bundle, as a circular list
    relations: Annotated[  # for each customer and each member of its bundle: 0, ALONG or EARLIER
        Ints, WHOLE
    ]  # by customer, then member of its bundle: whether it needs that one, and whether before itself
    allowed: Annotated[  # FORBIDDEN, USUAL or CHANGED. For a depot, whether it may reload there.
        Ints, BY_TYPE_AND_PLACE
    ]  # by vehicle type, then place: whether it may serve that customer, or reload at that depot
    change_cost: int
    window_opens: Annotated[Longs, WHOLE]
    window_closes: Annotated[Longs, WHOLE]
    window_deadlines: Annotated[Longs, WHOLE]  # later than its closing if service may start late on that day
    dues: Annotated[Longs, BY_PLACE]  # the time in its last window after which a start has a price
    deadlines: Annotated[Longs, BY_PLACE]  # the time after which a start is not allowed
    late_rates: Annotated[Floats, BY_PLACE]
    late_rate: float  # the least late rate above 0, or 0 if all windows are hard
    periods: Annotated[StructArray[PeriodData], WHOLE]
    day: int  # the time after which the periods repeat, or NEVER
    services: Annotated[Longs, BY_WORK_AND_PLACE]
    setups: Annotated[Longs, BY_WORK_AND_PLACE]
    measures: int
    deliveries: Annotated[Longs, BY_PLACE]  # in each measure, the load that comes from the depot
    pickups: Annotated[Longs, BY_PLACE]  # the load that goes to the depot
    shipped: Annotated[Longs, BY_PLACE]  # the load of a shipment, which is negative at its delivery
    capacities: Annotated[Longs, BY_TYPE]  # in each measure
    carried: Annotated[Longs, BY_TYPE]  # what is on board at the start for the vehicle's own customers
    collected: Annotated[Longs, BY_TYPE]  # what is on board at the start for the depot
    break_loads: Annotated[Longs, WHOLE]  # for each break and measure, the most that may be on board
    all_prizes: int
    all_shortfall: int
    required: int  # the number of orders that must be served
    usual_visits: int  # about how many customers a solution serves
    breach: int  # the excess load that stands for breaking a rule which has no amount
    stop_load: int  # the excess load that stands for one stop too many
    time_per_distance: float  # the time warp that stands for one unit of distance too many
    longest_elsewhere: int  # under `balance`, the longest duration outside this subproblem
    costliest: int  # the most that one customer can add to the cost
    restricted: bool
    loads_vary: bool  # whether the sum of one measure is not enough to tell that a load fits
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
    needs_exact: bool  # whether the vectors only estimate a price, so that it must be confirmed
    exact_on_time: bool  # whether they are exact for every insertion that makes no stop late
    load_column: int  # This and the next four are the first column of each rule's segment data.
    busy_column: int
    release_column: int
    sequence_column: int
    source_column: int
    columns: int
    scratch: Slots  # the slots of a route that is only being considered
    peaks: Floats  # scratch memory, as are the next two
    labels: Longs  # scratch
    sweep: Sweep  # scratch
    period: int  # the period that was looked up last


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
    rules.columns = TIME_COLUMNS * counts if timed else 0
    rules.labels = Longs.zeros(3 * counts)
    rules.sweep = new_sweep()
    rules.siblings = Ints(_rings(rules.links.column("bundle")))
    for name, count in (
        ("busy_column", timed + (2 if rules.has_traffic else 0)),
        ("load_column", (LOAD_COLUMNS * rules.measures if rules.loads_vary else 0)),
        ("release_column", (RELEASE_COLUMNS if rules.has_releases else 0)),
        ("sequence_column", (SEQUENCE_COLUMNS if rules.deliveries_first else 0)),
        ("source_column", (SOURCE_COLUMNS if rules.has_sources else 0)),
    ):
        setattr(rules, name, rules.columns)
        rules.columns += count
    slots = 2 * places + 3 * WIDTH  # each customer may come with a reload
    rules.scratch = new_slots(slots, rules.columns, timed)
    rules.peaks = Floats.zeros(rules.measures)
    return rules
