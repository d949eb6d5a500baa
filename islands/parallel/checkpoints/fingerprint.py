"""Tells whether a checkpoint is for this problem."""

from __future__ import annotations

import dataclasses
import hashlib
from collections.abc import Iterator
from operator import attrgetter
from typing import Any

import numpy as np

from islands.fields.stops import STOPS
from islands.model.model import Model
from islands.model.rules import is_bare, is_used
from islands.model.travel.legs import Travel
from islands.model.values.arrays import MOST_IN_MATRIX
from islands.model.values.tiled import Tiled

# What stored checkpoints have hashed, in their order. Any other field counts by itself, once it is in use.
BASIC = "demands", "time_windows", "service_times"
RICH = (
    *("depots", "vehicle_types", "several_windows", "locations", "past", "pickups", "shipments", "releases", "prizes"),
    *("groups", "skills", "allowed", "priorities", "serve_most", "deliveries_first", "needs_delivery"),
)
TILED = "tiled "
STORED_NAMES = {"leg_costs": "tolls", "vehicle_type": "kind", "vehicle_types": "kinds"}
# What decides the best plan, but is not the field of a stop.
OTHERS = (
    *("depots", "vehicle_types", "work.locations", "past", "traffic", "dispatch"),
    *("orders.tied", "orders.serve_most", "orders.deliveries_first", "orders.needs_delivery"),
)


def _rules(model: Model) -> dict[str, Any]:
    attributes = [*OTHERS, *(field.attribute for field in STOPS.values() if field.attribute)]
    return {attribute.rpartition(".")[2]: attrgetter(attribute)(model) for attribute in attributes}


def _at_hand(array: Any, whole: bool) -> Any:
    """Return what is hashed of an array. For a tiled matrix, the depot's legs identify both the places and the map."""
    if isinstance(array, Tiled) and not whole:
        return np.r_[array[0, np.arange(len(array))], array[np.arange(len(array)), 0]]
    return np.asarray(array)


def _parts(value: Any, whole: bool) -> Iterator[Any]:
    """Yield a value as bytes that are the same in every process."""
    if isinstance(value, np.ndarray | Tiled):
        yield np.ascontiguousarray(_at_hand(value, whole) + 0.0, "<f8").data
    elif isinstance(value, Travel):
        yield from _parts((value.distances, value.durations, value.pace), whole)
    elif dataclasses.is_dataclass(value):  # a field that a later release adds counts only where it is used
        yield from _parts(
            [
                (STORED_NAMES.get(field.name, field.name), kept)
                for field in dataclasses.fields(value)
                if field.compare
                and (kept := getattr(value, field.name)) is not field.default
                and (isinstance(kept, np.ndarray) or kept != field.default)
            ],
            whole,
        )
    elif isinstance(value, list | tuple | frozenset):
        yield b"("
        for item in sorted(value) if isinstance(value, frozenset) else value:
            yield from _parts(item, whole)
        yield b")"
    else:
        yield f"{value!r},".encode(errors="replace")


def has_fingerprint(model: Model, stored: str) -> bool:
    """Return whether a stored fingerprint is this model's.

    That of an earlier release covers all roads, however many.
    """
    if stored == fingerprint(model):
        return True
    was_whole = model.is_tiled and not stored.startswith(TILED)
    return was_whole and model.size <= MOST_IN_MATRIX and stored == fingerprint(model, whole=True)


def fingerprint(model: Model, *, whole: bool = False) -> str:
    """Return a hash of all that decides which plan is best. Stored checkpoints depend on it staying as it is."""
    travel = model.travel
    rules = model.capacity, model.vehicles, model.objective, model.vehicle_cost
    digest = hashlib.sha256(
        repr((*rules, travel.geographic, travel.pace, model.rounding, travel.rounding.steps)).encode()
    )
    places = travel.coordinates if travel.distances is None else travel.distances
    for array in (places, travel.durations, model.demands, model.time_windows, model.service_times):
        digest.update(b"none" if array is None else np.ascontiguousarray(_at_hand(array, whole), "<f8").data)
    fields = _rules(model)
    fields |= {
        "several_windows": sorted(model.several_windows.items()),
        "prizes": np.nan_to_num(fields["prizes"], nan=-1),
    }
    later = [(name, fields[name]) for name in sorted(fields.keys() - {*BASIC, *RICH}) if is_used(fields[name])]
    for part in _parts([*(fields[name] for name in RICH), *later], whole) if later or not is_bare(model) else ():
        digest.update(part)
    return TILED + digest.hexdigest() if model.is_tiled and not whole else digest.hexdigest()
