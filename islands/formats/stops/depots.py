"""Tells which rows of a table of stops are depots."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from islands.errors import InputError, nearest, printable, quoted
from islands.fields.stops import STOPS
from islands.fields.words import DEPOT, folded
from islands.formats.tables.inquiry import Question
from islands.formats.tables.table import Table
from islands.model.values.scalars import Id, spelling

_WORDS = DEPOT.replace(", ", "|")
SAYS_DEPOT = re.compile(rf"(?<![^\W\d_])({_WORDS})(?![^\W\d_])|^(start(/end)?|origin|home|office|d|d?0)$")
# This is stricter, for the rows below the first: the Home Depot is a customer.
IS_DEPOT = re.compile(rf"((main|central) )?({_WORDS})([ _-]?\d+|[ _-]\w)?|depot[ _-]\w+")


class Depots(NamedTuple):
    rows: list[int]
    assumption: str = ""


def _rows_called(names: Iterable[Id], ids: Sequence[Id]) -> dict[Id, int | None]:
    if not (names := set(names)):
        return {}
    spellings = list(map(spelling, ids))
    rows = {name.casefold(): row for row, name in enumerate(spellings)} | {
        name: row for row, name in enumerate(spellings)
    }
    return {name: rows.get(spelling(name), rows.get(spelling(name).casefold())) for name in names}


def _marked(table: Table, ids: Sequence[Id], known_depots: Sequence[Id]) -> set[int]:
    """Return the rows that a column or their id calls depots."""
    roles = zip(table.values("kind"), table.values("type"), strict=True)
    marked = {row for row, role in enumerate(roles) if "depot" in role}
    for column in (column for column in table.find("depot") if column.rank <= 0):
        names = {spelling(name).casefold() for name in ids} - {"0", "1", "x"}
        names |= {spelling(name).casefold() for name in (*known_depots, *(ids[row] for row in marked))}
        others = (cell for cell, name in zip(column.cells, ids, strict=True) if cell != name)
        if not names.isdisjoint(spelling(cell).casefold() for cell in set(others)):
            column.field = STOPS["loaded_at"]  # its cells name depots, which only happen to be called 'Hub' or '1'
    marked.update(row for row, is_depot in enumerate(table.values("depot")) if is_depot)
    if len(marked) == len(ids) > 1:
        raise table.text.error(table.header.line, "every row is marked as a depot: mark only those that are")
    called = [row for row, name in enumerate(ids) if str(name).lower() == "depot"]
    if len(called) > 1:
        advice = "give each its own, and mark them 'depot' in a column 'kind'"
        raise table.text.error(table.lines[called[1]], f"the id 'depot' is repeated: {advice}")
    return marked.union(called)


def find_depots(
    table: Table, ids: Sequence[Id], given: Sequence[Id], of_fleet: Sequence[str], elsewhere: Sequence[Id]
) -> Depots:
    """Return the depots, or ask for them. `elsewhere` has those of other tables, and `given` the user's."""
    loads = [table.parsed(column) for name in ("demand", "pickup") for column in table.find(name)]
    sources = set(table.values("pickup_at"))

    has_load = list(map(any, zip(*loads, map(sources.__contains__, ids), strict=True)))
    rows = _marked(table, ids, [*elsewhere, *(of_fleet if len(set(of_fleet)) > 1 else ())])
    for name, row in _rows_called(given, ids).items():
        if row is None:
            if table.is_in_doubt:
                return Depots([])
            raise InputError(f"depot: no stop is {quoted(name)}. Did you mean {quoted(nearest(name, map(str, ids)))}?")
        rows.add(row)
    named = [row for row in _rows_called(of_fleet, ids).values() if row is not None and not has_load[row]]
    rows |= {row for row in named if not (rows and table.values("service")[row])}
    assumption = ""
    if not (rows or elsewhere or has_load[0]):
        if table.find("id") and SAYS_DEPOT.search(folded(str(ids[0]))):
            rows = {0}
            assumption = "its id says so"
        elif any(values[0] == 0 for values in loads) and all(has_load[1:]):
            rows = {0}
            assumption = "it is the first row, and the only one with a load of 0"
    stems = {"depot", *(_stem(ids[row]) for row in rows)}
    doubtful = [
        row
        for row, name in enumerate(() if given else ids)
        if not has_load[row] and IS_DEPOT.fullmatch(folded(str(name))) and (_stem(name) in stems or not rows)
        if row not in rows
    ]
    if doubtful or not (rows or elsewhere):
        _ask(table, ids, [*sorted(rows), *doubtful], doubtful if rows or elsewhere else [])
    return Depots(sorted(rows), assumption)


def _stem(name: Id) -> str:
    return re.split(r"[\W\d_]", str(name).lower())[0]


def _ask(table: Table, ids: Sequence[Id], likely: list[int], doubtful: list[int]) -> None:
    flags = " ".join(f"--depot {printable(repr(str(ids[row])))}" for row in likely) or "--depot ID"
    if doubtful:
        cause = f"{quoted(ids[doubtful[0]])} may be a depot too, or else a customer. Name all that are, as in {flags}"
        error = table.text.error(table.lines[doubtful[0]], cause)
    else:
        if not table.find("id"):
            flags = "--depot 0 for the first, since there is no column of ids"
        advice = f"Name its row, as in {flags}, or give a table of depots (--depots FILE)"
        error = table.text.error(None, f"no row is marked as the depot. {advice}")
    choices = [str(ids[row]) for row in dict.fromkeys([*likely, *range(min(len(ids), 1000))])]
    table.inquiry.questions.append(Question("depot", "", error, choices=choices, table=table.name))
