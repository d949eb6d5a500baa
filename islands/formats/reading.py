"""Recognises a problem's format by its content, and applies the user's options."""

from __future__ import annotations

import dataclasses
import math
import os
import re
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from islands.errors import FleetError, InputError, StopError
from islands.formats.arguments import with_changes
from islands.formats.assembly import (
    MATRICES,
    ONE_KIND,
    add_own_roads,
    add_traffic,
    open_fleet,
    pass_midnight,
    spread_days,
)
from islands.formats.findings import Findings
from islands.formats.json_text import parse_json
from islands.formats.li_lim import is_li_lim, read_li_lim
from islands.formats.mamut import is_mamut, read_mamut
from islands.formats.matrices.sources import RoadSources
from islands.formats.naming import Naming
from islands.formats.options import ProblemOptions
from islands.formats.places import Places, Roads
from islands.formats.solomon import is_solomon, read_solomon
from islands.formats.tables.doubts import refuse
from islands.formats.tables.fleet import Fleet, FleetTable
from islands.formats.tables.grid import Grid, is_frame
from islands.formats.tables.sources import open_tables, with_rows
from islands.formats.tables.stops import StopTables
from islands.formats.text import Text
from islands.formats.times.natives import in_minutes
from islands.formats.traffic import TrafficReader
from islands.formats.vroom.request import is_request, read_request
from islands.formats.vrplib.reader import is_vrplib, read_vrplib
from islands.model.model import Model
from islands.model.tiled import reordered
from islands.model.vehicle import Vehicle
from islands.roads.watch import Watch

PER_STOP = (
    *("ids", "coordinates", "demands", "pickups", "time_windows", "service_times", "release_times", "prizes"),
    *(
        "priorities",
        "skills",
        "allowed",
        "preferred",
        "positions",
        "loaded_at",
        "setup_times",
        "late_costs",
        "max_late",
    ),
)
OF_MODEL = (
    *("capacity", "vehicles", "vehicle_cost", "objective", "serve_most"),
    *("deliveries_first", "margin", "rounding", "speed"),
)
BENCHMARKS = (is_solomon, read_solomon), (is_vrplib, read_vrplib), (is_li_lim, read_li_lim)


def read_model(
    path: Any,
    options: ProblemOptions | None = None,
    watch: Watch | None = None,
    more_stops: Sequence[Mapping[str, str]] = (),
    changes: Mapping[str, Any] | None = None,
) -> Model:
    """`path` may also be a data frame, or a VROOM request that has been parsed.

    `changes` are keywords of `islands.Problem`, which take the place of what the files say.
    """
    options = options or ProblemOptions()
    given = (path, options.matrix, options.fleet, options.depots)
    files = [own for own in given if isinstance(own, str | os.PathLike)]
    lacking = [name for name in ("fleet", "depots", "traffic") if not options.given(name)]
    is_document = isinstance(path, dict)
    tables = {"stops": Text("request", "")} if is_document else open_tables(path, "stops", options, lacking)
    tables |= {"stops": with_rows(tables["stops"], options, more_stops)} if more_stops else {}
    if options.roads and options.speed is not None and options.matrix is None:
        raise InputError("speed: has no use beside roads, whose server knows the driving times")
    fields = options.given(*OF_MODEL) | {"name": Path(path).stem if files and files[0] is path else ""}
    fields |= {"margin": in_minutes(options.margin)} if "margin" in fields else {}
    fields |= {"usual_late_costs": options.late_cost, "usual_max_late": in_minutes(options.max_late)}
    sources = RoadSources(options, watch)
    if is_document or (is_request(tables["stops"]) and not is_mamut(tables["stops"])):
        for name in changes or ():
            raise InputError(f"{name}: cannot be changed in a VROOM request: change the request, and read it again")
        document = path if is_document else parse_json(tables["stops"])
        model = read_request(tables["stops"], document, options, fields, sources)
    else:
        model = _Reading(tables, options, fields, sources, "" if is_frame(path) else os.path.dirname(path)).model(
            changes or {}
        )
    model.sources += [os.path.abspath(own) for own in files]
    model.read_with = frozenset(options.given())
    return model


