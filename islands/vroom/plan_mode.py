"""VROOM's plan mode: each vehicle's steps stay as they are given, and get their times and their violations."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from islands.model.fleet import BreakRule, VehicleType, Window
from islands.model.model import Model
from islands.plans.evaluation.evaluated import legs
from islands.plans.evaluation.rules.limits import most_stops
from islands.vroom.fields import Fields
from islands.vroom.keys import STEP_KEYS
from islands.vroom.least_violation import Event, least_violation
from islands.vroom.parsed import ENDS, Request

TICKS = 100  # to the second, which is as fine as VROOM counts


@dataclass
class Step:
    type: str
    given: Fields | None = None  # the step in the request, unless it is an end that was left out
    fields: Fields | None = None  # its task or its break
    row: int | None = None
    rule: BreakRule | None = None
    setup: float = 0.0
    service: float = 0.0
    arrival: float = 0.0
    start: float = 0.0
    driving: float = 0.0  # so far, as is the distance
    distance: float = 0.0
    load: list[float] = field(default_factory=list)  # after it
    violations: dict[str, float] = field(default_factory=dict)  # by cause, with the seconds of those about time


class Steps(NamedTuple):
    """One vehicle's."""

    vehicle_type: int
    steps: list[Step]
    cost: float
    violations: dict[str, float]  # that belong to no step


def timed_steps(model: Model) -> list[Steps]:
    request: Request = model.request
    rows = {task.name: row for row, task in request.tasks.items()}
    routes = []
    for index, vehicle in enumerate(request.vehicles):
        if steps := _given(request, model.fleet[index], index, rows):
            vehicle_type = model.fleet[index]
            path = [step.row for step in steps if step.type != "break"]
            lengths, times = next(legs(vehicle_type.travel, [path]))
            if math.inf in times:
                raise vehicle.error("steps", "there is no road between two of them")
            _add_work(model, vehicle_type, steps)
            _add_times(vehicle_type, steps, lengths, times, vehicle)
            _add_violations(model, vehicle_type, steps)
            priced = next(legs(vehicle_type.leg_costs, [path]))[0] if vehicle_type.leg_costs else lengths
            cost = (
                vehicle_type.fixed_cost
                + vehicle_type.cost_per_distance * sum(priced)
                + vehicle_type.cost_per_driving * sum(times)
            )
            cost += vehicle_type.cost_per_work * sum(step.setup + step.service for step in steps)
            lacks_break = len(steps) - len(path) < len(vehicle_type.breaks)
            routes.append(Steps(index, steps, cost, {"missing_break": 0} if lacks_break else {}))
    return routes


def _given(request: Request, vehicle_type: VehicleType, index: int, rows: dict[str, int]) -> list[Step]:
    """Return a vehicle's given steps from its start to its end, and take their tasks out of `rows`."""
    listed = list(request.vehicles[index].parts("steps", STEP_KEYS))
    steps = []
    breaks = {
        rest.whole("id"): (rest, rule) for rest, rule in zip(request.breaks[index], vehicle_type.breaks, strict=True)
    }
    ends = {"start": Step("start", row=vehicle_type.start), "end": Step("end", row=vehicle_type.end)}
    for position, step in enumerate(listed):
        if (sort := str(step.text("type"))) in ENDS:
            if position != (0 if sort == "start" else len(listed) - 1):
                raise step.error("type", f"{sort} must be the {'first' if sort == 'start' else 'last'} step")
            ends[sort].given = step
        elif sort == "break" and step.whole("id") in breaks:
            fields, rule = breaks.pop(step.whole("id"))
            steps.append(Step(sort, step, fields, rule=rule, service=rule.length))
        elif (name := f"{sort} {step.whole('id', most=2**64)}") in rows:
            steps.append(Step(sort, step, request.tasks[rows[name]].fields, rows.pop(name)))
        else:
            raise step.error("id", f"{name} is unknown, or is in the steps twice")
    return [ends["start"], *steps, ends["end"]] if listed else []


def _add_work(model: Model, vehicle_type: VehicleType, steps: list[Step]) -> None:
    tasks = [step for step in steps[1:-1] if step.row is not None]
    services, setups = model.work.along(vehicle_type, [step.row or 0 for step in tasks])
    for step, service, setup in zip(tasks, services.tolist(), setups.tolist(), strict=True):
        step.service, step.setup = service, setup


def _windows(vehicle_type: VehicleType, step: Step) -> tuple[Window, ...]:
    if step.type in ENDS:
        return ((vehicle_type.opens, math.inf),) if step.type == "start" else ((0, vehicle_type.closes),)
    return step.rule.windows if step.rule else step.fields.windows("time_windows") if step.fields else ()


