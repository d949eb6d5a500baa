"""Routes laid out for SIMD vectors: each a block of slots, from where it starts to where it ends."""

from __future__ import annotations

from islands_core.native.jit import inline
from islands_core.native.simd import WIDTH, Vector, load
from islands_core.native.structs import Ints, Longs, Singles, Struct

NEVER = 1 << 50  # the closing time of a window that does not close, and the value of a limit that does not bind
LENIENCE = 1 + 2e-7  # keeps a float's rounding from making a tight limit look missed
TIME_COLUMNS = 4  # for each number of breaks behind a slot, or ahead of it:
DEPARTURE, LATEST, WARP_BEFORE, WARP_AFTER = range(TIME_COLUMNS)


class Slots(Struct):
    place: Ints
    edge: Ints  # distance to the next slot
    travel: Ints  # duration to the next slot
    x: Singles
    y: Singles
    departure: Longs
    latest: Longs  # arrival that adds no time warp
    count: int
    segment_data: Longs  # columns of `count`, in which rules keep what they need to price an insertion


def new_slots(count: int, columns: int, timed: bool) -> Slots:
    """Return empty slots.

    The departures and the latest arrivals are the first two columns of notes, if there are such.
    """
    count = (count // WIDTH | 1) * WIDTH + 2 * WIDTH  # an odd number of lines, or the columns would crowd the cache
    segment_data = Longs.zeros(count * columns)
    times = segment_data.values if columns and timed else Longs.zeros(2 * count).values
    return Slots(
        **{name: Ints.zeros(count) for name in ("place", "edge", "travel")},
        **{name: Singles.zeros(count) for name in ("x", "y")},
        departure=Longs(times[:count]),
        latest=Longs(times[count : 2 * count]),
        count=count,
        segment_data=segment_data,
    )


@inline
def set_data(slots: Slots, column: int, slot: int, value: int) -> None:
    slots.segment_data[column * slots.count + slot] = value


@inline
def get_data(slots: Slots, column: int, slot: int) -> int:
    return slots.segment_data[column * slots.count + slot]


@inline
def data_vector(slots: Slots, column: int, slot: int) -> Vector:
    return load(slots.segment_data, column * slots.count + slot)
