"""Moments as people write them, in minutes from the midnight before the first. Unix times count from 1970."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from numbers import Real
from typing import Any

from islands.errors import quoted
from islands.formats.answers import flag
from islands.formats.numbers import parse_clock, parse_number
from islands.formats.times.dates import DATE, Dated, is_day_first, split_date
from islands.formats.times.forms import NAMED, SERIAL_DAYS, UNITS, UNIX_TIME, Bare, Scale, Written, to_minutes
from islands.model.calendar import DAY, EPOCH, Calendar
from islands.model.values.arrays import LARGEST

SERIAL_ZERO = date(1899, 12, 30).toordinal()
SINCE_EPOCH = UNIX_TIME / 60  # minutes beyond which a time is one of Unix
DESCRIPTIONS = {
    "hhmm": "clock times without a colon",
    "h.mm": "clock times with a point",
    "days": "days and their parts",
}


class Daily(float):
    """A time of day that has no date, where there are several days."""


def _is_clock(cell: str) -> bool:
    try:
        return parse_clock(cell) is not None
    except ValueError:
        return True


class Moments:
    """Reads each moment in the light of all the others, and of a calendar that is `known` already."""

    def __init__(
        self,
        written: Iterable[Written],
        known: Calendar | None = None,
        scale: Scale | None = None,
        elsewhere: Sequence[str] = (),
        dates: str | None = None,
        days: Sequence[str] = (),
    ) -> None:
        """Work out how the times are written, and raise ValueError if they can be read in two ways.

        `elsewhere` has times that will be read later, and `days` has the dates that rows give apart from their times.
        """
        distinct = list(dict.fromkeys(time for time in written if time.cell))
        self.calendar = known or Calendar()
        self.notes = list[str]()
        cells = [*(time.cell for time in distinct), *days]
        self.calendar = replace(self.calendar, by_dates=self.calendar.by_dates or bool(days))
        if dates or self.calendar.day_first is None:
            self._day_first = dates == "day-first" if dates else is_day_first([*cells, *elsewhere])
        else:
            self._day_first = self.calendar.day_first
        self._take_dates(cells, elsewhere)
        self._beside_clocks = self.calendar.clocked
        self._take_form(distinct, scale or Scale(real=self.calendar.clocked))
        self._take_numbered_days(distinct)

    def _dated(self, cells: Iterable[str]) -> dict[str, Dated | None]:
        found = {}
        for cell in cells:
            with contextlib.suppress(ValueError):  # `minutes` says so, where the line is known
                found[cell] = split_date(cell, self._day_first)
        return found

    def _take_dates(self, cells: list[str], elsewhere: Sequence[str]) -> None:
        known = self.calendar
        found = self._dated(cells)
        dated = list(filter(None, found.values()))
        times = [parsed.time if parsed else cell for cell, parsed in found.items()]
        self._has_timed_dates = any(parsed.time for parsed in dated) or known.origin is not None
        clocks = [time for time in times if _is_clock(time)]
        if clocks and not known.clocked:
            twelve_hours = all(time.lower().rstrip(".").endswith(("m", "noon", "midnight")) for time in clocks)
            self.calendar = replace(known, clocked=True, twelve_hours=twelve_hours)
        others = list(filter(None, self._dated(elsewhere).values()))
        if known.origin is None and (dated or (clocks and len({parsed.day for parsed in others}) > 1)):
            dated += others
            offset = next((parsed.offset for parsed in dated if parsed.offset is not None), None)
            self.calendar = replace(self.calendar, clocked=True, date_form=dated[0].form, offset=offset)
            days = frozenset(parsed.day + min(self._zone_days(parsed), 0) for parsed in dated)
            has_order = any(match["mark"] for match in map(DATE.match, (*cells, *elsewhere)) if match)
            order = self._day_first if has_order else None
            self.calendar = replace(self.calendar, origin=min(days), days=days, day_first=order)

    def _zone_shift(self, offset: int | None) -> int:
        return 0 if offset is None else (self.calendar.offset or 0) - offset

    def _zone_days(self, dated: Dated) -> int:
        """Return by how many days a time moves when it is converted to the calendar's zone."""
        with contextlib.suppress(ValueError):
            return int(((parse_clock(dated.time) or 0) + self._zone_shift(dated.offset)) // DAY)
        return 0

    def _take_form(self, written: list[Written], scale: Scale) -> None:
        named = next((NAMED[time.unit] for time in written if time.unit in NAMED), None)
        bare = Bare(time for time in written if time.unit not in NAMED)
        usual = named or self.calendar.bare
        if self._beside_clocks and self.calendar.bare == "minutes":  # the small ones are whole hours: see `minutes`
            bare = Bare(time for time, number in bare.numbers.items() if number > 24)
        self._form = usual if bare.fit(usual) else "minutes"
        guess = bare.guess(scale._replace(real=scale.real or self._beside_clocks))
        if guess and self._form == "minutes" and named != "minutes":
            what = DESCRIPTIONS.get(guess.form, guess.form)
            example = bare.example()
            title, name = example.column
            as_guessed, as_minutes = (flag(title, f"{name} ({unit})") for unit in (UNITS[guess.form][0], "min"))
            if not guess.sure:
                advice = f"say {as_guessed} or {as_minutes}" if title else "write them as in 9:30"
                raise ValueError(f"times such as {quoted(example.cell)} could be {what} or minutes: {advice}")
            advice = f". For minutes, say {as_minutes}" if title else ""
            self.notes.append(f"times such as {quoted(example.cell)} are read as {what}{advice}")
            self._form = guess.form
        form = named if named and named != "minutes" else self._form
        if form != "minutes" and not self.calendar.clocked:
            self.calendar = replace(self.calendar, clocked=True, bare=form)

    def _take_numbered_days(self, written: list[Written]) -> None:
        """Give the calendar the dates of Unix times, and of a spreadsheet's serial numbers."""
        if self.calendar.origin is not None:
            return
        found = []
        for time, _ in Bare(time for time in written if self._form_of(time.unit) != "minutes").numbers.items():
            with contextlib.suppress(ValueError):
                form = self._form_of(time.unit)
                minutes = to_minutes(time.cell, "," if "," in time.cell else ".", form)
                found += [(zero, zero + int(minutes // DAY))] if (zero := _zero_of(minutes, form)) else []
        if found:
            days = frozenset(day for _, day in found)
            origin, offset = (EPOCH, 0) if found[0][0] == EPOCH else (min(days), None)
            self.calendar = replace(self.calendar, clocked=True, origin=origin, days=days, offset=offset)

    def _form_of(self, unit: str) -> str:
        return NAMED.get(unit, self._form)

    def minutes(self, cell: str, marks: str = ".", unit: str = "") -> float:
        """Return a cell's time in minutes, or raise ValueError with the cause."""
        calendar = self.calendar
        dated = split_date(cell, self._day_first)
        if dated is not None:
            if not (dated.time or self._has_timed_dates):
                raise ValueError(f"{quoted(cell)} has a date, but no time of day")
            time = parse_clock(dated.time or "0:00")
            if time is None:
                raise ValueError(f"{quoted(cell)} has no time of day such as 9:30 after its date")
            return self._since_origin(cell, dated.day, time + self._zone_shift(dated.offset))
        if (time := parse_clock(cell)) is None:
            form = self._form_of(unit)
            number = parse_number(cell, marks)
            if not 0 < abs(number) <= LARGEST:
                return number
            if self._beside_clocks and form == "minutes" and unit not in NAMED and 0 < number <= 24:
                if not number.is_integer():
                    raise ValueError(f"{quoted(cell)} could be hours or minutes beside clock times: write it as 9:30")
                form = "hours"
            time = to_minutes(cell, marks, form)
            if zero := _zero_of(time, form):
                return self._since_origin(cell, zero, time + self._zone_shift(0 if zero == EPOCH else None))
            if form in ("seconds", "milliseconds") and calendar.origin == EPOCH:
                return time
        if len(calendar.days) > 1:
            return Daily(time)
        return self._since_origin(cell, min(calendar.days), time) if calendar.days else time

    def read(self, time: Any) -> Any:
        """Return the minutes of a written time. A number from Python is a time of day where rows have dates."""
        if isinstance(time, Written):
            return self.minutes(time.cell, time.marks, time.unit)
        is_daily = self.calendar.by_dates and len(self.calendar.days) > 1 and isinstance(time, Real)
        return Daily(time) if is_daily and math.isfinite(time) else time

    def _since_origin(self, cell: str, day: int, time: float) -> float:
        minutes = time + DAY * (day - (self.calendar.origin or day))
        if minutes < 0:
            raise ValueError(f"{quoted(cell)} is before the first day of the problem")
        return minutes


def _zero_of(minutes: float, form: str) -> int | None:
    """Return the day from which a number counts, if it holds a date."""
    if form in ("seconds", "milliseconds") and minutes >= SINCE_EPOCH:
        return EPOCH
    return SERIAL_ZERO if form == "days" and int(minutes // DAY) in SERIAL_DAYS else None
