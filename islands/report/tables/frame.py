"""A plan's visits as a pandas frame."""

from __future__ import annotations

from datetime import datetime, timedelta, timezone
from typing import Any

from islands.plans.plan import Plan
from islands.report.tables.visits import TIMES, titles_of, visits_of


def frame_of(plan: Plan) -> Any:
    try:
        import pandas as pd
    except ImportError:
        raise ImportError("to_pandas needs pandas: pip install pandas") from None
    model, calendar = plan.model, plan.model.calendar
    titles = list(dict.fromkeys(["route", "position", "id", "kind", *titles_of(plan)]))
    frame = pd.DataFrame([list(map(visit.get, titles)) for visit in visits_of(plan)], columns=titles)
    frame = frame.astype({"route": "Int64", "position": "Int64", **dict.fromkeys(TIMES, float)})
    if model.has_days:
        frame["date"] = pd.to_datetime(frame["date"], format=calendar.date_form)
    zone = None if calendar.offset is None else timezone(timedelta(minutes=calendar.offset))
    for name in TIMES * model.clock_times:
        times = pd.to_timedelta((frame[name] / model.minute * 60_000).round(), "ms")
        midnight = None if calendar.origin is None else datetime.fromordinal(calendar.origin).replace(tzinfo=zone)
        frame[f"{name}_time"] = times if midnight is None else pd.Timestamp(midnight) + times
    return frame
