"""Columns whose titles we do not know, but which may hold something that the table otherwise lacks.

Such a column is understood where its title and its cells agree. Where they leave a doubt, the table is refused.
"""

from __future__ import annotations

import contextlib
import re
from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

from islands.errors import InputError, quoted, some
from islands.formats.numbers import parse_clock, parse_length_of_time, parse_number
from islands.formats.tables.cells import BLANKS, Cells
from islands.formats.tables.columns import unit_of
from islands.formats.tables.naming import remedy
from islands.formats.times.dates import DATE, split_date
from islands.formats.times.ranges import split_ranges

YES, NO = {"yes", "y", "true", "1", "x", "depot"}, {"no", "n", "false", "0", *BLANKS}
DEPOTS = {"depot", "dépôt", "warehouse", "hub", "yard", "base", "dc", "distribution centre", "distribution center"}
DEPOTS |= {"start", "origin", "start/end", "lager", "magazijn", "depósito", "deposito"}


def _words(words: str) -> re.Pattern[str]:
    return re.compile(rf"\b({words.replace(' ', '|').replace('_', ' ')})\b")


# For people to read, or a record of the past.
ASIDE = _words(
    "notes? comments? remarks? instructions? address street house city zip zipcode post(al|code)? (tele)?phone tel "
    "mobile fax e?mail contact created ordered order_(date|time) updated modified placed booked entered timestamp "
    "last previous invoice price value ref reference code id no nr number plate floor"
)
OPENING = _words("not_before after from earliest opens? opening starts? begins? ready")
CLOSING = _words("not_after not_later by before until till latest deadline closes? closing ends? due cut_?off")
WINDOW = _words("windows? slots? timeslots? hours times? open opening when availab\\w+ shift tw\\d?")
OPPOSITE = _words("closed breaks? lunch no not except avoid")
SERVICE = _words("service unload\\w* handling dwell on_?site stop_(time|length|duration) visit_(time|length|duration)")
LOAD = _words(
    "kgs? kilos? kilograms? lbs? pounds tonnes? tons? m3 cbm lit(re|er)s? gallons? boxes crates cases cartons "
    "packages pieces pcs items totes cages bags colli pallets parcels weight volume demand load quantity qty"
)
UNLIKE_DEMAND = _words("pick\\w* return\\w* collect\\w* empt\\w+ max\\w* limit capacity per unit")
DAYS = _words("date day")
SORT = _words("type kind role category class function")
NAMES_DEPOT = re.compile(r"(?<![a-z])(depot|warehouse)(?![a-z])", re.I)
SAMPLE = 100  # cells that show what a column holds
PARTS_OF_DAY = {"morning", "afternoon", "evening", "night", "am", "pm"}


