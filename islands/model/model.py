"""A routing problem in the user's own units, checked once and then never changed."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sized
from functools import cached_property
from typing import Any

import numpy as np

from islands.errors import InputError, LimitError, StopError, counted, quoted, some
from islands.model.calendar import DAY, Calendar
from islands.model.data import ProblemData
from islands.model.dispatch import Dispatch
from islands.model.fleet import Setting, VehicleType, Window, capacities, names_a_depot, vehicle_types_of, within_hours
from islands.model.late_windows import WorkingDays
from islands.model.links import Links
from islands.model.names import Choice, Names
from islands.model.orders import Orders
from islands.model.past import Commitment, Past
from islands.model.travel.legs import DEFAULT_SPEED_KMH, ROUNDINGS, Rounding, Rows, Travel
from islands.model.travel.traffic import require_roads
from islands.model.values.arrays import (
    Numbers,
    amounts_of,
    refuse_rows,
    require_numbers,
    to_floats,
    to_roads,
)
from islands.model.values.scalars import Id, amount, choice, spelling, whole
from islands.model.values.tiled import are_equal
from islands.model.windows import windows_of, with_margin
from islands.model.work import Work

MAX_STOPS = 2_000_000
MOST_MEASURES = 16
NO_CAPACITY = "capacity: the stops have demands, so give a vehicle's capacity (--capacity)"
WHOLE_NUMBERS = int, np.integer
OBJECTIVES = ("distance", "vehicles", "balance")


def require_size(stops: int, place: str) -> None:
    if stops > MAX_STOPS:
        raise LimitError(f"{place}: {stops:,} stops are more than the limit of {MAX_STOPS:,}")


class Model:
    """The stops, the vehicles and the travel of one problem. Rows number the stops, and the depots come first."""

    vehicle_types: tuple[VehicleType, ...]

    def __init__(self, data: ProblemData) -> None:
        self.travel = data.travel or _travel(data)
        self.size = next(len(rows) for rows in (self.coordinates, self.travel.distances) if rows is not None)
        self.depots = whole("depots", data.depots)
        if self.depots > self.size:
            raise InputError(f"depots: there are only {counted(self.size, 'stop')}")
        self.demands, self.measures = self._demands(data)
        self.minute = data.minute  # the length of a minute in the problem's unit of time
        self.margin = amount("margin", data.margin) * self.minute
        self.opening_hours, self._several_hours = windows_of(data.time_windows, self.size, self.depots)
        # Plans keep these, which close earlier by the margin.
        self.time_windows, self.several_windows = with_margin(
            self.opening_hours, self._several_hours, self.margin, self.depots
        )
        self.work = Work.of(data, self.travel, self.depots, self.size)
        self.ids = self._ids(data.ids)
        self.traffic = data.periods or None  # for the vehicle types that have none of their own
        self._take_fleet(data)
        for traffic, travel in {
            (vehicle_type.traffic, vehicle_type.travel) for vehicle_type in self.fleet if vehicle_type.traffic
        }:
            require_roads(traffic, travel, lambda row: quoted(self.ids[row]))
        self.orders = Orders(self.ids, self.depots, self.demands.reshape(self.size, -1), self.vehicle_types, data)
        self.links = Links(self.ids, self.depots, self.orders, self.vehicle_types, data)
        self.dispatch = Dispatch(usual=self.orders.preferred)
        self.objective = choice("objective", data.objective, OBJECTIVES)
        if self.objective == "balance" and self.vehicles is None:
            raise InputError(
                "objective: 'balance' needs a limited fleet, or each stop would get a vehicle (--vehicles)"
            )
        self.calendar = data.calendar or Calendar(clocked=bool(data.clock_times))
        self.clock_times = self.calendar.clocked
        self.name = str(data.name)
        self.in_km = data.in_km or (self.geographic and self.travel.distances is None)
        self.details = data.details  # the columns that are only carried to the outputs
        self.cancelled, self.is_table, self.has_ids = data.cancelled, data.is_table, data.has_ids
        self._refuse_crowded_ends()
        self.request: Any = None  # the VROOM request that the problem came from, if any
        self.past: Past | None = None
        self.former = 0  # how many of the last rows are stops that were served and that the problem no longer has
        self.notes = list(self._doubts())  # warnings, to which a reader adds its own
        self.assumptions: list[str] = []  # what the reader of a table has assumed
        self.sources: list[str] = []  # the files that were read
        self.read_with: frozenset[str] = frozenset()  # the names of the options that it was read with
        for array in (value for part in (self, self.travel, self.orders, self.work) for value in vars(part).values()):
            if isinstance(array, np.ndarray):
                array.flags.writeable = False

    @property
    def coordinates(self) -> Numbers | None:
        return self.travel.coordinates

    @property
    def service_times(self) -> Numbers:
        return self.work.service_times

    @property
    def geographic(self) -> bool:
        return self.travel.geographic

    @property
    def rounding(self) -> str:
        return self.travel.rounding.name

    @property
    def is_tiled(self) -> bool:
        return any(vehicle_type.travel.is_tiled for vehicle_type in self.fleet)

    @property
    def customers(self) -> int:
        return self.size - self.depots

    @property
    def fleet(self) -> tuple[VehicleType, ...]:
        """Return the given vehicle types, or else the one that `capacity` and `vehicles` describe."""
        if self.vehicle_types:
            return self.vehicle_types
        capacity = self.capacity if isinstance(self.capacity, tuple) else (self.capacity,)
        numbers = range(1, (self.vehicles or self.customers) + 1)
        vehicle_type = VehicleType(
            1, self.vehicles, capacity, self.travel, fixed_cost=self.vehicle_cost, numbers=numbers, traffic=self.traffic
        )
        return (self.work.given_to(vehicle_type),)

    @cached_property
    def rows_by_id(self) -> dict[str, int]:
        return {spelling(name): row for row, name in enumerate(self.ids)}

    @property
    def commitments(self) -> tuple[Commitment, ...]:
        return self.past.commitments if self.past else ()

    @cached_property
    def commitments_by_customer(self) -> dict[int, Commitment]:
        """Return each commitment by its first customer. Only a model that has its past may be asked."""
        return {commitment.first_customer(self.depots): commitment for commitment in self.commitments}

    @property
    def names(self) -> Names:
        return Names(self.fleet, given=bool(self.vehicle_types))

    @cached_property
    def windows(self) -> list[tuple[Window, ...]]:
        return [self.several_windows.get(row) or (tuple(pair),) for row, pair in enumerate(self.time_windows.tolist())]

    @property
    def deadlines(self) -> Numbers:
        """Return the latest start of service at each stop, including any lateness that is allowed."""
        deadlines: Numbers = self.time_windows[:, 1] + self.orders.max_late
        for row, windows in self._dated_late_windows.items():
            deadlines[row] = windows[-1][1]
        return deadlines

    @property
    def has_days(self) -> bool:
        """Return whether the vehicles' shifts begin on several days."""
        return (
            len(self.calendar.days) > 1
            and len({vehicle_type.opens // (DAY * self.minute) for vehicle_type in self.vehicle_types}) > 1
        )

    @cached_property
    def _dated_late_windows(self) -> dict[int, tuple[Window, ...]]:
        """Return the allowed windows of each stop that may be late, if dates limit its lateness."""
        if not (self.calendar.by_dates or len(self.calendar.days) > 1):
            return {}
        days = WorkingDays(
            [
                *((vehicle_type.opens, vehicle_type.closes) for vehicle_type in self.vehicle_types),
                *self.time_windows[: self.depots].tolist(),
            ]
        )
        ends_daily = self.calendar.by_dates or self.has_days
        limits = self.orders.max_late
        return {
            row: days.extended(self.windows[row], limits.item(row), ends_daily=ends_daily)
            for row in np.flatnonzero(limits).tolist()
        }

    @cached_property
    def allowed_windows(self) -> list[tuple[Window, ...]]:
        """Return each stop's windows, with the last of each day open for as long as the stop may be late."""
        allowed = list(self.windows)
        for row in np.flatnonzero(self.orders.max_late).tolist():
            *earlier, (opens, closes) = allowed[row]
            extended = (*earlier, (opens, closes + self.orders.max_late.item(row)))
            allowed[row] = self._dated_late_windows.get(row, extended)
        return allowed

    @cached_property
    def all_windows(self) -> tuple[Rows, Numbers, Numbers]:
        """Return the row, the opening and the latest start of every allowed window of every stop."""
        several = [(row, *window) for row in self.several_windows for window in self.allowed_windows[row]]
        single = np.column_stack([np.arange(self.size), self.time_windows[:, 0], self.deadlines])
        rows, opens, closes = np.vstack(
            [np.delete(single, list(self.several_windows), axis=0), np.reshape(several, (-1, 3))]
        ).T
        return rows.astype(int), opens, closes

    @cached_property
    def hours(self) -> list[tuple[Window, ...]]:
        """Return each stop's windows as they were given, without the margin."""
        if not self.margin:
            return self.windows
        return [self._several_hours.get(row) or (tuple(pair),) for row, pair in enumerate(self.opening_hours.tolist())]

    def may_serve(self, vehicle_type: int, row: int) -> bool:
        allowed, skills = self.orders.allowed[row], self.orders.skills[row]
        return (allowed is None or vehicle_type in allowed) and (
            not skills or skills <= self.vehicle_types[vehicle_type].skills
        )

    def may_drive_to(self, vehicle_type: int, number: int | None, row: int) -> bool:
        """Return whether one particular vehicle may serve this stop."""
        return self.may_serve(vehicle_type, row) and (
            row not in self.orders.tied or self.orders.tied[row].has(vehicle_type, number)
        )

    def _refuse_crowded_ends(self) -> None:
        """Raise an error if more stops must be first, or last, than there are vehicles to serve them."""
        orders = self.orders
        fleet = self.fleet
        rivals = dict[tuple[str, Choice], list[int]]()
        grouped = {lead for leads in orders.options if len(leads) > 1 for lead in leads} if self.links.positions else ()
        for row, position in self.links.positions.items():
            if not (orders.serve_most or orders.has_prize[row] or orders.lead(row) in grouped):
                able = frozenset(at for at in range(len(fleet)) if self.may_serve(at, row))
                tied = orders.tied.get(row)
                rivals.setdefault(
                    (position, Choice(able & tied.vehicle_types, tied.numbers) if tied else Choice(able)), []
                ).append(row)
        for (position, allowed), rows in rivals.items():
            counts = [fleet[vehicle_type].count for vehicle_type in allowed.vehicle_types]
            if None not in counts and 0 < (count := sum(filter(None, counts)) + len(allowed.numbers)) < len(rows):
                cause = f"{some(quoted(self.ids[row]) for row in rows)} are each {position}, "
                raise StopError(
                    "positions", rows[count], f"{cause}but only {counted(count, 'vehicle')} could serve them"
                )

    def _demands(self, data: ProblemData) -> tuple[Numbers, tuple[str, ...]]:
        if data.demands is not None:
            demands = amounts_of("demands", "demand", data.demands, self.size, self.depots)
        elif data.pickups is not None:
            demands = np.zeros_like(amounts_of("pickups", "pickup", data.pickups, self.size, self.depots))
        else:
            demands = np.zeros(self.size)
        count = demands.size // self.size
        if count > MOST_MEASURES:
            raise InputError(f"demands: {count:,} measures of load are more than the limit of {MOST_MEASURES}")
        return demands, tuple(map(str, data.measures or getattr(data.demands, "columns", [""] * count)))

    def _take_fleet(self, data: ProblemData) -> None:
        setting = Setting(self.ids[: self.depots], self.size, self.measures, has_loads(data), self.travel, self.traffic)
        self.vehicle_cost = amount("vehicle_cost", data.vehicle_cost)
        self.vehicles = None if data.vehicles is None else whole("vehicles", data.vehicles)
        self.vehicle_types = (
            tuple(map(self.work.given_to, vehicle_types_of(data.vehicle_types, setting))) if data.vehicle_types else ()
        )
        if hours := data.depot_hours:
            self.vehicle_types = tuple(
                within_hours(index, vehicle_type, hours, self.ids)
                for index, vehicle_type in enumerate(self.vehicle_types)
            )
        if self.depots > 1 and not any(map(names_a_depot, data.vehicle_types)):
            advice = "give a fleet (--fleet) with a 'start' for each kind of vehicle"
            raise InputError(f"there are {self.depots} depots, and nothing says which has the vehicles: {advice}")
        if self.vehicle_types:
            given = {"capacity": data.capacity, "vehicles": data.vehicles, "vehicle_cost": self.vehicle_cost or None}
            for name in (name for name, value in given.items() if value is not None):
                raise InputError(f"{name}: cannot be given beside a fleet, where each kind of vehicle has its own")
            counts = [vehicle_type.count for vehicle_type in self.vehicle_types]
            self.vehicles = None if None in counts else sum(filter(None, counts))
        elif data.capacity is None and setting.has_loads:
            raise InputError(NO_CAPACITY)
        capacity = capacities(data.capacity, setting._replace(has_loads=True))
        self.capacity = capacity if len(capacity) > 1 else capacity[0]

    def _ids(self, given: Iterable[Any] | None) -> tuple[Id, ...]:
        if given is None:
            return tuple(range(self.size))
        if isinstance(given, str) or not isinstance(given, Iterable):
            raise InputError("ids: must be a list, with one id for each stop")
        ids = tuple(int(item) if isinstance(item, WHOLE_NUMBERS) else str(item) for item in given)
        if len(ids) != self.size:
            raise InputError(f"ids: there are {len(ids)} for {self.size} stops, the depot included")
        rows: dict[str, int] = {}
        if repeated := [row for row, name in enumerate(map(spelling, ids)) if rows.setdefault(name, row) != row]:
            advice = "If one order has several rows, give it one with the sum of its loads"
            raise StopError.of("ids", ((row, f"the id {quoted(ids[row])} is repeated. {advice}") for row in repeated))
        return ids

    def _doubts(self) -> Iterator[str]:
        orders = self.orders
        used = {
            row for vehicle_type in self.fleet for row in (vehicle_type.start, vehicle_type.end, *vehicle_type.reload)
        }
        if self.depots > 1 and (idle := [quoted(self.ids[row]) for row in range(self.depots) if row not in used]):
            yield f"no vehicle starts, ends or reloads at the depot {some(idle)}: say so in a fleet (--fleet)"
        customers = range(self.depots, self.size) if self.margin else ()
        if short := [row for row in customers if any(end - start < self.margin for start, end in self.hours[row])]:
            named = some(quoted(self.ids[row]) for row in short)
            yield f"a window is shorter than the margin at {named}, so the plan is to be there when it opens"
        if orders.max_late.any() and np.isinf(self.time_windows[orders.max_late > 0, 1]).all():
            yield "the price on lateness has no use, as none of the stops that have it ever closes"
        if orders.priorities.any() and not orders.serve_most:
            yield "priorities count only with serve_most"
        if half := [
            row
            for row in orders.partner
            if not math.isnan(orders.prizes[row]) and math.isnan(orders.prizes[orders.partner[row]])
        ]:
            named = some(quoted(self.ids[row]) for row in half)
            yield (
                f"the shipment of {named} must be served, as its other end has no prize: "
                f"give that one 0 to make it optional"
            )


def has_loads(data: ProblemData) -> bool:
    loads = {"demands": data.demands, "pickups": data.pickups}
    return any(to_floats(name, given).any() for name, given in loads.items() if given is not None)


def _travel(data: ProblemData) -> Travel:
    geographic = bool(data.geographic)
    speed = data.speed
    arrays: dict[str, Any] = {}
    for name, value in (
        ("coordinates", data.coordinates),
        ("distances", data.distances),
        ("durations", data.durations),
    ):
        if value is not None:
            require_size(len(value) if np.iterable(value) and isinstance(value, Sized) else 0, name)
            arrays[name] = checked_coordinates(value, geographic) if name == "coordinates" else to_roads(name, value)
    if not arrays:
        raise InputError("give coordinates, distances or durations")
    first, size = next((name, len(array)) for name, array in arrays.items())
    if size == 0:
        raise InputError(f"{first}: is empty, but row 0 must be the depot")
    for name, array in arrays.items():
        if len(array) != size:
            raise InputError(f"{name}: the matrix is {len(array)} by {len(array)}, but {first} has {size} stops")
    if speed is not None and "durations" in arrays:
        raise InputError("speed: has no use beside a matrix of durations")
    if speed is None and geographic and len(arrays) == 1:
        speed = DEFAULT_SPEED_KMH
    if speed is not None and amount("speed", speed) < 1e-6:
        raise InputError("speed: must be above 0")
    lengths, times = arrays.get("distances"), arrays.get("durations")
    if lengths is None or (times is not None and are_equal(lengths, times)):
        lengths, times = times, None
    rounding = Rounding(choice("rounding", data.rounding, ROUNDINGS), data.rounding_steps or 1)
    pace = 1.0 if speed is None else 60 / float(speed)
    return Travel(
        arrays.get("coordinates"),
        geographic,
        lengths,
        times,
        pace,
        rounding,
        "durations" in arrays and "distances" not in arrays,
        data.server,
    )


def checked_coordinates(given: Any, geographic: bool) -> Numbers:
    points = to_floats("coordinates", given)
    if points.size and (points.ndim != 2 or points.shape[1] != 2):
        raise InputError(f"coordinates: must be one pair for each stop, but the shape is {points.shape}")
    require_numbers("coordinates", "coordinate", points, signed=True)
    if geographic and points.size:
        latitude, longitude = points.T
        swapped = "the latitude {} is not between -90 and 90: are latitude and longitude swapped?"
        refuse_rows("coordinates", np.abs(latitude) > 90, latitude, swapped)
        refuse_rows("coordinates", np.abs(longitude) > 360, longitude, "the longitude {} is beyond 360 degrees")
    return points
