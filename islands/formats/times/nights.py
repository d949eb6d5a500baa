"""Clock times without dates, on a working day that passes midnight."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from islands.model.calendar import DAY, Calendar

Span = tuple[Any, Any]  # None is no limit

AFTERNOON, MORNING = 13 * 60, 6 * 60
# A longer span that ends before it starts is a slip, and not a night.
LONGEST_BY_DAY, LONGEST_SHIFT, LONGEST_BY_NIGHT, LONGEST_OF_DEPOT = (60 * hours for hours in (12, 14, 16, 23))
NOTE = "times past midnight are taken to be on the next day"


def _is_closed(span: Span) -> bool:
    return all(isinstance(time, int | float) for time in span) and span[1] < float("inf")


def _is_whole_day(span: Span) -> bool:
    return _is_closed(span) and span[0] == 0 and DAY - 1 <= span[1] <= DAY


def after_midnight(calendar: Calendar, time: float) -> float:
    """Return a time of day, moved to the next day if it is in small hours that the working day covers."""
    start, end = calendar.night or (0, 0)
    return time + DAY if time < start and time + DAY <= end else time


class WorkingDay:
    """Moves only times that could not be kept as they stand."""

    def __init__(
        self, calendar: Calendar, depots: Iterable[Span], shifts: Iterable[Span], windows: Iterable[Span]
    ) -> None:
        """Find the working day from the depots' hours, or else from the shifts, or else from the stops' windows."""
        depots, shifts, windows = (list(filter(_is_closed, spans)) for spans in (depots, shifts, windows))
        # Otherwise 9:00-5:00 is most likely an office's day.
        self._has_afternoons = any(time >= AFTERNOON for span in (*depots, *shifts, *windows) for time in span)
        self.calendar, self.has_moved = calendar, False
        self._hours = [self._unwrapped(span, LONGEST_OF_DEPOT) for span in depots if not _is_whole_day(span)]
        self._hours = self._hours or [
            self._unwrapped(span, LONGEST_SHIFT) for span in shifts if not _is_whole_day(span)
        ]
        spans = self._hours or [self._unwrapped(span, LONGEST_BY_DAY) for span in windows if span[1] < span[0]]
        end = max((closes for opens, closes in spans if opens < DAY < closes < opens + DAY), default=None)
        if end is not None:
            first = end - DAY if self._hours else max(end - DAY, MORNING)
            start = min((opens for opens, _ in self._hours or windows if opens >= first), default=0)
            self.calendar = replace(self.calendar, night=(start, end if self._hours else start + DAY))
        self._starts_again = self.calendar.wraps  # so that 00:00 is the coming midnight, and not the last

    def _move(self, span: Span) -> Span:
        self.has_moved = True
        self.calendar = replace(self.calendar, wraps=True)
        return span

    def _unwrapped(self, span: Span, longest: float) -> Span:
        if not (_is_closed(span) and span[1] < span[0] < DAY):
            return span
        opens, closes = span
        is_clear = (
            opens >= AFTERNOON or self.calendar.twelve_hours or (self._has_afternoons and longest == LONGEST_OF_DEPOT)
        )
        return (
            self._move((opens, closes + DAY)) if closes == 0 or (is_clear and closes + DAY - opens <= longest) else span
        )

    def moment(self, time: Any) -> Any:
        is_moment = isinstance(time, int | float) and (time > 0 or self._starts_again)
        return self._move((time + DAY, None))[0] if is_moment and after_midnight(self.calendar, time) > time else time

    def _placed(self, span: Span, longest: float) -> Span:
        opens, closes = span = self._unwrapped(span, longest)
        if self.calendar.night is None or not all(isinstance(time, int | float | None) for time in span):
            return span
        if closes is None or closes == float("inf"):
            return self.moment(opens), closes
        if _is_whole_day(span) and self._starts_again:
            return opens, None
        if closes < self.calendar.night[0]:
            return self._move((None if opens is None else opens + DAY, closes + DAY))
        return span

    def hours(self, span: Span) -> Span:
        """Return a depot's hours, placed in the working day."""
        return self._placed(span, LONGEST_OF_DEPOT)

    def shift(self, span: Span) -> Span:
        """Return a shift or a break's window, placed in the working day."""
        return self._placed(span, LONGEST_SHIFT if self.calendar.night else 0)

    def windows(self, spans: Sequence[Span]) -> list[Span]:
        """Return a stop's windows, placed in the working day. One that is open all night is open this morning too."""
        found = []
        for written in spans:
            span = self._placed(written, LONGEST_BY_NIGHT if self.calendar.night else LONGEST_BY_DAY)
            wrapped = _is_closed(written) and written[1] < written[0] and span != written
            if wrapped and any(opens < written[1] for opens, _ in self._hours):
                found.append((None, written[1]))
                if all(closes < written[0] for _, closes in self._hours):
                    continue
            found.append(span)
        return found
