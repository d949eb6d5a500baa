"""Who may serve whom, and where a vehicle may reload."""

from __future__ import annotations

from collections.abc import Iterator

from islands.errors import quoted, some
from islands.plans.evaluation.drive import Drive
from islands.plans.evaluation.violation import Violation


def access(drive: Drive) -> Iterator[Violation]:
    model, kind, number = drive.model, drive.kind, drive.number
    restricted = model.orders.restricted
    for row in drive.rows:
        if row >= model.depots and row not in restricted:
            continue
        stop = model.ids[row]
        if row < model.depots:
            if row not in kind.reload:
                yield Violation("reload", f"{drive.called} may not reload at {quoted(stop)}", number, stop)
        elif model.kinds and not model.may_drive_to(drive.itinerary.kind, number, row):
            lacking = some(map(quoted, sorted(model.orders.skills[row] - kind.skills)))
            fault = f"lacks the skill {lacking}" if lacking else "is not one that may serve it"
            message = f"{drive.called} visits {quoted(stop)}, but the vehicle {quoted(kind.id)} {fault}"
            yield Violation("skill", message, number, stop)
