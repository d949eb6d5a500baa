"""Tells what a planner meant who moved a plan's rows about, or changed their cells.

A row that was cut and pasted keeps the cells of its old route, and one whose cells were changed keeps its place. Either
way it leaves a hole in the positions of the route that it came from, so the other route is the one that is meant.
"""

from __future__ import annotations

import contextlib
import datetime
import math
from collections import Counter
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import Any

from islands.errors import quoted
from islands.formats.numbers import parse_number
from islands.formats.plans import WrittenRoute
from islands.formats.tables.visits import Label, VisitRow
from islands.formats.times.dates import split_date
from islands.model.model import Model
from islands.model.values import spelling
from islands.model.vehicle import ANYWHERE
from islands.plans.moments import read_moment

PLAINLY = "Give it the same route in every cell that names one, and put it among that route's rows"


def _position(row: VisitRow) -> float | None:
    try:
        return parse_number(row.position, "," if "," in row.position else ".") if row.position else None
    except ValueError as error:
        raise row.error(f"the position {error}") from None


def _rises(values: list[Any]) -> bool:
    return all(one <= other for one, other in pairwise(own for own in values if own is not None))


def _renumbered(rows: list[VisitRow]) -> list[VisitRow]:
    """Of two with one position, the one that was given it takes the other's place."""
    keys = [
        (_position(row), 0 if _position(row) == at else -1 if (_position(row) or 0) < at else 1)
        for at, row in enumerate(rows, 1)
    ]
    return [own[-1] for own in sorted(zip(keys, range(len(rows)), rows, strict=True))]


def _is_sorted(rows: list[VisitRow]) -> bool:
    """By a column other than the route's, as a spreadsheet would sort it."""
    for column in zip(*(row.others for row in rows), strict=True):
        cells: list[Any] = [cell.casefold() for cell in column if cell]
        with contextlib.suppress(ValueError):
            cells = list(map(float, cells))
        if 2 * len(cells) > len(rows) and len(set(cells)) > 2 and (_rises(cells) or _rises(cells[::-1])):
            return True
    return False


