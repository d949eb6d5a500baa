"""Times and amounts as the user would write them, and how close two must be to count as equal."""

from __future__ import annotations

import math

from islands.errors import figure, printable
from islands.model.model import Model


def show_time(model: Model, time: float) -> str:
    return model.calendar.show(time / model.minute) if model.clock_times and math.isfinite(time) else show_amount(time)


def closer(model: Model, row: int | None) -> str:
    """Return the words for what happens when a place can no longer be served."""
    if model.orders.max_late[row or 0]:
        return "its limit on lateness is reached"
    return "the margin before it closes begins" if model.margin and (row or 0) >= model.depots else "it closes"


def show_span(model: Model, time: float) -> str:
    return f"{show_amount(time / model.minute)} min" if model.clock_times else show_amount(time)


def show_load(model: Model, measure: int, load: float) -> str:
    """Return a load as text. Where there are several measures, its unit or its number is added."""
    name = printable(model.measures[measure]) or f"of measure {measure + 1}"
    return f"{figure(load)} {name}" if len(model.measures) > 1 else figure(load)


def show_amount(value: float) -> str:
    """Return a number as text with three decimals, or with more if it is small."""
    return f"{value:.3f}".rstrip("0").rstrip(".") if 1 <= abs(value) < math.inf else f"{value:.4g}"


def show_cost(value: float) -> str:
    """Return a cost as text with two decimals, or with more if it would otherwise look like zero."""
    return f"{value:.2g}" if 0 < abs(value) < 0.005 else f"{value:.2f}"


def show_seconds(seconds: float) -> str:
    """Return a length of time such as 1:05 or 2:01:05."""
    hours, rest = divmod(round(seconds), 3600)
    return f"{hours}:{rest // 60:02}:{rest % 60:02}" if hours else f"{rest // 60}:{rest % 60:02}"


def first_departure(model: Model) -> float:
    return float(model.time_windows[0, 0] + model.service_times[0])


def tidy(value: float) -> float:
    """Return a number without the noise in a float's last digits."""
    return float(value) if value % 1 == 0 else float(f"{value:.14g}")


def tolerance(time: float, elapsed: float) -> float:
    """Return the rounding error that floats can have added to a time that is exact in the user's decimals."""
    return 1e-15 * abs(time) + 1e-12 * abs(elapsed)


def exceeds(load: float, capacity: float) -> bool:
    """Return whether a load is above a capacity by more than rounding, so that 0.1 + 0.2 fits in 0.3."""
    return load > capacity * (1 + 1e-15)
