"""Which rows become the search's places, and the terms on which each is served."""

from __future__ import annotations

from typing import Any

import numpy as np

from islands.encoding.classes import open_commitments
from islands.encoding.positions import curve_order
from islands.encoding.scales import lossless_scale, room, round_up
from islands.encoding.units import Units
from islands.model.model import Model
from islands.model.values.arrays import Numbers
from islands.plans.vehicles import closed_routes
from islands_core.native.structs import StructArray
from islands_core.routing.terms import OrderTerms

# What annealing feels for a stop that is left out when not all fit, and for each unit of its priority, in costliest
# routes to one stop. A larger loss for a stop drowns the legs, whose shortening is what makes room. Only the best
# solution is chosen by the strict order of priority, stops and cost.
STOP_LOSS, PRIORITY_LOSS = 1.05, 10.0


def open_orders(model: Model) -> list[list[tuple[int, ...]]]:
    """Return the rows of each alternative that is still open, for each order that the search decides on."""
    orders = model.orders
    dispatch = model.dispatch
    found = []
    done = {row for commitment in open_commitments(model) for row in commitment.rows}
    done = done.union(dispatch.lost, *(route.rows for route in closed_routes(model)))
    for leads in orders.options:
        options = [orders.rows_of(lead) for lead in leads]
        options = [rows for rows in options if not dispatch.locked_stops.keys().isdisjoint(rows)] or options
        begun = [tuple(row for row in rows if row not in done) for rows in options if done.intersection(rows)]
        found += [options] if not begun else [[rows] for rows in begun if rows]
    return found


def required_rows(model: Model) -> set[int]:
    """Return the rows to serve whatever their prizes: locked stops, and those that a required stop needs."""
    orders, needs = model.orders, model.links.needs
    certain = {
        *model.dispatch.locked_stops,
        *(row for commitment in open_commitments(model) for row in commitment.rows),
    }
    certain |= {row for row in needs if not (orders.serve_most or orders.has_prize[row] or row in model.dispatch.lost)}
    return certain.union(*(needs.get(row, ()) for row in certain))


class PlaceIndex:
    """The depots, then anywhere if it is needed, then the open customers and an anchor for each vehicle that is out.

    An anchor stands where its vehicle is. Only that vehicle may visit it, and only at the moment when it is free.
    """

    def __init__(self, model: Model, points: Numbers) -> None:
        commitments = open_commitments(model)
        self.orders = open_orders(model)
        free = [row for options in self.orders for rows in options for row in rows]
        ends = [
            model.fleet[commitment.vehicle_type].end if commitment.home is not None else None
            for commitment in commitments
        ]
        rows = np.array(
            free
            + [commitment.rows[-1] if end is None else end for commitment, end in zip(commitments, ends, strict=True)],
            int,
        )
        along = curve_order(points[rows])
        self.anywhere = model.depots
        self.depots = model.depots + (
            bool(commitments) or any(None in (vehicle_type.start, vehicle_type.end) for vehicle_type in model.fleet)
        )
        self.rows = np.r_[np.arange(self.depots) % model.depots, rows[along]]
        places = (self.depots + np.argsort(along)).tolist()
        self.of_row = dict(enumerate(range(model.depots))) | dict(zip(free, places, strict=False))
        self.anchors = dict(zip(commitments, places[len(free) :], strict=True))
        self.aboard = {
            row for commitment in commitments for row in commitment.aboard
        }  # the rows whose goods are on a vehicle
        self.is_real = np.zeros(len(self.rows), bool)  # whether the row's own demands hold there
        self.is_real[list(self.of_row.values())] = True


def _beyond_its_legs(model: Model, units: Units) -> float:
    """Return the most that one more stop can cost in paid waiting, work and breaks, and in a further reload."""
    scales, most = units.scales, 0.0
    openings = [model.time_windows[:, 0].max(), model.orders.releases.max()]
    last = max(*openings, *(windows[-1][0] for windows in model.several_windows.values()))
    for vehicle_type in model.fleet:
        longest = [times.max() for times in model.work.parts(vehicle_type)]
        work = sum(longest) + (longest[0] if vehicle_type.reload else 0)
        waits = max(last - max(vehicle_type.opens, scales.origin), 0) + sum(rule.length for rule in vehicle_type.breaks)
        hours = min(
            2 * scales.slowest + waits + work, vehicle_type.max_duration, vehicle_type.closes - vehicle_type.opens
        )
        pay = (
            max(vehicle_type.cost_per_time, vehicle_type.cost_per_overtime) * hours + vehicle_type.cost_per_work * work
        )
        most = max(most, pay + (scales.longest if vehicle_type.reload else 0) * units.overall_rate(vehicle_type))
    return float(most * units.cost)


def terms_of(model: Model, units: Units, places: PlaceIndex, costliest: float) -> StructArray[OrderTerms]:
    """Return each place's `Terms`, without windows, loads and releases.

    `costliest` is the highest cost of a route to one stop, for its vehicle and its legs.
    """
    orders = model.orders
    table = StructArray(OrderTerms, len(places.rows))
    column = table.column
    for name in ("order", "lead", "alternative"):
        column(name)[:] = np.arange(len(table))
    # One line for each option: its first and last row, and the first rows of its order and of the next option.
    options = [
        (rows[0], rows[-1], options[0][0], following[0])
        for options in places.orders
        for rows, following in zip(options, [*options[1:], options[0]], strict=True)
    ]
    first, last, head, following = np.array(options, int).reshape(-1, 4).T
    place_of = np.zeros(model.size, int)
    place_of[list(places.of_row)] = list(places.of_row.values())
    lead = place_of[first]
    other = place_of[last]
    is_pair = first != last

    def summed(by_row: Numbers) -> Any:
        return by_row[first] + np.where(is_pair, by_row[last], 0)

    has_prize = np.array(orders.has_prize, bool)[first]
    is_on_board = np.isin(first, [delivery for _, delivery in orders.shipments])
    is_required = np.isin([first, last], list(required_rows(model))).any(axis=0)
    for ends in (lead, other):
        column("order")[ends], column("lead")[ends] = place_of[head], lead
        column("optional")[ends] = (orders.serve_most | has_prize) & ~is_on_board & ~is_required
    column("partner")[lead[is_pair]], column("partner")[other[is_pair]] = other[is_pair], lead[is_pair]
    column("alternative")[lead] = place_of[following]
    column("prize")[lead] = summed(np.round(units.prizes * units.cost))
    if orders.serve_most:
        costliest += _beyond_its_legs(model, units)
        most = room(min(2.0**44, 2.0**61 / model.size), orders.priorities.sum())
        ranks = round_up(orders.priorities, lossless_scale([orders.priorities], most))
        step = max(np.gcd.reduce(ranks.astype(np.int64)), ranks.max() / 200, 1)
        stops = np.where(has_prize, 0, summed(np.ones(model.size, int)))
        column("shortfall")[lead] = summed(ranks).astype(np.int64) * model.size + stops
        column("loss")[lead] = costliest * (STOP_LOSS * stops + PRIORITY_LOSS * summed(ranks) / step)
    np.maximum.at(column("stake"), place_of[head], column("prize")[lead] + column("loss")[lead])
    return table
