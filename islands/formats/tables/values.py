"""Reads the text of one cell as a value of its field's type. Each parser raises ValueError with the cause."""

from __future__ import annotations

import math
import re
from functools import cache
from typing import Any, NamedTuple

from islands.errors import quoted
from islands.fields import words
from islands.fields.field import Field, Type, Unit
from islands.formats.numbers import (
    KILOMETRES_IN,
    MINUTES_IN,
    SPEEDS,
    parse_clock,
    parse_length_of_time,
    parse_number,
)
from islands.formats.tables.grid import ERROR, NOT_CALCULATED
from islands.formats.times.dates import DATE, split_time
from islands.formats.times.days import day_ranges
from islands.formats.times.forms import NAMED, UNITS, Written
from islands.formats.times.ranges import split_ranges

BLANKS = {"", "-", "n/a", "na", "null", "none"}
UNLIMITED = {"inf", "infinity", "∞", "unlimited", ".inf"}
AFTERNOON = 13 * 60
MAY_BE_LONG = "max_duration", "max_late", "duration"  # under any other length of time, 14:30 is a time of day
MIDNIGHT = re.compile(r"[ T]00:00(:00([+-]\d\d:\d\d)?)?(Z|\+\d\d:\d\d)?(?![\d:]|\s*-\s*\d\d?:)")

Window = tuple[Any, Any]  # each end is None, a number or a written time


class Minutes(float):
    """A length of time that was given with its unit."""


class Days(NamedTuple):
    text: str  # the dates or the weekdays
    windows: tuple[Window, ...] = ()  # the times that stood behind them


def is_empty(field: Field, cell: str) -> bool:
    """Return whether the cell has no value. A word such as 'n/a' must not lift a limit."""
    if field.is_limit or field.name in ("id", "traffic"):
        return not cell
    return cell.lower() in BLANKS


def unit_factor(field: Field, unit: str) -> float | None:
    """Return what turns a number in this unit into the field's own, or None if the field has no such unit."""
    per = unit.removeprefix("per ").rpartition("/")[2].strip()
    if not unit or (field.type in (Type.MOMENT, Type.WINDOWS) and unit in NAMED):
        return 1.0
    if field.unit is Unit.MINUTES and unit in NAMED:
        return UNITS[NAMED[unit]][1] or None
    if field.unit is Unit.PER_HOUR and per in MINUTES_IN:
        return 60 / MINUTES_IN[per]
    if field.unit is Unit.PER_DISTANCE and per in KILOMETRES_IN:
        return 1 / KILOMETRES_IN[per]
    return {Unit.DISTANCE: KILOMETRES_IN, Unit.SPEED: SPEEDS}.get(field.unit, {}).get(unit)


def parse_cell(field: Field, cell: str, marks: str = ".", unit: str = "", column: tuple[str, str] = ("", "")) -> Any:
    """Return the cell's value, or None if it is empty.

    `marks` are the decimal marks of the numbers around it. A time keeps its `column`, for a question on its unit.
    """
    if is_empty(field, cell):
        return None
    if cell == NOT_CALCULATED:
        raise ValueError("its formula has never been calculated: open and save the workbook first")
    if cell == ERROR:
        raise ValueError("the cell holds an error, such as #N/A")
    match field.type:
        case Type.NUMBER | Type.COUNT | Type.LOAD:
            return _number(field, cell, marks, unit)
        case Type.COORDINATE:
            return _coordinate(field, cell, marks)
        case Type.DURATION:
            return _duration(field, cell, marks, unit)
        case Type.MOMENT:
            return _moment(Written(cell, unit, column=column, marks=marks))
        case Type.WINDOWS:
            return _windows(Written(cell, unit, column=column, marks=marks))
        case Type.DAYS:
            return _days(cell)
        case Type.FLAG:
            return (field.name == "cancelled" and is_clock_or_date(cell)) or _choice(field, cell) == "yes"
        case Type.CHOICE:
            return _choice(field, cell)
        case Type.GROUP if cell.lower() in ("yes", "no", "true", "false"):
            raise ValueError(f"{quoted(cell)} does not say which rows belong together: give each set its own word")
    return cell


