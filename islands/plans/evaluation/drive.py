"""A route as it is driven: its vehicle, its legs, and what each call asks of the clock."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, count, pairwise
from typing import NamedTuple

import numpy as np

from islands.errors import shortened
from islands.model.fleet import BreakRule, Kind, Window
from islands.model.model import Model
from islands.model.past import Break, Commitment
from islands.model.travel.legs import Travel


class Itinerary(NamedTuple):
    """All that must be said of a route. The rest follows from the model."""

    rows: list[int]  # a depot among them is a reload
    kind: int = 0
    number: int | None = None  # of its vehicle. None is the first of its kind that is free
    breaks: tuple[tuple[int, int], ...] | None = None  # if they are laid down: how many stops come before which


Routes = Sequence[Itinerary]


class Call(NamedTuple):
    row: int | None  # None is anywhere
    windows: tuple[Window, ...]  # for its start; for leaving, where a route begins
    work: float
    punctual: tuple[Window, ...] = ()  # its windows without the lateness that is allowed, which has the price of
    late_rate: float = 0.0


def driven(distances: Sequence[float]) -> float:
    """Return the sum of these legs, without missing roads and without the noise in a float's last digits."""
    return float(f"{math.fsum(filter(math.isfinite, distances)):.15g}")


def loading_time(model: Model, kind: Kind) -> float:
    return 0.0 if kind.start is None else model.service_times.item(kind.start)


def leaving_hours(model: Model, kind: Kind) -> Window:
    """Return the earliest and the latest departure.

    A vehicle is loaded within its shift and not in the past, and it leaves within its depot's hours.
    """
    opens, closes = (0.0, math.inf) if kind.start is None else model.windows[kind.start][0]
    ready = max(opens, kind.opens, model.past.now if model.past else 0)
    return ready + loading_time(model, kind), min(closes, kind.closes, kind.leaves_by)


def ending_hours(model: Model, kind: Kind) -> Window:
    opens, closes = (0.0, math.inf) if kind.end is None else model.windows[kind.end][0]
    return opens, min(closes, kind.closes)


def due_breaks(kind: Kind, departure: float, taken: Sequence[Break] = ()) -> list[BreakRule]:
    """Return the breaks that a vehicle which leaves at this time must take, unless it ends before they open.

    A long route may begin with a break just as its window closes, which only the breaks that it has `taken` can show.
    """

    def begins_the_route(rule: BreakRule) -> bool:
        if not taken or not math.isclose(taken[0].start, rule.windows[-1][1], rel_tol=1e-12):
            return False
        return math.isclose(taken[0].end - taken[0].start, rule.length, rel_tol=1e-6)

    return [
        rule for rule in kind.breaks if kind.rests_on_road or rule.spared_from > departure or begins_the_route(rule)
    ]


def sparing_departures(kind: Kind, first: float, last: float) -> list[float]:
    """Return the first departure, and each later one up to `last` that spares another break, in order."""
    spared = {rule.spared_from for rule in kind.breaks if not kind.rests_on_road}
    return [first, *sorted(time for time in spared if first < time <= last and time < math.inf)]


