"""A plan as a table with a row for each visit, for spreadsheets and data frames."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from islands.model.model import Model
from islands.model.rules import is_plain
from islands.plans.plan import Plan
from islands.plans.timetable import Load
from islands.report.agenda import agenda

TIMES = "arrival", "start", "departure"
OWN_TITLES = {
    "route",
    "position",
    "id",
    *TIMES,
    "demand",
    "load",
    "pickup",
    "vehicle",
    "kind",
    "cost",
    "reason",
    "slack",
}

Visit = dict[Any, Any]  # by title; under None is its row


def by_measure(model: Model, name: str, load: Load = None) -> dict[str, Any]:
    if len(model.measures) == 1:
        return {name: load}
    amounts = load or [None] * len(model.measures)
    return {
        f"{name} ({unit or number})": own
        for number, (unit, own) in enumerate(zip(model.measures, amounts, strict=True), 1)
    }


def collects(model: Model) -> bool:
    return bool(model.orders.pickups.any() or model.orders.shipments)


def has_closings(model: Model) -> bool:
    return bool(np.isfinite(model.opening_hours[model.depots :, 1]).any())


def detail_titles(model: Model) -> list[str]:
    """The user's, kept apart from ours."""
    own = OWN_TITLES | {title for name in ("demand", "load", "pickup") for title in by_measure(model, name)}
    return [f"{title} (given)" if title.lower() in own else title for title in model.details]


def titles_of(model: Model) -> list[str]:
    titles = ["route", "position", "id", *TIMES, *by_measure(model, "demand"), *by_measure(model, "load")]
    if not is_plain(model):
        titles += [*(by_measure(model, "pickup") if collects(model) else ()), "vehicle", "kind", "cost", "reason"]
    return [*titles, *["slack"] * has_closings(model), *detail_titles(model)]


def visits_of(plan: Plan) -> Iterator[Visit]:
    """Each has only some of the titles."""
    model = plan.model
    details = dict(zip(detail_titles(model), model.details.values(), strict=True))

    def of_row(row: int | None) -> Visit:
        return {None: row} | {title: cells[row] or None for title, cells in details.items() if row is not None}

    for index, route in enumerate(plan.routes):
        for line in agenda(plan, index):
            visit: Visit = {name: getattr(line, name) for name in ("position", "id", "kind", *TIMES, "slack")}
            for name in ("demand", "load", "pickup"):
                visit |= by_measure(model, name, getattr(line, name))
            visit |= {"route": index + 1, "vehicle": route.vehicle, "cost": route.cost if line.kind == "end" else None}
            yield visit | of_row(line.row)
    for row, left_out in zip(plan.left_out, plan.unserved, strict=True) if not is_plain(model) else ():
        prize, demand = model.orders.prizes.item(row), by_measure(model, "demand", model.demands[row].tolist())
        visit = {"id": left_out.id, "kind": "unserved", "reason": left_out.reason, "cost": prize if prize > 0 else None}
        yield visit | demand | of_row(row)
