"""Finds a table's header, and which column stands for each meaning."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, islice

from islands.formats.delimited import DELIMITERS, Row, cells_of
from islands.formats.naming import DETAIL, IGNORE, Naming
from islands.formats.tables.grid import Grid, rows_below
from islands.formats.tables.titles import NUMBERED, SAID, VOCABULARIES, Meaning, unit_of
from islands.formats.text import Text
from islands.formats.times.forms import NAMED, UNITS
from islands.model.measures import is_same_measure

SEARCHED_LINES = 50
MOST_COLUMNS = 1000  # that are not empty
MEASURED = "demand", "pickup", "capacity"  # there may be one of these for each unit

Claim = tuple[Meaning, int]  # with its column's index


@dataclass
class Header:
    line: int
    delimiter: str
    titles: list[str]
    meanings: list[Meaning | None] = field(default_factory=list)  # of each title by itself
    columns: dict[str, int] = field(default_factory=dict)  # a further measure's is called as in "demand/m3"
    units: dict[str, str] = field(default_factory=dict)
    aside: dict[int, str] = field(default_factory=dict)  # the columns to ignore, or to pass on unread
    rivals: dict[str, list[int]] = field(default_factory=dict)  # that have equal claims to a meaning

    def title(self, name: str) -> str:
        return self.titles[self.columns[name]]

    def is_said(self, name: str) -> bool:
        return any(own and own.rank == SAID and own.name == name for own in self.meanings)

    def minutes(self, name: str) -> float | None:
        """In the unit that its title names."""
        form = NAMED.get(self.units.get(name, ""))
        return (UNITS[form][1] or None) if form else None

    def measures(self, name: str) -> dict[str, str]:
        """The columns with this meaning, by their units."""
        return {self.units[own]: own for own in self.columns if own.partition("/")[0] == name}

    def unknown(self) -> dict[int, str]:
        """By their index."""
        taken = {*self.columns.values(), *self.aside, *(index for own in self.rivals.values() for index in own)}
        return {index: title for index, title in enumerate(self.titles) if title and index not in taken}

    def assign(self, capacities: Sequence[str]) -> None:
        """`capacities` are the units that the vehicles have, which tell which loads count."""
        claims = sorted(((own, at) for at, own in enumerate(self.meanings) if own), key=lambda own: own[0][:2])
        self.aside = {index: own.name for own, index in claims if own.name in (IGNORE, DETAIL)}
        for name, group in groupby((own for own in claims if own[1] not in self.aside), lambda own: own[0].name):
            chosen = _chosen(name, list(group), capacities)
            units = [own.unit for own, _ in chosen]
            if len(chosen) > 1 and not (name in MEASURED and all(units) and len(set(units)) == len(units)):
                self.rivals[name] = [index for _, index in chosen]
                continue
            for place, (own, index) in enumerate(chosen):
                key = f"{name}/{own.unit}" if place else name
                self.columns[key], self.units[key] = index, own.unit


def _chosen(name: str, claims: list[Claim], capacities: Sequence[str]) -> list[Claim]:
    best = claims[0][0].rank
    firm = [own for own in claims if own[0].rank == best or (name != "id" and best > 0 and own[0].rank < NUMBERED)]
    if name not in MEASURED:
        return firm
    units = {own.unit for own, _ in firm}
    others = [own for own in claims if own[0].unit and own[0].unit not in units]
    if name != "demand":
        return firm + others * all(units)
    limited = [own for own in claims if any(unit and is_same_measure(unit, own[0].unit) for unit in capacities)]
    if best > 0:
        return limited or firm
    return firm + [own for own in others if (own in limited or own[0].rank == 0) and (all(units) or best == 0)]


def header_candidates(text: Text) -> Iterator[Header]:
    if isinstance(text, Grid):
        rows = [(number, row) for number, row in enumerate(text.rows[:1000], 1) if any(row)]
        yield from (
            Header(number, "", list(row)) for number, row in rows[: SEARCHED_LINES if text.index is None else 1]
        )
        return
    lines = [(n, line) for n, line in enumerate(text.content.split("\n", 1000)[:1000], 1) if line.strip(",;\t ")]
    for number, line in lines[:SEARCHED_LINES]:
        yield from (Header(number, delimiter, cells_of(line[:100_000], delimiter)) for delimiter in DELIMITERS)


def meaning_of(table: str, title: str, naming: Naming) -> Meaning | None:
    """What the user says wins over all titles."""
    vocabulary, said = VOCABULARIES[table], naming.meaning(table, title)
    own = Meaning(said.lower(), SAID, "") if said and said.lower() in (IGNORE, DETAIL) else None
    own = own or (vocabulary.meaning(said) if said else None)
    return Meaning(own.name, SAID, own.unit or unit_of(title)) if own else vocabulary.meaning(title)


def find_header(text: Text, table: str, naming: Naming) -> Header | None:
    """`table` is stops, fleet or depots."""
    best, most = None, 0
    for header in header_candidates(text):
        titles = islice(dict.fromkeys(header.titles), MOST_COLUMNS + 1)
        meanings = {title: meaning_of(table, title, naming) for title in titles}
        header.meanings = list(map(meanings.get, header.titles))
        known = len({meaning.name for meaning in header.meanings if meaning})
        # Any sentence splits at spaces, so that separator needs more proof.
        if known > most and (header.delimiter != " " or (best is None and known == len(header.titles))):
            best, most = header, known
        if most > 3 and best is not None and header.line > best.line + 3:
            break
    return best


def named_columns(text: Text, table: str) -> tuple[Header | None, dict[str, int]]:
    """For a table whose other columns bind nothing: the one that is most plainly called by each name."""
    header = find_header(text, table, Naming())
    claims = [
        (own.rank + NUMBERED * bool(own.unit), at, own.name)
        for at, own in enumerate(header.meanings if header else ())
        if own
    ]
    return header, {name: at for _, at, name in sorted(claims, reverse=True)}


def plain_rows(text: Text, header: Header) -> Iterator[Row]:
    """Without a header that is repeated, as where files were joined."""
    for row in (row for row in rows_below(text, header.delimiter, header.line) if row.cells != header.titles):
        if header.delimiter and any(row.cells[len(header.titles) :]):
            advice = "Does a name or a number hold the separator? Put it in quotes"
            raise text.error(row.line, f"{len(row.cells)} values for {len(header.titles)} columns. {advice}")
        yield row
