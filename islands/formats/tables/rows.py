"""The values of some stops or depots by field, from which those of several tables are put together."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from islands.errors import quoted
from islands.fields.field import Type
from islands.formats.tables.column import Column
from islands.formats.tables.table import Table
from islands.formats.tables.titles import is_address
from islands.formats.tables.values import Window
from islands.formats.text import Text
from islands.model.values.scalars import Id

SHARED_BY_PICKUP = "date", "skills", "vehicle", "prefer", "together"


@dataclass
class Rows:
    """Each list has an entry for each row. All of a row's windows are under `window`, and loads are not here."""

    values: dict[str, list[Any]]
    details: dict[str, list[str]]
    origins: list[tuple[Text, int | None]]  # the table and the line

    def get(self, name: str) -> list[Any]:
        return self.values.get(name) or [None] * len(self.origins)


def joined(parts: Sequence[Rows]) -> Rows:
    names = dict.fromkeys(name for part in parts for name in part.values)
    titles = dict.fromkeys(
        title for part in sorted(parts, key=lambda part: -len(part.origins)) for title in part.details
    )
    return Rows(
        {name: [value for part in parts for value in part.get(name)] for name in names},
        {
            title: [cell for part in parts for cell in part.details.get(title, [""] * len(part.origins))]
            for title in titles
        },
        [origin for part in parts for origin in part.origins],
    )


def rows_of(table: Table, ids: list[Id]) -> Rows:
    values = {
        column.field.name: table.parsed(column)
        for column in table.columns
        if column.field.type is not Type.LOAD and not column.field.numbered
    }
    for prefix in ("", "pickup_"):
        values[f"{prefix}window"] = _windows(table, prefix)
    if "date" in values:
        values["date"] = [days and days.text for days in values["date"]]
    return Rows(values | {"id": ids}, table.details, [(table.text, line) for line in table.lines])


def _windows(table: Table, prefix: str) -> list[tuple[Window, ...]]:
    """Return each row's windows, from all the columns that have some."""
    ends: dict[int, dict[str, Column]] = {}
    for name in ("opens", "closes"):
        for column in table.find(prefix + name):
            ends.setdefault(column.number, {})[name] = column
    lists: list[Iterable[Any]] = []
    for _, columns in sorted(ends.items()):
        opens, closes = (
            table.parsed(columns[name]) if name in columns else table.values("") for name in ("opens", "closes")
        )
        lists.append([() if pair == (None, None) else (pair,) for pair in zip(opens, closes, strict=True)])
    for column in table.find(f"{prefix}window"):
        lists.append([windows or () for windows in table.parsed(column)])
        if len(ends.get(column.number, ())) == 1 and any(map(all, zip(lists[0], lists[-1], strict=True))):
            table.fault(None, column.title, "holds whole windows, so no other column can hold one of their ends")
    merged = list(lists[0]) if lists else [()] * len(table.lines)
    for more in lists[1:]:
        merged = [tuple(dict.fromkeys(known + added)) for known, added in zip(merged, more, strict=True)]
    for row, days in enumerate(() if prefix else table.values("date")):
        if days and days.windows:
            if merged[row]:
                table.fault(row, table.find("date")[0].title, "it has a time, and so has another column: keep one")
            merged[row] = days.windows
    return merged


def pickups_of(table: Table, stops: Rows, depots: Sequence[int]) -> Rows:
    """Return a row for the pickup of each row that is a whole shipment, and make that row its delivery."""
    given = {
        name.removeprefix("pickup_"): values for name, values in stops.values.items() if name.startswith("pickup_")
    }
    named = given.pop("at", None) or [None] * len(stops.origins)
    stops.values = {name: values for name, values in stops.values.items() if not name.startswith("pickup_")}
    rows = sorted({row for values in given.values() for row, value in enumerate(values) if value not in (None, ())})
    values = {name: [cells[row] for row in rows] for name, cells in given.items()}
    values |= {name: [stops.values[name][row] for row in rows] for name in SHARED_BY_PICKUP if name in stops.values}
    values["id"] = [f"{stops.values['id'][row]} pickup" for row in rows]
    if "prize" in stops.values:  # a shipment is optional only if both its ends are
        values["prize"] = [None if stops.values["prize"][row] is None else 0.0 for row in rows]
    stops.values["pickup_at"] = named = list(named)
    for row, name in zip(rows, values["id"], strict=True):
        if named[row] or row in depots:
            cause = (
                "is a depot, so it can have no pickup" if row in depots else "has both a pickup_at and its own pickup"
            )
            table.inquiry.faults.append(
                table.text.error(table.lines[row], f"{quoted(stops.values['id'][row])} {cause}")
            )
        named[row] = name
    details = {title: [cells[row] for row in rows] for title, cells in stops.details.items() if not is_address(title)}
    for column in table.find("pickup_address"):
        # Under the title of the other addresses, it reaches the driver and the matrix's labels in the same way.
        title = next(filter(is_address, stops.details), column.title)
        details[title] = [address or "" for address in values.pop("address")]
    return Rows(values, details, [stops.origins[row] for row in rows])
