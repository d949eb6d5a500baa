"""Plans that come from outside: to be checked, or to start from."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable, Mapping
from typing import Any

from islands.errors import InputError, nearest, quoted
from islands.formats.json_text import parse_json
from islands.formats.plans.visits import route_sheets, visit_rows
from islands.formats.plans.written import WrittenRoute, is_json, parse_plan
from islands.formats.tables.grid import Grid
from islands.formats.tables.sources import is_table, open_sheets
from islands.formats.text import FilePath, Text
from islands.model.calendar import DAY, clock
from islands.model.model import Model
from islands.model.route import Route
from islands.model.values.scalars import Id, spelling
from islands.plans.evaluation.evaluated import Itinerary, Routes, commitment_of, numbered
from islands.plans.evaluation.violation import Violation
from islands.plans.plan import Plan
from islands.plans.saved.edited import from_sheets, from_table
from islands.plans.saved.identity import require_same_rows
from islands.plans.vehicles import vehicle_of

GivenPlan = Plan | FilePath | Iterable[Route | Iterable[Id]] | Mapping[Id, Iterable[Iterable[Id]]]


def written_routes(model: Model, given: GivenPlan) -> list[WrittenRoute]:
    if isinstance(given, Plan):
        routes = [_recorded(route, route.vehicle if given.model.vehicle_types else None) for route in given.routes]
        return routes + [WrittenRoute([], by_id=True, **absence) for absence in absences_of(given.model)]
    if is_table(given):
        return _read(model, open_sheets(given))
    if isinstance(given, Mapping):
        for name in given:
            if spelling(name) not in (
                known := [spelling(vehicle_type.id) for vehicle_type in model.fleet]
            ) and not model.names.vehicles(name):
                raise InputError(
                    f"routes: there is no kind of vehicle {quoted(name)}. Did you mean {quoted(nearest(name, known))}?"
                )
        listed = [
            route for name, stops in given.items() for route in _listed(model, stops, f"routes[{quoted(name)}]", name)
        ]
    else:
        listed = _listed(model, given, "routes", None)
    bare = [route for route in listed if not route.record]
    by_id = _are_ids(model, [stop for route in bare for stop in route.stops])
    for route in bare:
        route.by_id = by_id
        _drop_depots(model, route)
    return listed


def followed_routes(model: Model, given: GivenPlan, *, is_start: bool) -> list[WrittenRoute]:
    """Return the written routes, after making sure that they mean the rows that the problem has now."""
    written = written_routes(model, given)
    require_same_rows(model, written, lambda: check_written(model, written).cost, is_start=is_start)
    return written


def absences_of(model: Model) -> list[dict[str, Any]]:
    """Return the vehicles that start late or are out of service, in the form that a saved plan has."""
    names = model.names
    calendar = model.calendar
    found = []
    for number, until in model.dispatch.absences.items():
        vehicle_type = model.fleet[index := names.type_of(number) or 0]
        day = calendar.day_of(until / model.minute) if until < math.inf else None
        found.append(
            {
                "vehicle": vehicle_type.id,
                "number": number,
                "name": names.of(index, number),
                "date": calendar.day_of(vehicle_type.opens / model.minute),
                "until": f"{day} {clock(until / model.minute % DAY)}" if day else until,
            }
        )
    return found


def _are_ids(model: Model, stops: list[Id]) -> bool:
    """Return whether the stops are given by id. Numbers are rows, unless they can only be ids."""
    if any(isinstance(stop, str) for stop in stops):
        return True
    return not set(stops) <= set(range(model.size)) and set(map(spelling, stops)) <= set(map(spelling, model.ids))


def _drop_depots(model: Model, route: WrittenRoute) -> None:
    """Remove the depots from a route that is written from its vehicle's start to its end."""
    vehicle_type = model.fleet[vehicle_of(model, model.names, route)[0] or 0]
    names = model.ids if route.by_id else range(model.size)
    start, end = ([] if row is None else [spelling(names[row])] for row in (vehicle_type.start, vehicle_type.end))
    stops = list(map(spelling, route.stops))
    last = len(route.stops) - len(end)
    if stops[: len(start)] == start and stops[last:] == end:
        route.stops = route.stops[len(start) : last]