class Stray(NamedTuple):
    at: int
    title: str
    cells: list[str]
    filled: list[str]

    def says(self, words: re.Pattern[str]) -> bool:
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", self.title[:200].replace("³", "3"))
        return words.search(spaced.lower()) is not None

    def mostly(self, holds: Callable[[str], object]) -> bool:
        sample, count = Counter(self.filled[:: len(self.filled) // SAMPLE + 1]), 0
        for cell, times in sample.items():
            with contextlib.suppress(ValueError):
                count += times * (len(cell) < 200 and bool(holds(cell)))
        return 2 * count >= max(sample.total(), 1)

    def has_bare_clocks(self) -> bool:
        """As 0800 and 1730. Without the zero only if the depot has one too, as it would have no amount."""
        padded = any(cell[0] == "0" for cell in self.filled)
        is_clock = re.compile(r"(0?[3-9]|1\d|2[0-4])(00|15|30|45|59)").fullmatch
        return all(map(is_clock, self.filled)) and (padded or len(self.filled) == len(self.cells))


def _is_moment(cell: str) -> bool:
    if date := DATE.match(cell):
        return ":" in cell[date.end() :]
    return (parse_clock(cell) is not None and not re.fullmatch(r"[1-4] ?h", cell)) or re.fullmatch(
        r"0\d[0-5][05]|1[5-9]\d{8}", cell
    ) is not None


def _is_window(cell: str) -> bool:
    with contextlib.suppress(ValueError):
        if (
            (dated := split_date(cell, day_first=True))
            and dated.offset is not None
            and parse_clock(dated.time) is not None
        ):
            return False  # its minus starts a zone
    ends = [end for pair in split_ranges(cell) for end in pair]
    return any(map(_is_moment, ends)) or (
        bool(ends) and all(re.fullmatch(r"(1\d|2[0-4])\.?[0-5][05]|[3-9]\.[0-5][05]", end) for end in ends)
    )


def _is_hours(cell: str) -> bool:
    ranges = [(float(opens), float(closes)) for opens, closes in split_ranges(cell)]
    return bool(ranges) and all(6 <= opens < closes <= 24 for opens, closes in ranges)


def _is_vague_window(cell: str) -> bool:
    return cell.lower() in PARTS_OF_DAY or (cell[0].isdigit() and bool(split_ranges(cell)))


def _is_amount(cell: str) -> bool:
    return parse_number(re.sub(r" ?[a-z³]+3?$", "", cell.lower()), "," if "," in cell else ".") >= 0


def _strays(cells: Cells) -> Iterator[Stray]:
    for index, title in cells.header.unused().items():
        own = cells.at(index)
        if (stray := Stray(index, title, own, [cell for cell in own if cell.lower() not in BLANKS])).filled:
            yield stray


def _take(cells: Cells, stray: Stray, name: str, what: str) -> None:
    cells.take(name, stray.at, unit_of(stray.title))
    cells.text.notes.append(f"{cells.text.name}: the column {quoted(stray.title)} is read as {what}")


def _doubt(cells: Cells, strays: list[Stray], meaning: str, what: str) -> InputError:
    titles = some(quoted(stray.title) for stray in strays)
    subject = f"the column {titles} is" if len(strays) == 1 else f"the columns {titles} are"
    cause = f"{subject} not understood, but may be {what}. {remedy(strays[0].title, meaning)}"
    return cells.text.error(cells.header.line, cause)


def find_times(cells: Cells, ranges: str) -> None:
    """`ranges` is the meaning of a column that has both ends in one cell."""

    def lacking() -> list[str]:
        both = any(name.startswith(ranges) and cells.filled(name) for name in cells.columns)
        return [name for name in ("opens", "closes") if not both and not cells.filled(name)]

    for name in ("opens", "closes"):  # as under 'opening hours'
        alone = name not in lacking() and len(lacking()) == 1
        if alone and Stray(0, "", [], cells.filled(name)).mostly(_is_window):
            cells.take(ranges, cells.header.columns[name], "")
            cells.ignore(name)
    strays = [stray for stray in _strays(cells) if not stray.says(ASIDE) and not stray.says(SERVICE)]
    windows = [stray for stray in strays if stray.mostly(_is_window)]
    if len(lacking()) == 2 and len(windows) == 1 and windows[0].says(WINDOW) and not windows[0].says(OPPOSITE):
        _take(cells, windows.pop(), ranges, f"the {ranges}")
    windows += [
        stray
        for stray in strays
        if stray.at not in cells.header.columns.values()
        and stray not in windows
        and stray.mostly(_is_vague_window if stray.says(WINDOW) else _is_hours)
    ]
    if windows and lacking():
        raise _doubt(cells, windows, ranges, "times to keep")
    for stray in strays:
        sides = [name for name, words in (("opens", OPENING), ("closes", CLOSING)) if stray.says(words)]
        sides = ["opens" if "before" in stray.title.lower() else "closes"] if stray.says(OPPOSITE) and sides else sides
        wanted = [name for name in sides or ("closes", "opens") if name in lacking()]
        is_titled = bool(sides) or stray.says(_words(r"tw\d? windows?"))
        if wanted and (stray.mostly(_is_moment) or stray.has_bare_clocks() or (is_titled and stray.mostly(_is_amount))):
            raise _doubt(cells, [stray], wanted[0], f"when it {wanted[0]}")


def find_dates(cells: Cells) -> None:
    times = [
        cell for name in cells.columns if name.startswith(("opens", "closes", "window")) for cell in cells.filled(name)
    ]
    if "date" in cells.columns or not times or any(map(DATE.search, times)):
        return
    for stray in _strays(cells):
        dated = stray.says(DAYS) and not stray.says(ASIDE) and stray.mostly(DATE.fullmatch)
        if dated and len(set(stray.filled)) > 1:
            raise _doubt(cells, [stray], "date", "the day of each window")


def find_service(cells: Cells) -> None:
    for stray in () if "service" in cells.columns else _strays(cells):
        spans = stray.mostly(lambda cell: ":" not in cell and parse_length_of_time(cell, ".") is not None)
        amounts = stray.mostly(_is_amount) or stray.mostly(parse_clock)
        titled = stray.says(SERVICE) or unit_of(stray.title) in ("min", "mins", "minutes")
        if (spans or (amounts and titled)) and not stray.says(ASIDE) and not stray.says(_words("level type")):
            raise _doubt(cells, [stray], "service", "the time that a stop takes")


def find_amount(cells: Cells, name: str) -> None:
    """For the demand beside a capacity, or the capacity beside demands."""
    amounts = [stray for stray in _strays(cells) if stray.mostly(_is_amount)]
    loads = [stray for stray in amounts if stray.says(LOAD)]
    if (
        name == "demand"
        and len(loads) == 1
        and not loads[0].says(UNLIKE_DEMAND)
        and not loads[0].says(ASIDE)
        and name not in cells.columns
    ):
        _take(cells, loads[0], name, f"the {name}")
        return
    others = [own for own in amounts if not own.says(ASIDE)]
    if loads or others:
        raise _doubt(cells, loads or others, name, f"the {name}, which the table otherwise lacks")


def is_depot_mark(cell: str) -> bool:
    """In a column that is known to tell what sort of place a row is."""
    return cell.lower() in ("d", *DEPOTS) or NAMES_DEPOT.search(cell) is not None


def find_depots(cells: Cells) -> list[int]:
    """The rows that a stray column marks. A row that takes goods is no depot."""
    loads = [cells.columns[name] for name in cells.header.measures("demand").values()]
    idle = {
        row for row in range(len(cells.lines)) if all(re.fullmatch(r"[0.,]*", own[row].strip("-")) for own in loads)
    }
    for stray in _strays(cells):
        words = [cell.lower() for cell in stray.cells]
        flags = stray.says(_words("depot warehouse hub")) and set(words) <= YES | NO
        is_sort = stray.says(SORT)
        rows = [
            row
            for row, word in enumerate(words)
            if (word in YES if flags else word in DEPOTS or (is_sort and is_depot_mark(word)))
        ]
        if not rows or len(rows) == len(words) or not idle >= set(rows) or (stray.says(ASIDE) and not flags):
            continue
        if rows == [0]:
            return rows
        if flags or (all(words[row] == "depot" for row in rows) and len(rows) == 1):
            _take(cells, stray, "depot", "marking the depot")
            return rows
        raise _doubt(cells, [stray], "depot", "what marks the depot")
    return []