class _Table:
    """One that has all routes."""

    def __init__(self, rows: list[VisitRow]) -> None:
        self._rows = rows = [row for row in rows if row.kind != "break"]
        ends = [row for row in rows if row.kind in ("start", "end")]
        starts, stops = ([at for at, row in enumerate(rows) if row.kind == own] for own in ("start", "end"))
        is_whole = bool(ends) and [row.kind for row in ends] == ["start", "end"] * (len(ends) // 2)
        # Sorting by id or time leaves each start beside its end, and the stops outside.
        self.has_blocks = is_whole and 2 * (sum(stops) - sum(starts) - len(starts)) >= sum(
            row.kind == "stop" for row in rows
        )
        self.is_sorted = not self.has_blocks and _is_sorted(rows)
        heads = [row for row in rows if row.kind == "start"]
        self._labels: dict[Any, Label] = {}
        for label, _ in Counter(row.label for row in heads or rows if any(row.label)).most_common():
            self._labels.setdefault(label.route or label, label)

    def _named(self, label: Label) -> list[Label]:
        """The routes that its cells name."""
        known = list(self._labels.values())
        if label in known or not any(label[:3]):
            return [label] * any(label[:3])

        def called(name: str) -> Label:
            alike = [own for own in known if own.name.casefold() == name.casefold() and label.date in ("", own.date)]
            return alike[0] if alike else Label(name=name, date=label.date)

        found = [self._labels.get(label.route, Label(label.route))] * bool(label.route) + [called(label.name)] * bool(
            label.name
        )
        if label.vehicle and all(own.vehicle != label.vehicle for own in found):
            found.append(called(label.vehicle))
        return list(dict.fromkeys(found))

    def _claims(self) -> Iterator[tuple[VisitRow, list[Label], Label | None]]:
        """Each visit or end with the routes that it may be meant for, and the one among whose rows it lies."""
        block = None
        for row in self._rows:
            block = row.label if row.kind == "start" and self.has_blocks else block
            named = list(dict.fromkeys([*filter(None, [block]), *self._named(row.label)]))
            if row.kind != "start" and row.id and (named or row.kind not in ("unserved", "end")):
                yield row, named, block
            block = None if row.kind == "end" else block

    def routes(self) -> dict[Label, list[tuple[VisitRow, bool]]]:
        """Each row with whether it lies where it is meant to."""
        claims, routes = list(self._claims()), dict[Label, list[tuple[VisitRow, bool]]]()
        taken = {(named[0], _position(row)) for row, named, _ in claims if len(named) == 1}
        lengths = dict.fromkeys(self._labels.values(), math.inf)
        lengths |= {named[0]: _position(row) or math.inf for row, named, _ in claims if row.kind == "end"}
        for row, named, block in (own for own in claims if own[0].kind != "end"):
            if not named:
                raise row.error(f"{quoted(row.id)} is on no route: name one, or delete the row")
            at = _position(row) or math.inf
            holes = [own for own in named if len(named) > 1 and (own, at) not in taken and at < lengths.get(own, 0)]
            if len(named) - len(holes) > 1 or len(holes) > 1:
                either = " or ".join(quoted(own.name or own.vehicle or own.route) for own in named)
                raise row.error(f"{quoted(row.id)} could be meant for {either}. {PLAINLY}")
            label = next(own for own in named if own not in holes)
            routes.setdefault(label, []).append((row, label == (block if self.has_blocks else row.label)))
        if not (self.has_blocks or self.is_sorted):
            self._refuse_scattered([row for row, named, _ in claims if len(named) == 1 and row.position])
        return routes

    def _refuse_scattered(self, rows: list[VisitRow]) -> None:
        seen = set[Label]()
        for label, run in groupby(rows, lambda row: row.label):
            if label in seen:
                raise next(run).error(
                    f"this row lies apart from the others of its route, so it may be meant for another. {PLAINLY}"
                )
            seen.add(label)


class _Reading:
    def __init__(self, model: Model) -> None:
        self._model, self._names = model, model.names
        self._depots = set(map(spelling, model.ids[: model.depots]))
        known = list(map(spelling, model.ids))
        # A spreadsheet turns 007 into 7.
        shortened = Counter(short for own in known if own.isdigit() and (short := own.lstrip("0")) not in known)
        self._padded = {own.lstrip("0"): own for own in known if shortened[own.lstrip("0")] == 1}

    def _time(self, row: VisitRow) -> float | None:
        for read in (float, lambda cell: read_moment(self._model, cell, 0)):
            with contextlib.suppress(ValueError):
                return read(row.time)
        return None

    def _in_order(self, rows: list[VisitRow], count: float | None) -> list[VisitRow]:
        """The times still show the old order, so they tell whether the rows have moved or their positions changed.

        `count` is the number of rows that it had, if rows may have come from other routes unseen.
        """
        positions, times = list(map(_position, rows)), list(map(self._time, rows))
        if _rises(positions) or None in positions or count not in (None, len(rows)):
            return rows
        numbered = _renumbered(rows)
        is_unmoved, is_distinct = _rises(times), len(set(positions)) == len(rows)
        if is_unmoved and (is_distinct or count is None):
            return numbered
        if not is_unmoved and (_rises(list(map(self._time, numbered))) or count is not None):
            return rows
        row = next(row for row, (one, other) in zip(rows[1:], pairwise(positions), strict=True) if one > other)  # type: ignore[operator]
        raise row.error(
            "the rows are in one order and their positions in another: make them agree, or clear the positions"
        )

    def _stops(self, rows: list[VisitRow]) -> list[str]:
        """A depot at either end is the route's start or end."""
        ids = [(self._padded.get(spelling(row.id), row.id), row.kind) for row in rows if row.id]
        ids = [(name, kind) for name, kind in ids if kind not in ("start", "end", "break")]
        customers = [at for at, (name, _) in enumerate(ids) if spelling(name) not in self._depots]
        may_reload = self._model.past or any(kind.reload for kind in self._model.kinds)
        return [
            name
            for at, (name, kind) in enumerate(ids)
            if at in customers
            or (may_reload and customers and at < customers[-1] and (kind == "reload" or at > customers[0]))
        ]

    def written(self, label: Label, rows: list[VisitRow]) -> WrittenRoute:
        names, number = self._names, int(label.route) if label.route.isdecimal() and len(label.route) < 16 else None
        name, vehicle = label.name or (label.route if number is None else ""), label.vehicle
        kinds = [kind for kind, _ in names.vehicles(name)]
        if kinds and vehicle and set(kinds).isdisjoint(names.kinds(vehicle)):  # one of the two was changed
            name, vehicle = ("", vehicle) if number is not None and names.kind_of(number) in kinds else (name, "")
        if not self._model.kinds:
            vehicle = ""
        route = WrittenRoute(self._stops(rows), by_id=True, vehicle=vehicle or None, number=number, name=name or None)
        route.has_past = any(row.in_past for row in rows)
        try:
            dated = split_date(label.date, self._model.calendar.day_first is not False)
        except ValueError as error:
            raise rows[0].error(str(error)) from None
        route.date = datetime.date.fromordinal(dated.day) if dated else None
        return route

    def of_table(self, rows: list[VisitRow]) -> list[WrittenRoute]:
        table, routes = _Table(rows), []
        for label, listed in table.routes().items():
            own = [row for row, is_placed in listed if is_placed or table.is_sorted]
            if table.is_sorted:
                own.sort(key=lambda row: _position(row) or 0)
            elif all(row.label == label for row in own):
                own = self._in_order(own, None)
            for row in (row for row, is_placed in listed if not (is_placed or table.is_sorted)):
                at = _position(row) or math.inf
                own.insert(
                    next((index for index, other in enumerate(own) if (_position(other) or 0) >= at), len(own)), row
                )
            routes.append(self.written(label, own))
        return routes

    def of_sheet(self, label: Label, rows: list[VisitRow]) -> WrittenRoute:
        ends = [
            row for row in rows if spelling(row.id) in {*self._depots, ANYWHERE} and row.kind in ("", "start", "end")
        ]
        own = [row for row in rows if row.kind != "break" and not (row.position and any(row is end for end in ends))]
        count = max((_position(row) or 0 for row in ends), default=0) - 1
        return self.written(label, self._in_order(own, count if count >= 0 else None))


def from_table(model: Model, rows: list[VisitRow]) -> list[WrittenRoute]:
    return _Reading(model).of_table(rows)


def from_sheets(model: Model, sheets: dict[Label, list[VisitRow]]) -> list[WrittenRoute]:
    reading = _Reading(model)
    return [reading.of_sheet(label, rows) for label, rows in sheets.items() if rows]
