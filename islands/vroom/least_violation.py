"""Times a chain of events so that they miss their windows by as little as can be."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from islands.model.fleet import Window


class Event(NamedTuple):
    """Its times are whole, and count without the work and the driving before it. So no event is before the last."""

    windows: Sequence[Window]
    bounds: Window  # that must hold


def least_violation(events: Sequence[Event]) -> list[int] | None:
    """Return the timing with the least earliness and lateness, or None if the bounds cannot hold.

    Ties go to the shortest span, and then to the earliest. Every cost is piecewise linear, so some best timing has each
    event at an edge of some event's window or bounds.
    """
    edges = {edge for event in events for span in (*event.windows, event.bounds) for edge in span}
    times = np.array(sorted(int(edge) for edge in edges if math.isfinite(edge)))
    offsets = (times - times[0]).astype(object)  # Python's integers, as the weighted sums outgrow 64 bits
    least = -offsets
    choices = []
    for event in events:
        missed = np.min([np.maximum(opens - times, times - closes).clip(0) for opens, closes in event.windows], axis=0)
        costs = least + missed.astype(np.int64).astype(object) * (offsets[-1] + 1)
        costs[(times < event.bounds[0]) | (times > event.bounds[1])] = math.inf
        least = np.minimum.accumulate(costs)
        choices.append(np.flatnonzero(np.r_[True, least[1:] < least[:-1]]))  # where each running minimum is first had
    if least[-1] == math.inf:
        return None
    chosen = [int(np.argmin(costs + offsets))]
    for firsts in reversed(choices[:-1]):
        chosen.append(int(firsts[np.searchsorted(firsts, chosen[-1], "right") - 1]))
    return [int(times[at]) for at in reversed(chosen)]