def _read(model: Model, sheets: dict[str, Text]) -> list[WrittenRoute]:
    text = sheets.get("")
    if text is None or isinstance(text, Grid) or not is_json(text):
        tables = [
            rows for title, sheet in sheets.items() if title != "Summary" and (rows := visit_rows(sheet)) is not None
        ]
        if tables:
            return from_table(model, tables[0])
        if text is None and (visit_sheets := route_sheets(sheets)):
            return from_sheets(model, visit_sheets)
        if text is None or isinstance(text, Grid):
            raise next(iter(sheets.values())).error(None, "not a plan: there is no header such as vehicle,stop")
    if model.request is not None and is_json(text):
        answered: list[WrittenRoute] | None = model.request.routes_in(text, parse_json(text))
        if answered is not None:
            return answered
    return parse_plan(text, model)


def _recorded(route: Route, vehicle: Any) -> WrittenRoute:
    ids = [stop.id for stop in route.stops]
    return WrittenRoute(ids, True, vehicle, route.number, record=route, name=route.name, date=route.date)


def _listed(model: Model, given: Any, place: str, vehicle: Id | None) -> list[WrittenRoute]:
    try:
        routes = [route if isinstance(route, Route | str) else list(route) for route in given]
        if any(isinstance(route, str) for route in routes):
            raise TypeError
    except TypeError:
        raise InputError(f"{place}: must be a list of lists of customers' rows or ids, as in [[1, 2], [3]]") from None
    written = []
    for number, route in enumerate(routes):
        if isinstance(route, Route):
            written.append(
                _recorded(route, route.vehicle)
                if model.vehicle_types or route.past
                else WrittenRoute(route.customers, by_id=False, number=route.number)
            )
            continue
        for index, stop in enumerate(route):
            is_number = isinstance(stop, numbers.Real) and not isinstance(stop, bool) and float(stop).is_integer()
            if not (is_number or isinstance(stop, str)):
                raise InputError(f"{place}[{number}][{index}]: {quoted(stop)} is not the number of a row, or an id")
        if vehicle is None and route and len(model.vehicle_types) > 1:
            raise InputError(
                f"{place}: say who drives each, as in {{{quoted(model.vehicle_types[0].id)}: [[{model.depots}]]}}"
            )
        stops = [str(stop) if isinstance(stop, str) else int(stop) for stop in route]
        written.append(WrittenRoute(stops, by_id=False, vehicle=vehicle))
    return written


def check_written(model: Model, written: list[WrittenRoute]) -> Plan:
    routes, unknown = to_routes(model, written)
    plan = Plan(model, routes)
    plan.violations[:0] = unknown
    return plan


def rows_by_name(model: Model, *, by_id: bool) -> dict[str, int]:
    """Return the row of each name that a route may list. Depots are included only if a route may call at one."""
    first = 0 if model.past or any(vehicle_type.reload for vehicle_type in model.vehicle_types) else model.depots
    if by_id:
        return {name: row for name, row in model.rows_by_id.items() if row >= first}
    return {str(row): row for row in range(first, model.size)}


def _with_vehicles(model: Model, written: list[WrittenRoute]) -> tuple[list[Itinerary | None], list[int | None]]:
    """Return an empty itinerary for each route, or None if its vehicle is unknown, and the numbers that they claim."""
    names = model.names
    said = [vehicle_of(model, names, route) for route in written]
    numbers = [route.number for route in written if not route.by_id]
    if len(model.vehicle_types) < 2 and (
        0 in numbers or len(set(numbers)) < len(numbers)
    ):  # those of a .sol mean nothing then
        said = [
            (vehicle_type, number if route.by_id else None)
            for (vehicle_type, number), route in zip(said, written, strict=True)
        ]
    numbered_routes = iter(
        numbered(
            model, [Itinerary([], vehicle_type, number) for vehicle_type, number in said if vehicle_type is not None]
        )
    )
    return [None if vehicle_type is None else next(numbered_routes) for vehicle_type, _ in said], [
        number for _, number in said
    ]


