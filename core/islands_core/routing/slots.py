"""Routes laid out for SIMD vectors. A route is a run of consecutive slots, with one for each visit."""

from __future__ import annotations

from islands_core.native.jit import inline
from islands_core.native.simd import WIDTH, Vector, load
from islands_core.native.structs import Ints, Longs, Singles, Struct

NEVER = 1 << 50  # the closing time of a window that does not close, and the value of a limit that does not bind
LENIENCE = 1 + 2e-7  # This factor keeps a float's rounding from making a tight limit look missed.
TIME_COLUMNS = 4  # There are these columns for each number of breaks before a slot, or after it.
DEPARTURE, LATEST, WARP_BEFORE, WARP_AFTER = range(TIME_COLUMNS)


class Slots(Struct):
    """The visits of all routes, as one array for each attribute."""

    place: Ints
    edge: Ints  # the distance to the next slot
    travel: Ints  # the duration to the next slot
    x: Singles
    y: Singles
    departure: Longs
    latest: Longs  # the latest arrival that adds no time warp
    count: int
    segment_data: Longs  # columns of `count` values, in which the rules keep what they need to price an insertion


def new_slots(count: int, columns: int, timed: bool) -> Slots:
    """Return empty slots. If there are columns of segment data, the first two are `departure` and `latest`."""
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
