"""A moment that is given apart from the problem, read by the problem's own clock."""

from __future__ import annotations

from islands.errors import InputError, quoted
from islands.formats.times.forms import Written
from islands.formats.times.moments import Daily, Moments
from islands.formats.times.nights import after_midnight
from islands.model.calendar import DAY
from islands.model.model import Model
from islands.model.values.scalars import amount


def read_moment(model: Model, given: str, before: float | None = None) -> float:
    """Return the time that a text names, or raise ValueError with the cause.

    If there are several days, a clock time is taken to be shortly `before` the given time, or else on the only day on
    which it is within a shift.
    """
    cell = given.strip()
    calendar = model.calendar
    if model.minute != 1 and cell.isdigit():  # a VROOM request counts in seconds
        return float(cell)
    minutes = Moments([Written(cell)], calendar).minutes(cell, "," if "," in cell else ".")
    if not isinstance(minutes, Daily):
        return after_midnight(calendar, minutes) * model.minute
    if before is None:
        times = ((minutes + DAY * (day - (calendar.origin or 0))) * model.minute for day in calendar.days)
        if (
            len(
                in_shift := [
                    time
                    for time in times
                    if any(vehicle_type.opens <= time <= vehicle_type.closes for vehicle_type in model.fleet)
                ]
            )
            != 1
        ):
            raise ValueError(f"{quoted(cell)} has no date, but the other times fall on several days")
        return in_shift[0]
    return (minutes + DAY * round((before / model.minute - minutes) / DAY - 0.25)) * model.minute


def moment_of(model: Model, given: str | float) -> float:
    try:
        return amount("now", read_moment(model, given)) if isinstance(given, str) else given
    except ValueError as error:
        raise InputError(f"now: {str(error).removeprefix('now: ')}") from None
