"""What the user says that columns and cells mean, so that an export need not be edited."""

from __future__ import annotations

import re
import shlex
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any

from islands.errors import printable, quoted

IGNORE = "ignore"  # the column is left out altogether
DETAIL = "detail"  # the column is carried to the outputs
OTHERS = "*"
FLAGS = {"columns": "--column", "values": "--value", "depot": "--depot"}


def key_of(text: object) -> str:
    """Return a key that is the same for all the ways in which a user may type this title or cell."""
    return re.sub(r"[\s_-]+", " ", unicodedata.normalize("NFKC", printable(" ".join(str(text).split())))).casefold()


def flag(subject: str, meaning: str, option: str = "columns") -> str:
    """Return the flag that gives this answer, ready to paste into a shell."""
    pair = printable(f"{' '.join(subject[:200].split())}={meaning}")
    separator = "=" if pair[0] == "-" else " "
    return FLAGS[option] + separator + (shlex.quote(pair) if "'" in pair else f"'{pair}'")


def pairs_of(given: Any) -> dict[str, str]:
    """Return the answers from a mapping, or from texts such as 'A=B'. Raise ValueError with the cause."""
    if not isinstance(given, Iterable):
        raise ValueError(f"must be titles with their meanings, not {quoted(given)}")
    texts = [given] if isinstance(given, str) else given
    pairs = {}
    for subject, meaning in (
        given.items() if isinstance(given, Mapping) else (str(text).rpartition("=")[::2] for text in texts)
    ):
        if not str(subject).strip():
            raise ValueError(f"{quoted(meaning)} needs a title and a meaning, as in 'Deliver by=closes'")
        if isinstance(meaning, bool):  # as YAML reads a bare yes or no
            meaning = "yes" if meaning else "no"
        pairs[str(subject).strip()] = "" if meaning is None else str(meaning).strip()
    return pairs
