"""What the text under a vehicle's keys stands for."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Mapping
from typing import Any

from islands.errors import FleetError, quoted
from islands.formats.numbers import parse_length_of_time, parse_number
from islands.formats.tables.contents import BLANKS, NO, YES
from islands.formats.times.moments import Moments
from islands.formats.times.natives import in_minutes, time_text
from islands.model.calendar import DAY, Calendar
from islands.model.values import is_blank
from islands.model.vehicle import BREAK_KEY, HOME_KEY

WORDS = "id", "start", "end", "skills", "reload", "matrix", "traffic", "profile", "date"
UNLIMITED = {"inf", "infinity", "∞", "unlimited", ".inf"}
# Beside times of day, a bare number up to the first may be hours, and one from the second seconds.
USUAL_MINUTES = {"max_duration": (24, 7200), "overtime_after": (24, 7200), "break": (2, 600)}


def is_moment(key: str) -> bool:
    return key in ("opens", "closes") or bool((match := BREAK_KEY.fullmatch(key)) and match[2])


def is_span(key: str) -> bool:
    return key in ("max_duration", "overtime_after") or (BREAK_KEY.fullmatch(key) is not None and not is_moment(key))


def value_of(key: str, value: Any, moments: Moments, marks: str = ".", unit: str = "", factor: float = 1.0) -> Any:
    """With any text that stands for a number read. Raises ValueError with the cause."""
    if key in (*WORDS, "distances", "durations", "details"):
        return value
    if isinstance(value, Mapping):
        return {str(name).lower(): value_of(key, own, moments, marks) for name, own in value.items()}
    if isinstance(value, list | tuple):
        return [value_of(key, own, moments, marks) for own in value]
    value = (time_text(value) or value) if is_moment(key) else in_minutes(value) if is_span(key) else value
    if key == "available" and not is_blank(value):
        if (word := str(value).strip().lower()) not in YES | NO:
            raise ValueError(f"{quoted(value)} is neither yes nor no")
        return word in YES
    if not isinstance(value, str):
        return moments.daily(value) if is_moment(key) else value
    if value.strip().lower() in BLANKS | UNLIMITED:
        return None if value.strip().lower() in BLANKS else math.inf
    if is_moment(key):
        return moments.minutes(value.strip(), marks, unit)
    span = parse_length_of_time(value.strip(), marks) if is_span(key) else None
    return parse_number(value, marks) * factor if span is None else span


def refuse_odd_span(key: str, written: Any, calendar: Calendar, remedy: Callable[[str], str]) -> None:
    """`remedy` tells how to say that it is in some unit. Raises ValueError with the cause."""
    number = math.nan
    if is_span(key) and calendar.clocked and isinstance(written, str | int | float):
        with contextlib.suppress(ValueError):
            number = parse_number(str(written), "," if "," in str(written) else ".")
    least, most = USUAL_MINUTES.get(key, USUAL_MINUTES["break"])
    if 0 < number <= least or (most <= number <= 60 * DAY and number % 60 == 0 and len(calendar.days) < 3):
        other, unit = ("hours", "h") if number <= least else ("seconds", "s")
        raise ValueError(f"{quoted(written)} could be {other} or minutes: say {remedy(unit)} or {remedy('min')}")


def settle(keys: dict[str, Any], index: int) -> None:
    """Turns the keys that are other ways to say something into the model's own."""
    for key in (key for key in keys if HOME_KEY.fullmatch(key) and not is_blank(keys[key])):
        raise FleetError(index, key, "only a table of stops can take a home: here, make it one of the depots")
    if keys.pop("available", None) is False:
        keys["count"] = 0
    parts: dict[str, dict[str, str]] = {}
    for match in filter(None, map(BREAK_KEY.fullmatch, keys)):
        parts.setdefault(match[1] or match[3], {})[match[2] or "length"] = match[0]
    for number, own in parts.items():
        ends: list[Any] = [keys.pop(own[name]) if name in own else None for name in ("from", "to")]
        if ends == [None, None]:
            continue
        if not all(isinstance(end, int | float | None) for end in ends) or {"opens", "closes"} & own.keys():
            raise FleetError(index, own.get("from") or own["to"], "must be one time, with no opens or closes beside it")
        length, span = keys.get(own.get("length", "")), None if None in ends else (ends[1] - ends[0]) % DAY
        if "length" not in own or length == span or ends[1] is None:  # the break itself, and not when it may start
            length, ends = span if length is None else length, [ends[0]] * 2
        names = own.get("length", f"break{number}"), f"break{number}_opens", f"break{number}_closes"
        keys |= zip(names, [length, *ends], strict=True)
