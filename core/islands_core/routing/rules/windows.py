"""Several windows for one customer or break, in order and apart."""

from __future__ import annotations

from islands_core.native.jit import inline
from islands_core.native.simd import Vector, larger, where_less
from islands_core.routing.slots import LENIENCE
from islands_core.routing.terms import OrderTerms, Rules


@inline
def find_window(rules: Rules, first: int, count: int, clock: int) -> int:
    """Return the index of the first window in which service can still start, late or not, or else of the last."""
    window = first
    while window < first + count - 1 and clock > rules.window_deadlines[window]:
        window += 1
    return window


@inline
def previous_window(rules: Rules, first: int, count: int, clock: int) -> tuple[int, int]:
    """Return the last window that has opened, or else the first."""
    window = first + count - 1
    while window > first and clock < rules.window_opens[window]:
        window -= 1
    return rules.window_opens[window], rules.window_closes[window]


@inline
def wait_between_windows(rules: Rules, terms: OrderTerms, start: Vector, warp: Vector) -> tuple[Vector, Vector]:
    """Return the start and the time warp after each window but the last has been waited out or missed."""
    for window in range(terms.first_window, terms.first_window + terms.windows - 1):
        closes, deadline = rules.window_closes[window], rules.window_deadlines[window]
        time_left = start * -1.0 + deadline * LENIENCE
        start = where_less(time_left, 0.0, larger(start, rules.window_opens[window + 1]), start)
        if deadline > closes:
            late = where_less(time_left, 0.0, start * 0.0, larger(start - closes * LENIENCE, 0.0))
            start, warp = start - late, warp + late
    return start, warp
