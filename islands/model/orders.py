"""What the customers ask for, beyond a delivery within a window."""

from __future__ import annotations

import copy
import numbers
from collections.abc import Callable, Iterable, Sequence
from functools import cache, cached_property
from typing import Any, TypeVar

import numpy as np

from islands.errors import MOST_FAULTS, InputError, StopError, counted, quoted
from islands.fields.stops import STOPS
from islands.model.data import ProblemData
from islands.model.fleet import VehicleType
from islands.model.names import Names
from islands.model.values.arrays import LARGEST, Numbers, amounts_of, per_stop, refuse_rows, require_numbers, to_floats
from islands.model.values.scalars import Id, amount, is_blank, items_of, words

T = TypeVar("T")


class Orders:
    """All is by row. A customer, or a shipment with both its ends, is an option; an order is served by one option."""

    def __init__(
        self, ids: Sequence[Id], depots: int, demands: Numbers, fleet: Sequence[VehicleType], data: ProblemData
    ) -> None:
        self._ids = ids
        self._depots = depots
        size = len(ids)
        self.pickups = self._pickups(data.pickups, demands)
        self.shipments = self._shipments(data.shipments)
        self.partner = {end: other for pair in self.shipments for end, other in (pair, pair[::-1])}
        self.shipped = np.zeros_like(demands)  # loaded for a shipment, and negative where it is unloaded
        for pickup, delivery in self.shipments:
            self.shipped[pickup], self.shipped[delivery] = demands[delivery], -demands[delivery]
        self.deliveries = demands + np.minimum(self.shipped, 0)  # from the depot
        self.releases = self._numbers("release", data.release_times)
        self.prizes = self._numbers("prize", data.prizes)  # NaN: it must be served
        self.priorities = self._numbers("priority", data.priorities)
        self.late_rates, self.max_late = self._lateness(data)  # both 0 where the window is hard
        self.groups = self._groups(data.groups)
        of_vehicles = {"skills": data.skills, "allowed": data.allowed, "preferred": data.preferred}
        for name, given in of_vehicles.items():
            if not fleet and any(map(items_of, self.listed(name, given))):
                raise InputError(f"{name}: has no meaning without a fleet")
        self.skills = self._each("skills", data.skills, words) or [frozenset()] * size
        names = Names(fleet, given=True)
        choices, self.preferred = (
            {
                row: vehicles
                for row, vehicles in enumerate(self._each(name, of_vehicles[name], names.choice))
                if vehicles
            }
            for name in ("allowed", "preferred")
        )
        self.tied = {
            row: choice for row, choice in choices.items() if choice.numbers
        }  # to vehicles, and not only to vehicle types
        vehicle_types = {
            choice: choice.vehicle_types.union(names.type_of(number) or 0 for number in choice.numbers)
            for choice in {*choices.values()}
        }
        self.allowed = [vehicle_types[choices[row]] if row in choices else None for row in range(size)]
        self.serve_most = bool(data.serve_most)
        self.deliveries_first = bool(data.deliveries_first)
        self.needs_delivery = data.needs_delivery

    def with_rows(self, ids: Sequence[Id], pickups: Numbers) -> Orders:
        """Return a copy with further customers, which ask for nothing but these pickups."""
        later = copy.copy(self)
        count = len(pickups)
        for name, value in vars(self).items():
            if isinstance(getattr(Orders, name, None), cached_property):
                del vars(later)[name]
            elif isinstance(value, np.ndarray):
                more = np.full((count, *value.shape[1:]), np.nan if name == "prizes" else 0.0)
                vars(later)[name] = np.concatenate([value, pickups if name == "pickups" else more])
        vars(later).update(_ids=ids, skills=self.skills + [frozenset()] * count, allowed=self.allowed + [None] * count)
        return later

    def lead(self, row: int) -> int:
        """Return the pickup if this row is a shipment's delivery, and otherwise the row itself."""
        return self.partner[row] if row in self._delivered else row

    def rows_of(self, lead: int) -> tuple[int, ...]:
        return (lead, self.partner[lead]) if lead in self.partner else (lead,)

    @cached_property
    def _delivered(self) -> set[int]:
        return {delivery for _, delivery in self.shipments}

    @cached_property
    def options(self) -> list[tuple[int, ...]]:
        """Return for each order the first rows of its alternatives."""
        groups = [tuple(map(self.lead, group)) for group in self.groups]
        taken = {lead for group in groups for lead in group} | self._delivered
        return sorted(groups + [(row,) for row in range(self._depots, len(self._ids)) if row not in taken])

    @cached_property
    def has_prize(self) -> list[bool]:
        """Return for each row whether its prize lets it be left out.

        In a group of alternatives it does not, and a shipment needs a prize at both ends.
        """
        priced = (~np.isnan(self.prizes)).tolist()
        grouped = {self.lead(row) for group in self.groups for row in group}
        return [
            has_price and priced[self.partner.get(row, row)] and self.lead(row) not in grouped
            for row, has_price in enumerate(priced)
        ]

    @cached_property
    def restricted(self) -> set[int]:
        """Return the rows that not every vehicle may serve."""
        rows = {row for row, allowed in enumerate(self.allowed) if allowed is not None or self.skills[row]}
        return rows.union(self.tied)

    def listed(self, name: str, given: Any) -> list[Any]:
        if given is None:
            return []
        listed = [] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
        if len(listed) != len(self._ids):
            raise InputError(
                f"{name}: must be a list with one entry for each of the {len(self._ids)} stops, depots first"
            )
        return listed

    def _each(self, name: str, given: Any, read: Callable[[Any], T]) -> list[T]:
        """Return what each stop's value stands for, or raise one error for all that `read` refuses."""
        results = []
        faults = []
        read_text = cache(read)
        for row, value in enumerate(self.listed(name, given)):
            try:
                results.append(read_text(value) if isinstance(value, str | None) else read(value))
            except ValueError as error:
                faults.append((row, str(error)))
            if len(faults) == MOST_FAULTS:
                break
        if faults:
            raise StopError.of(name, faults)
        return results

    def _numbers(self, name: str, given: Any) -> Numbers:
        """Return the checked values of a field that a depot cannot have. A blank is the field's default, or NaN."""
        field = STOPS[name]
        size = len(self._ids)
        keyword = field.keyword
        noun = name.replace("_", " ")
        listed = [None if is_blank(value) else value for value in self.listed(keyword, given)]
        values = per_stop(keyword, to_floats(keyword, listed or np.full(size, np.nan)), size)
        if field.empty == "No limit":
            values[values == np.inf] = LARGEST
        require_numbers(keyword, noun, np.nan_to_num(values, nan=0, posinf=np.inf, neginf=-np.inf))
        refuse_rows(keyword, values[: self._depots] > 0, values, f"the depot has a {noun} of {{}}, but can have none")
        values[: self._depots] = np.nan
        return values if field.default is None else np.where(np.isnan(values), field.default, values)

    def _with_usual(self, name: str, given: Any, usual: Any) -> tuple[Numbers, Numbers]:
        """Return the stops' own values, and the same with the usual one for each customer that has none."""
        if isinstance(given, str) or not (given is None or np.iterable(given)):
            given, usual = None, given
        values = self._numbers(name, given)
        usual = np.nan if usual is None else amount(STOPS[name].keyword, usual, unlimited=name == "max_late")
        return values, np.where(np.isnan(values) & (np.arange(len(values)) >= self._depots), usual, values)

    def _lateness(self, data: ProblemData) -> tuple[Numbers, Numbers]:
        """Return the price for a unit of time after the last closing, and the most such time."""
        costs = self._with_usual("late_cost", data.late_costs, data.usual_late_cost)[1]
        own_limits, limits = self._with_usual("max_late", data.max_late, data.usual_max_late)
        is_hard = np.isnan(costs)
        advice = "give one, or 0 if that lateness is free"
        lacking = is_hard & (own_limits > 0)
        refuse_rows("max_late", lacking, own_limits, f"it may be {{}} late, but has no late_cost: {advice}")
        if is_hard.all() and (limits > 0).any():
            raise InputError(f"max_late: no stop has a late_cost (--late-cost): {advice}")
        limits = np.where(is_hard, 0, np.where(limits < LARGEST, limits, np.inf))
        return np.where(limits > 0, costs / 60, 0), limits

    def _pickups(self, given: Any, demands: Numbers) -> Numbers:
        if given is None:
            return np.zeros_like(demands)
        pickups = amounts_of("pickups", "pickup", given, len(demands), self._depots).reshape(len(demands), -1)
        if pickups.shape != demands.shape:
            raise InputError(f"pickups: has {counted(pickups.shape[1], 'measure')}, but demands has {demands.shape[1]}")
        return pickups

    def rows(self, name: str, index: int, given: Any) -> tuple[int, ...]:
        rows = () if isinstance(given, str) or not isinstance(given, Iterable) else tuple(given)
        for row in rows or [given]:
            if (
                not rows
                or isinstance(row, bool)
                or not isinstance(row, numbers.Real)
                or row not in range(self._depots, len(self._ids))
            ):
                valid = f"those are {self._depots} to {len(self._ids) - 1}"
                raise InputError(f"{name}[{index}]: must list customers' rows, but has {quoted(row)}: {valid}")
        return tuple(map(int, rows))

    def _shipments(self, given: Any) -> tuple[tuple[int, int], ...]:
        pairs = []
        seen = set()
        for index, pair in enumerate(items_of(given)):
            rows = self.rows("shipments", index, pair)
            if len(rows) != 2:
                raise InputError(f"shipments[{index}]: must be a pickup's row and a delivery's")
            for row in rows:
                if row in seen:
                    fault = "is its own pickup" if rows[0] == rows[1] else "is in two shipments"
                    advice = "give each end of a shipment a row of its own, at the same place if need be"
                    raise StopError("shipments", rows[1], f"stop {quoted(self._ids[row])} {fault}: {advice}", index)
                seen.add(row)
            pairs.append((rows[0], rows[1]))
        return tuple(pairs)

    def _groups(self, given: Any) -> tuple[tuple[int, ...], ...]:
        groups = []
        group_of = dict[int, int]()
        for index, group in enumerate(items_of(given)):
            members = {self.lead(row): row for row in self.rows("groups", index, group)}  # a shipment counts once
            for lead, row in members.items():
                if group_of.setdefault(lead, index) != index:
                    what = "the shipment of stop" if row in self.partner else "stop"
                    raise StopError("groups", row, f"{what} {quoted(self._ids[row])} is in two groups", index)
            groups.append(tuple(members.values()))
        return tuple(groups)
