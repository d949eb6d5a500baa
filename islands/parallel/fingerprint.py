"""Tells whether a checkpoint is for this problem."""

from __future__ import annotations

import dataclasses
import hashlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from islands.model.model import Model
from islands.model.rules import is_plain
from islands.model.travel import Travel


def _parts(value: Any) -> Iterator[Any]:
    """Bytes that are the same in every process."""
    if isinstance(value, np.ndarray):
        yield np.ascontiguousarray(value + 0.0, "<f8").data
    elif isinstance(value, Travel):
        yield from _parts((value.distances, value.durations, value.pace))
    elif dataclasses.is_dataclass(value):  # a field that a later release adds counts only where it is used
        yield from _parts(
            [
                (own.name, kept)
                for own in dataclasses.fields(value)
                if (kept := getattr(value, own.name)) is not own.default
                and (isinstance(kept, np.ndarray) or kept != own.default)
            ]
        )
    elif isinstance(value, list | tuple | frozenset):
        yield b"("
        for item in sorted(value) if isinstance(value, frozenset) else value:
            yield from _parts(item)
        yield b")"
    else:
        yield f"{value!r},".encode(errors="replace")


def fingerprint(model: Model) -> str:
    """Covers all that decides which plan is best. Stored checkpoints depend on it staying as it is."""
    travel = model.travel
    rules = model.capacity, model.vehicles, model.objective, model.vehicle_cost
    digest = hashlib.sha256(
        repr((*rules, travel.geographic, travel.pace, model.rounding, travel.rounding.steps)).encode()
    )
    places = travel.coordinates if travel.distances is None else travel.distances
    for array in (places, travel.durations, model.demands, model.time_windows, model.service_times):
        digest.update(b"none" if array is None else np.ascontiguousarray(array, "<f8").data)
    if not is_plain(model):
        orders = model.orders
        rich = (
            *(model.depots, model.kinds, sorted(model.several_windows.items()), model.locations, model.past),
            *(orders.pickups, orders.shipments, orders.releases, np.nan_to_num(orders.prizes, nan=-1), orders.groups),
            *(
                orders.skills,
                orders.allowed,
                orders.priorities,
                orders.serve_most,
                orders.deliveries_first,
                orders.needs_delivery,
            ),
        )
        for part in _parts(rich):
            digest.update(part)
    return digest.hexdigest()
