"""Finds the field that a column's title names, whatever its case, accents, brackets and word order."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from difflib import SequenceMatcher
from functools import cache
from itertools import product
from typing import NamedTuple

from islands.fields import words as vocabulary
from islands.fields.field import Field, Type
from islands.fields.tables import TABLES
from islands.fields.words import words_of
from islands.formats.numbers import KILOMETRES_IN, MINUTES_IN, SPEEDS
from islands.formats.tables.values import unit_factor
from islands.model.values.measures import LOAD_UNITS

FILLERS = {"the", "of", "in", "gps", "geo", "de", "del", "du", "da", "do", "di"}
DIMENSIONS = {
    **dict.fromkeys(MINUTES_IN, "<time>"),
    **dict.fromkeys(KILOMETRES_IN, "<distance>"),
    **dict.fromkeys(LOAD_UNITS, "<load>"),
    **dict.fromkeys(SPEEDS, "<speed>"),
}
# A bracket may hold a currency or a hint on how to fill the cells. Any other remark could change the meaning.
HINT = re.compile(r"optional|required|eur|usd|gbp|chf|[€$£]|y(es)?/no?|hh?:mm(:ss)?")
HINT_ON_TIMES = re.compile(r"utc|local|[ymdhs/:. -]+")


class Meaning(NamedTuple):
    field: Field
    rank: int  # 0 is the field's own name, and its other titles follow in their order
    unit: str = ""
    number: int = 1  # as in opens2


class Vocabulary:
    def __init__(self, table: str, titles: Mapping[str, str]) -> None:
        """Index the titles of a table's fields, once with their words run together and once with them sorted."""
        self.sorted: dict[tuple[str, ...], Meaning] = {}
        self._joined: dict[str, Meaning] = {}
        for name, others in titles.items():
            for rank, title in enumerate(filter(None, [name.replace("_", " "), *others.split(", ")])):
                meaning = Meaning(TABLES[table][name], rank)
                for words in product(*(word.split("/") for word in title.split())):
                    self._joined.setdefault("".join(words), meaning)
                    self.sorted.setdefault(tuple(sorted(filter(None, words))), meaning)

    def look_up(self, words: list[str]) -> Meaning | None:
        kept = [word for word in words if word not in FILLERS]
        return (
            self._joined.get("".join(words)) or self._joined.get("".join(kept)) or self.sorted.get(tuple(sorted(kept)))
        )

    def _match(self, words: list[str], unit: str) -> Meaning | None:
        if meaning := self.look_up(words):
            return meaning._replace(unit=unit)
        if parts := re.fullmatch(r"(\D+?) ?([1-9]\d?)(\D*)", " ".join(words)):
            meaning = self.look_up(f"{parts[1]} {parts[3]}".split())
            if meaning and meaning.field.numbered:
                return meaning._replace(unit=unit, number=int(parts[2]))
        for index, word in enumerate(words):
            if word in DIMENSIONS and (
                meaning := self.look_up([*words[:index], DIMENSIONS[word], *words[index + 1 :]])
            ):
                return meaning._replace(unit=unit or word)
        return None

    def meaning(self, title: str) -> Meaning | None:
        """Return the meaning of a title. Its bracket may hold one of its words, or else its unit."""
        return self._match(words_of(title), "") or self._match(*split_unit(title))


@cache
def _vocabulary(table: str) -> Vocabulary:
    return Vocabulary(
        table, {name: field.titles for name, field in TABLES[table].items() if field.type is not Type.DATA}
    )


def split_unit(title: str) -> tuple[list[str], str]:
    """Return the words of a title without its unit, and that unit. It is in brackets, or else the last word."""
    title = unicodedata.normalize("NFKC", title[:100])
    if bracket := re.search(r"[(\[]([^()\[\]]*)[)\]]$", title):
        return words_of(title[: bracket.start()]), bracket[1].strip().lower()
    words = words_of(title)
    return (words[:-1], words[-1]) if words and words[-1] in DIMENSIONS else (words, "")


def _takes_unit(field: Field, unit: str) -> bool:
    is_free = field.type in (Type.LOAD, Type.COORDINATE) or field.name == "id"
    if field.type in (Type.MOMENT, Type.WINDOWS, Type.DAYS) and HINT_ON_TIMES.fullmatch(unit):
        return True
    return is_free or unit_factor(field, unit) is not None or HINT.fullmatch(unit) is not None


def meaning_of(table: str, title: str) -> Meaning | None:
    meaning = _vocabulary(table).meaning(title)
    return meaning if meaning and _takes_unit(meaning.field, meaning.unit) else None


def _is_close(word: str, known: str) -> bool:
    """Return whether the word is the known one, cut short or misspelt. A prefix such as 'un' never passes."""
    if word[:2] != known[:2]:
        return False
    return (len(word) > max(3, len(known) / 2) and known.startswith(word)) or SequenceMatcher(
        None, word, known
    ).ratio() >= 0.8


def close_meanings(table: str, title: str) -> list[Meaning]:
    """Return the meanings of the known titles that differ from this one only in the spelling of their words."""
    words, unit = split_unit(title)
    found = [
        meaning._replace(unit=unit)
        for phrase, meaning in _vocabulary(table).sorted.items()
        if len(phrase) == len(words) and all(map(_is_close, sorted(words), phrase))
    ]
    # A further word may only say whose coordinate it is, as in 'shop_lat'.
    for word in words if len(words) == 2 else ():
        if (meaning := _vocabulary(table).look_up([word])) and meaning.field.name in ("lat", "lon"):
            found.append(meaning)
    if not words and (meaning := meaning_of(table, f"capacity ({unit})")) and unit in LOAD_UNITS:
        found.append(meaning)
    return sorted((meaning for meaning in found if _takes_unit(meaning.field, unit)), key=lambda meaning: meaning.rank)


def is_address(title: str) -> bool:
    return not set(vocabulary.ADDRESS.split()).isdisjoint(words_of(title))


def is_harmless(table: str, title: str) -> bool:
    """Return whether the title is that of a note, a part of an address, a contact or a reference."""
    words = [word.rstrip("0123456789") for word in words_of(title) if not word.isdigit() and word not in FILLERS]
    if not set(vocabulary.NOTES.split()).isdisjoint(words) or words == ["order", "date"]:
        return True
    telling, qualifiers = set(vocabulary.REFERENCE.split()), set(vocabulary.QUALIFIERS.split())
    if table == "fleet":  # where 'cap' is no postcode, and a location or a customer may be a rule
        telling.add("address")
        qualifiers -= {"location", "site", "stop", "customer", "client"}
    else:
        telling.update(vocabulary.ADDRESS.split())
    is_negation = words[:1] == ["no"] and len(words) > 1
    return not (telling.isdisjoint(words) or is_negation) and telling | qualifiers >= set(words)
