"""A fleet from a table, from YAML or from Python. The keys are the same, and so is the text that they may hold."""

from __future__ import annotations

import contextlib
import copy
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from islands.errors import FleetError, InputError, nearest, quoted
from islands.formats.naming import Naming, flag
from islands.formats.numbers import KILOMETRES_IN, MINUTES_IN, parse_number
from islands.formats.tables import contents
from islands.formats.tables.cells import Cells
from islands.formats.tables.doubts import Doubtful, Names, doubts_in, of_fleet
from islands.formats.tables.fleet_values import WORDS, is_moment, is_span, refuse_odd_span, settle, value_of
from islands.formats.tables.grid import Grid, Number
from islands.formats.tables.titles import FLEET, Meaning
from islands.formats.text import Text
from islands.formats.times.dates import DATE
from islands.formats.times.days import dates_in, dates_text
from islands.formats.times.forms import Written
from islands.formats.times.moments import Moments
from islands.formats.times.natives import time_text
from islands.formats.times.ranges import split_ranges
from islands.model.calendar import Calendar
from islands.model.values import is_blank, is_none, is_url, items_of, spelling, words
from islands.model.vehicle import BREAK_KEY, HOME_KEY, KEYS, Vehicle

PAIRS = ("lat", "lon"), ("x", "y")
RANGES = {"shift": ("opens", "closes"), "break_range": ("break_from", "break_to")}
SPEEDS = {"km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": KILOMETRES_IN["mile"]}


@dataclass
class Fleet:
    vehicles: list[Vehicle]
    calendar: Calendar  # the stops', with what its own times add
    notes: list[str] = field(default_factory=list)
    cells: Cells | None = None  # of its table
    origins: list[int] = field(default_factory=list)  # where each vehicle was given, once there is one for each day

    def located(self, error: FleetError) -> InputError:
        error = FleetError(self.origins[error.index], error.key, error.cause) if self.origins else error
        if self.cells is None:
            return error
        return self.cells.text.error(self.cells.lines[error.index], f"{error.key}: {error.cause}")


class FleetSource:
    """What the stops need to know of a fleet. Its times can be read only after theirs."""

    rows: list[dict[str, Any]]  # each kind's keys, as they were written
    measures: list[str]  # the units of its capacities
    cells: Cells | None = None

    def _values(self, *keys: str) -> list[Any]:
        return [row[key] for row in self.rows for key in keys if not is_blank(row.get(key))]

    def _error(self, index: int, key: str, cause: str) -> InputError:
        return Fleet([], Calendar(), cells=self.cells).located(FleetError(index, key, cause))

    def places(self) -> list[str]:
        """The names of the depots that it uses."""
        listed = [own for given in self._values("reload") for own in (given, *items_of(given))]
        return [own.strip() for own in (*self._values("start", "end"), *listed) if isinstance(own, str)]

    def names(self) -> Names:
        described = [cell for own in self._values("details") if isinstance(own, Mapping) for cell in own.values()]
        return {
            "vehicles": {spelling(own).casefold() for own in self._values("id")},
            "skills": {word for own in self._values("skills") for word in words(own)},
            "what the fleet's table says of its vehicles": {spelling(own).casefold() for own in described},
        }

    def times(self) -> list[str]:
        return [*(own.cell for own in self._written()), *self._dates()]

    def _dates(self) -> list[str]:
        return dates_in(map(dates_text, self._values("date")))

    def doubts(self, names: Names) -> Iterable[Doubtful]:
        return ()

    def homes(self, known: set[str]) -> Grid | None:
        """A table of the depots that its coordinates make. Its vehicles then start and end there by name."""
        found: dict[str, tuple[int, list[str]]] = {}
        pairs = [pair for pair in PAIRS if self._values(*(prefix + key for key in pair for prefix in ("", "end_")))]
        for index, row in enumerate(self.rows):
            for key, prefix, noun in (("start", "", "home"), ("end", "end_", "end")):
                keys = [prefix + own for pair in pairs for own in pair]
                point = [self._coordinate(index, own, row.pop(own)) for own in keys if not is_blank(row.get(own))]
                if not point:
                    continue
                if len(point) != 2 or len(pairs) > 1:
                    raise self._error(index, keys[0], "a place needs both lat and lon, or else both x and y")
                name = row[key] = str(row.get(key) or f"{row.get('id') or index + 1} {noun}")
                if name.casefold() in known or found.setdefault(name, (index, point))[1] != point:
                    raise self._error(index, key, f"{quoted(name)} has a place already: give its name or coordinates")
        if not found:
            return None
        rows = [["id", *pairs[0]], *([name, *point] for name, (_, point) in found.items())]
        lines = [self.cells.lines[index] if self.cells else index for index, _ in found.values()]
        return Grid(self.cells.text.name if self.cells else "fleet", "", rows=rows, index=lines)

    def _coordinate(self, index: int, key: str, value: Any) -> str:
        try:
            return Number(parse_number(str(value), "."))
        except ValueError as error:
            raise self._error(index, key, str(error)) from None

    def _written(self) -> Iterator[Written]:
        for key, value in (pair for own in self.rows for pair in own.items() if is_moment(pair[0])):
            for own in value if isinstance(value, list | tuple) else [value]:
                if isinstance(text := time_text(own) or own, str):
                    yield Written(text.strip(), "", "opens" in key, key == "opens")

    def _read_values(self, moments: Moments, in_km: bool) -> None:
        raise NotImplementedError

    def read(self, stops: Calendar, dates: str | None = None, *, in_km: bool = False) -> Fleet:
        name = self.cells.text.name if self.cells else "fleet"
        try:
            moments = Moments(self._written(), stops, dates=dates, days=self._dates())
        except ValueError as error:
            raise InputError(f"{name}: {error}") from None
        self._read_values(moments, in_km)
        for index, keys in enumerate(self.rows):
            try:
                settle(keys, index)
            except FleetError as error:
                raise self._error(index, error.key, error.cause) from None
        notes = (self.cells.text.notes if self.cells else []) + [f"{name}: {note}" for note in moments.notes]
        return Fleet([Vehicle(**keys) for keys in self.rows], moments.calendar, notes, self.cells)


