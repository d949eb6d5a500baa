"""Reads the routes of an answer. Only the order of their steps counts, breaks included."""

from __future__ import annotations

from typing import Any

from islands.formats.plans import WrittenRoute
from islands.formats.text import Text
from islands.formats.vroom.request import ENDS, Request


def is_answer(document: dict[str, Any]) -> bool:
    routes = document.get("routes")
    return "code" in document or (
        isinstance(routes, list) and any(isinstance(own, dict) and "steps" in own for own in routes)
    )


def read_answer(text: Text, document: dict[str, Any], request: Request) -> list[WrittenRoute]:
    if not isinstance(document.get("routes"), list):
        raise text.error(None, f"the answer has no routes{', but an error' * ('error' in document)}")
    routes = []
    for index, route in enumerate(document["routes"]):
        try:
            steps = [(step["type"], int(step["id"])) for step in route["steps"] if step["type"] not in ENDS]
            routes.append(_route(request, int(route["vehicle"]), steps))
        except (KeyError, TypeError, ValueError, OverflowError):
            raise text.error(
                None, f"routes[{index}] needs a 'vehicle', and 'steps' with a 'type' and an 'id' each"
            ) from None
    return routes


def _route(request: Request, vehicle: int, steps: list[tuple[str, int]]) -> WrittenRoute:
    own = next(
        (
            breaks
            for fields, breaks in zip(request.vehicles, request.breaks, strict=True)
            if fields.values["id"] == vehicle
        ),
        [],
    )
    numbers, route, taken = (
        {rest.values["id"]: index for index, rest in enumerate(own)},
        WrittenRoute([], True, vehicle),
        [],
    )
    for kind, name in steps:
        if kind == "break":
            taken.append((len(route.stops), numbers.get(name, -1)))
        else:
            route.stops.append(f"{kind} {name}")
    if sorted(index for _, index in taken) != list(range(len(own))):
        route.fault = "does not take each of its breaks once"
    elif (windows := [own[index].windows("time_windows")[0] for _, index in taken]) != sorted(windows):
        route.fault = "takes its breaks out of order"
    else:
        route.breaks = tuple(taken)
    return route
