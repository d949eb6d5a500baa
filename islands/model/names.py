"""Each vehicle has a number in the fleet, which is its route's, and a name. Both last from plan to plan."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

from islands.errors import nearest, quoted
from islands.model.fleet import VehicleType
from islands.model.values.scalars import items_of, spelling

MOST_SUGGESTED = 50  # vehicles of each vehicle type


class Choice(NamedTuple):
    """Some vehicles: whole vehicle types by their index, and single ones by their number."""

    vehicle_types: frozenset[int] = frozenset()
    numbers: frozenset[int] = frozenset()

    def has(self, vehicle_type: int, number: int | None) -> bool:
        return vehicle_type in self.vehicle_types or number in self.numbers


class Names:
    def __init__(self, fleet: Sequence[VehicleType], *, given: bool) -> None:
        """Name the vehicles of a fleet. If no fleet was `given`, a vehicle's number is its name."""
        self._fleet, self._given = fleet, given

    def of(self, type_index: int, number: int) -> str:
        vehicle_type = self._fleet[type_index]
        if not self._given:
            return str(number)
        if number not in vehicle_type.numbers:  # one more than there are
            return f"{vehicle_type.id} {number}"
        return (
            str(vehicle_type.id)
            if vehicle_type.count == 1
            else f"{vehicle_type.id} {vehicle_type.numbers.index(number) + 1}"
        )

    def type_of(self, number: int) -> int | None:
        return next((index for index, vehicle_type in enumerate(self._fleet) if number in vehicle_type.numbers), None)

    def of_number(self, number: int) -> str:
        return self.of(self.type_of(number) or 0, number)

    @cached_property
    def _by_id(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for index, vehicle_type in enumerate(self._fleet if self._given else ()):
            found.setdefault(spelling(vehicle_type.id).casefold(), []).append(index)
        return found

    def vehicle_types(self, name: object) -> list[int]:
        """Return the vehicle types with this id, one for each of its days.

        Upper and lower case count only where ids differ in nothing else.
        """
        alike = self._by_id.get(spelling(name).strip().casefold(), [])
        return [index for index in alike if spelling(self._fleet[index].id) == spelling(name).strip()] or alike

    def vehicles(self, name: object) -> list[tuple[int, int]]:
        """Return the type and the number of the vehicle with this name, on each of its days."""
        fleet = self._fleet
        parts = re.fullmatch(r"(?:(.*\S)\s+)?(\d{1,15})", spelling(name).strip(), re.S)
        if alone := [(index, fleet[index].numbers[0]) for index in self.vehicle_types(name) if fleet[index].count == 1]:
            return alone
        if parts is None or (self._given and not parts[1]):
            return []
        vehicle_types = self.vehicle_types(parts[1]) if parts[1] else [0]
        at = int(parts[2]) - 1
        return [(index, fleet[index].numbers[at]) for index in vehicle_types if 0 <= at < len(fleet[index].numbers)]

    def listed(self) -> Iterator[str]:
        for index, vehicle_type in enumerate(self._fleet):
            yield from (self.of(index, number) for number in islice(vehicle_type.numbers, MOST_SUGGESTED))

    def choice(self, given: Any) -> Choice | None:
        """Return the vehicles that these ids of types and names of vehicles mean, or raise ValueError."""
        whole = isinstance(given, str) and (self.vehicle_types(given) or self.vehicles(given))
        pieces = [given] if whole else re.split("[,;]", given) if isinstance(given, str) else items_of(given)
        vehicle_types, numbers = set[int](), set[int]()
        for piece in (int(piece) if isinstance(piece, float) and piece.is_integer() else piece for piece in pieces):
            for name in [piece] if self.vehicle_types(piece) or self.vehicles(piece) else self._words(str(piece)):
                vehicle_types.update(named_types := self.vehicle_types(name))
                numbers.update(() if named_types else (number for _, number in self.vehicles(name)))
        return Choice(frozenset(vehicle_types), frozenset(numbers)) if vehicle_types or numbers else None

    def _words(self, piece: str) -> list[str]:
        if unknown := [word for word in piece.split() if not self.vehicle_types(word)]:
            name = piece.strip() if unknown[0].isdigit() else unknown[0]
            known = nearest(name, [*(str(vehicle_type.id) for vehicle_type in self._fleet), *self.listed()])
            raise ValueError(f"there is no vehicle or kind of vehicle {quoted(name)}. Did you mean {quoted(known)}?")
        return piece.split()
