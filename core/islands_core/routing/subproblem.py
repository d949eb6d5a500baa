"""Some routes of a solution, as a problem of their own that has all the rules of the whole."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from islands_core.native.structs import StructArray, marks_of, numbers_of
from islands_core.parameters import MOST_NEIGHBOURS, Proximity
from islands_core.routing.instance import LEGS, RULES, Instance, new_instance
from islands_core.routing.matrices import fill_legs
from islands_core.routing.neighbours.lists import neighbour_lister
from islands_core.routing.solution import Packed
from islands_core.routing.terms import (
    BY_PLACE,
    BY_TYPE,
    BY_TYPE_AND_PLACE,
    BY_WORK_AND_PLACE,
    OrderTerms,
    PeriodData,
    Rules,
    VehicleData,
)

Indices = NDArray[np.int32]

INSTANCE_BY_PLACE = "demand", "opens", "closes", "service", "x", "y"
LEGS_BY_PLACE, LEGS_AS_THEY_ARE = ("points", "only", "cells"), ("metrics", "pairs", "near", "roads")
MOST_CELLS = 20_000_000  # of all its matrices


def left_out(instance: Instance, tour: Indices) -> tuple[Indices, Indices]:
    """Return the orders that are not served, and for each the closest place that is."""
    if not (instance.in_rich_build and instance.rules.has_optional):
        return tour[:0], tour[:0]
    orders = instance.rules.terms.column("order")
    is_served = np.zeros(instance.size, bool)
    is_served[tour], is_served[: instance.depots] = True, False
    out = np.setdiff1d(orders[instance.depots :], orders[is_served]).astype(np.int32)
    served = np.flatnonzero(is_served) if is_served.any() else np.zeros(1, int)
    along = served[served.searchsorted(out).clip(max=len(served) - 1)]  # places are numbered along a curve
    near = np.column_stack([instance.neighbours.values.reshape(instance.size, -1)[out], along])
    return out, near[np.arange(len(out)), is_served[near].argmax(axis=1)] * is_served.any()


def _fill_matrices(instance: Instance) -> None:
    cells = instance.size**2
    distances = len(instance.distance)
    durations = len(instance.duration)
    for first in range(0, max(distances, durations), cells):
        fill_legs(instance, min(first, distances - cells), min(first, durations - cells))


class Subproblem:
    def __init__(
        self,
        whole: Instance,
        routes: Packed,
        others: Indices,
        fleet: int,
        counts: Sequence[int],
        proximity: Proximity,
        most_neighbours: int = MOST_NEIGHBOURS,
    ) -> None:
        """Build a smaller instance from some routes.

        `others` are orders that it has besides those on its routes. `counts` are its vehicles of each type.
        """
        kept = np.zeros(whole.size, bool)
        self._vehicle_types = np.flatnonzero(counts).astype(np.int32)
        kept[0] = kept[routes.tour] = kept[others] = True
        if whole.in_rich_build:
            self._keep_linked(whole, kept)
        places = self._places = np.flatnonzero(kept).astype(np.int32)
        size = len(places)
        depots = int(kept[: whole.depots].sum())
        neighbours = min(most_neighbours, size - depots - 1)
        numbers = numbers_of(whole) | {"size": size, "depots": depots, "neighbour_count": neighbours}
        numbers["vehicles"] = min(fleet, size - depots)
        arrays = {name: getattr(whole, name).values[places] for name in INSTANCE_BY_PLACE}
        arrays["neighbours"] = np.zeros(size * neighbours, np.int32)
        arrays |= self._legs(whole) if whole.computed else self._matrices(whole)
        numbers |= {"legs": numbers_of(whole.legs)} if whole.computed else {}
        if whole.in_rich_build:
            arrays |= {RULES + name: values for name, values in self._rules(whole, counts).items()}
            numbers["rules"] = numbers_of(whole.rules)
        self.instance = new_instance(arrays, numbers)
        if whole.computed and len(self.instance.distance):
            _fill_matrices(self.instance)
        neighbour_lister(self.instance, proximity)(range(size))
        self.instance.computed = not len(self.instance.distance)
        vehicle_types = self._vehicle_types.searchsorted(routes.vehicle_types).astype(np.int32)
        self.routes = Packed(self._place(routes.tour), routes.starts, vehicle_types=vehicle_types)

    def in_whole(self, routes: Packed) -> Packed:
        return Packed(self._places[routes.tour], routes.starts, vehicle_types=self._vehicle_types[routes.vehicle_types])

    def _place(self, places: NDArray[Any]) -> Indices:
        return self._places.searchsorted(places).astype(np.int32)

    def _matrices(self, whole: Instance) -> dict[str, NDArray[Any]]:
        names = ("distance",) if whole.one_matrix else ("distance", "duration")
        places = self._places
        matrices = {name: getattr(whole, name).values.reshape(-1, whole.size, whole.size) for name in names}
        return {
            name: all_[np.ix_(np.arange(len(all_), dtype=np.int32), places, places)] for name, all_ in matrices.items()
        }

    def _legs(self, whole: Instance) -> dict[str, NDArray[Any]]:
        """Return the subproblem's arrays for legs, with room for matrices where those are quicker."""
        legs, places = whole.legs, self._places
        arrays = {name: getattr(legs, name).values for name in LEGS_AS_THEY_ARE}
        arrays |= {name: getattr(legs, name).values.reshape(whole.size, -1)[places] for name in LEGS_BY_PLACE}
        arrays["only"] = np.where(arrays["only"] < 0, arrays["only"], self._place(arrays["only"]))
        cells = len(places) ** 2 if not whole.planar and len(places) ** 2 * len(legs.metrics) <= MOST_CELLS else 0
        counts = {"distance": legs.first_duration or 1, "duration": (len(legs.metrics) - legs.first_duration)}
        matrices = {name: np.zeros(counts[name] * cells, np.int32) for name in list(counts)[: 2 - whole.one_matrix]}
        return {LEGS + name: values for name, values in arrays.items()} | matrices

    def _keep_linked(self, whole: Instance, kept: NDArray[np.bool_]) -> None:
        """Also keep every place of each kept order, and the depots of the vehicle types."""
        rules = whole.rules
        orders = whole.rules.terms.column("order")
        if rules.has_shipments or rules.has_groups:
            kept |= np.isin(orders, orders[kept])
        kept[rules.vehicle_types.column("start")[self._vehicle_types]] = kept[
            rules.vehicle_types.column("end")[self._vehicle_types]
        ] = True
        kept[: whole.depots] |= rules.has_sources  # which name depots by their places
        kept[: whole.depots] |= rules.allowed.values.reshape(-1, whole.size)[self._vehicle_types, : whole.depots].any(
            axis=0
        )

    def _part_of(self, values: NDArray[Any], indexed: int, whole: Instance) -> NDArray[Any]:
        """Return what the subproblem needs of one array of the rules."""
        if indexed in (BY_TYPE, BY_TYPE_AND_PLACE):
            values = values.reshape(whole.rules.type_count, -1)[self._vehicle_types]
        if indexed in (BY_TYPE_AND_PLACE, BY_WORK_AND_PLACE):
            values = values.reshape(-1, whole.size)[:, self._places]
        if indexed == BY_PLACE:
            values = values.reshape(whole.size, -1)[self._places]
        return values

    def _rules(self, whole: Instance, counts: Sequence[int]) -> dict[str, NDArray[Any]]:
        """Return the arrays of the subproblem's rules, with the places and offsets in them renumbered."""
        arrays = {
            name: self._part_of(getattr(whole.rules, name).values, indexed, whole)
            for name, indexed in marks_of(Rules).items()
        }
        arrays["periods"] = arrays["periods"].copy()
        vehicle_types = StructArray.over(VehicleData, arrays["vehicle_types"])
        terms = StructArray.over(OrderTerms, arrays["terms"])
        kept = self._vehicle_types
        size = len(self._places)
        vehicle_types.column("number")[:] = range(len(kept))
        vehicle_types.column("count")[:] = np.array(counts)[kept]
        for table, names in ((vehicle_types, ("start", "end")), (terms, ("order", "lead", "partner", "alternative"))):
            for name in names:
                table.column(name)[:] = self._place(table.column(name))
        for name, power in (("work", 1), ("distances", 2), ("odometer", 2), ("durations", 2)):
            vehicle_types.column(name)[:] = vehicle_types.column(name) // whole.size**power * size**power
        periods = StructArray.over(PeriodData, arrays["periods"])
        periods.column("matrix")[:] = np.maximum(periods.column("matrix") // whole.size**2 * size**2, -1)
        loaded_on = terms.column("loaded_on")
        loaded_on[:] = np.where(np.isin(loaded_on, kept), kept.searchsorted(loaded_on), -1)
        return arrays
