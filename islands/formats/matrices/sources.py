"""Gets the roads between the stops from a file, a data frame or a server."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from islands.errors import InputError, RoutingError, printable, quoted, shortened
from islands.formats.matrices.labels import match_sides
from islands.formats.matrices.legs import is_list_of_legs, open_legs, read_legs
from islands.formats.matrices.locations import add_ways_to_roads, refuse_off_the_map
from islands.formats.matrices.replies import checked, is_reply, read_reply
from islands.formats.matrices.shortcuts import misfit_of, slowness_of
from islands.formats.matrices.square import read_square
from islands.formats.numbers import KILOMETRES_IN, MINUTES_IN
from islands.formats.options import ProblemOptions
from islands.formats.places import Places, Roads
from islands.formats.tables.grid import cell_text, grid_of, is_frame
from islands.formats.tables.inquiry import Inquiry
from islands.formats.tables.sources import open_tables
from islands.formats.tables.table import Table
from islands.formats.text import Text
from islands.formats.times.natives import in_minutes
from islands.model.values.arrays import MOST_WHOLE, to_matrix
from islands.model.values.scalars import is_url
from islands.model.values.tiled import Tiled, are_equal, reordered
from islands.roads.watch import Watch

if TYPE_CHECKING:
    from islands.roads.tables import Tables

CARS = "car", "driving", "driving-car", "auto"
TRUST = "If it is right as it stands, and in the order of the stops, say --trust-matrix"


class OffTheGlobe(InputError):
    pass


def _servers(given: Any) -> dict[str, str]:
    """Return each server's address by its profile."""
    listed = [given] if isinstance(given, str) or not isinstance(given, Iterable) else given
    pairs = (("car", entry) if is_url(entry) or "=" not in str(entry) else str(entry).split("=", 1) for entry in listed)
    servers: dict[str, str] = {}
    for profile, url in given.items() if isinstance(given, Mapping) else pairs:
        if servers.setdefault(str(profile).strip().lower(), str(url)) != str(url):
            raise InputError(f"roads: {quoted(profile)} has two servers: give each its profile, as in bike=URL")
    return servers


