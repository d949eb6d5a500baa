"""Gets the roads between the stops from a file, a data frame or a server."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from islands.errors import InputError, printable
from islands.formats.matrices.labels import match_sides
from islands.formats.matrices.legs import legs_header, read_legs
from islands.formats.matrices.locations import refuse_off_the_map
from islands.formats.matrices.replies import checked, is_reply, read_reply
from islands.formats.matrices.shortcuts import compare_with_straight_lines
from islands.formats.matrices.square import read_square
from islands.formats.places import Places, Roads
from islands.formats.tables.grid import cell_text, grid_of, is_frame
from islands.formats.tables.sources import open_tables
from islands.formats.text import Text
from islands.formats.times.natives import in_minutes
from islands.model.arrays import to_matrix
from islands.model.values import is_url
from islands.roads.watch import Watch


class RoadSources:
    def __init__(self, encoding: str | None = None, watch: Watch | None = None) -> None:
        self._encoding, self._watch = encoding, watch or Watch()
        self.notes: list[str] = []

    def read(self, given: Any, places: Places) -> Roads:
        if is_url(given):
            raise InputError(f"matrix: {printable(given)} is not a file. For a routing server, use --roads")
        if is_frame(given) and legs_header(grid_of(given.iloc[:0], "matrix"), places) is None:
            matrix, matched = self.aligned("matrix", given, places)
            text, roads = Text("matrix", ""), Roads(to_matrix("matrix", matrix), matched=matched)
        else:
            text = open_tables(given, "matrix", self._encoding)[0]
            if is_reply(text):
                roads = read_reply(text, places)
            else:
                roads = (
                    read_legs(text, header, places)
                    if (header := legs_header(text, places))
                    else read_square(text, places)
                )
        try:
            self.notes += text.notes + [f"{text.name}: {note}" for note in compare_with_straight_lines(roads, places)]
        except ValueError as error:
            raise text.error(None, str(error)) from None
        return roads

    def aligned(self, name: str, frame: Any, places: Places) -> tuple[Any, bool]:
        """A square frame's values in the order of the stops, and whether its labels told that."""
        if frame.shape[1] == frame.shape[0] + 1:  # its labels are a column yet
            frame = frame.set_index(frame.columns[0])
        values = in_minutes(frame.to_numpy())
        if frame.shape[0] != frame.shape[1]:
            return values, False
        down, across = (_labels(own) for own in (frame.index, frame.columns))
        try:
            rows, columns = match_sides(down, across, places, len(frame))
        except ValueError as error:
            raise InputError(f"{name}: {error}") from None
        self.notes += [f"{name}: {note}" for note in dict.fromkeys(rows.notes + columns.notes)]
        return np.asarray(values)[np.ix_(rows.order, columns.order)], rows.by_label

    def fetch(self, url: str, places: Places) -> Roads:
        from islands.roads.matrices import fetch_matrices
        from islands.roads.server import Server

        server = Server(url)
        if places.coordinates is None or not places.geographic:
            raise InputError(
                f"{server.name}: a routing server needs each stop's lat and lon. "
                "If other columns hold those, say so, as in --column x=lon --column y=lat"
            )
        with self._watch.fetching():
            table = fetch_matrices(server, places.coordinates, places.ids, self._watch)
        try:
            refuse_off_the_map(table.moved / 1000)
            matrices = {"distances": table.metres / 1000, "durations": table.seconds / 60}
            roads, notes = checked(matrices, table.moved / 1000, places)
        except ValueError as error:
            raise InputError(f"{server.name}: {error}") from None
        self.notes += [f"{server.name}: {note}" for note in notes + server.notes]
        return roads


def _labels(index: Sequence[Any]) -> list[str] | None:
    """None for those that pandas gives by itself."""
    is_default = type(index).__name__ == "RangeIndex" and list(index) == list(range(len(index)))
    return None if is_default else list(map(cell_text, index))
