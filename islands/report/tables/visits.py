"""A plan as a table with a row for each visit, for spreadsheets and data frames."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from islands.model.model import Model
from islands.model.route import Load
from islands.model.rules import fields_in_use, has_soft_windows
from islands.plans.plan import Plan
from islands.report.agenda import agenda
from islands.report.summary import date_of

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
    "vehicle_name",
    "moved_from",
    "in_past",
}

Visit = dict[Any, Any]  # by title; under None is its row


def by_measure(model: Model, name: str, load: Load = None) -> dict[str, Any]:
    if len(model.measures) == 1:
        return {name: load}
    amounts = load or [None] * len(model.measures)
    return {
        f"{name} ({unit or number})": amount
        for number, (unit, amount) in enumerate(zip(model.measures, amounts, strict=True), 1)
    }


def collects(model: Model) -> bool:
    return bool(model.orders.pickups.any() or model.orders.shipments)


def has_closings(model: Model) -> bool:
    return bool(np.isfinite(model.opening_hours[model.depots :, 1]).any())


def _titles_of_rules(model: Model) -> list[str]:
    titles = [field.output for field in fields_in_use(model) if field.output]
    return ["date", *titles] if model.has_days else titles


def _apart(model: Model, titles: Iterable[str], mark: str, taken: Iterable[str] = ()) -> list[str]:
    reserved = OWN_TITLES | {title for name in ("demand", "load", "pickup") for title in by_measure(model, name)}
    reserved |= {title.lower() for title in (*taken, *_titles_of_rules(model))}
    return [f"{title} ({mark})" if title.lower() in reserved else title for title in titles]


def detail_titles(model: Model) -> list[str]:
    """Return the titles of the stops' details, changed where they would clash with ours."""
    return _apart(model, model.details, "given")


def vehicle_titles(model: Model) -> dict[str, str]:
    """Return the output titles of the fleet's details, by what the fleet calls them."""
    given = dict.fromkeys(title for kind in model.vehicle_types for title in kind.details)
    return dict(zip(given, _apart(model, given, "vehicle", detail_titles(model)), strict=True))


def marks_of(plan: Plan) -> list[str]:
    """Return the titles of the extra columns of a plan that started from an earlier one."""
    titles = []
    if plan.moves is not None:
        titles.append("moved_from")
    if plan.model.past is not None:
        titles.append("in_past")
    return titles


def titles_of(plan: Plan) -> list[str]:
    model = plan.model
    loads = (title for name in ("demand", "load", "pickup") for title in by_measure(model, name))
    titles = ["route", "position", "id", *TIMES, *loads, "vehicle", "kind", "cost", "reason", "slack"]
    if model.vehicle_types:
        titles.append("vehicle_name")
    titles += _titles_of_rules(model) + marks_of(plan)
    return [*titles, *detail_titles(model), *vehicle_titles(model).values()]


def visits_of(plan: Plan) -> Iterator[Visit]:
    """Yield a row for each visit. A row has only the titles that apply to it."""
    model = plan.model
    details = dict(zip(detail_titles(model), model.details.values(), strict=True))
    titles = vehicle_titles(model)
    is_soft = has_soft_windows(model)
    sources = {move.id: move.old_vehicle for move in plan.moves or () if move.change in ("moved", "left out")}

    def of_row(row: int | None) -> Visit:
        return {None: row} | {title: cells[row] or None for title, cells in details.items() if row is not None}

    for index, route in enumerate(plan.routes):
        day = date_of(plan, index)
        for line in agenda(plan, index):
            visit: Visit = {name: getattr(line, name) for name in ("position", "id", "kind", *TIMES, "slack")}
            for name in ("demand", "load", "pickup"):
                visit |= by_measure(model, name, getattr(line, name))
            visit |= {"route": route.number, "vehicle": route.vehicle, "vehicle_name": route.name}
            visit |= {"date": day} if day else {}
            visit |= {"moved_from": sources.get(line.id) if line.row is not None else None}
            visit |= {"in_past": "yes" if 0 < (line.position or 0) <= plan.evaluated[index].settled else None}
            visit |= {"cost": route.cost if line.kind == "end" else None}
            visit |= {"overtime": route.overtime / model.minute} if line.kind == "end" and route.overtime else {}
            visit |= {"late": line.late / model.minute} if line.late and is_soft else {}
            visit |= {titles[title]: text for title, text in route.details.items()}
            yield visit | of_row(line.row)
    for row, left_out in zip(plan.left_out, plan.unserved, strict=False):
        prize = model.orders.prizes.item(row)
        demand = by_measure(model, "demand", model.demands[row].tolist())
        visit = {"id": left_out.id, "kind": "unserved", "reason": left_out.reason, "cost": prize if prize > 0 else None}
        yield visit | {"moved_from": sources.get(left_out.id)} | demand | of_row(row)
    for order in plan.cancelled:
        yield {"id": order.id, "kind": "unserved", "reason": order.reason} | of_row(None)
