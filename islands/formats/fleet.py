"""A fleet from a table, from YAML or from Python. The keys are the same, and so is the text that they may hold."""

from __future__ import annotations

import copy
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from islands.errors import FleetError, InputError, nearest, quoted, some
from islands.formats.cells import BLANKS, Cells
from islands.formats.columns import Vocabulary, find_header
from islands.formats.moments import Moments
from islands.formats.numbers import parse_length_of_time, parse_number
from islands.formats.text import FilePath, Text, read_text
from islands.model.vehicle import BREAK_KEY, KEYS, Vehicle

NAMES = {
    "id": "id vehicleid name vehicle kind type vehicletype",
    "count": "count quantity qty available vehicles",
    "capacity": "capacity",
    "start": "start startdepot depot",
    "end": "end enddepot",
    "opens": "opens open shiftstart starttime",
    "closes": "closes close shiftend endtime",
    "skills": "skills skill",
    "reload": "reload reloads",
    **{
        key: key.replace("_", "")
        for key in KEYS
        if key.startswith(("max", "cost", "fixed", "break", "speed", "matrix"))
    },
}
FLEET = Vocabulary(NAMES, measured=("capacity",), numbered=("break", "break_opens", "break_closes"))
WORDS = "id", "start", "end", "skills", "reload", "matrix"
UNLIMITED = {"inf", "infinity", "∞", "unlimited", ".inf"}
# The units that a title may name, for values that are taken as they are.
PLAIN_UNITS = {"max_distance": ("", "km"), "speed": ("", "km/h", "kmh", "kph")}

GivenFleet = FilePath | Iterable[Vehicle | Mapping[str, Any]]


@dataclass
class Fleet:
    vehicles: list[Vehicle]
    clocked: bool = False  # whether any time is written as a clock time
    text: Text | None = None  # of its table
    lines: list[int] = field(default_factory=list)

    def located(self, error: FleetError) -> InputError:
        return error if self.text is None else self.text.error(self.lines[error.index], f"{error.key}: {error.cause}")


def _is_moment(key: str) -> bool:
    return "opens" in key or "closes" in key


def _value(key: str, value: Any, moments: Moments, marks: str = ".", unit: float | None = None) -> Any:
    """With any text that stands for a number read."""
    if isinstance(value, Mapping):
        return {str(name).lower(): _value(key, own, moments, marks) for name, own in value.items()}
    if key in (*WORDS, "distances", "durations"):
        return value
    if isinstance(value, list | tuple):
        return [_value(key, own, moments, marks) for own in value]
    if not isinstance(value, str):
        return value
    if value.strip().lower() in BLANKS | UNLIMITED:
        return None if value.strip().lower() in BLANKS else float("inf")
    if _is_moment(key):
        return moments.minutes(value.strip(), marks, unit)
    span = parse_length_of_time(value.strip(), marks) if key == "max_duration" or BREAK_KEY.fullmatch(key) else None
    return parse_number(value, marks) * (unit or 1.0) if span is None else span


def _in_light_of(stops: Moments, written: Iterable[Any]) -> Moments:
    own = Moments((cell for cell in written if isinstance(cell, str)), clocked=stops.clocked)
    own.days = stops.days or own.days
    return own


def fleet_of(given: GivenFleet, stops: Moments, encoding: str | None = None) -> Fleet:
    if isinstance(given, str | os.PathLike):
        return read_fleet(read_text(given, encoding), stops, os.path.dirname(given))
    records = given.to_dict("records") if hasattr(given, "columns") else given  # type: ignore[attr-defined]
    if not isinstance(records, Iterable) or isinstance(records, Mapping):
        raise InputError(f"fleet: must be a list of islands.Vehicle, or a table's file, not {quoted(given)}")
    keys = [_keys(index, vehicle) for index, vehicle in enumerate(records)]
    times = (value for own in keys for key, value in own.items() if _is_moment(key))
    moments = _in_light_of(
        stops, (own for value in times for own in (value if isinstance(value, list | tuple) else [value]))
    )
    for index, own in enumerate(keys):
        for key in own:
            try:
                own[key] = _value(key, own[key], moments)
            except ValueError as error:
                raise FleetError(index, key, str(error)) from None
    return Fleet([Vehicle(**own) for own in keys], moments.clocked)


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


def read_fleet(text: Text, stops: Moments, folder: str) -> Fleet:
    header = find_header(text, FLEET)
    if header is None:
        raise text.error(None, "not a fleet: there is no header such as id,count,capacity")
    for title in header.unused():
        known = nearest(title.lower(), KEYS, cutoff=0.7)
        if known and known not in header.columns:  # most likely a rule, which must not be dropped
            raise text.error(header.line, f"there is no column {quoted(title)}. Did you mean '{known}'?")
    for key, units in PLAIN_UNITS.items():
        if header.units.get(key, "") not in units:
            raise text.error(
                header.line, f"column {quoted(header.title(key))}: give it in the unit of the problem's distances"
            )
    cells = Cells(text, header, WORDS)
    cells.refuse_sums("vehicle")
    moments = _in_light_of(stops, (cell for name in cells.columns if _is_moment(name) for cell in cells.filled(name)))

    def column(name: str) -> list[Any]:
        unit = header.minutes(name) if _is_moment(name) or name.startswith(("max_duration", "break")) else None
        return cells.parse(name, None, lambda cell, marks: _value(name, cell, moments, marks, unit))

    columns = {name: column(name) for name in cells.columns}
    measures, vehicles = header.measures("capacity"), []
    for row in range(len(cells.lines)):
        keys = {
            name: values[row]
            for name, values in columns.items()
            if values[row] is not None and name not in measures.values()
        }
        if len(cells.columns) > 1 and not any(own[row] for name, own in cells.columns.items() if name != "id"):
            raise text.error(cells.lines[row], "the row has no values, so it would be a vehicle without any limit")
        keys |= {"capacity": {unit: columns[name][row] for unit, name in measures.items()}} if measures else {}
        keys |= {"matrix": os.path.join(folder, keys["matrix"])} if "matrix" in keys else {}
        vehicles.append(Vehicle(**keys))
    if unused := header.unused():
        text.notes.append(f"{text.name}: columns not used: {some(map(quoted, unused))}")
    return Fleet(vehicles, moments.clocked, text, cells.lines)
