"""The answer to a VROOM request, in vehicle type. Times are cut down to whole seconds, as VROOM's are."""

from __future__ import annotations

import json
import math
import time
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from islands.model.model import Model
from islands.model.past import Stay
from islands.plans.plan import Plan
from islands.plans.shapes import polyline_of
from islands.vroom.fields import Fields
from islands.vroom.parsed import Request
from islands.vroom.plan_mode import Steps, timed_steps

Json = dict[str, Any]
TOTALS = "cost", "setup", "service", "duration", "waiting_time", "priority"


def _seconds(exact: float) -> int:
    return math.floor(exact + 1e-4)


def _place(fields: Fields, key: str = "location") -> Json:
    names = {key: "location", f"{key}_index": "location_index"}
    return {new: fields.values[old] for old, new in names.items() if old in fields}


def _described(fields: Fields) -> Json:
    return {"description": fields.values["description"]} if fields.values.get("description") else {}


def _stay(stay: Stay, setup: float = 0.0) -> Json:
    arrival, start = _seconds(stay.arrival), _seconds(stay.start)
    return {
        "arrival": arrival,
        "waiting_time": start - arrival,
        "setup": round(setup),
        "service": round(stay.departure - stay.start - setup),
    }


def _steps(plan: Plan, index: int, request: Request) -> Iterator[tuple[Json, float, list[float]]]:
    """Yield each step of a route, with the metres driven so far and the load after it."""
    route = plan.evaluated[index]
    table = route.timetable
    setups = route.model.work.along(route.vehicle_type, route.rows)[1].tolist()
    vehicle = request.vehicles[route.itinerary.vehicle_type]
    loads = [list(load) for load in zip(*route.loads, strict=True)]
    distance = 0.0
    order = [index for _, index in route.itinerary.breaks] if route.itinerary.breaks else range(len(table.breaks))
    rests = [
        (request.breaks[route.itinerary.vehicle_type][index], rest)
        for index, rest in zip(order, table.breaks, strict=False)
    ]
    start, end = (
        _place(vehicle, key) or _place(request.tasks[route.rows[at]].fields) for key, at in (("start", 0), ("end", -1))
    )
    clock = table.departure
    yield {"type": "start", **start, **_stay(Stay(clock, clock, clock))}, 0, loads[0]
    for leg, (travel, length) in enumerate(zip(route.durations, route.distances, strict=True)):
        done = 0.0
        for fields, rest in (entry for entry in rests if entry[1].after == leg):
            part = min(rest.start - clock, travel - done)
            step = {
                "type": "break",
                "id": fields.values["id"],
                **_described(fields),
                **_stay(Stay(clock + part, rest.start, rest.end)),
            }
            clock = rest.end
            done = done + part
            yield step, distance + length * done / (travel or 1), loads[leg]
        distance += length
        if leg < len(route.rows):
            task, stay = request.tasks[route.rows[leg]], table.stays[leg]
            names = {"type": task.type, "id": task.fields.values["id"], "job": task.fields.values["id"]}
            yield (
                {**names, **_described(task.fields), **_place(task.fields), **_stay(stay, setups[leg])},
                distance,
                loads[leg + 1],
            )
            clock = stay.departure
    yield {"type": "end", **end, **_stay(Stay(*[table.arrival] * 3))}, distance, loads[-1]


def _loads(model: Model, rows: list[int]) -> Json:
    orders = model.orders
    loaded, unloaded = ((sign * orders.shipped[rows]).clip(0).sum(axis=0) for sign in (1, -1))
    delivery, pickup = (
        (loads[rows].sum(axis=0) + shipped).astype(np.int64).tolist()
        for loads, shipped in ((orders.deliveries, unloaded), (orders.pickups, loaded))
    )
    return {"delivery": delivery, "amount": delivery, "pickup": pickup} if model.request.measures else {}


def _violations(seconds: Mapping[str, float]) -> list[Json]:
    return [{"cause": cause} | ({"duration": _seconds(amount)} if amount else {}) for cause, amount in seconds.items()]


def _summed(violations: Iterable[Mapping[str, float]]) -> dict[str, float]:
    total: dict[str, float] = {}
    for cause, seconds in (pair for violation in violations for pair in violation.items()):
        total[cause] = total.get(cause, 0) + seconds
    return total


