"""A request's `options`, and the effort that suits it."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

USUAL_TASKS, USUAL_SECONDS = 60, 0.31
# Requests of up to so many tasks are answered within the 5 s for which openrouteservice-js waits.
PROMPT_TASKS, PROMPT_SECONDS = 1000, 3.5
MOST_EXPLORATION = 5
PATIENCE = 100  # a limit lets the search take up to so many times as long as usual


class Options(NamedTuple):
    geometry: bool = False
    plan_mode: bool = False
    threads: int | None = None
    exploration: float | None = None
    limit: float | None = None  # seconds

    @property
    def bound_the_time(self) -> bool:
        return self.limit is not None or self.exploration is not None

    def seconds(self, tasks: int) -> float:
        """Return the time limit.

        It grows a little more slowly than VROOM's run time, and doubles with each exploration level.
        """
        share = tasks / USUAL_TASKS
        usual: float = USUAL_SECONDS * min(share**2.5, share**1.7)
        depth = 2.0 ** (0 if self.exploration is None else self.exploration - MOST_EXPLORATION)
        if self.limit is not None:
            return max(min(self.limit, PATIENCE * usual * depth), 1e-3)
        return max(min(usual, PROMPT_SECONDS * max(tasks / PROMPT_TASKS, 1)) * depth, 1e-3)


def options_of(given: Any) -> Options:
    """Return a request's options. As in vroom-express, what is unknown or of the wrong type is ignored."""
    values = given if isinstance(given, dict) else {}
    numbers = {key: value for key, value in values.items() if type(value) in (int, float) and 0 <= value < math.inf}
    threads, exploration, limit = map(numbers.get, "txl")
    return Options(
        bool(values.get("g")),
        bool(values.get("c")),
        None if threads is None else max(int(threads), 1),
        None if exploration is None else min(exploration, MOST_EXPLORATION),
        limit,
    )
