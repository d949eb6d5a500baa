"""Until when a stop may be served late, where a problem covers several days."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

from islands.model.calendar import DAY
from islands.model.fleet import Window

SECOND = 1 / 60


def closing_at(windows: Sequence[Window], start: float) -> float:
    """Return the closing from which lateness counts for a service that starts at this time."""
    for opens, closes in reversed(windows):
        if opens <= start * (1 + 1e-13):  # a saved time is rounded to 14 digits
            return closes
    return windows[0][1]


class WorkingDays:
    """Tells where one working day ends. That is at midnight, unless a night shift carries the day on."""

    def __init__(self, hours: Iterable[Window]) -> None:
        """Find the night shifts among `hours`, which are the shifts and the depots' opening hours."""
        self._nights = {
            (opens, closes) for opens, closes in hours if closes - opens < DAY and opens // DAY < closes // DAY
        }

    def end_of(self, window: Window) -> float:
        """Return the last moment of the day on which this window closes."""
        opens, closes = window
        nights = [end for start, end in self._nights if start <= closes <= end and opens // DAY <= start // DAY]
        return max(nights, default=max(math.ceil(closes / DAY) * DAY - SECOND, closes))

    def extended(self, windows: Sequence[Window], max_late: float, *, ends_daily: bool) -> tuple[Window, ...]:
        """Return the windows, with each day's last one open for as long as the stop may be late on that day.

        Without `ends_daily`, no date binds the very last window, so its lateness may run on past midnight.
        """
        found = []
        for (opens, closes), (next_opens, next_closes) in pairwise(windows):
            day_ends = self.end_of((opens, closes))
            if next_closes > day_ends:
                closes = max(min(closes + max_late, day_ends, next_opens - SECOND), closes)
            found.append((opens, closes))
        opens, closes = windows[-1]
        day_ends = self.end_of((opens, closes)) if ends_daily and closes < math.inf else math.inf
        return (*found, (opens, min(closes + max_late, day_ends)))
