"""Which rules a problem and each of its vehicle types have, so that the search pays only for those."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from islands.encoding.classes import VehicleClass
from islands.encoding.encoded import Arrays
from islands.encoding.places import PlaceIndex
from islands.encoding.work import WorkTables
from islands.model.calendar import DAY
from islands.model.model import Model
from islands.model.rules import has_traffic
from islands_core.native.structs import StructArray
from islands_core.routing.slots import NEVER
from islands_core.routing.terms import USUAL, OrderTerms, VehicleData


def _is_limited(vehicle_types: StructArray[VehicleData], *names: str) -> bool:
    return any((vehicle_types.column(name) < NEVER).any() for name in names)


def _hours_count(model: Model, vehicle_types: StructArray[VehicleData]) -> bool:
    paid = any(vehicle_types.column(f"{name}_rate").any() for name in ("duration", "overtime", "driving", "work"))
    bound = _is_limited(vehicle_types, "max_duration", "max_driving") or vehicle_types.column("breaks").any()
    return bool(paid or bound or model.objective == "balance")


def is_timed(model: Model, vehicle_types: StructArray[VehicleData], flags: dict[str, bool]) -> bool:
    shifts = _is_limited(vehicle_types, "leaves_by", "ends_by")
    return _hours_count(model, vehicle_types) or flags["has_windows"] or flags["has_shipments"] or shifts


def rule_flags(
    model: Model,
    places: PlaceIndex,
    vehicle_types: StructArray[VehicleData],
    terms: StructArray[OrderTerms],
    arrays: Arrays,
    work: WorkTables,
) -> dict[str, bool]:
    """Return the flags of the core's `Rules`, which say what rules are in force."""
    orders = model.orders
    depots = places.depots
    allowed = arrays["allowed"]
    under_way = bool(places.anchors)
    paid = vehicle_types.column("driving_rate").any() or vehicle_types.column("work_rate").any()
    flags = {
        "restricted": not allowed[:, depots:].all() or len({tuple(flags) for flags in allowed[:, :depots]}) > 1,
        "deliveries_first": orders.deliveries_first and orders.pickups.any(),
        "needs_delivery": orders.needs_delivery and orders.pickups.any(),
        "has_reloads": vehicle_types.column("reloads").any(),
        "has_shipments": terms.column("partner").any(),
        "has_optional": terms.column("optional").any(),
        "has_groups": (terms.column("alternative") != np.arange(len(terms))).any(),
        "has_links": bool(model.links),
        "has_bundles": bool(model.links.bundles),
        "has_sources": bool(model.links.loaded_at),
        "under_way": model.past is not None,
        "has_releases": terms.column("release").any(),
        "work_depends_on_order": work.depends_on_order(),
        "has_break_loads": (arrays["break_loads"] < NEVER).any(),
        "has_traffic": has_traffic(model),
        "time_varies": has_traffic(model) or arrays["late_rates"].any(),
        "driving_matters": paid or _is_limited(vehicle_types, "max_driving"),
        "balance": model.objective == "balance",
    }
    flags["changes_reach_back"] = flags["has_releases"] or flags["work_depends_on_order"] or flags["has_break_loads"]
    bounded = (arrays["closes"][depots:] < NEVER).any() or arrays["opens"][depots:].any()
    flags["has_windows"] = (
        bounded or flags["has_releases"] or flags["has_reloads"] or vehicle_types.column("ends_from").any()
    )
    varying = flags["has_reloads"] or flags["has_shipments"] or flags["has_break_loads"] or under_way
    flags["loads_vary"] = varying or arrays["pickups"].any() or len(model.measures) > 1
    hard_on_shipments = (
        _hours_count(model, vehicle_types)
        or model.several_windows
        or flags["has_traffic"]
        or flags["has_reloads"]
        or flags["deliveries_first"]
        or _is_limited(vehicle_types, "max_distance")
        or (terms.column("partner") * (terms.column("delivers") | terms.column("collects"))).any()
    )
    flags["needs_exact"] = (
        flags["changes_reach_back"]
        or model.past is not None
        or flags["has_links"]
        or (flags["has_reloads"] and flags["deliveries_first"])
        or (flags["has_shipments"] and hard_on_shipments)
        or (vehicle_types.column("odometer") != vehicle_types.column("distances")).any()
    )
    flags["exact_on_time"] = arrays["late_rates"].any() and not flags["needs_exact"]
    flags["needs_exact"] = flags["needs_exact"] or flags["exact_on_time"]
    return {name: bool(value) for name, value in flags.items()}


def describe_types(
    model: Model,
    classes: Sequence[VehicleClass],
    vehicle_types: StructArray[VehicleData],
    allowed: Any,
    flags: dict[str, Any],
) -> None:
    """Set the flags of each vehicle type. `allowed` has a row for each type and a column for each customer."""
    column = vehicle_types.column
    several = bool(model.several_windows)
    bars_customers = (allowed != USUAL).any(axis=1)
    column("restricted")[:] = bars_customers | (flags["has_reloads"] and flags["restricted"])
    is_paid = column("duration_rate") + column("overtime_rate") > 0
    is_limited = (column("max_duration") < NEVER) | (column("max_without_break") < NEVER)
    column("duration_matters")[:] = flags["balance"] | is_limited | is_paid
    may_be_late_daily = any(
        model.allowed_windows[row][:-1] != windows[:-1] for row, windows in model.several_windows.items()
    )
    column("has_choices")[:] = several | (column("breaks") > 0) | (column("in_traffic") > 0)
    irregular = several or flags["changes_reach_back"]
    for number, vehicle_class in enumerate(classes):
        if may_be_late_daily and vehicle_class.vehicle_type.closes - vehicle_class.vehicle_type.opens >= DAY:
            column("duration_matters")[number] = True  # only its full schedule tells whether to wait for the next day
        closings = [rule.spared_from for rule in vehicle_class.breaks]
        is_odd = closings != sorted(closings) or any(len(rule.windows) > 1 for rule in vehicle_class.breaks)
        column("regular")[number] = not (irregular or is_odd or (vehicle_class.vehicle_type.rests_on_road and closings))
