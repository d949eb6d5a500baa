"""Checks the single values that describe a problem: amounts, counts, choices and words."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import numpy as np

from islands.errors import InputError, nearest, quoted
from islands.model.values.arrays import LARGEST, to_floats

Id = str | int


def spelling(name: object) -> str:
    """Return a key that is equal for ids that look the same, however their accents and spaces are stored."""
    text = str(name)
    return text if text.isascii() else unicodedata.normalize("NFC", text).replace("\u00a0", " ")


def is_blank(value: Any) -> bool:
    """Return whether a value is None, or what pandas puts in an empty cell."""
    return (
        value is None
        or type(value).__name__ in ("NAType", "NaTType")
        or (isinstance(value, float | np.floating) and math.isnan(value))
        or (isinstance(value, np.datetime64 | np.timedelta64) and bool(np.isnat(value)))
    )


def amount(name: str, given: Any, *, unlimited: bool = False) -> float:
    value = to_floats(name, given)
    if value.ndim != 0:
        raise InputError(f"{name}: must be one number")
    if not (0 <= value <= LARGEST or (unlimited and value > 0)):
        raise InputError(f"{name}: must be a number from 0 to 1e15, not {quoted(given)}")
    return float(value)


def whole(name: str, given: Any, least: int = 1) -> int:
    count = amount(name, given)
    if count < least or not count.is_integer():
        raise InputError(f"{name}: must be a whole number, {least} or more, not {quoted(given)}")
    return int(count)


def choice(name: str, given: str, valid: tuple[str, ...]) -> str:
    if given not in valid:
        choices = ", ".join(valid)
        raise InputError(f"{name}: {quoted(given)} is not one of {choices}. Did you mean '{nearest(given, valid)}'?")
    return given


def items_of(given: Any, names: Iterable[str] = ()) -> list[Any]:
    """Return the items of a list, of a single value, or of a text that spaces or commas separate.

    The `names` are kept whole, even if they contain spaces or commas.
    """
    if isinstance(given, str):
        known = set(names)
        pieces = [given.strip()] if spelling(given.strip()) in known else map(str.strip, re.split("[,;]", given))
        return [word for piece in pieces for word in ([piece] if spelling(piece) in known else piece.split())]
    return [] if is_blank(given) else list(given) if isinstance(given, Iterable) else [given]


def words(given: Any) -> frozenset[str]:
    """Return the given words in lower case."""
    return frozenset(spelling(word).casefold() for word in items_of(given))


def is_url(given: object) -> bool:
    return isinstance(given, str) and re.match(r"\s*https?://", given, re.I) is not None


def is_none(given: object) -> bool:
    """Return whether the word 'none' or 'no' stands in place of a file's name."""
    return isinstance(given, str) and given.strip().lower() in ("none", "no")
