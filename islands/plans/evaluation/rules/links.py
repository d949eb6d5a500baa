"""A stop is first or last if it must be, rides with those that it needs, and has its goods from the right depot."""

from __future__ import annotations

from collections.abc import Iterator

from islands.errors import quoted, some
from islands.model.links import FIRST
from islands.plans.evaluation.drive import Drive
from islands.plans.evaluation.violation import Violation


def links(drive: Drive) -> Iterator[Violation]:
    for rule, kind in ((_positions, "position"), (_together, "together"), (_after, "after"), (_sources, "depot")):
        for row, fault in rule(drive) if drive.model.links else ():
            stop = drive.model.ids[row]
            yield Violation(kind, f"{drive.called} visits {quoted(stop)}{fault}", drive.number, stop)


def _positions(drive: Drive) -> Iterator[tuple[int, str]]:
    for row in drive.customers:
        position = drive.model.links.positions.get(row)
        if position and row != (other := drive.customers[0 if position == FIRST else -1]):
            side = "after" if position == FIRST else "before"
            yield row, f" {side} {quoted(drive.model.ids[other])}, but it must be {position}"


def _together(drive: Drive) -> Iterator[tuple[int, str]]:
    model, customers = drive.model, set(drive.customers)
    for rows in (rows for rows in model.links.together if not customers.isdisjoint(rows)):
        if lacking := [
            quoted(model.ids[row]) for row in rows if row not in customers and row not in model.dispatch.lost
        ]:
            yield (
                next(row for row in rows if row in customers),
                f" without {some(lacking)}, which must be on the same route",
            )


def _after(drive: Drive) -> Iterator[tuple[int, str]]:
    places = {row: at for at, row in enumerate(drive.customers)}
    for earlier, later in drive.model.links.after:
        if later in places and places.get(earlier, len(places)) > places[later]:
            how = "before" if earlier in places else "without"
            yield later, f" {how} {quoted(drive.model.ids[earlier])}, which must come earlier on the same route"


def _sources(drive: Drive) -> Iterator[tuple[int, str]]:
    model, source, commitment = drive.model, drive.kind.start, drive.commitment
    for at, row in enumerate(drive.rows):
        source = row if row < model.depots else source
        is_loaded = commitment is not None and (at < drive.settled or row in commitment.aboard)
        if model.links.loaded_at.get(row, source) != source and not is_loaded:
            trip = "that begins at no depot" if source is None else f"from {quoted(model.ids[source])}"
            yield row, f" on a trip {trip}, but its goods are at {quoted(model.ids[model.links.loaded_at[row]])}"
