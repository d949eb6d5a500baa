"""The vehicles of a VRPLIB file, which lists them one by one. Those that are alike become a kind."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from islands.errors import figure
from islands.fields.vehicles import ANYWHERE, Vehicle
from islands.formats.benchmarks.vrplib.entries import (
    Entry,
    listed_nodes,
    number_of,
    numbered_rows,
    word_of,
)
from islands.formats.findings import Findings
from islands.formats.text import Text
from islands.model.data import ProblemData

MOST_VEHICLES = 1_000_000
COLUMNS = {
    "CAPACITY_SECTION": "capacity",
    "VEHICLES_FIXED_COST_SECTION": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST_SECTION": "cost_per_distance",
}
LISTS = {
    "VEHICLES_DEPOT_SECTION": "start",
    "VEHICLES_RELOAD_DEPOT_SECTION": "reload",
    "VEHICLES_ALLOWED_CLIENTS_SECTION": "serves",
}


def read_vehicles(text: Text, entries: dict[str, Entry], findings: Findings, size: int, first: int) -> None:
    """Read the file's vehicles. A fleet with no further rules is left as `capacity` and `vehicles`."""
    data = findings.data
    usual = _usual_vehicle(text, entries, findings.data)
    listed = [name for name in (*COLUMNS, *LISTS) if name in entries]
    if not listed:
        if usual.end or usual.max_duration is not None or usual.max_distance is not None:
            findings.vehicles = [usual]
        return
    count = int(data.vehicles or len(entries[listed[0]].rows))
    if count > MOST_VEHICLES:
        raise text.error(entries["VEHICLES"].line, f"{count:,} vehicles are more than the limit of {MOST_VEHICLES:,}")
    columns = {
        key: (
            _lists(text, entries[name], key, findings, count, size, first)
            if name in LISTS
            else _column(text, name, entries[name], count)
        )
        for name, key in (COLUMNS | LISTS).items()
        if name in entries
    }
    vehicle_types: dict[tuple[Any, ...], list[int]] = {}
    for number, traits in enumerate(zip(*columns.values(), strict=True), 1):
        vehicle_types.setdefault(traits, []).append(number)
    findings.numbers = list(vehicle_types.values())
    serving = []
    for traits, numbers in vehicle_types.items():
        keys = dict(zip(columns, traits, strict=True))
        serving.append(set(keys.pop("serves", ())))
        findings.vehicles.append(replace(usual, count=len(numbers), **keys))
    if "serves" in columns:
        data.allowed = allowed = [
            [vehicle_type for vehicle_type, rows in enumerate(serving, 1) if row in rows] for row in range(size)
        ]
        for row in (row for row in range(size) if not allowed[row] and row not in findings.depots):
            raise text.error(
                entries["VEHICLES_ALLOWED_CLIENTS_SECTION"].line, f"no vehicle may serve node {row + first}"
            )


def _usual_vehicle(text: Text, entries: dict[str, Entry], data: ProblemData) -> Vehicle:
    """Return what all vehicles have in common."""
    vehicle = Vehicle(count=data.vehicles or math.inf, capacity=data.capacity)
    if word_of(entries, "TYPE", "") == "OVRP":
        vehicle.end = ANYWHERE
    durations = [number_of(text, entries, name) for name in entries.keys() & {"VEHICLES_MAX_DURATION"}]
    if "DISTANCE" in entries and np.any(np.asarray(data.service_times)):  # service counts towards it, waiting does not
        if data.time_windows is not None and np.asarray(data.time_windows)[:, 0].any():
            raise text.error(entries["DISTANCE"].line, "not supported: DISTANCE beside both service times and windows")
        durations.append(number_of(text, entries, "DISTANCE"))
    elif "DISTANCE" in entries:
        vehicle.max_distance = number_of(text, entries, "DISTANCE")
    vehicle.max_duration = min(durations, default=None)
    return vehicle


def _column(text: Text, name: str, entry: Entry, count: int) -> list[float]:
    values, lines = numbered_rows(text, name, entry, count, 1, 1, "vehicle")
    for index in np.flatnonzero(~(values >= 0) | (values > 1e15)):
        raise text.error(lines[index], f"the value {figure(values.item(index))} is not between 0 and 1e15")
    column: list[float] = values[:, 0].tolist()
    return column


def _lists(text: Text, entry: Entry, key: str, findings: Findings, count: int, size: int, first: int) -> list[Any]:
    found: dict[int, Any] = {}
    for line, vehicle, nodes in listed_nodes(text, entry, size, first):
        if vehicle in found or not 1 <= vehicle <= count:
            raise text.error(
                line, f"vehicle {vehicle} is {'repeated' if vehicle in found else f'not between 1 and {count}'}"
            )
        if key != "serves" and (odd := [node for node in nodes if node not in findings.depots]):
            raise text.error(line, f"node {odd[0] + first} is not a depot")
        if key == "start" and len(nodes) != 1:
            raise text.error(line, "expected a vehicle and its one depot")
        listed = tuple(sorted(nodes if key == "serves" else map(findings.depots.index, nodes)))
        found[vehicle] = listed[0] if key == "start" else listed
    if len(found) < count and key != "reload":
        last = entry.rows[-1][0] if entry.rows else entry.line
        raise text.error(last, f"the section ends after {len(found)} of {count} vehicles. Is the file cut short?")
    return [found.get(vehicle, ()) for vehicle in range(1, count + 1)]
