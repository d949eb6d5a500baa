"""Judges each column that nobody has named by its cells. One that could hold a rule stops the run."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from islands.errors import InputError, nearest, quoted, shortened
from islands.formats.naming import DETAIL, IGNORE, Naming, flag
from islands.formats.tables.cells import Cells
from islands.formats.tables.contents import BLANKS, NO, PICKUPS, amount_of, is_flag, mostly, sort_of
from islands.formats.tables.depots import marks_depots
from islands.formats.tables.titles import DIMENSIONS, unit_of, words_of
from islands.model.values import words

FOR_PEOPLE = "notes? comments? remarks? instructions? description (tele)?phone tel mobile fax e?mail zip(code)? "
FOR_PEOPLE += "post(al|code) plate registration licen[cs]e vin invoice address street city"
OF_THE_PAST = "created ordered order.(date|time) updated modified placed booked entered timestamp previous last.visit"
# These are harmless only among themselves: 'Driver no' is, and 'Driver hours' is not.
LABELS = "driver name id no nr number code ref reference price value floor house order customer account contact "
LABELS += "zone area route year make model badge total"
OPENING = "not.before after from earliest opens? opening starts? begins? ready"
CLOSING = "not.after later by before until till latest last deadline closes? closing ends? finish due cut.?off"
MOMENTS, AMOUNTS = ("ranges", "times", "dates"), ("numbers", "lengths of time")
LONGEST_SERVICE = 3600  # in minutes or in seconds

Names = Mapping[str, Collection[str]]  # for each thing that cells may name, its names in lower case


class Doubt(NamedTuple):
    cause: str
    hint: str = DETAIL


def _is_among(names: Collection[str], cell: str) -> bool:
    return cell in names or any(word in names for word in words(cell))


class Column:
    def __init__(self, table: Cells, index: int, rows: Sequence[int]) -> None:
        self.table, self.title, cells = table, table.header.titles[index], table.at(index)
        self.cells = [cell for cell in cells if cell.lower() not in BLANKS]
        self.of_orders = [cells[row].casefold() for row in rows if cells[row].lower() not in BLANKS]
        self.index, self.sort, self._words = index, sort_of(self.cells), words_of(self.title)

    def says(self, choices: str) -> bool:
        return re.search(rf"\b({choices.replace(' ', '|')})\b", " ".join(self._words)) is not None

    def is_label(self) -> bool:
        return bool(self._words) and set(self._words) <= set(LABELS.split())

    def named(self, names: Names) -> str | None:
        """Bare numbers name something only under a title that says so."""
        telling = self.sort != "numbers" or self.says("depots? vehicles? vans? trucks? drivers? skills?")
        named = (what for what, known in names.items() if mostly(self.of_orders, partial(_is_among, known)))
        return next(named, None) if telling else None

    def hint(self, *wanted: tuple[str, object]) -> str:
        """The first meaning that its title speaks for, unless the table has it already."""
        return next((name for name, fits in wanted if fits and name.split()[0] not in self.table.columns), DETAIL)

    def holding(self, hint: str) -> Doubt:
        return Doubt(f"has {self.sort} such as {quoted(self.cells[0])}", hint)

    def moment_hint(self, ranges: str, prefix: str = "") -> str:
        is_end, is_plain = self.sort in ("times", "numbers"), not self.says("closed breaks? lunch not? except avoid")
        opening = self.says(OPENING) and not self.says("not.after")
        closing = self.says(CLOSING) and not self.says("not.before")
        return self.hint(
            (ranges, self.sort == "ranges" and is_plain and not {"opens", "closes"} & self.table.columns.keys()),
            (f"{prefix}opens", is_end and opening and not closing and ranges not in self.table.columns),
            (f"{prefix}closes", is_end and closing and not opening and ranges not in self.table.columns),
            ("date", self.sort == "dates" and self.says("date day") and self.table.name != "depots"),
        )


def of_stops(column: Column, names: Names, *, needs_demand: bool, needs_depot: bool) -> Doubt | None:
    has, unit, said = column.table.columns, unit_of(column.title), set(column.of_orders)
    if column.says(FOR_PEOPLE) or (column.says(OF_THE_PAST) and column.sort != "ranges"):
        return None
    if what := column.named(names):
        return Doubt(
            f"names {what}",
            column.hint(
                ("vehicle", what == "vehicles"),
                ("skills", what == "skills"),
                ("loaded_at", what == "depots" and column.says("from load\\w* source warehouse origin")),
            ),
        )
    if (own := column.table.vocabulary.meaning(column.title)) and own.name in {
        "skills",
        "vehicle",
        "prefer",
    } - has.keys():
        return Doubt("asks for certain vehicles, but there is no fleet (--fleet)")
    if said & PICKUPS - {"p"} or said == {"p", "d"}:
        return Doubt("tells pickups from deliveries", column.hint(("type", True), ("kind", True)))
    if said & {"cancelled", "canceled", "on hold"}:
        return Doubt("says that some orders are not to be served: remove their rows")
    if needs_depot and marks_depots(column.table, column.index):
        return Doubt("may mark the depot", "depot")
    if column.is_label():
        return None
    is_timely = column.says(f"{OPENING} {CLOSING} windows? (time)?slots? tw hours") and not column.says("day")
    if column.sort in MOMENTS or (is_timely and any(map(re.compile(r"(?i)\d|morning|afternoon|[ap]m$").match, said))):
        is_work = column.sort == "times" and column.says("service unload\\w* duration") and not is_timely
        return column.holding(column.hint(("service", True)) if is_work else column.moment_hint("window"))
    if column.sort not in AMOUNTS:
        return None
    is_load = DIMENSIONS.get(unit) == "<load>" or column.says("weight volume load quantity qty demand")
    is_time = column.sort == "lengths of time" or DIMENSIONS.get(unit) == "<time>"
    is_time |= column.says("service unload\\w* handling dwell duration") and not column.says("level type")
    if "service" not in has and not is_load and mostly(column.cells, lambda cell: amount_of(cell) <= LONGEST_SERVICE):
        return column.holding(column.hint(("service", is_time)))
    if (needs_demand and not is_time) or column.says("pick.?ups? collect\\w* returns? empties"):
        return column.holding(column.hint(("demand", is_load and not column.says("pick\\w* collect\\w* ret\\w* per"))))
    return None


def of_fleet(column: Column, names: Names) -> Doubt | None:
    """Or of the depots' table."""
    if what := column.named(names):
        ends = ("end", column.says("end finish to")), ("start", not column.says("end finish to reloads?"))
        return Doubt(f"names {what}", column.hint(*ends) if what == "stops" else column.hint(("skills", True)))
    if column.table.name == "fleet" and column.says("home start end depot base") and column.says("address post\\w*"):
        return (
            None
            if {"start", "lat", "x"} & column.table.columns.keys()
            else Doubt("may be where it starts: give that as lat and lon")
        )
    if column.says(FOR_PEOPLE) or column.is_label():
        return None
    if all(map(is_flag, column.cells)) or not NO.isdisjoint(column.of_orders):
        is_status = column.says("avail\\w* active status working use") and not column.says("not off out")
        return column.holding(column.hint(("available", is_status and all(map(is_flag, column.cells)))))
    if column.sort in MOMENTS:
        return column.holding(column.moment_hint("shift", "break_" * column.says("break lunch")))
    phrases, unit = column.table.vocabulary.phrases, unit_of(column.title)
    misspelt = phrases.get(nearest("".join(words_of(column.title)), phrases, 0.85), ("", 0))[0]
    if column.sort == "text":
        return (
            Doubt("may be misspelt", misspelt)
            if misspelt in {"skills", "start", "end"} - column.table.columns.keys()
            else None
        )
    is_load = DIMENSIONS.get(unit) == "<load>" and len(words_of(column.title)) == 1
    is_amount = misspelt.startswith(("capacity", "max", "fixed", "speed", "count")) and not unit
    return column.holding(column.hint((f"capacity ({unit})", is_load), (misspelt, is_amount)))


