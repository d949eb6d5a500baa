"""Rewrites a plan's records by what has really happened, so that the day is planned again from the facts."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from islands.errors import nearest, quoted
from islands.fields.vehicles import ANYWHERE
from islands.formats.numbers import parse_length_of_time, parse_number
from islands.formats.plans.progress import DELAYED, FAILED, OUT, ProgressEvent
from islands.model.model import Model
from islands.model.past import Break
from islands.model.quantities import show_time
from islands.model.route import Route, RoutePast
from islands.model.values.scalars import spelling
from islands.plans.evaluation.evaluated import due_breaks, loading_time
from islands.plans.moments import read_moment
from islands.plans.replanning.retracing import ReportedStop, Retracing, without_stop
from islands.plans.saved.record import name_of, postponed


class VehicleProgress(NamedTuple):
    """Of one vehicle."""

    vehicle_type: int
    reports: list[ReportedStop]
    delays: list[float]
    outs: list[float]


class ProgressUpdate:
    def __init__(self, model: Model, records: dict[int, Route], now: float) -> None:
        """Prepare to apply the day's events. `records` are by vehicle number, and the events replace them."""
        self._model, self._records, self._now, self._names = model, records, now, model.names
        self.news: dict[int, VehicleProgress] = {}
        self.absences: dict[int, float] = {}
        self._depots = set(map(spelling, model.ids[: model.depots]))
        stops = [*map(spelling, model.ids), *(name_of(stop) for route in records.values() for stop in route.stops)]
        self._stops = {name.casefold(): name for name in stops} | {name: name for name in stops}
        self._reported: dict[str, ProgressEvent] = {}

    def apply(self, events: Sequence[ProgressEvent]) -> None:
        for event in events:
            self._note(event)
        for number, planned in self._records.items():
            if not (number in self.news and self.news[number].reports):
                self._records[number] = self._without_reported(planned)
        for number, news in self.news.items():
            record = self._records.get(number)
            delay = news.delays[-1] if news.delays else 0.0
            if news.reports:
                record = Retracing(self._model, news.vehicle_type, record, self._now, self._reported.keys()).record(
                    news.reports, delay
                )
            elif delay:
                record = self._delayed(number, news.vehicle_type, record, delay)
            if news.outs:
                self.absences[number] = math.inf
                for report in (report for report in news.reports if report.time > min(news.outs)):
                    raise report.event.error(
                        f"{quoted(report.event.vehicle)} is out since {show_time(self._model, min(news.outs))}"
                    )
                record = record and self._stranded(record, min(news.outs), is_reported=bool(news.reports))
            if record is not None:
                self._records[number] = record

    def _time(self, event: ProgressEvent) -> float:
        model = self._model
        try:
            if event.what != DELAYED:
                time = read_moment(model, event.time, self._now) if event.time else self._now
            elif (span := parse_length_of_time(event.time, "." if "." in event.time else ",")) is None:
                time = parse_number(event.time)
            else:
                time = span * model.minute
        except ValueError as error:
            raise event.error(str(error)) from None
        if not 0 <= time <= 1e15:
            raise event.error(f"the time must be from 0 to 1e15, not {quoted(event.time)}")
        if event.what != DELAYED and time > self._now + 1e-6:
            raise event.error(f"{show_time(model, time)} is after 'now', which is {show_time(model, self._now)}")
        return time

    def _vehicles(self, event: ProgressEvent, time: float) -> list[tuple[int, int]]:
        """Return the vehicle on the day that the event is about.

        One that is out of service is so on all later days too.
        """
        fleet = self._model.fleet
        found = self._names.vehicles(event.vehicle)
        if not found:
            known = quoted(nearest(event.vehicle, self._names.listed()))
            raise event.error(f"there is no vehicle {quoted(event.vehicle)}. Did you mean {known}?")
        found.sort(key=lambda vehicle: fleet[vehicle[0]].opens)
        moment = self._now if event.what == DELAYED else time
        nearest_day = min(
            found, key=lambda vehicle: max(fleet[vehicle[0]].opens - moment, moment - fleet[vehicle[0]].closes)
        )
        return found[found.index(nearest_day) :] if event.what == OUT else [nearest_day]

    def _note(self, event: ProgressEvent) -> None:
        time = self._time(event)
        for vehicle_type, number in self._vehicles(event, time):
            news = self.news.setdefault(number, VehicleProgress(vehicle_type, [], [], []))
            if event.what in (DELAYED, OUT):
                (news.outs if event.what == OUT else news.delays).append(time)
                continue
            if (
                name := self._stops.get(spelling(event.stop), self._stops.get(spelling(event.stop).casefold()))
            ) is None:
                known = quoted(nearest(event.stop, self._stops.values()))
                raise event.error(f"there is no stop {quoted(event.stop)}. Did you mean {known}?")
            if name in self._depots and event.what == FAILED:
                raise event.error(f"{quoted(event.stop)} is a depot, so it cannot have failed")
            if name not in self._depots and (first := self._reported.setdefault(name, event)) is not event:
                raise event.error(
                    f"{quoted(event.stop)} is {first.what} already, at {quoted(first.time)} by {quoted(first.vehicle)}"
                )
            if news.reports and time < news.reports[-1].time:
                order = f"{quoted(event.stop)} is listed after {quoted(news.reports[-1].event.stop)}"
                raise event.error(f"{order}, but has an earlier time: correct the time or the order")
            news.reports.append(ReportedStop(name, time, event.what == FAILED, event))

    def _without_reported(self, record: Route) -> Route:
        """Return the route without the stops that another vehicle has reported."""
        for at in reversed(range(len(record.stops))):
            if event := self._reported.get(name_of(record.stops[at])):
                if record.past and at < record.past.begun:
                    raise event.error(
                        f"{quoted(event.stop)} was served by another vehicle, as the initial plan records"
                    )
                record = without_stop(record, at, self._depots)
        return record

    def _begun_by(self, record: Route, time: float) -> int:
        begun = sum(
            stop.departure < time if name_of(stop) in self._depots else stop.start <= time for stop in record.stops
        )
        return max(begun, record.past.begun if record.past else 0)

    def _delayed(self, number: int, index: int, record: Route | None, delay: float) -> Route | None:
        """Return a delayed vehicle's route. It is taken to have been held up where the plan had it that long ago."""
        vehicle_type = self._model.fleet[index]
        since = self._now - delay
        if record is None or not record.stops:
            self.absences[number] = max(self._now, vehicle_type.opens) + delay
            return record
        loading = record.departure - loading_time(self._model, vehicle_type)
        if loading >= since and not (record.past and record.past.fixed):
            self.absences[number] = loading + delay
        begun = self._begun_by(record, since)
        stops = [*record.stops[:begun], *(postponed(stop, delay) for stop in record.stops[begun:])]
        if begun and stops[begun - 1].departure >= since:
            stops[begun - 1] = replace(stops[begun - 1], departure=stops[begun - 1].departure + delay)
        breaks = []
        for taken, rule in zip(record.breaks, due_breaks(vehicle_type, record.departure, record.breaks), strict=False):
            if taken.after < begun or taken.start < since:
                breaks.append(taken)
            elif taken.start + delay <= rule.windows[-1][1]:
                breaks.append(Break(taken.start + delay, taken.end + delay, taken.after))
            else:  # The break is still due, so the leg no longer includes it.
                at = taken.after
                if at < len(stops) and taken.end + delay <= stops[at].arrival and not vehicle_type.rests_on_road:
                    stops[at] = replace(stops[at], arrival=stops[at].arrival - (taken.end - taken.start))
                break
        if record.departure >= since and not begun:
            record = replace(record, departure=record.departure + delay)
        if record.arrival >= since or begun < len(stops):
            record = replace(record, arrival=record.arrival + delay)
        return replace(record, stops=stops, breaks=breaks)

    def _stranded(self, record: Route, time: float, *, is_reported: bool) -> Route:
        """Return the route of a vehicle that has broken down, which ends at the last stop that it had begun."""
        count = record.past.begun if is_reported and record.past else self._begun_by(record, time)
        if count == len(record.stops) and record.arrival <= time:
            return record
        while count and name_of(record.stops[count - 1]) in self._depots:
            count -= 1
        return replace(
            record,
            stops=record.stops[:count],
            breaks=[taken for taken in record.breaks if taken.after < count],
            arrival=record.stops[count - 1].departure if count else record.departure,
            end=ANYWHERE,
            past=RoutePast(self._now, fixed=count, begun=count, homing=True),
        )
