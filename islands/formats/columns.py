"""Finds a table's header, and what each of its columns means."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, field

from islands.errors import quoted, some
from islands.formats.delimited import DELIMITERS, cells_of
from islands.formats.numbers import MINUTES_IN
from islands.formats.text import Text

# The first name wins over the others, and for the id each wins over those after it.
NAMES = {
    "id": "id stopid customerid orderid locationid custno customerno name stop customer customername client "
    "location node order number no",
    "x": "x xcoord xcoordinate coordx easting",
    "y": "y ycoord ycoordinate coordy northing",
    "lat": "lat latitude",
    "lon": "lon lng long longitude",
    "demand": "demand demands quantity qty load weight volume amount units pallets parcels",
    "opens": "opens open opening openingtime opentime ready readytime earliest earliesttime earliestarrival start "
    "starttime from timefrom twstart twopen twearly windowstart windowopen timewindowstart",
    "closes": "closes close closing closingtime closetime due duedate duetime deadline latest latesttime "
    "latestarrival end endtime to until timeto twend twclose twlate windowend windowclose timewindowend",
    "service": "service servicetime servicetimes serviceduration serviceminutes duration stoptime dwell dwelltime",
    "capacity": "capacity vehiclecapacity",
    "vehicles": "vehicles",
}
MEANINGS = {word: (name, rank) for name, words in NAMES.items() for rank, word in enumerate(words.split())}
PAIRS = (("x", "y"), ("lat", "lon"))
SEARCHED_LINES = 50

_UNIT = re.compile(rf"[(\[]([^()\[\]]*)[)\]]$|[ _](kg|{'|'.join(MINUTES_IN)})$")


@dataclass
class Header:
    line: int
    delimiter: str
    titles: list[str]
    columns: dict[str, int] = field(default_factory=dict)
    minutes: dict[str, float] = field(default_factory=dict)  # in the unit that a title names
    unused: list[str] = field(default_factory=list)

    def title(self, name: str) -> str:
        return self.titles[self.columns[name]]


def _meaning(title: str) -> tuple[str, int, str] | None:
    """The column's name, how good a match it is, and its unit."""
    plain = unicodedata.normalize("NFKC", title[:100]).lower()
    unit = _UNIT.search(plain)
    word = re.sub("[^a-z0-9]", "", plain[: unit.start()] if unit else plain)
    return (*MEANINGS[word], (unit[1] or unit[2] or "").strip() if unit else "") if word in MEANINGS else None


def find_header(text: Text) -> Header:
    best, most = None, 0
    lines = ((n, line) for n, line in enumerate(text.content.split("\n", 1000)[:1000], 1) if line.strip(",;\t "))
    for _, (number, line) in zip(range(SEARCHED_LINES), lines, strict=False):
        for delimiter in DELIMITERS:
            titles = cells_of(line[:20_000], delimiter)
            known = len({meaning[0] for meaning in map(_meaning, titles) if meaning})
            # Any sentence splits at spaces, so that separator needs more proof.
            if known > most and (delimiter != " " or (best is None and known == len(titles))):
                best, most = Header(number, delimiter, titles), known
    if best is None:
        raise text.error(
            None, "not a Solomon file, a VRPLIB file, or a table with a header such as id,x,y,demand,opens,closes"
        )
    _assign_columns(text, best)
    return best


def _assign_columns(text: Text, header: Header) -> None:
    meanings = sorted((meaning, index) for index, meaning in enumerate(map(_meaning, header.titles)) if meaning)
    ranks: dict[str, int] = {}
    for (name, rank, unit), index in meanings:
        if name not in ranks:
            header.columns[name], ranks[name] = index, rank
            if unit in MINUTES_IN and name in ("opens", "closes", "service"):
                header.minutes[name] = MINUTES_IN[unit]
        elif rank == ranks[name] or (ranks[name] > 0 and name != "id"):
            both = f"{quoted(header.title(name))} and {quoted(header.titles[index])}"
            raise text.error(header.line, f"{both} could both be the {name}: call only the right one '{name}'")
    header.unused = [title for i, title in enumerate(header.titles) if title and i not in header.columns.values()]
    for pair in PAIRS:
        for present, absent in (pair, pair[::-1]):
            if present in ranks and absent not in ranks:
                found = some(map(quoted, header.titles))
                raise text.error(header.line, f"there is a column for {present} but none for {absent}, in {found}")
    if "x" in ranks and "lat" in ranks:
        raise text.error(header.line, "there are both x,y and lat,lon: remove or rename the pair that does not count")
