"""Proofs, found before any search, that a stop cannot be served or that no plan can exist."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import combinations

from islands.errors import counted, quoted, some
from islands.model.model import Model
from islands.model.quantities import exceeds, show_load
from islands.plans.reach import Reach
from islands.plans.violation import Violation


def obstacles(model: Model, poll: Callable[[], None]) -> list[Violation]:
    orders, past = model.orders, {row for own in (model.past.commitments if model.past else ()) for row in own.rows}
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
    return [*heavy, *_too_much(model, required), *(violation for violation in found if violation.kind != "capacity")]


def _group(model: Model, leads: tuple[int, ...], barred: dict[int, Violation]) -> Violation:
    named = some(quoted(model.ids[lead]) for lead in leads)
    return Violation("group", f"none of {named} can be served: {barred[leads[0]]}", stop=model.ids[leads[0]])


def barriers(model: Model, leads: Iterable[int], poll: Callable[[], None]) -> dict[int, Violation]:
    """For each customer or shipment that no vehicle could serve even if it did nothing else, why."""
    fleet, orders = model.fleet, model.orders
    kinds = [index for index, kind in enumerate(fleet) if kind.count != 0]
    reach = {index: Reach(model, fleet[index], poll) for index in kinds}
    needs = (orders.deliveries - orders.shipped.clip(max=0)).clip(orders.pickups + orders.shipped.clip(0)).tolist()
    found = {}
    for lead in leads:
        rows = orders.rows_of(lead)
        able = [index for index in kinds if all(model.may_serve(index, row) for row in rows)]
        large = [
            index for index in able if not any(any(map(exceeds, needs[row], fleet[index].capacity)) for row in rows)
        ]
        if not able:
            found[lead] = _nobody(model, rows)
        elif not large:
            found[lead] = _too_heavy(model, max(rows, key=needs.__getitem__), needs, able)
        elif all(reach[index].fault(rows) for index in large):
            faults = [fault for index in large if (fault := reach[index].fault(rows))]
            found[lead] = min(faults, key=lambda fault: math.inf if fault.amount is None else fault.amount)
    return found


def _nobody(model: Model, rows: tuple[int, ...]) -> Violation:
    stop, skills = model.ids[rows[-1]], sorted(frozenset().union(*(model.orders.skills[row] for row in rows)))
    fleet = [kind for kind in model.fleet if kind.count != 0]
    for count in range(1, min(len(skills), 3) + 1):
        for some_skills in combinations(skills, count):
            if not any(kind.skills >= set(some_skills) for kind in fleet):
                named = f"{'skills' if count > 1 else 'skill'} {' and '.join(map(quoted, some_skills))}"
                return Violation("skill", f"no vehicle has the {named}, which stop {quoted(stop)} needs", stop=stop)
    return Violation("skill", f"no vehicle that may serve stop {quoted(stop)} is there and has its skills", stop=stop)


def _too_heavy(model: Model, row: int, needs: list[list[float]], kinds: list[int]) -> Violation:
    stop, fleet = model.ids[row], model.fleet
    for measure, need in enumerate(needs[row]):
        if exceeds(need, most := max(fleet[index].capacity[measure] for index in kinds)):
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


def _too_much(model: Model, required: list[tuple[int, ...]]) -> Iterator[Violation]:
    fleet, orders = [kind for kind in model.fleet if kind.count != 0], model.orders
    if model.vehicles is None:
        return
    if len(required) > (stops := sum(kind.max_stops * (kind.count or 0) for kind in fleet)):
        yield Violation(
            "fleet", f"there are {counted(len(required), 'order')}, but the fleet may make only {stops:g} stops"
        )
    for noun, amounts in (("demand", orders.deliveries), ("pickup", orders.pickups)):
        for measure, column in enumerate(amounts.T.tolist()):
            total = math.fsum(min(column[lead] for lead in leads) for leads in required)
            room = math.fsum(math.inf if kind.reload else kind.capacity[measure] * (kind.count or 0) for kind in fleet)
            if room > 0 and exceeds(total, room):
                largest = max(kind.capacity[measure] for kind in fleet)
                size, needed = (
                    f" of {show_load(model, measure, largest)}",
                    f": at least {math.ceil(total / largest - 1e-12)} are needed",
                )
                message = (
                    f"the total {noun} is {show_load(model, measure, total)}, but {counted(model.vehicles, 'vehicle')}"
                    f"{size * (len(fleet) == 1)} can carry only "
                    f"{show_load(model, measure, room)}{needed * (len(fleet) == 1)}"
                )
                yield Violation("fleet", message, amount=total - room)
