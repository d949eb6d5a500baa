"""Who drives each route: by what a written plan says, and for a new plan so that most stops stay with their vehicle."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import islice

from islands.formats.plans.written import WrittenRoute
from islands.model.calendar import DAY
from islands.model.model import Model
from islands.model.names import Choice, Names
from islands.model.rules import traits_of
from islands.plans.evaluation.evaluated import Itinerary, Routes, numbered


def vehicle_of(model: Model, names: Names, route: WrittenRoute) -> tuple[int | None, int | None]:
    """Return the type and the number of a written route's vehicle, or None for what it does not tell."""
    vehicle_types = [] if route.vehicle is None else names.vehicle_types(route.vehicle)
    name = route.vehicle if route.name is None and not vehicle_types else route.name
    found: list[tuple[int, int | None]] = []
    if name is not None:
        found += [vehicle for vehicle in names.vehicles(name) if vehicle[0] in vehicle_types or not vehicle_types]
        vehicle_types = vehicle_types or names.vehicle_types(name)
    elif route.number is not None and not vehicle_types and (index := names.type_of(route.number)) is not None:
        found.append((index, route.number))
    found = found or [(index, None) for index in vehicle_types]
    if len({model.fleet[index].opens for index, _ in found}) > 1:
        found = _on_its_day(model, route, found)
    if found:
        return found[0]
    return (
        (None, None) if len(model.vehicle_types) > 1 else (0, route.number if name is None and route.number else None)
    )


def _on_its_day(model: Model, route: WrittenRoute, found: list[tuple[int, int | None]]) -> list[tuple[int, int | None]]:
    """Return those of the vehicles that work on the route's date.

    A night shift has two dates. The route's number then decides, or else the day on which the shift begins.
    """
    by_number = [vehicle for vehicle in found if route.number in model.fleet[vehicle[0]].numbers]
    if route.date is None:
        return by_number
    days = {
        index: [
            model.calendar.day_of(time / model.minute) for time in (vehicle_type.opens, min(vehicle_type.closes, 1e12))
        ]
        for index, vehicle_type in ((index, model.fleet[index]) for index, _ in found)
    }
    return [vehicle for vehicle in (*by_number, *reversed(found)) if route.date in days[vehicle[0]]]


def binding_choices(model: Model) -> list[Choice]:
    """Return the sets of vehicles that a stop is tied to, or that it costs something to take a stop away from."""
    dispatch = model.dispatch
    return [*model.orders.tied.values(), *(dispatch.usual.values() if dispatch.change_cost else ())]


def singled_out(model: Model) -> set[int]:
    """Return the vehicles that a rule names, so that no other can take their place."""
    dispatch = model.dispatch
    named = {*dispatch.locked_stops.values(), *dispatch.locked_routes, *dispatch.absences}
    return named.union(*(choice.numbers for choice in binding_choices(model)))


def closed_routes(model: Model) -> list[Itinerary]:
    """Return the routes that no search may change, some of which may be empty.

    These are the locked routes, and those of vehicles that are out of service.
    """
    dispatch, commitments = model.dispatch, model.commitments
    locked = [
        Itinerary(list(rows), vehicle_type, number) for number, (vehicle_type, rows) in dispatch.locked_routes.items()
    ]
    done = {commitment.number: list(commitment.rows) for commitment in commitments}
    names = model.names
    out = filter(dispatch.is_out, dispatch.absences)
    return locked + [Itinerary(done.get(number, []), names.type_of(number) or 0, number) for number in out]


def with_vehicles(model: Model, routes: Routes) -> list[Itinerary]:
    """Return a search's routes with their vehicles' numbers, and in order."""
    named = numbered(model, [route for route in routes if route.rows], singled_out(model))
    return in_order(model, _Trading(model, named).run() if model.dispatch.usual else named)


def in_order(model: Model, routes: Routes) -> list[Itinerary]:
    """Return the routes that are not empty, sorted by day and number."""
    days = [
        (vehicle_type.opens // (DAY * model.minute) if len(model.calendar.days) > 1 else 0)
        for vehicle_type in model.fleet
    ]
    return sorted((route for route in routes if route.rows), key=lambda route: (days[route.vehicle_type], route.number))


class _Trading:
    """Like vehicles trade their routes as long as more stops are then with their usual one."""

    def __init__(self, model: Model, routes: list[Itinerary]) -> None:
        self._model, self._names, dispatch = model, model.names, model.dispatch
        self._routes = {route.number or 0: route for route in routes}
        self._traits = list(map(traits_of, model.fleet))
        self._fixed = {*dispatch.locked_routes, *dispatch.absences}
        self._fixed |= {commitment.number for commitment in model.commitments}

    def _staying(self, route: Itinerary | None) -> int:
        usual = self._model.dispatch.usual
        rows = route.rows if route else ()
        return sum(
            route is not None and usual[row].has(route.vehicle_type, route.number) for row in rows if row in usual
        )

    def _wanted(self, route: Itinerary) -> Iterator[int]:
        """Yield the other vehicles that had this route's stops before, starting with the one that had most."""
        usual, fleet = self._model.dispatch.usual, self._model.fleet
        choices = Counter(usual[row] for row in route.rows if row in usual)
        for choice, _ in choices.most_common():
            if not choice.has(route.vehicle_type, route.number):
                yield from sorted(choice.numbers)
                yield from (
                    number
                    for vehicle_type in sorted(choice.vehicle_types)
                    for number in islice(fleet[vehicle_type].numbers, len(self._routes))
                )

    def _trade(self, number: int, other: int) -> bool:
        one = self._routes[number]
        vehicle_type = self._names.type_of(other)
        if vehicle_type is None or other in self._fixed or self._traits[vehicle_type] != self._traits[one.vehicle_type]:
            return False
        old = [one, *([self._routes[other]] if other in self._routes else [])]
        new = [
            route._replace(vehicle_type=to[0], number=to[1])
            for route, to in zip(old, [(vehicle_type, other), (one.vehicle_type, number)], strict=False)
        ]
        if sum(map(self._staying, new)) <= sum(map(self._staying, old)):
            return False
        if not all(
            self._model.may_drive_to(route.vehicle_type, route.number, row) for route in new for row in route.rows
        ):
            return False
        if any(row in self._model.dispatch.locked_stops for route in new for row in route.rows):
            return False
        del self._routes[number]
        self._routes |= {route.number or 0: route for route in new}
        return True

    def run(self) -> list[Itinerary]:
        traded = True
        while traded:
            traded = False
            for number in sorted(self._routes.keys() - self._fixed):
                if number in self._routes:
                    traded |= any(self._trade(number, other) for other in self._wanted(self._routes[number]))
        return list(self._routes.values())