@dataclass
class Drive:
    model: Model
    number: int
    kind: Kind
    itinerary: Itinerary
    distances: list[float]  # of each leg, from the start to the end
    durations: list[float]
    commitment: Commitment | None  # that it begins with

    @property
    def rows(self) -> list[int]:
        return self.itinerary.rows

    @property
    def name(self) -> str:
        """Return the name of the route's vehicle."""
        return self.model.names.of(self.itinerary.kind, self.number)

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
        return [self.kind.start, *self.rows, self.kind.end]

    @cached_property
    def ends(self) -> list[tuple[int, int]]:
        """Return the rows at both ends of each leg, or -1 for both if traffic does not affect that leg."""
        ends = [(-1, -1) if None in leg else (leg[0] or 0, leg[1] or 0) for leg in pairwise(self.path)]
        return [(-1, -1) if usual == math.inf else leg for leg, usual in zip(ends, self.durations, strict=True)]

    @cached_property
    def time_varies(self) -> bool:
        """Return whether the route's legs change with the hour, or any of its stops may be late."""
        return self.kind.traffic is not None or bool(self.model.orders.max_late[self.rows].any())

    def breaks_to_take(self, departure: float) -> tuple[BreakRule, ...]:
        """Return the breaks that are due for this departure and are not in the past."""
        taken = self.commitment.breaks if self.commitment else ()
        rules = due_breaks(self.kind, departure, taken)
        if self.itinerary.breaks is not None:
            rules = [rule for _, index in self.itinerary.breaks if (rule := self.kind.breaks[index]) in rules]
        return tuple(rules[len(taken) :])

    def longest(self, *, has_rested: bool) -> float:
        """Return the limit on its duration, given whether it takes a break on the rest of its route."""
        if has_rested or (self.commitment and self.commitment.breaks):
            return self.kind.max_duration
        return min(self.kind.max_duration, self.kind.max_without_break)

    def reaches(self, leg: int, clock: float) -> float:
        """Return when a leg ends if it begins at this time. A missing road takes no time."""
        usual, traffic = self.durations[leg], self.kind.traffic
        if traffic is None or self.ends[leg][0] < 0:
            return clock + usual if usual < math.inf else clock
        return traffic.arrival(clock, usual, *self.ends[leg])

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
        trip: list[int] = []
        for row in self.rows:
            if row < self.model.depots:
                yield trip
                trip = []
            else:
                trip.append(row)
        yield trip

    def setup(self, position: int) -> float:
        row, before, locations = self.rows[position], self.path[position], self.model.locations
        moved = self.kind.setups is not None and (before is None or locations[before] != locations[row])
        return self.kind.setups.item(row) if moved and self.kind.setups is not None else 0.0

    @cached_property
    def calls(self) -> list[Call]:
        """Return the windows and the work at the route's start, at each of its stops and at its end."""
        model, kind = self.model, self.kind
        service = model.service_times_of(kind)[self.rows].tolist()
        if kind.setups is not None:
            service = [time + self.setup(position) for position, time in enumerate(service)]
        releases = iter(max(model.orders.releases[trip].tolist(), default=0) for trip in self.trips())
        (opens, closes), now = leaving_hours(model, kind), model.past.now if model.past else 0
        calls = [Call(kind.start, ((max(opens, next(releases)), closes),), 0.0)]
        for row, work in zip(self.rows, service, strict=True):
            windows = model.allowed_windows(row)
            if row < model.depots:
                windows = ((max(windows[0][0], next(releases) - work, now), windows[0][1] - work),)
            elif now:
                windows = tuple((max(opens, now), closes) for opens, closes in windows if closes >= now) or (
                    (now, windows[-1][1]),
                )
            calls.append(Call(row, windows, work, model.windows[row], model.orders.late_rates.item(row)))
        return [*calls, Call(kind.end, (ending_hours(model, kind),), 0.0)]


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
    for commitment in model.commitments:
        if (
            commitment.kind == route.kind
            and route.number in (None, commitment.number)
            and tuple(route.rows[: len(commitment.rows)]) == commitment.rows
        ):
            return commitment
    return None


def label_of(model: Model, kind: int, number: int) -> str:
    """Return a vehicle's name, with the date if the vehicle works on several days."""
    names, vehicle_type = model.names, model.fleet[kind]
    is_repeated = len(model.calendar.days) > 1 and sum(other.id == vehicle_type.id for other in model.kinds) > 1
    if is_repeated:
        return f"{names.of(kind, number)} on {model.calendar.date_of(vehicle_type.opens / model.minute)}"
    return names.of(kind, number)


def kind_for(model: Model, kind: int, number: int | None, commitment: Commitment | None = None) -> Kind:
    """Return a vehicle's type, changed for any delay or breakdown that it has today."""
    vehicle_type, until = model.fleet[kind], model.dispatch.absences.get(number or 0, math.inf)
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
    taken, seen, found = (
        {*reserved, *(commitment.number for commitment in commitments), *(route.number for route in routes)},
        set[int](),
        [],
    )
    beyond = count(max((kind.numbers[-1] for kind in fleet if kind.numbers), default=0) + 1)
    free = [(number for number in chain(kind.numbers, beyond) if number not in taken) for kind in fleet]
    for route in routes:
        seen.add(number := next(free[route.kind]) if route.number is None or route.number in seen else route.number)
        found.append(route._replace(number=number))
    return found


def drives_of(model: Model, routes: Routes) -> list[Drive]:
    """Return a `Drive` for each route that is not empty."""
    drives, fleet = [], model.fleet
    for route in numbered(model, [route for route in routes if route.rows or len(fleet) == 1]):
        commitment = commitment_of(model, route)
        kind = kind_for(model, route.kind, route.number, commitment) if model.past else fleet[route.kind]
        if route.rows:
            drives.append(Drive(model, route.number or 0, kind, route, [], [], commitment))
    for travel in {drive.kind.travel for drive in drives}:
        alike = [drive for drive in drives if drive.kind.travel is travel]
        for drive, (distances, durations) in zip(alike, legs(travel, [drive.path for drive in alike]), strict=True):
            drive.distances, drive.durations = distances, durations
            if commitment := drive.commitment:
                driven_legs = zip(*(visit.leg for visit in commitment.facts.visits), strict=True)
                for lengths, done, detour in zip(
                    (distances, durations), driven_legs, commitment.facts.detour, strict=True
                ):
                    is_over = drive.path[drive.settled + 1] is None  # an open route ends where it is
                    lengths[: drive.settled + 1] = [*done, lengths[drive.settled] + detour * (not is_over)]
    return drives
