"""Makes a model of a table or a benchmark file, with the user's options and the other tables."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from islands.errors import FleetError, InputError, StopError
from islands.formats.arguments import with_changes
from islands.formats.benchmarks.li_lim import is_li_lim, read_li_lim
from islands.formats.benchmarks.mamut import is_mamut, read_mamut
from islands.formats.benchmarks.solomon import is_solomon, read_solomon
from islands.formats.benchmarks.vrplib.reader import is_vrplib, read_vrplib
from islands.formats.building import ONE_KIND, complete
from islands.formats.findings import Findings
from islands.formats.fleet import read_fleet
from islands.formats.matrices.sources import RoadSources
from islands.formats.places import Places, Roads, scale_of
from islands.formats.stops.reader import read_stops
from islands.formats.tables.grid import Grid
from islands.formats.tables.inquiry import TableError
from islands.formats.tables.sources import open_tables
from islands.formats.tables.table import Table
from islands.formats.tables.units import assumptions_of, refuse_unclear_units
from islands.formats.text import Text
from islands.formats.traffic import open_traffic
from islands.model.model import Model

BENCHMARKS = (is_solomon, read_solomon), (is_vrplib, read_vrplib), (is_li_lim, read_li_lim)


class FileReader:
    def __init__(self, tables: dict[str, Text], sources: RoadSources, folder: str) -> None:
        """Open every table, so that one round of questions can cover them all."""
        self._text, self._sources, self._folder = tables["stops"], sources, folder
        self._options = options = sources.options
        self._fleet = read_fleet(tables.get("fleet", options.fleet), options, sources.inquiry, folder)
        self._depots = tables.get("depots")
        if options.depots is not None:
            self._depots = open_tables(options.depots, "depots", options)["depots"]
        self._matrix = None if options.matrix is None else sources.open(options.matrix)
        self._traffic = open_traffic(tables.get("traffic", options.traffic), sources, folder)

    def _findings(self) -> Findings:
        text, inquiry = self._text, self._sources.inquiry
        benchmarks = (is_mamut, partial(read_mamut, folder=self._folder)), *BENCHMARKS
        for read in (read for recognises, read in benchmarks if not isinstance(text, Grid) and recognises(text)):
            for name in self._options.given("depot", "depots"):
                raise text.error(None, f"{name}: cannot be given beside a benchmark file, which has its own")
            inquiry.close()
            return read(text)
        if re.search(r'"vehicles"\s*:\s*\[', text.content):
            raise text.error(1, "looks like a VROOM request, but is not valid JSON: it must begin with '{'")
        stops = Table(text, "stops", inquiry, self._fleet.measures())
        depots = None if self._depots is None else Table(self._depots, "depots", inquiry)
        return read_stops(stops, depots, self._fleet, self._options)

    def _server(self) -> str | None:
        """Return the server for the vehicles that have no profile. They are cars, unless there is only one server."""
        sources, vehicles = self._sources, self._fleet.vehicles
        if not sources.servers:
            return None
        all_have_roads = vehicles and all(vehicle.profile or vehicle.matrix for vehicle in vehicles)
        if all_have_roads or (len(sources.servers) == 1 and not any(vehicle.profile for vehicle in vehicles)):
            return sources.server_of("car") or next(iter(sources.servers.values()))
        return sources.require_server("car")

    def _roads(self, findings: Findings, places: Places) -> Roads | None:
        if self._matrix is None:
            server = findings.data.server
            return self._sources.fetch(server, places) if server else None
        roads = self._sources.read(self._matrix, places)
        if findings.has_added_rows and not roads.matched and not self._options.trust_matrix:
            advice = "Label it with the ids, or say --trust-matrix if it has the depots first and the pickups last"
            raise self._text.error(
                None, f"nothing shows where the matrix has the stops that have no row here. {advice}"
            )
        return roads

    def _take_vehicles(self, findings: Findings) -> None:
        """Settle whether the file's own vehicles, the options' or the fleet's count."""
        data, text = findings.data, self._text
        if self._fleet.vehicles:
            if findings.vehicles:
                raise text.error(None, "the file has rules for its own vehicles, which another fleet would drop")
            if data.capacity is not None or data.vehicles is not None:
                text.notes.append(f"{text.name}: the fleet takes the place of the file's own vehicles")
            data.capacity = data.vehicles = None
        self._options.apply_to(data)
        if findings.vehicles:
            for name, value in self._options.given(*ONE_KIND).items():
                if len(findings.vehicles) > 1:
                    raise text.error(None, f"{name}: cannot be given beside the file's own kinds of vehicle")
                setattr(findings.vehicles[0], ONE_KIND[name], value)
                findings.numbers = []
            data.capacity, data.vehicles, data.vehicle_cost = None, None, 0.0
        self._fleet.vehicles += findings.vehicles

    def _located(self, error: StopError, findings: Findings, order: Sequence[int]) -> InputError:
        faults = []
        for row, cause in error.faults:
            lines = findings.lines.get(error.field) or findings.lines.get("")
            if row < 0:
                faults.append(self._text.error(findings.table.header.line if findings.table else None, cause))
            elif findings.origins:
                text, line = findings.origins[order[row]]
                faults.append(text.error(line, cause))
            else:
                faults.append(self._text.error(lines[order[row]] if lines else None, cause))
        return faults[0] if len(faults) == 1 else TableError(faults, [])

    def model(self, changes: Mapping[str, Any]) -> Model:
        text = self._text
        sources = self._sources
        findings = self._findings()
        findings.data.server = self._server()
        self._take_vehicles(findings)
        data = findings.data
        times = findings.times
        size = len(list(findings.data.ids or ()))
        order = [*findings.depots, *sorted(set(range(size)).difference(findings.depots))]
        if order != sorted(order):
            data = data.reordered(order)
            times = times.reordered(order)
        data.depots = len(findings.depots)
        data.traffic = self._traffic
        places = Places(
            list(data.ids or ()),
            None if findings.table is None or data.coordinates is None else np.asarray(data.coordinates),
            bool(data.geographic),
            tuple(data.details.values()),
            range(data.depots),
            [findings.labels[row] for row in order] if findings.labels else (),
            [findings.positions[row] for row in order] if findings.positions else order,
            findings.listed or size,
        )
        if data.periods and (self._traffic is not None or self._options.given("matrix", "roads")):
            raise text.error(None, "the file has its own speeds, which other traffic or roads would drop")
        if roads := self._roads(findings, places):
            data.distances, data.durations, data.in_km = roads.distances, roads.durations, roads.in_km
            if self._options.rounding is None:
                data.rounding, data.rounding_steps = "exact", None
        try:
            scale = partial(scale_of, places, roads, self._options.speed)
            inferred = complete(data, times, self._fleet, places, sources, scale)
            model = None if changes else Model(data)
        except StopError as error:
            raise self._located(error, findings, order) from None
        except FleetError as error:
            raise (text.error(None, str(error)) if findings.vehicles else self._fleet.located(error)) from None
        except InputError as error:
            is_placed = isinstance(error, TableError) or (self._traffic is not None and data.periods is None)
            raise (error if is_placed else text.error(None, str(error))) from None
        if model is None:  # an error now has its place in the changes, and not in a file
            model = Model(with_changes(data, changes, sources))
        sources.inquiry.refuse_unused_answers()
        refuse_unclear_units(sources.inquiry.tables, model)
        if findings.numbers:
            vehicle_types = zip(model.vehicle_types, findings.numbers, strict=True)
            model.vehicle_types = tuple(
                dataclasses.replace(vehicle_type, numbers=numbers) for vehicle_type, numbers in vehicle_types
            )
        of_tables = (note for table in sources.inquiry.tables for note in table.text.notes)
        model.notes[:0] = dict.fromkeys(
            [*text.notes, *of_tables, *sources.notes, *(f"{text.name}: {note}" for note in inferred)]
        )
        if findings.table:
            model.assumptions = [
                *findings.assumptions,
                *assumptions_of(sources.inquiry.tables, model, roads),
                *inferred,
            ]
        model.sources += findings.files
        return model
