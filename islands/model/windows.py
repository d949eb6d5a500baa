"""When service may start: one window for each stop, or several."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np

from islands.errors import InputError, StopError
from islands.model.fleet import Window
from islands.model.values.arrays import LARGEST, Numbers, per_stop, refuse_rows, require_numbers, to_floats

NAME = "time_windows"
MOST_WINDOWS = 100


def windows_of(given: Any, size: int, depots: int) -> tuple[Numbers, dict[int, tuple[Window, ...]]]:
    """Return each stop's first opening and last closing, and the windows of the stops that have several."""
    if given is None:
        return np.tile([0.0, np.inf], (size, 1)), {}
    several: dict[int, tuple[Window, ...]] = {}
    if isinstance(given, list | tuple) or getattr(given, "ndim", 2) in (1, 3):
        given = [(None, None) if row is None or (isinstance(row, list) and not row) else row for row in given]
        for row, row_windows in enumerate(given):
            if (
                type(row_windows) is tuple and row_windows and type(row_windows[0]) is float
            ):  # the usual case, and far quicker
                continue
            if isinstance(row_windows, list | tuple | np.ndarray) and all(
                isinstance(pair, list | tuple | np.ndarray) for pair in row_windows
            ):
                if (
                    len(row_windows) == 1 and len(row_windows[0]) == 2
                ):  # checked below with all the others, which is far quicker
                    given[row] = row_windows[0]
                    continue
                windows = _several(row, row_windows, is_depot=row < depots)
                given[row] = windows[0][0], windows[-1][1]
                several |= {row: windows} if len(windows) > 1 else {}
    per_stop(NAME, to_floats(NAME, given), size, 2)
    return _checked(given), several


def with_margin(
    spans: Numbers, several: dict[int, tuple[Window, ...]], margin: float, depots: int
) -> tuple[Numbers, dict[int, tuple[Window, ...]]]:
    """Return the windows with each customer's closing earlier by the margin, but not before its opening."""
    if not margin:
        return spans, several
    spans = spans.copy()
    spans[depots:, 1] = np.maximum(spans[depots:, 1] - margin, spans[depots:, 0])
    several = {
        row: tuple((opens, max(closes - margin, opens)) for opens, closes in row_windows)
        for row, row_windows in several.items()
    }
    for row, row_windows in several.items():
        spans[row, 1] = row_windows[-1][1]
    return spans, several


def _checked(given: Any) -> Numbers:
    windows = to_floats(NAME, given, (0.0, np.inf))
    opens, closes = windows.T
    opens[np.isnan(opens)], closes[~(closes <= LARGEST)] = 0, np.inf
    require_numbers(NAME, "opening time", opens)
    require_numbers(NAME, "closing time", np.minimum(closes, LARGEST))
    refuse_rows(
        NAME,
        closes < opens,
        opens,
        "the window closes before it opens. For a night, count on past midnight, as in 26:00",
    )
    return windows


def _several(row: int, given: Any, *, is_depot: bool) -> tuple[Window, ...]:
    if len(given) > MOST_WINDOWS or any(len(pair) != 2 for pair in given):
        raise StopError(NAME, row, f"must be up to {MOST_WINDOWS} pairs of an opening and a closing time")
    try:
        windows = sorted(
            (opens, closes) for opens, closes in _checked(given if len(given) else [(None, None)]).tolist()
        )
    except InputError as error:
        raise StopError(NAME, row, str(error).partition(": ")[2]) from None
    if any(later[0] < earlier[1] for earlier, later in pairwise(windows)):
        raise StopError(NAME, row, "two of its windows overlap")
    if is_depot and len(windows) > 1:
        raise StopError(NAME, row, "a depot cannot have several windows: give the vehicles shifts or breaks instead")
    return tuple(windows)
