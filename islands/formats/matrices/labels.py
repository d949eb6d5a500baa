"""Finds each stop among the labels of a matrix, however a spreadsheet or R has respelt them."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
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
    """R turns '0047' into 'X47' or 'X0047', and 'Old Mill' into 'Old.Mill'."""
    plain = re.sub(r"^x(?=[\d.])|(?<=\d)\.0+$", "", _folded(name))
    return re.sub(r"^0+(?=\d)", "", re.sub(r"[\W_]+", ".", plain).strip("."))


SPELLINGS: tuple[Callable[[str], str], ...] = (str, _folded, _loose)


def _found(labels: list[str], names: Sequence[Any], key: Callable[[str], str]) -> list[int | None]:
    """Only where one label fits one name."""
    keys, wanted = list(map(key, labels)), [key(str(name)) for name in names]
    places, counts, asked = {own: at for at, own in enumerate(keys)}, Counter(keys), Counter(wanted)
    return [places[own] if counts[own] == asked[own] == 1 else None for own in wanted]


def one_spelling(labels: set[str], places: Places) -> dict[str, str]:
    """For labels that come many times. Those that can only be one stop's id get the same spelling."""
    counts, firsts = Counter(_loose(str(name)) for name in places.ids), dict[str, str]()
    return {own: firsts.setdefault(_loose(own), own) if counts[_loose(own)] == 1 else own for own in sorted(labels)}


def is_counting(labels: Sequence[Any]) -> bool:
    """Such labels only number the rows."""
    plain = [str(label).lstrip("VXvx") for label in labels]
    return plain in ([str(first + index) for index in range(len(plain))] for first in (0, 1))


def find_stops(labels: list[str], places: Places, *, numbering: bool = True) -> Match | None:
    """None unless every stop is there. With `numbering`, labels such as 1, 2, 3 may be only the rows' numbers."""
    counting = numbering and is_counting(labels)
    for names in (places.ids, *(() if counting else places.aliases)):
        for key in SPELLINGS:
            found = _found(labels, names, key)
            if None in found:
                continue
            order, notes = [at for at in found if at is not None], []
            respelt = [
                (labels[at], name) for at, name in zip(order, places.ids, strict=True) if labels[at] != str(name)
            ]
            if respelt and (key is _loose or names is not places.ids):
                notes.append("labels such as {} are taken for ids such as {}".format(*map(quoted, respelt[0])))
            if spare := [quoted(labels[at]) for at in sorted(set(range(len(labels))) - set(order))]:
                notes.append(f"{counted(len(spare), 'place')} in it that no stop has: {some(spare)}")
            return None if spare and counting else Match(order, True, notes)
    return None


def match_labels(labels: list[str] | None, places: Places, size: int) -> Match:
    """`size` is the number of rows. Raises ValueError with the cause."""
    ids = places.ids
    if labels is not None and (match := find_stops(labels, places)):
        return match
    found = _found(labels or [], ids, _loose)
    known = {_loose(str(name)) for name in ids}
    if labels is not None and not is_counting(labels) and known & set(map(_loose, labels)):
        repeated = [label for label, count in Counter(labels).items() if count > 1]
        lacking = some(quoted(name) for name, at in zip(ids, found, strict=True) if at is None)
        odd = some((quoted(label) for label in labels if _loose(label) not in known), 3)
        raise ValueError(
            f"the label {quoted(repeated[0])} is repeated"
            if repeated
            else f"no label is the stop {lacking}" + f", and the label {odd} is no stop's id" * bool(odd)
        )
    if size != len(ids):
        raise ValueError(f"the matrix has {size} rows, but there are {len(ids)} stops")
    elsewhere = any(at not in (None, row) for row, at in enumerate(found)) and not is_counting(ids)
    doubtful = labels is not None and (elsewhere or not is_counting(labels))
    doubt = f"its labels, such as {quoted((labels or [''])[0])}, are not the stops' ids"
    return Match(list(range(size)), False, [], doubt * doubtful)


def match_sides(down: list[str] | None, across: list[str] | None, places: Places, size: int) -> tuple[Match, Match]:
    """For the rows and the columns. A side with no telling labels follows the other."""
    rows, columns = (match_labels(labels, places, size) for labels in (down or across, across or down))
    if rows.by_label != columns.by_label:
        return (rows, rows) if rows.by_label else (columns, columns)
    among_rows = None if rows.by_label or not (down and across) else find_stops(across, Places(down))
    return rows, columns._replace(order=among_rows.order) if among_rows else columns
