"""A plan as GeoJSON (RFC 7946): a line for each route, and a point for each stop."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

from islands.model.model import Model
from islands.model.values.arrays import Numbers
from islands.plans.plan import Plan
from islands.plans.shapes import fetch_streets, whole_line
from islands.report.plan_text import pretty, with_clocks

Point = list[float]


def _points(model: Model, coordinates: Numbers) -> list[Point]:
    points: list[Point] = coordinates.tolist()
    if not model.geographic:
        return points
    return [[east if abs(east) <= 180 else round((east + 180) % 360 - 180, 12), north] for north, east in points]


def _line(model: Model, points: list[Point]) -> tuple[str, object]:
    """Return a line's GeoJSON type and coordinates.

    It is cut at the date line, or a map would draw it round the world.
    """
    pieces = [points[:1]]
    for (east, north), after in pairwise(points):
        if model.geographic and abs(after[0] - east) > 180:
            edge = 180.0 if east > 0 else -180.0
            crossing = north + (after[1] - north) * (edge - east) / (after[0] + 2 * edge - east or 1)
            pieces[-1].append([edge, crossing])
            pieces.append([[-edge, crossing]])
        pieces[-1].append(after)
    return ("LineString", points) if len(pieces) == 1 else ("MultiLineString", pieces)


def _feature(kind: str, coordinates: object, properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}


def geojson_text(plan: Plan) -> str:
    assert plan.model.coordinates is not None
    model = plan.model
    points = dict(zip(plan.rows, _points(model, plan.model.coordinates[plan.rows]), strict=True))
    fetch_streets(plan)
    features = [
        _feature("Point", points[row], {"id": model.ids[row], "depot": True}) for row in plan.rows if row < model.depots
    ]
    for index, (evaluated, route) in enumerate(zip(plan.evaluated, plan.routes, strict=True)):
        number = evaluated.number
        summary = {
            name: value
            for name, value in with_clocks(model, route).items()
            if name not in ("customers", "stops", "past", "details")
        }
        path = _points(model, whole_line(plan, index))
        features.append(_feature(*_line(model, path), {**route.details, "route": number, **summary}))
        for position, (row, stop) in enumerate(zip(evaluated.rows, route.stops, strict=True), 1):
            properties = {"route": number, "name": route.name, "position": position, **with_clocks(model, stop)}
            features.append(_feature("Point", points[row], properties))
    for row, left_out in zip(plan.left_out, plan.unserved, strict=False):
        features.append(_feature("Point", points[row], {"id": left_out.id, "unserved": left_out.reason}))
    verdict: dict[str, Any] = {"feasible": plan.feasible, "cost": plan.cost, "rounding": plan.rounding}
    verdict |= {} if plan.moves is None else {"moves": plan.moves}
    return pretty({"type": "FeatureCollection", **verdict, "features": features})
