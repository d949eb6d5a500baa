"""Tells which route each row is meant for, after a planner has moved a plan's rows about or changed their cells.

A row that was cut and pasted keeps the cells of its old route, and one whose cells were changed keeps its place. Either
way it leaves a hole in the route that it came from, which its time and its position fit. The other route is meant.
"""

from __future__ import annotations

import contextlib
import math
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from islands.errors import quoted
from islands.formats.numbers import parse_number
from islands.formats.plans.visits import RouteLabel, VisitRow

PLAINLY = "Give it the same route in every cell that names one, and put it among that route's rows"


def position_of(row: VisitRow) -> float | None:
    try:
        return parse_number(row.position, "," if "," in row.position else ".") if row.position else None
    except ValueError as error:
        raise row.error(f"the position {error}") from None


def rises(values: list[Any]) -> bool:
    return all(one <= other for one, other in pairwise(value for value in values if value is not None))


def _is_sorted(rows: list[VisitRow]) -> bool:
    """Return whether the rows are sorted by a column other than the route's, as a spreadsheet would sort them."""
    for column in zip(*(row.others for row in rows), strict=True):
        cells: list[Any] = [cell.casefold() for cell in column if cell]
        with contextlib.suppress(ValueError):
            cells = list(map(float, cells))
        if 2 * len(cells) > len(rows) and len(set(cells)) > 2 and (rises(cells) or rises(cells[::-1])):
            return True
    return False


class _Hole(NamedTuple):
    """Between two rows of a route, whose positions show that others were there."""

    positions: tuple[float, float]
    times: tuple[float, float]


class PlanTable:
    """One that has all routes."""

    def __init__(self, rows: list[VisitRow], time: Callable[[VisitRow], float | None]) -> None:
        self._time = time
        self._rows = rows = [row for row in rows if row.kind != "break"]
        ends = [row for row in rows if row.kind in ("start", "end")]
        starts, stops = ([at for at, row in enumerate(rows) if row.kind == kind] for kind in ("start", "end"))
        is_whole = bool(ends) and [row.kind for row in ends] == ["start", "end"] * (len(ends) // 2)
        # Sorting by id or time leaves each start beside its end, and the stops outside.
        self.has_blocks = is_whole and 2 * (sum(stops) - sum(starts) - len(starts)) >= sum(
            row.kind == "stop" for row in rows
        )
        self.is_sorted = not self.has_blocks and _is_sorted(rows)
        heads = [row for row in rows if row.kind == "start"]
        self._labels: dict[Any, RouteLabel] = {}
        for label, _ in Counter(row.label for row in heads or rows if any(row.label)).most_common():
            self._labels.setdefault(label.route or label, label)

    def _named(self, label: RouteLabel) -> list[RouteLabel]:
        """Return the routes that a row's cells name."""
        known = list(self._labels.values())
        if not any(label[:3]):
            return []
        if label in known:
            return [label]

        def called(name: str) -> RouteLabel:
            alike = [
                other for other in known if other.name.casefold() == name.casefold() and label.date in ("", other.date)
            ]
            return alike[0] if alike else RouteLabel(name=name, date=label.date)

        found = []
        if label.route:
            found.append(self._labels.get(label.route, RouteLabel(label.route)))
        if label.name:
            found.append(called(label.name))
        if label.vehicle and all(other.vehicle != label.vehicle for other in found):
            found.append(called(label.vehicle))
        return list(dict.fromkeys(found))

    def _claims(self) -> Iterator[tuple[VisitRow, list[RouteLabel], RouteLabel | None]]:
        """Yield each visit or end, with the routes that it may be meant for and the route among whose rows it lies."""
        block = None
        for row in self._rows:
            block = row.label if row.kind == "start" and self.has_blocks else block
            named = list(dict.fromkeys([*filter(None, [block]), *self._named(row.label)]))
            if row.kind != "start" and row.id and (named or row.kind not in ("unserved", "end")):
                yield row, named, block
            block = None if row.kind == "end" else block

    def _holes(self, rows: list[VisitRow]) -> list[_Hole]:
        marks = [(at, self._time(row)) for row in rows if (at := position_of(row))]
        marks = [
            (0, None),
            *sorted(marks, key=lambda mark: mark[0]),
            *([] if any(row.kind == "end" for row in rows) else [(math.inf, None)]),
        ]
        return [
            _Hole((first, last), (-math.inf if since is None else since, math.inf if until is None else until))
            for (first, since), (last, until) in pairwise(marks)
            if last - first > 1
        ]

    def _origins(
        self, row: VisitRow, holes: dict[RouteLabel, list[_Hole]], block: RouteLabel | None, above: float
    ) -> list[RouteLabel]:
        """Return the routes that a row may have come from.

        `above` is the position of the last undoubted row before it.
        """
        at = position_of(row) or math.inf
        time = self._time(row)
        fitting = {
            label: [hole for hole in route_holes if time is not None and hole.times[0] <= time <= hole.times[1]]
            for label, route_holes in holes.items()
        }
        if len(by_time := [label for label, fits in fitting.items() if fits]) == 1:
            return by_time
        is_unmoved = block is not None and any(hole.positions[0] == above for hole in fitting[block])
        return [
            label
            for label, route_holes in holes.items()
            if any(hole.positions[0] < at < hole.positions[1] for hole in route_holes)
            or (label == block and is_unmoved)
        ]

    def routes(self) -> dict[RouteLabel, list[tuple[VisitRow, bool]]]:
        """Return each route's rows, each with whether it lies where it is meant to."""
        claims = list(self._claims())
        routes = dict[RouteLabel, list[tuple[VisitRow, bool]]]()
        above = 0.0
        undoubted: dict[RouteLabel, list[VisitRow]] = {label: [] for label in self._labels.values()}
        for row, named, _ in (claim for claim in claims if len(claim[1]) == 1):
            undoubted.get(named[0], []).append(row)
        for row, named, block in claims:
            if not named:
                raise row.error(f"{quoted(row.id)} is on no route: name one, or delete the row")
            if len(named) == 1:
                above = 0 if row.kind == "end" else position_of(row) or above
                meant = named
            else:
                holes = {route: self._holes(undoubted[route]) for route in named if route in undoubted}
                origins = self._origins(row, holes, block if block in holes else None, above)
                meant = [route for route in named if route not in origins] if len(origins) == 1 else named
            if len(meant) > 1 and row.kind != "end":
                either = " or ".join(quoted(route.name or route.vehicle or route.route) for route in named)
                raise row.error(f"{quoted(row.id)} could be meant for {either}. {PLAINLY}")
            if row.kind != "end":
                routes.setdefault(meant[0], []).append((row, meant[0] == (block if self.has_blocks else row.label)))
        if not (self.has_blocks or self.is_sorted):
            self._refuse_scattered([row for row, named, _ in claims if len(named) == 1 and row.position])
        return routes

    def _refuse_scattered(self, rows: list[VisitRow]) -> None:
        seen = set[RouteLabel]()
        for label, run in groupby(rows, lambda row: row.label):
            if label in seen:
                raise next(run).error(
                    f"this row lies apart from the others of its route, so it may be meant for another. {PLAINLY}"
                )
            seen.add(label)
