"""A plan as a table with a row for each visit."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from typing import Any

from islands.model.model import Model
from islands.model.quantities import show_time
from islands.model.rules import is_plain
from islands.model.values import Id
from islands.plans.plan import Plan
from islands.plans.timetable import Load
from islands.report.agenda import agenda


def spreadsheet_text(text: Id) -> str:
    """A leading apostrophe keeps a spreadsheet from running the text as a formula."""
    risky = isinstance(text, str) and re.match(r"\s*[=+\-@]|[\t\r\n]", text)
    return f"'{text}" if risky else str(text)


def _by_measure(model: Model, name: str, load: Load) -> dict[str, Any]:
    if len(model.measures) == 1:
        return {name: load}
    amounts = load or [None] * len(model.measures)
    return {
        f"{name} ({unit or number})": own
        for number, (unit, own) in enumerate(zip(model.measures, amounts, strict=True), 1)
    }


def _titles(model: Model) -> list[str]:
    titles = [
        "route",
        "position",
        "id",
        "arrival",
        "start",
        "departure",
        *_by_measure(model, "demand", None),
        *_by_measure(model, "load", None),
    ]
    if is_plain(model):
        return titles
    collects = model.orders.pickups.any() or model.orders.shipments
    return [*titles, *(_by_measure(model, "pickup", None) if collects else ()), "vehicle", "kind", "cost", "reason"]


def _rows(plan: Plan) -> Iterator[dict[str, Any]]:
    model = plan.model
    for index, route in enumerate(plan.routes):
        for line in agenda(plan, index):
            cells: dict[str, Any] = {
                "route": index + 1,
                "position": line.position,
                "id": line.id,
                "vehicle": route.vehicle,
                "kind": line.kind,
            }
            for name in ("arrival", "start", "departure"):
                time = getattr(line, name)
                cells[name] = show_time(model, time) if model.clock_times and time is not None else time
            for name in ("demand", "load", "pickup"):
                cells |= _by_measure(model, name, getattr(line, name))
            yield cells | ({"cost": route.cost} if line.kind == "end" else {})
    for row, left_out in zip(plan.left_out, plan.unserved, strict=True) if not is_plain(model) else ():
        prize = model.orders.prizes.item(row)
        demand = _by_measure(model, "demand", model.demands[row].tolist())
        yield {
            "id": left_out.id,
            "kind": "unserved",
            "reason": left_out.reason,
            "cost": prize if prize > 0 else None,
            **demand,
        }


def csv_text(plan: Plan) -> str:
    lines, titles = io.StringIO(), _titles(plan.model)
    rows: list[list[Any]] = [[own.get(title) for title in titles] for own in _rows(plan)]
    for row in (titles, *rows):
        cells = [
            "" if cell is None else f"{cell:.14g}" if isinstance(cell, float) else spreadsheet_text(cell)
            for cell in row
        ]
        # Where spreadsheets split at semicolons, one inside an id would start a cell of its own.
        quoting: Any = csv.QUOTE_ALL if re.search("[;\t]", "".join(cells)) else csv.QUOTE_MINIMAL
        csv.writer(lines, quoting=quoting).writerow(cells)
    return lines.getvalue()
