"""The two forms of a route: the `Itinerary` that is given, and the `EvaluatedRoute` that follows from it."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, count, pairwise
from typing import NamedTuple

import numpy as np

from islands.errors import shortened
from islands.model.fleet import BreakRule, VehicleType, Window
from islands.model.model import Model
from islands.model.past import Break, Commitment
from islands.model.quantities import tolerance
from islands.model.travel.legs import Travel
from islands.plans.evaluation.cargo import loads_along
from islands.plans.evaluation.scheduler import DueBreak, Scheduler, Timetable
from islands.plans.evaluation.transitions import Call, Leg


class Itinerary(NamedTuple):
    """A route as it is given: its vehicle and its stops. Everything else follows from the model."""

    rows: list[int]  # A depot among them is a reload.
    vehicle_type: int = 0
    number: int | None = None  # the number of its vehicle. None stands for the first of its type that is free.
    breaks: tuple[tuple[int, int], ...] | None = None  # if they are laid down, the leg and the index of each break


Routes = Sequence[Itinerary]


def driven(distances: Sequence[float]) -> float:
    """Return the sum of these legs, without missing roads and without the noise in a float's last digits."""
    return float(f"{math.fsum(filter(math.isfinite, distances)):.15g}")


def loading_time(model: Model, vehicle_type: VehicleType) -> float:
    return 0.0 if vehicle_type.start is None else model.service_times.item(vehicle_type.start)


def leaving_hours(model: Model, vehicle_type: VehicleType) -> Window:
    """Return the earliest and the latest departure.

    A vehicle is loaded within its shift and not in the past, and it leaves within its depot's hours.
    """
    opens, closes = (0.0, math.inf) if vehicle_type.start is None else model.windows[vehicle_type.start][0]
    ready = max(opens, vehicle_type.opens, model.past.now if model.past else 0)
    return ready + loading_time(model, vehicle_type), min(closes, vehicle_type.closes, vehicle_type.leaves_by)


def ending_hours(model: Model, vehicle_type: VehicleType) -> Window:
    opens, closes = (0.0, math.inf) if vehicle_type.end is None else model.windows[vehicle_type.end][0]
    return opens, min(closes, vehicle_type.closes)


def due_breaks(vehicle_type: VehicleType, departure: float, taken: Sequence[Break] = ()) -> list[BreakRule]:
    """Return the breaks that a vehicle which leaves at this time must take, unless it ends before they open.

    A long route may begin with a break just as its window closes, which only the breaks that it has `taken` can show.
    """
    due = [rule for rule in vehicle_type.breaks if vehicle_type.rests_on_road or rule.spared_from > departure]
    if not taken or (due and _is_taken_as(due[0], taken[0])):
        return due
    return [rule for rule in vehicle_type.breaks if rule in due or _is_taken_as(rule, taken[0], at_closing=True)]


def _is_taken_as(rule: BreakRule, taken: Break, *, at_closing: bool = False) -> bool:
    """Return whether a break has this rule's length, and starts within its window or just as that closes."""
    opens, closes = rule.windows[0][0], rule.windows[-1][1]
    is_in_time = (closes if at_closing else opens) * (1 - 1e-12) <= taken.start <= closes * (1 + 1e-12)
    return is_in_time and math.isclose(taken.end - taken.start, rule.length, rel_tol=1e-6)


