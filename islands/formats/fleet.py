"""Reads a fleet from a table, from YAML or from Python. All three have the same keys, and take the same text."""

from __future__ import annotations

import copy
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from islands.errors import FleetError, InputError, nearest, quoted
from islands.fields.field import Field, Type
from islands.fields.vehicles import FLEET, Vehicle, with_break_lists
from islands.fields.words import folded
from islands.formats.options import ProblemOptions
from islands.formats.tables.grid import is_frame
from islands.formats.tables.inquiry import Inquiry
from islands.formats.tables.rows import Rows
from islands.formats.tables.sources import is_table, open_tables
from islands.formats.tables.table import Table
from islands.formats.tables.titles import meaning_of
from islands.formats.tables.values import BLANKS, Days, Minutes, Window, parse_cell
from islands.formats.text import Text
from islands.formats.times.dates import DATE
from islands.formats.times.days import dates_text
from islands.formats.times.natives import in_minutes, time_text
from islands.formats.times.reading import written_times
from islands.model.values.scalars import Id, is_blank, is_none, is_url, items_of, spelling

KEYWORDS = {field.keyword: field for field in FLEET.values() if field.keyword}
PAIRS = ("lat", "lon"), ("x", "y")


@dataclass
class ParsedFleet:
    """The vehicle types, with their numbers parsed. Their times can be read only together with the stops'."""

    vehicles: list[Vehicle] = field(default_factory=list)
    table: Table | None = None
    origins: list[int] = field(default_factory=list)  # where each vehicle was given, once there is one for each day

    def located(self, error: FleetError) -> InputError:
        index = self.origins[error.index] if self.origins else error.index
        if self.table is None:
            return FleetError(index, error.key, error.cause)
        return self.table.text.error(self.table.lines[index], f"{error.key}: {error.cause}")

    def measures(self) -> list[str]:
        """Return the units of its capacities."""
        return [unit for vehicle in self.vehicles if isinstance(vehicle.capacity, Mapping) for unit in vehicle.capacity]

    def names(self) -> set[str]:
        """Return its ids and its details, such as the drivers, in lower case."""
        details = (vehicle.details for vehicle in self.vehicles if isinstance(vehicle.details, Mapping))
        names = [*(vehicle.id for vehicle in self.vehicles), *(text for texts in details for text in texts.values())]
        return {folded(str(name)) for name in names if name is not None}

    def depot_names(self) -> list[str]:
        names = (
            name
            for vehicle in self.vehicles
            for name in (vehicle.start, vehicle.end, vehicle.reload, *items_of(vehicle.reload))
        )
        return [name.strip() for name in names if isinstance(name, str)]

    def has_dates(self) -> bool:
        has_days = any(vehicle.date for vehicle in self.vehicles)
        return has_days or any(DATE.match(time.cell) for time in written_times(self.vehicles))

    def homes(self, taken: Sequence[Id], stops: Text) -> list[Rows]:
        """Return the depots that its coordinates make. Its vehicles then start and end there by name."""
        found: dict[str, Rows] = {}
        for index, vehicle in enumerate(self.vehicles):
            keys = vars(vehicle)
            for key, prefix, noun in (("start", "", "home"), ("end", "end_", "end")):
                point = {
                    name: [keys[prefix + name]] for pair in PAIRS for name in pair if not is_blank(keys[prefix + name])
                }
                if not point:
                    continue
                if tuple(point) not in PAIRS:
                    cause = "a place needs both lat and lon, or else both x and y"
                    raise self.located(FleetError(index, prefix + next(iter(point)), cause))
                name = keys[key] = str(keys[key] or f"{vehicle.id or index + 1} {noun}")
                origin = (self.table.text, self.table.lines[index]) if self.table else (stops, None)
                home = found.setdefault(name, Rows({"id": [name], **point}, {}, [origin]))
                if home.values != {"id": [name], **point} or name.casefold() in (
                    spelling(other).casefold() for other in taken
                ):
                    cause = f"{quoted(name)} has a place already: give its name or coordinates"
                    raise self.located(FleetError(index, key, cause))
                keys.update(dict.fromkeys(prefix + coordinate for coordinate in point))
        return list(found.values())


def read_fleet(given: Any, options: ProblemOptions, inquiry: Inquiry, folder: str = "") -> ParsedFleet:
    """Return the fleet of a list, a file, a data frame, or a sheet of the workbook in `folder`."""
    if given is None:
        return ParsedFleet()
    if is_table(given) or isinstance(given, Text):
        if not (is_frame(given) or isinstance(given, Text)):
            folder = os.path.dirname(given)
        table = Table(open_tables(given, "fleet", options)["fleet"], "fleet", inquiry)
        fleet = ParsedFleet(table=table)
        rows = _keys_in_table(table, folder)
    elif isinstance(given, Iterable) and not isinstance(given, Mapping):
        fleet = ParsedFleet()
        rows = [_listed_keys(index, vehicle) for index, vehicle in enumerate(given)]
        if not rows:
            raise InputError("fleet: must have from 1 to 2,000 kinds of vehicle, not 0")
    else:
        raise InputError(f"fleet: must be a list of islands.Vehicle, or a table's file, not {quoted(given)}")
    for index, keys in enumerate(rows):
        try:
            fleet.vehicles.append(_vehicle(index, keys))
        except FleetError as error:
            raise fleet.located(error) from None
    return fleet


