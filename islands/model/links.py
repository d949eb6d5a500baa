"""Where on a route a stop must be: first or last, with others, after others, or on a trip from a certain depot."""

from __future__ import annotations

import graphlib
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

from islands.errors import InputError, StopError, quoted, some
from islands.model.data import ProblemData
from islands.model.fleet import VehicleType, depot_row
from islands.model.orders import Orders
from islands.model.values.scalars import Id, is_blank, items_of

FIRST, LAST = "first", "last"
LARGEST_BUNDLE = 500  # stops


class Links:
    """All is by row. A bundle is the stops that `together` and `after` link, with their shipments' other ends."""

    def __init__(
        self, ids: Sequence[Id], depots: int, orders: Orders, fleet: Sequence[VehicleType], data: ProblemData
    ) -> None:
        self._ids, self._depots, self._orders = ids, depots, orders
        self.positions = {row: self._position(row, value) for row, value in self._filled("positions", data.positions)}
        self.loaded_at = {row: self._depot(row, value) for row, value in self._filled("loaded_at", data.loaded_at)}
        if depots == 1 and all(vehicle_type.start == 0 for vehicle_type in fleet):
            self.loaded_at = {}  # every trip begins there
        listed = {"together": enumerate(items_of(data.together)), "after": enumerate(items_of(data.after))}
        rows = {name: [orders.rows(name, *names) for names in listed[name]] for name in listed}
        self.together = tuple(
            group for group in (tuple(dict.fromkeys(group)) for group in rows["together"]) if len(group) > 1
        )
        for index in (index for index, pair in enumerate(rows["after"]) if len(pair) != 2):
            raise InputError(f"after[{index}]: must be the row of the earlier stop, and that of the later")
        self.after = tuple(dict.fromkeys((earlier, later) for earlier, later in rows["after"]))
        self._refuse_contradictions()

    def __bool__(self) -> bool:
        return bool(self.positions or self.loaded_at or self.together or self.after)

    def _filled(self, name: str, given: Any) -> Iterable[tuple[int, Any]]:
        listed = enumerate(self._orders.listed(name, given))
        return ((row, value) for row, value in listed if row >= self._depots and not is_blank(value) and value != "")

    def _position(self, row: int, given: Any) -> str:
        if (word := str(given).strip().lower()) not in (FIRST, LAST):
            raise StopError("positions", row, f"the position must be '{FIRST}', '{LAST}' or empty, not {quoted(given)}")
        return word

    def _depot(self, row: int, given: Any) -> int:
        if row in self._orders.partner:
            raise StopError("loaded_at", row, "a shipment is loaded at its pickup, so it cannot have a depot")
        try:
            return depot_row("loaded_at", given, self._ids[: self._depots])
        except InputError as error:
            raise StopError("loaded_at", row, str(error).partition(": ")[2]) from None

    @cached_property
    def _needed(self) -> dict[int, set[int]]:
        """Return for each stop of a bundle the stops that it needs directly."""
        found: dict[int, set[int]] = {}
        rings = (pair for group in self.together for pair in pairwise((*group, group[0])))
        for needed, row in (*self.after, *rings):
            found.setdefault(row, set()).add(needed)
            found.setdefault(needed, set())
        for row in found.keys() & self._orders.partner.keys():
            found[row].add(other := self._orders.partner[row])
            found.setdefault(other, set()).add(row)
        return found

    @cached_property
    def bundles(self) -> list[tuple[int, ...]]:
        either_way = {row: set(needed) for row, needed in self._needed.items()}
        for row, other in ((row, other) for row, needed in self._needed.items() for other in needed):
            either_way[other].add(row)
        found = []
        seen = set[int]()
        for row in (row for row in sorted(either_way) if row not in seen):
            found.append(tuple(sorted(members := _reached(either_way, row) | {row})))
            seen |= members
        return found

    @cached_property
    def needs(self) -> dict[int, set[int]]:
        """Return for each stop of a bundle all others that must be on its route."""
        return {row: _reached(self._needed, row) - {row} for row in self._needed}

    @cached_property
    def _preceding(self) -> dict[int, set[int]]:
        found = {row: {self._orders.lead(row)} - {row} for row in self._needed}
        for earlier, later in self.after:
            found[later].add(earlier)
        return found

    @cached_property
    def earlier(self) -> dict[int, set[int]]:
        """Return for each stop of a bundle all others that must come before it."""
        return {row: _reached(self._preceding, row) for row in self._needed}

    def _names(self, rows: Iterable[int]) -> list[str]:
        return [quoted(self._ids[row]) for row in rows]

    def _refusal(self, row: int, cause: str) -> StopError:
        """Return an error under the keyword that links this row."""
        named = ((name, at, rows) for name in ("after", "together") for at, rows in enumerate(getattr(self, name)))
        name, index = next(((name, at) for name, at, rows in named if row in rows), ("shipments", None))
        return StopError(name, row, cause, index)

    def _refuse_contradictions(self) -> None:
        orders = self._orders
        grouped = {row for group in orders.groups for member in group for row in orders.rows_of(orders.lead(member))}
        for row in sorted(grouped & self._needed.keys()):
            raise self._refusal(row, f"{quoted(self._ids[row])} cannot have one_of beside together or after")
        for bundle in (bundle for bundle in self.bundles if len(bundle) > LARGEST_BUNDLE):
            cause = f"together and after link {len(bundle):,} stops, which is more than the limit of {LARGEST_BUNDLE}"
            raise self._refusal(bundle[0], cause)
        try:
            graphlib.TopologicalSorter(self._preceding).prepare()
        except graphlib.CycleError as error:
            circle = error.args[1][::-1]
            raise self._refusal(circle[0], f"there is a circle: {' after '.join(self._names(circle))}") from None
        for row, position in self.positions.items():
            needs = self.needs.get(row, set(orders.rows_of(orders.lead(row))) - {row})
            lead = orders.lead(row)
            if position == FIRST:
                rivals = self.earlier.get(row, {lead} - {row})
                fault = "after"
            else:
                rivals = {other for other in needs if row in self.earlier.get(other, (orders.lead(other),))}
                fault = "before"
            if not rivals:
                rivals = {other for other in needs if self.positions.get(other) == position}
                fault = "on one route with"
            if rivals:
                cause = f"{quoted(self._ids[row])} cannot be {position}, as it must be {fault} "
                cause += some(self._names(sorted(rivals)))
                if fault.endswith("with"):
                    cause += f", which is {position} too"
                raise StopError("positions", row, cause)


def _reached(onward: dict[int, set[int]], row: int) -> set[int]:
    found = set[int]()
    last = {row}
    while last:
        last = set().union(*(onward[stop] for stop in last)) - found
        found |= last
    return found
