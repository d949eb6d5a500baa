"""A spreadsheet's table of stops, with the depots that other tables add."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from islands.errors import quoted, some
from islands.formats.findings import Findings
from islands.formats.naming import DETAIL, Naming, flag
from islands.formats.options import ProblemOptions
from islands.formats.places import Places, Roads, looks_like_degrees, scale_of
from islands.formats.tables import contents
from islands.formats.tables.cells import Cells
from islands.formats.tables.depots import depots_of, marked_depots
from islands.formats.tables.doubts import Doubtful, doubts_in, of_fleet, of_stops, refuse
from islands.formats.tables.fleet import FleetSource
from islands.formats.tables.grid import Grid, Number
from islands.formats.tables.hours import Hours
from islands.formats.tables.loads import loads_of, the_one
from islands.formats.tables.orders import orders_of
from islands.formats.tables.titles import Meaning
from islands.formats.text import Text
from islands.formats.times.dates import DATE
from islands.formats.times.days import dates_in
from islands.model.links import FIRST, LAST
from islands.model.values import spelling, words

WORDS: tuple[str, ...] = "id", "kind", "type", "pickup_at", "one_of", "skills", "vehicle", "window", "depot", "date"
WORDS += "prefer", "position", "together", "after", "loaded_at"
# Each field that has a value for every row, with what a depot from another table has there.
BLANK = {"demands": 0, "pickups": 0, "prizes": None, "priorities": None, "skills": None, "allowed": None}
BLANK |= dict.fromkeys(("preferred", "positions", "loaded_at", "late_costs", "max_late"))


class StopTables:
    def __init__(
        self, text: Text, depots: Text | None, fleet: FleetSource | None, options: ProblemOptions, naming: Naming
    ) -> None:
        self._fleet, self._options, self._naming = fleet, options, naming
        capacities = fleet.measures if fleet else ()
        self._cells = cells = Cells(text, "stops", naming, WORDS, self._refined, capacities)
        self._ids = _ids(cells)
        own = cells.vocabulary.meaning(cells.header.title("window")) if "window" in cells.columns else None
        if own and own.name != "window" and (cells.filled("opens") or cells.filled("closes")):
            raise cells.error(-1, "window", "holds whole windows, so no other column can hold one of their ends")
        self._others = [] if depots is None else [Cells(depots, "depots", naming, WORDS, self._refined)]
        self._tell_depot_columns_apart()
        given = [options.depot] if isinstance(options.depot, str | int) else list(options.depot or ())
        marked = marked_depots(cells, self._ids, given, fleet.places() if fleet else ())
        known, said = self._names_of(marked), {spelling(own).casefold() for own in cells.filled("loaded_at")}
        if "loaded_at" in cells.columns and len(known) < 2 and known.isdisjoint(said):
            cells.rename("loaded_at", None)  # there is just one, by another name
        naming.refuse_unused()
        _require_places(cells, options)
        refuse(list(self._doubts(marked)))
        homes = fleet.homes(self._names_of(range(len(self._ids)))) if fleet else None
        self._others += [] if homes is None else [Cells(homes, "depots", Naming(), WORDS, self._refined)]
        self._depots = depots_of(cells, self._ids, marked, elsewhere=bool(self._others), sure=bool(given))

    def _tell_depot_columns_apart(self) -> None:
        """One that is said to be `depot` may mark the depots, or name each order's."""
        cells, known = self._cells, self._names_of(range(len(self._ids)))
        said = (cell for cell, name in zip(cells.columns.get("depot", ()), self._ids, strict=False) if cell != name)
        if any(spelling(cell).casefold() in known - {"depot"} and not contents.is_flag(cell) for cell in said):
            cells.rename("depot", "loaded_at")

    def _refined(self, meaning: Meaning, cells: list[str]) -> Meaning | None:
        """What an everyday title means over these cells. None leaves the column to be judged."""
        name, said, fleet = meaning.name.rstrip("0123456789"), {cell.lower() for cell in cells}, self._fleet
        has_digits = not cells or any(character.isdigit() for cell in cells for character in cell)
        if name in ("opens", "closes") and contents.mostly(cells, contents.is_window):
            return meaning._replace(name="window")
        if name == "depot" and not all(contents.is_flag(own) or own == "depot" for own in said):
            return meaning._replace(name="loaded_at")
        if (
            name == "date"
            and len(said) < 2
            and len(dates_in(said)) < 2
            and not (fleet and any(map(DATE.search, fleet.times())))
        ):
            return meaning._replace(name=DETAIL)  # the plan is the same on any day
        fits = {
            **dict.fromkeys(("pickup", "release", "prize", "window", "setup", "late_cost", "max_late"), has_digits),
            **dict.fromkeys(("demand", "service"), has_digits or meaning.rank == 0),
            **dict.fromkeys(("kind", "type"), "depot" in said or not said.isdisjoint(contents.PICKUPS)),
            **dict.fromkeys(("skills", "vehicle", "prefer"), fleet is not None),
            "position": not said.isdisjoint((FIRST, LAST)),
            "together": said.isdisjoint(("no", "false")),
            "after": not contents.mostly(cells, lambda cell: contents.is_moment(cell) or DATE.match(cell)),
            "priority": bool(self._options.serve_most),
        }
        return meaning if fits.get(name, True) else meaning._replace(name=DETAIL) if name == "priority" else None

    def _names_of(self, rows: Sequence[int]) -> set[str]:
        """With all the depots of other tables."""
        ids = [*(self._ids[row] for row in rows), *(name for own in self._others for name in own.filled("id"))]
        return {spelling(name).casefold() for name in ids}

    def _doubts(self, marked: list[int]) -> Iterator[Doubtful]:
        cells, fleet, depots = self._cells, self._fleet, self._names_of(marked)
        names = {"depots": depots if len(depots) > 1 else set(), **(fleet.names() if fleet else {})}
        has_capacity = bool(fleet.measures) if fleet else self._options.capacity is not None
        loads = [cell for name in cells.header.measures("demand").values() for cell in cells.filled(name)]
        lacks = not any(cell.strip("0.,") for cell in loads) and "demand" not in cells.header.rivals
        needs_demand = lacks and (has_capacity or "capacity" in cells.columns)
        judge = partial(of_stops, names=names, needs_demand=needs_demand, needs_depot=not depots)
        yield from doubts_in(cells, self._naming, judge, set(marked))
        for own in self._others:
            yield from doubts_in(own, self._naming, partial(of_fleet, names={}))
        if fleet:
            skills = {word for cell in cells.filled("skills") for word in words(cell)}
            yield from fleet.doubts({"stops": self._names_of(range(len(self._ids))), "skills": skills})
        if needs_demand and not {"demand", "pickup"} & cells.columns.keys():
            cells.text.notes.append(f"{cells.text.name}: there is no column for the demand, so no capacity binds")

    def findings(self, roads_of: Callable[[Places], Roads | None]) -> Findings:
        cells, tables, options = self._cells, [*self._others, self._cells], self._options
        added = sum(len(own.lines) for own in self._others)
        ids = [name for own in self._others for name in _ids(own, "depot ")] + self._ids
        depots = [*range(added), *(added + row for row in self._depots)]
        fields = {**loads_of(cells), "vehicles": the_one(cells, "vehicles")}
        fields |= orders_of(cells, self._ids, self._depots, added)
        for name in (name for name in BLANK if added and fields.get(name) is not None):
            own = fields[name]
            fields[name] = np.pad(own, ((added, 0), (0, 0))) if BLANK[name] == 0 else [None] * added + own
        details = _details(tables)
        places = Places(ids, *_coordinates(tables), tuple(details.values()), depots)
        roads = roads_of(places)
        if roads is None:
            _refuse_degrees(cells, places)
        elif added and not roads.matched and not options.trust_matrix:
            advice = "Label it with the ids, or say --trust-matrix if it has the depots first"
            raise cells.text.error(None, f"nothing shows where the matrix has the other table's depots. {advice}")
        elsewhere = self._fleet.times() if self._fleet else []
        hours = Hours(tables, depots, scale_of(places, roads, depots[0], options.speed), elsewhere, options.dates)
        fields |= {"ids": ids, "coordinates": places.coordinates, "geographic": places.geographic, "details": details}
        fields |= hours.fields() | ({**roads.fields(), "in_km": roads.in_km} if roads else {})
        fields = {name: value for name, value in fields.items() if value is not None}
        cells.text.notes += [note for own in self._others for note in own.text.notes]
        lines, texts = zip(*((line, own.text) for own in tables for line in own.lines), strict=True)
        return Findings(fields, dict.fromkeys(fields, lines), depots, calendar=hours.calendar, texts=texts)