class _Reading:
    def __init__(
        self,
        tables: dict[str, Text],
        options: ProblemOptions,
        fields: dict[str, Any],
        sources: RoadSources,
        folder: str,
    ) -> None:
        """`fields` are the options that go to the model as they are."""
        self._text, self._options, self._given, self._sources = tables["stops"], options, fields, sources
        self._naming, self._depots = Naming(options.columns), tables.get("depots")
        self._folder, self._traffic = folder, tables.get("traffic", options.traffic)
        self._fleet = None if options.fleet is None else open_fleet(options.fleet, options, self._naming)
        if "fleet" in tables:
            self._fleet = FleetTable(tables["fleet"], folder, self._naming)
        if options.depots is not None:
            self._depots = open_tables(options.depots, "depots", options)["depots"]

    def _roads(self, places: Places) -> Roads | None:
        sources, rows = self._sources, self._fleet.rows if self._fleet else [{}]
        if sources.servers:
            # Vehicles with no profile are cars, unless there is just one server and no profile at all.
            others = all(own.get("profile") or own.get("matrix") for own in rows)
            alone = len(sources.servers) == 1 and not any(own.get("profile") for own in rows)
            first = next(iter(sources.servers.values()))
            self._given["roads"] = (
                (sources.server_of("car") or first) if others or alone else sources.require_server("car")
            )
        if self._options.matrix is not None:
            return sources.read(self._options.matrix, places)
        return sources.fetch(self._given["roads"], places) if sources.servers else None

    def _findings(self) -> Findings:
        text, benchmarks = self._text, ((is_mamut, partial(read_mamut, folder=self._folder)), *BENCHMARKS)
        for read in (read for recognises, read in benchmarks if not isinstance(text, Grid) and recognises(text)):
            findings = read(text)
            for name in self._options.given("depot", "depots"):
                raise text.error(None, f"{name}: cannot be given beside a benchmark file, which has its own")
            self._naming.refuse_unused()
            refuse(list(self._fleet.doubts({})) if self._fleet else [])
            if roads := self._roads(Places(findings.fields["ids"])):
                findings.fields.pop("distances", None)
                findings.fields |= {"rounding": "exact", **roads.fields()}
            return findings
        if re.search(r'"vehicles"\s*:\s*\[', text.content):
            raise text.error(1, "looks like a VROOM request, but is not valid JSON: it must begin with '{'")
        return StopTables(text, self._depots, self._fleet, self._options, self._naming).findings(self._roads)

    def _vehicles(self, findings: Findings) -> Fleet:
        """Takes what it has used out of the findings' fields, and out of the options."""
        text, options, fields = self._text, self._given, findings.fields
        if self._fleet is None and not findings.fleet:
            return Fleet([], findings.calendar)
        in_file = {key: fields.pop(name) for name, key in ONE_KIND.items() if name in fields}
        if self._fleet is not None:
            if findings.fleet:
                raise text.error(None, "the file has rules for its own vehicles, which another fleet would drop")
            if in_file:
                text.notes.append(f"{text.name}: the fleet takes the place of the file's own vehicles")
            in_km = fields.get("in_km") or (fields.get("geographic") and "distances" not in fields)
            return self._fleet.read(findings.calendar, self._options.dates, in_km=bool(in_km))
        given = {
            key: options.pop(name) for name, key in ONE_KIND.items() if name in options and len(findings.fleet) == 1
        }
        findings.numbers *= not given
        usual: dict[str, Any] = {"count": math.inf}
        return Fleet([Vehicle(**usual | in_file | kind | given) for kind in findings.fleet], findings.calendar)

    def model(self, changes: Mapping[str, Any]) -> Model:
        text, findings = self._text, self._findings()
        fields = findings.fields
        fleet = self._vehicles(findings)
        pass_midnight(fields, findings.depots, fleet, with_stops=findings.calendar.clocked)
        order = [*findings.depots, *sorted(set(range(len(fields["ids"]))) - set(findings.depots))]
        aliases = tuple(fields.get("details", {}).values())
        places = Places(
            fields["ids"], fields.get("coordinates"), bool(fields.get("geographic")), aliases, findings.depots
        )
        files = add_own_roads(fleet, places, self._sources, order, has_matrix=self._options.matrix is not None)
        if "traffic" in fields and (self._traffic is not None or self._options.given("matrix", "roads")):
            raise text.error(None, "the file has its own speeds, which other traffic or roads would drop")
        reader = TrafficReader(places, order, fleet.calendar, self._sources, self._options)
        files += [*findings.files, *add_traffic(fields, fleet, reader, self._traffic, self._folder)]
        fields |= self._given | {"depots": len(findings.depots), "calendar": fleet.calendar}
        rows: Sequence[int] = range(len(order))  # of the file, for those that an error names
        try:
            spread_days(fields, findings.depots, fleet, with_stops=findings.calendar.clocked)
            rows = order
            fields = _reordered(fields, order) | {"fleet": fleet.vehicles or None}
            model = None if changes else Model(**fields)
        except StopError as error:
            lines = findings.lines.get(error.field)
            text = findings.texts[rows[error.row]] if findings.texts else text
            raise text.error(lines[rows[error.row]] if lines else None, error.cause) from None
        except FleetError as error:
            raise (text.error(None, str(error)) if findings.fleet else fleet.located(error)) from None
        except InputError as error:
            raise text.error(None, str(error)) from None
        if model is None:  # an error now has its place in the changes, and not in a file
            model = Model(**with_changes(fields, changes, self._sources))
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
        | {name: reordered(fields[name], order) for name in MATRICES if name in fields}
        | {"details": {title: [cells[row] for row in order] for title, cells in fields.get("details", {}).items()}}
        | {
            name: [[moved[row] for row in rows] for rows in fields[name]]
            for name in ("shipments", "groups", "together", "after")
            if name in fields
        }
    )
