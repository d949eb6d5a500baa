"""Reads a table of stops, with the depots that other tables add."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from islands.errors import nearest, quoted, some
from islands.fields.field import Type
from islands.fields.stops import STOPS
from islands.formats.answers import flag
from islands.formats.findings import Findings
from islands.formats.fleet import ParsedFleet
from islands.formats.options import ProblemOptions
from islands.formats.places import looks_like_degrees
from islands.formats.stops.cancelled import drop_cancelled
from islands.formats.stops.carrying import is_carried
from islands.formats.stops.depots import find_depots
from islands.formats.stops.loads import read_loads
from islands.formats.tables.column import SAID
from islands.formats.tables.grid import Grid, Number
from islands.formats.tables.rows import Rows, joined, pickups_of, rows_of
from islands.formats.tables.table import Table
from islands.formats.tables.titles import is_address
from islands.formats.text import PlacedError
from islands.formats.times.dates import DATE
from islands.formats.times.reading import StopTimes
from islands.model.data import ProblemData
from islands.model.values.scalars import Id, spelling

# These are read together with others. Every other field goes to its keyword by the way of its type.
COMPOUND = {"coordinates", "demands", "pickups", "time_windows", "release_times", "dates", ""}


def read_stops(table: Table, depot_table: Table | None, fleet: ParsedFleet, options: ProblemOptions) -> Findings:
    """Return what the tables say, or raise one error that has every question and every bad cell."""
    ids = _ids(table)
    listed = len(table.lines)
    ids, positions, cancelled = drop_cancelled(table, ids)
    _set_aside_idle_columns(table, fleet, options)
    table.account_for_unknown(partial(is_carried, ids, fleet.names()))
    parts = []
    if depot_table:
        depot_table.account_for_unknown()
        parts.append(rows_of(depot_table, _ids(depot_table, "depot ")))
    parts += fleet.homes([*ids, *(name for part in parts for name in part.values["id"])], table.text)
    elsewhere = [name for part in parts for name in part.values["id"]]
    given = [options.depot] if isinstance(options.depot, str | int) else list(options.depot or ())
    depots = find_depots(table, ids, given, fleet.depot_names(), elsewhere)
    _check_loading_depots(table, [*elsewhere, *(ids[row] for row in depots.rows)])
    stops = rows_of(table, ids)
    pickups = pickups_of(table, stops, depots.rows)
    rows = joined([*parts, stops, pickups])
    depot_rows = [*range(len(elsewhere)), *(len(elsewhere) + row for row in depots.rows)]
    data = ProblemData(details=rows.details, cancelled=cancelled, has_ids=bool(table.find("id")), is_table=True)
    read_loads(table, data, ids, len(elsewhere), len(pickups.origins))
    _read_coordinates(table, data, rows, options)
    for field in STOPS.values():
        if field.keyword not in COMPOUND and any(value is not None for value in rows.values.get(field.name, ())):
            setattr(data, field.keyword, _values(table, field.name, rows, depot_rows))
    table.inquiry.close()
    if options.matrix is None and not options.roads:
        _refuse_degrees(table, data)
    if (fleet.measures() or options.capacity is not None) and not (table.find("demand") or table.find("pickup")):
        table.text.notes.append(f"{table.text.name}: there is no column for the demand, so no capacity binds")
    findings = Findings(data, depots=depot_rows, origins=rows.origins, table=table)
    findings.times = StopTimes(
        [windows or () for windows in rows.get("window")], rows.values.get("release"), _dates(table, rows, fleet)
    )
    if any(rows.get("place")):
        findings.labels = [place or name for place, name in zip(rows.values["place"], rows.values["id"], strict=True)]
    findings.listed = len(elsewhere) + listed + len(pickups.origins)
    last = range(len(elsewhere) + listed, findings.listed)
    findings.positions = [*range(len(elsewhere)), *(len(elsewhere) + row for row in positions), *last]
    findings.has_added_rows = bool(elsewhere or last)
    names = some(quoted(rows.values["id"][row]) for row in depot_rows)
    reason = f", as {depots.assumption}" if depots.assumption else ""
    findings.assumptions.append(f"the depots are {names}" if len(depot_rows) > 1 else f"the depot is {names}{reason}")
    return findings


def _ids(table: Table, prefix: str = "") -> list[Id]:
    """Return the ids. A table that has none gets the numbers of its rows."""
    for column in table.find("id"):
        for row in (row for row, cell in enumerate(column.cells) if not cell):
            table.fault(row, column.title, "there is no id")
        if len(column.cells) > 2:
            table.refuse_sums("stop")
        is_frame = isinstance(table.text, Grid) and table.text.index is not None
        is_numeric = is_frame and all(isinstance(cell, Number) and cell.isdigit() for cell in column.cells)
        return [int(cell) if is_numeric else cell for cell in column.cells]
    return [f"{prefix}{row + 1}" if prefix else row for row in range(len(table.lines))]


def _set_aside_idle_columns(table: Table, fleet: ParsedFleet, options: ProblemOptions) -> None:
    has_pickups = options.matrix is not None or table.pair("pickup_") or table.is_in_doubt
    for column in list(table.columns):
        if column.field.name in ("skills", "vehicle", "prefer") and not fleet.vehicles:
            table.set_aside(column, "asks for certain vehicles, but there is no fleet (--fleet)")
        elif column.field.name == "priority" and not options.serve_most and column.rank != SAID:
            table.set_aside(column)
        elif column.field.name.startswith("pickup_") and column.field.name != "pickup_at" and not has_pickups:
            table.set_aside(
                column, "is about the pickup of a shipment, but no columns such as pickup_lat give its place"
            )
        elif column.field.name == "place":
            table.details[column.title] = column.cells


def _check_loading_depots(table: Table, depots: Sequence[Id]) -> None:
    for column in table.find("loaded_at"):
        known = {spelling(name).casefold() for name in depots}
        if known.isdisjoint(spelling(cell).casefold() for cell in set(column.cells)):
            table.set_aside(column, "neither marks the depots nor names one of them")


def _dates(table: Table, rows: Rows, fleet: ParsedFleet) -> list[str] | None:
    """Return each row's days. If all are one date and the fleet has none, the plan would be the same on any day."""
    texts = set(filter(None, rows.get("date")))
    if len(texts) == 1 and DATE.fullmatch(texts.pop()) and not fleet.has_dates():
        for column in table.find("date"):
            rows.details[column.title] = [text or "" for text in rows.get("date")]
        return None
    return [text or "" for text in rows.get("date")] if any(rows.get("date")) else None


