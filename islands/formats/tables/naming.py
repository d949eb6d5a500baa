"""What the user says that columns are, so that an export need not be edited."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping

from islands.errors import InputError, nearest, quoted

IGNORE, DETAIL = "ignore", "detail"  # left out altogether; passed on with its stop

GivenColumns = Mapping[str, str] | Iterable[str] | str


def _key(title: object) -> str:
    return re.sub(r"[\s_-]+", " ", unicodedata.normalize("NFKC", str(title))).strip().casefold()


def remedy(title: str, meaning: str) -> str:
    named, ignored = (f"--column {quoted(f'{title}={own}')}" for own in (meaning, DETAIL))
    return f"Say so with {named}, or pass it on unused with {ignored}"


def pairs_of(given: GivenColumns) -> dict[str, str]:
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
    def __init__(self, given: GivenColumns | None = None) -> None:
        try:
            self._pairs = {_key(title): (title, meaning) for title, meaning in pairs_of(given or {}).items()}
        except ValueError as error:
            raise InputError(f"columns: {error}") from None
        self._titles: list[str] = []
        self._meanings: list[str] = [IGNORE, DETAIL]
        self._used: set[str] = set()

    def meaning(self, title: str) -> str | None:
        return self._pairs.get(_key(title[:200]), ("", None))[1] if self._pairs else None

    def record(self, titles: Iterable[str], understood: Iterable[str], meanings: Iterable[str]) -> None:
        """What a table had, so that a title or a meaning that none has can be refused."""
        self._titles += titles
        self._meanings += meanings
        self._used |= set(map(_key, understood))

    def refuse_unused(self) -> None:
        for key in self._pairs.keys() - self._used:
            title, meaning = self._pairs[key]
            if key in map(_key, self._titles):
                known = nearest(meaning, self._meanings)
                raise InputError(f"columns: {quoted(title)} cannot mean {quoted(meaning)}. Did you mean '{known}'?")
            advice = f". Did you mean {quoted(nearest(title, self._titles))}?" if self._titles else ""
            raise InputError(f"columns: no table has a column {quoted(title)}{advice}")