def _bounds(step: Step) -> Window:
    if (given := step.given) is None:
        return 0, math.inf
    after, before = given.whole("service_after", 0), given.whole("service_before", math.inf)
    return max(after, given.whole("service_at", 0)), min(before, given.whole("service_at", math.inf))


def _missed(windows: tuple[Window, ...], time: float) -> float:
    """Return by how much a time misses the nearest window. It is negative if the time is early."""
    return min((time - min(max(time, opens), closes) for opens, closes in windows), key=abs)


def _legs(steps: list[Step]) -> Iterator[tuple[Step, int]]:
    """Yield each step after the start, with the leg that leads to it or that it interrupts."""
    leg = 0
    for step in steps[1:]:
        yield step, leg
        leg += step.type != "break"


def _add_times(
    vehicle_type: VehicleType, steps: list[Step], lengths: list[float], times: list[float], vehicle: Fields
) -> None:
    """Give each step its times. A break may lie anywhere along its leg, so its windows are timed as opening sooner."""
    travels = [round(TICKS * time) for time in times]
    offsets = [0]
    leeways = [0]
    offset = 0
    for step, leg in _legs(steps):
        if step.type != "break":
            offset += travels[leg]
        offsets.append(offset)
        leeways.append(travels[leg] if step.type == "break" else 0)
        offset += round(TICKS * (step.setup + step.service))
    events = []
    for step, offset, leeway in zip(steps, offsets, leeways, strict=True):
        spans = _bounds(step), *_windows(vehicle_type, step)
        bounds, *windows = ((TICKS * first - offset - leeway, TICKS * last - offset) for first, last in spans)
        events.append(Event(windows, bounds))
    impossible = vehicle.error("steps", f"the service_ times of vehicle {vehicle.values['id']} cannot all hold")
    if (chosen := least_violation(events)) is None:
        raise impossible
    steps[0].arrival = steps[0].start = chosen[0] / TICKS
    before, done = steps[0], 0.0
    for (step, leg), earliest, leeway in zip(
        _legs(steps), map(sum, zip(chosen[1:], offsets[1:], strict=True)), leeways[1:], strict=True
    ):
        left = before.start + before.setup + before.service
        travel = travels[leg] / TICKS
        first, last = _bounds(step)
        step.start = earliest / TICKS
        if step.rule:
            low = max(step.start + done, first)
            high = min(step.start + leeway / TICKS, last)
            if low > high + 1e-6:
                raise impossible
            starts = (min(max(opens, low), high) for opens, _ in step.rule.windows)
            step.start = min(starts, key=lambda time: abs(_missed(_windows(vehicle_type, step), time)))
        part = min(step.start - left, travel - done)
        step.arrival, step.driving = left + part, before.driving + part
        share = (done + part) / travel if travel else 1.0
        step.distance = math.fsum(lengths[:leg]) + lengths[leg] * share
        before = step
        done = done + part if step.type == "break" else 0


def _add_violations(model: Model, vehicle_type: VehicleType, steps: list[Step]) -> None:
    orders = model.orders
    rows = [step.row for step in steps[1:-1] if step.row is not None]
    load = orders.deliveries[rows].sum(axis=0)
    places = {row: at for at, row in enumerate(rows)}
    for step in steps:
        missed = round(_missed(_windows(vehicle_type, step), step.start), 2)
        row = step.row
        broken = {}
        if row is not None and step.type not in ENDS:
            load = load - orders.deliveries[row] + orders.pickups[row] + orders.shipped[row]
            other = places.get(orders.partner.get(row, row))
            broken["skills"] = not set(map(str, model.request.tasks[row].order.wholes("skills"))) <= vehicle_type.skills
            broken["max_tasks"] = places[row] >= most_stops(vehicle_type)
            broken["precedence"] = other is None or (
                other < places[row] if step.type == "pickup" else other > places[row]
            )
        step.load = load.tolist()
        broken["load"] = bool((load > vehicle_type.capacity).any())
        broken["max_load"] = bool(step.rule and step.rule.max_load and (load > step.rule.max_load).any())
        broken["max_travel_time"] = step.driving > vehicle_type.max_driving + 1e-6
        broken["max_distance"] = step.distance > vehicle_type.max_distance + 1e-6
        step.violations = {"delay" if missed > 0 else "lead_time": abs(missed)} if missed else {}
        step.violations |= {cause: 0 for cause, is_broken in broken.items() if is_broken}
