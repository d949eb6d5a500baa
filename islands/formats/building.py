"""The steps that files and arrays both take on their way to a model: times, the fleet's roads, and traffic."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any

from islands.errors import FleetError, InputError
from islands.fields.stops import MATRICES
from islands.fields.vehicles import FLEET
from islands.formats.answers import flag
from islands.formats.fleet import ParsedFleet
from islands.formats.matrices.sources import CARS, RoadSources
from islands.formats.places import Places
from islands.formats.tables.grid import is_frame
from islands.formats.tables.inquiry import TableError
from islands.formats.tables.table import Table
from islands.formats.tables.values import Minutes
from islands.formats.times.forms import Scale
from islands.formats.times.reading import StopTimes, TimeReader
from islands.formats.traffic import TrafficReader
from islands.model.calendar import DAY, Calendar
from islands.model.data import ProblemData
from islands.model.values.scalars import is_blank, is_url

ONE_KIND = {"capacity": "capacity", "vehicles": "count", "vehicle_cost": "fixed_cost"}  # and a vehicle's keys for them


def complete(
    data: ProblemData,
    times: StopTimes,
    fleet: ParsedFleet,
    places: Places,
    sources: RoadSources,
    scale: Callable[[], Scale] = Scale,
) -> list[str]:
    """Give the data its times, its vehicle types and its periods. Return what was assumed about the times."""
    _add_own_roads(fleet, places, sources)
    reader = TimeReader(data, times, fleet.vehicles)
    calendar = reader.read(scale, sources.options.dates)
    fleet.vehicles, fleet.origins = reader.vehicles, reader.origins
    _refuse_odd_durations(fleet, calendar)
    traffic = TrafficReader(places, calendar, sources)
    if data.traffic is not None:
        data.periods = traffic.read(data.traffic)
    for index, vehicle in enumerate(fleet.vehicles):
        try:
            vars(vehicle)["traffic"] = None if is_blank(vehicle.traffic) else traffic.read(vehicle.traffic)
        except InputError as error:
            raise _of_vehicle(index, "traffic", error) from None
    data.calendar, data.vehicle_types = traffic.calendar, fleet.vehicles
    return [*reader.notes, *(f"in the fleet, {note}" for note in reader.fleet_notes)]


def _of_vehicle(index: int, key: str, error: InputError) -> InputError:
    """Return the error as that of a vehicle, unless it has questions that must reach the user."""
    return error if isinstance(error, TableError) else FleetError(index, key, str(error).removeprefix(f"{key}: "))


def _add_own_roads(fleet: ParsedFleet, places: Places, sources: RoadSources) -> None:
    """Give each vehicle that names a matrix its arrays. Vehicles that name the same one share them."""
    read: dict[Any, Any] = {}
    for index, vehicle in enumerate(fleet.vehicles):
        keys = vars(vehicle)
        key = "matrix"
        has_arrays = any(keys[name] is not None for name in MATRICES)
        try:
            if vehicle.profile and vehicle.matrix is None and not has_arrays:
                key = "profile"
                profile = str(vehicle.profile)
                if profile.lower() not in CARS or (sources.servers and sources.options.matrix is None):
                    vehicle.matrix = sources.require_server(profile)
            for key in (name for name in MATRICES if is_frame(keys[name])):
                if id(frame := keys[key]) not in read:  # the frame is kept, so that its id is not used again
                    read[id(frame)] = frame, sources.aligned(key, frame, places)[0]
                keys[key] = read[id(frame)][1]
            if (given := vehicle.matrix) is None:
                continue
            if not isinstance(given, str | os.PathLike) or has_arrays:
                raise InputError("must be a file or a server's address, and stand without distances or durations")
            if (source := given if is_url(given) else os.path.abspath(given)) not in read:
                read[source] = sources.fetch(str(given), places) if is_url(given) else sources.read(given, places)
        except InputError as error:
            raise _of_vehicle(index, key, error) from None
        vehicle.distances, vehicle.durations = read[source].distances, read[source].durations


def _refuse_odd_durations(fleet: ParsedFleet, calendar: Calendar) -> None:
    """Raise an error for a duration so small that it may be hours, or so large that it may be seconds."""
    for field in FLEET.values() if calendar.clocked else ():
        least, most = field.plausible or (0, 0)
        for index, vehicle in enumerate(fleet.vehicles if most else ()):
            value = getattr(vehicle, field.keyword)
            for number in value if isinstance(value, list) else [value]:
                if isinstance(number, Minutes) or not isinstance(number, int | float):
                    continue
                if 0 < number <= least or (most <= number <= 60 * DAY and number % 60 == 0 and len(calendar.days) < 3):
                    other, unit = ("hours", "h") if number <= least else ("seconds", "s")
                    cause = f"{number:g} could be {other} or minutes: say '{number:g} {unit}' or '{number:g} min'"
                    raise FleetError(index, field.name, cause + _unit_flags(fleet.table, field.name, number, unit))


def _unit_flags(table: Table | None, name: str, number: float, unit: str) -> str:
    columns = [column for column in table.find(name) if number in table.parsed(column)] if table else []
    return "".join(f", or {flag(column.title, f'{column.name} ({unit})')}" for column in columns)
