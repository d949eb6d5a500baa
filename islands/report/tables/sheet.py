"""A plan's visits as CSV."""

from __future__ import annotations

import csv
import io
import re
from itertools import chain
from typing import Any

from islands.model.calendar import EPOCH
from islands.model.model import Model
from islands.model.quantities import show_time
from islands.model.values.scalars import Id
from islands.plans.plan import Plan
from islands.report.tables.visits import TIMES, Visit, titles_of, visits_of

PER_MINUTE = {"seconds": 60, "milliseconds": 60_000}


def spreadsheet_text(text: Id) -> str:
    """Return text for a cell. A leading apostrophe keeps a spreadsheet from running it as a formula."""
    risky = isinstance(text, str) and re.match(r"\s*[=+\-@]|[\t\r\n]", text)
    return f"'{text}" if risky else str(text)


def _is_unix(model: Model) -> bool:
    return model.calendar.origin == EPOCH and model.calendar.bare in PER_MINUTE


def _as_typed(model: Model, visit: Visit) -> Visit:
    """Return a visit with its times in the user's form. Unix times stay numbers, and get a date beside them."""
    if not model.clock_times:
        return visit
    times = {name: visit[name] for name in TIMES if visit.get(name) is not None}
    shown: Visit = {name: show_time(model, time) for name, time in times.items()}
    if _is_unix(model):
        numbers = {name: round(time / model.minute * PER_MINUTE[model.calendar.bare]) for name, time in times.items()}
        shown = numbers | {f"{name} (UTC)": time for name, time in shown.items()}
    return (
        visit | shown | ({} if visit.get("slack") is None else {"slack": round(visit["slack"] / model.minute, 2) + 0})
    )


def csv_text(plan: Plan) -> str:
    model = plan.model
    lines = io.StringIO()
    titles = titles_of(plan) + [f"{name} (UTC)" for name in TIMES if _is_unix(model)]
    for row in chain([titles], (map(_as_typed(model, visit).get, titles) for visit in visits_of(plan))):
        cells = [
            "" if cell is None else f"{cell:.14g}" if isinstance(cell, float) else spreadsheet_text(cell)
            for cell in row
        ]
        # Where spreadsheets split at semicolons, one inside an id would start a cell of its own.
        quoting: Any = csv.QUOTE_ALL if re.search("[;\t]", "".join(cells)) else csv.QUOTE_MINIMAL
        csv.writer(lines, quoting=quoting).writerow(cells)
    return lines.getvalue()