class ListedFleet(FleetSource):
    """From Python or YAML."""

    def __init__(self, given: Any) -> None:
        if not isinstance(given, Iterable) or isinstance(given, Mapping):
            raise InputError(f"fleet: must be a list of islands.Vehicle, or a table's file, not {quoted(given)}")
        self.rows = [_keys(index, vehicle) for index, vehicle in enumerate(given)]
        units = (own if isinstance(own, Mapping) else [""] for own in self._values("capacity"))
        self.measures = [str(unit).lower() for own in units for unit in own]

    def _read_values(self, moments: Moments, in_km: bool) -> None:
        for index, keys in enumerate(self.rows):
            for key, written in keys.items():
                try:
                    keys[key] = value_of(key, written, moments)
                    for own in written if isinstance(written, list | tuple) else [written]:
                        refuse_odd_span(key, own, moments.calendar, lambda unit, own=own: f"'{own} {unit}'")  # type: ignore[misc]
                except ValueError as error:
                    raise FleetError(index, key, str(error)) from None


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
        elif key in KEYS or BREAK_KEY.fullmatch(str(key)) or HOME_KEY.fullmatch(str(key)):
            keys[key] = value
        else:
            raise FleetError(index, quoted(key)[1:-1], f"no such key. Did you mean '{nearest(key, KEYS)}'?")
    return keys


def _refined(meaning: Meaning, cells: list[str]) -> Meaning | None:
    """What an everyday title means over these cells. None leaves the column to be judged."""
    name, sort = meaning.name, contents.sort_of(cells) if cells else ""
    changes = {
        ("start", "times"): "opens",
        ("end", "times"): "closes",
        ("opens", "ranges"): "shift",
        ("break", "ranges"): "break_range",
        ("count", "yes and no"): "available",
    }
    is_odd = (name == "shift" and sort not in ("ranges", "")) or (
        name == "date" and not contents.mostly(cells, DATE.match)
    )
    return None if is_odd else meaning._replace(name=changes.get((name, sort), name))


