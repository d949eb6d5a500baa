"""The integer units of a problem with fleets and orders. What is not whole in them is rounded to the safe side."""

from __future__ import annotations

import math
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from islands.encoding.scales import (
    MATRIX_LIMIT,
    SUM_LIMIT,
    Scales,
    lacks_roads,
    lengths_of,
    longest_distance,
    longest_duration,
    lossless_scale,
    room,
    round_down,
    round_up,
    time_scale,
)
from islands.model.calendar import DAY
from islands.model.fleet import VehicleType
from islands.model.model import Model
from islands.model.travel.traffic import Traffic
from islands.model.values.arrays import Numbers
from islands.plans.evaluation.evaluated import ending_hours, leaving_hours, vehicle_type_for
from islands_core.routing.slots import NEVER

Integers = NDArray[np.int64]

LONGEST_LEG_COST = 1e7  # in integers, so that rounding a route's cost does not matter
DECISIVE = 100  # costliest routes to one stop: a prize of this much is never given up for a cheaper plan
MOMENT = 1e-3  # of the longest leg: a lateness that hardly counts
MOST_COST = 2.0**46  # of a whole plan


def _late_starts(model: Model) -> list[float]:
    names, absences = model.names, model.dispatch.absences
    return [leaving_hours(model, vehicle_type_for(model, names.type_of(number) or 0, number))[0] for number in absences]


def _traffics(model: Model) -> list[Traffic]:
    return list(dict.fromkeys(vehicle_type.traffic for vehicle_type in model.fleet if vehicle_type.traffic))


def _points_in_time(model: Model) -> Numbers:
    hours = [(*leaving_hours(model, vehicle_type), *ending_hours(model, vehicle_type)) for vehicle_type in model.fleet]
    windows = [
        *model.several_windows.values(),
        *(rule.windows for vehicle_type in model.fleet for rule in vehicle_type.breaks),
    ]
    windows += [model.allowed_windows[row] for row in model.several_windows if model.orders.max_late[row]]
    past = (
        [
            model.past.now,
            *(
                time
                for commitment in model.past.commitments
                for time in (commitment.departure, commitment.ready, commitment.free)
            ),
        ]
        if model.past
        else []
    )
    return np.concatenate(
        [
            model.time_windows.ravel(),
            model.deadlines,
            [time for traffic in _traffics(model) for period in traffic.periods for time in period[:2]],
            np.ravel(hours),
            *map(np.ravel, windows),
            model.orders.releases,
            past,
            _late_starts(model),
        ]
    )


def _work(model: Model) -> Numbers:
    """Return all times of work and of breaks. Times that vehicle types share are listed only once."""
    distinct = {
        id(times): times
        for vehicle_type in model.fleet
        for times in (model.service_times, *model.work.parts(vehicle_type))
    }
    return np.concatenate(
        [*distinct.values(), [rule.length for vehicle_type in model.fleet for rule in vehicle_type.breaks]]
    )


