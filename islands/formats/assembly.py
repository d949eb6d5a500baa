"""What files and arrays both need on their way to a model: the fleet, its roads, traffic, nights and days."""

from __future__ import annotations

import math
import os
from typing import Any

import numpy as np

from islands.errors import FleetError, InputError, StopError, quoted
from islands.formats.matrices.sources import CARS, RoadSources
from islands.formats.naming import Naming
from islands.formats.options import ProblemOptions
from islands.formats.places import Places
from islands.formats.tables.fleet import Fleet, FleetSource, FleetTable, ListedFleet
from islands.formats.tables.grid import is_frame
from islands.formats.tables.sources import is_table, open_tables
from islands.formats.times.days import Week, dates_text
from islands.formats.times.nights import NOTE, WorkingDay
from islands.formats.traffic import TrafficReader
from islands.model.arrays import to_floats
from islands.model.model import NO_CAPACITY
from islands.model.tiled import reordered
from islands.model.values import is_blank, is_url
from islands.model.vehicle import Vehicle

MATRICES = ("distances", "durations")
ONE_KIND = {"capacity": "capacity", "vehicles": "count", "vehicle_cost": "fixed_cost"}  # and a fleet's keys for them


def open_fleet(given: Any, options: ProblemOptions, naming: Naming) -> FleetSource:
    if not is_table(given):
        return ListedFleet(given)
    folder = "" if is_frame(given) else os.path.dirname(given)
    return FleetTable(open_tables(given, "fleet", options)["fleet"], folder, naming)


def add_own_roads(
    fleet: Fleet, places: Places, sources: RoadSources, order: list[int] | None = None, *, has_matrix: bool = False
) -> list[str]:
    """Gives each vehicle that names a matrix its arrays, in this order of rows. Returns the files."""
    read: dict[Any, dict[str, Any]] = {}
    for index, keys in enumerate(map(vars, fleet.vehicles)):
        key, given = "matrix", keys["matrix"]
        try:
            if keys["profile"] and given is None and not any(keys[name] is not None for name in MATRICES):
                key, profile = "profile", str(keys["profile"])
                if profile.lower() not in CARS or (sources.servers and not has_matrix):
                    given = keys["matrix"] = sources.require_server(profile)
            for key in (key for key in MATRICES if is_frame(keys[key])):
                if id(keys[key]) not in read:
                    aligned = sources.aligned(key, keys[key], places)[0]
                    read[id(keys[key])] = {key: aligned[np.ix_(order, order)] if order else aligned, "kept": keys[key]}
                keys[key] = next(iter(read[id(keys[key])].values()))
            if given is None:
                continue
            if not isinstance(given, str | os.PathLike) or any(keys[name] is not None for name in MATRICES):
                raise InputError("must be a file or a server's address, and stand without distances or durations")
            if (source := given if is_url(given) else os.path.abspath(given)) not in read:
                roads = sources.fetch(str(given), places) if is_url(given) else sources.read(given, places)
                read[source] = {name: reordered(own, order) if order else own for name, own in roads.fields().items()}
        except InputError as error:
            raise fleet.located(FleetError(index, key, str(error).removeprefix(f"{key}: "))) from None
        keys |= read[source]
    return [source for source in read if isinstance(source, str) and not is_url(source)]


def add_traffic(fields: dict[str, Any], fleet: Fleet, reader: TrafficReader, given: Any, folder: str = "") -> list[str]:
    """Gives the problem its periods, and each vehicle that has its own. Returns the files."""
    if given is not None:
        fields["traffic"] = reader.read(given, folder)
    for index, keys in enumerate(map(vars, fleet.vehicles)):
        try:
            keys["traffic"] = None if is_blank(keys["traffic"]) else reader.read(keys["traffic"])
        except InputError as error:
            raise fleet.located(FleetError(index, "traffic", str(error))) from None
    fleet.calendar = reader.calendar
    return reader.files


def pass_midnight(fields: dict[str, Any], depots: list[int], fleet: Fleet, *, with_stops: bool) -> None:
    """Moves the fleet's times, and the stops' if those are a list of windows for each."""
    if not fleet.calendar.clocked or fleet.calendar.origin is not None:
        return
    windows, vehicles = fields["time_windows"] if with_stops else [], list(map(vars, fleet.vehicles))
    hours = [span for row in depots for own in windows[row : row + 1] for span in own]
    shifts = [(keys["opens"], keys["closes"]) for keys in vehicles]
    day = WorkingDay(fleet.calendar, hours, shifts, (span for own in windows for span in own))
    if with_stops:
        fields["time_windows"] = [
            list(map(day.hours, own)) if row in depots else day.windows(own) for row, own in enumerate(windows)
        ]
        if fields.get("release_times") is not None:
            fields["release_times"] = list(map(day.moment, fields["release_times"]))
    for keys in vehicles:
        for opens in {key.replace("closes", "opens") for key in keys if "opens" in key or "closes" in key}:
            closes = opens.replace("opens", "closes")
            ends: tuple[Any, Any] = keys.get(opens), keys.get(closes)
            if not any(isinstance(own, list) for own in ends):
                keys[opens], keys[closes] = day.shift(ends)
            elif all(isinstance(own, list) and own and len(own) == len(ends[0] or ()) for own in ends):
                keys[opens], keys[closes] = map(list, zip(*map(day.shift, zip(*ends, strict=True)), strict=True))
    fleet.calendar = day.calendar
    fleet.notes += [NOTE] * day.has_moved


def spread_days(fields: dict[str, Any], depots: list[int], fleet: Fleet, *, with_stops: bool) -> None:
    """Gives the fleet a kind for each day, and the stops a window for each if theirs are a list for each."""
    if fleet.calendar.origin is None:
        for row, cell in ((row, cell) for row, cell in enumerate(fields.pop("dates", None) or ()) if cell):
            raise StopError("dates", row, f"{quoted(cell)} is not a date such as 2030-03-04")
        for index in (index for index, own in enumerate(fleet.vehicles) if dates_text(vars(own)["date"])):
            raise FleetError(index, "date", "is not a date such as 2030-03-04")
        return
    week = Week(fleet.calendar, fields, depots, with_stops=with_stops)
    if week.ends_daily and not fleet.vehicles:
        own = {key: value for name, key in ONE_KIND.items() if (value := fields.pop(name, None)) is not None}
        if "capacity" not in own and any(
            to_floats(name, fields[name]).any() for name in ("demands", "pickups") if fields.get(name) is not None
        ):
            raise InputError(NO_CAPACITY)
        fleet.vehicles = [Vehicle("vehicle", **{"count": math.inf} | own)]  # type: ignore[arg-type]
    fleet.vehicles, fleet.origins = week.spread(fleet.vehicles)
    fields["depot_hours"] = {depots.index(row): hours for row, hours in week.depot_hours.items()}
