"""Finds a table's header, and what each of its columns means."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from islands.errors import quoted
from islands.formats.delimited import DELIMITERS, cells_of
from islands.formats.numbers import MINUTES_IN
from islands.formats.text import Text

SEARCHED_LINES = 50
LOAD_UNITS = "kg", "m3"  # that are known without brackets

_UNIT = re.compile(rf"[(\[]([^()\[\]]*)[)\]]$|[ _]({'|'.join((*LOAD_UNITS, *MINUTES_IN))})$")


class Meaning(NamedTuple):
    name: str
    rank: int  # lower is a better match
    unit: str


class Vocabulary:
    def __init__(self, names: Mapping[str, str], measured: tuple[str, ...], numbered: tuple[str, ...]) -> None:
        """`names` has each column's titles. The first wins over the others, and for the id each over those after it.

        There may be a `measured` column for each unit, and a `numbered` one for each number, as in `opens2`.
        """
        self._words = {word: (name, rank) for name, words in names.items() for rank, word in enumerate(words.split())}
        self.measured, self._numbered = measured, numbered

    def meaning(self, title: str) -> Meaning | None:
        plain = unicodedata.normalize("NFKC", title[:100]).lower()
        match = None if re.search(r"per.hour$", plain) else _UNIT.search(plain)
        word = re.sub("[^a-z0-9]", "", plain[: match.start()] if match else plain)
        unit = (match[1] or match[2] or "").strip() if match else ""
        if word in self._words:
            return Meaning(*self._words[word], unit)
        parts = re.fullmatch(r"([a-z]+)([1-9]\d?)([a-z]*)", word)
        name, rank = self._words.get(parts[1] + parts[3], ("", 0)) if parts else ("", 0)
        return (
            Meaning(name + parts[2] * (parts[2] != "1"), rank + 100, unit) if parts and name in self._numbered else None
        )


@dataclass
class Header:
    line: int
    delimiter: str
    titles: list[str]
    columns: dict[str, int] = field(default_factory=dict)  # a further measure's is called as in "demand/m3"
    units: dict[str, str] = field(default_factory=dict)

    def title(self, name: str) -> str:
        return self.titles[self.columns[name]]

    def minutes(self, name: str) -> float | None:
        """In the unit that its title names."""
        return MINUTES_IN.get(self.units.get(name, ""))

    def measures(self, name: str) -> dict[str, str]:
        """The columns with this meaning, by their units."""
        return {self.units[own]: own for own in self.columns if own.partition("/")[0] == name}

    def unused(self) -> list[str]:
        return [title for index, title in enumerate(self.titles) if title and index not in self.columns.values()]


def find_header(text: Text, vocabulary: Vocabulary) -> Header | None:
    best, most = None, 0
    lines = ((n, line) for n, line in enumerate(text.content.split("\n", 1000)[:1000], 1) if line.strip(",;\t "))
    for _, (number, line) in zip(range(SEARCHED_LINES), lines, strict=False):
        for delimiter in DELIMITERS:
            titles = cells_of(line[:20_000], delimiter)
            known = len({meaning.name for meaning in map(vocabulary.meaning, titles) if meaning})
            # Any sentence splits at spaces, so that separator needs more proof.
            if known > most and (delimiter != " " or (best is None and known == len(titles))):
                best, most = Header(number, delimiter, titles), known
    if best is not None:
        _assign_columns(text, best, vocabulary)
    return best


def _assign_columns(text: Text, header: Header, vocabulary: Vocabulary) -> None:
    meanings = [(meaning, index) for index, meaning in enumerate(map(vocabulary.meaning, header.titles)) if meaning]
    ranks: dict[str, int] = {}
    for (name, rank, unit), index in sorted(meanings, key=lambda found: (*found[0][:2], found[1])):
        rivals = rank == ranks.get(name) or (ranks.get(name, 0) > 0 and name != "id" and rank < 100)
        known = header.measures(name)
        if name not in ranks:
            header.columns[name], header.units[name], ranks[name] = index, unit, rank
        elif rivals and name in vocabulary.measured and unit and all(known) and unit not in known:
            header.columns[f"{name}/{unit}"], header.units[f"{name}/{unit}"] = index, unit
        elif rivals:
            both = f"{quoted(header.title(name))} and {quoted(header.titles[index])}"
            either = f", or give each its unit, as in '{name} (kg)'" * (name in vocabulary.measured)
            raise text.error(header.line, f"{both} could both be the {name}: call only the right one '{name}'{either}")
