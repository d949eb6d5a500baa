"""What OSRM, openrouteservice and Valhalla answer when asked for a matrix."""

from __future__ import annotations

from typing import Any

import numpy as np

from islands.errors import InputError, counted, figure, quoted
from islands.formats.json_text import parse_json
from islands.formats.matrices.labels import match_labels
from islands.formats.matrices.locations import FAR, Locations, match_locations, refuse_off_the_map
from islands.formats.numbers import KILOMETRES_IN
from islands.formats.places import Places, Roads, straight_lines
from islands.formats.text import Text
from islands.model.values.arrays import Numbers, to_floats, to_matrix

# Servers give small negative values between neighbours on one street.
LEAST = {"distances": -0.5, "durations": -1.0}  # kilometres and minutes
SHOWN = {"distances": (1000, "m"), "durations": (60, "s")}

Json = dict[str, Any]


def is_reply(text: Text) -> bool:
    return text.content.lstrip().startswith("{") or '"durations":' in text.content


def read_reply(text: Text, places: Places) -> Roads:
    reply = {key.lower(): value for key, value in parse_json(text).items()}
    try:
        roads, notes = _roads(reply, places)
    except ValueError as error:
        raise text.error(None, str(error)) from None
    text.notes += [f"{text.name}: {note}" for note in notes]
    return roads


def _part(holder: Any, *keys: str) -> Any:
    for key in keys:
        holder = holder.get(key) if isinstance(holder, dict) else None
    return holder


def _roads(reply: Json, places: Places) -> tuple[Roads, list[str]]:
    if str(reply.get("code", "ok")).strip().lower() != "ok" or reply.get("error"):
        cause = _part(reply, "error", "message") or reply.get("error") or reply.get("message", "")
        raise ValueError(f"the server answered {quoted(reply.get('code', 'with an error'))}: {quoted(cause)}")
    table = reply.get("sources_to_targets")
    given = reply if table is None else table if isinstance(table, dict) else _valhalla(table)
    if given.get("durations") is None:
        raise ValueError(
            "there are no 'durations': ask OSRM for annotations=duration,distance, "
            "or openrouteservice for both metrics. Valhalla's 'sources_to_targets' is read too"
        )
    unit = reply.get("units") or _part(reply, "metadata", "query", "units") or ("m" if table is None else "km")
    if str(unit).lower() not in KILOMETRES_IN:
        raise ValueError(f"the unit {quoted(unit)} is not known")
    units = {"durations": 60, "distances": 1 / KILOMETRES_IN[str(unit).lower()]}
    matrices = {name: _numbers(name, given[name]) / size for name, size in units.items() if given.get(name) is not None}
    if len({matrix.shape for matrix in matrices.values()}) > 1:
        raise ValueError("'durations' and 'distances' differ in size")
    height, width = matrices["durations"].shape
    rows, matched, moved, notes = _side(reply.get("sources"), height, places)
    columns, _, _, more = _side(reply.get("destinations", reply.get("targets", reply.get("sources"))), width, places)
    notes += [note for note in more if note not in notes]
    if guessed := reply.get("fallback_speed_cells"):
        notes.append(f"{counted(np.size(guessed) // 2, 'leg')} in it have no road, and are straight lines")
    roads, more = checked({name: matrix[np.ix_(rows, columns)] for name, matrix in matrices.items()}, moved, places)
    roads.matched = matched
    return roads, notes + more