class Doubtful(NamedTuple):
    """A column, with all that someone needs to say what it means."""

    title: str  # as `--column` takes it
    cause: str  # with its place. It is empty for the rivals of another
    hint: str
    cells: list[str]  # its first
    meanings: list[str]


class DoubtError(InputError):
    def __init__(self, columns: Sequence[Doubtful]) -> None:
        super().__init__(columns)
        self.columns = columns

    def __str__(self) -> str:
        causes, flags = (
            [own.cause for own in self.columns if own.cause],
            [flag(own.title, own.hint) for own in self.columns],
        )
        return (
            "\n  ".join(["these columns are not understood, and may hold rules:", *causes])
            + f"\nSay what each means. A detail binds nothing, and goes to the outputs:\n  {' '.join(flags)}"
        )


def doubts_in(
    table: Cells, naming: Naming, judge: Callable[[Column], Doubt | None], depots: Collection[int] = ()
) -> Iterator[Doubtful]:
    header, rows = table.header, [row for row in range(len(table.lines)) if row not in depots]

    def listed(index: int, cause: str, hint: str) -> Doubtful:
        title, cells = header.titles[index], [shortened(cell, 40) for cell in filter(None, table.at(index)[:100])]
        placed = cause and str(table.text.error(header.line, f"{quoted(title)} {cause}"))
        meanings = list(dict.fromkeys([hint, *table.vocabulary.names, DETAIL, IGNORE]))
        return Doubtful(naming.unmistakable(table.name, title), placed, hint, cells[:4], meanings)

    for name, (first, *others) in header.rivals.items():
        rivals = " and ".join(quoted(header.titles[index]) for index in others)
        yield listed(first, f"and {rivals} could each be the {name}", name)
        yield from (listed(index, "", DETAIL) for index in others)
    for index in () if naming.others else header.unknown():
        if (column := Column(table, index, rows)).cells and (doubt := judge(column)):
            yield listed(index, *doubt)


def refuse(doubts: Sequence[Doubtful]) -> None:
    if doubts:
        raise DoubtError(doubts)
