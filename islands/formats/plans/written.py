"""Reads the routes of a .sol or a .json plan."""

from __future__ import annotations

import contextlib
import datetime
import math
import re
from dataclasses import dataclass, replace
from typing import Any

from islands.errors import quoted
from islands.formats.json_text import parse_json
from islands.formats.plans.upgrading import upgrade_route
from islands.formats.text import Text
from islands.model.model import Model
from islands.model.route import Route
from islands.model.values.scalars import spelling

JSON_FORMAT = 1
_ROUTE = re.compile(r"route\s*#?\s*(\d+)\s*[:,;\t](.*)", re.I)


@dataclass
class WrittenRoute:
    stops: list[Any]  # ids, or else rows
    by_id: bool
    vehicle: Any = None  # the id of its kind
    number: int | None = None  # or of its vehicle
    breaks: tuple[tuple[int, int], ...] | None = None  # if they are laid down: how many stops come before which
    fault: str | None = None  # in how it lists those
    record: Route | dict[str, Any] | None = None  # all that a result or its JSON says of it, times included
    now: float | str | None = None  # at which it was planned again, where its record has no past
    name: str | None = None  # of its vehicle
    date: datetime.date | None = None
    in_table: bool = False
    in_sol: bool = False
    total_cost: float | None = None  # of the whole plan, by the Cost line of a .sol
    has_past: bool = False  # whether a table marks some of its stops as driven
    until: float | str | None = None  # if it is no route, but says that its vehicle is missing until then

    @property
    def has_times(self) -> bool:
        return isinstance(self.record, Route) or "departure" in (self.record or ())


def is_json(text: Text) -> bool:
    return text.content.lstrip().startswith("{") or '"routes":' in text.content


def parse_plan(text: Text, model: Model) -> list[WrittenRoute]:
    return _json(text, model) if is_json(text) else _sol(text)


def _sol(text: Text) -> list[WrittenRoute]:
    routes = []
    costed = False
    cost = None
    for number, line in text.lines():
        line = line.replace('"', "").strip(",; \t")
        match = _ROUTE.fullmatch(line)
        if match:
            words = match[2].replace(",", " ").replace(";", " ").split()
            for word in words:
                if not re.fullmatch(r"-?\d{1,15}", word):
                    raise text.error(number, f"{quoted(word)} is not a customer's number")
            routes.append(WrittenRoute([int(word) for word in words], by_id=False, number=int(match[1][:15])))
        elif re.match(r"route\s*(#|\d|$)", line, re.I) or (routes and line[:1].isdigit()):
            raise text.error(number, f"expected a line such as 'Route #1: 5 3 7', not {quoted(line)}")
        if line.lower().startswith("cost"):
            costed = True
            with contextlib.suppress(ValueError):
                cost = float(line[4:].strip(":,; \t").replace(",", "."))
    if not (routes or costed):
        raise text.error(
            None,
            "not a plan: it is not JSON, and has no line such as 'Route #1: 5 3 7' and no header such as vehicle,stop",
        )
    return [replace(route, in_sol=True, total_cost=cost) for route in routes]


def _lowered(holder: Any) -> dict[str, Any]:
    return {name.lower(): item for name, item in holder.items()} if isinstance(holder, dict) else {}


def _member(text: Text, holder: Any, key: str, kinds: tuple[type, ...], place: str) -> Any:
    value = holder[key] if isinstance(holder, dict) and key in holder else _lowered(holder).get(key)
    if not isinstance(value, kinds):
        raise text.error(None, f"{place} has no usable '{key}'")
    return value


def _lists_agree(route: dict[str, Any], ids: list[Any], depots: set[str]) -> bool:
    """Return whether a route's `customers` are its `stops`. Without the stops' rows, only their number can tell."""
    if not isinstance(customers := route.get("customers"), list):
        return True
    rows = [
        stop.get("row", ...) for stop, name in zip(route["stops"], ids, strict=True) if spelling(name) not in depots
    ]
    rows = [row for row in rows if row is not None]
    return len(rows) == len(customers) and all(row in (..., other) for row, other in zip(rows, customers, strict=True))


def _json(text: Text, model: Model) -> list[WrittenRoute]:
    plan = parse_json(text)
    routes = []
    if str(plan.get("format", JSON_FORMAT)) != str(JSON_FORMAT):
        raise text.error(None, f"this release reads plans of format {JSON_FORMAT}, not {quoted(plan['format'])}")
    depots = set(map(spelling, model.ids[: model.depots]))
    for number, route in enumerate(map(_lowered, _member(text, plan, "routes", (list,), "the plan"))):
        stops = _member(text, route, "stops", (list,), f"routes[{number}]")
        ids = [
            _member(text, stop, "id", (str, int), f"routes[{number}].stops[{index}]")
            for index, stop in enumerate(stops)
        ]
        if not _lists_agree(route, ids, depots):
            advice = "Make them agree, or delete 'customers' so that 'stops' alone count"
            raise text.error(None, f"in route {number + 1}, 'customers' and 'stops' are not the same stops. {advice}")
        upgrade_route(route, plan, model)
        now = route["now"] if isinstance(route.get("now"), str | int | float) else None
        routes.append(WrittenRoute(ids, by_id=True, record=route, now=now, **_driver(route)))
    absences = _member(text, plan, "absences", (list,), "the plan") if "absences" in plan else []
    for number, absence in enumerate(map(_lowered, absences)):
        until = (
            math.inf
            if absence.get("until") is None
            else _member(text, absence, "until", (str, int, float), f"absences[{number}]")
        )
        routes.append(WrittenRoute([], by_id=True, until=until, **_driver(absence)))
    return routes


def _driver(route: dict[str, Any]) -> dict[str, Any]:
    """Return what a JSON route says of its vehicle."""
    number, name, date = (route.get(key) for key in ("number", "name", "date"))
    found = {"vehicle": route.get("vehicle"), "name": name if name and isinstance(name, str) else None}
    with contextlib.suppress(TypeError, ValueError):
        found["date"] = datetime.date.fromisoformat(date)  # type: ignore[arg-type]
    return found | {"number": number if type(number) is int else None}
