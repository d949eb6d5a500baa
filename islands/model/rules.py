"""Names the rules that a model has beyond the plain ones."""

from __future__ import annotations

import dataclasses
import math
from typing import Any

import numpy as np

from islands.model.fleet import Kind
from islands.model.model import Model

PLAIN_FIELDS = {"id", "count", "numbers", "details", "skills", "travel", "capacity", "fixed_cost", "cost_per_distance"}


def rules_in_force(model: Model) -> list[str]:
    orders, kinds, links, dispatch = model.orders, model.kinds, model.links, model.dispatch
    ids = len({kind.id for kind in kinds})
    rules = {
        f"{ids} kinds of vehicle" if ids > 1 else "a fleet": kinds,
        "several days": model.has_days,
        f"{model.depots} depots": model.depots > 1,
        "open routes": any(None in (kind.start, kind.end) for kind in kinds),
        "shifts": any(kind.opens > 0 or kind.closes < math.inf for kind in kinds),
        "limits on routes": any(
            min(k.max_duration, k.max_distance, k.max_stops, k.max_driving) < math.inf for k in kinds
        ),
        "overtime": has_overtime(model),
        "traffic": has_traffic(model),
        "lateness at a price": has_soft_windows(model),
        "own speeds or roads": any(kind.travel is not model.travel for kind in kinds),
        "skills": any(orders.skills),
        "stops for certain vehicles": any(orders.allowed),
        f"{len(model.measures)} measures of load": len(model.measures) > 1,
        "reloads": any(kind.reload for kind in kinds),
        "breaks": any(kind.breaks for kind in kinds),
        "pickups": orders.pickups.any(),
        "deliveries first": orders.deliveries_first and orders.pickups.any(),
        "shipments": orders.shipments,
        "several windows": model.several_windows,
        "release times": orders.releases.any(),
        "prizes": not np.isnan(orders.prizes).all(),
        "groups": orders.groups,
        "first and last stops": links.positions,
        "stops that ride together": links.together,
        "stops after others": links.after,
        "goods at certain depots": links.loaded_at,
        "setup times": model.setup_times.any(),
        "locks": dispatch.locked_routes or dispatch.locked_stops,
        "a price on change": dispatch.change_cost and dispatch.usual,
        "serving the most": orders.serve_most,
        "balanced routes": model.objective == "balance",
        "a day under way": model.past,
    }
    return [name for name, used in rules.items() if used]


def has_overtime(model: Model) -> bool:
    return any(kind.overtime_after < math.inf for kind in model.kinds)


def has_traffic(model: Model) -> bool:
    return any(kind.traffic for kind in model.fleet)


def has_soft_windows(model: Model) -> bool:
    return bool(model.orders.max_late.any())


def traits_of(kind: Kind) -> tuple[Any, ...]:
    """Equal for kinds that differ only in name."""
    own = (value for name, value in vars(kind).items() if name not in ("id", "count", "numbers", "details"))
    return tuple(id(value) if isinstance(value, np.ndarray) else value for value in own)


def is_bare(model: Model) -> bool:
    """With no fleet either, so its routes have no kinds."""
    return not rules_in_force(model)


def is_plain(model: Model) -> bool:
    """Bare, or with a fleet of like vehicles that have only a capacity and a price."""
    if not model.kinds:
        return is_bare(model)
    alike = len({(kind.capacity, kind.fixed_cost, kind.cost_per_distance) for kind in model.kinds}) == 1
    return alike and model.customers > 1 and len(rules_in_force(model)) == 1 and all(map(_is_simple, model.kinds))


def _is_simple(kind: Kind) -> bool:
    others = [
        (getattr(kind, own.name), own.default) for own in dataclasses.fields(kind) if own.name not in PLAIN_FIELDS
    ]
    return kind.cost_per_distance > 0 and all(
        value is usual or (usual is not None and value == usual) for value, usual in others
    )
