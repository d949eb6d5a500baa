"""The way that each route takes: along the streets if a routing server knows them, or else straight."""

from __future__ import annotations

from collections.abc import Container, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from islands.errors import InputError
from islands.model.fleet import VehicleType
from islands.model.model import Model
from islands.model.values.arrays import Numbers
from islands.plans.evaluation.evaluated import EvaluatedRoute
from islands.plans.plan import Plan


class Trace(NamedTuple):
    """A route on a map, as lines."""

    trips: list[Numbers]  # from customer to customer
    ends: list[Numbers]  # to and from depots


def _rows(route: EvaluatedRoute) -> list[int]:
    return [row for row in route.path if row is not None]


def fetch_streets(plan: Plan, only: Container[int] | None = None) -> None:
    """Fetch the routes' shapes, once for a plan. `only` limits that to the routes with these indexes.

    A failure gives a warning, and the routes are then drawn as straight lines.
    """
    coordinates = plan.model.coordinates
    asked = plan.streets is not None
    plan.streets = plan.streets or {}
    urls = {route.vehicle_type.travel.server for route in plan.evaluated}
    if asked or coordinates is None or not plan.model.geographic or plan.stats.stop_reason == "signal":
        return
    for url in filter(None, urls):
        from islands.roads.server import RoadServer
        from islands.roads.shapes import fetch_shapes

        try:
            server = RoadServer(url)
            for index, route in enumerate(plan.evaluated):
                if route.vehicle_type.travel.server == url and (only is None or index in only):
                    plan.streets[index] = fetch_shapes(server, coordinates[_rows(route)])
        except InputError as error:
            plan.warnings.append(f"the routes' shapes could not be fetched, so they are drawn straight: {error}")


def _legs(plan: Plan, index: int) -> Iterator[Numbers]:
    """Yield the line from each stop to the next, in the problem's coordinates."""
    coordinates = plan.model.coordinates
    streets = (plan.streets or {}).get(index)
    assert coordinates is not None
    for leg, rows in enumerate(pairwise(_rows(plan.evaluated[index]))):
        ends = coordinates[list(rows)]
        yield ends if streets is None else np.vstack([ends[:1], streets[leg], ends[1:]])


def _joined(legs: list[Numbers]) -> Numbers:
    return np.vstack([legs[0][:1], *(leg[1:] for leg in legs)])


def whole_line(plan: Plan, index: int) -> Numbers:
    assert plan.model.coordinates is not None
    legs = list(_legs(plan, index))
    return _joined(legs) if legs else plan.model.coordinates[_rows(plan.evaluated[index]) * 2]


def trace_of(plan: Plan, index: int) -> Trace:
    model = plan.model
    rows = _rows(plan.evaluated[index])
    assert model.coordinates is not None
    streets = (plan.streets or {}).get(index)
    points = model.coordinates[rows]

    def line(first: int, last: int) -> Numbers:
        if streets is None or first == last:
            return points[first : last + 1]
        return np.vstack([*(np.vstack([points[leg], streets[leg]]) for leg in range(first, last)), points[last]])

    at_depots = [at for at, row in enumerate(rows) if row < model.depots]
    trips = [
        line(before + 1, after - 1) for before, after in pairwise([-1, *at_depots, len(rows)]) if after - before > 1
    ]
    return Trace(trips, [line(leg, leg + 1) for leg, pair in enumerate(pairwise(rows)) if min(pair) < model.depots])


def traces(plan: Plan) -> list[Trace]:
    """Return each route's lines, projected onto the plane."""
    fetch_streets(plan)
    route_traces = (trace_of(plan, index) for index in range(plan.vehicles))
    return [Trace(*(list(map(plan.model.travel.flattened, lines)) for lines in trace)) for trace in route_traces]


def polyline_of(model: Model, vehicle_type: VehicleType, path: Sequence[int | None]) -> str:
    """Return a route's way along the streets, encoded with five decimals, or raise RoutingError."""
    import polyline

    from islands.roads.server import RoadServer
    from islands.roads.shapes import fetch_shapes

    assert model.coordinates is not None and vehicle_type.travel.server is not None
    rows = [row for row in path if row is not None]
    legs = fetch_shapes(RoadServer(vehicle_type.travel.server), model.coordinates[rows * (1 + (len(rows) == 1))])
    return str(polyline.encode(_joined(legs).tolist()))
