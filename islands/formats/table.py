"""A spreadsheet's table of stops."""

from __future__ import annotations

import contextlib
from typing import Any

import numpy as np

from islands.errors import nearest, quoted, some
from islands.formats.cells import Cells
from islands.formats.columns import Header, Vocabulary, find_header
from islands.formats.findings import Findings
from islands.formats.moments import Moments, split_ranges
from islands.formats.numbers import parse_number
from islands.formats.text import Text
from islands.model.arrays import Numbers
from islands.model.values import spelling

OPENS = (
    "opens open opening openingtime opentime ready readytime earliest earliesttime earliestarrival start "
    "starttime from timefrom twstart twopen twearly windowstart windowopen timewindowstart"
)
CLOSES = (
    "closes close closing closingtime closetime due duedate duetime deadline latest latesttime "
    "latestarrival end endtime to until timeto twend twclose twlate windowend windowclose timewindowend"
)
NAMES = {
    "id": "id stopid customerid orderid locationid custno customerno name stop customer customername client "
    "location node order number no",
    "x": "x xcoord xcoordinate coordx easting",
    "y": "y ycoord ycoordinate coordy northing",
    "lat": "lat latitude",
    "lon": "lon lng long longitude",
    "demand": "demand demands quantity qty load weight volume amount units pallets parcels",
    "opens": OPENS,
    "closes": CLOSES,
    "window": "window windows timewindow timewindows",
    "service": "service servicetime servicetimes serviceduration serviceminutes duration stoptime dwell dwelltime",
    "capacity": "capacity vehiclecapacity",
    "vehicles": "vehicles",
    "kind": "kind",
    "type": "type",
    "pickup": "pickup pickups",
    "pickup_at": "pickupat",
    "release": "release releasetime",
    "prize": "prize",
    "one_of": "oneof",
    "skills": "skills skill",
    "vehicle": "vehicle",
    "priority": "priority",
}
STOPS = Vocabulary(NAMES, measured=("demand", "pickup", "capacity"), numbered=("opens", "closes", "window"))
WORDS = "id", "kind", "type", "pickup_at", "one_of", "skills", "vehicle", "window"
PAIRS = (("x", "y"), ("lat", "lon"))
UNIX_TIME = 1e9


def read_table(text: Text, *, with_fleet: bool = False, serve_most: bool = False) -> Findings:
    cells = Cells(text, _header(text), WORDS)
    for name in ("skills", "vehicle") * (not with_fleet) + ("priority",) * (not serve_most):
        cells.ignore(name)
    for name in [
        name
        for name in cells.columns
        if name.startswith(("pickup/", "window")) or name in ("pickup", "release", "prize")
    ]:
        if cells.filled(name) and not any(character.isdigit() for cell in cells.filled(name) for character in cell):
            cells.ignore(name)  # an everyday word over something else, such as yes and no
    ids = _ids(cells)
    depots, moments = _depots(cells, ids), _moments(cells)
    fields = {
        "ids": ids,
        "coordinates": _coordinates(cells),
        **_loads(cells),
        "time_windows": _windows(cells, moments),
        "service_times": np.array(cells.spans("service", 0.0)),
        "vehicles": _the_one(cells, "vehicles"),
        "geographic": "lat" in cells.columns,
        "clock_times": moments.clocked,
        **_orders(cells, ids, depots, moments),
    }
    if unused := cells.header.unused():
        text.notes.append(f"{text.name}: columns not used: {some(map(quoted, unused))}")
    if (
        fields["geographic"]
        and max(own[0][0] for own in fields["time_windows"]) > UNIX_TIME
        and not cells.header.minutes("opens")
    ):
        text.notes.append(f"{text.name}: times are read as minutes. For seconds, head the column 'opens (s)'")
    fields = {name: value for name, value in fields.items() if value is not None}
    return Findings(fields, dict.fromkeys(fields, cells.lines), depots, moments=moments)


def _header(text: Text) -> Header:
    header = find_header(text, STOPS)
    if header is None:
        raise text.error(
            None, "not a Solomon file, a VRPLIB file, or a table with a header such as id,x,y,demand,opens,closes"
        )
    for present, absent in (order for pair in PAIRS for order in (pair, pair[::-1])):
        if present in header.columns and absent not in header.columns:
            found = some(map(quoted, header.titles))
            raise text.error(header.line, f"there is a column for {present} but none for {absent}, in {found}")
    if "x" in header.columns and "lat" in header.columns:
        raise text.error(header.line, "there are both x,y and lat,lon: remove or rename the pair that does not count")
    return header


def _ids(cells: Cells) -> list[Any]:
    ids: list[Any] = cells.columns.get("id", list(range(len(cells.lines))))
    if "" in ids:
        raise cells.error(ids.index(""), "id", "there is no id")
    if len(ids) > 2:
        cells.refuse_sums("stop")
    return ids


def _depots(cells: Cells, ids: list[Any]) -> list[int]:
    """The rows that are marked as such, or else the one that is called so, or else the first."""
    marked = set[int]()
    for name in ("kind", "type"):
        rows = {row for row, cell in enumerate(cells.columns.get(name, ())) if cell.lower() == "depot"}
        marked |= rows
        if not rows:
            cells.ignore(name)
    called = [row for row, name in enumerate(ids) if str(name).lower() == "depot"]
    if len(called) > 1:
        raise cells.text.error(
            cells.lines[called[1]],
            "the id 'depot' is repeated: give each its own, and mark them 'depot' in a column 'kind'",
        )
    return sorted(marked.union(called)) or [0]


