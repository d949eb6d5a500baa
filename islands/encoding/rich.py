"""A problem with fleets and orders in integers, for the rich build."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from islands.encoding.access import access_of
from islands.encoding.classes import classes_of, fields_of, last_trip, on_board
from islands.encoding.encoded import ROUNDED_BY, Encoding, is_planar, is_symmetric
from islands.encoding.flags import describe_types, is_timed, rule_flags
from islands.encoding.links import encode_links
from islands.encoding.places import PlaceIndex, terms_of
from islands.encoding.positions import positions
from islands.encoding.traffic import Periods
from islands.encoding.units import Units
from islands.encoding.work import WorkTables
from islands.model.calendar import DAY
from islands.model.fleet import Window
from islands.model.model import Model
from islands.model.travel.legs import Travel
from islands.model.values.arrays import Numbers
from islands.plans.evaluation.evaluated import Itinerary, Routes, commitment_of, leaving_hours
from islands.plans.plan import Plan
from islands.plans.vehicles import closed_routes
from islands_core.native.structs import StructArray
from islands_core.parameters import MOST_NEIGHBOURS
from islands_core.routing.instance import RULES
from islands_core.routing.legs import ANYWHERE
from islands_core.routing.rules.lateness import MOST_LATE_COST
from islands_core.routing.slots import NEVER
from islands_core.routing.solution import Packed
from islands_core.routing.terms import BreakData, VehicleData

BREACH = 30  # A broken rule that has no amount counts as this many times the largest load of a stop.
# The weight of excess load during the day, when a late plan can still be driven and an overloaded one cannot.
UNDER_WAY = 1000.0
ROUNDING = 8  # the ticks that rounding may add to a leg in traffic
UNTIMELY = 2  # the ticks by which a visit counts as late if its window closes before it could open


class RichEncoding(Encoding):
    """Translates a rich model to the search's arrays, and the search's solutions back to routes."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._units = Units(model)
        points = positions(model)
        self.scales = self._units.scales
        self._places = PlaceIndex(model, points)
        self.order = self._places.rows
        self._classes = classes_of(model, len(self._places.orders))
        self._size = len(self.order)
        self._windows = list[tuple[int, int, int]]()
        self._rules: dict[str, Any] = {}  # the arrays
        self.matrices = {"distance": [], "duration": []}
        self._work = WorkTables(model, self._units, self._places)
        self._vehicle_types = self._encode_vehicle_types()
        self._closed = closed_routes(model)
        self._change_cost = round(self._units.change_cost * self._units.cost)
        fixed = int(self._vehicle_types.column("fixed_cost").max()) + self._change_cost
        self._costliest = (
            fixed
            + 2 * self.scales.longest * self.scales.distance * self._vehicle_types.column("overall_rate").max()
            + 1
        ) + min(self._units.most_late_cost * self._units.cost, MOST_LATE_COST / model.size)
        self._terms = terms_of(model, self._units, self._places, self._costliest)
        x, y = (points[self.order] * self.scales.distance).T
        self.vectors = {"x": x, "y": y, **self._encode_times(), "demand": self._encode_loads()}
        self._rules |= {
            "vehicle_types": self._vehicle_types.values,
            "terms": self._terms.values,
            **encode_links(model, self._places),
        }
        self._rules["allowed"] = access_of(model, self._places, self._classes)
        windows = np.array([*self._windows, (0, 0, 0)], np.int64).T
        self._rules |= dict(zip(("window_opens", "window_closes", "window_deadlines"), windows, strict=True))
        self.vectors |= {RULES + name: values for name, values in self._rules.items()}
        self.numbers = self._numbers()
        allowed = self._rules["allowed"][:, self._places.depots :]
        describe_types(model, self._classes, self._vehicle_types, allowed, self.numbers["rules"])

    def _matrix(self, name: str, travel: Travel) -> int:
        """Return the offset of this matrix. Vehicle types that differ only in speed share their distances."""
        travels = self.matrices[name]
        matches = (
            other is travel
            or (name == "distance" and other.distances is travel.distances and other.durations is travel.durations)
            for other in travels
        )
        index = next((index for index, same in enumerate(matches) if same), len(travels))
        travels[index:] = travels[index:] or [travel]
        return index * self._size**2

    def _list_windows(
        self, windows: Sequence[Window], allowed: Sequence[Window], now: float = 0
    ) -> tuple[int, int, int, int]:
        """Return where they begin and how many there are, the first opening and the last closing.

        `allowed` are the same windows, extended by the lateness that has a price.
        """
        spans = [(opens, closes, deadline) for (opens, closes), (_, deadline) in zip(windows, allowed, strict=True)]
        listed = [(max(opens, now), closes, deadline) for opens, closes, deadline in spans if deadline >= now]
        listed = listed or spans[-1:]
        openings, closings, limits = zip(*listed, strict=True)
        closes, deadlines = self._units.closing(closings), self._units.closing(limits)
        opens = np.minimum(self._units.opening(openings), closes)
        self._windows += zip(opens.tolist(), closes.tolist(), deadlines.tolist(), strict=True)
        return len(self._windows) - len(listed), len(listed), int(opens[0]), int(closes[-1])

    def _encode_vehicle_types(self) -> StructArray[VehicleData]:
        model = self.model
        units = self._units
        vehicle_types = []
        breaks = list[BreakData]()
        break_loads = []
        periods = Periods(units, model.size, partial(self._matrix, "duration"))
        for number, vehicle_class in enumerate(self._classes):
            vehicle_type = vehicle_class.vehicle_type
            distances = self._matrix("distance", vehicle_type.leg_costs or vehicle_type.travel)
            rule_fields = {
                "distances": distances,
                "odometer": self._matrix("distance", vehicle_type.travel)
                if vehicle_type.max_distance < math.inf
                else distances,
                "durations": self._matrix("duration", vehicle_type.travel),
            }
            fields = fields_of(model, units, vehicle_class, self._places.anywhere) | periods.fields_of(vehicle_type)
            vehicle_types.append(
                VehicleData(
                    number=number,
                    work=self._work.offset_of(vehicle_type),
                    first_break=len(breaks),
                    **rule_fields,
                    **fields,
                )
            )
            for rule in vehicle_class.breaks:
                first, count, opens, closes = self._list_windows(rule.windows, rule.windows)
                if rule.windows[0][0] > self.scales.horizon:
                    opens = int(units.opening(rule.windows[0][0]))
                # A vehicle that is out has left already, and the class lists only the breaks that are still due.
                may_be_spared = (
                    not (vehicle_class.commitment or vehicle_type.rests_on_road)
                    and rule.spared_from <= self.scales.horizon
                )
                breaks.append(
                    BreakData(
                        length=int(units.span(rule.length)),
                        first_window=first,
                        windows=count,
                        opens=opens,
                        closes=closes,
                        spared_from=int(units.opening(rule.spared_from)) if may_be_spared else NEVER,
                    )
                )
                break_loads.append(units.capacities(rule.max_load or [math.inf] * len(model.measures)))
        if self.scales.one_matrix:
            del self.matrices["duration"]
        self._rules |= {
            **self._work.arrays(),
            "periods": StructArray.of(periods.listed).values,
            "breaks": StructArray.of(breaks or [BreakData()]).values,
        }
        self._rules["break_loads"] = np.array(break_loads or [[NEVER]], np.int64)
        return StructArray.of(vehicle_types)

    def _spans(self, times: Numbers) -> Any:
        return self._units.span(times[self.order]) * self._places.is_real

    def _encode_times(self) -> dict[str, Any]:
        model, units, places, terms = self.model, self._units, self._places, self._terms
        now = model.past.now if model.past else 0
        service = self._spans(model.service_times)
        windows = np.column_stack([model.time_windows[:, 0], model.deadlines])[self.order]
        rates = units.late_rates[self.order] * places.is_real
        opens = units.opening(np.maximum(windows[:, 0], now))
        closes = units.closing(windows[:, 1])
        closes[: places.depots] -= (service * (closes < NEVER))[: places.depots]  # a reload must be over by then
        for row, punctual in model.several_windows.items():
            if row in places.of_row:
                place = places.of_row[row]
                allowed = model.allowed_windows[row]
                listed = self._list_windows(punctual if rates[place] else allowed, allowed, now)
                terms[place].first_window, terms[place].windows, *_ = listed
        # Times that are not whole can leave no moment between an opening and its closing. The audit then decides.
        closes = np.where(
            np.maximum(windows[:, 0], now) > np.minimum(windows[:, 1], self.scales.horizon), -UNTIMELY, closes
        )
        overdue = (windows[:, 1] < now) & (terms.column("optional") == 0) & (np.arange(self._size) >= places.depots)
        closes[overdue], terms.column("windows")[overdue] = opens[overdue], 1  # all that counts is how late it is
        for commitment, place in places.anchors.items():
            opens[place] = closes[place] = units.opening(commitment.free)
        aboard = sorted(places.aboard)
        fetched = model.orders.deliveries.any(axis=1) & ~np.isin(np.arange(model.size), aboard)
        releases = np.where(fetched | (model.orders.releases >= now), np.maximum(model.orders.releases, now), 0)
        releases[aboard] = 0
        terms.column("release")[places.depots :] = (units.opening(releases[self.order]) * places.is_real)[
            places.depots :
        ]
        terms.column("loaded_on")[:] = -1
        for number, vehicle_class in enumerate(self._classes):
            loading = (vehicle_class.commitment and vehicle_class.commitment.facts.loading) or ()
            terms.column("loaded_on")[[places.of_row[row] for row in loading if row in places.of_row]] = number
        if model.work.locations:
            terms.column("location")[:] = np.array(model.work.locations)[self.order]
            terms.column("location")[places.anywhere : places.depots] = -1
        closes += self._margins_for_rounding(windows[:, 1])
        dues = np.where(rates > 0, np.minimum(units.closing(model.time_windows[self.order, 1]), closes), closes)
        self._rules |= {"dues": dues, "deadlines": closes, "late_rates": rates * units.cost / self.scales.time}
        terms.column("windows")[(rates > 0) & (dues < opens)] = 1
        closes = np.minimum(np.maximum(dues, opens), closes)
        return {"opens": np.minimum(opens, closes), "closes": closes, "service": service}

    def _margins_for_rounding(self, deadlines: Numbers) -> Any:
        """Return the time to add to each deadline that the direct way in traffic only just meets.

        Legs in traffic are rounded up, which would otherwise shut such a stop out.
        """
        model = self.model
        margins = np.zeros(self._size, np.int64)
        for vehicle_type in (
            vehicle_class.vehicle_type for vehicle_class in self._classes if not vehicle_class.commitment
        ):
            if vehicle_type.traffic and vehicle_type.start is not None:
                ends = np.array([vehicle_type.start]), self.order
                arrivals = vehicle_type.traffic.arrivals(
                    leaving_hours(model, vehicle_type)[0], vehicle_type.travel.duration(*ends), *ends
                )
                spare = (np.where(np.isinf(arrivals), -1, deadlines) - arrivals) * self.scales.time
                margins[(spare > -1e-3) & (spare < ROUNDING) & (np.arange(self._size) >= self._places.depots)] = (
                    ROUNDING
                )
        return margins

    def _encode_loads(self) -> Any:
        model, units, places, orders = self.model, self._units, self._places, self.model.orders
        deliveries, pickups, shipped = (
            units.amounts(amounts[self.order]) * places.is_real[:, None]
            for amounts in (orders.deliveries, orders.pickups, orders.shipped)
        )
        self._terms.column("delivers")[:] = deliveries.any(axis=1)
        self._terms.column("collects")[:] = pickups.any(axis=1)
        carried, collected = zip(
            *(on_board(model, units, vehicle_class) for vehicle_class in self._classes), strict=True
        )
        for vehicle_class in self._classes:
            if vehicle_class.commitment is not None:
                aboard = [places.of_row[row] for row in vehicle_class.commitment.aboard if row in places.of_row]
                shipped[aboard] = shipped[aboard] - deliveries[aboard]
                deliveries[aboard] = 0
                self._terms[places.anchors[vehicle_class.commitment]].collects = bool(
                    orders.pickups[last_trip(model, vehicle_class.commitment)].any()
                )
        capacities = np.array(
            [units.capacities(vehicle_class.vehicle_type.capacity) for vehicle_class in self._classes], np.int64
        )
        self._rules |= {"deliveries": deliveries, "pickups": pickups, "shipped": shipped, "capacities": capacities}
        self._rules |= {"carried": np.array(carried), "collected": np.array(collected)}
        return deliveries[:, 0].copy()

    def _numbers(self) -> dict[str, Any]:
        model, units, scales, places = self.model, self._units, self.scales, self._places
        vehicle_types, terms = self._vehicle_types, self._terms
        flags = rule_flags(model, places, vehicle_types, terms, self.vectors | self._rules, self._work)
        leads = terms.column("order") == np.arange(self._size)
        leads[: places.depots] = False
        heaviest = max(1, *(int(self._rules[name].max()) for name in ("deliveries", "pickups", "shipped")))
        longest = math.ceil(scales.longest * scales.distance) + 1
        per_distance = units.rate * units.cost / scales.distance
        time_per_distance = 1.0 if scales.one_matrix else max(scales.slowest * scales.time, 1) / longest
        self._deterrent = math.ceil(units.most_cost * units.cost) if model.objective == "vehicles" else 0
        closed = Plan(model, self._closed) if self._closed else None
        longest_closed = int(units.span(closed.longest)) if closed and flags["balance"] else 0
        outside = sorted({*model.dispatch.lost, *(closed.failed if closed else ())})
        self._closed_cost = closed.cost - closed.costs.prizes + np.nansum(model.orders.prizes[outside]) if closed else 0
        travels = [travel for travels in self.matrices.values() for travel in travels]
        return {
            "size": self._size,
            "depots": places.depots,
            "vehicles": int(min(vehicle_types.column("count").sum(), leads.sum())),
            "capacity": int(vehicle_types.column("capacity").max()),
            "vehicle_cost": self._deterrent,
            "timed": is_timed(model, vehicle_types, flags),
            "symmetric": all(map(is_symmetric, travels)) and not places.anchors,
            "one_matrix": scales.one_matrix,
            "planar": is_planar(travels[0], scales) and places.depots == model.depots,
            "rounding": ROUNDED_BY[model.rounding],
            "cost_per_distance": per_distance,
            "cost_per_time": per_distance / time_per_distance,
            "excess_weight": 1.0 if model.past is None else UNDER_WAY,
            "longest": longest,
            "neighbour_count": min(MOST_NEIGHBOURS, self._size - places.depots - 1),
            "rules": flags
            | {
                "measures": len(model.measures),
                "change_cost": self._change_cost,
                "late_rate": float(rates[rates > 0].min()) if (rates := self._rules["late_rates"]).any() else 0.0,
                "day": int(units.span(DAY))
                if any(vehicle_type.traffic and vehicle_type.traffic.day == DAY for vehicle_type in model.fleet)
                else NEVER,
                "longest_elsewhere": longest_closed,
                "breach": BREACH * heaviest,
                "stop_load": heaviest,
                "time_per_distance": time_per_distance,
                "costliest": int(min(self._costliest + terms.column("stake").max(), 2**60)),
            },
        }

    def amend(self, lengths: Numbers, places: range) -> None:
        index = self._places
        if index.depots > index.anywhere:
            lengths[:, index.anywhere] = 0
            lengths[np.array(places) == index.anywhere] = 0
        for commitment, place in index.anchors.items():
            if commitment.home is not None and place in places:  # it can only end there, or reload
                end = self.model.fleet[commitment.vehicle_type].end
                lengths[place - places.start] = np.where(
                    np.arange(self._size) == (index.anywhere if end is None else end), 0, np.inf
                )

    def fixed_legs(self) -> NDArray[np.int32]:
        places = self._places
        only = super().fixed_legs()
        only[places.anywhere : places.depots] = ANYWHERE
        for commitment, place in (pair for pair in places.anchors.items() if pair[0].home is not None):
            end = self.model.fleet[commitment.vehicle_type].end
            only[place] = places.anywhere if end is None else end
        return only

    def routes(self, solution: Packed) -> Routes:
        rows = self.order.tolist()
        anchors = set(self._places.anchors.values())
        depots = self.model.depots
        routes = [
            (
                self._classes[number],
                [rows[place] for place in solution.tour[first:stop].tolist() if place not in anchors],
            )
            for (first, stop), number in zip(
                pairwise(solution.starts.tolist()), solution.vehicle_types.tolist(), strict=True
            )
        ]
        free = {
            (vehicle_class.index, vehicle_class.number): Counter(vehicle_class.members).elements()
            for vehicle_class in self._classes
        }
        onward = {vehicle_class.commitment: visits for vehicle_class, visits in routes}
        out = [
            Itinerary([*anchor.rows, *onward.get(anchor, ())], anchor.vehicle_type, anchor.number)
            for anchor in self._places.anchors
        ]
        new = [
            Itinerary(visits, next(free[vehicle_class.index, vehicle_class.number]), vehicle_class.number)
            for vehicle_class, visits in routes
            if not vehicle_class.commitment and max(visits, default=0) >= depots
        ]
        return [route for route in self._closed if route.rows] + out + sorted(new, key=lambda route: route.vehicle_type)

    def solution(self, routes: Routes) -> Packed:
        places = self._places
        used = Counter[int]()
        tours = []
        vehicle_types = []
        at_depots = {
            index: number
            for number, vehicle_class in enumerate(self._classes)
            if vehicle_class.number is None
            for index in vehicle_class.members
        }
        alone = {
            vehicle_class.number: number
            for number, vehicle_class in enumerate(self._classes)
            if vehicle_class.number is not None
        }
        closed = {route.number for route in self._closed}
        for route in sorted((route for route in routes if route.rows), key=lambda route: -len(route.rows)):
            vehicle = begun.number if (begun := commitment_of(self.model, route)) else route.number
            number = None if vehicle in closed else alone.get(vehicle or 0, at_depots.get(route.vehicle_type))
            if number is None or used[number] == self._classes[number].count:
                continue
            commitment = self._classes[number].commitment
            tour = [
                places.of_row[row]
                for row in route.rows[len(commitment.rows) if commitment and begun else 0 :]
                if row in places.of_row
            ]
            tour = tour if max(tour, default=0) >= places.depots else []
            if tour := ([places.anchors[commitment]] if commitment else []) + tour:
                used[number] += 1
                tours.append(tour)
                vehicle_types.append(number)
        starts = np.cumsum([0, *map(len, tours)], dtype=np.int32)
        return Packed(
            np.array([place for tour in tours for place in tour], np.int32),
            starts,
            vehicle_types=np.array(vehicle_types, np.int32),
        )

    def cost(self, solution: Packed) -> float:
        unfelt = np.nan_to_num(self.model.orders.prizes - self._units.prizes)[self.order] * self._places.is_real
        unfelt[solution.tour] = 0
        return float(
            (solution.cost - self._deterrent * (len(solution.starts) - 1)) / self._units.cost
            + unfelt.sum()
            + self._closed_cost
        )