def checked(matrices: dict[str, Numbers], moved: Numbers | None, places: Places) -> tuple[Roads, list[str]]:
    """Return the roads and any warnings, or raise ValueError with the cause.

    The matrices must be in kilometres and minutes, and in the order of the stops.
    """
    notes = []
    for name, matrix in matrices.items():
        np.fill_diagonal(matrix, 0)
        if (count := int((matrix < 0).sum())) == 0:
            continue
        ends = divmod(int(np.nanargmin(matrix)), len(matrix))
        size, unit = SHOWN[name]
        leg = "{} {} from {} to {}".format(
            figure(size * matrix[ends]), unit, *(quoted(places.ids[end]) for end in ends)
        )
        if matrix[ends] < LEAST[name]:
            raise ValueError(f"'{name}' has {leg}, which is negative")
        notes.append(f"{counted(count, 'negative value')} in '{name}' taken as 0, such as {leg}")
        np.maximum(matrix, 0, out=matrix)
    ready: dict[str, Any] = {name: to_matrix(name, matrix) for name, matrix in matrices.items()}
    return Roads(**ready, in_km="distances" in ready, in_minutes=True, moved=moved), notes


def _valhalla(rows: Any) -> Json:
    if not (isinstance(rows, list) and all(isinstance(row, list) for row in rows)):
        raise ValueError("'sources_to_targets' must be a list of rows")
    matrices: Json = {name: [[None] * len(row) for row in rows] for name in ("durations", "distances")}
    for source, row in enumerate(rows):
        for target, cell in enumerate(row):
            try:
                here, there = cell.get("from_index", source), cell.get("to_index", target)
                if min(here, there) < 0:
                    raise IndexError
                matrices["durations"][here][there], matrices["distances"][here][there] = cell["time"], cell["distance"]
            except (AttributeError, KeyError, IndexError, TypeError):
                raise ValueError(f"sources_to_targets[{source}][{target}] is not a time and a distance") from None
    return matrices


def _numbers(name: str, rows: Any) -> Numbers:
    if not (isinstance(rows, list) and rows and all(isinstance(row, list) for row in rows)):
        raise InputError(f"'{name}' must be a list of rows")
    matrix = to_floats(
        name, [[np.inf if value is None else value for value in row] if None in row else row for row in rows]
    )
    if matrix.ndim != 2:
        raise InputError(f"'{name}' must be rows of numbers")
    square = matrix.shape[0] == matrix.shape[1] and not np.isnan(matrix).any()
    return np.where(matrix < 0, matrix, to_matrix(name, matrix.clip(0))) if square else matrix


def _locations(listed: Any, size: int) -> Locations | None:
    """Return a reply's locations, if it lists them. One is null where openrouteservice found no road."""
    if isinstance(listed, list) and len(listed) == 1 and isinstance(listed[0], list):  # as older Valhallas nest them
        listed = listed[0]
    if not isinstance(listed, list) or len(listed) != size:
        return None
    try:
        points = [
            _part(location, "location") or [_part(location, "lon"), _part(location, "lat")] for location in listed
        ]
        moves = [
            _part(location, "snapped_distance") if _part(location, "distance") is None else location["distance"]
            for location in listed
        ]
        degrees = np.array(points, float).reshape(size, 2)[:, ::-1]
        moved = np.array(moves, float) / 1000
    except (TypeError, ValueError, OverflowError):
        return None
    if np.isnan(degrees).all():
        return None
    return Locations(degrees, None if np.isnan(moved).all() else np.nan_to_num(moved))


def _side(listed: Any, size: int, places: Places) -> tuple[list[int], bool, Numbers | None, list[str]]:
    """Match the stops to the rows or the columns of a reply.

    Return each stop's index, whether that rests on more than order, each stop's distance to its road, and any notes.
    """
    locations = _locations(listed, size)
    if locations is not None and locations.moved is not None:
        refuse_off_the_map(locations.moved)
    match = (locations and match_locations(locations, places)) or match_labels(None, places, size)
    moved = None if locations is None or locations.moved is None else locations.moved[match.order]
    if locations is not None and moved is None and match.by_label and places.geographic:
        way = straight_lines(np.asarray(places.coordinates), locations.points[match.order], pairwise=True)
        moved = np.minimum(np.nan_to_num(way), FAR)
    return match.order, match.by_label, moved, match.notes
