"""Which rows of a table of stops are depots."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Any

from islands.errors import InputError, nearest, printable, quoted
from islands.formats.numbers import parse_clock, parse_number
from islands.formats.tables.cells import Cells
from islands.formats.tables.contents import BLANKS, YES
from islands.model.values import spelling

_WORDS = "depot|dépôt|warehouse|hub|yard|base|dc|distribution cent(re|er)|hq|lager|magazijn|dep[oó]sito"
SAYS_DEPOT = re.compile(rf"(?<![^\W\d_])({_WORDS})(?![^\W\d_])|^(start(/end)?|origin|home|office|d|d?0)$", re.I)
# Stricter, for rows below the first: the Home Depot is a customer.
IS_DEPOT = re.compile(rf"((main|central) )?({_WORDS})([ _-]?\d+|[ _-]\w)?|depot[ _-]\w+", re.I)


def _has(cells: Cells, meaning: str, row: int) -> bool:
    columns = (own for name, own in cells.columns.items() if name.partition("/")[0] == meaning)
    return any(own[row].lower() not in BLANKS and own[row].strip("0.,: ") for own in columns)


def _is_laden(cells: Cells, row: int) -> bool:
    return _has(cells, "demand", row) or _has(cells, "pickup", row)


def marks_depots(cells: Cells, index: int) -> bool:
    """Whether this column calls rows below the first a depot or the like, though none of them takes goods."""
    rows = [row for row, cell in enumerate(cells.at(index)) if IS_DEPOT.fullmatch(cell)]
    return rows[-1:] > [0] and len(rows) < len(cells.lines) and not any(_is_laden(cells, row) for row in rows)


def _rows_called(names: Iterable[Any], ids: Sequence[Any]) -> dict[Any, int | None]:
    rows = {spelling(name).casefold(): row for row, name in enumerate(ids)}
    rows |= {spelling(name): row for row, name in enumerate(ids)}
    return {name: rows.get(spelling(name), rows.get(spelling(name).casefold())) for name in names}


def marked_depots(cells: Cells, ids: Sequence[Any], given: Sequence[Any], of_fleet: Iterable[str]) -> list[int]:
    """The rows that a column, their id, the user or the fleet calls depots."""
    marks = [cell.lower() in ("d", *YES) or SAYS_DEPOT.search(cell) for cell in cells.columns.get("depot", ())]
    if marks and not any(marks) and cells.header.is_said("depot"):
        raise cells.error(0, "depot", "marks no row: write 'depot' or 'yes' in the depot's")
    marked = {row for row, mark in enumerate(marks) if mark}
    for name in ("kind", "type"):
        marked |= {row for row, cell in enumerate(cells.columns.get(name, ())) if cell.lower() == "depot"}
    called = [row for row, name in enumerate(ids) if str(name).lower() == "depot"]
    if len(called) > 1:
        advice = "give each its own, and mark them 'depot' in a column 'kind'"
        raise cells.text.error(cells.lines[called[1]], f"the id 'depot' is repeated: {advice}")
    for name, row in _rows_called(given, ids).items():
        if row is None:
            raise InputError(f"depot: no stop is {quoted(name)}. Did you mean {quoted(nearest(name, map(str, ids)))}?")
        marked.add(row)
    marked.update(called)
    named = [row for row in _rows_called(of_fleet, ids).values() if row is not None and not _is_laden(cells, row)]
    return sorted(marked.union(row for row in named if not (marked and _has(cells, "service", row))))


def _is_unlike_the_orders(cells: Cells) -> bool:
    """The first row lacks the goods or the work that most others have, or has hours that none of them shares."""
    others, sources = range(1, len(cells.lines)), set(cells.filled("pickup_at"))
    if _is_laden(cells, 0) or _has(cells, "prize", 0) or cells.columns.get("id", [None])[0] in sources:
        return False
    if 2 * sum(_is_laden(cells, row) for row in others) > len(others) - len(sources):
        return True
    is_idle = any(
        not _has(cells, name, 0) and 2 * sum(_has(cells, name, row) for row in others) > len(others)
        for name in ("service", "prize")
    )
    return is_idle or (not _has(cells, "service", 0) and _spans_the_day(cells))


def _spans_the_day(cells: Cells) -> bool:
    """Whether the first row alone opens first and closes last."""
    try:
        opens, closes = (
            [parse_clock(cell) or parse_number(cell, ".") for cell in cells.columns[name] if cell]
            for name in ("opens", "closes")
        )
    except (KeyError, ValueError):
        return False
    is_given = bool(cells.columns["opens"][0] and cells.columns["closes"][0]) and len(closes) > 2
    return is_given and opens[0] == min(opens) and closes[0] > max(closes[1:])


def _stem(name: Any) -> str:
    return re.split(r"[\W\d_]", str(name).lower())[0]


def depots_of(cells: Cells, ids: Sequence[Any], marked: list[int], *, elsewhere: bool, sure: bool) -> list[int]:
    """`elsewhere` tells that another table has depots, and `sure` that the user has named them all."""
    depots = marked
    if not (marked or elsewhere):
        is_called = SAYS_DEPOT.search(str(ids[0])) and ("id" in cells.columns or not _has(cells, "service", 0))
        is_called = (is_called or any(map(IS_DEPOT.fullmatch, cells.row(0)))) and not _is_laden(cells, 0)
        depots = [0] * bool(is_called or _is_unlike_the_orders(cells))
    stems, sources = {"depot", *(_stem(ids[row]) for row in depots)}, cells.filled("pickup_at")
    doubtful = [
        row
        for row, name in enumerate(ids)
        if IS_DEPOT.fullmatch(str(name)) and (_stem(name) in stems or not depots) and not sure
        if row not in depots and name not in sources and not _is_laden(cells, row)
    ]
    if (depots or elsewhere) and not doubtful:
        return depots
    flags = " ".join(f"--depot {printable(repr(str(ids[row])))}" for row in [*depots, *doubtful]) or "--depot ID"
    if depots or elsewhere:
        cause = f"{quoted(ids[doubtful[0]])} may be a depot too, or else a customer. Name all that are, as in {flags}"
        raise cells.text.error(cells.lines[doubtful[0]], cause)
    advice = f"Name its row, as in {flags}, or give a table of depots (--depots FILE)"
    raise cells.text.error(None, f"no row is marked as the depot. {advice}")