def _read_coordinates(table: Table, data: ProblemData, rows: Rows, options: ProblemOptions) -> None:
    if not (pair := table.pair()):
        if options.matrix is None and not table.is_in_doubt:
            advice = "add them, or say which columns they are, as in --column East=x"
            if addresses := [quoted(title) for title in table.details if is_address(title)]:
                advice = (
                    f"{some(addresses)} cannot be looked up here. Run the table through a geocoder, such as your "
                    "spreadsheet's add-on, Nominatim or QGIS, and keep the two columns that it adds"
                )
            raise table.text.error(None, f"the table has neither x,y nor lat,lon: {advice}. Or give a --matrix")
        return
    data.coordinates = points = np.array([rows.get(name) for name in pair], float).T
    data.geographic = "lat" in pair
    counts = Counter(rows.values["id"])
    faults = table.inquiry.faults
    reported = {(id(fault.text), fault.line) for fault in faults if isinstance(fault, PlacedError)}
    is_asked = any(question.option == "columns" for question in table.inquiry.questions)
    for row in np.flatnonzero(np.isnan(points).any(axis=1)).tolist():
        (text, line), name = rows.origins[row], rows.values["id"][row]
        if any(rows.get(other)[row] is not None for other in {"x", "y", "lat", "lon"} - set(pair)):
            raise text.error(None, f"the stops have {','.join(pair)}, so give its places in the same way")
        if counts[name] > 1:
            advice = "Give each order one row, with the sum of its loads"
            faults.append(
                text.error(line, f"the order {quoted(name)} has several rows, and this one has no place. {advice}")
            )
        elif not (is_asked or (id(text), line) in reported):
            missing = pair[int(np.isnan(points[row]).argmax())]
            faults.append(text.error(line, f"there is no value for the {missing} of {quoted(name)}"))


def _refuse_degrees(table: Table, data: ProblemData) -> None:
    for x, y in zip(table.find("x"), table.find("y"), strict=False):
        if x.rank != SAID and looks_like_degrees(np.asarray(data.coordinates)):
            raise table.text.error(
                table.header.line,
                f"{quoted(x.title)} and {quoted(y.title)} look like degrees. Say which is which, as in "
                f"{flag(x.title, 'lon')} {flag(y.title, 'lat')}. "
                f"If they are a plane on which one unit takes a minute, say {flag(x.title, 'x')}",
            )


def _parts(cell: str) -> list[str]:
    return list(filter(None, map(str.strip, re.split("[,;]", cell))))


def _values(table: Table, name: str, rows: Rows, depots: Sequence[int]) -> list[Any]:
    """Return a field's values in the form that its keyword takes."""
    field, values = STOPS[name], rows.values[name]
    if field.type not in (Type.STOPS, Type.GROUP, Type.CHOICE):
        return values if field.default != 0 else [value or 0.0 for value in values]
    title = next((column.title for column in table.find(name)), name)

    def fault(row: int, cause: str) -> None:
        text, line = rows.origins[row]
        table.inquiry.faults.append(text.error(line, f"column {quoted(title)}: {cause}"))

    for row in (row for row in depots if values[row]):
        fault(row, "must be empty for a depot")
    if field.type is Type.CHOICE:
        return values
    cells = [(row, cell) for row, cell in enumerate(values) if cell]
    if field.type is Type.GROUP:
        groups = defaultdict(list)
        for row, word in ((row, word) for row, cell in cells for word in _parts(cell)):
            groups[spelling(word).casefold()].append(row)
        return list(groups.values())
    known = {spelling(stop): row for row, stop in enumerate(rows.values["id"])}
    pairs = []
    for row, cell in cells:
        for other in [cell] if spelling(cell) in known else _parts(cell):
            if spelling(other) not in known:
                hint = f". Did you mean {quoted(nearest(other, known))}?" if len(table.inquiry.faults) < 5 else ""
                fault(row, f"{quoted(other)} is no stop that is planned{hint}")
            elif known[spelling(other)] in depots:
                advice = ", and name it in a column 'depot'" if name == "pickup_at" else ""
                fault(row, f"{quoted(other)} is a depot: leave this empty{advice}")
            else:
                pairs.append((known[spelling(other)], row))
    return pairs
