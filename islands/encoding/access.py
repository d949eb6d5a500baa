"""Which class of vehicle may visit which place, and for which that would be a change."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from islands.encoding.classes import VehicleClass, source_of
from islands.encoding.places import PlaceIndex, required_rows
from islands.model.model import Model
from islands.plans.evaluation.evaluated import ending_hours, leaving_hours
from islands_core.routing.terms import CHANGED, FORBIDDEN, USUAL

ANYONE, NOBODY = -1, -2
Key = TypeVar("Key", bound=Hashable)
Access = NDArray[np.bool_]  # by class, then place


def _alike(places: PlaceIndex, keys: Iterable[tuple[int, Key]]) -> Iterator[tuple[Key, int, list[int]]]:
    """Yield each distinct key with one of its rows, and with the places of all its rows."""
    found: dict[Key, list[int]] = {}
    for row, key in (key for key in keys if key[0] in places.of_row):
        found.setdefault(key, []).append(row)
    return ((key, rows[0], [places.of_row[row] for row in rows]) for key, rows in found.items())


def _by_orders(model: Model, places: PlaceIndex, classes: Sequence[VehicleClass], may: Access) -> None:
    orders = model.orders
    needs = ((row, (orders.skills[row], orders.allowed[row], orders.tied.get(row))) for row in places.of_row)
    for _, row, affected in _alike(places, (pair for pair in needs if any(pair[1]))):
        may[
            np.ix_(
                [not model.may_drive_to(vehicle_class.index, vehicle_class.number, row) for vehicle_class in classes],
                affected,
            )
        ] = False
    for number, _, affected in _alike(places, model.dispatch.locked_stops.items()):
        may[np.ix_([vehicle_class.number != number for vehicle_class in classes], affected)] = False
    for depot, _, affected in _alike(
        places, (pair for pair in model.links.loaded_at.items() if pair[0] not in places.aboard)
    ):
        may[
            np.ix_(
                [
                    depot not in (source_of(model, vehicle_class), *vehicle_class.vehicle_type.reload)
                    for vehicle_class in classes
                ],
                affected,
            )
        ] = False


def _by_days(model: Model, places: PlaceIndex, classes: Sequence[VehicleClass], may: Access) -> None:
    """Bar vehicles from stops whose windows miss their shifts.

    With only a penalty for lateness, the search would try the wrong day at every step.
    """
    hours = (
        (leaving_hours(model, vehicle_class.vehicle_type)[0], ending_hours(model, vehicle_class.vehicle_type)[1])
        for vehicle_class in classes
    )
    first, last = np.array(
        [
            (0 if vehicle_class.commitment else span[0], span[1])
            for vehicle_class, span in zip(classes, hours, strict=True)
        ]
    ).T
    allowed = ((row, model.allowed_windows[row]) for row in places.of_row if row >= model.depots)
    for windows, _, rows in _alike(places, allowed):
        meets = np.array([(opens <= last) & (closes >= first) for opens, closes in windows]).any(axis=0).reshape(-1, 1)
        may[:, rows] &= meets | ~(may[:, rows] & meets).any(axis=0)  # or else it is late on any day


def _by_past(model: Model, places: PlaceIndex, classes: Sequence[VehicleClass], may: Access) -> None:
    """Keep for each vehicle that is under way its present place, and the stops that depend on what it has done."""
    needs = model.links.needs
    owners = np.full(len(places.rows), ANYONE)
    for number, commitment in (
        (number, vehicle_class.commitment) for number, vehicle_class in enumerate(classes) if vehicle_class.commitment
    ):
        done = set(commitment.rows)
        rows = [*commitment.aboard, *map(model.orders.partner.get, done), *(row for row in needs if needs[row] & done)]
        rows += [row for served in done for row in needs.get(served, ())]
        tied = [places.anchors[commitment], *(places.of_row[row] for row in rows if row in places.of_row)]
        owners[tied] = np.where(np.isin(owners[tied], (ANYONE, number)), number, NOBODY)
    if places.anchors:
        may &= (owners == ANYONE) | (owners == np.arange(len(may))[:, None])


def _by_bundles(model: Model, places: PlaceIndex, may: Access) -> None:
    """Bar vehicles from a bundle unless they may serve all of it, so that its first stop does not go astray."""
    required = required_rows(model)
    for bundle in model.links.bundles:
        sure = [places.of_row[row] for row in bundle if row in required and row in places.of_row]
        if (able := np.all(may[:, sure], axis=1, keepdims=True)).any():
            may[:, sure] &= able
        for row in (row for row in bundle if row in places.of_row and row not in required):
            needed = [places.of_row[needed] for needed in model.links.needs[row] if needed in places.of_row]
            may[:, places.of_row[row]] &= may[:, needed].all(axis=1)


def access_of(model: Model, places: PlaceIndex, classes: Sequence[VehicleClass]) -> NDArray[np.int32]:
    may = np.ones((len(classes), len(places.rows)), bool)
    _by_orders(model, places, classes, may)
    _by_past(model, places, classes, may)
    if len(model.calendar.days) > 1:
        _by_days(model, places, classes, may)
    _by_bundles(model, places, may)
    for number, (vehicle_type, commitment) in enumerate(
        (vehicle_class.vehicle_type, vehicle_class.commitment) for vehicle_class in classes
    ):
        reload = (
            vehicle_type.reload
            if commitment is None or commitment.home is None or vehicle_type.end in vehicle_type.reload
            else ()
        )
        may[number, : places.depots] = [depot in reload for depot in range(places.depots)]
    terms = np.multiply(may, USUAL, dtype=np.int32)
    for choice, _, affected in _alike(places, model.dispatch.usual.items() if model.dispatch.change_cost else ()):
        changes = np.ix_(
            [not choice.has(vehicle_class.index, vehicle_class.number) for vehicle_class in classes], affected
        )
        terms[changes] = np.where(may[changes], CHANGED, FORBIDDEN)
    return terms
