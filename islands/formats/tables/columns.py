"""Finds a table's header, and what each of its columns means."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from islands.errors import quoted
from islands.formats.delimited import DELIMITERS, cells_of
from islands.formats.numbers import MINUTES_IN
from islands.formats.tables.grid import Grid
from islands.formats.tables.naming import DETAIL, IGNORE, Naming
from islands.formats.text import Text
from islands.formats.times.forms import NAMED, UNITS

SEARCHED_LINES = 50
SAID = -1  # the rank of a meaning that the user gave
LOAD_UNITS = "kg", "m3"  # that are known without brackets

_UNIT = re.compile(rf"[(\[]([^()\[\]]*)[)\]]$|[ _]({'|'.join((*LOAD_UNITS, *MINUTES_IN))})$")


class Meaning(NamedTuple):
    name: str
    rank: int  # lower is a better match
    unit: str


def _word_and_unit(title: str) -> tuple[str, str]:
    plain = unicodedata.normalize("NFKC", title[:100]).lower()
    match = None if re.search(r"per.hour$", plain) else _UNIT.search(plain)
    word = re.sub("[^a-z0-9]", "", plain[: match.start()] if match else plain)
    return word, (match[1] or match[2] or "").strip() if match else ""


def unit_of(title: str) -> str:
    word, unit = _word_and_unit(title)
    return unit or word * (word in (*LOAD_UNITS, "seconds", "minutes"))


class Vocabulary:
    def __init__(self, names: Mapping[str, str], measured: tuple[str, ...], numbered: tuple[str, ...]) -> None:
        """`names` has each column's titles. The first wins over the others, and for the id each over those after it.

        There may be a `measured` column for each unit, and a `numbered` one for each number, as in `opens2`.
        """
        self._words = {word: (name, rank) for name, words in names.items() for rank, word in enumerate(words.split())}
        self.names, self.measured, self._numbered = list(names), measured, numbered

    def named(self, title: str, naming: Naming) -> Meaning | None:
        """What the user says wins over all titles."""
        if (said := naming.meaning(title)) is None:
            return self.meaning(title)
        if said.lower() in (IGNORE, DETAIL, *self.names):
            return Meaning(said.lower(), SAID, unit_of(title))
        own = self.meaning(said)
        return Meaning(own.name, SAID, own.unit or unit_of(title)) if own else self.meaning(title)

    def meaning(self, title: str) -> Meaning | None:
        word, unit = _word_and_unit(title)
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
    aside: dict[int, str] = field(default_factory=dict)  # the columns that the user said to ignore, or to pass on

    def title(self, name: str) -> str:
        return self.titles[self.columns[name]]

    def minutes(self, name: str) -> float | None:
        """In the unit that its title names."""
        form = NAMED.get(self.units.get(name, ""))
        return (UNITS[form][1] or None) if form else None

    def measures(self, name: str) -> dict[str, str]:
        """The columns with this meaning, by their units."""
        return {self.units[own]: own for own in self.columns if own.partition("/")[0] == name}

    def unused(self) -> dict[int, str]:
        """By their index."""
        taken = {*self.columns.values(), *self.aside}
        return {index: title for index, title in enumerate(self.titles) if title and index not in taken}


def header_candidates(text: Text) -> Iterator[Header]:
    if isinstance(text, Grid):
        rows = [(number, row) for number, row in enumerate(text.rows[:1000], 1) if any(row)]
        yield from (
            Header(number, "", list(row)) for number, row in rows[: SEARCHED_LINES if text.index is None else 1]
        )
        return
    lines = [(n, line) for n, line in enumerate(text.content.split("\n", 1000)[:1000], 1) if line.strip(",;\t ")]
    for number, line in lines[:SEARCHED_LINES]:
        yield from (Header(number, delimiter, cells_of(line[:20_000], delimiter)) for delimiter in DELIMITERS)


def find_header(text: Text, vocabulary: Vocabulary, naming: Naming) -> Header | None:
    best, most, meanings = None, 0, list[Meaning | None]()
    for header in header_candidates(text):
        own = [vocabulary.named(title, naming) for title in header.titles]
        known = len({meaning.name for meaning in own if meaning})
        # Any sentence splits at spaces, so that separator needs more proof.
        if known > most and (header.delimiter != " " or (best is None and known == len(own))):
            best, most, meanings = header, known, own
    if best is not None:
        said = [title for title, meaning in zip(best.titles, meanings, strict=True) if meaning and meaning.rank == SAID]
        naming.record(best.titles, said, vocabulary.names)
        best.aside = {index: own.name for index, own in enumerate(meanings) if own and own.name in (IGNORE, DETAIL)}
        used = [(own, index) for index, own in enumerate(meanings) if own and index not in best.aside]
        _assign_columns(text, best, vocabulary, used)
    return best


def _assign_columns(text: Text, header: Header, vocabulary: Vocabulary, meanings: list[tuple[Meaning, int]]) -> None:
    ranks: dict[str, int] = {}
    for (name, rank, unit), index in sorted(meanings, key=lambda found: (*found[0][:2], found[1])):
        rivals = rank == ranks.get(name) or (ranks.get(name, 0) > 0 and name != "id" and rank < 100)
        known = header.measures(name)
        if name not in ranks:
            header.columns[name], header.units[name], ranks[name] = index, unit, rank
        elif (
            (rivals or ranks[name] == SAID)
            and name in vocabulary.measured
            and unit
            and all(known)
            and unit not in known
        ):
            header.columns[f"{name}/{unit}"], header.units[f"{name}/{unit}"] = index, unit
        elif rivals:
            both = f"{quoted(header.title(name))} and {quoted(header.titles[index])}"
            either = f", or give each its unit, as in '{name} (kg)'" * (name in vocabulary.measured)
            advice = f"name the right one, as in --column {quoted(f'{header.title(name)}={name}')}{either}"
            raise text.error(header.line, f"{both} could both be the {name}: {advice}")