def to_routes(model: Model, written: list[WrittenRoute]) -> tuple[list[Itinerary], list[Violation]]:
    """Return an itinerary for each written route, and a violation for each stop or vehicle that the model lacks."""
    written = [route for route in written if route.until is None]
    names = {by_id: rows_by_name(model, by_id=by_id) for by_id in {route.by_id for route in written}}
    routes = []
    unknown = []
    taken = set[int | None]()
    for place, (route, itinerary, claimed) in enumerate(zip(written, *_with_vehicles(model, written), strict=True), 1):
        known = names[route.by_id]
        number = (itinerary.number if itinerary else route.number) or place
        hint = "" if route.by_id else f": they are numbered {model.depots} to {model.size - 1}, with the depot left out"
        found = [known.get(spelling(stop)) for stop in route.stops]
        unknown += [
            Violation("unknown", f"route {number} visits {quoted(stop)}, which is not a customer{hint}", number, stop)
            for stop, row in zip(route.stops, found, strict=True)
            if row is None
        ]
        rows = [row for row in found if row is not None]
        driver = route.name or route.vehicle
        if rows and itinerary is None:
            fault = "does not say which vehicle drives it" if route.number is None else "has no vehicle with its number"
            fault = fault if driver is None else f"has the unknown vehicle {quoted(driver)}"
            if model.names.vehicle_types(route.vehicle) or model.names.vehicles(driver):
                fault = f"needs a date on which {quoted(driver)} works"
            unknown.append(Violation("fleet", f"route {number} {fault}", number))
        elif rows and claimed in taken - {None} and len(model.vehicle_types) > 1 and not route.by_id:
            unknown.append(Violation("fleet", f"route {claimed} is given twice, but is one vehicle", claimed))
        if rows and route.fault:
            unknown.append(Violation("break", f"route {number} {route.fault}", number))
        taken |= {claimed} if rows else set()
        routes.append(Itinerary([]) if itinerary is None else itinerary._replace(rows=rows, breaks=route.breaks))
    return routes, unknown


def starting_routes(model: Model, written: list[WrittenRoute]) -> tuple[Routes, int]:
    """Return the routes with each order whole and at most once, and how many visits that leaves out."""
    routes = to_routes(model, written)[0]
    orders = model.orders
    served = set[int]()
    kept = []
    order_of = {lead: leads[0] for leads in orders.options for lead in leads}
    for route in routes:
        rows = list[int]()
        wanted = set[int]()
        for at, row in enumerate(route.rows):
            whole = row not in orders.partner or orders.partner[row] in route.rows[at:]
            if row in order_of and order_of[row] not in served and whole and row not in model.dispatch.lost:
                served.add(order_of[row])
                wanted.update(orders.rows_of(row))
            if row in wanted or (
                row in model.fleet[route.vehicle_type].reload
                and (rows[-1] >= model.depots if rows else model.links.loaded_at)
            ):
                rows.append(row)
                wanted.discard(row)
        rows = rows[:-1] if rows and rows[-1] < model.depots else rows
        if commitment := commitment_of(model, route):
            done = max(
                (at for at, row in enumerate(rows) if row >= model.depots and row in commitment.rows), default=-1
            )
            rest = rows[done + 1 :]
            rows = [*commitment.rows, *(rest[1:] if rest[:1] == [commitment.rows[-1]] else rest)]
        kept.append(Itinerary(rows, route.vehicle_type, route.number))
    depots = [set(map(spelling, names[: model.depots])) for names in (range(model.size), model.ids)]
    listed = sum(spelling(stop) not in depots[route.by_id] for route in written for stop in route.stops)
    return kept, listed - sum(row >= model.depots for route in kept for row in route.rows)