def _scales(model: Model) -> Scales:
    travels = list(dict.fromkeys(vehicle_type.travel for vehicle_type in model.fleet))
    priced = list(
        dict.fromkeys(travels + [vehicle_type.leg_costs for vehicle_type in model.fleet if vehicle_type.leg_costs])
    )
    lengths = {travel: longest_distance(travel, model.size) for travel in priced}
    longest, slowest = max(lengths.values()), max(longest_duration(travel, lengths[travel]) for travel in travels)
    traffics = _traffics(model)
    factors = [1.0, *(factor for one in traffics for factor in one.factors)]
    timed = [travel for one in traffics for travel in one.travels]
    usual = slowest
    slowest = max(slowest * max(factors), *(longest_distance(travel, model.size) for travel in timed), 0)
    missing = any(map(lacks_roads, travels)) or model.past is not None
    reloading = (
        (slowest + float(model.service_times[: model.depots].max()))
        if (any(vehicle_type.reload for vehicle_type in model.fleet))
        else 0
    )
    points = _points_in_time(model)
    work = _work(model)
    span = float(work.sum()) + (model.size + 1) * (slowest + reloading)
    start = 0.0 if model.past else min(leaving_hours(model, vehicle_type)[0] for vehicle_type in model.fleet)
    openings = [
        windows[-1][0]
        for windows in (*model.windows, *(rule.windows for vehicle_type in model.fleet for rule in vehicle_type.breaks))
    ]
    spared = [
        rule.spared_from
        for vehicle_type in model.fleet
        for rule in vehicle_type.breaks
        if not vehicle_type.rests_on_road
    ]
    ready = [commitment.free for commitment in model.past.commitments] if model.past else []
    leaving = [leaving_hours(model, vehicle_type)[0] for vehicle_type in model.fleet] + _late_starts(model)
    spared += [
        time for traffic in traffics for period in traffic.periods for time in period[:2]
    ]  # it may wait for better
    horizon = (
        max(*openings, *filter(math.isfinite, spared), *ready, *leaving, float(model.orders.releases.max())) + span + 1
    )
    if any(traffic.day < math.inf for traffic in traffics):
        horizon += span + DAY
    horizon = max(
        min(horizon, max(ending_hours(model, vehicle_type)[1] for vehicle_type in model.fleet)), start, *ready
    )
    events = points[(points > start) & (points <= horizon)]
    # Time before the first event matters only as far back as one route can last.
    origin = max(start, math.floor(events.min() - span)) if len(events) else start
    most = min(
        room(MATRIX_LIMIT, slowest), room(MATRIX_LIMIT * min(factors) if missing else SUM_LIMIT, horizon - origin)
    )
    time = lossless_scale(None, most) if traffics else time_scale(travels, [np.r_[events, origin], work], most)

    most = room(MATRIX_LIMIT, longest)
    blocks = [lengths_of(travel, travel.distances, 1.0) for travel in priced]
    distance = lossless_scale(None if None in blocks else chain(*filter(None, blocks)), most)
    shared = time * travels[0].pace
    alone = len(priced) == 1 and travels[0].durations is None and not timed
    one_matrix = alone and shared <= most and (shared % distance == 0 or shared * longest > 1e6)
    return Scales(shared if one_matrix else distance, time, 1.0, one_matrix, origin, horizon, longest, usual, missing)


def _load_scales(model: Model) -> Numbers:
    """Return the scales of the loads.

    Each measure is scaled up until its largest amount is like the others', because their excesses are added.
    """
    orders, past = model.orders, model.commitments
    amounts = np.vstack(
        [
            orders.deliveries,
            orders.pickups,
            np.abs(orders.shipped),
            *(np.array([commitment.ballast, commitment.facts.collected]) for commitment in past),
        ]
    )
    scales = np.array([lossless_scale([column], room(SUM_LIMIT / 1024, column.sum())) for column in amounts.T])
    largest = np.maximum(amounts.max(axis=0) * scales, 1)
    matched: Numbers = np.array([scales, np.floor(largest.max() / largest)])
    return matched


def _felt(prizes: Numbers, decisive: float) -> Numbers:
    """Return the prizes as the search sees them.

    A prize that outweighs all smaller ones and any detour is scaled down to where it just does, and so are all above
    it. Unscaled, such prizes would leave the search no digits for the routes.
    """
    values, at, counts = np.unique(prizes, return_inverse=True, return_counts=True)
    felt = []
    factor = 1.0
    below = 0.0
    for value, count in zip(values.tolist(), counts.tolist(), strict=True):
        factor = min(factor, (decisive + 2 * below) / (value or decisive))
        felt.append(value * factor)
        below += felt[-1] * count
    return np.array(felt)[at]


def _felt_rates(rates: Numbers, decisive: float) -> Numbers:
    """Return the prices on lateness, scaled down if they all outweigh any detour, to where the least just does."""
    return rates * min(decisive / rates.min(where=rates > 0, initial=decisive), 1.0)


