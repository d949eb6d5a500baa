"""Python's, numpy's and pandas' own times."""

from __future__ import annotations

from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np

from islands.model.values.scalars import is_blank

MINUTE = timedelta(minutes=1)


def _plain(value: Any) -> Any:
    is_numpy = isinstance(value, np.datetime64 | np.timedelta64)
    return value.astype(f"{value.dtype.kind}8[us]").item() if is_numpy else value


def _hours(seconds: float) -> str:
    minutes, rest = divmod(round(abs(seconds), 6), 60)
    sign = "-" if seconds < 0 else ""
    text = f"{sign}{int(minutes) // 60:02}:{int(minutes) % 60:02}"
    if rest > 0:
        text += f":{rest:09.6f}".rstrip("0").rstrip(".")
    return text


def time_text(value: Any) -> str | None:
    """Return a time or a date as a table would have it, or None for any other value."""
    value = _plain(value)
    if is_blank(value):
        return None
    if isinstance(value, timedelta):
        return _hours(value.total_seconds())
    if isinstance(value, datetime):
        if value.tzinfo is not None:
            return value.isoformat()
        return f"{value.date().isoformat()} {time_text(value.time())}"
    if isinstance(value, time):
        return _hours(3600 * value.hour + 60 * value.minute + value.second + value.microsecond / 1e6)
    return value.isoformat() if isinstance(value, date) else None


def in_minutes(given: Any) -> Any:
    """Return the value with every timedelta in it turned into minutes."""
    if isinstance(given, timedelta | np.timedelta64 | time):
        return None if is_blank(given) else _span(_plain(given))
    if isinstance(given, list | tuple):
        return given if all(type(item) in (int, float) for item in given) else [in_minutes(item) for item in given]
    if hasattr(given, "__array__") and (array := np.asarray(given)).dtype.kind in "mO":
        return array / np.timedelta64(1, "m") if array.dtype.kind == "m" else in_minutes(array.tolist())
    return given


def _span(value: timedelta | time) -> float:
    return (value if isinstance(value, timedelta) else datetime.combine(date.min, value, None) - datetime.min) / MINUTE
