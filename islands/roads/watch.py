"""Follows the fetching of roads."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable, Iterator


class Watch:
    def __init__(self, say: Callable[[str], None] = lambda _: None) -> None:
        self.say = say
        self.seconds = 0.0  # spent on fetching, which no time limit counts
        self._due = 0.0

    @contextlib.contextmanager
    def fetching(self) -> Iterator[None]:
        started = time.monotonic()
        yield
        self.seconds += time.monotonic() - started

    def progress(self, message: str) -> None:
        """Show a message, but at most every two seconds."""
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + 2
            self.say(message)
