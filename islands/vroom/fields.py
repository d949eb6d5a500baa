"""One object of a request, read key by key. An error names its path, and so does a note on a key that is not known."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import Any

from islands.errors import InputError, printable, quoted
from islands.model.fleet import Window
from islands.model.windows import MOST_WINDOWS
from islands.vroom.keys import advice_for

LARGEST = 2**53
FOR_EVER = 2**32 - 1


def whole(value: Any, path: str, most: float = LARGEST) -> int:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= most or value != int(value):
        raise InputError(f"{path}: must be a whole number from 0 to {most:,.0f}, not {quoted(value)}")
    return int(value)


def _window(value: Any, path: str) -> Window:
    if not isinstance(value, list) or len(value) < 2:
        raise InputError(f"{path}: must be [opens, closes], not {quoted(value)}")
    opens, closes = (whole(time, path, 1e15) for time in value[:2])
    if closes < opens:
        raise InputError(f"{path}: the window closes before it opens")
    return float(opens), math.inf if closes == FOR_EVER else float(closes)


class Fields:
    def __init__(self, values: Any, path: str, keys: str, unknown: dict[str, str]) -> None:
        """Check one object of a request. `unknown` gathers unknown keys, each with the first place that has it."""
        if not isinstance(values, dict):
            raise InputError(f"{path}: must be an object, in braces, not {quoted(values)}")
        self.values: dict[str, Any] = {key: value for key, value in values.items() if value is not None}
        self.path, self.unknown = path, unknown
        self.indexes: dict[str, int] = {}  # of its places in a server's matrices
        self._keys = keys.split()
        self.refuse_lost_rules({}, ())

    def refuse_lost_rules(self, related: dict[str, str], present: Collection[str]) -> None:
        """Raise for an unknown key that means a rule, whether of this object or of the `related` keys of others."""
        for key in sorted(self.values.keys() - self._keys):
            if advice := advice_for(key, self._keys, (self.values.keys() & self._keys).union(present), related):
                raise self.error(key, f"no such key here, and a plan that ignored it could be wrong. {advice}")
            self.unknown.setdefault(key, self.at(key))

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def at(self, key: str) -> str:
        return f"{self.path}.{printable(key[:60])}".lstrip(".")

    def error(self, key: str, cause: str) -> InputError:
        return InputError(f"{self.at(key)}: {cause}")

    def get(self, key: str, kind: type | tuple[type, ...], name: str, default: Any = ...) -> Any:
        if key not in self and default is ...:
            raise self.error(key, "is missing")
        if key in self and not isinstance(self.values[key], kind):
            raise self.error(key, f"must be {name}, not {quoted(self.values[key])}")
        return self.values.get(key, default)

    def whole(self, key: str, default: Any = ..., most: float = 1e15) -> Any:
        value = self.get(key, object, "", default)
        return whole(value, self.at(key), most) if key in self else value

    def wholes(self, key: str) -> list[int]:
        return [
            whole(value, f"{self.at(key)}[{index}]") for index, value in enumerate(self.get(key, list, "a list", []))
        ]

    def text(self, key: str, default: str | None = None) -> str | None:
        text: str | None = self.get(key, str, "text", default)
        return text

    def point(self, key: str, *, on_globe: bool = False) -> tuple[float, float] | None:
        """Return a location as latitude and longitude, which VROOM has the other way round.

        Beside matrices any pair of numbers is accepted, and None is returned if it is no place on the globe.
        """
        value = self.get(key, list, "[longitude, latitude]", None)
        if value is None:
            return None
        is_pair = len(value) >= 2 and all(isinstance(number, int | float) for number in value[:2])
        is_place = is_pair and abs(value[0]) <= 360 and abs(value[1]) <= 90
        if not (is_place if on_globe else is_pair):
            raise self.error(key, f"must be [longitude, latitude], not {quoted(value)}")
        return (value[1], value[0]) if is_place else None

    def window(self, key: str) -> Window:
        return _window(self.values[key], self.at(key)) if key in self else (0.0, math.inf)

    def windows(self, key: str) -> tuple[Window, ...]:
        listed = self.get(key, list, "a list of [opens, closes]", [[0, FOR_EVER]])
        windows = sorted(_window(window, f"{self.at(key)}[{index}]") for index, window in enumerate(listed))
        if not 1 <= len(windows) <= MOST_WINDOWS or any(later[0] <= earlier[1] for earlier, later in pairwise(windows)):
            raise self.error(key, f"must be from 1 to {MOST_WINDOWS} windows that neither overlap nor touch")
        return tuple(windows)

    def part(self, key: str, keys: str, default: Any = ...) -> Fields:
        return Fields(self.get(key, object, "", default), self.at(key), keys, self.unknown)

    def parts(self, key: str, keys: str) -> Iterator[Fields]:
        for index, values in enumerate(self.get(key, list, "a list", [])):
            yield Fields(values, f"{self.at(key)}[{index}]", keys, self.unknown)
