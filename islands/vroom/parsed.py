"""A request once it has been read, which can then read the answers to it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from islands.formats.plans.written import WrittenRoute
from islands.formats.text import Text
from islands.model.values.scalars import Id
from islands.vroom.fields import Fields
from islands.vroom.options import Options
from islands.vroom.tasks import Task

ENDS = "start", "end"


@dataclass
class Request:
    """What the answer must repeat."""

    tasks: dict[int, Task]  # by row
    vehicles: list[Fields]  # by vehicle type
    names: list[Id]  # by vehicle type
    breaks: list[list[Fields]]  # by vehicle type, in the order of its rules
    measures: int
    has_distances: bool
    starts: list[WrittenRoute]
    options: Options
    seconds: float = 0.0  # that reading it took

    def routes_in(self, text: Text, document: dict[str, Any]) -> list[WrittenRoute] | None:
        """Return the routes of an answer, or None if the document is none. Only the order of their steps counts."""
        return _read_answer(text, document, self) if _is_answer(document) else None


def _is_answer(document: dict[str, Any]) -> bool:
    routes = document.get("routes")
    return "code" in document or (
        isinstance(routes, list) and any(isinstance(route, dict) and "steps" in route for route in routes)
    )


def _read_answer(text: Text, document: dict[str, Any], request: Request) -> list[WrittenRoute]:
    if not isinstance(document.get("routes"), list):
        cause = "the answer has no routes, but an error" if "error" in document else "the answer has no routes"
        raise text.error(None, cause)
    routes = []
    used = set[Any]()
    for index, route in enumerate(document["routes"]):
        try:
            steps = [(step["type"], int(step["id"])) for step in route["steps"] if step["type"] not in ENDS]
            used.add(entry := _entry(request, route, used))
            routes.append(_route(request, entry, int(route["vehicle"]), steps))
        except (KeyError, TypeError, ValueError, OverflowError):
            raise text.error(
                None, f"routes[{index}] needs a 'vehicle', and 'steps' with a 'type' and an 'id' each"
            ) from None
    return routes


def _entry(request: Request, route: dict[str, Any], used: set[int]) -> int | None:
    """Return the request's vehicle with the route's id, preferring one that is free and whose shift fits the start."""
    leaves = next((step.get("arrival", 0) for step in route["steps"]), 0)
    shifts = {
        index: vehicle.window("time_window")
        for index, vehicle in enumerate(request.vehicles)
        if vehicle.values["id"] == int(route["vehicle"])
    }
    return min(shifts, key=lambda at: (at in used, not shifts[at][0] <= leaves <= shifts[at][1]), default=None)


def _route(request: Request, entry: int | None, vehicle: int, steps: list[tuple[str, int]]) -> WrittenRoute:
    entry_breaks = [] if entry is None else request.breaks[entry]
    numbers = {rest.values["id"]: index for index, rest in enumerate(entry_breaks)}
    taken = []
    route = WrittenRoute([], True, vehicle if entry is None else request.names[entry])
    for vehicle_type, name in steps:
        if vehicle_type == "break":
            taken.append((len(route.stops), numbers.get(name, -1)))
        else:
            route.stops.append(f"{vehicle_type} {name}")
    if sorted(index for _, index in taken) != list(range(len(entry_breaks))):
        route.fault = "does not take each of its breaks once"
    elif (windows := [entry_breaks[index].windows("time_windows")[0] for _, index in taken]) != sorted(windows):
        route.fault = "takes its breaks out of order"
    else:
        route.breaks = tuple(taken)
    return route
