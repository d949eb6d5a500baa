"""The routes of a plan's table, in the order that its planner meant."""

from __future__ import annotations

import contextlib
import datetime
import math
from collections import Counter
from itertools import pairwise

from islands.fields.vehicles import ANYWHERE
from islands.formats.plans.moved_rows import PlanTable, position_of, rises
from islands.formats.plans.visits import RouteLabel, VisitRow
from islands.formats.plans.written import WrittenRoute
from islands.formats.times.dates import split_date
from islands.model.model import Model
from islands.model.values.scalars import spelling
from islands.plans.moments import read_moment


def _renumbered(rows: list[VisitRow]) -> list[VisitRow]:
    """Return the rows sorted by position.

    If two have one position, the one that was changed takes the other's place.
    """
    keys = [
        (position_of(row), 0 if position_of(row) == at else -1 if (position_of(row) or 0) < at else 1)
        for at, row in enumerate(rows, 1)
    ]
    return [entry[-1] for entry in sorted(zip(keys, range(len(rows)), rows, strict=True))]


class _Reading:
    def __init__(self, model: Model) -> None:
        self._model, self._names = model, model.names
        self._depots = set(map(spelling, model.ids[: model.depots]))
        known = list(map(spelling, model.ids))
        # A spreadsheet turns 007 into 7.
        shortened = Counter(short for name in known if name.isdigit() and (short := name.lstrip("0")) not in known)
        self._padded = {name.lstrip("0"): name for name in known if shortened[name.lstrip("0")] == 1}

    def _time(self, row: VisitRow) -> float | None:
        for read in (float, lambda cell: read_moment(self._model, cell, 0)):
            with contextlib.suppress(ValueError):
                return read(row.time)
        return None

    def _in_order(self, rows: list[VisitRow], count: float | None) -> list[VisitRow]:
        """Return the rows in the order that the user means.

        The times still show the old order, so they tell whether the rows have moved or their positions have changed.
        `count` is the number of rows that the route had, if rows may have come unnoticed from other routes.
        """
        positions, times = list(map(position_of, rows)), list(map(self._time, rows))
        if rises(positions) or None in positions or count not in (None, len(rows)):
            return rows
        numbered = _renumbered(rows)
        is_unmoved = rises(times)
        is_distinct = len(set(positions)) == len(rows)
        if is_unmoved and (is_distinct or count is None):
            return numbered
        if not is_unmoved and (rises(list(map(self._time, numbered))) or count is not None):
            return rows
        row = next(row for row, (one, other) in zip(rows[1:], pairwise(positions), strict=True) if one > other)  # type: ignore[operator]
        raise row.error(
            "the rows are in one order and their positions in another: make them agree, or clear the positions"
        )

    def _stops(self, rows: list[VisitRow]) -> list[str]:
        """Return the ids of a route's stops. A depot at either end is the route's start or end, and is left out."""
        ids = [(self._padded.get(spelling(row.id), row.id), row.kind) for row in rows if row.id]
        ids = [(name, kind) for name, kind in ids if kind not in ("start", "end", "break")]
        customers = [at for at, (name, _) in enumerate(ids) if spelling(name) not in self._depots]
        may_reload = self._model.past or any(kind.reload for kind in self._model.vehicle_types)
        return [
            name
            for at, (name, kind) in enumerate(ids)
            if spelling(name) not in self._depots
            or (may_reload and customers and at < customers[-1] and (kind == "reload" or at > customers[0]))
        ]

    def written(self, label: RouteLabel, rows: list[VisitRow]) -> WrittenRoute:
        names = self._names
        number = int(label.route) if label.route.isdecimal() and len(label.route) < 16 else None
        name = label.name or (label.route if number is None else "")
        vehicle = label.vehicle
        kinds = [kind for kind, _ in names.vehicles(name)]
        if kinds and vehicle and set(kinds).isdisjoint(names.vehicle_types(vehicle)):  # one of the two was changed
            name, vehicle = ("", vehicle) if number is not None and names.type_of(number) in kinds else (name, "")
        if not self._model.vehicle_types:
            vehicle = ""
        route = WrittenRoute(self._stops(rows), by_id=True, vehicle=vehicle or None, number=number, name=name or None)
        route.in_table = True
        route.has_past = any(row.in_past for row in rows)
        try:
            dated = split_date(label.date, self._model.calendar.day_first is not False)
        except ValueError as error:
            raise rows[0].error(str(error)) from None
        route.date = datetime.date.fromordinal(dated.day) if dated else None
        return route

    def of_table(self, rows: list[VisitRow]) -> list[WrittenRoute]:
        table = PlanTable(rows, self._time)
        routes = []
        for label, listed in table.routes().items():
            visits = [row for row, is_placed in listed if is_placed or table.is_sorted]
            if table.is_sorted:
                visits.sort(key=lambda row: position_of(row) or 0)
            elif all(row.label == label for row in visits):
                visits = self._in_order(visits, None)
            elif self._in_order(native := [row for row in visits if row.label == label], None) != native:
                raise native[0].error("rows were moved into this route, and its positions changed: do one or the other")
            for row in (row for row, is_placed in listed if not (is_placed or table.is_sorted)):
                at = position_of(row) or math.inf
                visits.insert(
                    next((index for index, other in enumerate(visits) if (position_of(other) or 0) >= at), len(visits)),
                    row,
                )
            routes.append(self.written(label, visits))
        return routes

    def of_sheet(self, label: RouteLabel, rows: list[VisitRow]) -> WrittenRoute:
        ends = [
            row for row in rows if spelling(row.id) in {*self._depots, ANYWHERE} and row.kind in ("", "start", "end")
        ]
        visits = [row for row in rows if row.kind != "break" and not (row.position and any(row is end for end in ends))]
        count = max((position_of(row) or 0 for row in ends), default=0) - 1
        return self.written(label, self._in_order(visits, count if count >= 0 else None))


def from_table(model: Model, rows: list[VisitRow]) -> list[WrittenRoute]:
    return _Reading(model).of_table(rows)


def from_sheets(model: Model, sheets: dict[RouteLabel, list[VisitRow]]) -> list[WrittenRoute]:
    reading = _Reading(model)
    return [reading.of_sheet(label, rows) for label, rows in sheets.items() if rows]
