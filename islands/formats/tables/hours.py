"""The columns of times in a table of stops."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from islands.errors import quoted
from islands.formats.numbers import parse_length_of_time
from islands.formats.tables.cells import BLANKS, Cells
from islands.formats.times.dates import DATE
from islands.formats.times.forms import UNITS, Scale, Written
from islands.formats.times.moments import Moments
from islands.formats.times.nights import Span
from islands.formats.times.ranges import split_ranges
from islands.model.arrays import Numbers


class Hours:
    def __init__(self, cells: Cells, depots: list[int], scale: Scale) -> None:
        self._cells = cells
        self._ends = [
            name for start in ("opens", "closes", "release") for name in cells.columns if name.startswith(start)
        ]
        self._ranges = [name for name in cells.columns if name.startswith("window")]
        self._add_dates()
        self._moments = Moments(self._written(set(depots)), scale=scale)
        self.calendar = self._moments.calendar
        cells.text.notes += [f"{cells.text.name}: {note}" for note in self._moments.notes]

    def fields(self) -> dict[str, Any]:
        releases = self._times("release") if "release" in self._cells.columns else None
        return {"time_windows": self._windows(), "service_times": self._services(), "release_times": releases}

    def _add_dates(self) -> None:
        """From a column of their own."""
        cells = self._cells
        for row, day in enumerate(cells.words("date")):
            if day is not None and not DATE.fullmatch(day):
                raise cells.error(row, "date", f"{quoted(day)} is not a date")
            for name in (*self._ends, *self._ranges) if day else ():
                cell = cells.columns[name][row]
                if cell.lower() not in BLANKS and not DATE.search(cell):
                    cells.columns[name][row] = f"{day} {cell}"
            if day and not any(cells.columns[name][row] for name in (*self._ends, *self._ranges)):
                raise cells.error(row, "date", "there is a day, but no hours on it")

    def _written(self, depots: set[int]) -> Iterator[Written]:
        cells = self._cells
        for name in (*self._ends, *self._ranges):
            unit, column = cells.header.units[name], f"{cells.header.title(name)}={name}"
            for row, cell in enumerate(cells.columns[name]):
                if cell.lower() in BLANKS:
                    continue
                if name in self._ends:
                    yield Written(cell, unit, not name.startswith("closes"), row in depots, column)
                    continue
                with contextlib.suppress(ValueError):
                    for opens, closes in split_ranges(cell):
                        yield from (
                            Written(opens, unit, True, row in depots, column),
                            Written(closes, unit, column=column),
                        )

    def _times(self, name: str) -> list[float | None]:
        unit = self._cells.header.units.get(name, "")
        return self._cells.parse(name, None, lambda cell, marks: self._moments.minutes(cell, marks, unit))

    def _windows(self) -> list[list[Span]]:
        found: list[list[Span]] = [[] for _ in self._cells.lines]
        for number in sorted({name.lstrip("openscl") for name in self._ends if name != "release"}):
            pairs = zip(self._times(f"opens{number}"), self._times(f"closes{number}"), strict=True)
            for own, pair in zip(found, pairs, strict=True):
                own += [pair] * (pair != (None, None))
        for name in self._ranges:

            def ranges(cell: str, marks: str, unit: str = self._cells.header.units[name]) -> list[Any]:
                return [
                    tuple(self._moments.minutes(end, marks, unit) if end else None for end in ends)
                    for ends in split_ranges(cell)
                ]

            for own, more in zip(found, self._cells.parse(name, [], ranges), strict=True):
                own += [pair for pair in more if pair not in own]
        return found

    def _services(self) -> Numbers:
        """Beside times in another unit, a bare number could be in that one too."""
        cells, form = self._cells, self.calendar.bare
        services = np.array(cells.spans("service", 0.0))
        if not services.any() or cells.header.minutes("service") or form in ("minutes", "hhmm", "h.mm"):
            return services
        if any(parse_length_of_time(cell, cells.marks) is not None for cell in cells.filled("service")):
            return services
        longest, title = services.max(), cells.header.title("service")
        if longest >= 60 if form in ("seconds", "milliseconds") else longest < 2 and (services % 1).any():
            named = " or ".join(f"--column {quoted(f'{title}=service ({unit})')}" for unit in (UNITS[form][0], "min"))
            doubt = f"the times are {form}, so {quoted(title)} could be those too, or minutes: say which, with {named}"
            if self._moments.is_guessed:
                raise cells.text.error(cells.header.line, doubt)
            cells.text.notes.append(f"{cells.text.name}: {doubt}. It is read as minutes")
        return services