def _ids(cells: Cells, prefix: str = "") -> list[Any]:
    rows = range(len(cells.lines))
    ids: list[Any] = cells.columns.get("id", [f"{prefix}{row + 1}" if prefix else row for row in rows])
    if "" in ids:
        raise cells.error(ids.index(""), "id", "there is no id")
    if len(ids) > 2:
        cells.refuse_sums("stop")
    in_frame = isinstance(cells.text, Grid) and cells.text.index is not None
    return list(map(int, ids)) if in_frame and all(isinstance(own, Number) and own.isdigit() for own in ids) else ids


def _details(tables: list[Cells]) -> dict[str, list[str]]:
    parts = [(own.details(), [""] * len(own.lines)) for own in tables]
    titles = dict.fromkeys(title for details, _ in reversed(parts) for title in details)
    return {title: [cell for details, blank in parts for cell in details.get(title, blank)] for title in titles}


def _coordinates(tables: list[Cells]) -> tuple[Any, bool]:
    """And whether they are geographic."""
    pairs = [own.pair() for own in tables]
    for own, pair in zip(tables, pairs, strict=True):
        if pair != pairs[-1] and pairs[-1]:
            raise own.text.error(None, f"the stops have {','.join(pairs[-1])}, so give its places in the same way")
    points = [point for own in tables for point in own.points(pairs[-1], ...)] if pairs[-1] else None
    return None if points is None else np.array(points), "lat" in pairs[-1]


def _require_places(cells: Cells, options: ProblemOptions) -> None:
    if cells.pair() or options.matrix is not None or {"x", "y", "lat", "lon"} & cells.header.rivals.keys():
        return
    written = [title for title in cells.header.titles if re.search("(?i)addr|street|post|zip", title)]
    advice = (
        f"{some(map(quoted, written))} cannot be looked up here. Run the table through a geocoder, such as your "
        "spreadsheet's add-on, Nominatim or QGIS, and keep the two columns that it adds"
    )
    advice = advice if written else "add them, or say which columns they are, as in --column East=x"
    raise cells.text.error(None, f"the table has neither x,y nor lat,lon: {advice}. Or give a --matrix")


def _refuse_degrees(cells: Cells, places: Places) -> None:
    if not places.geographic and looks_like_degrees(places.coordinates) and not cells.header.is_said("x"):
        x, y = map(cells.header.title, "xy")
        raise cells.text.error(
            cells.header.line,
            f"{quoted(x)} and {quoted(y)} look like degrees. Say which is which, as in {flag(x, 'lon')} "
            f"{flag(y, 'lat')}. If they are a plane on which one unit takes a minute, say {flag(x, 'x')}",
        )