def _keys_in_table(table: Table, folder: str) -> list[dict[str, Any]]:
    table.refuse_sums("vehicle")
    table.account_for_unknown()
    rows: list[dict[str, Any]] = [{} for _ in table.lines]
    for column in table.columns:
        name = column.field.name
        for row, (keys, value) in enumerate(zip(rows, table.parsed(column), strict=True)):
            if column.field.type is Type.LOAD:
                keys.setdefault(name, {})[column.unit] = value
            elif value is None or (name in ("id", "traffic") and value.lower() in BLANKS - {"none"}):
                continue
            elif name in ("matrix", "traffic") and not (is_url(value) or is_none(value)):
                keys[name] = os.path.join(folder, value)
            elif name == "break_range" and len(value) == 1:
                keys[f"break{column.number}_from"], keys[f"break{column.number}_to"] = ([end] for end in value[0])
            elif name == "break_range":
                table.fault(row, column.title, "give each break a column of its own")
            else:
                keys[column.name] = [value] if column.field.numbered else value
    for row, keys in enumerate(rows):
        if len(table.columns) > 1 and not any(
            column.cells[row] for column in table.columns if column.field.name != "id"
        ):
            raise table.text.error(
                table.lines[row], "the row has no values, so it would be a vehicle without any limit"
            )
        keys["details"] = {title: cells[row] for title, cells in table.details.items() if cells[row]}
    return list(map(with_break_lists, rows))


def _listed_keys(index: int, vehicle: Any) -> dict[str, Any]:
    if not isinstance(vehicle, Vehicle | Mapping):
        raise InputError(f"fleet[{index}]: must be an islands.Vehicle, or keys with values, not {quoted(vehicle)}")
    given = vars(vehicle) if isinstance(vehicle, Vehicle) else {str(key): value for key, value in vehicle.items()}
    keys: dict[str, Any] = {}
    for key, value in with_break_lists(given).items():
        meaning = None if key in KEYWORDS else meaning_of("fleet", key.replace("_(", " ("))
        if meaning and meaning.field.name == "capacity" and meaning.unit and isinstance(keys.get("capacity", {}), dict):
            key = "capacity"
            value = keys.get("capacity", {}) | {meaning.unit: value}
        if key not in KEYWORDS:
            raise FleetError(index, quoted(key)[1:-1], f"no such key. Did you mean '{nearest(key, FLEET)}'?")
        try:
            keys[key] = _parsed(KEYWORDS[key], value)
        except ValueError as error:
            raise FleetError(index, KEYWORDS[key].name, str(error)) from None
    return keys


def _parsed(field: Field, value: Any) -> Any:
    """Return a value from Python or YAML in the form that a table's cell would give."""
    if field.type in (Type.TEXT, Type.DATA):
        return copy.copy(value) if isinstance(value, Mapping) else value
    if field.type is Type.DAYS:
        return parse_cell(field, dates_text(value))
    if isinstance(value, Mapping):
        return {str(unit).lower(): _parsed(field, amount) for unit, amount in value.items()}
    if isinstance(value, list | tuple):
        return [_parsed(field, item) for item in value]
    if field.type is Type.LOAD and isinstance(value, float) and math.isnan(value):
        raise ValueError("NaN is not a number. For no limit, give None or inf")
    if is_blank(value):
        return None
    if field.type is Type.DURATION and time_text(value):
        return Minutes(in_minutes(value))
    text = str(value) if field.type in (Type.FLAG, Type.WINDOWS) else time_text(value) or value
    return parse_cell(field, text.strip()) if isinstance(text, str) else value


def _vehicle(index: int, keys: dict[str, Any]) -> Vehicle:
    """Return the vehicle, with the keys that are other ways to say something turned into the usual ones."""
    days: Days = keys.get("date") or Days("")
    keys["date"] = days.text or None
    shifts: list[Window] = [*(keys.pop("shift", None) or ()), *days.windows]
    if len(shifts) > 1:
        raise FleetError(index, "shift", "a vehicle has one shift: give it a break, or a row for each shift")
    if shifts:
        if keys.get("opens") is not None or keys.get("closes") is not None:
            raise FleetError(index, "shift", "cannot stand beside 'opens' or 'closes'")
        keys["opens"], keys["closes"] = shifts[0]
        if days.windows and keys["opens"] == keys["closes"]:  # a date with one time says when the shift begins
            keys["closes"] = None
    if keys.get("available") is False:
        keys["count"] = 0
    return Vehicle(**keys)
