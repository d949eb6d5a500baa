"""Sorting inside kernels, which cannot allocate."""

from __future__ import annotations

from islands_core.native.jit import kernel
from islands_core.native.structs import Floats, Ints


@kernel
def sort_by(items: Ints, keys: Floats, count: int) -> None:
    """Sort the first `count` items by rising `keys[item]`. Shell's sort is quick when they are nearly sorted."""
    gap = 1
    while gap * 9 < count:
        gap = 3 * gap + 1
    while gap > 0:
        for i in range(gap, count):
            item, j = items[i], i
            while j >= gap and keys[items[j - gap]] > keys[item]:
                items[j] = items[j - gap]
                j -= gap
            items[j] = item
        gap //= 3