@dataclass
class EvaluatedRoute:
    """An itinerary with its legs, loads and timetable. Each of those is worked out when it is first needed."""

    model: Model
    number: int
    vehicle_type: VehicleType
    itinerary: Itinerary
    distances: list[float]  # for each leg, from the start to the end
    durations: list[float]
    commitment: Commitment | None  # the part of it that is in the past, if any

    @property
    def rows(self) -> list[int]:
        return self.itinerary.rows

    @property
    def name(self) -> str:
        """Return the name of the route's vehicle."""
        return self.model.names.of(self.itinerary.vehicle_type, self.number)

    @property
    def called(self) -> str:
        """Return how a message refers to this route."""
        if self.name == str(self.number):
            return f"route {self.number}"
        return f"route {self.number} ({shortened(self.name, 30)})"

    @cached_property
    def customers(self) -> list[int]:
        return [row for row in self.rows if row >= self.model.depots]

    @property
    def path(self) -> list[int | None]:
        return [self.vehicle_type.start, *self.rows, self.vehicle_type.end]

    @property
    def settled(self) -> int:
        """Return how many of the route's stops are in the past."""
        return len(self.commitment.rows) if self.commitment else 0

    @property
    def listed_rows(self) -> list[int]:
        """Return the route's rows, without the stops that the problem no longer has."""
        return [row for row in self.rows if row < self.model.size - self.model.former]

    def trips(self) -> Iterator[list[int]]:
        """Yield the customers of each trip from one depot to the next."""
        reloads = [at for at, row in enumerate(self.rows) if row < self.model.depots]
        for before, after in pairwise([-1, *reloads, len(self.rows)]):
            yield self.rows[before + 1 : after]

    @cached_property
    def loads(self) -> list[list[float]]:
        """Return the loads on the legs, as a list for each measure."""
        measures = range(len(self.model.measures))
        return [loads_along(self.model, self.rows, self.commitment, measure) for measure in measures]

    @cached_property
    def calls(self) -> list[Call]:
        """Return the windows and the work at the route's start, at each of its stops and at its end."""
        model, vehicle_type, rows = self.model, self.vehicle_type, self.rows
        windows = list(map(model.allowed_windows.__getitem__, rows))
        work = np.add(*model.work.along(vehicle_type, rows)).tolist()
        releases = [max(model.orders.releases[trip].tolist(), default=0) for trip in self.trips()]
        now = model.past.now if model.past else 0
        if now or len(releases) > 1:
            later_releases = iter(releases[1:])
            for at, row in enumerate(rows):
                if row < model.depots:  # A reload must end within the depot's hours, and after its goods are released.
                    opens, closes = windows[at][0]
                    windows[at] = ((max(opens, next(later_releases) - work[at], now), closes - work[at]),)
                elif windows[at][0][0] < now:
                    still_open = tuple((max(opens, now), closes) for opens, closes in windows[at] if closes >= now)
                    windows[at] = still_open or ((now, windows[at][-1][1]),)
        opens, closes = leaving_hours(model, vehicle_type)
        return [
            Call(((max(opens, releases[0]), closes),), 0.0),
            *map(Call, windows, work, map(model.windows.__getitem__, rows), model.orders.late_rates[rows].tolist()),
            Call((ending_hours(model, vehicle_type),), 0.0),
        ]

    @cached_property
    def timetable(self) -> Timetable:
        """Return the route's best timetable. What has already happened stays as it was."""
        past, calls = self.commitment, self.calls
        if past is None:
            breaks = self._due_breaks(departure=calls[0].windows[0][0], taken=())
            return Scheduler(self.vehicle_type, calls, self._legs(), breaks).timetable()
        if past.home is not None and len(self.rows) == self.settled:
            error = tolerance(8 * past.home, past.home - past.departure)
            return Timetable(past.departure, list(past.stays), list(past.breaks), past.home, True, error)
        # The past is one long call, from the departure until the vehicle is ready to go on.
        start = Call(((past.departure, past.departure),), past.ready - past.departure)
        rest = Scheduler(
            self.vehicle_type,
            [start, *calls[self.settled + 1 :]],
            self._legs()[self.settled :],
            self._due_breaks(past.departure, past.breaks),
            first_leg=self.settled,
            has_rested=bool(past.breaks),
        ).timetable()
        return rest._replace(stays=[*past.stays, *rest.stays], breaks=[*past.breaks, *rest.breaks])

    def is_on_time_without_breaks(self) -> bool:
        return Scheduler(self.vehicle_type, self.calls, self._legs(), []).timetable().is_on_time

    def _legs(self) -> list[Leg]:
        """Return the legs as the scheduler takes them. A missing road takes no time, since another rule reports it."""
        return [
            (0.0, -1, -1) if origin is None or target is None or duration == math.inf else (duration, origin, target)
            for duration, (origin, target) in zip(self.durations, pairwise(self.path), strict=True)
        ]

    def _due_breaks(self, departure: float, taken: Sequence[Break]) -> list[DueBreak]:
        """Return the breaks that are due for this departure and have not been taken, with the legs that suit each."""
        rules = due_breaks(self.vehicle_type, departure, taken)
        if self.itinerary.breaks is None:
            due = [DueBreak(rule) for rule in rules]
        else:
            due = [DueBreak(self.vehicle_type.breaks[index], [leg]) for leg, index in self.itinerary.breaks]
        for index, (rule, legs) in enumerate(due):
            if rule.max_load:
                light = np.flatnonzero((np.transpose(self.loads) <= rule.max_load).all(axis=1)).tolist()
                due[index] = DueBreak(rule, set(light) if legs is None else {leg for leg in light if leg in legs})
        return due[len(taken) :]


