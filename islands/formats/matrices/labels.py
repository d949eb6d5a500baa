"""Finds each stop among the labels of a matrix, however a spreadsheet or R has respelt them."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any, NamedTuple

from islands.errors import counted, quoted, some
from islands.formats.places import Places


class Match(NamedTuple):
    order: list[int]  # for each stop, its place in the matrix
    by_label: bool
    notes: list[str]
    doubt: str = ""  # about going by order


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _loose(name: str) -> str:
    """Return a key that survives R's respelling of '0047' as 'X47' or 'X0047', and of 'Old Mill' as 'Old.Mill'."""
    plain = re.sub(r"^x(?=[\d.])|(?<=\d)\.0+$", "", _folded(name))
    return re.sub(r"^0+(?=\d)", "", re.sub(r"[\W_]+", ".", plain).strip("."))


SPELLINGS: tuple[Callable[[str], str], ...] = (str, _folded, _loose)


def _found(labels: list[str], names: Sequence[Any], key: Callable[[str], str]) -> list[int | None]:
    """Return each name's index where exactly one label fits it. Stops with the very same name share that label."""
    keys = list(map(key, labels))
    wanted = {str(name): key(str(name)) for name in names}
    indexes = {label: index for index, label in enumerate(keys)}
    counts = Counter(keys)
    asked = Counter(wanted.values())
    return [
        indexes[wanted_key] if counts[wanted_key] == asked[wanted_key] == 1 else None
        for wanted_key in map(wanted.__getitem__, map(str, names))
    ]


def one_spelling(labels: set[str], places: Places) -> dict[str, str]:
    """Return a spelling for each label, which is the same for all labels that can only be one stop's id."""
    counts = Counter(_loose(str(name)) for name in places.ids)
    firsts = dict[str, str]()
    return {
        label: firsts.setdefault(_loose(label), label) if counts[_loose(label)] == 1 else label
        for label in sorted(labels)
    }


def is_counting(labels: Sequence[Any]) -> bool:
    """Return whether the labels only number the rows."""
    plain = [str(label).lstrip("VXvx") for label in labels]
    return plain in ([str(first + index) for index in range(len(plain))] for first in (0, 1))


def find_stops(labels: list[str], places: Places, *, numbering: bool = True) -> Match | None:
    """Return where each stop is among the labels, or None unless every stop is there.

    With `numbering`, labels such as 1, 2, 3 may be only the rows' numbers.
    """
    counting = numbering and is_counting(labels)
    # A depot from another table has an empty cell in the stops' columns.
    aliases = ([cell or name for cell, name in zip(cells, places.ids, strict=False)] for cells in places.aliases)
    for names in chain(filter(None, [places.labels]), [places.ids], () if counting else aliases):
        for key in SPELLINGS:
            found = _found(labels, names, key)
            if None in found or (len(set(found)) == 1 < len(found)):
                continue
            order = [at for at in found if at is not None]
            notes = []
            respelt = [
                (labels[at], name) for at, name in zip(order, places.ids, strict=True) if labels[at] != str(name)
            ]
            if respelt and (key is _loose or names is not places.ids) and names is not places.labels:
                notes.append("labels such as {} are taken for ids such as {}".format(*map(quoted, respelt[0])))
            if spare := [quoted(labels[at]) for at in sorted(set(range(len(labels))) - set(order))]:
                notes.append(f"{counted(len(spare), 'place')} in it that no stop has: {some(spare)}")
            return None if spare and counting and names is not places.labels else Match(order, True, notes)
    return None


def match_labels(labels: list[str] | None, places: Places, size: int) -> Match:
    """Match the stops to a matrix of `size` rows, by label or else by order, or raise ValueError with the cause."""
    ids = places.labels or places.ids
    if labels is not None and (match := find_stops(labels, places)):
        return match
    found = _found(labels or [], ids, _loose)
    known = {_loose(str(name)) for name in ids}
    if labels is not None and not is_counting(labels) and known & set(map(_loose, labels)):
        repeated = [label for label, count in Counter(labels).items() if count > 1]
        lacking = some(quoted(name) for name, at in zip(ids, found, strict=True) if at is None)
        odd = some((quoted(label) for label in labels if _loose(label) not in known), 3)
        if repeated:
            raise ValueError(f"the label {quoted(repeated[0])} is repeated")
        if odd:
            raise ValueError(f"no label is the stop {lacking}, and the label {odd} is no stop's id")
        raise ValueError(f"no label is the stop {lacking}")
    if places.labels and len(set(places.labels)) < len(ids):
        raise ValueError("stops share a 'place', so the matrix needs those places as its labels")
    if (order := places.in_file_order(size)) is None:
        raise ValueError(f"the matrix has {size} rows, but there are {len(ids)} stops")
    in_file = [name for _, name in sorted(zip(order, ids, strict=True))]
    elsewhere = any(at not in (None, index) for index, at in zip(order, found, strict=True)) and not is_counting(
        in_file
    )
    doubtful = labels is not None and (elsewhere or not is_counting(labels))
    doubt = f"its labels, such as {quoted((labels or [''])[0])}, are not the stops' ids"
    return Match(order, False, [], doubt if doubtful else "")


def match_sides(down: list[str] | None, across: list[str] | None, places: Places, size: int) -> tuple[Match, Match]:
    """Return the matches for the rows and for the columns. A side with no useful labels follows the other."""
    rows, columns = (match_labels(labels, places, size) for labels in (down or across, across or down))
    if rows.by_label != columns.by_label:
        return (rows, rows) if rows.by_label else (columns, columns)
    among_rows = None if rows.by_label or not (down and across) else find_stops(across, Places(down))
    return rows, columns._replace(order=[among_rows.order[row] for row in rows.order]) if among_rows else columns
