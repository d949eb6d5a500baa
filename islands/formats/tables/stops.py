"""A spreadsheet's table of stops."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from islands.errors import nearest, quoted, some
from islands.formats.findings import Findings
from islands.formats.numbers import parse_number
from islands.formats.places import Places, Roads, looks_like_degrees, scale_of
from islands.formats.tables import strays
from islands.formats.tables.cells import Cells
from islands.formats.tables.columns import Header, Vocabulary, find_header
from islands.formats.tables.grid import Grid, Number
from islands.formats.tables.hours import Hours
from islands.formats.tables.naming import Naming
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
    "depot": "",  # these two titles can mean other things, so only the user gives them
    "date": "",
}
STOPS = Vocabulary(NAMES, measured=("demand", "pickup", "capacity"), numbered=("opens", "closes", "window"))
WORDS = "id", "kind", "type", "pickup_at", "one_of", "skills", "vehicle", "window", "depot", "date"
PAIRS = (("x", "y"), ("lat", "lon"))


class Context(NamedTuple):
    """What else the user gave."""

    naming: Naming
    roads: Callable[[Places], Roads | None]
    has_fleet: bool
    has_capacity: bool
    serve_most: bool
    speed: float | None


def read_table(text: Text, context: Context) -> Findings:
    cells = Cells(text, _header(text, context.naming), WORDS)
    _ignore_namesakes(cells, context)
    ids = _ids(cells)
    depots = _depots(cells, ids)
    _find_what_is_lacking(cells, context)
    fields = {"ids": ids, "coordinates": _coordinates(cells), "geographic": "lat" in cells.columns, **_loads(cells)}
    fields |= {"vehicles": _the_one(cells, "vehicles"), **_orders(cells, ids, depots), "details": cells.details()}
    places = Places(ids, fields["coordinates"], fields["geographic"], tuple(fields["details"].values()))
    roads = context.roads(places)
    hours = Hours(cells, depots, scale_of(places, roads, depots[0], context.speed))
    fields |= hours.fields() | ({**roads.fields(), "in_km": roads.in_km} if roads else {})
    cells.note_unused()
    if roads is None and not places.geographic and looks_like_degrees(places.coordinates):
        x, y = (quoted(f"{cells.header.title(name)}={to}") for name, to in (("x", "lon"), ("y", "lat")))
        text.notes.append(
            f"{text.name}: x and y look like degrees, but are read as a plane on which one unit takes a minute. "
            f"If they are, call them lon and lat, as in --column {x} --column {y}"
        )
    fields = {name: value for name, value in fields.items() if value is not None}
    return Findings(fields, dict.fromkeys(fields, cells.lines), depots, calendar=hours.calendar)


def _ignore_namesakes(cells: Cells, context: Context) -> None:
    for name in ("skills", "vehicle") * (not context.has_fleet) + ("priority",) * (not context.serve_most):
        cells.ignore(name)
    for name in [
        name
        for name in cells.columns
        if name.startswith(("pickup/", "window")) or name in ("pickup", "release", "prize")
    ]:
        if cells.filled(name) and not any(character.isdigit() for cell in cells.filled(name) for character in cell):
            cells.ignore(name)  # an everyday word over something else, such as yes and no


def _find_what_is_lacking(cells: Cells, context: Context) -> None:
    strays.find_times(cells, "window")
    strays.find_dates(cells)
    strays.find_service(cells)
    demands = [cell for name in cells.header.measures("demand").values() for cell in cells.filled(name)]
    if (context.has_capacity or "capacity" in cells.columns) and not any(cell.strip("0.,") for cell in demands):
        strays.find_amount(cells, "demand")
        if not {"demand", "pickup"} & cells.columns.keys():
            cells.text.notes.append(f"{cells.text.name}: there is no column for the demand, so no capacity binds")


def _header(text: Text, naming: Naming) -> Header:
    header = find_header(text, STOPS, naming)
    if header is None:
        others = "" if isinstance(text, Grid) else "a Solomon file, a VRPLIB file, or "
        advice = "--column names other titles" + ", and a sheet 'stops' goes before the first" * ("sheet" in text.name)
        raise text.error(None, f"not {others}a table with a header such as id,x,y,demand,opens,closes. {advice}")
    for present, absent in (order for pair in PAIRS for order in (pair, pair[::-1])):
        if present in header.columns and absent not in header.columns:
            found = some(map(quoted, header.titles))
            raise text.error(header.line, f"there is a column for {present} but none for {absent}, in {found}")
    if "x" in header.columns and "lat" in header.columns:
        raise text.error(
            header.line, "there are both x,y and lat,lon: ignore a pair, as in --column x=ignore --column y=ignore"
        )
    return header


def _ids(cells: Cells) -> list[Any]:
    ids: list[Any] = cells.columns.get("id", list(range(len(cells.lines))))
    if "" in ids:
        raise cells.error(ids.index(""), "id", "there is no id")
    if len(ids) > 2:
        cells.refuse_sums("stop")
    in_frame = isinstance(cells.text, Grid) and cells.text.index is not None
    return list(map(int, ids)) if in_frame and all(isinstance(own, Number) and own.isdigit() for own in ids) else ids


def _depots(cells: Cells, ids: list[Any]) -> list[int]:
    """The rows that are marked as such, or else the one that is called so, or else the first."""
    marks = [cell.lower() in strays.YES or strays.is_depot_mark(cell) for cell in cells.columns.get("depot", ())]
    if marks and not any(marks):
        raise cells.error(0, "depot", "marks no row: write 'depot' or 'yes' in the depot's")
    marked = {row for row, mark in enumerate(marks) if mark}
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
    if depots := sorted(marked.union(called)) or strays.find_depots(cells):
        return depots
    alike = [row for row, name in enumerate(ids) if strays.NAMES_DEPOT.search(str(name))]
    if alike and 0 not in alike:
        cells.text.notes.append(
            f"{cells.text.name}: the first row, {quoted(ids[0])}, is taken as the depot. "
            f"If that is {quoted(ids[alike[0]])}, put it first, or mark it 'depot' in a column 'kind'"
        )
    return [0]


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


def _orders(cells: Cells, ids: list[Any], depots: list[int]) -> dict[str, Any]:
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
        "prize": ("prizes", cells.parse("prize", None)),
        "priority": ("priorities", cells.parse("priority", None)),
        "skills": ("skills", cells.words("skills")),
        "vehicle": ("allowed", cells.words("vehicle")),
    }
    return {"shipments": shipments, "groups": list(groups.values())} | dict(
        own for name, own in columns.items() if name in cells.columns
    )
