"""How a problem's times were written, so that further ones are read, and all are shown, in the same way."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date

DAY = 1440  # minutes
EPOCH = date(1970, 1, 1).toordinal()
ISO = "%Y-%m-%d"


def clock(minutes: float) -> str:
    """Return a time such as 09:30, or 09:30:15 if it has seconds. The hours run on past midnight."""
    hours, seconds = divmod(round(minutes * 60), 3600)
    return f"{hours:02}:{seconds // 60:02}" + (f":{seconds % 60:02}" if seconds % 60 else "")


@dataclass(frozen=True)
class Calendar:
    clocked: bool = False  # whether its times are times of day at all
    origin: int | None = None  # the day on which time 0 falls, as an ordinal
    days: frozenset[int] = frozenset()  # that its times name
    by_dates: bool = False  # whether rows have a date apart from their times
    date_form: str = ISO
    day_first: bool | None = None  # in dates that have both as numbers, if there are any
    offset: int | None = None  # of its zone, in minutes east of UTC
    twelve_hours: bool = False
    bare: str = "minutes"  # what a number without a unit is
    night: tuple[float, float] | None = None  # the working hours, if they pass midnight
    wraps: bool = False  # whether it writes 01:00 for 25:00

    def day_of(self, minutes: float) -> date | None:
        if self.origin is None:
            return None
        day = self.origin + round(minutes * 60) // (60 * DAY)
        return date.fromordinal(day) if 1 <= day <= date.max.toordinal() else None

    def date_of(self, minutes: float) -> str:
        day = self.day_of(minutes)
        return "" if day is None else day.strftime(self.date_form)

    def time_of(self, minutes: float) -> str:
        if self.day_of(minutes) or (self.wraps and minutes < 2 * DAY):
            minutes = round(minutes * 60) % (60 * DAY) / 60
        if not self.twelve_hours or minutes >= DAY:
            return clock(minutes)
        hours, rest = clock(minutes).split(":", 1)
        return f"{int(hours) % 12 or 12}:{rest} {'PM' if 12 <= int(hours) < 24 else 'AM'}"

    def show(self, minutes: float) -> str:
        return f"{self.date_of(minutes)} {self.time_of(minutes)}".lstrip()
