"""Several windows for one customer or break, in order and apart."""

from __future__ import annotations

from islands_core.native.jit import inline
from islands_core.native.lanes import Lanes, larger, where_less
from islands_core.routing.slots import LENIENCE
from islands_core.routing.terms import Rules, Terms


@inline
def next_window(rules: Rules, first: int, count: int, clock: int) -> tuple[int, int]:
    """The first that has not closed, or else the last."""
    window = first
    while window < first + count - 1 and clock > rules.window_closes[window]:
        window += 1
    return rules.window_opens[window], rules.window_closes[window]


@inline
def previous_window(rules: Rules, first: int, count: int, clock: int) -> tuple[int, int]:
    """The last that has opened, or else the first."""
    window = first + count - 1
    while window > first and clock < rules.window_opens[window]:
        window -= 1
    return rules.window_opens[window], rules.window_closes[window]


@inline
def wait_between_windows(rules: Rules, terms: Terms, start: Lanes) -> Lanes:
    for window in range(terms.first_window + 1, terms.first_window + terms.windows):
        closed = start * -1.0 + rules.window_closes[window - 1] * LENIENCE
        start = where_less(closed, 0.0, larger(start, rules.window_opens[window]), start)
    return start
