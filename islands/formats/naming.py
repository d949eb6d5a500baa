"""What the user says that columns are, so that an export need not be edited."""

from __future__ import annotations

import re
import shlex
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any

from islands.errors import InputError, nearest, printable, quoted

IGNORE, DETAIL = "ignore", "detail"  # left out altogether; passed on with its row
OTHERS = "*"


def _key(title: object) -> str:
    return re.sub(r"[\s_-]+", " ", unicodedata.normalize("NFKC", printable(" ".join(str(title).split())))).casefold()


def flag(title: str, meaning: str) -> str:
    """Ready to paste into a shell."""
    pair = printable(f"{' '.join(title[:200].split())}={meaning}")
    return "--column" + ("=" if pair[0] == "-" else " ") + (shlex.quote(pair) if "'" in pair else f"'{pair}'")


def pairs_of(given: Any) -> dict[str, str]:
    """Raises ValueError with the cause."""
    if not isinstance(given, Iterable):
        raise ValueError(f"must be titles with their meanings, not {quoted(given)}")
    pairs = {}
    listed = (str(own).rpartition("=")[::2] for own in ([given] if isinstance(given, str) else given))
    for title, meaning in given.items() if isinstance(given, Mapping) else listed:
        if not (str(title).strip() and isinstance(meaning, str) and meaning.strip()):
            raise ValueError(f"{quoted(title or meaning)} needs a title and a meaning, as in 'Deliver by=closes'")
        pairs[str(title).strip()] = meaning.strip()
    return pairs


class Naming:
    def __init__(self, given: Any = None) -> None:
        try:
            self._pairs = {_key(title): (title, meaning) for title, meaning in pairs_of(given or {}).items()}
        except ValueError as error:
            raise InputError(f"columns: {error}") from None
        self.others = self._pairs.pop(OTHERS, ("", ""))[1].lower()  # what becomes of those that nobody knows
        if self.others not in ("", IGNORE, DETAIL):
            raise InputError(f"columns: '{OTHERS}' can mean only '{DETAIL}' or '{IGNORE}'")
        self._titles: list[str] = []
        self._meanings: list[str] = [IGNORE, DETAIL]
        self._seen: set[str] = set()
        self._used: set[str] = set()

    @staticmethod
    def _keys(table: str, title: str) -> list[str]:
        return [_key(f"{table}.{title[:200]}"), _key(title[:200])]

    def meaning(self, table: str, title: str) -> str | None:
        keys = self._keys(table, title) if self._pairs else ()
        return next((self._pairs[key][1] for key in keys if key in self._pairs), None)

    def record(self, table: str, titles: list[str], understood: Iterable[str], meanings: Iterable[str]) -> None:
        """What a table had, so that a title or a meaning that none has can be refused."""
        self._titles += titles
        self._meanings += meanings
        self._seen.update(key for title in titles for key in self._keys(table, title))
        self._used.update(key for title in understood for key in self._keys(table, title))

    def unmistakable(self, table: str, title: str) -> str:
        """With its table's name, if another table has that title too."""
        return f"{table}.{title}" if list(map(_key, self._titles)).count(_key(title)) > 1 else title

    def refuse_unused(self) -> None:
        for key in self._pairs.keys() - self._used:
            title, meaning = self._pairs[key]
            known = nearest(meaning, self._meanings, 0.6)
            if key in self._seen:
                advice = f". Did you mean '{known}'?" * bool(known)
                raise InputError(f"columns: {quoted(title)} cannot mean {quoted(meaning)}{advice}")
            advice = f". Did you mean {quoted(nearest(title, self._titles))}?" if self._titles else ""
            raise InputError(f"columns: no table has a column {quoted(title)}{advice}")
