"""A plan as lines for a terminal, with the stops' ids and times."""

from __future__ import annotations

from islands.errors import shortened
from islands.model.quantities import show_amount, show_time
from islands.plans.plan import Plan
from islands.report.agenda import agenda
from islands.report.summary import date_of, who

LONGEST_ID = 40


def itinerary_text(plan: Plan) -> str:
    """Return each route as a small table. It has the time at which each visit starts, and the load after it."""
    model = plan.model
    lines = []
    has_loads = model.demands.any() or model.orders.pickups.any()
    for index, route in enumerate(plan.routes):
        rows = []
        for line in agenda(plan, index):
            time = next(time for time in (line.start, line.departure, line.arrival) if time is not None)
            loads = line.load if isinstance(line.load, list) else [line.load]
            load = f"load {', '.join(map(show_amount, loads))}" if has_loads and line.load is not None else ""
            remark = "" if line.kind in ("stop", "break") else f" ({line.kind})"
            rows.append((show_time(model, time), shortened(line.id, LONGEST_ID) + remark, load))
        times, names = (max(len(row[column]) for row in rows) for column in (0, 1))
        about = [who(route) if model.vehicle_types else "", date_of(plan, index), f"cost {show_amount(route.cost)}"]
        lines.append(f"Route {route.number}: {', '.join(filter(None, about))}")
        lines += [f"  {time:>{times}}  {name:{names}}  {load}".rstrip() for time, name, load in rows]
    return "".join(f"{line}\n" for line in lines)
