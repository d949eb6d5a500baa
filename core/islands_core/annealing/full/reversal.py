"""Turns round the part of a route between its cut and another leg: 2-OPT, which untangles long routes."""

from __future__ import annotations

from islands_core.annealing.pricing import BARRED, GAPS, within_route
from islands_core.annealing.state.draft import Draft, DraftRoute, legs_of
from islands_core.annealing.state.totals import rebuild
from islands_core.annealing.state.trial import price_written, write_one, write_visits
from islands_core.native.jit import inline, kernel
from islands_core.native.lanes import counting, load, lowest, where_less

SHORTEST = 4  # visits. Insertions turn a shorter part round by themselves


@inline
def _nearest_leg(draft: Draft, route: DraftRoute) -> tuple[float, int]:
    """Return a lower bound on the added distance, and how many visits come before the leg that gives it."""
    slots, cut = draft.tried, route.first + route.cut
    least = gaps = counting() + BARRED
    for gap in range(0, route.size + 1, GAPS):
        slot, apart = route.first + gap, counting() + (gap - route.cut)
        added = legs_of(draft, route, slots.place[cut], slot, draft.instance.planar)[0]
        added = added + legs_of(draft, route, slots.place[cut + 1], slot, draft.instance.planar)[1]
        added = where_less(apart * apart, SHORTEST**2, BARRED, within_route(route, gap, added - load(slots.edge, slot)))
        gaps, least = where_less(added, least, counting() + gap, gaps), where_less(added, least, added, least)
    length = lowest(least)
    return length - slots.edge[cut], int(min(lowest(where_less(least * -1.0, -length, BARRED, gaps)), route.size))


@kernel
def reverse_part(draft: Draft, route: DraftRoute, allowance: float) -> None:
    added, gap = _nearest_leg(draft, route)
    if added * route.kind.overall_rate >= allowance:
        return
    first, stop, places = min(gap, route.cut), max(gap, route.cut), draft.tried.place
    size = write_visits(draft, route, 0, first, 0)
    for index in range(stop, first, -1):
        size = write_one(draft, places[route.first + index], size)
    if price_written(draft, route, route.kind, write_visits(draft, route, stop, route.size, size)) < allowance:
        for index in range(first + 1, stop + 1):
            places[route.first + index] = draft.instance.rules.scratch.place[index]
        rebuild(draft, route, route.size)