def legs(travel: Travel, paths: Sequence[Sequence[int | None]]) -> Iterator[tuple[list[float], list[float]]]:
    """Yield the distances and the durations of each path's legs. A leg to or from anywhere has no length."""
    rows = np.array([-1 if row is None else row for path in paths for row in path], int)
    real = (rows[:-1] >= 0) & (rows[1:] >= 0)
    distances, durations = (
        np.where(real, length(rows[:-1], rows[1:]), 0).tolist() for length in (travel.distance, travel.duration)
    )
    first = 0
    for path in paths:
        yield distances[first : first + len(path) - 1], durations[first : first + len(path) - 1]
        first += len(path)


def commitment_of(model: Model, route: Itinerary) -> Commitment | None:
    """Return the commitment that this route begins with, if there is one."""
    if model.past is None:
        return None
    commitment = model.commitments_by_customer.get(next((row for row in route.rows if row >= model.depots), -1))
    if (
        commitment is None
        or commitment.vehicle_type != route.vehicle_type
        or route.number not in (None, commitment.number)
    ):
        return None
    return commitment if tuple(route.rows[: len(commitment.rows)]) == commitment.rows else None


def label_of(model: Model, type_index: int, number: int) -> str:
    """Return a vehicle's name, with the date if the vehicle works on several days."""
    names, vehicle_type = model.names, model.fleet[type_index]
    is_repeated = len(model.calendar.days) > 1 and sum(other.id == vehicle_type.id for other in model.vehicle_types) > 1
    if is_repeated:
        return f"{names.of(type_index, number)} on {model.calendar.date_of(vehicle_type.opens / model.minute)}"
    return names.of(type_index, number)


def vehicle_type_for(
    model: Model, type_index: int, number: int | None, commitment: Commitment | None = None
) -> VehicleType:
    """Return a vehicle's type, changed for any delay or breakdown that it has today."""
    vehicle_type = model.fleet[type_index]
    until = model.dispatch.absences.get(number or 0, math.inf)
    if commitment is not None and commitment.stranded:
        return replace(vehicle_type, end=None)
    return vehicle_type if until == math.inf else replace(vehicle_type, opens=max(vehicle_type.opens, until))


def numbered(model: Model, routes: Routes, reserved: Collection[int] = ()) -> list[Itinerary]:
    """Return the routes, each with a vehicle of its own.

    A route that has no vehicle, or one that is taken, gets the first of its type that is free and not reserved.
    """
    if None not in (numbers := {route.number for route in routes}) and len(numbers) == len(routes):
        return list(routes)
    fleet, commitments = model.fleet, model.commitments
    routes = [
        route._replace(number=commitment.number) if (commitment := commitment_of(model, route)) else route
        for route in routes
    ]
    taken = {*reserved, *(commitment.number for commitment in commitments), *(route.number for route in routes)}
    seen = set[int]()
    found = []
    beyond = count(max((vehicle_type.numbers[-1] for vehicle_type in fleet if vehicle_type.numbers), default=0) + 1)
    free = [(number for number in chain(vehicle_type.numbers, beyond) if number not in taken) for vehicle_type in fleet]
    for route in routes:
        seen.add(
            number := next(free[route.vehicle_type]) if route.number is None or route.number in seen else route.number
        )
        found.append(route._replace(number=number))
    return found


def evaluate(model: Model, itineraries: Routes) -> list[EvaluatedRoute]:
    """Return an `EvaluatedRoute` for each itinerary that is not empty."""
    routes = []
    fleet = model.fleet
    # With one vehicle type, an empty itinerary keeps its number, so that the later ones keep theirs.
    for given in numbered(model, [given for given in itineraries if given.rows or len(fleet) == 1]):
        commitment = commitment_of(model, given)
        vehicle_type = fleet[given.vehicle_type]
        if model.past:
            vehicle_type = vehicle_type_for(model, given.vehicle_type, given.number, commitment)
        if given.rows:
            routes.append(EvaluatedRoute(model, given.number or 0, vehicle_type, given, [], [], commitment))
    for travel in {route.vehicle_type.travel for route in routes}:
        alike = [route for route in routes if route.vehicle_type.travel is travel]
        for route, lengths in zip(alike, legs(travel, [route.path for route in alike]), strict=True):
            route.distances, route.durations = lengths
            if route.commitment:
                _use_driven_legs(route, route.commitment)
    return routes


def _use_driven_legs(route: EvaluatedRoute, past: Commitment) -> None:
    """Give a route the legs that were really driven, and any detour from a place that the problem no longer has."""
    for position, visit in enumerate(past.facts.visits):
        route.distances[position], route.durations[position] = visit.leg
    if route.path[route.settled + 1] is not None:  # An open route ends where it is.
        route.distances[route.settled] += past.facts.detour.distance
        route.durations[route.settled] += past.facts.detour.duration
