"""Reads the routes of a .sol or a .json plan."""

from __future__ import annotations

import re
from typing import Any

from islands.errors import quoted
from islands.formats.json_text import parse_json
from islands.formats.text import FilePath, Text, read_text

JSON_FORMAT = 1
_ROUTE = re.compile(r"route\s*#?\s*\d+\s*[:,;\t](.*)", re.I)


def read_plan(path: FilePath) -> tuple[list[list[Any]], bool]:
    return parse_plan(read_text(path))


def parse_plan(text: Text) -> tuple[list[list[Any]], bool]:
    """The routes, and whether they hold ids or else customer numbers."""
    is_json = text.content.lstrip().startswith("{") or '"routes":' in text.content
    return (_json(text), True) if is_json else (_sol(text), False)


def _sol(text: Text) -> list[list[Any]]:
    routes, costed = [], False
    for number, line in text.lines():
        line = line.replace('"', "").strip(",; \t")
        match = _ROUTE.fullmatch(line)
        if match:
            words = match[1].replace(",", " ").replace(";", " ").split()
            for word in words:
                if not re.fullmatch(r"-?\d{1,15}", word):
                    raise text.error(number, f"{quoted(word)} is not a customer's number")
            routes.append([int(word) for word in words])
        elif re.match(r"route\s*(#|\d|$)", line, re.I) or (routes and line[:1].isdigit()):
            raise text.error(number, f"expected a line such as 'Route #1: 5 3 7', not {quoted(line)}")
        costed |= line.lower().startswith("cost")
    if not (routes or costed):
        raise text.error(None, "not a plan: it is not JSON, and has no line such as 'Route #1: 5 3 7'")
    return routes


def _member(text: Text, holder: Any, key: str, kinds: tuple[type, ...], place: str) -> Any:
    value = {name.lower(): item for name, item in holder.items()}.get(key) if isinstance(holder, dict) else None
    if not isinstance(value, kinds):
        raise text.error(None, f"{place} has no usable '{key}'")
    return value


def _json(text: Text) -> list[list[Any]]:
    plan = parse_json(text)
    if str(plan.get("format", JSON_FORMAT)) != str(JSON_FORMAT):
        raise text.error(None, f"this release reads plans of format {JSON_FORMAT}, not {quoted(plan['format'])}")
    return [
        [
            _member(text, stop, "id", (str, int), f"routes[{number}].stops[{index}]")
            for index, stop in enumerate(_member(text, route, "stops", (list,), f"routes[{number}]"))
        ]
        for number, route in enumerate(_member(text, plan, "routes", (list,), "the plan"))
    ]
