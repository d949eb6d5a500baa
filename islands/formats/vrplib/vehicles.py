"""The vehicles of a VRPLIB file, which lists them one by one. Those that are alike become a kind."""

from __future__ import annotations

from typing import Any

import numpy as np

from islands.errors import figure
from islands.formats.findings import Findings
from islands.formats.text import Text
from islands.formats.vrplib.entries import (
    Entry,
    listed_nodes,
    number_of,
    numbered_rows,
    word_of,
)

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


def read_vehicles(text: Text, entries: dict[str, Entry], findings: Findings, first: int) -> None:
    """Leaves a plain fleet as `capacity` and `vehicles`."""
    fields, common = findings.fields, _common(text, entries, findings)
    listed = [name for name in (*COLUMNS, *LISTS) if name in entries]
    if not listed:
        findings.fleet = [common] if common else []
        return
    count = fields.get("vehicles") or len(entries[listed[0]].rows)
    if count > MOST_VEHICLES:
        raise text.error(entries["VEHICLES"].line, f"{count:,} vehicles are more than the limit of {MOST_VEHICLES:,}")
    columns = {
        key: (
            _lists(text, entries[name], key, findings, count, first)
            if name in LISTS
            else _column(text, name, entries[name], count)
        )
        for name, key in (COLUMNS | LISTS).items()
        if name in entries
    }
    kinds: dict[tuple[Any, ...], list[int]] = {}
    for number, traits in enumerate(zip(*columns.values(), strict=True), 1):
        kinds.setdefault(traits, []).append(number)
    findings.numbers = list(kinds.values())
    findings.fleet = [
        common | dict(zip(columns, traits, strict=True)) | {"count": len(own)} for traits, own in kinds.items()
    ]
    if "serves" in columns:
        serving = [set(kind.pop("serves")) for kind in findings.fleet]
        fields["allowed"] = [
            [kind for kind, own in enumerate(serving, 1) if row in own] for row in range(len(fields["ids"]))
        ]
        for row in (row for row, own in enumerate(fields["allowed"]) if not own and row not in findings.depots):
            raise text.error(
                entries["VEHICLES_ALLOWED_CLIENTS_SECTION"].line, f"no vehicle may serve node {row + first}"
            )


def _common(text: Text, entries: dict[str, Entry], findings: Findings) -> dict[str, Any]:
    common: dict[str, Any] = {"end": "anywhere"} if word_of(entries, "TYPE", "") == "OVRP" else {}
    if "VEHICLES_MAX_DURATION" in entries:
        common["max_duration"] = number_of(text, entries, "VEHICLES_MAX_DURATION")
    if "DISTANCE" in entries:  # service counts towards it, and waiting does not
        key = "max_duration" if np.any(findings.fields.get("service_times", 0)) else "max_distance"
        if (
            key == "max_duration"
            and "time_windows" in findings.fields
            and np.any(findings.fields["time_windows"][:, 0])
        ):
            raise text.error(entries["DISTANCE"].line, "not supported: DISTANCE beside both service times and windows")
        common[key] = min(number_of(text, entries, "DISTANCE"), common.get(key, np.inf))
    return common


def _column(text: Text, name: str, entry: Entry, count: int) -> list[float]:
    values, lines = numbered_rows(text, name, entry, count, 1, 1, "vehicle")
    for index in np.flatnonzero(~(values >= 0) | (values > 1e15)):
        raise text.error(lines[index], f"the value {figure(values.item(index))} is not between 0 and 1e15")
    column: list[float] = values[:, 0].tolist()
    return column


def _lists(text: Text, entry: Entry, key: str, findings: Findings, count: int, first: int) -> list[Any]:
    found: dict[int, Any] = {}
    for line, vehicle, nodes in listed_nodes(text, entry, len(findings.fields["ids"]), first):
        if vehicle in found or not 1 <= vehicle <= count:
            raise text.error(
                line, f"vehicle {vehicle} is {'repeated' if vehicle in found else f'not between 1 and {count}'}"
            )
        if key != "serves" and (odd := [node for node in nodes if node not in findings.depots]):
            raise text.error(line, f"node {odd[0] + first} is not a depot")
        if key == "start" and len(nodes) != 1:
            raise text.error(line, "expected a vehicle and its one depot")
        own = tuple(sorted(nodes if key == "serves" else map(findings.depots.index, nodes)))
        found[vehicle] = own[0] if key == "start" else own
    if len(found) < count and key != "reload":
        last = entry.rows[-1][0] if entry.rows else entry.line
        raise text.error(last, f"the section ends after {len(found)} of {count} vehicles. Is the file cut short?")
    return [found.get(vehicle, ()) for vehicle in range(1, count + 1)]
