"""A fleet from a table, from YAML or from Python. The keys are the same, and so is the text that they may hold."""

from __future__ import annotations

import contextlib
import copy
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from islands.errors import FleetError, InputError, nearest, quoted
from islands.formats.numbers import parse_length_of_time, parse_number
from islands.formats.tables import strays
from islands.formats.tables.cells import BLANKS, Cells
from islands.formats.tables.columns import Vocabulary, find_header
from islands.formats.tables.grid import is_frame
from islands.formats.tables.naming import Naming, remedy
from islands.formats.tables.sources import open_tables
from islands.formats.text import FilePath, Text
from islands.formats.times.forms import Written
from islands.formats.times.moments import Moments
from islands.formats.times.natives import in_minutes, time_text
from islands.formats.times.ranges import split_ranges
from islands.model.calendar import Calendar
from islands.model.values import is_blank, is_url
from islands.model.vehicle import BREAK_KEY, KEYS, Vehicle

NAMES = {
    "id": "id vehicleid name vehicle kind type vehicletype",
    "count": "count quantity qty available vehicles",
    "capacity": "capacity",
    "start": "start startdepot depot",
    "end": "end enddepot",
    "opens": "opens open shiftstart starttime",
    "closes": "closes close shiftend endtime",
    "shift": "",
    "skills": "skills skill",
    "reload": "reload reloads",
    **{
        key: key.replace("_", "")
        for key in KEYS
        if key.startswith(("max", "cost", "fixed", "break", "speed", "matrix"))
    },
}
FLEET = Vocabulary(NAMES, measured=("capacity",), numbered=("break", "break_opens", "break_closes"))
WORDS = "id", "start", "end", "skills", "reload", "matrix", "shift"
UNLIMITED = {"inf", "infinity", "∞", "unlimited", ".inf"}
# The units that a title may name, for values that are taken as they are.
PLAIN_UNITS = {"max_distance": ("", "km"), "speed": ("", "km/h", "kmh", "kph")}

GivenFleet = FilePath | Iterable[Vehicle | Mapping[str, Any]]


@dataclass
class Fleet:
    vehicles: list[Vehicle]
    calendar: Calendar  # the stops', with what its own times add
    notes: list[str] = field(default_factory=list)
    cells: Cells | None = None  # of its table

    def located(self, error: FleetError) -> InputError:
        if self.cells is None:
            return error
        return self.cells.text.error(self.cells.lines[error.index], f"{error.key}: {error.cause}")


def is_moment(key: str) -> bool:
    return "opens" in key or "closes" in key


def _is_span(key: str) -> bool:
    return key == "max_duration" or (BREAK_KEY.fullmatch(key) is not None and not is_moment(key))


def _value(key: str, value: Any, moments: Moments, marks: str = ".", unit: str = "", minutes: float = 1.0) -> Any:
    """With any text that stands for a number read."""
    if isinstance(value, Mapping):
        return {str(name).lower(): _value(key, own, moments, marks) for name, own in value.items()}
    if key in (*WORDS, "distances", "durations"):
        return value
    if isinstance(value, list | tuple):
        return [_value(key, own, moments, marks) for own in value]
    value = (time_text(value) or value) if is_moment(key) else in_minutes(value) if _is_span(key) else value
    if not isinstance(value, str):
        return value
    if value.strip().lower() in BLANKS | UNLIMITED:
        return None if value.strip().lower() in BLANKS else float("inf")
    if is_moment(key):
        return moments.minutes(value.strip(), marks, unit)
    span = parse_length_of_time(value.strip(), marks) if _is_span(key) else None
    return parse_number(value, marks) * minutes if span is None else span


class ListedFleet:
    """From Python or YAML."""

    def __init__(self, given: Any) -> None:
        if not isinstance(given, Iterable) or isinstance(given, Mapping):
            raise InputError(f"fleet: must be a list of islands.Vehicle, or a table's file, not {quoted(given)}")
        self._keys = [_keys(index, vehicle) for index, vehicle in enumerate(given)]
        self.has_capacity = not all(is_blank(own.get("capacity")) for own in self._keys)

    def _written(self) -> Iterator[Written]:
        for key, value in (pair for own in self._keys for pair in own.items() if is_moment(pair[0])):
            for own in value if isinstance(value, list | tuple) else [value]:
                if isinstance(text := time_text(own) or own, str):
                    yield Written(text.strip(), "", "opens" in key, key == "opens")

    def read(self, stops: Calendar, has_loads: bool) -> Fleet:
        moments, vehicles = Moments(self._written(), stops), []
        for index, keys in enumerate(self._keys):
            for key in keys:
                try:
                    keys[key] = _value(key, keys[key], moments)
                except ValueError as error:
                    raise FleetError(index, key, str(error)) from None
            vehicles.append(Vehicle(**keys))
        return Fleet(vehicles, moments.calendar, [f"fleet: {note}" for note in moments.notes])