class Units:
    def __init__(self, model: Model) -> None:
        self.scales = _scales(model)
        self._loads = _load_scales(model)
        longest = self.scales.longest or 1.0
        orders = model.orders
        self.pace = self.scales.slowest / longest  # about the time for a unit of distance
        self.rate = float(np.mean([self.overall_rate(vehicle_type) for vehicle_type in model.fleet]))
        fixed = max(vehicle_type.fixed_cost for vehicle_type in model.fleet)
        self.rate = self.rate or (max(fixed, float(np.nan_to_num(orders.prizes).max())) or 1.0) / longest / 100
        paid_hours = max(
            max(vehicle_type.cost_per_time, vehicle_type.cost_per_overtime) + vehicle_type.cost_per_work
            for vehicle_type in model.fleet
        ) * (self.scales.horizon - self.scales.origin)
        costliest_leg = longest * max(self.rate, *map(self.overall_rate, model.fleet))
        self.late_rates = _felt_rates(
            orders.late_rates, DECISIVE * (2 * costliest_leg + fixed) / (MOMENT * self.scales.slowest or 1)
        )
        self.most_late_cost = float(
            (self.late_rates * orders.max_late.clip(max=self.scales.horizon - self.scales.origin)).max()
        )
        decisive = DECISIVE * (2 * costliest_leg + fixed + paid_hours + self.most_late_cost)
        self.prizes = _felt(np.nan_to_num(orders.prizes), decisive)
        decisive += 2 * float(self.prizes.sum())
        if model.objective == "vehicles":
            paid_hours += self.most_late_cost
        self.change_cost = min(model.dispatch.change_cost, decisive) if model.dispatch.usual else 0
        self.most_cost = model.size * (2 * costliest_leg + fixed + paid_hours + self.change_cost) + float(
            self.prizes.sum()
        )
        self.cost = 10.0 ** math.floor(
            math.log10(min(LONGEST_LEG_COST / (longest * self.rate), MOST_COST / self.most_cost))
        )
        # Differences of large clock values carry the error of those values.
        self._noise = 2 * np.spacing(self.scales.horizon) if self.scales.origin else 0.0

    def overall_rate(self, vehicle_type: VehicleType) -> float:
        return vehicle_type.cost_per_distance + (vehicle_type.cost_per_time + vehicle_type.cost_per_driving) * self.pace

    def opening(self, times: Any) -> Integers:
        since = np.clip(
            np.asarray(times, float) - self.scales.origin - self._noise,
            0,
            2 * (self.scales.horizon - self.scales.origin) + 1,
        )
        return round_up(since, self.scales.time).astype(np.int64)

    def closing(self, times: Any) -> Integers:
        """Return closing times as integers.

        If roads are missing, the horizon is a real limit, which those roads exceed.
        """
        scales = self.scales
        times = np.asarray(times, float)
        whole = round_down(np.minimum(times, scales.horizon) - scales.origin + self._noise, scales.time)
        return np.where((times > scales.horizon) & (not scales.missing_roads), NEVER, whole).astype(np.int64)

    def span(self, times: Any) -> Integers:
        return round_up(np.asarray(times, float), self.scales.time).astype(np.int64)

    def amounts(self, loads: Any) -> Integers:
        whole = (
            np.sign(loads)
            * np.array(
                [
                    round_up(np.abs(column), scale)
                    for column, scale in zip(np.transpose(loads), self._loads[0], strict=True)
                ]
            ).T
        )
        return np.asarray(whole * self._loads[1], np.int64)

    def capacities(self, loads: Any) -> list[int]:
        return [
            min(limit(load, scale) * int(factor), NEVER)
            for load, (scale, factor) in zip(loads, self._loads.T, strict=True)
        ]


def limit(most: float, scale: float) -> int:
    return int(min(float(round_down(np.array(most), scale)), NEVER))
