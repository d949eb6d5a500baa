"""Recognises a problem's format by its content, and applies the user's options."""

from __future__ import annotations

import dataclasses
import math
import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from islands.errors import FleetError, InputError, StopError
from islands.formats.assembly import MATRICES, add_own_roads, pass_midnight
from islands.formats.findings import Findings
from islands.formats.li_lim import is_li_lim, read_li_lim
from islands.formats.matrices.sources import RoadSources
from islands.formats.places import Places, Roads
from islands.formats.solomon import is_solomon, read_solomon
from islands.formats.tables.fleet import Fleet, FleetTable, open_fleet
from islands.formats.tables.grid import Grid
from islands.formats.tables.naming import Naming
from islands.formats.tables.sources import open_tables
from islands.formats.tables.stops import Context, read_table
from islands.formats.text import Text
from islands.formats.times.natives import in_minutes
from islands.formats.vroom.request import is_request, read_request
from islands.formats.vrplib.reader import is_vrplib, read_vrplib
from islands.model.model import Model
from islands.model.vehicle import Vehicle
from islands.roads.watch import Watch

PER_STOP = (
    *("ids", "coordinates", "demands", "pickups", "time_windows", "service_times"),
    *("release_times", "prizes", "priorities", "skills", "allowed"),
)
ONE_KIND = {"capacity": "capacity", "vehicles": "count", "vehicle_cost": "fixed_cost"}  # and a fleet's keys for them
BENCHMARKS = (is_solomon, read_solomon), (is_vrplib, read_vrplib), (is_li_lim, read_li_lim)


def read_model(path: Any, watch: Watch | None = None, **options: Any) -> Model:
    """Takes the keywords of `islands.read`."""
    options = {name: value for name, value in options.items() if value is not None}
    files = [own for own in (path, options.get("matrix"), options.get("fleet")) if isinstance(own, str | os.PathLike)]
    text, fleet_sheet = open_tables(path, "stops", options.get("encoding"), "" if "fleet" in options else "fleet")
    options["name"] = Path(path).stem if files and files[0] is path else ""
    if "roads" in options and "speed" in options and "matrix" not in options:
        raise InputError("speed: has no use beside roads, whose server knows the driving times")
    if "margin" in options:
        options["margin"] = in_minutes(options["margin"])
    sources = RoadSources(options.get("encoding"), watch)
    if is_request(text):
        model = read_request(text, options, sources)
    else:
        model = _Reading(text, options, sources, fleet_sheet, os.path.dirname(path) if fleet_sheet else "").model()
    model.sources += [os.path.abspath(own) for own in files]
    return model


class _Reading:
    def __init__(
        self, text: Text, options: dict[str, Any], sources: RoadSources, sheet: Text | None, folder: str
    ) -> None:
        """`sheet` is the fleet's, if the same workbook has one."""
        self._text, self._options, self._sources = text, options, sources
        self._naming, encoding = Naming(options.pop("columns", None)), options.pop("encoding", None)
        self._matrix, given = options.pop("matrix", None), options.pop("fleet", None)
        self._fleet = None if given is None else open_fleet(given, encoding, self._naming)
        self._fleet = FleetTable(sheet, folder, self._naming) if sheet else self._fleet

    def _roads(self, places: Places) -> Roads | None:
        self._naming.refuse_unused()
        if self._matrix is not None:
            return self._sources.read(self._matrix, places)
        return self._sources.fetch(self._options["roads"], places) if "roads" in self._options else None

    def _findings(self) -> Findings:
        text, options = self._text, self._options
        for read in (read for recognises, read in BENCHMARKS if not isinstance(text, Grid) and recognises(text)):
            findings = read(text)
            if roads := self._roads(Places(findings.fields["ids"])):
                findings.fields.pop("distances", None)
                findings.fields |= {"rounding": "exact", **roads.fields()}
            return findings
        if re.search(r'^\s*"vehicles"\s*:\s*\[', text.content, re.M):
            raise text.error(1, "looks like a VROOM request, but is not valid JSON: it must begin with '{'")
        has_capacity = self._fleet.has_capacity if self._fleet else "capacity" in options
        serve_most, speed = bool(options.get("serve_most")), options.get("speed")
        return read_table(text, Context(self._naming, self._roads, bool(self._fleet), has_capacity, serve_most, speed))

    def _vehicles(self, findings: Findings) -> Fleet:
        """Takes what it has used out of the findings' fields, and out of the options."""
        text, options, fields = self._text, self._options, findings.fields
        if self._fleet is None and not findings.fleet:
            return Fleet([], findings.calendar)
        in_file = {key: fields.pop(name) for name, key in ONE_KIND.items() if name in fields}
        if self._fleet is not None:
            if findings.fleet:
                raise text.error(None, "the file has rules for its own vehicles, which another fleet would drop")
            if in_file:
                text.notes.append(f"{text.name}: the fleet takes the place of the file's own vehicles")
            return self._fleet.read(
                findings.calendar, any(np.any(fields.get(name, 0)) for name in ("demands", "pickups"))
            )
        given = {
            key: options.pop(name) for name, key in ONE_KIND.items() if name in options and len(findings.fleet) == 1
        }
        findings.numbers *= not given
        usual: dict[str, Any] = {"count": math.inf}
        return Fleet([Vehicle(**usual | in_file | kind | given) for kind in findings.fleet], findings.calendar)

    def model(self) -> Model:
        text, findings = self._text, self._findings()
        fields = findings.fields
        if not {"coordinates", *MATRICES} & fields.keys():
            raise text.error(None, "the table has neither x,y nor lat,lon: add them, or give a --matrix")
        fleet = self._vehicles(findings)
        pass_midnight(fields, findings.depots, fleet, with_stops=findings.calendar.clocked)
        order = [*findings.depots, *sorted(set(range(len(fields["ids"]))) - set(findings.depots))]
        aliases = tuple(fields.get("details", {}).values())
        places = Places(fields["ids"], fields.get("coordinates"), bool(fields.get("geographic")), aliases)
        files = add_own_roads(fleet, places, self._sources, order)
        fields |= self._options | {
            "depots": len(findings.depots),
            "calendar": fleet.calendar,
            "fleet": fleet.vehicles or None,
        }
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
        model.notes[:0] = [*text.notes, *self._sources.notes, *fleet.notes]
        model.sources += files
        return model


def _reordered(fields: dict[str, Any], order: list[int]) -> dict[str, Any]:
    """With the depots first."""
    if order == sorted(order):
        return fields
    moved = np.argsort(order).tolist()
    return (
        fields
        | {name: [fields[name][row] for row in order] for name in PER_STOP if not np.isscalar(fields.get(name, 0))}
        | {name: fields[name][np.ix_(order, order)] for name in MATRICES if name in fields}
        | {"details": {title: [cells[row] for row in order] for title, cells in fields.get("details", {}).items()}}
        | {
            name: [[moved[row] for row in rows] for rows in fields[name]]
            for name in ("shipments", "groups")
            if name in fields
        }
    )