def _keys(index: int, vehicle: Any) -> dict[str, Any]:
    if isinstance(vehicle, Vehicle):
        return copy.copy(vars(vehicle))
    if not isinstance(vehicle, Mapping):
        raise InputError(f"fleet[{index}]: must be an islands.Vehicle, or keys with values, not {quoted(vehicle)}")
    keys: dict[str, Any] = {}
    for key, value in vehicle.items():
        meaning = FLEET.meaning(str(key).replace("_(", " ("))
        if meaning and meaning.name == "capacity" and meaning.unit and isinstance(keys.get("capacity", {}), dict):
            keys.setdefault("capacity", {})[meaning.unit] = value
        elif key in KEYS or BREAK_KEY.fullmatch(str(key)):
            keys[key] = value
        else:
            raise FleetError(index, quoted(key)[1:-1], f"no such key. Did you mean '{nearest(key, KEYS)}'?")
    return keys


class FleetTable:
    def __init__(self, text: Text, folder: str, naming: Naming) -> None:
        header = find_header(text, FLEET, naming)
        if header is None:
            raise text.error(None, "not a fleet: there is no header such as id,count,capacity")
        for title in header.unused().values():
            known = nearest(title.lower(), KEYS, cutoff=0.7)
            if known and known not in header.columns:  # most likely a rule, which must not be dropped
                advice = f"Did you mean '{known}'? {remedy(title, known)}"
                raise text.error(header.line, f"there is no column {quoted(title)}. {advice}")
        for key, units in PLAIN_UNITS.items():
            if header.units.get(key, "") not in units:
                raise text.error(
                    header.line, f"column {quoted(header.title(key))}: give it in the unit of the problem's distances"
                )
        self._cells, self._folder = Cells(text, header, WORDS), folder
        self._cells.refuse_sums("vehicle")
        strays.find_times(self._cells, "shift")
        self.has_capacity = "capacity" in header.columns

    def _written(self) -> Iterator[Written]:
        cells = self._cells
        for name in filter(is_moment, cells.columns):
            unit, column = cells.header.units[name], f"{cells.header.title(name)}={name}"
            yield from (Written(cell, unit, "opens" in name, name == "opens", column) for cell in cells.filled(name))
        for cell in cells.filled("shift"):
            with contextlib.suppress(ValueError):
                for opens, closes in split_ranges(cell):
                    yield from (Written(opens, "", True, True), Written(closes))

    def _columns(self, moments: Moments) -> dict[str, list[Any]]:
        cells, header = self._cells, self._cells.header

        def column(name: str) -> list[Any]:
            unit, minutes = header.units[name], (header.minutes(name) if _is_span(name) else None) or 1.0
            return cells.parse(name, None, lambda cell, marks: _value(name, cell, moments, marks, unit, minutes))

        def shift(cell: str, marks: str) -> list[float | None]:
            if len(ranges := split_ranges(cell) or [("", "")]) > 1:
                raise ValueError("a vehicle has one shift: give it a break, or a row for each shift")
            return [moments.minutes(end, marks) if end else None for end in ranges[0]]

        columns = {name: column(name) for name in cells.columns if name != "shift"}
        for name, ends in zip(
            ("opens", "closes"), zip(*cells.parse("shift", [None] * 2, shift), strict=True), strict=True
        ):
            if "shift" in cells.columns and cells.filled(name):
                raise cells.error(0, "shift", f"cannot stand beside {quoted(header.title(name))}")
            columns |= {name: list(ends)} if "shift" in cells.columns else {}
        return columns

    def read(self, stops: Calendar, has_loads: bool) -> Fleet:
        cells, text = self._cells, self._cells.text
        if has_loads and not self.has_capacity:
            strays.find_amount(cells, "capacity")
        moments = Moments(self._written(), stops)
        columns, measures, vehicles = self._columns(moments), cells.header.measures("capacity"), []
        for row, line in enumerate(cells.lines):
            keys = {
                name: values[row]
                for name, values in columns.items()
                if values[row] is not None and name not in measures.values()
            }
            if len(cells.columns) > 1 and not any(own[row] for name, own in cells.columns.items() if name != "id"):
                raise text.error(line, "the row has no values, so it would be a vehicle without any limit")
            keys |= {"capacity": {unit: columns[name][row] for unit, name in measures.items()}} if measures else {}
            if "matrix" in keys and not is_url(keys["matrix"]):
                keys["matrix"] = os.path.join(self._folder, keys["matrix"])
            vehicles.append(Vehicle(**keys))
        cells.note_unused()
        return Fleet(vehicles, moments.calendar, text.notes + [f"{text.name}: {note}" for note in moments.notes], cells)


def open_fleet(given: GivenFleet, encoding: str | None, naming: Naming) -> FleetTable | ListedFleet:
    """Its times can be read only after the stops', which need to know whether it limits loads."""
    if is_frame(given):
        return FleetTable(open_tables(given, "fleet", encoding)[0], "", naming)
    if isinstance(given, str | os.PathLike):
        return FleetTable(open_tables(given, "fleet", encoding)[0], os.path.dirname(given), naming)
    return ListedFleet(given)
