"""What a reader found in a file, before the user's options make a model of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from islands.fields.vehicles import Vehicle
from islands.formats.tables.table import Table
from islands.formats.text import Text
from islands.formats.times.reading import StopTimes
from islands.model.data import ProblemData


@dataclass
class Findings:
    """All lists have the stops in the order of the file."""

    data: ProblemData
    lines: dict[str, Sequence[int]] = field(default_factory=dict)  # of each stop, by keyword. "" stands for all
    depots: list[int] = field(default_factory=lambda: [0])  # their rows
    # A benchmark file may have these.
    vehicles: list[Vehicle] = field(default_factory=list)
    numbers: list[list[int]] = field(default_factory=list)  # of each kind's vehicles
    files: list[str] = field(default_factory=list)  # that it led to
    # A table has these.
    table: Table | None = None
    times: StopTimes = field(default_factory=StopTimes)
    origins: Sequence[tuple[Text, int | None]] = ()  # each stop's table and line
    labels: Sequence[Any] = ()  # of the stops in a matrix, if those are not their ids
    positions: Sequence[int] = ()  # of the stops among all rows, which include the cancelled
    listed: int = 0  # how many rows those are
    has_added_rows: bool = False  # whether some stops have no row of their own in the table
    assumptions: list[str] = field(default_factory=list)
