"""The periods of traffic, from a table or from Python."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from islands.errors import InputError, StopError, quoted
from islands.formats.matrices.sources import RoadSources
from islands.formats.numbers import parse_clock, parse_number
from islands.formats.places import Places
from islands.formats.tables.inquiry import TableError
from islands.formats.tables.sources import is_table, open_tables
from islands.formats.tables.table import Table
from islands.formats.text import Text
from islands.formats.times.dates import DATE
from islands.formats.times.forms import UNIX_TIME, Written
from islands.formats.times.moments import Moments
from islands.formats.times.natives import in_minutes, time_text
from islands.model.calendar import DAY, Calendar
from islands.model.travel.legs import Travel
from islands.model.travel.traffic import MOST_PERIODS, Period, PeriodError, Traffic, timed_by, traffic_of
from islands.model.values.arrays import to_matrix
from islands.model.values.scalars import amount, is_blank, is_none
from islands.model.values.tiled import reordered

FORM = "(start, end, factor or durations)"
T = TypeVar("T")


class _PeriodRow(NamedTuple):
    start: Any  # text, or a number of minutes
    end: Any
    pace: Any  # a factor, a matrix, or a matrix's file
    name: str  # in a message about another row
    error: Callable[[str], InputError]


class _Opened(NamedTuple):
    table: Table
    folder: str  # at which the names of its matrices start


def open_traffic(given: Any, sources: RoadSources, folder: str = "") -> Any:
    """Return a table of traffic opened, so that its questions join the others'. Return anything else as it is."""
    if is_none(given) or not (is_table(given) or isinstance(given, Text)):
        return given
    if isinstance(given, str | os.PathLike):
        folder = os.path.dirname(given)
        sources.files.append(os.path.abspath(given))
    table = Table(open_tables(given, "traffic", sources.options)["traffic"], "traffic", sources.inquiry)
    table.account_for_unknown()
    for column in table.columns:
        table.parsed(column)
    for name in (name for name in ("start", "end") if not (table.find(name) or table.is_in_doubt)):
        raise table.text.error(table.header.line, f"there is no column '{name}': the header is start,end,factor,matrix")
    return _Opened(table, folder)


def _rows_in(table: Table, folder: str) -> Iterator[_PeriodRow]:
    columns = map(table.values, ("start", "end", "factor", "matrix"))
    for line, start, end, factor, matrix in zip(table.lines, *columns, strict=True):
        row = _PeriodRow(
            start and start.cell, end and end.cell, factor, f"line {line}", partial(table.text.error, line)
        )
        if (factor is None) == (not matrix):
            raise row.error("a period needs a factor or a matrix, but not both")
        yield row._replace(pace=os.path.join(folder, matrix)) if matrix else row


def _listed_rows(given: Any) -> Iterator[_PeriodRow]:
    if not isinstance(given, Iterable):
        raise InputError(f"traffic: must be a table's file, or a list of {FORM}, not {quoted(given)}")
    for index, period in enumerate(given):
        name = f"traffic[{index}]"
        if not isinstance(period, list | tuple | np.ndarray) or len(period) != 3:
            raise InputError(f"{name}: must be {FORM}")
        start, end = (time_text(time) or time for time in period[:2])
        yield _PeriodRow(start, end, period[2], name, lambda cause, name=name: InputError(f"{name}: {cause}"))  # type: ignore[misc]


class TrafficReader:
    def __init__(self, places: Places, calendar: Calendar, sources: RoadSources) -> None:
        self._places, self._sources, self.calendar = places, sources, calendar
        self._known: dict[Any, tuple[Any, Any]] = {}

    def _once(self, given: Any, read: Callable[[Any], T]) -> T:
        if (key := os.path.abspath(given) if isinstance(given, str | os.PathLike) else id(given)) not in self._known:
            self._known[key] = given, read(given)  # what is given is kept, so that its id is not used again
        return cast(T, self._known[key][1])

    def read(self, given: Any) -> Traffic:
        return Traffic() if is_none(given) else self._once(given, lambda given: self._traffic(self._rows(given)))

    def _rows(self, given: Any) -> list[_PeriodRow]:
        opened = open_traffic(given, self._sources)
        self._sources.inquiry.close()
        return list(_rows_in(*opened) if isinstance(opened, _Opened) else _listed_rows(opened))

    def _traffic(self, rows: list[_PeriodRow]) -> Traffic:
        texts = [time.strip() for row in rows[:MOST_PERIODS] for time in row[:2] if isinstance(time, str)]
        try:
            moments = Moments(map(Written, texts), self.calendar)
        except ValueError as error:
            raise rows[0].error(str(error)) from None
        periods = []
        for row in rows[: MOST_PERIODS + 1]:
            try:
                periods.append(self._period(row, moments))
            except TableError:
                raise
            except ValueError as error:
                raise row.error(error.cause if isinstance(error, StopError) else str(error)) from None
        try:
            traffic = traffic_of(periods + periods[-1:] * (len(rows) - len(periods)))
        except PeriodError as error:
            other = "" if error.other is None else f" {rows[error.other].name}"
            raise rows[error.index].error(f"{error}{other}") from None
        self.calendar = moments.calendar if traffic else self.calendar
        return traffic

    def _moment(self, name: str, given: Any, moments: Moments) -> tuple[float, bool]:
        """Return a period's start or end in minutes, and whether it is a time of day."""
        if is_blank(given) or given == "":
            raise ValueError(f"the period has no {name}")
        if not isinstance(given, str):
            return amount(name, given, unlimited=name == "end"), self.calendar.clocked and given <= DAY
        if (clock := parse_clock(cell := given.strip())) is not None and not DATE.match(cell):
            return clock, True
        if DATE.match(cell) and self.calendar.origin is None:
            raise ValueError(f"{quoted(cell)} has a date, but the stops and the fleet have none")
        time = float(moments.minutes(cell, marks := "," if "," in cell else "."))
        calendar = moments.calendar
        if DATE.match(cell) or not calendar.clocked or parse_number(cell, marks) >= UNIX_TIME:
            return time, False
        return time, time <= DAY * (1 + min(calendar.days, default=0) - (calendar.origin or 0))

    def _period(self, row: _PeriodRow, moments: Moments) -> Period:
        start, daily = self._moment("start", row.start, moments)
        end, ends_daily = self._moment("end", row.end, moments)
        if daily != ends_daily and any(isinstance(time, str) and DATE.match(time.strip()) for time in row[:2]):
            raise ValueError("give both its start and its end a date, or neither")
        daily &= ends_daily
        if daily and end < start:  # a night
            end += DAY
        if isinstance(row.pace, str | os.PathLike) or np.iterable(row.pace):
            return Period(start, end, 1.0, self._once(row.pace, self._travel), daily)
        return Period(start, end, amount("factor", row.pace), None, daily)

    def _travel(self, given: Any) -> Travel:
        if is_table(given):
            roads = self._sources.read(given, self._places, of_times=True)
            if roads.durations is None and roads.in_km:
                raise ValueError(f"{quoted(given)} has distances, but a period's matrix must have driving times")
            matrix = to_matrix("matrix", roads.distances if roads.durations is None else roads.durations)
        else:
            matrix = to_matrix("durations", in_minutes(given))
        if len(matrix) != (size := len(self._places.ids)):
            raise ValueError(f"the matrix is {len(matrix)} by {len(matrix)}, but there are {size} stops")
        return timed_by(matrix if is_table(given) else reordered(matrix, self._places.in_file_order(size) or ()))