class RoadSources:
    def __init__(self, options: ProblemOptions, watch: Watch | None = None) -> None:
        self.options = options
        self._watch = watch or Watch()
        self.inquiry = Inquiry(options.columns, options.values)
        self.files: list[str] = []  # that have been opened
        self.servers = _servers(options.roads or ())
        self.off_road = options.off_road
        self.notes: list[str] = []
        self._fetched: dict[tuple[str, str], tuple[Places, Roads]] = {}

    def server_of(self, profile: str) -> str | None:
        """Return the server for a profile. An OSRM server knows only the profile that its map was built for."""
        names = (profile.lower(), *CARS) if profile.lower() in CARS else (profile.lower(),)
        return next((self.servers[name] for name in names if name in self.servers), None)

    def require_server(self, profile: str) -> str:
        if (url := self.server_of(profile)) is None:
            raise InputError(f"no server is named for {quoted(profile)}: add --roads {shortened(profile, 60)}=URL")
        return url

    def open(self, given: Any) -> Any:
        """Return a list of legs as a table, whose questions then join the others'. Return any other matrix unread."""
        if is_url(given):
            raise InputError(f"matrix: {printable(given)} is not a file. For a routing server, use --roads")
        if isinstance(given, Table) or (
            is_frame(given) and not is_list_of_legs(grid_of(given.iloc[:40, :40], ""), self.inquiry)
        ):
            return given
        if isinstance(given, str | os.PathLike):
            self.files.append(os.path.abspath(given))
        text = open_tables(given, "matrix", self.options)["matrix"]
        return open_legs(text, self.inquiry) if not is_reply(text) and is_list_of_legs(text, self.inquiry) else text

    def read(self, given: Any, places: Places, *, of_times: bool = False) -> Roads:
        """Return the roads of a file, a frame or what `open` gave. A matrix `of_times` takes no unit of distance."""
        opened = self.open(given)
        self.inquiry.close()
        if isinstance(opened, Table):
            text = opened.text
            roads = read_legs(opened, places)
        elif isinstance(opened, Text):
            text = opened
            roads = (read_reply if is_reply(opened) else read_square)(opened, places)
        else:
            matrix, matched = self.aligned("matrix", opened, places)
            text = Text("matrix", "")
            roads = Roads(to_matrix("matrix", matrix), matched=matched)
        unit = self.options.matrix_unit
        if unit and not (roads.in_km or roads.in_minutes):
            if unit not in KILOMETRES_IN:
                name = "distances" if roads.durations is None else "durations"
                vars(roads).update(
                    {name: None, "durations": roads.fields()[name] * MINUTES_IN[unit], "in_minutes": True}
                )
            elif roads.distances is not None and not of_times:
                roads.distances = roads.distances * KILOMETRES_IN[unit]
                roads.in_km = True
        speed = None if of_times else self.options.speed
        self.require_fit(text.name, roads.doubt or misfit_of(roads, places) or slowness_of(roads, places, speed))
        self._finish(text.name, roads, places, [])
        self.notes += text.notes
        return roads

    def require_fit(self, name: str, doubt: str) -> None:
        if doubt and not self.options.trust_matrix:
            raise InputError(f"{name}: {doubt}. {TRUST}")

    def _finish(self, name: str, roads: Roads, places: Places, notes: list[str]) -> None:
        try:
            self.notes += [f"{name}: {note}" for note in (*notes, *add_ways_to_roads(roads, places, self.off_road))]
        except ValueError as error:
            raise InputError(f"{name}: {error}") from None

    def aligned(self, name: str, frame: Any, places: Places) -> tuple[Any, bool]:
        """Return a square frame's values in the order of the stops, and whether its labels gave that order."""
        if frame.shape[1] == frame.shape[0] + 1:  # its labels are a column yet
            frame = frame.set_index(frame.columns[0])
        values = in_minutes(frame.to_numpy())
        if frame.shape[0] != frame.shape[1]:
            return values, False
        down, across = (_labels(labels) for labels in (frame.index, frame.columns))
        try:
            rows, columns = match_sides(down, across, places, len(frame))
        except ValueError as error:
            raise InputError(f"{name}: {error}") from None
        self.require_fit(name, rows.doubt)
        self.notes += [f"{name}: {note}" for note in dict.fromkeys(rows.notes + columns.notes)]
        matrix = np.asarray(values)[np.ix_(rows.order, columns.order)]
        matrix[np.equal.outer(rows.order, rows.order)] = 0  # between stops that share a place
        return matrix, rows.by_label

    def fetch(self, url: str, places: Places) -> Roads:
        from islands.roads.server import RoadServer
        from islands.roads.tables import Tables

        server = RoadServer(url)
        if places.coordinates is None or not places.geographic:
            raise OffTheGlobe(
                f"{server.name}: a routing server needs each stop's lat and lon. "
                "If other columns hold those, say so, as in --column x=lon --column y=lat"
            )
        if (known := self._fetched.get((server.base, server.profile))) and known[0].ids == places.ids:
            return known[1]
        for row in np.flatnonzero(~(np.abs(places.coordinates) <= (90, 360)).all(axis=1))[:1]:
            cause = f"stop {quoted(places.ids[row])} is not on the globe. Are its lat and lon swapped?"
            raise InputError(f"{server.name}: {cause}")
        tables = Tables(server, places.coordinates, places.ids)
        in_tiles = len(places.ids) > MOST_WHOLE and places.depots
        roads = self._tiled(tables, places) if in_tiles else self._whole(tables, places)
        for (base, profile), (_, other) in self._fetched.items():
            if base == server.base and are_equal(other.durations, roads.durations):
                cause = f"it gives the same times for {quoted(profile)} and {quoted(server.profile)}"
                raise InputError(f"{server.name}: {cause}. Each profile needs a server of its own")
        self._fetched[server.base, server.profile] = places, roads
        return roads

    def _whole(self, tables: Tables, places: Places) -> Roads:
        from islands.roads.matrices import fetch_matrices

        table = fetch_matrices(tables, self._watch)
        metres, seconds = (reordered(matrix, tables.of_rows) for matrix in table[:2])
        with _faults_of(tables):
            refuse_off_the_map(moved := table.moved[tables.of_rows] / 1000)
            roads, notes = checked({"distances": metres / 1000, "durations": seconds / 60}, moved, places)
        roads.matched = True
        self._finish(tables.server.name, roads, places, notes)
        return roads

    def _tiled(self, tables: Tables, places: Places) -> Roads:
        from islands.roads.tiles import fetch_tiles

        tiles, metres = fetch_tiles(tables, tables.of_rows[list(places.depots)], self._watch)
        with _faults_of(tables):
            refuse_off_the_map(moved := metres[tables.of_rows] / 1000)
        distances, durations = (Tiled(tiles, which, tables.of_rows) for which in range(2))
        roads = Roads(distances, durations, in_km=True, in_minutes=True, matched=True, moved=moved)
        self._finish(tables.server.name, roads, places, [])
        return roads


@contextlib.contextmanager
def _faults_of(tables: Tables) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise RoutingError(f"{tables.server.name}: {error}") from None


def _labels(index: Sequence[Any]) -> list[str] | None:
    """Return a frame's labels, or None if they are the numbers that pandas gives by default."""
    is_default = type(index).__name__ == "RangeIndex" and list(index) == list(range(len(index)))
    return None if is_default else list(map(cell_text, index))
