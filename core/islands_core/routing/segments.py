"""Time-warp data for runs of visits (Vidal et al., 2013)."""

from __future__ import annotations

from typing import NamedTuple

from islands_core.native.jit import inline


class Segment(NamedTuple):
    """Consecutive visits, reduced to four numbers from which any joined run follows."""

    duration: int
    time_warp: int
    earliest: int  # an earlier start only waits
    latest: int  # a later start warps


@inline
def join(head: Segment, travel: int, tail: Segment) -> Segment:
    reach = head.duration - head.time_warp + travel
    wait = max(tail.earliest - reach - head.latest, 0)
    warp = max(head.earliest + reach - tail.latest, 0)
    return Segment(
        head.duration + travel + wait + tail.duration,
        head.time_warp + warp + tail.time_warp,
        max(tail.earliest - reach, head.earliest) - wait,
        min(tail.latest - reach, head.latest) + warp,
    )
