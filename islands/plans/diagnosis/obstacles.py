"""Proofs, found before any search, that a stop cannot be served or that no plan can exist."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable
from itertools import combinations

from islands.errors import quoted, some
from islands.model.model import Model
from islands.model.quantities import exceeds, show_load
from islands.plans.diagnosis.bundles import impossible_bundles
from islands.plans.diagnosis.reach import Reach
from islands.plans.diagnosis.shortages import shortages
from islands.plans.evaluation.violation import Violation
from islands.plans.vehicles import closed_routes
from islands.system.memory import without_garbage_collection


@without_garbage_collection()
def obstacles(model: Model, poll: Callable[[], None]) -> list[Violation]:
    orders = model.orders
    past = {row for commitment in model.commitments for row in commitment.rows}
    past |= {*model.dispatch.lost, *(row for route in closed_routes(model) for row in route.rows)}
    if orders.serve_most:
        return []
    required = [leads for leads in orders.options if not orders.has_prize[leads[0]] and not past.intersection(leads)]
    barred = barriers(model, (lead for leads in required for lead in leads), poll)
    found = [
        barred[leads[0]] if len(leads) == 1 else _group(model, leads, barred)
        for leads in required
        if all(lead in barred for lead in leads)
    ]
    found = [
        violation for violation in found if not (model.past and violation.kind == "late")
    ]  # the rest is still planned
    heavy = [violation for violation in found if violation.kind == "capacity"]
    return [
        *heavy,
        *shortages(model, required),
        *impossible_bundles(model, required),
        *(violation for violation in found if violation.kind != "capacity"),
    ]


def _group(model: Model, leads: tuple[int, ...], barred: dict[int, Violation]) -> Violation:
    named = some(quoted(model.ids[lead]) for lead in leads)
    return Violation("group", f"none of {named} can be served: {barred[leads[0]]}", stop=model.ids[leads[0]])


def barriers(model: Model, leads: Iterable[int], poll: Callable[[], None]) -> dict[int, Violation]:
    """Return the cause for each customer or shipment that no vehicle could serve, even if it did nothing else."""
    fleet, orders = model.fleet, model.orders
    closed = Counter(route.vehicle_type for route in closed_routes(model))
    vehicle_types = [
        index
        for index, vehicle_type in enumerate(fleet)
        if vehicle_type.count is None or vehicle_type.count > closed[index]
    ]
    reach = {index: Reach(model, fleet[index], poll) for index in vehicle_types}
    needs = (orders.deliveries - orders.shipped.clip(max=0)).clip(orders.pickups + orders.shipped.clip(0)).tolist()

    def is_large(index: int, rows: tuple[int, ...]) -> bool:
        return not any(any(map(exceeds, needs[row], fleet[index].capacity)) for row in rows)

    found = {}
    aboard = {row for commitment in model.commitments for row in commitment.aboard}
    for lead in leads:
        rows = orders.rows_of(lead)
        depot = model.links.loaded_at.get(lead)
        able = (index for index in vehicle_types if all(model.may_serve(index, row) for row in rows))
        if (
            depot is None
            and len(rows) == 1
            and any(reach[vehicle_type].is_sure(lead) and is_large(vehicle_type, rows) for vehicle_type in able)
        ):
            continue
        skilled = [index for index in vehicle_types if all(model.may_serve(index, row) for row in rows)]
        near = [
            vehicle_type
            for vehicle_type in skilled
            if depot in (None, fleet[vehicle_type].start, *fleet[vehicle_type].reload) or lead in aboard
        ]
        large = [index for index in near if is_large(index, rows)]
        if not skilled:
            found[lead] = _nobody(model, rows)
        elif not near:
            stop = model.ids[lead]
            where = quoted(model.ids[depot or 0])
            message = (
                f"the goods for {quoted(stop)} are at {where}, where no vehicle that may serve it starts or reloads"
            )
            found[lead] = Violation("depot", message, stop=stop)
        elif not large:
            found[lead] = _too_heavy(model, max(rows, key=needs.__getitem__), needs, near)
        elif all(reach[index].fault(rows) for index in large):
            faults = [fault for index in large if (fault := reach[index].fault(rows))]
            found[lead] = min(faults, key=lambda fault: math.inf if fault.amount is None else fault.amount)
    return found


def _nobody(model: Model, rows: tuple[int, ...]) -> Violation:
    stop = model.ids[rows[-1]]
    skills = sorted(frozenset().union(*(model.orders.skills[row] for row in rows)))
    fleet = [vehicle_type for vehicle_type in model.fleet if vehicle_type.count != 0]
    for count in range(1, min(len(skills), 3) + 1):
        for some_skills in combinations(skills, count):
            if not any(vehicle_type.skills >= set(some_skills) for vehicle_type in fleet):
                named = f"{'skills' if count > 1 else 'skill'} {' and '.join(map(quoted, some_skills))}"
                return Violation("skill", f"no vehicle has the {named}, which stop {quoted(stop)} needs", stop=stop)
    if closed_routes(model):
        message = f"every vehicle that could serve stop {quoted(stop)} is locked or out"
        return Violation("fleet", message, stop=stop)
    return Violation("skill", f"no vehicle that may serve stop {quoted(stop)} is there and has its skills", stop=stop)


def _too_heavy(model: Model, row: int, needs: list[list[float]], vehicle_types: list[int]) -> Violation:
    stop, fleet = model.ids[row], model.fleet
    for measure, need in enumerate(needs[row]):
        if exceeds(need, most := max(fleet[index].capacity[measure] for index in vehicle_types)):
            whose = (
                "the capacity of {}" if len(fleet) == 1 else "{}, the capacity of the largest vehicle that may serve it"
            )
            message = (
                f"stop {quoted(stop)} needs {show_load(model, measure, need)}, "
                f"above {whose.format(show_load(model, measure, most))}"
            )
            return Violation("capacity", message, stop=stop, amount=need - most)
    return Violation(
        "capacity", f"no vehicle is large enough for stop {quoted(stop)} in all measures at once", stop=stop
    )
