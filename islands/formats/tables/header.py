"""Finds a table's header, and the rows below it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from islands.formats.delimited import DELIMITERS, Row, cells_of
from islands.formats.tables.grid import Grid, rows_below
from islands.formats.tables.inquiry import Inquiry
from islands.formats.tables.titles import meaning_of
from islands.formats.text import Text

SEARCHED_LINES = 50
MOST_COLUMNS = 1000  # that are not empty
NUMBER = re.compile(r"[-+]?[\d.,:]*\d")


class Header(NamedTuple):
    line: int
    delimiter: str
    titles: list[str]


def _candidates(text: Text, most: int) -> Iterator[Header]:
    if isinstance(text, Grid):
        rows = [Header(number, "", list(row)) for number, row in enumerate(text.rows[:1000], 1) if any(row)]
        yield from rows[: most if text.index is None else 1]
        return
    lines = enumerate(text.content.split("\n", 1000)[:1000], 1)
    for number, line in islice(((number, line) for number, line in lines if line.strip(",;\t ")), most):
        yield from (Header(number, delimiter, cells_of(line[:100_000], delimiter)) for delimiter in DELIMITERS)


def find_header(text: Text, table: str, inquiry: Inquiry | None = None, most: int = SEARCHED_LINES) -> Header | None:
    """Return the row with the most known titles. If there is none, return the last row of words above the numbers."""
    best, most_known, fallback = None, 0, None
    rows_of_words: dict[tuple[str, int], Header] = {}  # by their separator and their width
    for header in _candidates(text, most):
        if best and most_known > 3 and header.line > best.line + 3:
            break
        titles = list(islice(filter(None, dict.fromkeys(header.titles)), MOST_COLUMNS + 1))
        numbers = sum(NUMBER.fullmatch(title) is not None for title in titles)
        shape = (header.delimiter, len(header.titles))
        if numbers and (3 * numbers >= len(titles) or most_known > 1):
            fallback = fallback or rows_of_words.get(shape)
            continue
        meanings = (meaning_of(table, (inquiry and inquiry.said(table, title)) or title) for title in titles)
        known = len({meaning.field for meaning in meanings if meaning})
        # Any sentence splits at spaces, so that separator needs more proof.
        if header.delimiter == " " and (best or known < len(titles)):
            continue
        if known > most_known and not (fallback and known < 2):
            best, most_known = header, known
        if len(titles) > 1:
            rows_of_words[shape] = header
    return best or fallback


def named_columns(text: Text, table: str) -> tuple[Header | None, dict[str, int]]:
    """Return the header and the column that best fits each field, for a table whose other columns bind nothing."""
    header = find_header(text, table)
    meanings = [meaning_of(table, title) for title in header.titles[:MOST_COLUMNS]] if header else []
    claims = [
        (bool(meaning.unit), meaning.rank, index, meaning.field.name)
        for index, meaning in enumerate(meanings)
        if meaning
    ]
    return header, {name: index for *_, index, name in sorted(claims, reverse=True)}


def data_rows(text: Text, header: Header) -> Iterator[Row]:
    """Yield the rows below the header, without any copy of it such as joined files have."""
    width = len(header.titles)
    for row in rows_below(text, header.delimiter, header.line):
        if header.delimiter and len(row.cells) > width and any(row.cells[width:]):
            advice = "Does a name or a number hold the separator? Put it in quotes"
            raise text.error(row.line, f"{len(row.cells)} values for {width} columns. {advice}")
        if row.cells != header.titles:
            yield row
