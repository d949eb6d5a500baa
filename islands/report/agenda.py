"""One route's day, line by line, as tables show it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from islands.model.route import Load
from islands.model.values.scalars import Id
from islands.plans.plan import Plan


class Line(NamedTuple):
    kind: str  # start, stop, failed, reload, break or end
    position: int | None  # 0 for the start; a break has none
    row: int | None
    id: Id
    arrival: float | None = None
    start: float | None = None
    departure: float | None = None
    demand: Load = None
    pickup: Load = None
    load: Load = None
    slack: float | None = None
    late: float | None = None


def agenda(plan: Plan, index: int) -> Iterator[Line]:
    evaluated = plan.evaluated[index]
    route = plan.route(index)
    yield Line("start", 0, evaluated.vehicle_type.start, route.start, departure=route.departure, load=route.load)
    for position in range(len(route.stops) + 1):
        for rest in (rest for rest in route.breaks if rest.after == position):
            yield Line("break", None, None, "break", start=rest.start, departure=rest.end)
        if position < len(route.stops):
            row, stop = evaluated.rows[position], route.stops[position]
            is_reload = row < plan.model.depots
            demand, pickup = (None, None) if is_reload else (stop.demand, stop.pickup)
            times = stop.arrival, stop.start, stop.departure
            yield Line(
                "reload" if is_reload else "failed" if stop.failed else "stop",
                position + 1,
                row,
                stop.id,
                *times,
                demand,
                pickup,
                stop.load,
                stop.slack,
                stop.late or None,
            )
    yield Line(
        "end",
        len(route.stops) + 1,
        evaluated.vehicle_type.end,
        route.end,
        arrival=route.arrival,
        load=route.stops[-1].load,
    )