def _degrees(cell: str, _: str) -> float:
    return parse_number(cell.removesuffix("°"), "," if "," in cell else ".")


def _coordinates(cells: Cells) -> Numbers | None:
    if "lat" in cells.columns:
        return np.array([cells.parse(name, ..., _degrees) for name in ("lat", "lon")]).T
    return np.array([cells.parse(name, ...) for name in "xy"]).T if "x" in cells.columns else None


def _the_one(cells: Cells, name: str) -> float | None:
    """The one value of a column that describes the vehicles."""
    given = [(row, value) for row, value in enumerate(cells.parse(name, None)) if value is not None]
    for row, value in given:
        if value != given[0][1]:
            raise cells.error(row, name, "has more than one value: give a mixed fleet a table of its own (--fleet)")
    return given[0][1] if given else None


def _loads(cells: Cells) -> dict[str, Any]:
    demands, pickups, capacities = map(cells.header.measures, ("demand", "pickup", "capacity"))
    if len(demands) == len(pickups) == 1 and "" in (*demands, *pickups):
        unit = max(*demands, *pickups)
        demands, pickups = {unit: "demand"}, {unit: "pickup"}
    units = list(demands | pickups) or [""]
    if len(units) > max(len(demands), 1) and demands:
        odd = next(column for unit, column in pickups.items() if unit not in demands)
        raise cells.text.error(
            cells.header.line, f"{quoted(cells.header.title(odd))} has no demand column in the same unit"
        )

    def table(columns: dict[str, str]) -> Numbers:
        return np.array([cells.parse(columns.get(unit, ""), 0.0) for unit in units]).T

    most = {unit: value for unit, column in capacities.items() if (value := _the_one(cells, column)) is not None}
    return {
        "demands": table(demands),
        "pickups": table(pickups) if pickups else None,
        "measures": units,
        "capacity": most or None,
    }


def _moments(cells: Cells) -> Moments:
    written = [
        cell for name in cells.columns if name.startswith(("opens", "closes", "release")) for cell in cells.filled(name)
    ]
    for cell in (cell for name in cells.columns if name.startswith("window") for cell in cells.filled(name)):
        with contextlib.suppress(ValueError):
            written += [end for ends in split_ranges(cell) for end in ends]
    return Moments(written)


def _times(cells: Cells, moments: Moments, name: str) -> list[float | None]:
    return cells.parse(name, None, lambda cell, marks: moments.minutes(cell, marks, cells.header.minutes(name)))


def _windows(cells: Cells, moments: Moments) -> list[list[tuple[float, float]]]:
    found: list[list[Any]] = [[] for _ in cells.lines]
    for number in sorted({name.lstrip("openscl") for name in cells.columns if name.startswith(("opens", "closes"))}):
        pairs = zip(_times(cells, moments, f"opens{number}"), _times(cells, moments, f"closes{number}"), strict=True)
        for own, pair in zip(found, pairs, strict=True):
            own += [pair] * (pair != (None, None))
    for name in (name for name in cells.columns if name.startswith("window")):

        def ranges(cell: str, marks: str, unit: float | None = cells.header.minutes(name)) -> list[Any]:
            return [
                tuple(moments.minutes(end, marks, unit) if end else None for end in ends) for ends in split_ranges(cell)
            ]

        for own, more in zip(found, cells.parse(name, [], ranges), strict=True):
            own += [pair for pair in more if pair not in own]
    return [
        [(opens or 0.0, np.inf if closes is None else closes) for opens, closes in own or [(0, None)]] for own in found
    ]


def _orders(cells: Cells, ids: list[Any], depots: list[int], moments: Moments) -> dict[str, Any]:
    rows, shipments, groups = {spelling(name): row for row, name in enumerate(ids)}, [], dict[str, list[int]]()
    for row, (source, group) in enumerate(zip(cells.words("pickup_at"), cells.words("one_of"), strict=True)):
        if row in depots and (source or group):
            raise cells.error(row, "pickup_at" if source else "one_of", "must be empty for a depot")
        if source is not None and spelling(source) not in rows:
            raise cells.error(
                row, "pickup_at", f"{quoted(source)} is no stop. Did you mean {quoted(nearest(source, rows))}?"
            )
        if source is not None and rows[spelling(source)] in depots:
            raise cells.error(
                row,
                "pickup_at",
                f"{quoted(source)} is a depot: leave this empty, and tie the stop to a vehicle from there",
            )
        shipments += [] if source is None else [(rows[spelling(source)], row)]
        for word in filter(str.strip, (group or "").replace(";", ",").split(",")):
            groups.setdefault(spelling(word.strip()).casefold(), []).append(row)
    columns = {
        "release": ("release_times", _times(cells, moments, "release")),
        "prize": ("prizes", cells.parse("prize", None)),
        "priority": ("priorities", cells.parse("priority", None)),
        "skills": ("skills", cells.words("skills")),
        "vehicle": ("allowed", cells.words("vehicle")),
    }
    return {"shipments": shipments, "groups": list(groups.values())} | dict(
        own for name, own in columns.items() if name in cells.columns
    )
