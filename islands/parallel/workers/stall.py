"""Tells when an island has plainly stopped improving, so that a run with no limit of its own can end."""

from __future__ import annotations

from islands_core.routing.record import BestFound
from islands_core.routing.solution import is_feasible

LEAST_PATIENCE = 60  # iterations
# The default's last cycle but two ends at 1/64 of the run. A solution from by then that outlasts the next cycle and
# the seeds of the last is unlikely to fall.
EARLY, LATE = 1 / 50, 2 / 5


class Stall:
    def __init__(self, customers: int, limit: float) -> None:
        self._patience = LEAST_PATIENCE + 2 * customers**2
        self._limit = limit
        self._improvements, self._iteration, self._seconds = 0, 0, 0.0

    def note(self, record: BestFound, iteration: int, seconds: float) -> bool:
        if record.improvements != self._improvements:
            self._improvements, self._iteration, self._seconds = record.improvements, iteration, seconds
        outlasted = self._seconds < EARLY * self._limit and seconds > LATE * self._limit
        return (outlasted or iteration - self._iteration >= self._patience) and is_feasible(record.best)
