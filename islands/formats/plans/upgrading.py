"""Brings a result's JSON from an earlier release up to date. All releases have written format 1, with ever more keys.

A stop's `distance` and `place` cannot be supplied here. Without them, they simply count as not known.
"""

from __future__ import annotations

import contextlib
import datetime
from typing import Any

from islands.formats.times.dates import split_date
from islands.model.model import Model
from islands.model.values.scalars import spelling


def upgrade_route(route: dict[str, Any], plan: dict[str, Any], model: Model) -> None:
    """Add to one route of a plan what its release did not write yet."""
    if not route.get("date"):
        with contextlib.suppress(ValueError):
            if dated := split_date(str(route.get("departure_time", "")), model.calendar.day_first is not False):
                route["date"] = datetime.date.fromordinal(dated.day).isoformat()
    if not route.get("past") and "changes" in plan and isinstance(plan.get("settings"), dict):
        route["now"] = plan["settings"].get("now")  # It was planned again, and only the settings tell when.
    for stop in route["stops"] if model.orders.shipments else ():
        row = model.rows_by_id.get(spelling(stop.get("id", "")))
        if "pickup_at" not in stop and row is not None and model.orders.lead(row) != row:
            stop["pickup_at"] = model.ids[model.orders.lead(row)]
