"""The lines of numbers that benchmark files are made of."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from islands.formats.numbers import parse_number
from islands.formats.text import Text
from islands.model.values.arrays import Numbers


def numbers_on_line(text: Text, number: int, words: Sequence[str]) -> Numbers:
    """Return the numbers on a line of a benchmark file. Those formats have no thousands separators."""
    try:
        return np.array(words, np.float64)
    except ValueError:
        try:
            return np.array([parse_number(word, "," if "," in word else ".") for word in words])
        except ValueError as error:
            raise text.error(number, str(error)) from None


def words_of(line: str) -> list[str]:
    """Return a line's words, split at spaces or at the separators that a spreadsheet puts there."""
    words = line.replace(";", " ").replace('"', " ").split()
    if "," in line and (len(words) == 1 or any(word.endswith(",") for word in words)):
        return line.replace(",", " ").replace('"', " ").split()
    return words
