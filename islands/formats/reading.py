"""Recognises a problem's format by its content, and applies the user's options."""

from __future__ import annotations

import dataclasses
import math
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from islands.errors import FleetError, InputError, StopError
from islands.formats.findings import Findings
from islands.formats.fleet import Fleet, GivenFleet, fleet_of
from islands.formats.li_lim import is_li_lim, read_li_lim
from islands.formats.matrix import read_matrix
from islands.formats.moments import Moments
from islands.formats.solomon import is_solomon, read_solomon
from islands.formats.table import read_table
from islands.formats.text import FilePath, Text, read_text
from islands.formats.vroom.request import is_request, read_request
from islands.formats.vrplib.reader import is_vrplib, read_vrplib
from islands.model.model import Model
from islands.model.values import Id
from islands.model.vehicle import Vehicle

PER_STOP = (
    *("ids", "coordinates", "demands", "pickups", "time_windows", "service_times"),
    *("release_times", "prizes", "priorities", "skills", "allowed"),
)
MATRICES = ("distances", "durations")
ONE_KIND = {"capacity": "capacity", "vehicles": "count", "vehicle_cost": "fixed_cost"}  # and a fleet's keys for them


def read_model(path: FilePath, matrix: FilePath | None = None, encoding: str | None = None, **options: Any) -> Model:
    """Takes the keywords of `islands.read`."""
    text = read_text(path, encoding)
    roads = None if matrix is None else read_text(matrix, encoding)
    model = parse_model(text, roads, encoding, name=Path(path).stem, **options)
    fleet = options.get("fleet")
    model.sources += [os.path.abspath(own) for own in (path, matrix, fleet) if isinstance(own, str | os.PathLike)]
    return model


def model_from_arrays(fleet: GivenFleet | None = None, **keywords: Any) -> Model:
    """Takes the keywords of `islands.Problem`."""
    if fleet is None:
        return Model(**keywords)
    own = fleet_of(fleet, Moments([], clocked=bool(keywords.get("clock_times"))))
    sources = []
    if any(vars(vehicle)["matrix"] for vehicle in own.vehicles):
        places = {name: keywords.get(name) for name in ("ids", "coordinates", *MATRICES)}
        sources = _read_own_roads(own, Model(**places).ids, None)
    try:
        model = Model(fleet=own.vehicles, **keywords | {"clock_times": own.clocked})
    except FleetError as error:
        raise own.located(error) from None
    model.sources += sources
    model.notes += own.text.notes if own.text else []
    return model


def parse_model(text: Text, roads: Text | None = None, encoding: str | None = None, **options: Any) -> Model:
    options = {name: value for name, value in options.items() if value is not None}
    if is_request(text):
        return read_request(text, options | ({"matrix": roads} if roads else {}))
    findings = _findings(text, options)
    fields = findings.fields
    if roads is not None:
        fields.pop("distances", None)
        fields |= {"rounding": "exact", **read_matrix(roads, fields["ids"])}
    elif not {"coordinates", "distances"} & fields.keys():
        raise text.error(None, "the table has neither x,y nor lat,lon: add them, or give a --matrix")
    fleet = _fleet(text, findings, options, encoding)
    order = [*findings.depots, *sorted(set(range(len(fields["ids"]))) - set(findings.depots))]
    sources = _read_own_roads(fleet, fields["ids"], encoding, order)
    fields |= options | {"depots": len(findings.depots), "days": findings.moments.days, "fleet": fleet.vehicles or None}
    fields["clock_times"] = fields.get("clock_times") or fleet.clocked
    try:
        model = Model(**_reordered(fields, order))
    except StopError as error:
        lines = findings.lines.get(error.field)
        raise text.error(lines[order[error.row]] if lines else None, error.cause) from None
    except FleetError as error:
        raise (text.error(None, str(error)) if findings.fleet else fleet.located(error)) from None
    except InputError as error:
        raise text.error(None, str(error)) from None
    if findings.numbers:
        model.kinds = tuple(
            dataclasses.replace(kind, numbers=own) for kind, own in zip(model.kinds, findings.numbers, strict=True)
        )
    model.notes[:0] = [note for own in (text, roads, fleet.text) if own for note in own.notes]
    model.sources += sources
    return model


def _findings(text: Text, options: dict[str, Any]) -> Findings:
    for recognises, read in ((is_solomon, read_solomon), (is_vrplib, read_vrplib), (is_li_lim, read_li_lim)):
        if recognises(text):
            return read(text)
    if re.search(r'^\s*"vehicles"\s*:\s*\[', text.content, re.M):
        raise text.error(1, "looks like a VROOM request, but is not valid JSON: it must begin with '{'")
    return read_table(text, with_fleet="fleet" in options, serve_most=bool(options.get("serve_most")))


def _fleet(text: Text, findings: Findings, options: dict[str, Any], encoding: str | None) -> Fleet:
    """Takes what it has used out of the findings' fields, and out of the options."""
    if "fleet" not in options and not findings.fleet:
        return Fleet([])
    in_file = {key: findings.fields.pop(name) for name, key in ONE_KIND.items() if name in findings.fields}
    if "fleet" in options:
        if findings.fleet:
            raise text.error(None, "the file has rules for its own vehicles, which another fleet would drop")
        if in_file:
            text.notes.append(f"{text.name}: the fleet takes the place of the file's own vehicles")
        return fleet_of(options.pop("fleet"), findings.moments, encoding)
    given = {key: options.pop(name) for name, key in ONE_KIND.items() if name in options and len(findings.fleet) == 1}
    findings.numbers *= not given
    usual: dict[str, Any] = {"count": math.inf}
    return Fleet([Vehicle(**usual | in_file | kind | given) for kind in findings.fleet])


def _read_own_roads(fleet: Fleet, ids: Sequence[Id], encoding: str | None, order: list[int] | None = None) -> list[str]:
    """Gives each vehicle that names a matrix its arrays. Returns the files."""
    read: dict[str, dict[str, Any]] = {}
    for index, keys in enumerate(map(vars, fleet.vehicles)):
        if keys["matrix"] is None:
            continue
        try:
            if not isinstance(keys["matrix"], str | os.PathLike) or any(keys[name] is not None for name in MATRICES):
                raise InputError("must be a file, and stand without distances or durations")
            if (path := os.path.abspath(keys["matrix"])) not in read:
                matrices = read_matrix(read_text(keys["matrix"], encoding), list(ids))
                read[path] = {
                    name: own if order is None else own[np.ix_(order, order)] for name, own in matrices.items()
                }
        except InputError as error:
            raise fleet.located(FleetError(index, "matrix", str(error))) from None
        keys |= read[path]
    return list(read)


def _reordered(fields: dict[str, Any], order: list[int]) -> dict[str, Any]:
    """With the depots first."""
    if order == sorted(order):
        return fields
    moved = np.argsort(order).tolist()
    return (
        fields
        | {name: [fields[name][row] for row in order] for name in PER_STOP if not np.isscalar(fields.get(name, 0))}
        | {name: fields[name][np.ix_(order, order)] for name in MATRICES if name in fields}
        | {
            name: [[moved[row] for row in rows] for rows in fields[name]]
            for name in ("shipments", "groups")
            if name in fields
        }
    )
