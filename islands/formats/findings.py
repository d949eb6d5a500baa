"""What a reader found in a file, before the user's options make a Problem of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from islands.formats.numbers import parse_number
from islands.formats.text import Text
from islands.model.arrays import Numbers
from islands.model.calendar import Calendar


@dataclass
class Findings:
    fields: dict[str, Any]  # Problem's arguments, with the stops in the file's order
    lines: dict[str, Sequence[int]] = field(default_factory=dict)  # by field: the line of each stop
    depots: list[int] = field(default_factory=lambda: [0])  # their rows in the file
    fleet: list[dict[str, Any]] = field(default_factory=list)  # the keys of each kind, where the file has vehicle rules
    numbers: list[list[int]] = field(default_factory=list)  # of each kind's vehicles, where the file lists them
    calendar: Calendar = field(default_factory=Calendar)
    texts: Sequence[Text] = ()  # each stop's, where they come from several
    files: list[str] = field(default_factory=list)  # that it led to


def numbers_on_line(text: Text, number: int, words: Sequence[str]) -> Numbers:
    """For the benchmark formats, which know no thousands separators."""
    try:
        return np.array(words, np.float64)
    except ValueError:
        try:
            return np.array([parse_number(word, "," if "," in word else ".") for word in words])
        except ValueError as error:
            raise text.error(number, str(error)) from None


def words_of(line: str) -> list[str]:
    """Splits at spaces, or at the separators that a spreadsheet puts there."""
    words = line.replace(";", " ").replace('"', " ").split()
    if "," in line and (len(words) == 1 or any(word.endswith(",") for word in words)):
        return line.replace(",", " ").replace('"', " ").split()
    return words
