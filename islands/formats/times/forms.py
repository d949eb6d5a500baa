"""What bare numbers in a column of times are. Minutes, unless they can only be hours, 0800 or seconds."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable
from typing import NamedTuple

from islands.errors import quoted
from islands.formats.numbers import MINUTES_IN, parse_number
from islands.model.calendar import DAY

# A title's unit for each form, and what one counts in minutes.
UNITS = {
    "minutes": ("min", 1.0),
    "hours": ("h", 60.0),
    "seconds": ("s", 1 / 60),
    "milliseconds": ("ms", 1 / 60_000),
    "days": ("days", float(DAY)),
    "hhmm": ("hhmm", 0.0),
    "h.mm": ("h.mm", 0.0),
}
NAMED = {
    **{word: form for word, size in MINUTES_IN.items() for form, (_, minutes) in UNITS.items() if minutes == size},
    **{word: form for form, (unit, _) in UNITS.items() for word in (form, unit)},
    "unix": "seconds",
    "hh.mm": "h.mm",
}
UNIX_TIME = 1e9  # seconds: since 2001
SERIAL_DAYS = range(36_526, 73_051)  # a spreadsheet's numbers for the dates of this century
LONGEST_USUAL_LEG = 240  # minutes


class Written(NamedTuple):
    cell: str
    unit: str = ""  # that its column's title names
    opening: bool = False
    of_depot: bool = False
    column: tuple[str, str] = ("", "")  # its title and its meaning, if it is in a table
    marks: str = "."  # the decimal marks of the numbers around it


class Scale(NamedTuple):
    """What the driving says about the unit of time."""

    real: bool = False  # whether it is known to be in minutes
    usual_leg: float = 0.0  # from the depot
    longest_leg: float = 0.0


class Guess(NamedTuple):
    form: str
    sure: bool  # if not, the user is asked


def to_minutes(cell: str, marks: str, form: str) -> float:
    number = parse_number(cell, marks)
    if form not in ("hhmm", "h.mm"):
        return round(number * DAY * 60, 0) / 60 if form == "days" else number * UNITS[form][1]
    digits = round(number * 100, 6) if form == "h.mm" else number
    if not _is_clock(digits):
        raise ValueError(f"{quoted(cell)} is not a time of day, as the others are")
    return digits // 100 * 60 + digits % 100


def _is_clock(digits: float) -> bool:
    return digits.is_integer() and 0 <= digits < 4800 and digits % 100 < 60


def _is_round_clock(digits: float) -> bool:
    return _is_clock(digits) and (digits % 5 == 0 or digits % 100 == 59)


class Bare:
    """The times that are only a number. Zero, infinity and a row of nines mean the same in every form."""

    def __init__(self, written: Iterable[Written]) -> None:
        self.numbers: dict[Written, float] = {}
        for time in written:
            with contextlib.suppress(ValueError):
                if 0 <= (number := parse_number(time.cell, "," if "," in time.cell else ".")) < 1e15:
                    self.numbers[time] = number
        self.values = sorted(set(self.numbers.values()) - {0, *(10**digits - 1 for digits in range(4, 10))})

    def example(self) -> Written:
        return next(time for time, number in self.numbers.items() if number == self.values[0])

    def fit(self, form: str) -> bool:
        """Return whether the numbers may be in a form that other times of the problem have."""
        if not self.values or form == "minutes":
            return True
        if form in ("hhmm", "h.mm"):
            digits = [round(value * 100, 6) for value in self.values] if form == "h.mm" else self.values
            return all(map(_is_clock, digits)) and digits[-1] >= 100
        if form in ("seconds", "milliseconds"):
            return self.values[-1] > 2 * DAY
        return self.values[-1] <= (48 if form == "hours" else 2) or (form == "days" and self._are_dates())

    def guess(self, scale: Scale) -> Guess | None:
        if not self.values:
            return None
        return self._clock(scale) or self._hours(scale) or self._seconds(scale)

    def _opens(self, *, of_depot: bool = False) -> float:
        """Return the latest opening."""
        openings = (number for time, number in self.numbers.items() if time.opening and time.of_depot >= of_depot)
        return max(openings, default=0)

    def _are_dates(self) -> bool:
        first, last = self.values[0], self.values[-1]
        return int(first) in SERIAL_DAYS and last - first < 31 and any(value % 1 for value in self.values)

    def _clock(self, scale: Scale) -> Guess | None:
        values, last = self.values, self.values[-1]
        padded = any(len(time.cell) == 4 and time.cell[0] == "0" and time.cell.isdigit() for time in self.numbers)
        if padded and sum(map(_is_clock, values)) >= 0.75 * len(values):
            return Guess("hhmm", True)
        # A spreadsheet drops the zero of 0800. Minutes after midnight would come in quarters of an hour.
        if not (all(map(_is_round_clock, values)) and 600 <= last <= 2400):
            return None
        has_day = self._opens(of_depot=True) >= 300
        uneven = any(value % 15 for value in values)
        too_late = last > DAY
        if uneven and (has_day or (scale.real and too_late and (values[0] >= 300 or last == 2359))):
            return Guess("hhmm", True)
        return Guess("hhmm", False) if (has_day or scale.real) and values[0] >= 300 and (uneven or too_late) else None

    def _hours(self, scale: Scale) -> Guess | None:
        values, last = self.values, self.values[-1]
        too_short = 2 * scale.longest_leg > last - values[0]
        if self._are_dates():
            return Guess("days", scale.real or too_short)
        if last <= 1 and any(value % 1 for value in values):
            return Guess("days", scale.real and self._opens() > 0) if scale.real or too_short else None
        if not 6 <= last <= 30:
            return None
        parts = {round(value % 1 * 100, 6) for value in values}
        dotted = not parts <= {0, 25, 50, 75} and all(_is_round_clock(part) for part in parts)
        form = "h.mm" if dotted else "hours"
        has_day = self._opens(of_depot=True) >= 3
        if scale.real:
            return Guess(form, has_day or (self._opens() >= 5 and (values[0] >= 3 or last == 24)))
        return Guess(form, too_short) if has_day or ((too_short and self._opens() >= 5) and last >= 12) else None

    def _seconds(self, scale: Scale) -> Guess | None:
        values = self.values
        for form, first in (("seconds", UNIX_TIME), ("milliseconds", 1000 * UNIX_TIME)):
            if first <= values[0] < 10 * first:
                return Guess(form, scale.real or scale.usual_leg <= LONGEST_USUAL_LEG)
        if len(values) > 1 and values[0] > DAY and 7200 <= values[len(values) // 2] <= 2 * DAY * 60:
            whole = all(value % 60 in (0, 59) for value in values[:-1])
            if scale.real or (whole and scale.usual_leg <= LONGEST_USUAL_LEG):
                return Guess("seconds", scale.real and (whole or self._opens() > 0))
        return None
