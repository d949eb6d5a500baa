"""Tells whether an unknown column in the table of stops can be carried to the outputs without a question."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from islands.fields.stops import STOPS
from islands.fields.words import folded, words_of
from islands.formats.tables.column import SAID, Column
from islands.model.values.scalars import Id

LEAST_TEXTS = 10
NEARLY_ALL = 0.9
SAMPLE = 100  # cells
AMOUNT = re.compile(r"(\W|[A-Z]{3} )?[\d.,\s]+(\W|\s?[A-Za-z³/]+3?)?")  # as in '€ 12', 'USD 12' or '450 kg'


def _is_text(cells: list[str]) -> bool:
    """Return whether nearly all of these different cells are neither amounts, times nor days."""
    texts = {cell for cell in cells if any(map(str.isalpha, cell)) and not AMOUNT.fullmatch(cell)}
    for name in ("closes", "window", "date"):
        texts &= Column("", list(texts), STOPS[name], SAID).parse()[1].keys()
    return len(texts) >= NEARLY_ALL * len(cells)


def _names_another(cells: list[str], ids: Sequence[Id], vehicles: Collection[str]) -> bool:
    known = {str(name).casefold() for name in ids}.union(vehicles)
    for cell, name in zip(cells, ids, strict=True):
        # A number beside other words is more likely that of a house.
        parts = [part.strip() for part in re.split("[,;]", cell.casefold()) if not part.strip().isdigit()]
        if any(part in known and part != str(name).casefold() for part in parts):
            return True
    return False


def is_carried(ids: Sequence[Id], vehicles: Collection[str], title: str, cells: list[str], is_harmless: bool) -> bool:
    """Return whether the column binds nothing. `vehicles` has the fleet's names and drivers, in lower case."""
    different = [cell for cell in dict.fromkeys(cells) if cell]
    if is_harmless:
        # 'State' may be that of the order, and 'Driver' may say who must serve it.
        words = {"cancelled", "canceled", *(vehicles if {"driver", "plate"} & set(words_of(title)) else ())}
        return len(different) > 1000 or words.isdisjoint(map(folded, different))
    is_varied = len(different) >= max(LEAST_TEXTS, NEARLY_ALL * (len(cells) - cells.count("")))
    return is_varied and _is_text(different[:SAMPLE]) and not _names_another(cells, ids, vehicles)
