"""Gives a model rows for stops that a vehicle has been to, and that the problem no longer has."""

from __future__ import annotations

import copy
import dataclasses
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from islands.model.model import Model
from islands.model.past import Amounts
from islands.model.travel.legs import Travel
from islands.model.travel.traffic import Traffic
from islands.model.values.scalars import Id
from islands.model.values.tiled import reordered


class FormerStop(NamedTuple):
    id: Id
    like: int  # the row whose roads it takes
    place: tuple[float, float] | None
    closes: float
    late_rate: float | None  # if it was late within its terms
    pickup: Amounts


def with_former_stops(model: Model, stops: Sequence[FormerStop]) -> Model:
    later = copy.copy(model)
    count = len(stops)
    if not stops:
        return later
    rows = np.r_[np.arange(model.size), [stop.like for stop in stops]]

    @cache
    def extended(travel: Travel) -> Travel:
        matrices = {name: getattr(travel, name) for name in ("distances", "durations")}
        changes = {name: reordered(matrix, rows) for name, matrix in matrices.items() if matrix is not None}
        if (points := travel.coordinates) is not None:
            changes["coordinates"] = np.vstack([points, *(stop.place or points[stop.like] for stop in stops)])
        return dataclasses.replace(travel, **changes)

    @cache
    def in_traffic(traffic: Traffic | None) -> Traffic | None:
        return traffic and Traffic(
            tuple(period._replace(travel=period.travel and extended(period.travel)) for period in traffic.periods)
        )

    later.traffic = in_traffic(model.traffic)
    later.size = model.size + count
    later.ids = (*model.ids, *(stop.id for stop in stops))
    later.former = count
    later.travel = extended(model.travel)
    later.work = model.work.with_rows(count)
    later.vehicle_types = tuple(
        later.work.given_to(
            dataclasses.replace(
                vehicle_type, travel=extended(vehicle_type.travel), traffic=in_traffic(vehicle_type.traffic)
            )
        )
        for vehicle_type in model.vehicle_types
    )
    later.demands = np.concatenate([model.demands, np.zeros((count, *model.demands.shape[1:]))])
    hours = [(0.0, stop.closes) for stop in stops]
    later.opening_hours, later.time_windows = (
        np.vstack([existing, hours]) for existing in (model.opening_hours, model.time_windows)
    )
    later.details = {title: [*cells, *[""] * count] for title, cells in model.details.items()}
    for cached in ("windows", "hours", "allowed_windows", "all_windows", "_dated_late_windows", "rows_by_id"):
        vars(later).pop(cached, None)
    later.orders = model.orders.with_rows(later.ids, np.array([stop.pickup for stop in stops]))
    later.orders.late_rates[-count:] = [stop.late_rate or 0 for stop in stops]
    later.orders.max_late[-count:] = [0 if stop.late_rate is None else np.inf for stop in stops]
    return later