def _given_steps(model: Model, route: Steps) -> Iterator[tuple[Json, float, list[float]]]:
    vehicle = model.request.vehicles[route.vehicle_type]
    tasks = [step.fields for step in route.steps if step.row and step.fields]
    for step in route.steps:
        shown: Json = {"type": step.type}
        if step.fields is None:
            nearest = tasks[:1] if step.type == "start" else tasks[-1:]
            shown |= _place(vehicle, step.type) or next(map(_place, nearest), {})
        else:
            shown |= dict.fromkeys(("id", "job")[: 1 + (step.rule is None)], step.fields.values["id"])
            shown |= _described(step.fields) | _place(step.fields)
        stay = Stay(step.arrival, step.start, step.start + step.setup + step.service)
        yield shown | _stay(stay, step.setup) | {"violations": _violations(step.violations)}, step.distance, step.load


def _route(
    model: Model, vehicle_type: int, rows: list[int], cost: float, listed: Iterable[tuple[Json, float, list[float]]]
) -> Json:
    request = model.request
    steps = list[Json]()
    driving, left = 0, None
    for step, distance, load in listed:
        # From the whole seconds that are shown, so that the steps add up.
        driving += 0 if left is None else step["arrival"] - left
        left = sum(step[key] for key in ("arrival", "waiting_time", "setup", "service"))
        step |= {"duration": driving} | ({"distance": round(distance)} if request.has_distances else {})
        step |= {"load": [round(amount) for amount in load]} if request.measures else {}
        steps.append(step | {"violations": step.get("violations", [])})
    return {
        "vehicle": request.vehicles[vehicle_type].values["id"],
        **_described(request.vehicles[vehicle_type]),
        "cost": round(cost),
        **{key: sum(step[key] for step in steps) for key in ("setup", "service", "waiting_time")},
        **{key: steps[-1][key] for key in ("duration", "distance") if key in steps[-1]},
        "priority": round(model.orders.priorities[rows].sum()),
        **_loads(model, rows),
        "steps": steps,
    }


class _Routes(NamedTuple):
    shown: list[Json]
    paths: list[tuple[int, list[int | None]]]  # each with its vehicle type
    violations: list[Json]


def _solved(plan: Plan) -> _Routes:
    routes = [
        _route(
            plan.model,
            route.itinerary.vehicle_type,
            route.rows,
            plan.routes[at].cost,
            _steps(plan, at, plan.model.request),
        )
        | {"violations": [{"cause": str(fault)} for fault in plan.violations if fault.route == route.number]}
        for at, route in enumerate(plan.evaluated)
    ]
    paths = [(route.itinerary.vehicle_type, route.path) for route in plan.evaluated]
    return _Routes(routes, paths, [{"cause": str(fault)} for fault in plan.violations])


def _planned(model: Model) -> _Routes:
    routes = []
    paths = []
    violations = []
    for timed in timed_steps(model):
        path = [step.row for step in timed.steps if step.rule is None]
        violations.append(_summed([*(step.violations for step in timed.steps), timed.violations]))
        route = _route(
            model, timed.vehicle_type, list(filter(None, path[1:-1])), timed.cost, _given_steps(model, timed)
        )
        routes.append(route | {"violations": _violations(violations[-1])})
        paths.append((timed.vehicle_type, path))
    return _Routes(routes, paths, _violations(_summed(violations)))


def answer_of(plan: Plan) -> Json:
    model, request = plan.model, plan.model.request
    routes, paths, violations = _planned(model) if plan.stats.stop_reason == "given" else _solved(plan)
    began = time.monotonic()
    for route, (vehicle_type, path) in zip(routes, paths, strict=True) if request.options.geometry else ():
        route["geometry"] = polyline_of(model, model.fleet[vehicle_type], path)
    left_out = [request.tasks[row] for row in plan.left_out]
    seconds = {"loading": request.seconds, "solving": plan.stats.seconds, "routing": time.monotonic() - began}
    summary = {
        "routes": len(routes),
        "unassigned": len(left_out),
        **{
            key: sum(route[key] for route in routes)
            for key in ((*TOTALS, "distance") if request.has_distances else TOTALS)
        },
        **_loads(model, [row for evaluated in plan.evaluated for row in evaluated.rows]),
        "violations": violations,
        "computing_times": {name: round(1000 * elapsed) for name, elapsed in seconds.items()},
    }
    unassigned = [
        {"id": task.fields.values["id"], "type": task.type, **_place(task.fields), **_described(task.fields)}
        for task in left_out
    ]
    return {"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes}


def answer_text(plan: Plan) -> str:
    """Return the answer as JSON in ASCII, which every standard output can take."""
    return json.dumps(answer_of(plan), indent=1) + "\n"
