"""What can go wrong, and how users' text is quoted when it does."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from itertools import islice

MOST_FAULTS = 20  # bad values that one message lists


class InputError(ValueError):
    """Bad input. The message names the place and the cause."""

    def at(self, place: str) -> InputError:
        """The same with a place before it."""
        kind = (
            type(self) if type(self) is LimitError else RoutingError if isinstance(self, RoutingError) else InputError
        )
        return kind(f"{place}: {self}")


class RoutingError(InputError):
    """A routing server failed, or has no roads for the stops."""


class LimitError(InputError):
    """There is more than is allowed."""


class StopError(InputError):
    """A bad value for one stop or for several. A reader turns each row into a line of its file."""

    def __init__(self, field: str, row: int, cause: str, index: int | None = None) -> None:
        """`index` is the place in the field, where that is not by row."""
        super().__init__(field, row, cause, index)
        self.field = field
        self.row = row
        self.cause = cause
        self.index = row if index is None else index
        self.faults = [(row, cause)]  # the row -1 stands for all

    @classmethod
    def of(cls, field: str, faults: Iterable[tuple[int, str]]) -> StopError:
        """Return the error of the first of these rows, which knows the others too."""
        listed = list(islice(faults, MOST_FAULTS))
        error = cls(field, *listed[0])
        error.faults = listed
        return error

    def __str__(self) -> str:
        return f"{self.field}{'' if self.index < 0 else [self.index]}: {self.cause}"


class FleetError(InputError):
    """A bad value for one vehicle type. A reader turns the index into a line of its file."""

    def __init__(self, index: int, key: str, cause: str) -> None:
        super().__init__(index, key, cause)
        self.index, self.key, self.cause = index, key, cause

    def __str__(self) -> str:
        return f"fleet[{self.index}].{self.key}: {self.cause}"


def printable(text: object) -> str:
    """The text with control characters spelt out, so that it cannot steer a terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))


def shortened(text: object, most: int) -> str:
    shown = str(text)
    return printable(shown if len(shown) <= most else shown[: most - 3] + "...")


def quoted(text: object) -> str:
    return f"'{shortened(text, 60)}'"


def figure(value: float) -> str:
    """A number as a person would write it."""
    return f"{value:.12g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def some(items: Iterable[object], most: int = 10) -> str:
    names = [str(item) for item in items]
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def nearest(word: object, valid: Iterable[str], cutoff: float = 0) -> str:
    return next(iter(difflib.get_close_matches(str(word)[:100], list(valid), n=1, cutoff=cutoff)), "")
