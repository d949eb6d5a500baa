"""A result as .sol, .json, .csv or .geojson text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from typing import Any

import msgspec

from islands.formats.plans import JSON_FORMAT
from islands.problem import Id, Problem
from islands.quantities import clock
from islands.result import Result
from islands.timetable import Route
from islands.version import __version__

TIMES = ("arrival", "start", "departure")


def sol_text(result: Result) -> str:
    routes = [f"Route #{number}: {' '.join(map(str, route))}" for number, route in enumerate(result._routes, 1)]
    verdict = [] if result.feasible else ["Feasible no"]
    return "\n".join([*routes, *verdict, f"Cost {result.cost:.12g}", ""])


def _with_clocks(problem: Problem, record: object) -> dict[str, Any]:
    fields = dict(vars(record))
    if problem.clock_times:
        fields |= {f"{name}_clock": clock(fields[name]) for name in TIMES if name in fields}
    return fields


def _route(problem: Problem, route: Route) -> dict[str, Any]:
    return _with_clocks(problem, route) | {"stops": [_with_clocks(problem, stop) for stop in route.stops]}


def _pretty(document: object) -> str:
    return msgspec.json.format(msgspec.json.encode(document), indent=1).decode() + "\n"


def _safe_name(problem: Problem) -> str:
    return problem.name.encode(errors="replace").decode()  # a file's name may not be valid Unicode


def json_text(result: Result) -> str:
    problem = result.problem
    return _pretty(
        {
            "format": JSON_FORMAT,
            "version": __version__,
            "name": _safe_name(problem),
            "feasible": result.feasible,
            "cost": result.cost,
            "distance": result.distance,
            "vehicles": result.vehicles,
            "rounding": result.rounding,
            "seed": result.settings.get("seed"),
            "violations": result.violations,
            "warnings": result.warnings,
            "routes": [_route(problem, route) for route in result.routes],
            "stats": result.stats,
            "settings": result.settings,
        }
    )


def spreadsheet_text(text: Id) -> str:
    """A leading apostrophe keeps a spreadsheet from running the text as a formula."""
    risky = isinstance(text, str) and re.match(r"\s*[=+\-@]|[\t\r\n]", text)
    return f"'{text}" if risky else str(text)


def _csv_rows(result: Result) -> Iterator[list[object]]:
    problem, depot = result.problem, spreadsheet_text(result.problem.ids[0])

    def time(value: float) -> str:
        return clock(value) if problem.clock_times else f"{value:.14g}"

    yield ["route", "position", "id", *TIMES, "demand", "load"]
    for number, route in enumerate(result.routes, 1):
        yield [number, 0, depot, "", "", time(route.departure), "", f"{route.load:.14g}"]
        for position, stop in enumerate(route.stops, 1):
            times = time(stop.arrival), time(stop.start), time(stop.departure)
            yield [number, position, spreadsheet_text(stop.id), *times, f"{stop.demand:.14g}", f"{stop.load:.14g}"]
        yield [number, len(route.stops) + 1, depot, time(route.arrival), "", "", "", 0]


def csv_text(result: Result) -> str:
    lines = io.StringIO()
    for row in _csv_rows(result):
        # Where spreadsheets split at semicolons, one inside an id would start a cell of its own.
        quoting: Any = csv.QUOTE_ALL if re.search("[;\t]", str(row[2])) else csv.QUOTE_MINIMAL
        csv.writer(lines, quoting=quoting).writerow(row)
    return lines.getvalue()


def geojson_text(result: Result) -> str:
    problem = result.problem
    assert problem.coordinates is not None
    points = (problem.coordinates[:, ::-1] if problem.geographic else problem.coordinates).tolist()

    def feature(kind: str, coordinates: object, properties: dict[str, Any]) -> dict[str, Any]:
        return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}

    features = [feature("Point", points[0], {"id": problem.ids[0], "depot": True})]
    for number, route in enumerate(result.routes, 1):
        summary = {name: value for name, value in _with_clocks(problem, route).items() if not isinstance(value, list)}
        features.append(
            feature("LineString", [points[row] for row in (0, *route.customers, 0)], {"route": number, **summary})
        )
        for position, (row, stop) in enumerate(zip(route.customers, route.stops, strict=True), 1):
            features.append(
                feature("Point", points[row], {"route": number, "position": position, **_with_clocks(problem, stop)})
            )
    verdict = {"feasible": result.feasible, "cost": result.cost, "rounding": result.rounding}
    return _pretty({"type": "FeatureCollection", **verdict, "features": features})
