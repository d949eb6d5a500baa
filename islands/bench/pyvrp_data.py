"""A benchmark file's model as PyVRP's data."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyvrp

from islands.encoding.scales import choose_scales, round_down, round_up
from islands.errors import InputError
from islands.model.fleet import VehicleType
from islands.model.model import Model
from islands.model.rules import has_soft_windows, has_traffic, is_bare
from islands.plans.evaluation.evaluated import ending_hours, leaving_hours

LONGEST = 2**44  # what PyVRP takes for a missing road
UNLIMITED = 2**63 - 1


def _whole(values: Any) -> Any:
    return np.minimum(values, LONGEST).astype(np.int64)


def _most(value: float, scale: float) -> int:
    return UNLIMITED if value == np.inf else int(round_down(np.array(value), scale))


class _Translation:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.scales = choose_scales(model, model.vehicle_cost)
        # Its penalties suit loads that are scaled as the distances are, as its own reader scales them.
        self.load = self.scales.load * (1 if is_bare(model) else self.scales.distance)
        self.anywhere = any(vehicle_type.end is None for vehicle_type in model.fleet)
        varies = has_traffic(model) or has_soft_windows(model)
        if (
            varies
            or model.request
            or model.several_windows
            or len(model.measures) > 1
            or (self.anywhere and model.depots > 1)
        ):
            raise InputError("PyVRP is given only the rules of the benchmark files")

    def times(self, row: int) -> tuple[int, int, int]:
        (opens, closes), time = self.model.windows[row][0], self.scales.time
        return (
            int(round_up(np.array(opens), time)),
            _most(closes, time),
            int(round_up(self.model.service_times[row], time)),
        )

    def amount(self, amounts: Any) -> list[int]:
        return [int(amount) for amount in round_up(amounts, self.load)]

    def client(self, row: int, group: int | None) -> Any:
        orders = self.model.orders
        opens, closes, service = self.times(row)
        return pyvrp.Client(
            row,
            delivery=self.amount(orders.deliveries[row]),
            pickup=self.amount(orders.pickups[row]),
            service_duration=service,
            tw_early=opens,
            tw_late=closes,
            release_time=int(round_up(orders.releases[row], self.scales.time)),
            prize=round(np.nan_to_num(orders.prizes[row]) * self.scales.distance),
            required=group is None and not orders.has_prize[row],
            group=group,
        )

    def vehicles(self, vehicle_type: VehicleType, profile: int) -> Any:
        model, scales = self.model, self.scales
        return pyvrp.VehicleType(
            len(vehicle_type.numbers),
            capacity=[min(_most(vehicle_type.capacity[0], self.load), LONGEST)],
            start_depot=vehicle_type.start,
            end_depot=vehicle_type.end or 0,
            fixed_cost=round(vehicle_type.fixed_cost * scales.distance),
            tw_early=int(round_up(np.array(leaving_hours(model, vehicle_type)[0]), scales.time)),
            tw_late=_most(ending_hours(model, vehicle_type)[1], scales.time),
            shift_duration=_most(vehicle_type.max_duration, scales.time),
            max_distance=_most(vehicle_type.max_distance, scales.distance),
            unit_distance_cost=round(vehicle_type.cost_per_distance),
            profile=profile,
            reload_depots=sorted(vehicle_type.reload),
        )

    def matrix(self, lengths: Any, scale: float, barred: tuple[int, ...]) -> Any:
        """Whom a vehicle may not serve, and in what order, are missing roads."""
        orders = self.model.orders
        rows = np.arange(self.model.size)
        matrix = _whole(round_up(lengths(rows[:, None], rows), scale))
        if self.anywhere:
            matrix[:, 0] = 0
        if orders.deliveries_first:
            collects = orders.pickups.any(axis=1)
            delivers = orders.deliveries.any(axis=1)
            matrix[np.ix_(collects, delivers)] = matrix[0, collects * orders.needs_delivery] = LONGEST
        matrix[barred, :] = matrix[:, barred] = LONGEST
        np.fill_diagonal(matrix, 0)
        return matrix


def to_pyvrp(model: Model) -> Any:
    translation = _Translation(model)
    orders = model.orders
    customers = range(model.depots, model.size)
    single = [row for row in customers if row not in orders.partner]
    group_of = {row: number for number, rows in enumerate(orders.groups) for row in rows}
    index = {row: at for at, row in enumerate(single)}
    barred = [
        tuple(row for row in customers if not model.may_serve(vehicle_type, row))
        for vehicle_type in range(len(model.fleet))
    ]
    profiles = list(dict.fromkeys(barred))
    points = np.zeros((model.size, 2)) if model.coordinates is None else model.coordinates
    return pyvrp.ProblemData(
        [pyvrp.Location(x, y) for x, y in points],
        [translation.client(row, group_of.get(row)) for row in single],
        [pyvrp.Depot(row) for row in range(model.depots)],
        [
            translation.vehicles(vehicle_type, profiles.index(rows))
            for vehicle_type, rows in zip(model.fleet, barred, strict=True)
        ],
        [translation.matrix(model.travel.distance, translation.scales.distance, rows) for rows in profiles],
        [translation.matrix(model.travel.duration, translation.scales.time, rows) for rows in profiles],
        groups=[pyvrp.ClientGroup([index[row] for row in rows]) for rows in orders.groups],
        shipments=[
            pyvrp.Shipment(
                pickup,
                delivery,
                *translation.times(pickup),
                *translation.times(delivery),
                amount=translation.amount(orders.shipped[pickup]),
            )
            for pickup, delivery in orders.shipments
        ],
    )
