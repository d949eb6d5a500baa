"""One column of a table, parsed as a whole."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from islands.fields.field import Field, Type, Unit
from islands.formats.answers import key_of
from islands.formats.numbers import decimal_marks
from islands.formats.tables.grid import ERROR, NOT_CALCULATED, Number
from islands.formats.tables.titles import DIMENSIONS
from islands.formats.tables.values import BLANKS, parse_cell, unit_factor
from islands.model.values.measures import is_same_measure

SAID = -1  # the rank of a meaning that the user gave
PLAIN_NUMBERS = Type.NUMBER, Type.COUNT, Type.LOAD, Type.COORDINATE, Type.DURATION


@dataclass(eq=False)
class Column:
    """A column that stands for a field."""

    title: str
    cells: list[str]
    field: Field
    rank: int
    unit: str = ""
    number: int = 1

    def __post_init__(self) -> None:
        if self.field.type is Type.LOAD or self.field.unit is Unit.DISTANCE:
            self._take_unit_from_cells()

    @property
    def name(self) -> str:
        return self.field.name + (str(self.number) if self.number > 1 else "")

    @property
    def is_filled(self) -> bool:
        return any(cell.lower() not in BLANKS for cell in self.cells)

    def _take_unit_from_cells(self) -> None:
        """Remove the unit from cells such as '450 kg', if the title and all other cells agree with it."""
        matches = filter(None, (re.fullmatch(r"(.{0,50}\d) ?([A-Za-z]+[3³]?)", cell) for cell in set(self.cells)))
        parts = {match[0]: (match[1], match[2].lower().replace("³", "3")) for match in matches}
        units = {unit for _, unit in parts.values()}
        if len(units) == 1 and (unit := units.pop()) in DIMENSIONS and is_same_measure(unit, self.unit or unit):
            self.cells = [parts[cell][0] if cell in parts else cell for cell in self.cells]
            self.unit = unit

    def _plain_numbers(self, cells: list[str], marks: str) -> list[float] | None:
        """Return the values at once if every cell is an ordinary number, as is usual and far quicker."""
        is_converted = self.field.type is not Type.COORDINATE and unit_factor(self.field, self.unit) not in (1, None)
        is_basic = self.field.type in PLAIN_NUMBERS and not (self.field.type is Type.DURATION and self.unit)
        if not is_basic or is_converted or "," in marks or "_" in "".join(cells):
            return None
        with contextlib.suppress(ValueError):
            numbers = list(map(float, cells))
            if np.isfinite(numbers).all() and (self.field.type is Type.COORDINATE or min(numbers, default=0) >= 0):
                return numbers
        return None

    def parse(
        self, marks: str = ",.", answers: Mapping[str, str] | None = None
    ) -> tuple[list[Any], dict[str, ValueError]]:
        """Return the values, and why each cell that does not parse does not. Such a cell's value is None.

        `marks` are the decimal marks of the whole table, and `answers` say what other words in cells stand for.
        """
        cells = list(filter(None, dict.fromkeys(self.cells)))
        if self.field.name == "id" and {ERROR, NOT_CALCULATED}.isdisjoint(
            cells
        ):  # these all differ, and stay as they are
            return [cell or None for cell in self.cells], {}
        if "," in marks and self.field.type in (*PLAIN_NUMBERS, Type.MOMENT, Type.WINDOWS):
            marks = marks_of(cells) or marks
        if (numbers := self._plain_numbers(cells, marks)) is not None:
            return list(map(dict(zip(cells, numbers, strict=True)).get, self.cells)), {}
        values, failures = {}, {}
        for cell in cells:
            try:
                values[cell] = self._parse_cell(cell, "." if isinstance(cell, Number) else marks, answers or {})
            except ValueError as error:
                failures[cell] = error
        return list(map(values.get, self.cells)), failures

    def _parse_cell(self, cell: str, marks: str, answers: Mapping[str, str]) -> Any:
        try:
            return parse_cell(self.field, cell, marks, self.unit, (self.title, self.name))
        except ValueError:
            if not answers:
                raise
        if key_of(cell) in answers:
            return parse_cell(self.field, answers[key_of(cell)], ".", self.unit)
        translated = re.sub(r"[^\W\d_]+", lambda word: answers.get(key_of(word[0]), word[0]), cell)
        return parse_cell(self.field, translated.strip(), marks, self.unit)


def marks_of(cells: list[str]) -> str:
    """Return the decimal marks that these cells prove. A real number in a workbook proves nothing about text."""
    return decimal_marks(cell for cell in cells if type(cell) is not Number)