class FleetTable(FleetSource):
    def __init__(self, text: Text, folder: str, naming: Naming) -> None:
        self._folder, self._naming = folder, naming
        self.cells = self._cells = cells = Cells(text, "fleet", naming, (*WORDS, *RANGES), _refined)
        cells.refuse_sums("vehicle")
        self.measures = list(cells.header.measures("capacity"))
        columns = {name: cells.words(name) for name in WORDS if name in cells.columns}
        if "traffic" in columns:  # here 'none' is not an empty cell
            own = zip(cells.columns["traffic"], columns["traffic"], strict=True)
            columns["traffic"] = [cell if is_none(cell) else word and os.path.join(folder, word) for cell, word in own]
        for pair in filter(None, map(cells.pair, ("", "end_"))):
            columns |= zip(pair, map(list, zip(*cells.points(pair, None), strict=True)), strict=True)
        self.rows = [{name: own[row] for name, own in columns.items()} for row in range(len(cells.lines))]
        details = cells.details()
        for row, keys in enumerate(self.rows):
            keys["details"] = {title: own[row] for title, own in details.items() if own[row]}

    def doubts(self, names: Names) -> Iterable[Doubtful]:
        return doubts_in(self._cells, self._naming, partial(of_fleet, names=names))

    def _written(self) -> Iterator[Written]:
        cells = self._cells
        for name in filter(is_moment, cells.columns):
            unit, column = cells.header.units[name], cells.naming_of(name)
            yield from (Written(cell, unit, "opens" in name, name == "opens", column) for cell in cells.filled(name))
        for name, cell in ((own, cell) for own in RANGES for cell in cells.filled(own)):
            with contextlib.suppress(ValueError):
                for opens, closes in split_ranges(cell):
                    yield from (Written(opens, "", True, name == "shift"), Written(closes))

    def _factor(self, name: str, in_km: bool) -> float:
        """From the unit in its title."""
        unit = self._cells.header.units[name]
        if name in ("cost_per_hour", "overtime_rate"):
            return 60 / MINUTES_IN.get(unit, 60)
        if name not in ("max_distance", "cost_per_distance", "speed"):
            return (self._cells.header.minutes(name) if is_span(name) else None) or 1.0
        size = (KILOMETRES_IN | SPEEDS).get(unit, 1.0 if name == "cost_per_distance" or not unit else None)
        if size is None or (size != 1 and not in_km):
            raise self._cells.error(-1, name, "give it in the unit of the problem's distances")
        return 1 / size if name == "cost_per_distance" else size

    def _column(self, name: str, moments: Moments, in_km: bool) -> list[Any]:
        cells, factor = self._cells, self._factor(name, in_km)

        def value(cell: str, marks: str) -> Any:
            if not cells.header.minutes(name):
                title = cells.header.title(name)
                refuse_odd_span(name, cell, moments.calendar, lambda unit: flag(title, f"{name} ({unit})"))
            return value_of(name, cell, moments, marks, cells.header.units[name], factor)

        return cells.parse(name, None, value)

    def _read_values(self, moments: Moments, in_km: bool) -> None:
        cells, measures = self._cells, self._cells.header.measures("capacity")

        def ends(cell: str, marks: str) -> list[float | None]:
            if len(ranges := split_ranges(cell) or [("", "")]) > 1:
                raise ValueError("a vehicle has one shift: give it a break, or a row for each shift")
            return [moments.minutes(end, marks) if end else None for end in ranges[0]]

        unread = [name for name in cells.columns if name not in (*WORDS, *RANGES) and not HOME_KEY.fullmatch(name)]
        columns = {name: self._column(name, moments, in_km) for name in unread}
        for whole in RANGES.keys() & cells.columns.keys():
            for name, own in zip(RANGES[whole], zip(*cells.parse(whole, [None] * 2, ends), strict=True), strict=True):
                if cells.filled(name):
                    raise cells.error(0, whole, f"cannot stand beside {quoted(cells.header.title(name))}")
                columns[name] = list(own)
        for row, keys in enumerate(self.rows):
            if len(cells.columns) > 1 and not any(own[row] for name, own in cells.columns.items() if name != "id"):
                raise cells.text.error(
                    cells.lines[row], "the row has no values, so it would be a vehicle without any limit"
                )
            keys |= {name: own[row] for name, own in columns.items() if name not in measures.values()}
            keys |= {"capacity": {unit: columns[name][row] for unit, name in measures.items()}} if measures else {}
            if keys.get("matrix") and not is_url(keys["matrix"]):
                keys["matrix"] = os.path.join(self._folder, keys["matrix"])
            self.rows[row] = {name: value for name, value in keys.items() if value is not None}
