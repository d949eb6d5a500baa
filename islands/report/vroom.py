"""The answer to a VROOM request, in kind. Times are cut down to whole seconds, as VROOM's are."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from islands.formats.vroom.fields import Fields
from islands.formats.vroom.request import Request
from islands.model.past import Stay
from islands.plans.cargo import loads_of
from islands.plans.drive import Drive
from islands.plans.plan import Plan

Json = dict[str, Any]
TOTALS = "cost", "setup", "service", "duration", "waiting_time", "priority"


def _seconds(time: float) -> int:
    return math.floor(time + 1e-4)


def _place(fields: Fields, key: str = "location") -> Json:
    names = {key: "location", f"{key}_index": "location_index"}
    return {new: fields.values[old] for old, new in names.items() if old in fields}


def _described(fields: Fields) -> Json:
    return {"description": fields.values["description"]} if "description" in fields else {}


def _stay(stay: Stay, setup: float = 0.0) -> Json:
    arrival, start = _seconds(stay.arrival), _seconds(stay.start)
    return {
        "arrival": arrival,
        "waiting_time": start - arrival,
        "setup": round(setup),
        "service": round(stay.departure - stay.start - setup),
    }


def _steps(plan: Plan, index: int, request: Request) -> Iterator[tuple[Json, float, list[float]]]:
    """Each with the metres driven so far, and the load after it."""
    drive, table = plan.drives[index], plan.timetable(index)
    vehicle, loads, distance = request.vehicles[drive.itinerary.kind], loads_of(drive), 0.0
    order = [own for _, own in drive.itinerary.breaks] if drive.itinerary.breaks else range(len(table.breaks))
    rests = [(request.breaks[drive.itinerary.kind][own], rest) for own, rest in zip(order, table.breaks, strict=False)]
    start, end = (
        _place(vehicle, key) or _place(request.tasks[drive.rows[at]].fields) for key, at in (("start", 0), ("end", -1))
    )
    clock = table.departure
    yield {"type": "start", **start, **_stay(Stay(clock, clock, clock))}, 0, loads[0]
    for leg, (travel, length) in enumerate(zip(drive.durations, drive.distances, strict=True)):
        done = 0.0
        for fields, rest in (own for own in rests if own[1].after == leg):
            part = min(rest.start - clock, travel - done)
            step = {
                "type": "break",
                "id": fields.values["id"],
                **_described(fields),
                **_stay(Stay(clock + part, rest.start, rest.end)),
            }
            clock, done = rest.end, done + part
            yield step, distance + length * done / (travel or 1), loads[leg]
        distance += length
        if leg < len(drive.rows):
            task, stay = request.tasks[drive.rows[leg]], table.stays[leg]
            names = {"type": task.type, "id": task.fields.values["id"], "job": task.fields.values["id"]}
            yield (
                {**names, **_described(task.fields), **_place(task.fields), **_stay(stay, drive.setup(leg))},
                distance,
                loads[leg + 1],
            )
            clock = stay.departure
    yield {"type": "end", **end, **_stay(Stay(*[table.arrival] * 3))}, distance, loads[-1]


def _loads(plan: Plan, drives: list[Drive], request: Request) -> Json:
    orders, rows = plan.model.orders, [row for drive in drives for row in drive.rows]
    shipped = orders.shipped[rows].clip(0).sum(axis=0)
    delivery, pickup = (
        (own[rows].sum(axis=0) + shipped).astype(np.int64).tolist() for own in (orders.deliveries, orders.pickups)
    )
    return {"delivery": delivery, "amount": delivery, "pickup": pickup} if request.measures else {}


def _route(plan: Plan, index: int, request: Request) -> Json:
    drive, steps = plan.drives[index], list[Json]()
    driving, left = 0, None
    for step, distance, load in _steps(plan, index, request):
        # From the whole seconds that are shown, so that the steps add up.
        driving += 0 if left is None else step["arrival"] - left
        left = sum(step[key] for key in ("arrival", "waiting_time", "setup", "service"))
        step |= {"duration": driving} | ({"distance": round(distance)} if request.has_distances else {})
        steps.append(step | ({"load": [round(own) for own in load]} if request.measures else {}) | {"violations": []})
    return {
        "vehicle": request.vehicles[drive.itinerary.kind].values["id"],
        **_described(request.vehicles[drive.itinerary.kind]),
        "cost": round(plan.routes[index].cost),
        **{key: sum(step[key] for step in steps) for key in ("setup", "service", "waiting_time")},
        **{key: steps[-1][key] for key in ("duration", "distance") if key in steps[-1]},
        "priority": round(plan.model.orders.priorities[drive.rows].sum()),
        **_loads(plan, [drive], request),
        "steps": steps,
        "violations": [{"cause": str(fault)} for fault in plan.violations if fault.route == drive.number],
    }


def answer_text(plan: Plan) -> str:
    request: Request = plan.model.request
    routes = [_route(plan, index, request) for index in range(plan.vehicles)]
    left_out = [request.tasks[row] for row in plan.left_out]
    summary = {
        "routes": len(routes),
        "unassigned": len(left_out),
        **{key: sum(route[key] for route in routes) for key in (*TOTALS, *["distance"] * request.has_distances)},
        **_loads(plan, plan.drives, request),
        "violations": [{"cause": str(fault)} for fault in plan.violations],
        "computing_times": {"loading": 0, "solving": round(1000 * plan.stats.seconds), "routing": 0},
    }
    unassigned = [
        {"id": own.fields.values["id"], "type": own.type, **_place(own.fields), **_described(own.fields)}
        for own in left_out
    ]
    # In ASCII, which every standard output can take.
    return json.dumps({"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes}, indent=1) + "\n"
