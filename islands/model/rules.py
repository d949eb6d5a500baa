"""Names the rules that a model has beyond the basic ones."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator
from operator import attrgetter
from typing import Any

import numpy as np

from islands.fields.field import Field
from islands.fields.stops import STOPS
from islands.fields.vehicles import FLEET
from islands.model.fleet import VehicleType
from islands.model.model import Model

BASIC_FIELDS = {"id", "count", "numbers", "details", "skills", "travel", "capacity", "fixed_cost", "cost_per_distance"}


def is_used(value: Any, default: float | None = 0) -> bool:
    """Return whether any stop has other than the default in this attribute of the model."""
    if isinstance(value, np.ndarray):
        return bool((~np.isnan(value) if default is not None and math.isnan(default) else value).any())
    return any(value) if isinstance(value, list) else bool(value)


def fields_in_use(model: Model) -> Iterator[Field]:
    """Yield the fields that are rules, and that some vehicle or some stop has."""
    for field in FLEET.values():
        if field.rule and any(
            getattr(vehicle_type, field.attribute) != getattr(VehicleType, field.attribute)
            for vehicle_type in model.vehicle_types
        ):
            yield field
    for field in STOPS.values():
        if field.rule and is_used(attrgetter(field.attribute)(model), field.default):
            yield field


def rules_in_force(model: Model) -> list[str]:
    """Return the rules of the fields in use, and those that follow from several fields or from an earlier plan."""
    orders, vehicle_types, dispatch = model.orders, model.vehicle_types, model.dispatch
    ids = len({vehicle_type.id for vehicle_type in vehicle_types})
    rules = {
        f"{ids} kinds of vehicle" if ids > 1 else "a fleet": vehicle_types,
        "several days": model.has_days,
        f"{model.depots} depots": model.depots > 1,
        "open routes": any(None in (vehicle_type.start, vehicle_type.end) for vehicle_type in vehicle_types),
        "own speeds or roads": any(vehicle_type.travel is not model.travel for vehicle_type in vehicle_types),
        f"{len(model.measures)} measures of load": len(model.measures) > 1,
        **{field.rule: True for field in fields_in_use(model)},
        "limits on driving": any(vehicle_type.max_driving < math.inf for vehicle_type in vehicle_types),
        "traffic": has_traffic(model),
        "deliveries first": orders.deliveries_first and orders.pickups.any(),
        "locks": dispatch.locked_routes or dispatch.locked_stops,
        "a price on change": dispatch.change_cost and dispatch.usual,
        "serving the most": orders.serve_most,
        "balanced routes": model.objective == "balance",
        "a day under way": model.past,
    }
    return [name for name, used in rules.items() if used]


def has_overtime(model: Model) -> bool:
    return any(vehicle_type.overtime_after < math.inf for vehicle_type in model.vehicle_types)


def has_traffic(model: Model) -> bool:
    return any(vehicle_type.traffic for vehicle_type in model.fleet)


def has_soft_windows(model: Model) -> bool:
    return bool(model.orders.max_late.any())


def traits_of(vehicle_type: VehicleType) -> tuple[Any, ...]:
    """Return a key that is equal for vehicle types that differ only in name."""
    values = (value for name, value in vars(vehicle_type).items() if name not in ("id", "count", "numbers", "details"))
    return tuple(id(value) if isinstance(value, np.ndarray) else value for value in values)


def is_bare(model: Model) -> bool:
    """Return whether the problem has neither a fleet nor any further rule."""
    return not rules_in_force(model)


def is_basic(model: Model) -> bool:
    """Return whether the basic build can solve the problem.

    That is so if it has no further rules, and its vehicles are alike and have only a capacity and a price.
    """
    if not model.vehicle_types:
        return is_bare(model)
    alike = (
        len(
            {
                (vehicle_type.capacity, vehicle_type.fixed_cost, vehicle_type.cost_per_distance)
                for vehicle_type in model.vehicle_types
            }
        )
        == 1
    )
    return (
        alike and model.customers > 1 and len(rules_in_force(model)) == 1 and all(map(_is_simple, model.vehicle_types))
    )


def _is_simple(vehicle_type: VehicleType) -> bool:
    others = [
        (getattr(vehicle_type, field.name), field.default)
        for field in dataclasses.fields(vehicle_type)
        if field.name not in BASIC_FIELDS
    ]
    return vehicle_type.cost_per_distance > 0 and all(
        value is usual or (usual is not None and value == usual) for value, usual in others
    )