def is_clock_or_date(cell: str) -> bool:
    return bool(DATE.match(cell) or re.fullmatch(r"0\d[0-5]\d", cell)) or parse_clock(cell) is not None


def _number(field: Field, cell: str, marks: str, unit: str) -> float:
    if cell.lower() in UNLIMITED:
        return math.inf
    if field.unit is Unit.DISTANCE and cell.rpartition(" ")[2].lower() in KILOMETRES_IN:
        cell, _, unit = cell.lower().rpartition(" ")
    number = parse_number(cell, marks)
    if not number >= 0:
        raise ValueError(f"{quoted(cell)} is {'negative' if number < 0 else 'not a number'}")
    return number * (unit_factor(field, unit) or 1.0)


def _coordinate(field: Field, cell: str, marks: str) -> float:
    if field.unit is Unit.DEGREES:  # these never have thousands
        cell = cell.removesuffix("°")
        marks = "," if "," in cell else "."
    if not math.isfinite(number := parse_number(cell, marks)):
        raise ValueError(f"{quoted(cell)} is not a number")
    return number


def _duration(field: Field, cell: str, marks: str, unit: str) -> float:
    minutes = parse_length_of_time(cell, marks)
    if minutes is None:
        number = _number(field, cell, marks, unit)
        return Minutes(number) if unit in NAMED else number
    is_afternoon = ":" in cell and minutes >= AFTERNOON and field.name not in MAY_BE_LONG
    if is_afternoon or re.search(r"(?i)[ap]\.? ?m|uhr|noon|mid", cell):
        raise ValueError(f"{quoted(cell)} is a time of day, but '{field.name}' takes a length of time, such as 8 h")
    return Minutes(minutes)


def _moment(written: Written) -> Written:
    """Check only the form. What the time stands for depends on the problem's other times."""
    cell = written.cell
    if date := DATE.match(cell):
        time = split_time(cell, date)[0]
        if time and parse_clock(time) is None:
            raise ValueError(f"{quoted(cell)} has no time of day such as 9:30 after its date")
    elif not re.search(r"(?i)\d|^(inf|noon|midday|midnight)$", cell):
        raise ValueError(f"{quoted(cell)} is not a time")
    elif parse_clock(cell) is None:
        parse_number(cell, written.marks)
    return written


def _windows(written: Written) -> tuple[Window, ...]:
    def end(cell: str) -> Written | None:
        return _moment(written._replace(cell=cell)) if cell else None

    return tuple((end(opens), end(closes)) for opens, closes in split_ranges(written.cell))


def _days(cell: str) -> Days:
    text = MIDNIGHT.sub("", cell)  # which is how programs write a bare date
    first_time = re.search(r"\d", DATE.sub(lambda date: " " * len(date[0]), text))
    if first_time is None:
        day_ranges(text)
        return Days(text)
    days = text[: first_time.start()].rstrip(" -,(@T")
    times = text[first_time.start() :].rstrip(") ")
    if not day_ranges(days):
        raise ValueError(f"{quoted(cell)} is not a date or a weekday")
    if DATE.search(times):
        return Days("", _windows(Written(cell)))
    if (date := DATE.match(cell)) and split_time(cell, date)[1] is not None:  # one moment, with its zone
        return Days("", ((_moment(Written(cell)),) * 2,))
    if parse_clock(times) is not None:
        return Days(days, ((Written(times), Written(times)),))
    return Days(days, _windows(Written(times)))


@cache
def _choices(field: Field) -> dict[str, str]:
    """Return the value that each word stands for."""
    listed = [("yes", words.YES), ("no", words.NO)] if field.type is Type.FLAG else []
    return {word: value for value, others in (*listed, *field.choices.items()) for word in (value, *others.split(", "))}


def _choice(field: Field, cell: str) -> str:
    if (word := words.folded(cell)) not in _choices(field):
        wanted = "yes or no" if field.type is Type.FLAG else f"one of {', '.join(field.choices)}"
        raise ValueError(f"{quoted(cell)} is not {wanted}")
    return _choices(field)[word]
