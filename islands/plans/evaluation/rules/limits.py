"""The most distance, duration, driving and stops for a route."""

from __future__ import annotations

from collections.abc import Iterator

from islands.model.quantities import show_amount, show_span, tolerance
from islands.plans.evaluation.drive import Drive, driven
from islands.plans.evaluation.violation import Violation


def limits(drive: Drive) -> Iterator[Violation]:
    kind, number = drive.kind, drive.number
    departure, duration = drive.timetable.departure, drive.timetable.duration

    def span(time: float) -> str:
        return show_span(drive.model, time)

    for name, words, used, most, show, origin in (
        ("distance", "drives {}", driven(drive.distances), kind.max_distance, show_amount, 0),
        ("duration", "lasts {}", duration, kind.max_duration, span, departure),
        ("duration", "drives for {}", driven(drive.durations), kind.max_driving, span, 0),
        ("stops", "has {} stops", len(drive.customers), kind.max_stops, show_amount, 0),
    ):
        if used - most > tolerance(8 * origin, used):
            message = f"{drive.called} {words.format(show(used))}, above its limit of {show(most)}"
            yield Violation(name, message, number, amount=used - most)
