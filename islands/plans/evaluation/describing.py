"""Turns an evaluated route into the `Route` that users get."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

from islands.fields.vehicles import ANYWHERE
from islands.model.late_windows import closing_at
from islands.model.quantities import tidy
from islands.model.route import Goods, Load, Route, RoutePast, Stop
from islands.plans.evaluation.costs import costs_of, late_costs, lateness_in
from islands.plans.evaluation.evaluated import EvaluatedRoute, driven


def route_of(route: EvaluatedRoute) -> Route:
    model, vehicle_type, table = route.model, route.vehicle_type, route.timetable
    first_load, *loads = _loads(route.loads)
    start, end = (ANYWHERE if row is None else model.ids[row] for row in (vehicle_type.start, vehicle_type.end))
    stops = list(_stops(route, loads))
    return Route(
        customers=[row for row in route.listed_rows if row >= model.depots],
        stops=stops,
        distance=driven(route.distances),
        load=first_load,
        departure=tidy(table.departure),
        arrival=tidy(table.arrival),
        duration=tidy(table.duration),
        vehicle=vehicle_type.id,
        start=start,
        end=end,
        cost=tidy(sum(costs_of(route))),
        breaks=table.breaks,
        number=route.number,
        name=route.name,
        details=dict(vehicle_type.details),
        date=model.calendar.day_of(table.departure / model.minute),
        past=_past(route),
        overtime=round(tidy(max(table.duration - vehicle_type.overtime_after, 0.0)), 9),
        late=round(math.fsum(stop.late for stop in stops), 9),
    )


def _loads(by_measure: Sequence[Sequence[float]]) -> list[Load]:
    """Return each load as a number, or as a list if there are several measures."""
    columns = [list(map(tidy, amounts)) for amounts in by_measure]
    return columns[0] if len(columns) == 1 else list(map(list, zip(*columns, strict=True)))


def _stops(route: EvaluatedRoute, loads: list[Load]) -> Iterator[Stop]:
    model, orders, rows, table = route.model, route.model.orders, route.rows, route.timetable
    listed = model.size - model.former
    demands = model.demands.reshape(model.size, -1)[rows]
    pickups = orders.pickups[rows] + orders.shipped[rows].clip(0)
    places: list[Any] = [None] * len(rows) if model.coordinates is None else model.coordinates[rows].tolist()
    for at, visit in enumerate(route.commitment.facts.visits if route.commitment else ()):
        demands[at], pickups[at] = visit.demand, visit.pickup
        if rows[at] >= listed:
            places[at] = visit.place and list(visit.place)
    delivered = (demands if len(model.measures) > 1 else demands[:, 0]).tolist()
    collected = _loads(pickups.T.tolist())
    costs = late_costs(route, table.stays)
    rested_until = {taken.after: taken.end for taken in table.breaks}
    failed = route.commitment.failed if route.commitment else ()
    for at, (row, stay) in enumerate(zip(rows, table.stays, strict=True)):
        arrival = tidy(stay.arrival)
        late, slack = 0.0, None
        if row >= model.depots:
            hours = model.hours[row]  # without the margin
            late = lateness_in(hours, stay.start)
            slack = _slack(closing_at(hours, stay.start), max(arrival, rested_until.get(at, arrival)))
        has_price = (late or costs[at]) and not lateness_in(model.allowed_windows[row], stay.start)
        source = orders.lead(row)
        yield Stop(
            id=model.ids[row],
            arrival=arrival,
            start=arrival if stay.start == stay.arrival else tidy(stay.start),
            departure=tidy(stay.departure),
            demand=delivered[at],
            load=loads[at],
            pickup=collected[at],
            slack=slack,
            distance=driven(route.distances[at : at + 1]),
            place=places[at],
            row=row if row < listed else None,
            pickup_at=None if source == row else model.ids[source],
            failed=row in failed,
            late=late and round(late, 9),
            late_cost=round(costs[at], 9) if has_price else None,
        )


def _slack(closes: float, ready: float) -> float | None:
    """Return the time from being ready until the closing, to the twelve digits that a difference of times has."""
    return None if closes == math.inf else round(closes - ready, 12 - len(str(round(closes)))) + 0.0


def _past(route: EvaluatedRoute) -> RoutePast | None:
    model, commitment = route.model, route.commitment
    if model.past is None or commitment is None:
        return model.past and RoutePast(model.past.now)
    carried = commitment.facts.carried
    loads = _loads([[amounts[measure] for amounts in carried.values()] for measure in range(len(model.measures))])
    aboard = tuple(Goods(model.ids[row], load) for row, load in zip(carried, loads, strict=True))
    return RoutePast(model.past.now, len(commitment.rows), commitment.facts.begun, commitment.home is not None, aboard)
