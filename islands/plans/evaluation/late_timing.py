"""Where a route that is late anyway should rest, so that it is least late in all."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from islands.model.fleet import BreakRule, Window
from islands.plans.evaluation.drive import Call, Drive, sparing_departures


class Rest(NamedTuple):
    after: int  # stops
    on_arrival: bool  # at the next one, or else before driving there
    rule: BreakRule


class Timing(NamedTuple):
    departure: float
    rests: tuple[Rest, ...]
    overnight: tuple[int, ...] = ()  # the stops, by position, where it waits for the next day instead of being late


class _Way(NamedTuple):
    clock: float
    late: float
    rests: tuple[Rest, ...]

    def spend(self, windows: Sequence[Window], length: float) -> _Way:
        opens, closes = next((window for window in windows if self.clock <= window[1]), windows[-1])
        return _Way(max(self.clock, opens) + length, self.late + max(self.clock - closes, 0), self.rests)


def _unbeaten(ways: Iterable[_Way]) -> Iterator[_Way]:
    least: dict[int, float] = {}
    for way in sorted(ways, key=lambda way: way[:2]):
        if way.late < least.get(len(way.rests), float("inf")):
            least[len(way.rests)] = way.late
            yield way


def least_late(drive: Drive, calls: Sequence[Call]) -> Timing:
    """Return the timing with the least lateness in all. A late break counts as a late stop."""
    ends = [
        (way.late, way.clock, Timing(departure, way.rests))
        for departure in sparing_departures(drive.kind, *calls[0].windows[0])
        for way in _ends(drive, calls, departure)
    ]
    return min(ends, key=lambda end: end[:2])[2]


def _ends(drive: Drive, calls: Sequence[Call], departure: float) -> Iterator[_Way]:
    due = drive.breaks_to_take(departure)

    def rested(way: _Way, after: int, on_arrival: bool) -> Iterator[_Way]:
        yield way
        for rule in due[len(way.rests) :]:
            way = way.spend(rule.windows, rule.length)._replace(rests=(*way.rests, Rest(after, on_arrival, rule)))
            yield way

    ways = [_Way(departure + calls[0].work, 0.0, ())]
    for after, call in enumerate(calls[1:], drive.settled):
        ways = [result for way in ways for result in rested(way, after, False)]
        ways = [way._replace(clock=drive.reaches(after, way.clock)) for way in ways]
        ways = [result for way in ways for result in rested(way, after, True)] if call is not calls[-1] else ways
        ways = list(_unbeaten(way.spend(call.windows, call.work) for way in ways))
    for way in ways:
        if len(way.rests) == len(due) or way.clock <= due[len(way.rests)].windows[0][0]:
            overrun = max(way.clock - departure - drive.longest(has_rested=bool(way.rests)), 0)
            yield way._replace(late=way.late + overrun)
