"""Which rows become the search's places, and the terms on which each is served."""

from __future__ import annotations

import numpy as np

from islands.encoding.classes import open_commitments
from islands.encoding.positions import curve_order
from islands.encoding.scales import lossless_scale, room, round_up
from islands.encoding.units import Units
from islands.model.model import Model
from islands.model.values.arrays import Numbers
from islands.plans.vehicles import closed_routes
from islands_core.native.structs import Table
from islands_core.routing.terms import Terms

# What annealing feels for a stop that is left out when not all fit, and for each unit of its priority, in dearest
# routes to one stop. A larger loss for a stop drowns the legs, whose shortening is what makes room. Only the best
# solution is chosen by the strict order of priority, stops and cost.
STOP_LOSS, PRIORITY_LOSS = 1.05, 10.0


def open_orders(model: Model) -> list[list[tuple[int, ...]]]:
    """Return the rows of each alternative that is still open, for each order that the search decides on."""
    orders, dispatch, found = model.orders, model.dispatch, []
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
        ends = [model.fleet[commitment.kind].end if commitment.home is not None else None for commitment in commitments]
        rows = np.array(
            free
            + [commitment.rows[-1] if end is None else end for commitment, end in zip(commitments, ends, strict=True)],
            int,
        )
        along = curve_order(points[rows])
        self.anywhere = model.depots
        self.depots = model.depots + (bool(commitments) or any(None in (kind.start, kind.end) for kind in model.fleet))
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
    for kind in model.fleet:
        longest = [times.max() for times in model.work.parts(kind)]
        work = sum(longest) + (longest[0] if kind.reload else 0)
        waits = max(last - max(kind.opens, scales.origin), 0) + sum(rule.length for rule in kind.breaks)
        hours = min(2 * scales.slowest + waits + work, kind.max_duration, kind.closes - kind.opens)
        pay = max(kind.cost_per_time, kind.cost_per_overtime) * hours + kind.cost_per_work * work
        most = max(most, pay + bool(kind.reload) * scales.longest * units.overall_rate(kind))
    return float(most * units.cost)


def terms_of(model: Model, units: Units, places: PlaceIndex, dearest: float) -> Table[Terms]:
    """Return each place's `Terms`, without windows, loads and releases.

    `dearest` is the highest cost of a route to one stop, for its vehicle and its legs.
    """
    orders, table = model.orders, Table(Terms, len(places.rows))
    dearest += _beyond_its_legs(model, units) if orders.serve_most else 0.0
    columns = {
        name: table.column(name)
        for name in ("order", "lead", "partner", "alternative", "optional", "prize", "shortfall", "loss", "stake")
    }
    for name in ("order", "lead", "alternative"):
        columns[name][:] = np.arange(len(table))
    priorities = orders.priorities * orders.serve_most
    ranks = round_up(
        priorities, lossless_scale([priorities], room(min(2.0**44, 2.0**61 / model.size), priorities.sum()))
    )
    step = max(np.gcd.reduce(ranks.astype(np.int64)), ranks.max() / 200, 1)
    prizes, required = np.round(units.prizes * units.cost), required_rows(model)
    for options in places.orders:
        leads = [places.of_row[rows[0]] for rows in options]
        for rows, lead, following in zip(options, leads, [*leads[1:], leads[0]], strict=True):
            order_places, on_board = [places.of_row[row] for row in rows], orders.lead(rows[0]) != rows[0]
            columns["order"][order_places], columns["lead"][order_places], columns["alternative"][lead] = (
                leads[0],
                lead,
                following,
            )
            columns["partner"][order_places] = order_places[::-1] if len(order_places) == 2 else 0
            columns["optional"][order_places] = (
                (orders.serve_most or orders.has_prize[rows[0]]) and not on_board and required.isdisjoint(rows)
            )
            rank, stops = ranks[list(rows)].sum(), len(rows) * (orders.serve_most and not orders.has_prize[rows[0]])
            columns["prize"][lead], columns["shortfall"][lead] = (
                prizes[list(rows)].sum(),
                int(rank) * model.size + stops,
            )
            columns["loss"][lead] = dearest * (STOP_LOSS * stops + PRIORITY_LOSS * rank / step)
        columns["stake"][leads[0]] = (columns["prize"][leads] + columns["loss"][leads]).max()
    return table
