"""What sort of thing a column's cells hold."""

from __future__ import annotations

import contextlib
import re
from collections import Counter
from collections.abc import Callable, Sequence

from islands.formats.numbers import parse_clock, parse_length_of_time, parse_number
from islands.formats.times.dates import DATE, has_zone
from islands.formats.times.ranges import split_ranges

SAMPLE = 100  # cells that show what a column holds
BLANKS = {"", "-", "n/a", "na", "null", "none"}
YES = {"yes", "y", "true", "1", "x", "on", "✓", "active", "available", "in service", "ok", "working"}
NO = {"no", "n", "false", "0", "off", "inactive", "unavailable", "not available", "out of service", "off road"}
NO |= {"off the road", "repair", "in repair", "maintenance", "workshop", "in the garage", "sick", "holiday", "on leave"}
PICKUPS = {"pickup", "pick up", "pick-up", "collection", "collect", "p"}
DELIVERIES = {"delivery", "deliver", "drop", "dropoff", "drop off", "drop-off", "d"}


def mostly(cells: Sequence[str], holds: Callable[[str], object]) -> bool:
    sample, count = Counter(cells[:: len(cells) // SAMPLE + 1]), 0
    for cell, times in sample.items():
        with contextlib.suppress(ValueError):
            count += times * (len(cell) < 200 and bool(holds(cell)))
    return 2 * count >= max(sample.total(), 1)


def is_flag(cell: str) -> bool:
    return cell.lower() in YES or cell.lower() in NO


def is_moment(cell: str) -> bool:
    if date := DATE.match(cell):
        return ":" in cell[date.end() :]
    return re.fullmatch(r"0\d[0-5][05]|1[5-9]\d{8}", cell) is not None or (
        parse_clock(cell) is not None and not re.fullmatch(r"[1-4] ?h", cell)
    )


def is_window(cell: str) -> bool:
    ends = [] if has_zone(cell) else [end for pair in split_ranges(cell) for end in pair]
    is_bare = re.compile(r"(1\d|2[0-4])\.?[0-5][05]|[3-9]\.[0-5][05]|[6-9]|1\d|2[0-4]").fullmatch
    return any(map(is_moment, ends)) or (bool(ends) and all(map(is_bare, ends)))


def is_span(cell: str) -> bool:
    return ":" not in cell and parse_length_of_time(cell, ".") is not None


def amount_of(cell: str) -> float:
    """Without its unit or its currency. Raises ValueError if it is no number."""
    bare = re.sub(r"^[$€£] ?| ?([a-z³/%$€£]+3?)$", "", cell.lower())
    return parse_number(bare, "," if "," in bare else ".")


def is_amount(cell: str) -> bool:
    return amount_of(cell) >= 0


def sort_of(cells: Sequence[str]) -> str:
    """Of cells that are not blank. Each sort is worded for a message."""
    is_round_clock = re.compile(r"(0?[6-9]|1\d|2[0-4])(00|15|30|45|59)").fullmatch
    tests: dict[str, Callable[[str], object]] = {
        "ranges": is_window,
        "times": is_moment,
        "dates": DATE.match,
        "lengths of time": is_span,
        "numbers": is_amount,
        "yes and no": is_flag,
    }
    if all(map(is_round_clock, cells)) and any(cell[-2:] != "00" for cell in cells):
        return "times"
    return next((sort for sort, holds in tests.items() if mostly(cells, holds)), "text")
