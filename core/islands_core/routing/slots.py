"""Routes laid out for lanes: each a stretch of slots, from where it starts to where it ends."""

from __future__ import annotations

from islands_core.native.jit import inline
from islands_core.native.lanes import Lanes, load
from islands_core.native.structs import Ints, Longs, Singles, Struct

LENIENCE = 1 + 2e-7  # keeps a float's rounding from making a tight limit look missed


class Slots(Struct):
    place: Ints
    edge: Ints  # distance to the next slot
    travel: Ints  # duration to the next slot
    x: Singles
    y: Singles
    departure: Longs
    latest: Longs  # arrival that adds no time warp
    count: int
    notes: Singles  # columns of `count`, in which rules keep what they need to price an insertion


def new_slots(count: int, columns: int) -> Slots:
    return Slots(
        **{name: Ints.zeros(count) for name in ("place", "edge", "travel")},
        **{name: Singles.zeros(count) for name in ("x", "y")},
        **{name: Longs.zeros(count) for name in ("departure", "latest")},
        count=count,
        notes=Singles.zeros(count * columns),
    )


@inline
def note(slots: Slots, column: int, slot: int, value: int) -> None:
    slots.notes[column * slots.count + slot] = value


@inline
def noted(slots: Slots, column: int, slot: int) -> float:
    return slots.notes[column * slots.count + slot]


@inline
def notes_from(slots: Slots, column: int, slot: int) -> Lanes:
    return load(slots.notes, column * slots.count + slot)
